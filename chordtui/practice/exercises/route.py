"""The bars of one take in the order that they are played, with repeats and loops written out."""

from dataclasses import dataclass
from itertools import accumulate

from chordtui.practice.plans import Mode, SongPlan
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.grid import Meter

# A loop is written out to about this many bars, which is over an hour of playing.
_LOOP_BARS = 1500


@dataclass(frozen=True)
class Slot:
    """One chord of the take. `start` counts beats from the take's first."""

    chord: Chord
    name: str
    optional: bool
    start: float
    beats: float
    # Its index among the unrolled song's cells, and its bar's among the route's.
    cell: int
    bar: int

    @property
    def end(self) -> float:
        return self.start + self.beats

    @property
    def is_judged(self) -> bool:
        return bool(self.chord) and not self.optional


@dataclass(frozen=True)
class RouteBar:
    # Its index among the unrolled song's bars, and the number that is told to the player.
    index: int
    number: int
    round: int
    start: float
    first_slot: int
    meter: Meter
    # Its tempo as a multiple of the song's opening one.
    pace: float


def _rounds(plan: SongPlan) -> int:
    """With no beat, only a change of chord shows that the player has gone round."""
    if not plan.loop:
        return plan.repeat
    roots = {cell.chord.root for bar in plan.bars for cell in plan.unrolled.bars[bar].cells if cell.chord}
    if plan.mode is not Mode.IN_TIME and len(roots) < 2:
        return 1
    return max(2, _LOOP_BARS // len(plan.bars))


class Route:
    def __init__(self, plan: SongPlan) -> None:
        self.bars: list[RouteBar] = []
        self.slots: list[Slot] = []
        self._plan = plan
        self._first_cells = [0, *accumulate(len(bar.cells) for bar in plan.unrolled.bars)]
        self._beat = 0.0
        for round_ in range(_rounds(plan)):
            for index in plan.bars:
                self._add_bar(index, round_)

    def _add_bar(self, index: int, round_: int) -> None:
        plan = self._plan
        bar = plan.unrolled.bars[index]
        meter = plan.meter or bar.meter
        pace = bar.bpm / plan.song.bpm if bar.bpm and plan.song.bpm else 1.0
        number = index + 1 if plan.loop else index + 1 + round_ * len(plan.bars)
        start = self._beat
        beats_written = sum(cell.beats for cell in bar.cells)
        self.bars.append(RouteBar(index, number, round_, start, len(self.slots), meter, pace))
        for cell_index, cell in enumerate(bar.cells, self._first_cells[index]):
            beats = cell.beats * meter.beats / beats_written
            self.slots.append(Slot(cell.chord, cell.name, cell.optional, start, beats, cell_index, len(self.bars) - 1))
            start += beats
        self._beat += meter.beats

    def slots_of(self, bar: int) -> list[Slot]:
        stop = self.bars[bar + 1].first_slot if bar + 1 < len(self.bars) else None
        return self.slots[self.bars[bar].first_slot : stop]

    def chord_before(self, slot: int) -> Chord:
        return self.slots[slot - 1].chord if slot else NO_CHORD

    def next_change(self, slot: int) -> Slot | None:
        """The first later slot with another chord. A song of one chord has none, however long it loops."""
        one_round_on = slot + self._first_cells[-1] + 1
        later = (self.slots[index] for index in range(slot + 1, min(len(self.slots), one_round_on)))
        return next((other for other in later if other.chord and other.chord != self.slots[slot].chord), None)
