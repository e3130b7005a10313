"""Which instrument a sheet's tab is for, and how its strings are tuned."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from chordtui.formats.sheet.settings import is_hedged
from chordtui.formats.sheet.tab.staves import TabStaff
from chordtui.formats.sheet.tab.strings import SYLLABLES
from chordtui.formats.sheet.wording.tuning import read_tuning
from chordtui.theory.pitch import pitch_class
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS
from chordtui.theory.shapes.tunings import Tuning, letters_of, open_strings, strings_named
from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.songs.song import Song

# The word for each instrument's tuning. Of those with as many strings, the last is taken unless a sheet names another.
_NAMED_BY = {
    "guitar": "guitar",
    "guitar-7": "guitar",
    "baritone-ukulele": "baritone",
    "ukulele": "uk[eu]",
    "mandolin": "mandolin",
    "bass": r"bass\b(?! (?:note|string|run))",
    "bass-5": r"bass\b(?! (?:note|string|run))",
    "banjo": "banjo",
}
# The words that lower an instrument's first string, and by how many semitones.
_FIRST_STRING_DOWN = {"ukulele": (r"\blow[ -]?g\b", 12), "bass": (r"\bdrop(?:ped)?[ -]?[a-d][#b]?\b", 2)}
_SIX = len(GUITAR.strings)
_THICK_FOUR = ("G", "D", "A", "E")
_ABOUT_TUNING = re.compile(r"\btun(?:e|ing)|\b(?:drop(?:ped)?|low) d\b|\b[1-6](?:th)? string\b", re.IGNORECASE)
# As a classical score has it: 6 = D, (6) en Re, or "3rd string to F#".
_STRING_EQUALS = re.compile(
    r"(?<![\w/])\(?([1-6])\)?(?:st|nd|rd|th|ª)?(?: ?= ?| en | string (?:\w+ ){0,3}to )"
    r"([A-G][#b]?|(?i:do|r[eé]|fa|sol))(?![\w#])"
)
# As Power Tab has it: Gtr I (D A D G B E).
_GUITARS_STRINGS = re.compile(r"\s*Gtr \w+ \(((?:[A-G][#b]? ){5}[A-G][#b]?)\)")
# A banjo's short string begins at this fret, and a tab counts its frets as the others'.
_DRONE_FRET = 5


class TabNeck(NamedTuple):
    """The open strings from a staff's bottom line up, and whether its labels give them."""

    strings: tuple[int, ...]
    is_labelled: bool = False
    # The instrument, where nothing but the number of lines points to it.
    guess: str = ""


def _named(size: int, words: str) -> str:
    sized = (name for name in _NAMED_BY if len(open_strings(name)) == size)
    return next((name for name in sized if re.search(rf"\b{_NAMED_BY[name]}", words, re.IGNORECASE)), "")


def _top_string(labels: Sequence[str], strings: Sequence[int]) -> int | None:
    """The string on the top line of a staff that leaves some out. The lowest may be tuned down."""
    for top in reversed(range(len(labels) - 1, len(strings))):
        lines = ((top - line, pitch_class(label)) for line, label in enumerate(labels))
        if labels and all(strings[string] % 12 == note or (string == 0 and top > 1) for string, note in lines):
            return top
    return None


def _is_part_of_a_guitar(staff: TabStaff, words: str, *, is_among_guitars: bool) -> bool:
    """Rock tabs leave out the strings that they do not need. The thick four are a bass's, unless they have chords."""
    size = len(staff.strings)
    if size >= _SIX or _named(size, staff.caption if is_among_guitars else words):
        return False
    if is_among_guitars:
        return True
    has_chords = 2 * sum(len(stroke.marks) > 1 for stroke in staff.strokes) > len(staff.strokes)
    if size == len(_THICK_FOUR) and staff.labels[:3] in ((), _THICK_FOUR[:3]):
        return has_chords
    return _top_string(staff.labels, GUITAR.strings) is not None


