"""A sheet as a row of choices, each among some ways that the record may go. A way is a row of pieces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby

from chordtui.analysis.words.stanzas import Models, SheetLine, Stanza, possible_opening, stanzas_of
from chordtui.errors import ChordtuiError
from chordtui.formats.sheet.wording.headings import is_chorus
from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.songs.song import Song

# So many lines in a row without chords may have had theirs left out, where fewer just hold the last chord.
_FEWEST_BARE_LINES = 4
# What each way costs, in log odds, beside the sheet as it is written.
_BORROWING = 1.0
_UNKNOWN_CHORDS = 2.0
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


class Sounding(Enum):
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
class ScriptPiece:
    """UNKNOWN stands for any chord. `size` counts letters or, where bar lines tell them, beats."""

    kind: Sounding
    chord: Chord = UNKNOWN
    size: float = 0
    # The columns of the line's words that are sung.
    columns: range = range(0)
    # Whether the sheet shows a chord here, so that it cannot be passed over lightly.
    is_change: bool = False


@dataclass(frozen=True)
class ScriptLine:
    words: str
    pieces: tuple[ScriptPiece, ...]

    @property
    def has_chords(self) -> bool:
        return any(piece.is_change for piece in self.pieces)


@dataclass(frozen=True)
class Way:
    lines: tuple[ScriptLine, ...]
    cost: float = 0.0
    # The stanza that begins with it, if one does.
    opens: Stanza | None = None
    is_guess: bool = False


def _sung(line: SheetLine, columns: range, chord: Chord, *, is_change: bool) -> ScriptPiece:
    letters = len(line.words[columns.start : columns.stop].strip())
    return ScriptPiece(Sounding.SUNG if letters else Sounding.PLAYED, chord, letters, columns, is_change)


def _pieces(line: SheetLine, held: Chord) -> Iterator[ScriptPiece]:
    chords = [each.chord for each in line.chords]
    if not line.words:
        for chord, same in groupby(line.chords, lambda each: each.chord):
            beats = sum(each.beats for each in same) if line.barred else 0
            yield ScriptPiece(Sounding.PLAYED, chord, beats, is_change=True)
    else:
        columns = [*(each.column for each in line.chords), len(line.words)]
        if line.words[: columns[0]].strip():
            yield _sung(line, range(columns[0]), held, is_change=False)
        else:
            yield ScriptPiece(Sounding.PAUSE, chords[0])
        for chord, start, stop in zip(chords, columns, columns[1:], strict=False):
            yield _sung(line, range(start, stop), chord, is_change=True)
        yield ScriptPiece(Sounding.PAUSE, (held, *chords)[-1])
    yield ScriptPiece(Sounding.GAP)


def _scripted(lines: Sequence[SheetLine], held: Chord) -> tuple[ScriptLine, ...]:
    scripted = []
    for line in lines:
        scripted.append(ScriptLine(line.words, tuple(_pieces(line, held))))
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
    """Exactly one way of each of `choices` is taken. The first is the sheet as it is written."""

    def __init__(self, sheet: Song) -> None:
        self.sheet = sheet
        self.stanzas = stanzas_of(sheet)
        if sum(len(line.chords) + 1 for each in self.stanzas for line in each.lines) > _MOST_CHORDS_AND_LINES:
            raise ChordtuiError("the sheet is too long to be one song's: give just the song that is on the record")
        first = next(written.chord for written in sheet.chords if written.chord)
        self.choices = [[Way((ScriptLine("", (ScriptPiece(Sounding.GAP), ScriptPiece(Sounding.OPENING, first))),))]]
        self._models = Models()
        self._held = UNKNOWN
        if opening := possible_opening(sheet):
            self.choices.append([Way(()), Way(_scripted(opening, UNKNOWN), _UNKNOWN_CHORDS, self.stanzas[0])])
        for index, stanza in enumerate(self.stanzas):
            self._add_stanza(stanza)
            self._add_repeats(self.stanzas[: index + 1])
        self._add_repeats(self.stanzas)

    def _add_stanza(self, stanza: Stanza) -> None:
        self._models.begin(stanza)
        opens: Stanza | None = stanza
        for is_bare, run in _runs(stanza):
            for lines in self._models.parted(run) if is_bare else [run]:
                self.choices.append(self._ways(lines, opens, is_bare=is_bare))
                self._models.add(lines)
                self._held = _last_chord(lines, self._held)
                opens = None

    def _ways(self, lines: list[SheetLine], opens: Stanza | None, *, is_bare: bool) -> list[Way]:
        ways = [Way(_scripted(lines, self._held), 0, opens)]
        if is_bare:
            ways.append(Way(_scripted(lines, UNKNOWN), _UNKNOWN_CHORDS, opens))
            for borrowed in self._models.borrowed(lines):
                ways.append(Way(_scripted(borrowed, UNKNOWN), _BORROWING, opens, is_guess=True))
        return [*ways, Way((), _LEAVING_OUT + _LEAVING_OUT_A_LINE * len(lines))]

    def _add_repeats(self, earlier: Sequence[Stanza]) -> None:
        """A chorus is often written once, with no sign of where it comes again."""
        whole = [each for each in dict.fromkeys(earlier) if any(line.words and line.chords for line in each.lines)]
        tried = [each for each in whole if is_chorus(each.name)][:1]
        cost = _CHORUS_AGAIN
        if [is_chorus(each.name) for each in self.stanzas].count(True) != 1:
            cost = _ANY_STANZA_AGAIN
        if not any(is_chorus(each.name) for each in self.stanzas):
            tried = [each for each in whole if not each.name and len(each.lines) <= _LONGEST_CHORUS]
        if tried and len(earlier) <= _MOST_STANZAS_TRIED:
            again = [Way(_scripted(each.lines, self._held), cost, each) for each in tried[:_MOST_TRIED_AGAIN]]
            self.choices.append([Way(()), *again])
