"""Lining a take up with its reference: by a shift in time, or chord by chord."""

import math

import numpy as np

from chordtui.errors import ChordtuiError
from chordtui.evaluation.measures import mirex_2009, overlap_by_type, ratio
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.spans import Span, covering, shifted

# The shift is first found on a grid of steps, which grow for a long take so that the transform stays small.
_FINEST_STEP = 0.01
_MOST_STEPS = 1 << 18
# It is then made exact by trying the shifts that put a played change on a written one.
_CHANGES_LOOKED_AT = 200
_EXACT_SHIFTS_TRIED = 10

# The edit table takes four bytes for each pair of chords.
_MOST_PAIRS = 40_000_000
# A substitution costs a little more than a gap, so that of two equal edits the one with more matches wins.
_GAP_COST = 10
_SUBSTITUTION_COST = 11


def _presence_spectrum(spans: list[Span], chord: Chord, step: float, size: int) -> np.ndarray:
    present = np.zeros(size)
    for span in spans:
        if mirex_2009(span.chord) == chord:
            present[round(span.start / step) : round(span.end / step)] = 1
    return np.fft.rfft(present)


def _rough_offset(wanted: list[Span], heard: list[Span], shared: set[Chord], step: float) -> float:
    """The peak of the cross-correlation, summed over the chords that both sides have."""
    size = 1 << math.ceil(math.log2((wanted[-1].end + heard[-1].end) / step + 2))
    cross_spectrum = sum(
        _presence_spectrum(heard, chord, step, size) * _presence_spectrum(wanted, chord, step, size).conj()
        for chord in shared
    )
    steps_agreeing = np.fft.irfft(cross_spectrum)
    lags = np.arange(size) * step
    lags[lags > heard[-1].end] -= size * step
    # Where several shifts do equally well, the one that lines up the first chords is meant.
    best = lags[steps_agreeing > steps_agreeing.max() - 0.5]
    first_chords_apart = heard[0].start - wanted[0].start
    return float(best[np.abs(best - first_chords_apart).argmin()])


def _exact_offsets(wanted: list[Span], heard: list[Span], rough: float, step: float) -> list[float]:
    """The shifts near `rough` that put a heard change exactly on a wanted one, the nearest first."""
    starts = np.array([span.start for span in heard])
    offsets = set()
    for span in wanted[:_CHANGES_LOOKED_AT]:
        nearest = starts[np.abs(starts - span.start - rough).argmin()]
        offset = float(nearest - span.start)
        if abs(offset - rough) < 2 * step:
            offsets.add(round(offset, 6))
    return sorted(offsets, key=lambda offset: abs(offset - rough))[:_EXACT_SHIFTS_TRIED]


def agreement(reference: list[Span], estimate: list[Span], offset: float) -> float:
    """Return the overlap ratio of a take that is `offset` seconds later than the reference."""
    moved = covering(shifted(estimate, -offset), reference[0].start, reference[-1].end)
    return round(ratio(overlap_by_type(reference, moved).values()), 9)  # rounded, so that ties are ties


def find_offset(reference: list[Span], estimate: list[Span]) -> float:
    """Find the seconds by which the take is later than the reference."""
    wanted = [span for span in reference if span.chord]
    heard = [span for span in estimate if span.chord]
    shared = {mirex_2009(span.chord) for span in wanted} & {mirex_2009(span.chord) for span in heard}
    if not shared:
        return 0.0
    step = max(_FINEST_STEP, (wanted[-1].end + heard[-1].end) / _MOST_STEPS)
    rough = _rough_offset(wanted, heard, shared, step)
    offsets = [*_exact_offsets(wanted, heard, rough, step), round(rough, 6)]
    return max(offsets, key=lambda offset: agreement(reference, estimate, offset))


def chord_sequence(spans: list[Span]) -> list[Span]:
    """List the chords in order. Without times, a chord held and a chord struck again are the same."""
    sequence: list[Span] = []
    for span in spans:
        repeats = sequence and sequence[-1].chord.family == span.chord.family
        if span.chord and not repeats:
            sequence.append(span)
    return sequence


def _edit_costs(wanted: list[Chord], heard: list[Chord]) -> np.ndarray:
    """Levenshtein's table: the cost of turning the first so many wanted chords into the first so many heard."""
    codes: dict[Chord, int] = {}
    wanted_codes = [codes.setdefault(mirex_2009(chord), len(codes)) for chord in wanted]
    heard_codes = np.array([codes.setdefault(mirex_2009(chord), len(codes)) for chord in heard])
    all_extra = _GAP_COST * np.arange(len(heard) + 1, dtype=np.int32)
    costs = np.tile(all_extra, (len(wanted) + 1, 1))
    for row, code in enumerate(wanted_codes, start=1):
        best = costs[row - 1] + _GAP_COST
        paired = costs[row - 1, :-1] + np.where(heard_codes == code, 0, _SUBSTITUTION_COST)
        best[1:] = np.minimum(best[1:], paired)
        # A running minimum adds every run of extra chords to the row at once.
        costs[row] = np.minimum.accumulate(best - all_extra) + all_extra
    return costs


def _least_edit(wanted: list[Chord], heard: list[Chord], needed: int) -> list[tuple[Chord, Chord]]:
    """The pairs of the least edit; NO_CHORD stands for the side that is missing.

    The take may stop anywhere after the first `needed` chords.
    """
    if len(wanted) * len(heard) > _MOST_PAIRS:
        raise ChordtuiError("the log and the chart are too long to match as a sequence: give the chart a tempo")
    costs = _edit_costs(wanted, heard)
    row = needed + int(costs[needed:, -1].argmin())
    column = len(heard)
    pairs = []
    while row or column:
        if row and costs[row, column] == costs[row - 1, column] + _GAP_COST:
            row -= 1
            pairs.append((wanted[row], NO_CHORD))
        elif column and costs[row, column] == costs[row, column - 1] + _GAP_COST:
            column -= 1
            pairs.append((NO_CHORD, heard[column]))
        else:
            row -= 1
            column -= 1
            pairs.append((wanted[row], heard[column]))
    return pairs[::-1]


def match_sequence(reference: list[Span], estimate: list[Span]) -> list[tuple[Chord, Chord]]:
    """Pairs of a wanted and a heard chord. The take may go round the chart several times."""
    heard = [span.chord for span in chord_sequence(estimate)]
    first_round = len(chord_sequence(reference))
    # A chart that ends on its first chord is one chord shorter the second time round.
    later_round = max(1, len(chord_sequence(reference * 2)) - first_round)
    rounds = max(1, math.ceil(len(heard) / later_round))
    wanted = [span.chord for span in chord_sequence(reference * rounds)]
    return _least_edit(wanted, heard, needed=first_round)
