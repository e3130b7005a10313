"""Chord names as musicians write them: Am7, B♭, D/F♯."""

import re
from functools import lru_cache

from chordtui.theory.chord import (
    NO_CHORD,
    QUALITIES,
    UNKNOWN,
    Chord,
    Degrees,
    ascending,
    degree_number,
    semitones,
)
from chordtui.theory.harte import DEGREE, bass_degree, parse_harte
from chordtui.theory.key import Key
from chordtui.theory.pitch import COMMON_NAMES, SHARP_NAMES, engrave, name_above, pitch_class, plain

_LONGEST_NAME = 120
_NO_CHORD_NAMES = {"n", "nc", "n.c.", "n.c", "n/c", "none", "no chord", "silence", "rest"}
_LOOKALIKES = str.maketrans("△∆^Ø⌀º˚−–—⁰¹²³⁴⁵⁶⁷⁹＃", "ΔΔΔøø°°---012345679#", "♮ :")
_NAME = re.compile(r"([A-G](?:##?|bb?)?)(.*?)(?:/([A-G][#b]?|" + DEGREE + "))?", re.DOTALL)
_BODY = re.compile(
    r"(?P<triad>[Mm]in(?:or)?|MIN|mi|m(?!a[j\d]|a$)|-|[Dd]im|°|o(?!mit)|[Aa]ug|\+|ø|hdim)?"
    r"(?P<major>[Mm]aj(?:or)?|MAJ|ma(?!dd)|M|Δ|j)?(?P<size>69|13|11|[245679])?"
)
_MODIFIER = re.compile(
    rf"[(),]+|(?P<sus>sus[24]?)|add(?P<add>{DEGREE})|(?:no|omit)(?P<omit>{DEGREE})|(?P<alt>alt)"
    r"|(?:[Mm]aj|M|Δ)(?P<major>[79]?)|(?P<sign>[b#+-]?)(?P<number>13|11|[245679])|(?P<aug>aug|\+)"
)
_STACK = {"7": (), "9": ("9",), "11": ("9", "11"), "13": ("9", "11", "13")}
_TENSIONS = {"b9", "9", "#9", "11", "#11", "b13", "13"}


def _body_degrees(triad: str, major: str, size: str) -> set[str] | None:
    triad = triad.lower()
    name = "dim" if triad in ("dim", "°", "o", "ø", "hdim") else "aug" if triad in ("aug", "+") else "m"
    degrees = set(QUALITIES[name if triad else ""])
    if not size and (major == "Δ" or triad in ("ø", "hdim")):
        size = "7"
    if size in _STACK:
        seventh = "7" if major else "bb7" if triad in ("dim", "°", "o") else "b7"
        return degrees | {seventh, *_STACK[size]}
    if size in ("2", "4", "5"):
        if triad or major:
            return degrees if name == "aug" and size == "5" else None
        return set(QUALITIES["5" if size == "5" else "sus" + size])
    return degrees | set(size)


def _modify(degrees: set[str], match: re.Match[str]) -> None:
    if match["sus"]:
        degrees -= {"3", "b3"}
        degrees.add(match["sus"][3:] or "4")
    elif match["add"]:
        degrees.add(match["add"])
    elif omit := match["omit"]:
        degrees -= {omit} if omit in degrees else {d for d in degrees if d.lstrip("#b") == omit}
    elif match["alt"]:
        degrees.discard("5")
        degrees |= {"b7", "#9", "b13"}
    elif match["major"] is not None:
        degrees |= {"7", match["major"] or "7"}
    elif match["number"] or match["aug"]:
        number = match["number"] or "5"
        sign = "#" if match["aug"] else {"+": "#", "-": "b"}.get(match["sign"], match["sign"])
        degrees.discard(number)
        degrees.add("b7" if sign + number == "7" else sign + number)


def _parse_symbol(text: str) -> Chord | None:
    # C7M and C7/9 are how Brazilian charts write Cmaj7 and C9.
    text = re.sub(r"7M(?![a-z])", "M7", text.translate(_LOOKALIKES)).replace("6/9", "69").replace("7/9", "9")
    name = _NAME.fullmatch(text)
    body = name and _BODY.match(name[2])
    if not name or not body:
        return None
    degrees = _body_degrees(body["triad"] or "", body["major"] or "", body["size"] or "")
    rest = name[2][body.end() :]
    # A digit straight after the size, as in C77, is a slip and not an added note.
    if degrees is None or rest[:1].isdigit() or rest.count("(") != rest.count(")"):
        return None
    while rest:
        if not (match := _MODIFIER.match(rest)):
            return None
        _modify(degrees, match)
        rest = rest[match.end() :]
    root, bass = pitch_class(name[1]), name[3] or "1"
    interval = pitch_class(bass) - root if bass[0].isupper() else semitones(bass)
    return Chord(root, frozenset(degrees), interval % 12)


