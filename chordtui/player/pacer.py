"""The record in the metronome's place, for a take that is played along with it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from chordtui.audio.output.playback import Playback
from chordtui.player.record import Record
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.theory.songs.timeline import Bar
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.spans import SAME_MOMENT

# Whole bars of the record lead in, for at least so many seconds.
_LEAST_LEAD_IN = 2.0
# By then the speaker's clock is steady enough to say when the beats will sound.
_SETTLED_SECONDS = 0.5
# Seconds by which the sound may stray from the beats, as two clocks drift or a speaker stalls, before they follow it.
_MOST_ASTRAY = 0.025


class RecordPacer:
    """The pacer that plays the record, and lays its bars on the session's clock."""

    def __init__(self, session: Session, record: Record, plan: SongPlan) -> None:
        self.grid = Grid()
        self._session = session
        self._record = record
        self._deck = record.deck
        self._plan = plan
        self._is_playing = False
        self._losses = 0
        self._lead_in: list[tuple[float, int]] = []
        # The take's bars at full speed. Their starts are seconds of the file, counted on through each round of a loop.
        self._tempos: list[Tempo] = []
        # Where on that count the deck's playback began, and the session's time of that.
        self._start = 0.0
        self._origin: float | None = None
        self._correction = 0.0

    def begin(self, bars: Sequence[Bar]) -> None:
        plan = self._plan
        lead_in = _lead_in(bars[0], plan.bpm / plan.own_bpm)
        self._start = lead_in[0].seconds[0]
        self._tempos = _tempos(lead_in, bars)
        # After a pause the lead-in may lie within the loop, where its clicks would come again in every round.
        until = plan.original.seconds_of(plan.bars)[0] if self._goes_round else math.inf
        clicks = (click for bar in lead_in for click in bar.timed_beats)
        self._lead_in = [click for click in clicks if click[0] < until - SAME_MOMENT]
        self._origin = None
        self._losses = self._session.mixer.losses
        self._is_playing = True
        self.grid = self._session.beat.grid
        self._session.beat.follow(self)
        self._deck.load(replace(self._playback(), start=self._start, is_held=False), playing=True)

    def adjust(self, plan: SongPlan, *, is_running: bool) -> None:
        self._plan = plan
        if not is_running:
            return
        before = self._deck.playback
        self._record.cue(self._playback())
        start = self._deck.playback.start
        if self._origin is None:
            self._start = start
            return
        if before.loop:
            reached = self._start + (self._session.now + self._correction - self._origin) * before.speed
            length = before.loop[1] - before.loop[0]
            start += length * round((reached - start) / length)
        origin = self._origin + (start - self._start) / before.speed
        self._start = start
        self._lay_bars(origin)

    def keep_up(self) -> bool:
        playback, seconds = self._deck.played()
        if playback is self._deck.playback and seconds >= _SETTLED_SECONDS and not self._deck.at_end:
            if self._origin is None:
                self._correction = self._session.devices.delay_beyond_reported()
            origin = self._session.now + self._correction - seconds
            if self._origin is None or abs(origin - self._origin) > _MOST_ASTRAY:
                self._lay_bars(origin)
        return self._session.mixer.losses == self._losses

    def halt(self) -> None:
        self._session.beat.stop()
        if self._is_playing:
            self._is_playing = False
            self._deck.pause()
            self.grid = self.grid.then(Tempo(self._session.now, 0))

    @property
    def _goes_round(self) -> bool:
        return bool(self._plan.loop) or self._plan.repeat > 1

    def _playback(self) -> Playback:
        plan = self._plan if self._plan.loop else self._plan.with_transport(counts_in=False)
        loop = plan.original.seconds_of(plan.bars) if self._goes_round else None
        return self._record.playback(plan, loop, self._lead_in)

    def _lay_bars(self, origin: float) -> None:
        """From the next beat on, as the past has been judged."""
        now = self._session.now
        speed = self._deck.playback.speed
        beat = None if self._origin is None else next(self.grid.beats(now), None)
        coming = [
            replace(tempo, start=origin + (tempo.start - self._start) / speed, bpm=tempo.bpm * speed)
            for tempo in self._tempos
            if not beat or tempo.bar >= beat.bar
        ]
        if coming and beat:
            coming[0] = replace(coming[0], start=coming[0].beat_at(beat.number - 1).time, beat=beat.number)
        if coming:
            self.grid = Grid((*(each for each in self.grid.tempos if each.start < min(now, coming[0].start)), *coming))
        self._origin = origin


def _lead_in(first: Bar, speed: float) -> list[Bar]:
    start, end = first.seconds
    length = end - start
    count = math.ceil(_LEAST_LEAD_IN * speed / length - SAME_MOMENT)
    return [replace(first, seconds=(start - back * length, end - back * length)) for back in range(count, 0, -1)]


def _tempos(lead_in: list[Bar], bars: Sequence[Bar]) -> list[Tempo]:
    tempos = []
    time = lead_in[0].seconds[0]
    for number, bar in enumerate([*lead_in, *bars], 1 - len(lead_in)):
        seconds = bar.seconds[1] - bar.seconds[0]
        tempos.append(Tempo(time, 60 * bar.meter.beats / seconds, bar.meter, number))
        time += seconds
    return tempos
