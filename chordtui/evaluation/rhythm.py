"""How the strokes that were heard stand to a strumming pattern. Only their times are judged, not their directions."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from chordtui.evaluation.verdicts import OFF_TIME, ON_TIME, timing_credit, timing_words
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.strum import Strum, Sweep, divisions_of

# These two faults may be the ear's own, so they cost less than a missing downstroke.
_UPSTROKE_WEIGHT = 0.5
_EXTRA_WEIGHT = 0.75
# A median error of more seconds than this is rushing or dragging.
_LEANING = 0.04
# Strokes are uneven if they typically scatter by more than this share of a slot.
_UNEVEN = 0.14
# With no pattern, a division of the beat is taken if this share of the strokes lie on it.
_ON_THE_DIVISION = 0.8
_LEAST_STEADINESS = 0.6
# The last strings of a slow strum may sound like a new stroke, for so many seconds.
_SLOW_STRUM = 0.35
# Two strokes as close as so many seconds are one to the hand.
_ONE_STROKE = 0.125
# A stroke so many beats before a bar line belongs to the bar after it.
_PUSHED_BEATS = 0.2
# A pattern that fails is looked for in so many steps to a beat on either side, in so many of the latest bars.
_STEPS_TRIED = 12
_BARS_TRIED_ELSEWHERE = 16
_MOST_FAULTS_TOLD = 2
_STROKE_NAMES = {Sweep.DOWN: "downstroke", Sweep.UP: "upstroke", Sweep.MUTED: "muted stroke"}
# By the slots to a beat, what is counted after the beat's number.
_COUNTS = {2: "&", 3: "&a", 4: "e&a"}
# Where a beat is not halved, the hand does not go down and up in turn.
_HAND = {1: (Sweep.DOWN,), 3: (Sweep.DOWN, Sweep.DOWN, Sweep.UP)}


def _on_time(slot_seconds: float) -> float:
    return min(ON_TIME, slot_seconds / 4)


class StrummedBar(NamedTuple):
    """One bar's strokes, in beats from its bar line. Those of the neighbouring bars may be among them."""

    number: int
    meter: Meter
    beat_seconds: float
    strokes: Sequence[float]
    # Those that count only where the pattern has a stroke.
    faint: Sequence[float] = ()
    # From which beat to which there is no chord, and so nothing to strum.
    rests: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class StrumSlot:
    """A place in the bar, what the pattern has there, and how many seconds late each stroke near it was."""

    place: int
    to_a_beat: int
    sweep: Sweep
    # Its length, which is 0 until it has been played.
    seconds: float = 0.0
    strokes: tuple[float, ...] = ()

    @property
    def count(self) -> str:
        """Its syllable when the bar is counted aloud: 1 e & a."""
        beat, part = divmod(self.place, self.to_a_beat)
        return _COUNTS.get(self.to_a_beat, "·" * part)[part - 1] if part else str(beat + 1)

    @property
    def where(self) -> str:
        """Its place in words, such as "after beat 2"."""
        beat, part = divmod(self.place, self.to_a_beat)
        if not part:
            return f"on beat {beat + 1}"
        return f"on the “{self.count}” of beat {beat + 1}" if self.to_a_beat in (3, 4) else f"after beat {beat + 1}"

    @property
    def weight(self) -> float:
        """What the pattern's stroke here counts for in the score."""
        return {Sweep.REST: 0.0, Sweep.UP: _UPSTROKE_WEIGHT}.get(self.sweep, 1.0)

    @property
    def lateness(self) -> float | None:
        """The seconds by which the pattern's stroke was late, if it has one here and that was heard."""
        return min(self.strokes, key=abs, default=None) if self.weight else None

    @property
    def extras(self) -> int:
        """How many strokes came here that the pattern does not have."""
        lateness = self.lateness
        return len([each for each in self.strokes if lateness is None or abs(each - lateness) > _ONE_STROKE])

    @property
    def credit(self) -> float:
        """What its timing earns, as for a change of chord, but stricter where the slots lie close."""
        if self.lateness is None:
            return 0.0
        return timing_credit(self.lateness, _on_time(self.seconds), min(OFF_TIME, self.seconds / 2))