def _stated(lines: Sequence[str]) -> tuple[int, ...]:
    """A guitar's strings, from a table of them or a line that says so much else that it was taken for a remark."""
    sure = [line for line in lines if not is_hedged(line)]
    if listed := next(filter(None, map(_GUITARS_STRINGS.match, sure)), None):
        return strings_named(listed[1].split()) or GUITAR.strings
    tabled = (line for line in sure if "tun" in line.lower() or "string" not in line)
    table = dict(_STRING_EQUALS.findall("\n".join(tabled)))
    if table.keys() - {"1"}:  # 1 = C is a key
        notes = [table.get(number, usual) for number, usual in zip("654321", "EADGBE", strict=True)]
        return strings_named([SYLLABLES.get(note.lower(), note) for note in notes]) or GUITAR.strings
    tunings = (read_tuning(line).strings for line in sure if _ABOUT_TUNING.search(line))
    return next((strings for strings in tunings if len(strings) == _SIX), GUITAR.strings)


def neck_of(staves: Sequence[TabStaff], preamble: Sequence[str]) -> TabNeck:
    """Find the strings that most of a sheet's tab is written for, from its labels or else from the words above it."""
    words = "\n".join(preamble)
    is_among_guitars = any(len(staff.strings) >= _SIX for staff in staves)
    parts = [staff for staff in staves if _is_part_of_a_guitar(staff, words, is_among_guitars=is_among_guitars)]
    strokes: Counter[int] = Counter()
    for staff in staves:
        strokes[_SIX if staff in parts else len(staff.strings)] += len(staff.strokes)
    size = max((len(open_strings(name)) for name in _NAMED_BY), key=strokes.__getitem__)
    labels = Counter(staff.labels for staff in staves if len(staff.labels) == size)
    strings = strings_named(labels.most_common(1)[0][0][::-1]) if labels else ()
    usual = [name for name in _NAMED_BY if len(open_strings(name)) == size][-1]
    named = _named(size, words)
    for name, (wording, steps) in _FIRST_STRING_DOWN.items():
        first, *others = own = open_strings(name)
        if (strings or open_strings(named or usual)) == own and re.search(wording, words, re.IGNORECASE):
            return TabNeck((first - steps, *others), is_labelled=True)
    if strings:
        return TabNeck(strings, is_labelled=True)
    if size == _SIX:
        dropped = any(staff.labels[-3:] == ("D", "A", "D") for staff in parts)
        return TabNeck(open_strings("drop-d") if dropped else _stated(preamble))
    return TabNeck(open_strings(named or usual), guess="" if named else usual.partition("-")[0])


def strings_under(staff: TabStaff, neck: TabNeck) -> list[int]:
    """Return the index of the string for each line from the top, or nothing if it is not known to be for this neck."""
    size = len(staff.strings)
    top = size - 1 if size == len(neck.strings) else None
    if size < len(neck.strings) and not _named(size, staff.caption):
        tops = (_top_string(staff.labels, strings) for strings in (neck.strings, GUITAR.strings[: len(neck.strings)]))
        top = next((each for each in tops if each is not None), None)
    return [] if top is None else [top - line for line in range(size)]


def is_labelled_otherwise(staff: TabStaff, neck: TabNeck) -> bool:
    """Tell whether a whole staff names other strings than the rest of the tab does."""
    classes = [pitch_class(label) for label in reversed(staff.labels)]
    return len(classes) == len(neck.strings) and classes != [string % 12 for string in neck.strings]


def with_tuning(song: Song, neck: TabNeck) -> Song:
    """Give a song its tab's strings. Labels outrank its words, unless they are only the strings' usual names."""
    strings, detune = Tuning.of(neck.strings)
    if detune == song.capo:  # the labels are the notes behind the capo
        detune = 0
    is_usual = not detune and (strings or GUITAR.strings) in map(open_strings, _NAMED_BY)
    if len(song.strings) == len(neck.strings) and (is_usual or not neck.is_labelled):
        return song
    words = song.tuning or ("" if is_usual else letters_of(neck.strings))
    return replace(song, strings=strings or GUITAR.strings, detune=detune or song.detune, tuning=words)


def on_its_string(note: WrittenNote, strings: Sequence[int]) -> WrittenNote:
    """Give its pitch to a note that has only had its fret."""
    is_short = note.string == 0 and note.pitch > _DRONE_FRET and INSTRUMENTS["banjo"].takes(strings)
    fret = note.pitch - _DRONE_FRET if is_short and not note.harmonic_fret else note.pitch
    return replace(note, pitch=strings[note.string or 0] + fret)
