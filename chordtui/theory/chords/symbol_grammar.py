"""Reads a chord name as musicians write it: a root, a body such as m7, modifiers such as ♭5, and a bass."""

import re

from chordtui.theory.chords.chord import QUALITIES, Chord, semitones
from chordtui.theory.chords.harte import DEGREE
from chordtui.theory.pitch import pitch_class

_LOOKALIKES = str.maketrans("△∆^Ø⌀º˚−–—⁰¹²³⁴⁵⁶⁷⁹＃", "ΔΔΔøø°°---012345679#", "♮ :")
_NAME = re.compile(
    rf"""(?P<root> [A-G] (?: \#\#? | bb? )? )
         (?P<suffix> .*? )
         (?: / (?P<bass> [A-G][#b]? | [a-g][#b]? | {DEGREE} ) )?""",
    re.VERBOSE | re.DOTALL,
)
# The Real Book writes these in capitals.
_WORDS = re.compile("sus|add|omit|alt|dim|aug|dom", re.IGNORECASE)
# Other ways to write a suffix, and ours. They are applied in order.
_RESPELLINGS = tuple(
    (re.compile(theirs), ours)
    for theirs, ours in (
        (r"MAJ|MA|Ma(?=\d|$)", "maj"),
        (r"MIN|MI|Mi(?!n)", "min"),
        (r"^dom(?=\d)", ""),
        (r"^dom$", "7"),
        (r"^07", "dim7"),  # a zero for the small circle
        (r"^h(?=[79])", "ø"),
        (r"(?<=\d)(?:st|nd|rd|th)", ""),  # no3rd
        (r"([79])M(?![a-z\d])", r"M\1"),  # Brazilian charts write C7M and Cm7M
        (r"6/9", "69"),
        (r"^(.*)7/(9|11|13)(?![-+])", r"\1\2"),  # A7/13 is A13
        (r"^(?:7/4|4/?7|7\(4\)|sus7)", "7sus4"),
        (r"^s(?=[24]$)", "sus"),
        (r"^67$", "7add6"),
        (r"^phryg$", "sus4b9"),
        (r"add\((\d\d?)\)", r"add\1"),
        (r"^(m?)(5[-+])$", r"\1(\2)"),  # Brazilian again: C5+ and Cm5-
        (r"(?<=[/(,])(5|9|11|13)([-+b#])(?!\d)", r"\2\1"),  # 7/9- is 7(-9)
        (r"(?<=[m(])[+#]7", "maj7"),  # the raised seventh of Cm+7
        (r"^m([24])$", r"madd\1"),
    )
)
_BODY = re.compile(
    r"""(?P<triad> [Mm]in(?:or)? | mi | m(?!a[j\d]|a$) | -   # minor, but not the m of maj or ma7
                 | dim | ° | o(?!mit) | ø | hdim
                 | aug | \+ )?
        (?P<major> [Mm]aj(?:or)? | ma(?!dd) | M | Δ | j )?   # makes the seventh a major one
        (?P<size> 69 | 13 | 11 | [245679] )?""",
    re.VERBOSE,
)
_MODIFIER = re.compile(
    rf"""[(),]+ | /(?=[^/])                                   # these only part the modifiers
       | (?P<sus> sus[24]? )
       | add (?P<add> {DEGREE} )
       | (?: no | omit ) (?P<omit> {DEGREE} )
       | (?P<alt> alt )
       | (?: [Mm]aj | M | Δ ) (?P<major> [79]? )              # as in m(maj7)
       | (?P<sign> [b#+-]? ) (?P<number> 13 | 11 | [245679] )
       | (?P<aug> aug | \+ )""",
    re.VERBOSE,
)
# After a number, these follow a slash as notes of the chord. Any other degree there is the bass, as in C7/3.
_SLASHED_TENSIONS = {"4", "b5", "#5", "b9", "9", "#9", "11", "#11", "b13", "13"}
_DIMINISHED = ("dim", "°", "o")
_HALF_DIMINISHED = ("ø", "hdim")
_AUGMENTED = ("aug", "+")
_ABOVE_THE_SEVENTH = {"7": (), "9": ("9",), "11": ("9", "11"), "13": ("9", "11", "13")}
_SIGNS = {"+": "#", "-": "b"}
# The degree that a note of a polychord's upper triad has, by its semitones above the lower root.
_UPPER_DEGREES = ("1", "b9", "9", "#9", "3", "11", "#11", "5", "b13", "13", "b7", "7")


