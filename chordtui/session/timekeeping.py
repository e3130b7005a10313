"""Starts and stops the metronome, and brings its clicks to the player in the way that suits the source."""

import asyncio
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from chordtui.audio import clock
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.source import LiveSource, Notice, Source
from chordtui.errors import ChordtuiError
from chordtui.session.calibration_store import read_calibrations
from chordtui.session.clicker import Clicker
from chordtui.session.metronome import Metronome
from chordtui.session.protocols import Accompaniment, BeatSource
from chordtui.theory.time.grid import BarChange, Grid, Meter, Tempo

if TYPE_CHECKING:  # a microphone starts sooner without the decoders
    from chordtui.audio.replay import Replay

_CHECK_SECONDS = 0.5


class Timekeeper:
    """A session's beat, and the commands that change it. This base makes no sound: the beat is only shown."""

    def __init__(self, source: Source, metronome: Metronome) -> None:
        self.metronome = metronome
        # Seconds by which the player hears each click after the grid's beat.
        self.lag = 0.0
        self.on_change: Callable[[], None] = lambda: None
        self.on_notice: Callable[[Notice], None] = lambda notice: None
        self._source = source
        self._beats: BeatSource = metronome
        self._speed = 1.0

    @property
    def on(self) -> bool:
        """Whether the metronome has been started, though its first beat may be waiting for the speaker."""
        return self.metronome.running

    @property
    def grid(self) -> Grid:
        """The beats that chords are put on: the metronome's, unless others are followed."""
        return self._beats.grid

    def start(
        self,
        bpm: float | None = None,
        meter: Meter | None = None,
        count_in: int | None = None,
        changes: tuple[BarChange, ...] = (),
        pulse: Tempo | None = None,
    ) -> None:
        """Start the metronome from a count-in and bar 1, even if it was running."""
        self.stop()
        self._beats = self.metronome
        self.metronome.prepare(bpm, meter, count_in, changes, pulse)
        self._begin()
        self.on_change()

    def join(self, pulse: Tempo) -> None:
        """Start the metronome on the player's own beats, with the first of `pulse` or else the first that it can."""
        self.start(pulse.bpm, pulse.meter, count_in=0, pulse=pulse)

    def stop(self) -> None:
        """Stop the metronome, and with it the band."""
        if self.on:
            self.metronome.stop(self._source.now())
            self.close()
            self.on_change()

    def change_tempo(self, by: float) -> None:
        """Add this many beats a minute, from the next beat on."""
        now = self._source.now()
        self.metronome.set_bpm(self.metronome.current_bpm(now) + by, now)
        self.on_change()

    def tap(self) -> None:
        """Take this moment as one of the taps that set the tempo."""
        # A replay's own time moves in steps of a whole block, which is 3% of a beat.
        self.metronome.tap(self._source.now(), clock.now() * self._speed)
        self.on_change()

    def accompany(self, band: Accompaniment) -> None:
        """Start the band, on the metronome's beats."""
        self.metronome.accompaniment = band

    def follow(self, beats: BeatSource) -> None:
        """Put the chords on other beats than the metronome's, until that is started again."""
        self._beats = beats
        self.on_change()

    def _begin(self) -> None:
        self.metronome.start(self.metronome.earliest_change(self._source.now()))

    def close(self) -> None:
        """End any work in the background."""


class FileTimekeeper(Timekeeper):
    """A beat whose clicks are mixed into a replay. Started before the file, it puts bar 1 at `offset`."""

    def __init__(self, replay: "Replay", metronome: Metronome, offset: float) -> None:
        super().__init__(replay, metronome)
        self._replay = replay
        self._offset = offset
        self._speed = replay.speed
        replay.clicks = metronome.clicks
        replay.on_jump = metronome.jump

    def _begin(self) -> None:
        if self._replay.now() > 0:
            super()._begin()
            return
        lead = max(0.0, self.metronome.count_in_seconds - self._offset)
        self._replay.wait_first(lead)
        self.metronome.lay_over_file(self._offset, -lead)


class PipeTimekeeper(Timekeeper):
    """A beat that is only shown. Started before the stream, it puts bar 1 at `offset`."""

    def __init__(self, source: Source, metronome: Metronome, offset: float) -> None:
        super().__init__(source, metronome)
        self._offset = offset

    def _begin(self) -> None:
        if self._source.now() > 0:
            super()._begin()
        else:
            self.metronome.lay_over_file(self._offset, 0.0)


class SpeakerTimekeeper(Timekeeper):
    """A beat that sounds on a speaker, in step with the microphone. The first waits for the speaker to open."""

    def __init__(self, microphone: LiveSource, metronome: Metronome, mixer: Mixer) -> None:
        super().__init__(microphone, metronome)
        self._clicker = Clicker(microphone, metronome, mixer, read_calibrations())
        self._clicking: asyncio.Task[None] | None = None

    @property
    def on(self) -> bool:
        return self._clicking is not None

    def _begin(self) -> None:
        self._clicker.start()
        self._clicking = asyncio.create_task(self._keep_clicking())

    def close(self) -> None:
        self._clicker.stop()
        if self._clicking:
            self._clicking.cancel()
        self._clicking = None
        self.lag = 0.0

    async def _keep_clicking(self) -> None:
        was_sounding = True
        while True:
            try:
                if not self._clicker.sounding:
                    await self._clicker.connect()
            except ChordtuiError as error:
                if was_sounding:
                    self.on_notice(Notice("speaker", f"the beat is only shown: {error}"))
            was_sounding = self._clicker.sounding
            if not self.metronome.running:
                self._start_on_a_round_time()
            self._clicker.follow()
            self.lag = self._clicker.lag
            await asyncio.sleep(_CHECK_SECONDS)

    def _start_on_a_round_time(self) -> None:
        """A whole number of beats into the session, so that the log's times are round, unless it joins a player."""
        beat_seconds = 60 / self.metronome.bpm
        earliest = self.metronome.earliest_change(self._source.now())
        self.metronome.start(earliest if self.metronome.pulse else math.ceil(earliest / beat_seconds) * beat_seconds)
