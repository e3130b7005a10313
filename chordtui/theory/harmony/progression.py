"""A progression in Roman numerals, such as ii V I, and its chords in any key."""

import re
from dataclasses import dataclass

from chordtui.errors import ChordtuiError, quoted
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import alteration, plain

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII")
_NUMERAL = re.compile(r"(?P<sign>[b#]?)(?P<roman>VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)(?P<suffix>(?![IViv]).*)")
_BETWEEN = re.compile(r"[\s,]+|[-–](?=[b#]?[IViv])")
# After a small numeral, these say all there is to say of the third.
_NAMES_ITS_THIRD = re.compile(r"m(?!aj)|dim|[°oø-]")
_FOURTH = 5


@dataclass(frozen=True)
class Progression:
    """Numerals as they were typed, with their chords on C. It is in minor if its tonic is a minor chord."""

    numerals: tuple[str, ...]
    chords: tuple[Chord, ...]
    minor: bool

    @property
    def keys(self) -> list[Key]:
        """All twelve, round the circle of fourths from C."""
        return [Key(_FOURTH * step % 12, self.minor) for step in range(12)]

    def chords_in(self, key: Key) -> tuple[Chord, ...]:
        """Return its chords in a key."""
        return tuple(chord.transposed(key.tonic) for chord in self.chords)


def _chord(word: str, *, minor: bool) -> Chord:
    numeral = _NUMERAL.fullmatch(word)
    chord = None
    if numeral and "/" not in word.removesuffix("6/9"):
        sign, roman, suffix = numeral.groups()
        third = "m" if roman.islower() and not _NAMES_ITS_THIRD.match(suffix) else ""
        chord = parse_chord(f"C{third}({suffix})" if suffix.startswith(("b", "#")) else f"C{third}{suffix}")
    if not chord:
        raise ChordtuiError(f"{quoted(word)} is not a numeral: write them as in ii7 V7 Imaj7, or i bVII iv")
    # An accidental counts from the major scale, and a diminished vii stands on the leading tone.
    is_natural_minor = minor and not sign and (roman, chord.triad) != ("vii", "dim")
    scale = Key(0, is_natural_minor).scale
    return chord.transposed(scale[_ROMAN.index(roman.upper())] + alteration(sign))


def parse_progression(text: str) -> Progression | None:
    """Read numerals. It returns None for a text that does not begin with one, such as the names of chords."""
    words = tuple(filter(None, _BETWEEN.split(plain(text))))
    numerals = [_NUMERAL.fullmatch(word) for word in words]
    if not numerals or not numerals[0]:
        return None
    minor = any(numeral and not numeral["sign"] and numeral["roman"] == "i" for numeral in numerals)
    return Progression(words, tuple(_chord(word, minor=minor) for word in words), minor)
