"""A sheet as the states of a left-to-right model, with branches where the record may go another way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby

from chordtui.analysis.words.stanzas import EarlierLines, SheetLine, Stanza, possible_opening, stanzas_of
from chordtui.errors import ChordtuiError
from chordtui.formats.sheet.wording.headings import is_chorus
from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.songs.song import Song

# So many lines in a row without chords may have had theirs left out, where fewer just hold the last chord.
_FEWEST_BARE_LINES = 4
# The last syllable of a line is held for as long as so many more letters.
_HELD_LETTERS = 3
# What each branch costs, in log odds, beside the sheet as it is written.
_BORROWING = 1.0
_SUNG_OPENING = 2.0
_LEAVING_OUT = 8.0
_LEAVING_OUT_A_LINE = 4.0
_CHORUS_AGAIN = 2.0
_ANY_STANZA_AGAIN = 6.0
# Without a chorus by name, the first few paragraphs may be one, unless they are long.
_MOST_TRIED_AGAIN = 4
_LONGEST_CHORUS = 12
# Far more than a song has, and few enough to align in seconds.
_MOST_CHORDS_AND_LINES = 3000
_MOST_STANZAS_TRIED = 24


class StateKind(Enum):
    """What is heard during a state."""

    # Words, which take as long as their letters suggest.
    SUNG = auto()
    # A chord with no words under it.
    PLAYED = auto()
    # A chord that goes on after a line, or begins before it.
    PAUSE = auto()
    # The first chord, for as long as it is played before the song begins.
    OPENING = auto()
    # Music that the sheet leaves out.
    GAP = auto()


@dataclass(frozen=True)
class ScriptState:
    """One chord of a line, or a pause beside it, as a state of the alignment.

    UNKNOWN stands for any chord. `size` counts letters or, where bar lines tell them, beats.
    """

    kind: StateKind
    chord: Chord = UNKNOWN
    size: float = 0
    # The columns of the line's words that are sung.
    columns: range = range(0)
    # Whether the sheet shows a chord here, so that it cannot be passed over lightly.
    is_change: bool = False


@dataclass(frozen=True)
class ScriptLine:
    """A line's words, and the states that it passes through."""

    words: str
    states: tuple[ScriptState, ...]

    @property
    def has_chords(self) -> bool:
        """Tell whether any chord is written or borrowed in the line."""
        return any(state.is_change for state in self.states)


@dataclass(frozen=True)
class Branch:
    """One way in which the record may play some lines, and its cost in log odds."""

    lines: tuple[ScriptLine, ...]
    cost: float = 0.0
    # The stanza that begins with it, if one does.
    opens: Stanza | None = None
    is_guess: bool = False


def _sung(line: SheetLine, columns: range, chord: Chord, *, is_change: bool) -> ScriptState:
    letters = len(line.words[columns.start : columns.stop].strip())
    if not letters:
        return ScriptState(StateKind.PLAYED, chord, is_change=is_change)
    is_last = not line.words[columns.stop :].strip()
    return ScriptState(StateKind.SUNG, chord, letters + (_HELD_LETTERS if is_last else 0), columns, is_change)


def _states(line: SheetLine, held: Chord) -> Iterator[ScriptState]:
    chords = [each.chord for each in line.chords]
    if not line.words:
        for chord, same in groupby(line.chords, lambda each: each.chord):
            beats = sum(each.beats for each in same) if line.barred else 0
            yield ScriptState(StateKind.PLAYED, chord, beats, is_change=True)
    else:
        columns = [*(each.column for each in line.chords), len(line.words)]
        if line.words[: columns[0]].strip():
            yield _sung(line, range(columns[0]), held, is_change=False)
        else:
            yield ScriptState(StateKind.PAUSE, chords[0])
        for chord, start, stop in zip(chords, columns, columns[1:], strict=False):
            yield _sung(line, range(start, stop), chord, is_change=True)
        yield ScriptState(StateKind.PAUSE, (held, *chords)[-1])
    yield ScriptState(StateKind.GAP)


