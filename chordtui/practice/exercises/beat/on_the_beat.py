"""Keeps time for a take: the count-in, the tempo, the cursor and the strokes."""

import math
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Collection
from dataclasses import replace

from chordtui.analysis.events import FaintStroke, Stroke
from chordtui.practice.events import RUNNING, Feedback, Phase, SongView
from chordtui.practice.exercises.beat.pacers import MetronomePacer, Pacer
from chordtui.practice.exercises.beat.strumming import Strumming
from chordtui.practice.exercises.beat.take_beats import TakeBeats
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.plans import SongPlan
from chordtui.session.events import Event, Position
from chordtui.session.session import Session
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.grid import Beat
from chordtui.theory.time.timeline import SAME_MOMENT

# The first chord must ring this long to be the player's sign of being ready, and not a shape being tried.
_READY_AFTER = 0.4
# Seconds after which every stroke is known.
_STROKES_TRAIL = 0.12


class OnTheBeat(SongTake):
    """`at_once` starts it without waiting for the player."""

    def __init__(
        self, session: Session, plan: SongPlan, *, at_once: bool = False, pacer: Pacer | None = None, kind: str = ""
    ) -> None:
        super().__init__(session, plan, kind)
        self._at_once = at_once
        self._pacer = pacer or MetronomePacer(session, plan)
        # With music playing, the sheet stays with that, even if the player has slipped.
        self._is_led = pacer is not None or plan.band is not None
        self._bpm = plan.bpm
        self._slowest_bpm = math.inf
        self._speeds_up = plan.speeds_up
        self._slot_starts = [slot.start for slot in self._route.cells]
        self._was_by_bar = False
        self._has_heard_other = False
        self._beats = TakeBeats(self._route, 0, session.status.grid, 0.0)
        self._strumming = Strumming(self._route, plan.strum)
        # The beats by which the player is behind.
        self._lag = 0
        # Of the latest count-in.
        self._began_at = 0.0
        self._first_slot = 0

    def start(self) -> None:
        super().start()
        self._was_by_bar = self._session.status.by_bar
        self._session.pipeline.set_by_bar(by_bar=False)  # a change inside a bar must keep its own time
        self._pacer.halt()
        if self._at_once:
            self._count_in()

    def handle(self, event: Event) -> None:
        if isinstance(event, Stroke | FaintStroke) and self._is_running:
            count = self._count_at(event.attack)
            is_clear = isinstance(event, Stroke)
            if count is not None and (is_clear or not self._is_led):  # what is left of a drum is faint too
                self._strumming.hear(count, is_clear=is_clear)
        super().handle(event)
        if isinstance(event, Position) and event.beat and self._is_running:
            self._follow(event.beat)  # a screen asks with each frame, which is steadier than the audio
            self._show()

    def _view(self) -> SongView:
        strumming = self._strumming
        return replace(super()._view(), slip=self._slip, bpm=self._bpm, strum=strumming.slots, strummed=strumming.past)

    def toggle(self) -> None:
        if self._is_running:
            self._pause()
        elif self._phase is not Phase.FINISHED:
            self._count_in()
        self._show()

    def set_tempo(self, bpm: float) -> None:
        if self._is_running:
            self._session.beat.change_tempo(bpm - self._bpm)
            self._slowest_bpm = min(self._slowest_bpm, bpm)
        self._bpm = bpm
        self._show()

    def set_speeding_up(self, speeds_up: bool) -> None:
        self._speeds_up = speeds_up

    def set_band_parts(self, parts: Collection[str]) -> None:
        if isinstance(self._pacer, MetronomePacer):
            self._pacer.set_parts(parts)

    @property
    def _is_running(self) -> bool:
        return self._phase in RUNNING

    @property
    def _slip(self) -> int:
        """The lag in bars."""
        return round(self._lag / self._bar_beats)

    @property
    def _bar_beats(self) -> int:
        return self._route.bars[self._route.cells[self._cursor].bar].meter.beats

    def _count_in(self) -> None:
        self._phase = Phase.COUNT_IN
        self._began_at = self._session.time
        self._first_slot = self._cursor
        first_bar = self._route.cells[self._cursor].bar
        since = 0.0 if self._at_once else self._session.time
        self._beats = TakeBeats(self._route, first_bar, self._session.status.grid, since)
        self._slowest_bpm = min(self._slowest_bpm, self._bpm)
        self._pacer.begin(self._route.bars[first_bar:], self._bpm)

    def _lose_hearing(self) -> None:
        if self._is_running:
            self._pause()

    def _regain_hearing(self) -> None:
        if self._at_once and self._phase is Phase.PAUSED:  # nobody can say when to go on
            self._count_in()

    def _slot_at(self, count: float) -> int:
        return max(0, bisect_right(self._slot_starts, count + SAME_MOMENT) - 1)

    def _count_at(self, time: float) -> float | None:
        return self._beats.count_at(self._session.status.grid, time - self._session.beat.lag)

    def _follow(self, beat: Beat, *, only_on: bool = False) -> None:
        count = self._beats.count_of(beat)
        if count is None or beat.bar < 1:
            return
        cursor = self._slot_at(count if self._is_led else count - self._lag)
        if not only_on or self._phase is Phase.COUNT_IN or cursor >= self._cursor:
            self._phase = Phase.PLAYING
            self._cursor = cursor
            self._beat = beat.number - 1

    def _collect_beats(self, until: float) -> None:
        for beat in self._beats.collect(self._session.status.grid, until):
            self._follow(beat, only_on=True)
            count = self._beats.count_of(beat) or 0
            if beat.bar >= 1 and count < self._route.cells[-1].end:
                self._strumming.begin_bar(self._route.cells[self._slot_at(count)].bar, beat.length)
                self._speed_up_after(count)

    def _step(self) -> None:
        slots = self._route.cells
        if self._is_running:
            self._judge_so_far()
        if self._phase is Phase.FINISHED:
            return
        if self._phase is Phase.PLAYING and self._plan.strum:
            count = self._count_at(self._hearing.time - _STROKES_TRAIL) or 0.0
            self._strumming.show(count, slots[self._slot_at(count + 0.25)].bar)
        neighbours = [slot.chord for slot in slots[max(0, self._cursor - 1) : self._cursor + 2]]
        if self._phase is Phase.COUNT_IN:
            self._feedback = Feedback(self._hearing.shown)
        else:
            self._update_feedback(self._wanted(), excused=neighbours if self._is_running else [])
        if self._phase is Phase.READY and self.starts_on_strum:
            self._start_if_ready()

    def _wanted(self) -> Chord:
        """A song that opens with a rest waits for a strum of the chord after it."""
        slot = self._route.cells[self._cursor]
        if self._phase is Phase.READY and not slot.chord:
            slot = self._route.next_change(self._cursor) or slot
        return slot.chord

    def _start_if_ready(self) -> None:
        """A chord still ringing from the last take is no sign."""
        if not self._feedback.right:
            self._has_heard_other = True
        elif self._has_heard_other and self._hearing.held_for >= _READY_AFTER:
            self._count_in()

    @abstractmethod
    def _judge_so_far(self) -> None: ...

    @abstractmethod
    def _pause(self) -> None: ...

    @abstractmethod
    def _speed_up_after(self, count: int) -> None:
        """Called on each beat."""
