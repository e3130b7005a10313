"""The lengths of chords in beats, from the seconds that a player gave them."""

import math
from collections.abc import Sequence
from statistics import fmean, median

from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

# Of two readings that fit alike, the one nearer to this tempo is taken, unless the sheet names its own.
_USUAL_BPM = 95.0
_COST_OF_AN_OCTAVE = 0.1
# Most chords last whole bars or half bars.
_COST_OF_AN_ODD_LENGTH = 0.12
_LONGEST_BARS = 4


def _costs(meter: Meter) -> dict[float, float]:
    """Of each length that a chord may have."""
    step = meter.beats / 2 if meter.beats % 2 == 0 else meter.beats
    odd = dict.fromkeys(map(float, range(1, meter.beats)), _COST_OF_AN_ODD_LENGTH)
    steps = range(1, round(_LONGEST_BARS * meter.beats / step) + 1)
    even = (step * count for count in steps)
    return odd | {
        beats: _COST_OF_AN_ODD_LENGTH if beats > meter.beats and beats % meter.beats else 0.0 for beats in even
    }


def beats_of(seconds: Sequence[float], meter: Meter, bpm: float | None = None) -> tuple[list[float], float]:
    """Find the length in beats of chords that lasted so many seconds, and the tempo."""
    costs = _costs(meter)

    def reading(beat: float) -> tuple[float, list[float], float]:
        fits = [min((abs(math.log(each / beat / beats)) + costs[beats], beats) for beats in costs) for each in seconds]
        lengths = [beats for _, beats in fits]
        tempo = 60 / median(each / beats for each, beats in zip(seconds, lengths, strict=True))
        distance = abs(math.log2(tempo / (bpm or _USUAL_BPM)))
        return fmean(cost for cost, _ in fits) + _COST_OF_AN_OCTAVE * distance, lengths, tempo

    typical = sorted(seconds)[len(seconds) // 2]
    _, lengths, tempo = min(reading(typical / beats) for beats in costs)
    return lengths, min(FASTEST, max(SLOWEST, round(tempo)))
