"""Starts and stops the metronome, and brings its clicks to the player in the way that suits the source."""

import asyncio
import math
from collections.abc import Callable

from chordtui.audio.devices.backend import NoDeviceError
from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.replay import Replay
from chordtui.audio.source import Notice, Source
from chordtui.errors import ChordtuiError
from chordtui.session.clicker import Clicker
from chordtui.session.metronome import Metronome

# Seconds between looks at the speaker. Opening a missing one is slow, so that is tried less often.
_CHECK_SECONDS = 0.5
_RETRY_SECONDS = 3.0
# After a stop the speaker stays open for the clicks on their way, and in case the metronome starts again at once.
_LINGER_SECONDS = 1.0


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

    def switch_output(self, wanted: str | None) -> None:
        """Go on through another speaker."""

    def close(self) -> None:
        """Let go of any device."""


class FileTimekeeper(Timekeeper):
    """Mixes the clicks into a replay. Started before the file, it puts bar 1 at `offset`."""

    def __init__(self, replay: Replay, metronome: Metronome, offset: float) -> None:
        super().__init__(replay, metronome)
        self._replay = replay
        self._offset = offset
        replay.overlay = metronome.clicks
        replay.on_jump = metronome.jump

    def start(self, tell: Callable[[Notice], None]) -> None:
        if self._replay.now() > 0:
            super().start(tell)
            return
        lead = max(0.0, self.metronome.count_in_seconds - self._offset)
        self._replay.wait_first(lead)
        self.metronome.lay_over_file(self._offset, -lead)

    def switch_output(self, wanted: str | None) -> None:
        self._replay.switch_output(wanted)


class SpeakerTimekeeper(Timekeeper):
    """Sounds the clicks on a speaker, in step with the microphone. The first beat waits for the speaker to open."""

    def __init__(self, microphone: Microphone, metronome: Metronome, output: str | None) -> None:
        super().__init__(microphone, metronome)
        self._clicker = Clicker(microphone, metronome, output)
        self._clicking: asyncio.Task[None] | None = None
        self._closing: asyncio.TimerHandle | None = None

    @property
    def on(self) -> bool:
        return self._clicking is not None

    def start(self, tell: Callable[[Notice], None]) -> None:
        self._cancel()
        self._clicking = asyncio.create_task(self._keep_clicking(tell))

    def stop(self) -> None:
        super().stop()
        self._cancel()
        self.lag = 0.0
        self._closing = asyncio.get_running_loop().call_later(_LINGER_SECONDS, self._clicker.close, 0)

    def switch_output(self, wanted: str | None) -> None:
        self._clicker.switch(wanted)

    def close(self) -> None:
        self._cancel()
        self._clicker.close()

    def _cancel(self) -> None:
        if self._clicking:
            self._clicking.cancel()
        self._clicking = None
        if self._closing:
            self._closing.cancel()

    async def _keep_clicking(self, tell: Callable[[Notice], None]) -> None:
        was_sounding = True
        while True:
            if not self._clicker.sounding:
                trouble = await self._connect()
                if trouble and was_sounding:
                    tell(Notice("speaker", f"the beat is only shown: {trouble}"))
                was_sounding = self._clicker.sounding
            if not self.metronome.running:
                self._start_on_a_round_time()
            self._clicker.follow()
            self.lag = self._clicker.lag
            await asyncio.sleep(_CHECK_SECONDS if was_sounding else _RETRY_SECONDS)

    async def _connect(self) -> str:
        """What went wrong, if anything."""
        try:
            await self._clicker.connect()
        except NoDeviceError:
            return "no speaker was found"
        except ChordtuiError as error:
            return str(error)
        return ""

    def _start_on_a_round_time(self) -> None:
        """A whole number of beats into the session, so that the log's times are round ones."""
        beat_seconds = 60 / self.metronome.bpm
        earliest = self.metronome.earliest_change(self._source.now())
        self.metronome.start(math.ceil(earliest / beat_seconds) * beat_seconds)
