"""How a sheet tells of its tuning: the strings that it asks for, and how far that moves its chords."""

import re

from chordtui.theory.pitch import note_name, pitch_class, plain
from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.shapes.tunings import Tuning, open_strings, semitone_words, strings_named
from chordtui.theory.songs.retuning import TUNED_NOTICE

_NOTE = r"[A-Ga-g][#b]?"
_STANDARD_STRINGS = ("E", "A", "D", "G", "B", "E")
# Semitones from standard tuning. Below these a string is slack, and above them it breaks.
_REACH_OF_A_STRING = range(-5, 4)
# Standard tuning from the top, the open tunings, and the ukulele.
_WELL_KNOWN = ("EBGDAE", "DADGAD", "DADF#AD", "DADFAD", "DGDGBD", "EBEG#BE", "CGCGCE", "EAEAC#E", "GCEA")
# The bass, the baritone ukulele, the ukulele in D and the mandolin. They could as well be four chords.
_OF_FOUR_STRINGS = ("EADG", "DGBE", "ADF#B", "GDAE")
# The tunings that go by a name. An earlier one wins, so the longer names come first.
_NAMED = {
    "double[ -]drop(?:ped)?[ -]?d": "D A D G B D",
    "drop(?:ped)?[ -]?[a-d][#b]?|low d": "D A D G B E",
    "open[ -]?d ?m(?:in(?:or)?)?": "D A D F A D",
    "open[ -]?e ?m(?:in(?:or)?)?": "E B E G B E",
    "open[ -]?g ?m(?:in(?:or)?)?": "D G D G Bb D",
    "open[ -]?a(?: major)?": "E A E A C# E",
    "open[ -]?c(?: major)?": "C G C G C E",
    "open[ -]?d(?: major)?|vestapol": "D A D F# A D",
    "open[ -]?e(?: major)?": "E B E G# B E",
    "open[ -]?g(?: major)?": "D G D G B D",
    "d modal|celtic": "D A D G A D",
}
# The words for each of a guitar's strings, from the thickest.
_STRING_WORDS = (
    "(?:low|bottom)(?:est)? (?:e|string)|6th|sixth|(?<!high )(?<!top )e[ -]string",
    "5th|fifth|a[ -]string",
    "4th|fourth|d[ -]string",
    "3rd|third|g[ -]string",
    "2nd|second|b[ -]string",
    "(?:high|top)(?:est)? (?:e|string)|1st|first",
)
_COUNTS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "1": 1, "2": 2, "3": 3, "4": 4, "5": 5}
_COUNT = "|".join(_COUNTS)
# "Half a step", "2 frets", "three half steps" or "1 1/2 steps". This and the next are written for re.VERBOSE.
_STEPS = rf"""(?: half | 1/2 | ½ | whole | full | a | [12] (?: \ 1/2 | \ ?½ | \.5 )
                | (?:{_COUNT}) (?: \ and\ a\ half | \ half | \ whole | \ full )? )
              [\ -]? (?:a\ )? (?: steps? | tones? | semi-?tones? )"""
TUNING_MENTION = rf"""(?P<value>
      (?: \btun(?:ed?|ing)\b [^.]{{0,40}}? )?
      (?: \bdown\ (?:by\ )?(?:a\ |one\ )?{_STEPS} (?:\ and\ a\ half)? | \b(?<!1/){_STEPS}\ (?:down|lower) )
    | \btuned?\ (?:down|up)\ (?: (?:by\ )?(?:a\ )?{_STEPS} | (?:{_COUNT})\ frets? )
    | \btuned?\ down\ (?:1/2|half)
    | \b(?:standard|(?-i:[A-G][\#b]?)\ standard|open\ {_NOTE}|dadgad|(?-i:[A-G][\#b]))\ tuning\b
    | \bdadgad\b | (?:^\W*|\bin\ ) open\ (?-i:[A-G]m?) (?= \W*$ | \W+capo )
    | \b(?-i:[DE]b|[CD]\#?)\ standard\b | \bdrop(?:ped)?[\ -](?-i:[A-D][\#b]?)(?![\w\#]) )"""