def _stacked(upper: Chord, lower: Chord) -> Chord:
    tensions = {
        1: "b9",
        2: "9",
        3: "#9",
        4: "3",
        5: "11",
        6: "#11",
        7: "5",
        8: "b13",
        9: "13",
        10: "b7",
        11: "7",
    }
    added = {tensions.get((note - lower.root) % 12, "1") for note in upper.pitch_classes - lower.pitch_classes}
    return Chord(lower.root, lower.degrees | added)


@lru_cache(maxsize=4096)
def parse_chord(text: str) -> Chord | None:
    """A Harte label or a musician's symbol; None if it is neither."""
    text = plain(text.strip())
    if len(text) > _LONGEST_NAME:
        return None
    if text.lower() in _NO_CHORD_NAMES:
        return NO_CHORD
    if text == "?":
        return UNKNOWN
    if text.count("|") == 1:
        upper, lower = map(_parse_symbol, text.split("|"))
        return _stacked(upper, lower) if upper and lower else None
    chord = parse_harte(text)
    return _parse_symbol(text) if chord is None else chord


@lru_cache(maxsize=1024)
def suffix(degrees: Degrees) -> str:
    """What follows the root: m7♭5, or the nearest common name with its differences in brackets."""
    name = min(QUALITIES, key=lambda name: 3 * len(QUALITIES[name] - degrees) + 2 * len(degrees - QUALITIES[name]))
    base = QUALITIES[name]
    changes = [f"no{degree}" for degree in ascending(base - degrees)]
    for degree in ascending(degrees - base):
        replaces = degree[0] in "#b" and degree.lstrip("#b") in degrees
        bare = degree in _TENSIONS and not replaces and base & {"7", "b7"}
        changes.append(degree if bare else f"add{degree}")
    return engrave(f"{name}({','.join(changes)})" if changes else name)


def _readable(name: str) -> str:
    awkward = len(name) > 2 or name in ("Cb", "Fb", "E#", "B#")
    return COMMON_NAMES[pitch_class(name)] if awkward else name


def root_name(chord: Chord, key: Key | None = None) -> str:
    """The root, in ASCII, spelled to suit the key."""
    if key and (chord.root - key.tonic) % 12 in key.scale:
        return _readable(key.spell(chord.root))
    if chord.triad == "dim" or (chord.triad == "m" and chord.root in (1, 6, 8)):
        return SHARP_NAMES[chord.root] if chord.root != 10 or (key and key.sharps > 0) else "Bb"
    if key and key.spell(chord.root) in ("D#", "G#", "A#") and key.sharps < 3:
        return COMMON_NAMES[chord.root]
    return _readable(key.spell(chord.root)) if key else "Db" if chord.root == 1 else COMMON_NAMES[chord.root]


def degree_name(chord: Chord, degree: str, key: Key | None = None) -> str:
    return _readable(name_above(root_name(chord, key), degree_number(degree) - 1, semitones(degree)))


def note_names(chord: Chord, key: Key | None = None) -> list[str]:
    return [engrave(degree_name(chord, degree, key)) for degree in ascending(chord.degrees)]


def _upper_triad(chord: Chord) -> Chord | None:
    """The top of a polychord: a major triad that shares no note with the triad below it."""
    above = chord.pitch_classes - chord.family.pitch_classes
    if chord.bass or len(above) != 3 or chord.degrees in QUALITIES.values():
        return None
    triads = (Chord.of(root) for root in above)
    return next((t for t in triads if t.pitch_classes == above and _stacked(t, chord.family) == chord), None)


@lru_cache(maxsize=4096)
def symbol(chord: Chord, key: Key | None = None, stacked: bool = True) -> str:
    """`stacked` allows a polychord to be written as two triads, D|C."""
    if not chord:
        return "N.C." if chord == NO_CHORD else "?"
    if stacked and (upper := _upper_triad(chord)):
        return f"{symbol(upper, key)}|{symbol(chord.family, key)}"
    name = engrave(root_name(chord, key)) + suffix(chord.degrees)
    return f"{name}/{engrave(degree_name(chord, bass_degree(chord), key))}" if chord.bass else name
