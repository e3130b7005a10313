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
         (?: {words_for("strum")} | (?P<picking>(?:finger)?picking) ) (?:\ pattern)? (?:\ \d)?
         (?: (?:\ \([^()]*\))? \W*?: | \W*$ )""",
    re.IGNORECASE | re.VERBOSE,
)
_SIGNS_OF_WORDS = {"D": words_for("down"), "U": words_for("up"), "X": words_for("muted"), "_": words_for("missed")}
_SPELLED_OUT = {
    sign: re.compile(rf"\b{word}(?:[ -]?(?:stroke|strum)s?)?\b", re.IGNORECASE)
    for sign, word in _SIGNS_OF_WORDS.items()
}
# The strokes end at a remark or a count, as in "D DU UDU x2".
_STROKES = re.compile(r"[\s(\[]*(?P<strokes>[DUduXx×Vv^↓↑⬇⬆\ufe0f_.·,|/\s–—-]+)(?<![^\W\d](?=\w))")
_TEMPO = re.compile(r"[(@]?\d{2,3} ?bpm\b[),]?", re.IGNORECASE)
_DASHED = re.compile(r"[DUX_](?:-[DUX_])*")
# A pattern may stand this many lines under its label, after a gap and a line of counting.
_LINES_BELOW = 3
_FEWEST_PICKS = 3
_TRAVIS = re.compile(r"\W*(?:\w+\W+){0,3}travis[ -]pick(?:ing|ed)?(?:\W+\w+){0,3}\W*", re.IGNORECASE)
# Characters. Two bars of sixteenths with a label fit well.
_LONGEST_LINE = 200


def is_pattern(text: str) -> bool:
    """Tell whether a line is only strokes or counting."""
    if _COUNTING.fullmatch(text) and len(re.findall(r"\d", text)) > 2:
        return True
    if re.search(r"\b(?:DU|UD)", text) and text.count("U") > 1:
        text = _OTHER_STROKES.sub("X", text)
    has_upstroke = re.search(r"[Uu↑↓^]", text) and len(re.findall(r"[DUdu↓↑v^V]", text)) > 2
    return bool(has_upstroke and _STRUMS.fullmatch(text) and not re.search(r"Du\b.*Du\b|du\b.*du\b", text))


def _dashes_only_join(strokes: str) -> bool:
    """Tell the dashes of D-D-U-U-D-U and of "D, D-U, U-D-U" from rests, as in D-DU-UDU and the lilt "D-U D-U"."""
    groups = re.findall(r"[^\s,/]+", strokes)
    in_unlike_groups = len(set(groups)) > 1 and all(map(_DASHED.fullmatch, groups))
    return "U" in strokes and (in_unlike_groups or bool(_DASHED.fullmatch("".join(groups))))


def _strum_of(text: str) -> Strum | None:
    is_in_words = bool(_SPELLED_OUT["D"].match(text.lstrip(" ([")))
    for sign, word in _SPELLED_OUT.items():
        text = word.sub(sign, text)
    if is_pattern(text):
        text = _OTHER_STROKES.sub("X", text)
    found = _STROKES.match(re.sub(r"\s[x×] ?\d.*", "", text))
    strokes = found["strokes"].upper() if found else ""
    if is_in_words or _dashes_only_join(strokes):
        strokes = re.sub("[.–—-]", "", strokes)
    strokes = re.sub(r"[\s/]", "", strokes)
    if len(re.findall(r"[^\W_]|[↓↑⬇⬆^]", strokes)) < 2:
        return None
    with suppress(ValueError):
        return Strum.parse(strokes)
    return None


def _picking_of(text: str) -> Strum | None:
    """By its name or its fingers, as far as a remark or a count."""
    written = re.sub(r"\s[x×] ?\d.*|\((?![pima]{2,4}\)).*|\b(?:picking|style|pattern)\b", "", text.lower())
    with suppress(ValueError):
        strum = Strum.parse(written.strip(" :|"))
        return strum if len("".join(strum.picks)) >= _FEWEST_PICKS else None
    return None


def stated_strum(lines: list[str]) -> Strum | None:
    """The first pattern that has a label, on its own line or above it. A strum comes before any picking."""
    pickings = [Strum.parse("travis") for line in lines if _TRAVIS.fullmatch(line[:_LONGEST_LINE])]
    for index, line in enumerate(lines):
        label = PATTERN_LABEL.match(line[:_LONGEST_LINE])
        if not label:
            continue
        candidates = [_TEMPO.sub("", line[label.end() :]), *lines[index + 1 : index + 1 + _LINES_BELOW]]
        written = next((text for text in candidates if text.strip() and not _COUNTING.fullmatch(text)), "")
        if not label["picking"] and (strum := _strum_of(written[:_LONGEST_LINE])):
            return strum
        if picking := _picking_of(written[:_LONGEST_LINE]):
            pickings.append(picking)
    return pickings[-1] if pickings else None


def spells(line: str, strum: Strum | None) -> bool:
    """Tell whether a line gives this strum, with its label or without."""
    return strum is not None and strum in (
        stated_strum([line]),
        _strum_of(line[:_LONGEST_LINE]),
        _picking_of(line[:_LONGEST_LINE]),
    )