_DOWN = re.compile(r"\b(?:down|lower|flat|tiefer|plus bas|abajo|abaixo|sotto)\b")
# "Up" has so many other uses that it counts only beside the tuning or the interval.
_UP = re.compile(r"(?:^|\btuned? )up\b|(?:step|tone)s? (?:up|higher)\b")
_CAPO_AND_FRET = re.compile(r"capo[^,;()\d]{0,20}\d+\w*(?: frets?)?", re.IGNORECASE)
_SEMITONE = re.compile(r"half|1/2|½|semi|halb|demi|medio|meio|mezzo|(?:\ba|one|1) fret|frets")
_WHOLE_TONE = re.compile(r"step|tone|to[nm]o?\b")
_AND_A_HALF = re.compile(r"\d(?: 1/2| ?½|\.5)|and a half")
_COUNTED = re.compile(
    rf"(?<![\w/.])(?P<count>{_COUNT})(?: 1/2| ?½|\.5| and a half)?[ -]?(?:half|semi|whole|full|step|tone|fret)"
)
_ONE_STRING = re.compile(r"\b(?:(?:low|high|bottom|top)(?:est)? (?:e|string)|(?:6th|sixth|1st|[eadgb])[ -]string)\b")
_OTHER_INTERVALS = re.compile(r"\b(?:drop(?:ped)?|open(?! chords)|modal|celtic)\b", re.IGNORECASE)
_ANOTHER_WAY = re.compile(r"(?<=standard).*?\b(?:or|original\w*|can|could|also)\b.*", re.IGNORECASE)
_EVERY_STRING = re.compile(r"\b(?:all|each|every\w*|from)\b")


def names_one_string(text: str) -> bool:
    """Tell whether a text speaks of single strings, and not of them all."""
    return bool(_ONE_STRING.search(text.lower())) and not _EVERY_STRING.search(text.lower())


def _notes_in(run: str) -> list[str]:
    """Six if it can be read so: in "EADGbe" the small b is a string, and in "EbAbDbGbBbEb" a flat."""
    readings = [re.findall(pattern, run) for pattern in (_NOTE, "[A-Ga-g]#?")]
    return next((notes for notes in readings if len(notes) == len(_STANDARD_STRINGS)), readings[0])


def string_shifts(text: str) -> list[int] | None:
    """For a list of six strings, how far each is from standard tuning."""
    for run in re.findall(rf"(?<![\w#])(?:{_NOTE}\d?[ ,-]{{0,3}}){{6}}(?![\w#])", plain(text)):
        notes = _notes_in(run)
        if len(notes) == len(_STANDARD_STRINGS):
            pairs = zip(notes, _STANDARD_STRINGS, strict=True)
            return [(pitch_class(note) - pitch_class(standard) + 6) % 12 - 6 for note, standard in pairs]
    return None


def _run_together(notes: str) -> str:
    return re.sub(r"[\s,()-]", "", plain(notes)).upper()


def is_well_known_tuning(notes: str) -> bool:
    """Tell whether some notes are the strings of a common tuning."""
    return _run_together(notes) in _WELL_KNOWN


def could_be_strings(notes: str) -> bool:
    """Whether an instrument could be tuned to these notes."""
    if _run_together(notes) in (*_WELL_KNOWN, *_OF_FOUR_STRINGS):
        return True
    shifts = string_shifts(notes)
    return shifts is not None and all(shift in _REACH_OF_A_STRING for shift in shifts)


def _semitones_in(text: str) -> int:
    """Of an interval in words. A quarter step is less than one."""
    if re.search("1/4|¼|quarter", text):
        return 0
    counted = _COUNTED.search(text)
    count = _COUNTS[counted["count"]] if counted else 1
    if _AND_A_HALF.search(text):
        return 2 * count + 1
    if _SEMITONE.search(text):
        return count
    return 2 * count if _WHOLE_TONE.search(text) else 0


def _moved_in_words(text: str) -> int:
    """What is said of one string, as in "Drop D (low E down a step)", does not count."""
    clauses = [clause for clause in re.split(r"[,;()]|\bthen\b", text) if not names_one_string(clause)]
    # The interval is usually in the clause of its direction.
    for words in (*clauses, " ".join(clauses)):
        semitones = _semitones_in(words)
        if semitones and _DOWN.search(words):
            return -semitones
        if semitones and _UP.search(words):
            return semitones
    return 0


def _is_common(strings: tuple[int, ...]) -> bool:
    return strings in ((), GUITAR.strings, *(strings_named(notes.split()) for notes in _NAMED.values()))


