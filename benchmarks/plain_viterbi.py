"""The baseline for timing words: one Viterbi pass through a sheet's chords, with lines placed by their letters."""

from itertools import accumulate, groupby

import numpy as np

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.overview import Overview
from chordtui.analysis.words.stanzas import EarlierLines, SheetLine, stanzas_of
from chordtui.dsp.arrays import Array
from chordtui.theory.songs.song import Song
from chordtui.theory.time.passages import SungLine

_FRAME = 0.25
# The probability that is added to every chord's, and that of whatever comes before the sheet and after it.
_WRONG = 0.1
_OUTSIDE = 0.2


def _left_to_right(scores: Array) -> tuple[float, list[int]]:
    """The best score for (frames, states), and the frame at which each state but the first is entered."""
    best = np.where(np.arange(scores.shape[1]) == 0, 0, -np.inf)
    entered = np.zeros(scores.shape, bool)
    for frame, row in enumerate(scores):
        moved = np.concatenate([[-np.inf], best[:-1]])
        entered[frame] = moved > best
        best = np.maximum(best, moved) + row
    starts: list[int] = []
    for frame in reversed(range(len(scores))):
        if entered[frame, -1 - len(starts)]:
            starts.append(frame)
    return float(best[-1]), starts[::-1]


def _lines(sheet: Song) -> list[SheetLine]:
    """A stanza with no chords is lent those of the one most like it, which makes the baseline harder to beat."""
    earlier = EarlierLines()
    lines: list[SheetLine] = []
    for stanza in stanzas_of(sheet):
        earlier.begin(stanza)
        lent = [] if any(line.chords for line in stanza.lines) else earlier.borrowed(stanza.lines)
        lines += lent[0] if lent else stanza.lines
        earlier.add(stanza.lines)
    return lines


def plainly_timed(sheet: Song, overview: Overview) -> list[SungLine]:
    """Time a sheet's lines by its chords alone, in the best of the twelve keys."""
    lines = _lines(sheet)
    *openings, letters = accumulate((len(line.words) for line in lines), initial=0)
    written = [
        (each.chord.family, opening + min(each.column, len(line.words)))
        for line, opening in zip(lines, openings, strict=True)
        for each in line.chords
    ]
    chords, places = zip(*(next(same) for _, same in groupby(written, lambda each: each[0])), strict=True)
    times = np.arange(0, overview.duration, _FRAME)
    odds = ChordOdds(overview.spans, overview.alternatives, times.tolist())
    outside = np.full(len(times) - 1, _OUTSIDE)
    in_each_key = (
        np.log([outside, *(_WRONG + odds.of_triad(chord.transposed(shift)) for chord in chords), outside]).T
        for shift in range(12)
    )
    _, frames = max(map(_left_to_right, in_each_key))
    starts = np.interp(openings, [*places, letters], times[frames])
    return [SungLine(line.words, ((0, start),)) for line, start in zip(lines, starts, strict=True) if line.words]
