"""Finds the player's place in a sequence of chords, by the cheapest account of all that has been played.

It is the Viterbi algorithm over the steps of the song, with one observation for each chord that is played.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array

# Costs, in slips. A skipped chord is the cheapest, so that the cursor keeps up with a player who goes on. A chord too
# many is cheaper than a wrong one, so that it waits for a player who tries again.
_SKIP = 0.9
_MOST_SKIPPED = 3
# A silence is where a chord went missing.
_SKIP_IN_SILENCE = 0.3
# To play only the D of Dsus4 D is to leave out an ornament.
_SKIP_ON_ONE_ROOT = 0.5
_EXTRA = 0.95
_WRONG = 1.0
# The right triad without the written seventh is plainly a try at that chord.
_NEAR_MISS = 0.6
# Fingers pass through other chords on their way.
_EXTRA_IN_PASSING = 0.4
# Where a chord would do for this step and the next, as G7 does for G, the player has moved on.
_STAY = 0.1
# Going back a chord, or to the start of a line nearby, takes two chords to believe. A jump to anywhere takes three.
_BACK = 1.3
_TO_LINE = 1.6
_LINES_NEARBY = 2
_JUMP = 2.6
# Of two places that fit equally well, the nearer one ahead is meant.
_DISTANCE = 1e-4


class Move(IntEnum):
    """What a chord that was played did to the player's place."""

    ARRIVED = 0
    STAYED = 1
    EXTRA = 2
    WRONG = 3


class _Trellis(NamedTuple):
    """For each place, the cost of the best path to it, the place before and the move between."""

    costs: Array
    sources: Array
    moves: Array


class Follower:
    """The player's place in a song. Place 0 is before the first step, and place N is on step N - 1."""

    def __init__(self, line_starts: list[int], roots: list[int]) -> None:
        """For each step, `line_starts` has the step on which its line begins, and `roots` the root of its chord."""
        # By place, the cost of coming to it without the step before.
        self._skips = np.full(len(roots) + 1, _SKIP)
        self._skips[2:][np.diff(roots) == 0] = _SKIP_ON_ONE_ROOT
        self._places = np.arange(len(line_starts) + 1)
        self._line_starts = np.array(sorted(set(line_starts)), int) + 1
        costs = np.where(self._places == 0, 0.0, np.inf)
        self._columns = [_Trellis(costs, self._places, np.zeros(len(costs), np.int8))]

    @property
    def place(self) -> int:
        """The likeliest place, after all that has been played."""
        return int(self._columns[-1].costs.argmin())

    def undo(self) -> None:
        """Forget the last chord, so that it can be heard again with more evidence."""
        self._columns.pop()

    def observe(self, fits: Array, near: Array, *, in_passing: bool, after_silence: bool) -> None:
        """Take in a chord that was played. For each step, it `fits` if it passes, and is `near` if it has the triad."""
        before = self._columns[-1].costs
        places = self._places
        best = self.place
        unless_fitting = np.where(np.concatenate([[False], fits]), 0.0, np.inf)
        options = [(before + (_EXTRA_IN_PASSING if in_passing else _EXTRA), places, Move.EXTRA)]
        options.append((before + _STAY + unless_fitting, places, Move.STAYED))
        wrong = np.where(np.concatenate([[False], near]), _NEAR_MISS, _WRONG)
        options.append((_moved(before, 1) + wrong, places - 1, Move.WRONG))
        costs = _moved(before, 1)
        for skipped in range(_MOST_SKIPPED + 1):
            options.append((costs + unless_fitting, places - skipped - 1, Move.ARRIVED))
            costs = _moved(costs, 1) + (_SKIP_IN_SILENCE if after_silence and not skipped else self._skips)
        options.append((_moved(before, -1) + _BACK + unless_fitting, places + 1, Move.ARRIVED))
        jumps = _JUMP + _DISTANCE * np.where(places > best, places - best, 2 * (best - places))
        line = int(np.searchsorted(self._line_starts, best, side="right")) - 1
        jumps[self._line_starts[max(0, line - _LINES_NEARBY) : line + _LINES_NEARBY + 2]] -= _JUMP - _TO_LINE
        options.append((before[best] + jumps + unless_fitting, np.full(len(places), best), Move.ARRIVED))

        costs = np.array([option[0] for option in options])
        chosen = costs.argmin(axis=0)
        sources = np.array([option[1] for option in options], np.int32)[chosen, places]
        moves = np.array([option[2] for option in options], np.int8)[chosen]
        self._columns.append(_Trellis(costs[chosen, places], sources, moves))

    def path(self) -> list[tuple[int, Move]]:
        """List, for each chord that was played, the place after it and what it did."""
        path = []
        place = self.place
        for column in reversed(self._columns[1:]):
            path.append((place, Move(column.moves[place])))
            place = int(column.sources[place])
        return path[::-1]


def _moved(costs: Array, steps: int) -> Array:
    """At each place, the cost of the place that many steps before it."""
    moved = np.roll(costs, steps)
    if steps > 0:
        moved[:steps] = np.inf
    else:
        moved[steps:] = np.inf
    return moved
