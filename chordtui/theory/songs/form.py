"""Repeats, endings and jumps: the order in which written bars are played."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from chordtui.errors import ChordtuiError

# Hours of music. A sheet that asks for more has a mistyped repeat count, and would fill the memory.
MOST_BARS = 10_000


class TooManyBars(ChordtuiError):
    """The refusal of a song whose repeats make it longer than MOST_BARS."""

    def __init__(self) -> None:
        super().__init__(f"the song has over {MOST_BARS:,} bars with its repeats written out: repeat it less")


@dataclass(frozen=True)
class Jump:
    """A jump back: D.C., or D.S. if `to_segno`. `ending` is the one to take, as in "D.C. al 2nd ending"."""

    to_segno: bool = False
    ending: int | None = None

    @property
    def words(self) -> str:
        """As it is written over a bar."""
        return "D.S." if self.to_segno else "D.C."


@dataclass(frozen=True)
class Signs:
    """What is written at the two ends of a bar."""

    # At its start: how many repeats open, the passes of the ending that begins, and the places to jump to.
    opens: int = 0
    ending: tuple[int, ...] = ()
    segno: bool = False
    coda: bool = False
    # At its end: how many times each repeat that closes is played, innermost first, and the ways out.
    closes: tuple[int, ...] = ()
    to_coda: bool = False
    fine: bool = False
    jump: Jump | None = None


@dataclass
class _Repeat:
    """`start` counts the bars played before it. `body` is the part before its endings, once those have begun."""

    start: int
    body: list[int] | None = None
    passes: int = 1


@dataclass
class _Player:
    bars: Sequence[Signs]
    order: list[int] = field(default_factory=list)
    _open: list[_Repeat] = field(default_factory=list)
    _after_last_repeat: int = 0
    _last_body: list[int] | None = None
    _segno: int = 0
    # The bars of endings that lead back, which are left out after a jump.
    _early_endings: set[int] = field(default_factory=set)
    _ending_from: int | None = None

    def play(self, indexes: list[int], times: int = 1) -> None:
        if len(self.order) + len(indexes) * times > MOST_BARS:
            raise TooManyBars
        self.order += indexes * times

    def _begin_ending(self, index: int, passes: tuple[int, ...]) -> None:
        self._ending_from = index
        if 1 not in passes:
            return
        if not self._open:
            self._open.append(_Repeat(self._after_last_repeat))
        repeat = self._open[-1]
        repeat.body = self.order[repeat.start :]
        repeat.passes = len(passes)

    def _close_later_ending(self, first: int, last: int, body: list[int]) -> None:
        """A second ending that leads back too, because there is a third."""
        self.play([*body, *range(first, last + 1)], len(self.bars[first].ending) - 1)
        self.play(body)

    def _close(self, index: int, times: int) -> None:
        first = self._ending_from
        if first is not None and 1 not in self.bars[first].ending and self._last_body and not self._open:
            self._close_later_ending(first, index, self._last_body)
        else:
            repeat = self._open.pop() if self._open else _Repeat(self._after_last_repeat)
            passage = self.order[repeat.start :]
            self._last_body = repeat.body
            if repeat.body is None:
                self.play(passage, times - 1)
            else:
                self.play(passage, max(times - 2, repeat.passes - 1))
                self.play(repeat.body)
        if first is not None:
            self._early_endings.update(range(first, index + 1))
        self._ending_from = None
        self._after_last_repeat = len(self.order)

    def _follow_jump(self, origin: int, jump: Jump) -> int:
        """Play the passage again without its repeats, and tell which bar comes after it."""
        later = range(origin + 1, len(self.bars))
        coda = next((index for index in later if self.bars[index].coda), origin + 1)
        index = self._segno if jump.to_segno else 0
        while index <= origin:
            signs = self.bars[index]
            if jump.ending and signs.ending and jump.ending not in signs.ending:
                rest = range(index, len(self.bars))
                index = next((each for each in rest if jump.ending in self.bars[each].ending), index)
                if index > origin:
                    return index
                signs = self.bars[index]
            if jump.ending or index not in self._early_endings or signs.fine:
                self.play([index])
                if signs.to_coda and coda < len(self.bars):
                    return coda
                if signs.fine:
                    break
            index += 1
        return origin + 1

    def step(self, index: int) -> int:
        """Play one written bar with whatever its signs ask for, and tell which bar is next."""
        signs = self.bars[index]
        if signs.segno:
            self._segno = index
        if signs.opens:
            self._ending_from = None
            self._open += [_Repeat(len(self.order)) for _ in range(signs.opens)]
        if signs.ending:
            self._begin_ending(index, signs.ending)
        self.play([index])
        for times in signs.closes:
            self._close(index, times)
        return self._follow_jump(index, signs.jump) if signs.jump else index + 1


def play_order(bars: Sequence[Signs]) -> list[int]:
    """List the index of each bar as it is played. A repeat that never closes is played once."""
    player = _Player(bars)
    index = 0
    while index < len(bars):
        index = player.step(index)
    return player.order


def without_unclosed_repeats(bars: Sequence[Signs]) -> list[Signs]:
    """Take out the repeat signs that open and never close."""
    unclosed: list[int] = []
    for index, signs in enumerate(bars):
        unclosed += [index] * signs.opens
        del unclosed[max(0, len(unclosed) - len(signs.closes)) :]
    mended = list(bars)
    for index in unclosed:
        mended[index] = replace(mended[index], opens=mended[index].opens - 1)
    return mended
