"""The ways in which a sheet may name its chords: English, German and Do-Re-Mi."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.pitch import plain
from chordtui.theory.songs.song import usual_name

_GERMAN_NOTE = re.compile(
    r"""(?P<letter> [A-Ha-h] )
        (?P<sign> (?i: is | es | (?<=[AE]) s (?!us) ) | [#b] )?   # Fis, DES, As; but Asus is A sus
        (?P<suffix> .* )""",
    re.VERBOSE,
)
_GERMAN_SIGNS = {"is": "#", "es": "b", "s": "b", "#": "#", "b": "b", "": ""}
_SYLLABLES = {"do": "C", "re": "D", "mi": "E", "fa": "F", "sol": "G", "la": "A", "si": "B"}
_SOLFEGE_NOTE = re.compile(rf"(?P<syllable>{'|'.join(_SYLLABLES)})(?P<suffix>.*)", re.IGNORECASE | re.ASCII)
_ACCENTS = str.maketrans("óéáÓÉÁ", "oeaOEA")
# After a bare triad, as in C/9, a sheet means a note of the chord where a label would mean the bass.
_SLASHED_NUMBER = re.compile(r"(?P<triad>[A-G][#b]?m?)/(?P<number>2|4|6|7|9)")
# So it does where the number joins another, as in Asus4/7, G7/6 and C9/6.
_SLASHED_PAIRS = (
    (re.compile(r"(?:sus)?([24])/7$"), r"7sus\1"),
    (re.compile(r"add9/7$|(?<=[A-G#bm])9/7$"), "9"),
    (re.compile(r"(?<=[A-G#bm])6/7$"), "7add6"),
    (re.compile(r"(7M?)/6$"), r"\1add6"),
    (re.compile(r"(?<=[A-G#bm])9/6$"), "6/9"),
)
# A major seventh in Italian and Brazilian sheets. In 7+5 and 7+9 the sign belongs to the next number.
_SEVEN_PLUS = re.compile(r"7\+(?!\d)")
_NINE_MINUS = re.compile(r"(?<=[A-G#bm])(9|13)-$")
# Other countries' ways with the root and the bass, and ours.
_RESPELLINGS = (
    (re.compile(r"^([#b])([A-G])"), r"\2\1"),  # Chinese: #Cm and bB
    (re.compile(r"/([#b])([A-G])$"), r"/\2\1"),
    (re.compile(r"^([A-H])(m7?|7)#(?=/|$)"), r"\1#\2"),  # Russian: Fm#
    (re.compile(r"^([CFG])m#7"), r"\1#m7"),  # but Am#7 has a raised seventh, as A#m7 is so rare
    (re.compile(r"(?<=.)\(?on([A-G][#b]?)\)?$"), r"/\1"),  # Japanese: GonB and C(onE)
)
_MINOR_BY_DASH = re.compile(r"[A-G][#b]?[-–—]")


class Name(NamedTuple):
    """A chord, with the name that it is shown by."""

    chord: Chord
    text: str


@dataclass(frozen=True)
class Naming:
    """How one sheet names its chords."""

    system: Literal["English", "German", "Do-Re-Mi"] = "English"
    # German: B is B flat, unless the sheet writes Bb for that.
    b_is_flat: bool = False
    # B is read as B natural, though the sheet gives cause to doubt it.
    b_may_be_flat: bool = False
    # Do-Re-Mi: "sol" is a chord and not a word.
    small_letters: bool = False
    # In a sheet that writes Am, the dash of "C- G-" only leads to the next chord.
    dash_is_minor: bool = True
    # In Brazilian and Italian sheets, D7+ is a major seventh and D9- has a flat ninth.
    signs_follow: bool = False

    @property
    def notice(self) -> str:
        """What a user is told of it."""
        return f"read the names as {self.system}" + (", with B as B♭" if self.b_is_flat else "")


def _from_german(word: str, naming: Naming, is_bass: bool) -> str | None:
    note = _GERMAN_NOTE.fullmatch(word)
    if not note:
        return None
    root = note["letter"].upper() + _GERMAN_SIGNS[(note["sign"] or "").lower()]
    if root == "B" and naming.b_is_flat:
        root = "Bb"
    suffix = re.sub("(?i)^-?moll?", "m", re.sub("(?i)^-?dur", "", note["suffix"]))
    is_minor = note["letter"].islower() and not is_bass
    if is_minor and not re.match("m(?!aj)|dim", suffix):
        suffix = "m" + suffix
    return root.replace("H", "B") + suffix


def _from_solfege(word: str, naming: Naming, is_bass: bool) -> str | None:
    note = _SOLFEGE_NOTE.fullmatch(word.translate(_ACCENTS))
    if not note or (word[0].islower() and not naming.small_letters and not is_bass):
        return None
    suffix = re.sub("^([#b]?)-", r"\1m", note["suffix"])
    return _SYLLABLES[note["syllable"].lower()] + _SEVEN_PLUS.sub("maj7", suffix)


def _in_english(word: str, naming: Naming) -> str | None:
    if naming.system == "English":
        return word
    translate = _from_german if naming.system == "German" else _from_solfege
    upper, slash, bass = word.partition("/")
    root = translate(upper, naming, is_bass=False)
    if root is None:
        return None
    return root + slash + (translate(bass, naming, is_bass=True) or bass)


def _without_slashed_number(name: str) -> str:
    if slashed := _SLASHED_NUMBER.fullmatch(name):
        return slashed["triad"] + slashed["number"].replace("9", "add9")
    if ":" not in name:  # in a Harte label the number is the bass
        for theirs, ours in _SLASHED_PAIRS:
            name = theirs.sub(ours, name)
    return name


@lru_cache(maxsize=8192)
def read_name(word: str, naming: Naming) -> Name | None:
    """The chord, with its name in English letters and otherwise as the sheet spells it."""
    word = plain(word)
    chord = parse_chord(word)
    if chord is not None and not chord:
        return Name(chord, usual_name(chord))
    for theirs, ours in _RESPELLINGS:
        word = theirs.sub(ours, word)
    english = _in_english(word, naming)
    if english is None or (_MINOR_BY_DASH.fullmatch(english) and not naming.dash_is_minor):
        return None
    if naming.signs_follow:
        english = _NINE_MINUS.sub(r"7(b\1)", _SEVEN_PLUS.sub("7M", english))
    english = _without_slashed_number(english)
    chord = parse_chord(english)
    if chord is None:
        return None
    if any(sign in english for sign in ":| "):  # a Harte label, a polychord or "A minor"
        return Name(chord, usual_name(chord))
    english = re.sub(r"(?<=^[A-G])o$", "dim", english)  # once saved, "Do" would look like Do-Re-Mi
    return Name(chord, re.sub(r"/[a-g][#b]?$", lambda bass: bass[0].title(), english))


def guess_about(word: str, naming: Naming) -> str:
    """What to tell of a name that could also mean another chord."""
    if naming.b_may_be_flat and re.match(r"B(?![#b♯♭])", word):
        return "read B as B natural: write Bb if the sheet means the German B"
    if naming.b_is_flat and re.match(r"[Bb](?![#b♯♭])", word):
        return naming.notice
    if _SEVEN_PLUS.search(word) and naming.system != "Do-Re-Mi":
        return "read 7+ as a major seventh" if naming.signs_follow else "read 7+ as a raised fifth, not as maj7"
    if re.search(r"(?<![(/])(?:9|13)-$", word):
        return "read a minus after a number as a flat" if naming.signs_follow else "skipped a minus after a number"
    return "guessed whether the # of m#7 is the root's or the seventh's" if "m#7" in word else ""