def _listed(text: str) -> tuple[int, ...]:
    """The strings of a list of four to seven notes, which may begin with the thinnest. H is the German B."""
    text = re.sub("H(?![a-df-z])", "B", text)
    for run in re.findall(rf"(?<![\w#])(?:{_NOTE}\d?[ ,-]{{0,3}}){{4,7}}(?![\w#])", text):
        notes = _notes_in(run)
        # A few letters, mostly small, are more likely a word, such as "Edge".
        if run[1:].islower() and len(notes) < len(_STANDARD_STRINGS) and not could_be_strings(run):
            continue
        backwards = strings_named(notes[::-1])
        if backwards and _is_common(Tuning.of(backwards).strings):
            return backwards
        if strings := strings_named(notes):
            return strings
    return ()


def _named(text: str) -> tuple[int, ...]:
    names = (notes for name, notes in _NAMED.items() if re.search(rf"\b(?:{name})(?![\w#])", text))
    return strings_named(next(names, "").split())


def _string_by_string(text: str) -> tuple[int, ...]:
    """The strings after words such as "6th string to D" or "low E down a step"."""
    letters = list(_STANDARD_STRINGS)
    for clause in re.split(r"[,;()]|\band\b(?! a half)", text):
        named = (string for string, words in enumerate(_STRING_WORDS) if re.search(rf"\b(?:{words})\b", clause))
        if (string := next(named, None)) is None:
            continue
        if note := re.search(r"(?:\bto|\bin|=) ?(?:an? )?([a-g][#b]?)(?![\w#])", clause):
            letters[string] = note[1]
        elif _DOWN.search(clause):
            letters[string] = plain(note_name(GUITAR.strings[string] - _semitones_in(clause)))[:-1]
    return strings_named(letters)


def _down_to(note: str, usual: str) -> int:
    return -((pitch_class(usual) - pitch_class(note)) % 12)


def _detune_by_name(text: str) -> int:
    if dropped := re.search(r"drop(?:ped)?[ -]?([a-d][#b]?)(?![\w#])", text):
        return _down_to(dropped[1], "D")
    if lowest := re.search(r"(?<![\w#])(?:(eb|d#|d|db|c#|c|b) standard|(eb|d#)(?: tuning|$))", text):
        return _down_to(lowest[1] or lowest[2], "E")
    return 0


def _seven_strings(text: str) -> Tuning:
    usual = open_strings("guitar-7")
    if dropped := re.search(r"drop(?:ped)?[ -]?([a-g][#b]?)(?![\w#])", text):
        return Tuning((usual[0] - 2, *usual[1:]), _down_to(dropped[1], "A"))
    lowest = re.search(r"(?<![\w#])(bb|a#|a|ab|g#|g) standard", text)
    return Tuning(usual, _down_to(lowest[1], "B") if lowest else _moved_in_words(text))


def read_tuning(words: str) -> Tuning:
    """Read a tuning as a sheet states it, such as "Drop C", "open G, half a step down" or "D A D F# A D".

    For the labels of a tab's strings there is `Tuning.of(strings_named(labels))`.
    """
    # A sentence in brackets tells of some other way to play.
    words = _CAPO_AND_FRET.sub("", re.sub(r"\((?:[^()\s]+ ){6}[^()]*\)?", "", plain(words)))
    text = re.sub(r"\b([de])[ -]flat\b", r"\1b", words.lower())
    moved = _moved_in_words(text)
    words, text = (_ANOTHER_WAY.sub("", each) for each in (words, text))
    if listed := _listed(words):
        if not moved:
            return Tuning.of(listed)
        # The list may be of the strings before they are moved, or after.
        before = tuple(note - moved for note in listed)
        return Tuning(Tuning.of(before if _is_common(before) else listed).strings, moved)
    if re.search(r"\b(?:7|seven)[ -]?string", text):
        return _seven_strings(text)
    strings = _named(text) or (_string_by_string(text) if names_one_string(text) else ())
    return Tuning(() if strings == GUITAR.strings else strings, moved or _detune_by_name(text))


def _changes_the_shapes(tuning: str) -> bool:
    """Tell whether a guitar's strings are tuned to other intervals, and not all moved alike."""
    if shifts := string_shifts(tuning):
        return len(set(shifts)) > 1 and not _listed(tuning)
    return bool(_OTHER_INTERVALS.search(tuning)) or names_one_string(tuning)


def is_understood(words: str) -> bool:
    """Tell whether the strings are known, as they are not from "an open tuning"."""
    return bool(read_tuning(words).strings) or not _changes_the_shapes(_ANOTHER_WAY.sub("", words))


def tuning_notice(detune: int) -> str:
    """Say how far the guitar is taken to be tuned from standard, or nothing if it is not."""
    if not detune:
        return ""
    return f"{TUNED_NOTICE} {'down' if detune < 0 else 'up'} {semitone_words(detune)}"
