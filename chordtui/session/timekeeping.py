"""Starts and stops the metronome, and brings its clicks to the player in the way that suits the source."""

import asyncio
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.source import Notice, Source
from chordtui.errors import ChordtuiError
from chordtui.session.calibration_store import read_calibrations
from chordtui.session.clicker import Clicker
from chordtui.session.metronome import Metronome

if TYPE_CHECKING:  # a microphone starts sooner without the decoders
    from chordtui.audio.replay import Replay

_CHECK_SECONDS = 0.5


class Timekeeper:
    """On its own it makes no sound: the beat is only shown."""

    def __init__(self, source: Source, metronome: Metronome) -> None:
        self.metronome = metronome
        self._source = source
        # Seconds by which the player hears each click after the grid's beat.
        self.lag = 0.0

    @property
    def on(self) -> bool:
        return self.metronome.running

    def start(self, tell: Callable[[Notice], None]) -> None:
        self.metronome.start(self.metronome.earliest_change(self._source.now()))

    def stop(self) -> None:
        self.metronome.stop(self._source.now())

    def close(self) -> None:
        """End any work in the background."""


class FileTimekeeper(Timekeeper):
    """Mixes the clicks into a replay. Started before the file, it puts bar 1 at `offset`."""

    def __init__(self, replay: "Replay", metronome: Metronome, offset: float) -> None:
        super().__init__(replay, metronome)
        self._replay = replay
        self._offset = offset
        replay.clicks = metronome.clicks
        replay.on_jump = metronome.jump

    def start(self, tell: Callable[[Notice], None]) -> None:
        if self._replay.now() > 0:
            super().start(tell)
            return
        lead = max(0.0, self.metronome.count_in_seconds - self._offset)
        self._replay.wait_first(lead)
        self.metronome.lay_over_file(self._offset, -lead)


class SpeakerTimekeeper(Timekeeper):
    """Sounds the clicks on a speaker, in step with the microphone. The first beat waits for the speaker to open."""

    def __init__(self, microphone: Microphone, metronome: Metronome, mixer: Mixer) -> None:
        super().__init__(microphone, metronome)
        self._clicker = Clicker(microphone, metronome, mixer, read_calibrations())
        self._clicking: asyncio.Task[None] | None = None

    @property
    def on(self) -> bool:
        return self._clicking is not None

    def start(self, tell: Callable[[Notice], None]) -> None:
        self._clicker.start()
        self._clicking = asyncio.create_task(self._keep_clicking(tell))

    def stop(self) -> None:
        super().stop()
        self.close()
        self.lag = 0.0

    def close(self) -> None:
        self._clicker.stop()
        if self._clicking:
            self._clicking.cancel()
        self._clicking = None

    async def _keep_clicking(self, tell: Callable[[Notice], None]) -> None:
        was_sounding = True
        while True:
            try:
                if not self._clicker.sounding:
                    await self._clicker.connect()
            except ChordtuiError as error:
                if was_sounding:
                    tell(Notice("speaker", f"the beat is only shown: {error}"))
            was_sounding = self._clicker.sounding
            if not self.metronome.running:
                self._start_on_a_round_time()
            self._clicker.follow()
            self.lag = self._clicker.lag
            await asyncio.sleep(_CHECK_SECONDS)

    def _start_on_a_round_time(self) -> None:
        """A whole number of beats into the session, so that the log's times are round ones."""
        beat_seconds = 60 / self.metronome.bpm
        earliest = self.metronome.earliest_change(self._source.now())
        self.metronome.start(math.ceil(earliest / beat_seconds) * beat_seconds)
