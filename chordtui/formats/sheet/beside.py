"""Songbooks that put each line's chords after its words, as Polish ones do: "the way home     C a F G"."""

import re
from collections.abc import Callable
from itertools import takewhile

from chordtui.formats.sheet.chord_lines import is_doubtful, is_unmistakable
from chordtui.formats.sheet.tokens import Is, Token, scan
from chordtui.formats.sheet.wording.languages import words_for
from chordtui.formats.sheet.wording.names import Naming

_SHORT_NAME = r"[A-Ha-h](?:is|#)?7?"
# Ways to write the end of a line, and the plain ones. A capital inside CaFG shows that it is no word.
_RESPELLINGS = (
    (
        re.compile(rf"(?<=  )(?=\S+[A-H])(?:{_SHORT_NAME}){{2,8}}$"),
        lambda run: " ".join(re.findall(_SHORT_NAME, run[0])),
    ),
    (re.compile(rf"(?<=[ /|]){words_for('bis')}$", re.IGNORECASE), lambda _: "x2"),
    (re.compile(r"^([^|]*)\|+([^|]*)$"), lambda halves: f"{halves[1]}  {halves[2]}"),  # one stroke makes no bars
)
_SET_APART = re.compile(r"  [/(]? ?$")
_SUNG_WORD = re.compile(r"[^\W\d]{2}")
# One such line alone may be a sentence about the song.
_FEWEST_LINES = 2


def _is_sung(token: Token) -> bool:
    """Tell a word from a name. The grammar also accepts such words as "co" and "go", which no songbook means."""
    return token.kind is Is.WORD or (is_doubtful(token) and token.text.endswith(("o", "j")))


def _first_chord(text: str, chords: list[Token], margins: frozenset[int]) -> Token | None:
    """Find where the words end: at a gap, at the other lines' margin, or before what can only be chords."""
    for chord in chords:
        if chord.column in margins or _SET_APART.search(text[: chord.column][-4:]):
            return chord
        if is_unmistakable(chord):
            break
    return chords[0] if len({chord.text.lower() for chord in chords}) > 1 else None


def chords_beside(text: str, naming: Naming, margins: frozenset[int] = frozenset()) -> tuple[list[Token], str] | None:
    """Part a line into the chords at its end and the words before them, or return None if it lacks either."""
    for theirs, ours in _RESPELLINGS:
        text = theirs.sub(ours, text)
    if "--" in text or any(map(_is_sung, scan(text.rpartition(" ")[2], naming))):
        return None  # tab, and most lines of words, are told without reading them whole
    tokens = scan(text, naming)
    trailing = list(takewhile(lambda token: not _is_sung(token), reversed(tokens)))[::-1]
    first = _first_chord(text, [token for token in trailing if token.kind is Is.CHORD], margins)
    if not first or "|" in text[: first.column].rstrip("| "):
        return None
    before = tokens[: tokens.index(first)]
    words = [token for token in before if token.kind is Is.WORD and _SUNG_WORD.search(token.text)]
    if len(words) <= sum(map(is_unmistakable, before)):
        return None
    return tokens[len(before) :], text[: first.column].rstrip(" /|(")


def chord_margins(lines: list[str], has_own_chords: Callable[[str], bool]) -> frozenset[int]:
    """Return the columns at which chords follow words, if more lines have them there than anywhere else."""
    parted = (chords_beside(line, Naming("German")) for line in lines if "[" not in line)
    columns = [found[0][0].column for found in parted if found]
    is_usual = len(columns) >= _FEWEST_LINES and len(columns) > sum(map(has_own_chords, lines))
    return frozenset(columns if is_usual else ())


def with_chords_above(lines: list[str], margins: frozenset[int]) -> list[str]:
    """Lay the lines out as most sheets are, so that the same rules can tell how the chords are named."""
    laid_out = []
    for line in lines:
        found = chords_beside(line, Naming("German"), margins)
        laid_out += ["  ".join(token.text for token in found[0]), found[1]] if found else [line]
    return laid_out
