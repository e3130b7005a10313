"""The rhythm of one player, and how it is fitted to any meter.

A pulse is what a foot taps: a quarter note, or a dotted quarter in 6/8, 9/8 and 12/8.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from chordtui.band.bars import HeldChord
from chordtui.errors import quoted
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.strum import Strum

STRAIGHT = 0.5
TRIPLET_SWING = 2 / 3
# Ends the note before it.
STOP = "."
# Beats that differ by less are the same beat, since thirds are not exact.
SAME_BEAT = 0.01
_MOST_SIGNS_TO_A_PULSE = 6

# Its signs, each with the share of the pulse that comes before it.
_Pulse = tuple[tuple[float, str], ...]


class RiffHit(NamedTuple):
    """A hit is one sign of a riff, at its beat from the bar line."""

    beat: float
    sign: str


def pulse_beats(meter: Meter) -> float:
    """Return the number of a meter's beats that make one pulse."""
    if meter.is_compound:
        return 3
    if meter.unit >= 8:
        return 2 if meter.beats > 3 else 1
    return meter.unit / 4


def pulses_in(meter: Meter) -> int:
    """Count the pulses in a bar. The last pulse of 5/8 or 7/8 is cut short."""
    return math.ceil(meter.beats / pulse_beats(meter))


def _pulse_order(written: int, wanted: int) -> list[int]:
    """A bar keeps the first pulses and the last, which leads on. A long one is two short ones, as 5 is 3 and 2."""
    if wanted == 1:
        return [0]
    if wanted > max(written, 3):
        return _pulse_order(written, math.ceil(wanted / 2)) + _pulse_order(written, wanted // 2)
    return [min(pulse, written - 1) for pulse in range(wanted - 1)] + [written - 1]


def _swung(share: float, swing: float) -> float:
    """Moves the middle of a pulse to `swing`, and its sixteenths with it. Triplets stay."""
    if share * 4 % 1:
        return share
    return 2 * share * swing if share <= STRAIGHT else 1 - 2 * (1 - share) * (1 - swing)


def _in_three(pulse: _Pulse) -> _Pulse:
    """Two running eighths become the three of a dotted quarter."""
    if [share for share, _ in pulse] != [0, STRAIGHT]:
        return pulse
    first, (_, sign) = pulse
    return first, (1 / 3, sign), (2 / 3, sign)


@dataclass(frozen=True)
class Riff:
    """A riff is one player's rhythm, in bars that take turns, with the meter that it is written in."""

    bars: tuple[tuple[_Pulse, ...], ...]
    meter: Meter

    @staticmethod
    def parse(text: str, signs: str, meter: Meter) -> "Riff":
        """Read a riff that has a word for each pulse, which its signs share equally, and "|" between bars."""
        bars = []
        for bar in text.strip("| ").split("|"):
            words = bar.split()
            if unknown := [sign for sign in "".join(words) if sign not in f"{signs}-"]:
                raise ValueError(f"has the sign {quoted(unknown[0])}: use {' '.join(signs)} or -")
            if len(words) != pulses_in(meter) or max(map(len, words)) > _MOST_SIGNS_TO_A_PULSE:
                raise ValueError(
                    f"does not fill {meter}: write {pulses_in(meter)} words to a bar, "
                    f"of 1 to {_MOST_SIGNS_TO_A_PULSE} signs each"
                )
            pulses = (tuple((at / len(word), sign) for at, sign in enumerate(word) if sign != "-") for word in words)
            bars.append(tuple(pulses))
        return Riff(tuple(bars), meter)

    @staticmethod
    def of_strum(strum: Strum, meter: Meter) -> "Riff":
        """Turn a strum into a riff whose signs are its sweeps."""
        bars = []
        for bar in range(1, strum.bars(meter) + 1):
            pulses: list[list[tuple[float, str]]] = [[] for _ in range(pulses_in(meter))]
            for stroke in strum.strokes(bar, meter):
                pulse, share = divmod(stroke.beat / pulse_beats(meter), 1)
                pulses[int(pulse)].append((share, stroke.sweep))
            bars.append(tuple(map(tuple, pulses)))
        return Riff(tuple(bars), meter)

    def hits(self, index: int, meter: Meter, swing: float) -> list[RiffHit]:
        """List the hits of the bar at `index`, which may have another meter than the riff was written in."""
        pulses = self.bars[index % len(self.bars)]
        if self.meter.is_compound:
            swing = STRAIGHT
        elif meter.is_compound:
            swing = TRIPLET_SWING
            pulses = tuple(map(_in_three, pulses))
        length = pulse_beats(meter)
        hits = []
        for place, pulse in enumerate(_pulse_order(len(pulses), pulses_in(meter))):
            hits += [RiffHit((place + _swung(share, swing)) * length, sign) for share, sign in pulses[pulse]]
        return [hit for hit in hits if hit.beat < meter.beats - SAME_BEAT]


def hits_during(hits: list[RiffHit], held: HeldChord) -> list[RiffHit]:
    """Keep the hits that come while a chord is held."""
    return [hit for hit in hits if held.start - SAME_BEAT <= hit.beat < held.end - SAME_BEAT]


def hits_stating(hits: list[RiffHit], held: HeldChord, sign: str, enough: str) -> list[RiffHit]:
    """List the hits during a chord, with `sign` as it begins unless one of the signs in `enough` is there."""
    if held.final:
        return [RiffHit(held.start, sign)]
    during = hits_during(hits, held)
    later = [hit for hit in during if hit.beat > held.start + SAME_BEAT]
    if len(later) < len(during) and during[0].sign in enough:
        return during
    return [RiffHit(held.start, sign), *later]