class Rhythm(NamedTuple):
    """A score and words for the strumming. With no pattern there is no score, and the words tell what was played."""

    score: float | None = None
    words: str = ""


_NO_PATTERN = Rhythm(None, "no steady pattern")


def _slots(bar: StrummedBar, sweeps: Sequence[Sweep]) -> list[StrumSlot]:
    to_a_beat = len(sweeps) // bar.meter.beats
    seconds = bar.beat_seconds / to_a_beat
    heard: list[list[float]] = [[] for _ in sweeps]
    last_hit = -math.inf
    for stroke, is_clear in sorted([(each, True) for each in bar.strokes] + [(each, False) for each in bar.faint]):
        place = round(stroke * to_a_beat)
        lateness = (stroke * to_a_beat - place) * seconds
        is_inside = 0 <= place < len(sweeps)
        is_on_a_slot = abs(lateness) <= _on_time(seconds)
        is_hit = is_on_a_slot and sweeps[place % len(sweeps)] is not Sweep.REST and not (is_inside and heard[place])
        is_due = is_inside and sweeps[place] is not Sweep.REST and not heard[place] and lateness > -seconds / 3
        is_same_strum = not is_on_a_slot and not is_due and (stroke - last_hit) * bar.beat_seconds < _SLOW_STRUM
        if is_inside and (is_hit or (is_clear and not is_same_strum)):
            heard[place].append(lateness)
        if is_hit:
            last_hit = stroke
    return [StrumSlot(place, to_a_beat, sweep, seconds, tuple(heard[place])) for place, sweep in enumerate(sweeps)]


def slots_played(bar: StrummedBar, strum: Strum) -> list[StrumSlot]:
    """Lay a bar's strokes on the slots of a pattern."""
    sweeps = list(strum.slots_of(bar.number, bar.meter))
    to_a_beat = strum.slots_to_a_beat(bar.meter)
    for start, end in bar.rests:
        for place in range(round(start * to_a_beat), round(end * to_a_beat)):
            sweeps[place] = Sweep.REST
    return _slots(bar, sweeps)


def _score(slots: Sequence[StrumSlot]) -> float:
    possible = sum(slot.weight + _EXTRA_WEIGHT * slot.extras for slot in slots)
    return sum(slot.weight * slot.credit for slot in slots) / possible if possible else 0.0


def _usual_faults(slots: Sequence[StrumSlot]) -> list[str]:
    """What goes wrong at the same place at least every other time."""
    times = Counter((slot.where, slot.sweep) for slot in slots)
    faults: Counter[tuple[str, int]] = Counter()
    for slot in slots:
        if slot.weight and not slot.strokes:
            faults[f"the {_STROKE_NAMES[slot.sweep]} {slot.where} is missing", times[slot.where, slot.sweep]] += 1
        elif slot.extras:
            faults[f"there is an extra stroke {slot.where}", times[slot.where, slot.sweep]] += 1
    return [words for (words, chances), count in faults.most_common() if 2 * count >= chances]


def _faults(slots: Sequence[StrumSlot], *, is_erratic: bool) -> list[str]:
    errors = [slot.lateness for slot in slots if slot.lateness is not None]
    written = [slot for slot in slots if slot.weight]
    if 2 * len([stroke for slot in slots for stroke in slot.strokes]) < len(written) or not errors:
        return ["most of the strokes are missing"]
    lean = median(errors)
    faults = _usual_faults(slots)
    scatter = median(abs(error - lean) for error in errors) / median(slot.seconds for slot in slots)
    if scatter > _UNEVEN or (is_erratic and abs(lean) <= _LEANING):
        return ["the strokes are uneven"]
    if abs(lean) > _LEANING:
        leaning = "you drag" if lean > 0 else "you rush"
        faults.insert(0, leaning if abs(lean) > ON_TIME else f"{leaning} a little")
    return faults


