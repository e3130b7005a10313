"""Lines of strumming or counting, and the pattern that a sheet states as its own."""

import re
from contextlib import suppress

from chordtui.formats.sheet.wording.languages import words_for
from chordtui.theory.time.strum import Strum

_STRUMS = re.compile(r"(?:[DUduXx↓↑v^V_.,|/()>*-]|\s)+")
# Among capital strokes, these letters are a chuck, a tap, a mute, a slap and a bass note.
_OTHER_STROKES = re.compile(r"[CTMSB]")
_COUNTING = re.compile(r"[\s|:]*[1-4](?:[\s|:.,+&ea-]|and|\d)+")
PATTERN_LABEL = re.compile(
    rf"""\W* (?: \w+\  (?= .*: | strum | picking | rhythm | pattern ) )?   # "Verse strum:", but not a sung "el ritmo"
         (?: {words_for("strum")} | (?P<picking>picking) ) (?:\ pattern)? (?:\ \d)? (?: \W*?: | \W*$ )""",
    re.IGNORECASE | re.VERBOSE,
)
_SPELLED_OUT = {sign: re.compile(rf"\b{words_for(way)}\b", re.IGNORECASE) for sign, way in (("D", "down"), ("U", "up"))}
# The strokes end at a remark or a count, as in "D DU UDU x2".
_STROKES = re.compile(r"[\s(\[]*(?P<strokes>[DUduXx×Vv^↓↑⬇⬆\ufe0f_.·,|/\s–—-]+)(?<![^\W\d](?=\w))")
_DASHED = re.compile(r"[DUX](?:-[DUX])+")
# A pattern may stand this many lines under its label, after a gap and a line of counting.
_LINES_BELOW = 3
# Characters. Two bars of sixteenths with a label fit well.
_LONGEST_LINE = 200


def is_pattern(text: str) -> bool:
    if _COUNTING.fullmatch(text) and len(re.findall(r"\d", text)) > 2:
        return True
    if re.search(r"\b(?:DU|UD)", text) and text.count("U") > 1:
        text = _OTHER_STROKES.sub("X", text)
    has_upstroke = re.search(r"[Uu↑↓^]", text) and len(re.findall(r"[DUdu↓↑v^V]", text)) > 2
    return bool(has_upstroke and _STRUMS.fullmatch(text) and not re.search(r"Du\b.*Du\b|du\b.*du\b", text))


def _strum_of(text: str) -> Strum | None:
    for sign, word in _SPELLED_OUT.items():
        text = word.sub(sign, text)
    if is_pattern(text):
        text = _OTHER_STROKES.sub("X", text)
    found = _STROKES.match(re.sub(r"\s[x×] ?\d.*", "", text))
    strokes = re.sub(r"[\s/]", "", found["strokes"]).upper().rstrip(",") if found else ""
    if "U" in strokes and _DASHED.fullmatch(strokes):
        strokes = strokes.replace("-", "")  # in D-D-U-U-D-U the dashes are no rests
    if len(re.findall(r"[^\W_]|[↓↑⬇⬆^]", strokes)) < 2:
        return None
    with suppress(ValueError):
        return Strum.parse(strokes)
    return None


def stated_strum(lines: list[str]) -> Strum | None:
    """The first pattern that has a label, on its own line or above it."""
    for index, line in enumerate(lines):
        label = PATTERN_LABEL.match(line[:_LONGEST_LINE])
        if not label or label["picking"]:
            continue
        candidates = [line[label.end() :], *lines[index + 1 : index + 1 + _LINES_BELOW]]
        written = next((text for text in candidates if text.strip() and not _COUNTING.fullmatch(text)), "")
        if strum := _strum_of(written[:_LONGEST_LINE]):
            return strum
    return None


def spells(line: str, strum: Strum | None) -> bool:
    """With its label or without."""
    return strum is not None and strum in (stated_strum([line]), _strum_of(line[:_LONGEST_LINE]))
