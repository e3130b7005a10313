"""What a sheet says of itself: title, key, capo, tuning, tempo, meter and shapes."""

import re
from typing import NamedTuple

from chordtui.formats.sheet.tokens import FRETS
from chordtui.formats.sheet.wording.capo import CAPO_MENTION
from chordtui.formats.sheet.wording.languages import words_for
from chordtui.formats.sheet.wording.names import Naming, read_name
from chordtui.formats.sheet.wording.tempo import NOTE_EQUALS
from chordtui.formats.sheet.wording.tuning import TUNING_MENTION, names_one_string
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.hand import Shape

# Characters. A longer line is a paragraph, and only its start is searched.
LONGEST_SETTING = 300
# A longer line says more than its tuning.
_LONGEST_TUNING_WORDS = 8
_FIELDS = {
    field: re.compile(words_for(field), re.IGNORECASE) for field in ("title", "artist", "key", "capo", "tempo", "meter")
} | {
    "tuning": re.compile(rf"(?:(?:guitar|banjo|mandolin|ukulele|uke)\ )?{words_for('tuning')}", re.IGNORECASE),
    "flow": re.compile("flow", re.IGNORECASE),
}
_FIELD = re.compile(r"\s*(?P<field>[^\W\d_]+(?: [A-Za-z]+)?)(?: {0,20}[:=]\s*| (?=[\d/]+$))(?P<value>.*)")
# Settings as they stand in a heading or a sentence, such as "Key of G, capo II, 96 bpm, 3/4".
_MENTIONS = {
    "capo": CAPO_MENTION,
    "tempo": rf"""(?P<value> (?:\btempo|\bbpm|{NOTE_EQUALS}) [\s:=~]{{0,20}} (?:[–-]\s{{1,20}})? \d+(?:\.\d+)? )
                  (?![\d/]) (?:\ ?bpm)?
                | (?<![\d.]) (?P<before>\d{{1,9}}(?:\.\d+)?) \ ?bpm\b""",
    "meter": r"""(?:\b(?:time(?:\ sig(?:nature)?)?|meter)[\s:=–-]{1,20})? (?<![\w/.-])
                 (?P<value> (?!1/[248]) \d\d?/(?:2|4|8|16) ) (?![\w/]|\ (?:step|tone|note)) (?:\ time)?""",
    "key": r"""\b(?<!original\ )key (?:\ of\ |[\s:=–-]{1,20}) \[?
               (?P<value> (?-i:[A-H][\#b♯♭]?) (?:m|\ ?minor|\ ?major)? ) (?![\w\#])""",
    "tuning": TUNING_MENTION,
}
_MENTION_PATTERNS = {field: re.compile(pattern, re.IGNORECASE | re.VERBOSE) for field, pattern in _MENTIONS.items()}
# A sentence with one of these offers a choice, or tells of another version.
_HEDGE = re.compile(
    r"\b(?:if|can|could|also|without|op[tc]ional(?:ly)?|instead|transpose|original capo)\b", re.IGNORECASE
)
_FILLER = re.compile(r"\b(?:in|the|of|with|on|and|time|tuning|tuned?|guitar|played|play|use|fret)\b|[\W_]", re.I)
_SHAPE = re.compile(
    rf"(?<![^\s;,(\[])\[?(?P<name>[A-H][^\s:=|;\[\]]{{0,14}}?)\]?[\s:=|(\[–-]{{1,30}}(?P<frets>{FRETS})"
)
_SPACED_SHAPE = re.compile(r"\s*(?P<name>[A-H]\S{0,14}?)[\s:=(\[-]+(?P<frets>(?:[xX\d]\d? ){5}[xX\d]\d?)[)\]]?\s*")


class Setting(NamedTuple):
    """A setting's name, and its value as it is written."""

    field: str
    value: str


def stated(line: str) -> Setting | None:
    """Read a line such as "Title: Lamp"."""
    match = _FIELD.fullmatch(line)
    if not match:
        return None
    field = next((field for field, words in _FIELDS.items() if words.fullmatch(match["field"])), None)
    if field in ("title", "artist") and not re.search("[:=]", line):
        return None  # "Song 2"
    return Setting(field, match["value"][:LONGEST_SETTING].strip()) if field else None


def mentioned(text: str) -> list[Setting]:
    """Find the settings that a heading or a sentence mentions."""
    found = []
    for field, pattern in _MENTION_PATTERNS.items():
        match = pattern.search(text, 0, LONGEST_SETTING)
        if match and match.lastgroup:
            value = match[match.lastgroup]
            # "Drop D, down 1/2" needs all its words, as does a sentence about one string.
            if field == "tuning" and (len(text.split()) <= _LONGEST_TUNING_WORDS or names_one_string(text)):
                value = text.strip(" []()*.")
            found.append(Setting(field, value))
    return found


def is_hedged(text: str) -> bool:
    """Tell whether a sentence only offers a choice, or speaks of another version."""
    return bool(_HEDGE.search(text))


def only_settings(text: str) -> bool:
    """Whether the line says nothing else, so that it cannot be a lyric."""
    if len(text) > LONGEST_SETTING:
        return False
    rest = text
    for pattern in _MENTION_PATTERNS.values():
        rest = pattern.sub(" ", rest)
    return rest != text and not _FILLER.sub("", rest)


def read_key(value: str, naming: Naming) -> Key | None:
    """Read a key such as "G", "A minor" or "D-Dur"."""
    words = value.replace("[", " ").replace("]", " ").replace(",", " ").split()
    if not words:
        return None
    if re.search("(?i)-(?:dur|moll)$", words[0]):
        words[0] = words[0].lower().capitalize()
        naming = Naming("German", b_is_flat=True)
    name = read_name(words[0], naming) or read_name(words[0], Naming()) or read_name(words[0], Naming("Do-Re-Mi"))
    if not name or not name.chord:
        return None
    says_minor = len(words) > 1 and words[1].lower() in ("minor", "min", "moll", "mineur", "menor", "minore")
    return Key(name.chord.root, says_minor or name.chord.triad == "m")


def read_frets(text: str) -> Shape:
    """Read a shape such as "x32010" or "8-10-10-9-8-8"."""
    frets = re.split(r"[-,. ]", text) if re.search(r"[-,. ]", text) else list(text)
    return tuple(int(fret) if fret.isdigit() else None for fret in frets)


def read_shapes(line: str, naming: Naming) -> dict[Chord, Shape]:
    """The shapes on a line such as "G 320003" or "Am: x-0-2-2-1-0"."""
    spaced = _SPACED_SHAPE.fullmatch(line)
    shapes: dict[Chord, Shape] = {}
    for match in [spaced] if spaced else _SHAPE.finditer(line):
        name = read_name(match["name"], naming)
        if name and name.chord:
            shapes.setdefault(name.chord, read_frets(match["frets"]))
    return shapes