def _displacement(bars: Sequence[StrummedBar], strum: Strum) -> float:
    """The seconds by which the whole pattern comes late, if it is there within a beat of its place."""

    def slots_at(beats: float) -> list[StrumSlot]:
        moved = (
            bar._replace(strokes=[each - beats for each in bar.strokes], faint=[each - beats for each in bar.faint])
            for bar in bars
        )
        return [slot for bar in moved for slot in slots_played(bar, strum)]

    tried = (step / _STEPS_TRIED for step in range(-_STEPS_TRIED, _STEPS_TRIED + 1))
    scores = {beats: _score(slots_at(beats)) for beats in tried}
    best = max(scores, key=lambda beats: (round(scores[beats], 1), -abs(beats)))
    if scores[best] < _ON_THE_DIVISION:
        return 0.0
    errors = [slot.lateness for slot in slots_at(best) if slot.lateness is not None]
    late = best * bars[0].beat_seconds + median(errors)
    return late if abs(late) > ON_TIME else 0.0


def _against(bars: Sequence[StrummedBar], strum: Strum) -> Rhythm:
    slots = [slot for bar in bars for slot in slots_played(bar, strum)]
    score = _score(slots)
    otherwise = "the pattern is there" if score >= _ON_THE_DIVISION else "strokes go astray here and there"
    if score < _LEAST_STEADINESS and (late := _displacement(bars[-_BARS_TRIED_ELSEWHERE:], strum)):
        return Rhythm(score, f"you {'drag' if late > 0 else 'rush'}: the pattern is there, but {timing_words(late)}")
    is_erratic = score < _LEAST_STEADINESS and _as_played(bars) == _NO_PATTERN
    return Rhythm(score, ", and ".join(_faults(slots, is_erratic=is_erratic)[:_MOST_FAULTS_TOLD]) or otherwise)


def _share_on_division(bars: Sequence[StrummedBar], to_a_beat: int) -> float:
    slots = [
        slot for bar in bars for slot in _slots(bar._replace(faint=()), [Sweep.DOWN] * bar.meter.beats * to_a_beat)
    ]
    strokes = sum(len(slot.strokes) for slot in slots)
    return len([slot for slot in slots if slot.credit == 1]) / max(1, strokes)


def _as_played(bars: Sequence[StrummedBar]) -> Rhythm:
    """The arrows are those of a hand that keeps moving: down on the beat, and up between."""
    meter = Counter(bar.meter for bar in bars).most_common(1)[0][0]
    bars = [bar for bar in bars if bar.meter == meter]
    divisions = sorted(divisions_of(meter))
    fitting = (each for each in divisions if _share_on_division(bars, each) >= _ON_THE_DIVISION)
    to_a_beat = next(fitting, divisions[0])
    places = range(meter.beats * to_a_beat)
    hits = Counter(slot.place for bar in bars for slot in _slots(bar, [Sweep.DOWN for _ in places]) if slot.strokes)
    hand = _HAND.get(to_a_beat, (Sweep.DOWN, Sweep.UP)) * len(places)
    sweeps = [hand[place] if 2 * hits[place] > len(bars) else Sweep.REST for place in places]
    steadiness = _score([slot for bar in bars for slot in _slots(bar, sweeps)])
    if steadiness < _LEAST_STEADINESS:
        return _NO_PATTERN
    return Rhythm(None, f"you played {''.join(sweeps)}, {steadiness:.0%} steady")


def _own_strokes(bar: StrummedBar) -> int:
    return len([stroke for stroke in bar.strokes if 0 <= stroke + _PUSHED_BEATS < bar.meter.beats])


def rhythm_of(bars: Sequence[StrummedBar], strum: Strum | None) -> Rhythm:
    """Judge the strumming of some bars.

    Those before the first stroke and after the last do not count, nor does a last chord that is left to ring.
    """
    struck = [index for index, bar in enumerate(bars) if _own_strokes(bar)]
    if not struck:
        return Rhythm(0.0, "no stroke was heard") if strum and bars else Rhythm()
    bars = bars[struck[0] : struck[-1] + 1]
    if len(bars) > 1 and _own_strokes(bars[-1]) == 1:
        bars = bars[:-1]
    return _against(bars, strum) if strum else _as_played(bars)
