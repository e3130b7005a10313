"""The beat grid as the player changes it, and its clicks."""

from collections import deque
from itertools import pairwise
from statistics import median

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.playback.click import LEAD_SECONDS, SECONDS, click_track
from chordtui.session.protocols import Accompaniment
from chordtui.settings import Settings
from chordtui.theory.time.grid import FASTEST, SLOWEST, BarChange, Beat, Grid, Meter, Tempo

DEFAULT_BPM = 80.0
# Seconds from now to the first beat that may still change, which covers a block on its way to the speaker.
_NOTICE_SECONDS = 0.1
# Taps are averaged over about a bar and a half. A gap outside these seconds is a bounce, or a fresh start.
_MOST_TAPS = 6
_SHORTEST_TAP_GAP = 0.1
_LONGEST_TAP_GAP = 3.0


class Metronome:
    """A beat grid on the session's clock, with its clicks.

    `grid` is replaced whole, so the audio callback can read it at any moment.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.bpm = settings.bpm or DEFAULT_BPM
        self.meter = settings.meter or Meter()
        self.count_in = settings.count_in or 0
        self.grid = Grid()
        self.accompaniment: Accompaniment | None = None
        # The player's own beats, if the next start is to join them.
        self.pulse: Tempo | None = None
        self._changes: tuple[BarChange, ...] = ()
        # Clicks before this have gone to the speaker and cannot change.
        self.rendered_until = -np.inf
        self._taps: deque[float] = deque(maxlen=_MOST_TAPS)

    @property
    def running(self) -> bool:
        """Whether the grid has beats to come."""
        return bool(self.grid.tempos and self.grid.tempos[-1].bpm)

    @property
    def count_in_seconds(self) -> float:
        """How long the count-in takes at the present tempo."""
        return self.count_in * self.meter.beats * 60 / self.bpm

    def prepare(
        self,
        bpm: float | None,
        meter: Meter | None,
        count_in: int | None,
        changes: tuple[BarChange, ...],
        pulse: Tempo | None,
    ) -> None:
        """Set up the next start. With None it keeps its tempo, and has the meter and count-in of the settings."""
        self.bpm = bpm or self.bpm
        self.meter = meter or self._settings.meter or Meter()
        self.count_in = self._settings.count_in or 0
        if count_in is not None:
            self.count_in = count_in
        self._changes = changes
        self.pulse = pulse
        self.accompaniment = None

    def _continue_with(self, tempo: Tempo) -> None:
        """A song's own changes of tempo take the place of a ramp."""
        tempos = list(self.grid.then(tempo, None if self._changes else self._settings.ramp).tempos)
        for change in self._changes:
            if change.bar > tempo.bar:
                tempos.append(change.after(tempos[-1]))
        self.grid = Grid(tuple(tempos))

    def earliest_change(self, now: float) -> float:
        """Return the first time whose click has not yet gone to the speaker."""
        return max(now, self.rendered_until) + _NOTICE_SECONDS

    def start(self, time: float) -> None:
        """Begin the count-in, or else bar 1, at `time`. A pulse is joined at its first beat from then on."""
        joined = self.pulse.from_time(max(time, self.pulse.start)) if self.pulse else None
        self._continue_with(joined or Tempo(time, self.bpm, self.meter, 1 - self.count_in))

    def lay_over_file(self, bar_one: float, since: float) -> None:
        """Lay beats from `since` on, such that bar 1 begins at `bar_one`."""
        self._continue_with(Tempo(bar_one, self.bpm, self.meter).from_time(since))

    def jump(self, time: float, seconds: float) -> None:
        """Make the beats skip with music that skips by `seconds` at `time`."""
        if self.running and (beat := self.grid.beat_at(time)):
            moved = Tempo(beat.time - seconds, beat.tempo.bpm, beat.tempo.meter, beat.bar, beat.number)
            self._continue_with(moved.from_time(time))

    def stop(self, now: float) -> None:
        """End the grid at the next beat that can still change, and keep the tempo that it had reached."""
        last = self._next_beat(now)
        if last:
            self.bpm = self.current_bpm(now)
            self.grid = self.grid.then(Tempo(last.time, 0))

    def _next_beat(self, now: float) -> Beat | None:
        return next(self.grid.beats(self.earliest_change(now)), None)

    def current_bpm(self, now: float) -> float:
        """Return the tempo of the next beat, which a ramp may have moved from the one that was set."""
        beat = self._next_beat(now)
        return beat.tempo.bpm if beat else self.bpm

    def set_bpm(self, bpm: float, now: float) -> None:
        """Take this tempo from the next beat on, within the limits of a grid."""
        self.bpm = min(FASTEST, max(SLOWEST, bpm))
        if self.running and (beat := self._next_beat(now)):
            self._continue_with(Tempo(beat.time, self.bpm, beat.tempo.meter, beat.bar, beat.number))

    def tap(self, now: float, tapped_at: float) -> None:
        """Set the tempo from the latest taps. `tapped_at` is `now` on a finer clock, which may have another origin."""
        if self._taps and not _SHORTEST_TAP_GAP < tapped_at - self._taps[-1] < _LONGEST_TAP_GAP:
            self._taps.clear()
        self._taps.append(tapped_at)
        gaps = [later - earlier for earlier, later in pairwise(self._taps)]
        if gaps:
            self.set_bpm(round(60 / median(gaps)), now)

    def is_silent(self, beat: Beat) -> bool:
        """Say whether a beat lies in one of the bars that are muted for practice."""
        if not self._settings.silent_bars or beat.bar < 1:
            return False
        played, muted = self._settings.silent_bars
        return (beat.bar - 1) % (played + muted) >= played

    def clicks(self, first: int, count: int, rate: int, speed: float = 1.0) -> Array:
        """Return `count` samples of the clicks and the band from sample `first`, where sample 0 is time 0.

        Each click is placed by arithmetic alone.
        """
        per_second = rate / speed
        self.rendered_until = (first + count) / per_second + LEAD_SECONDS * speed
        beats = self.grid.beats(first / per_second - SECONDS * speed, self.rendered_until)
        band = self.accompaniment
        needed = (beat for beat in beats if not self.is_silent(beat) and not (band and band.keeps_time(beat)))
        heard = ((beat.time / speed, beat.number == 1) for beat in needed)
        clicks = self._settings.click_volume * click_track(heard, first, count, rate)[:, None]
        music = band.sound(self.grid, first, count, rate, speed) if band else None
        return clicks if music is None else clicks + music