def _scripted(lines: Sequence[SheetLine], held: Chord) -> tuple[ScriptLine, ...]:
    scripted = []
    for line in lines:
        scripted.append(ScriptLine(line.words, tuple(_states(line, held))))
        held = _last_chord([line], held)
    return tuple(scripted)


def _last_chord(lines: Sequence[SheetLine], held: Chord) -> Chord:
    return next((line.chords[-1].chord for line in reversed(lines) if line.chords), held)


def _runs(stanza: Stanza) -> Iterator[tuple[bool, list[SheetLine]]]:
    """Its lines in runs, each with whether it may have had its chords left out."""
    written: list[SheetLine] = []
    for has_chords, run in groupby(stanza.lines, lambda line: bool(line.chords)):
        lines = list(run)
        if has_chords or len(lines) < min(_FEWEST_BARE_LINES, len(stanza.lines)):
            written += lines
            continue
        if written:
            yield False, written
        yield True, lines
        written = []
    if written:
        yield False, written


class Script:
    """A sheet made ready for alignment, as a row of `choices` from each of which one branch is taken.

    The first branch of each is the sheet as it is written.
    """

    def __init__(self, sheet: Song) -> None:
        self.sheet = sheet
        self.stanzas = stanzas_of(sheet)
        if sum(len(line.chords) + 1 for each in self.stanzas for line in each.lines) > _MOST_CHORDS_AND_LINES:
            raise ChordtuiError("the sheet is too long to be one song's: give just the song that is on the record")
        first = next(written.chord for written in sheet.chords if written.chord)
        self.choices = [
            [Branch((ScriptLine("", (ScriptState(StateKind.GAP), ScriptState(StateKind.OPENING, first))),))]
        ]
        self._earlier = EarlierLines()
        self._held = UNKNOWN
        if opening := possible_opening(sheet):
            self.choices.append([Branch(()), Branch(_scripted(opening, UNKNOWN), _SUNG_OPENING, self.stanzas[0])])
        for index, stanza in enumerate(self.stanzas):
            self._add_stanza(stanza)
            self._add_repeats(self.stanzas[: index + 1])
        self._add_repeats(self.stanzas)

    def _add_stanza(self, stanza: Stanza) -> None:
        self._earlier.begin(stanza)
        opens: Stanza | None = stanza
        for is_bare, run in _runs(stanza):
            for lines in self._earlier.parted(run) if is_bare else [run]:
                self.choices.append(self._branches(lines, opens, is_bare=is_bare))
                self._earlier.add(lines)
                self._held = _last_chord(lines, self._held)
                opens = None

    def _branches(self, lines: list[SheetLine], opens: Stanza | None, *, is_bare: bool) -> list[Branch]:
        branches = [Branch(_scripted(lines, self._held), 0, opens)]
        if is_bare:
            for borrowed in self._earlier.borrowed(lines):
                branches.append(Branch(_scripted(borrowed, UNKNOWN), _BORROWING, opens, is_guess=True))
        return [*branches, Branch((), _LEAVING_OUT + _LEAVING_OUT_A_LINE * len(lines))]

    def _add_repeats(self, earlier: Sequence[Stanza]) -> None:
        """A chorus is often written once, with no sign of where it comes again."""
        whole = [each for each in dict.fromkeys(earlier) if any(line.words and line.chords for line in each.lines)]
        tried = [each for each in whole if is_chorus(each.name)][:1]
        choruses = [each for each in self.stanzas if is_chorus(each.name)]
        if not choruses:
            tried = [each for each in whole if not each.name and len(each.lines) <= _LONGEST_CHORUS]
        if tried and len(earlier) <= _MOST_STANZAS_TRIED:
            cost = _CHORUS_AGAIN if len(choruses) == 1 else _ANY_STANZA_AGAIN
            again = [Branch(_scripted(each.lines, self._held), cost, each) for each in tried[:_MOST_TRIED_AGAIN]]
            self.choices.append([Branch(()), *again])