def _triad_name(triad: str) -> str:
    if triad in _DIMINISHED or triad in _HALF_DIMINISHED:
        return "dim"
    if triad in _AUGMENTED:
        return "aug"
    return "m" if triad else ""


def _seventh(triad: str, major: str) -> str:
    if major:
        return "7"
    return "bb7" if triad in _DIMINISHED else "b7"


def _body_degrees(triad: str, major: str, size: str) -> set[str] | None:
    degrees = set(QUALITIES[_triad_name(triad)])
    if not size and (major == "Δ" or triad in _HALF_DIMINISHED):
        size = "7"
    if size in _ABOVE_THE_SEVENTH:
        return degrees | {_seventh(triad, major), *_ABOVE_THE_SEVENTH[size]}
    if size not in ("2", "4", "5"):
        return degrees | set(size)  # nothing, 6, or 6 and 9
    if triad in _AUGMENTED and size == "5":
        return degrees
    if triad or major:
        return None
    return set(QUALITIES["5" if size == "5" else "sus" + size])


def _modify(degrees: set[str], modifier: re.Match[str]) -> None:
    if modifier["sus"]:
        degrees -= {"3", "b3"}
        degrees.add(modifier["sus"].removeprefix("sus") or "4")
    elif modifier["add"]:
        degrees.add(modifier["add"])
    elif modifier["omit"] in degrees:
        degrees.remove(modifier["omit"])
    elif modifier["omit"]:
        degrees -= {degree for degree in degrees if degree.lstrip("#b") == modifier["omit"]}
    elif modifier["alt"]:
        degrees.discard("5")
        degrees |= {"b7", "#9", "b13"}
    elif modifier["major"] is not None:
        degrees.discard("b7")  # C7maj has one seventh
        degrees |= {"7", modifier["major"] or "7"}
    elif modifier["aug"]:
        degrees.discard("5")
        degrees.add("#5")
    elif modifier["number"]:
        degree = _SIGNS.get(modifier["sign"], modifier["sign"]) + modifier["number"]
        degrees.discard(modifier["number"])
        degrees.add("b7" if degree == "7" else degree)


def suffix_degrees(suffix: str) -> frozenset[str] | None:
    """The degrees that a suffix such as m7b5 stands for, or None if it is no suffix."""
    suffix = _WORDS.sub(lambda word: word[0].lower(), suffix)
    for theirs, ours in _RESPELLINGS:
        suffix = theirs.sub(ours, suffix)
    body = _BODY.match(suffix)
    assert body  # every part of it is optional
    degrees = _body_degrees(body["triad"] or "", body["major"] or "", body["size"] or "")
    rest = suffix[body.end() :]
    # A digit straight after the size, as in C77, is a slip and not an added note.
    if degrees is None or rest[:1].isdigit() or rest.count("(") != rest.count(")"):
        return None
    while rest:
        modifier = _MODIFIER.match(rest)
        if not modifier:
            return None
        _modify(degrees, modifier)
        rest = rest[modifier.end() :]
    return frozenset(degrees)


def parse_symbol(text: str) -> Chord | None:
    """Read a chord's name, or return None if it is none."""
    name = _NAME.fullmatch(text.translate(_LOOKALIKES))
    if not name:
        return None
    root = pitch_class(name["root"])
    suffix = name["suffix"]
    bass = name["bass"] or "1"
    has_number = any(character.isdigit() for character in suffix)
    six_nine = suffix.endswith("6") and bass == "9"
    # With a colon the name is nearly a Harte label, in which a slash gives the bass.
    if six_nine or (bass in _SLASHED_TENSIONS and has_number and ":" not in text):
        suffix += "/" + bass
        bass = "1"
    degrees = suffix_degrees(suffix)
    if degrees is None:
        return None
    interval = semitones(bass) if bass[-1].isdigit() else pitch_class(bass) - root
    return Chord(root, degrees, interval % 12)


def polychord(upper: Chord, lower: Chord) -> Chord:
    """Make one chord of two that are stacked, on the root of the lower."""
    added = {_UPPER_DEGREES[(note - lower.root) % 12] for note in upper.pitch_classes - lower.pitch_classes}
    return Chord(lower.root, lower.degrees | added)
