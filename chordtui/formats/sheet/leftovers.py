"""The last look at whatever is not played: does it look like a chord, a capo or a repeat all the same?

The patterns here are looser than the readers' own on purpose, since they must find what those have missed.
"""

import re

from chordtui.formats.sheet import settings
from chordtui.formats.sheet.tokens import TIMES
from chordtui.formats.sheet.wording.capo import capo_fret, names_a_capo
from chordtui.formats.sheet.wording.languages import words_for

SKIPPED_CHORDS = "skipped chords named in a sentence"
SKIPPED_CAPO = "skipped a remark on the capo or tuning"
SKIPPED_JUMP = "did not follow a direction to repeat"
JUMP = re.compile(
    rf"""(?-i: \bD\.\ ?[CS]\.\ al | \bD\.[CS]\. ) | \b (?: da\ capo | dal\ segno | to\ coda ) \b
      | ^\W* (?: {words_for("repeat")} | tag\ last ) \b
      | ^\W* (?: (?:same\ )?as | (?:back\ |go\ )?to ) \ (?:the\ )? (?: verse | chorus | intro | bridge ) [\W\d]*$
      | ^\W* (?: verse | chorus | intro | bridge ) \b .{{0,20}} \b then \b""",
    re.IGNORECASE | re.VERBOSE,
)
# A name that is no word in any language, as Gm; a letter set apart from the words; or a whole line of near misses.
_CHORD = re.compile(
    r"""(?<![\w'’./])
        (?: (?: [A-H] | Do | Re | Mi | Fa | Sol | La | Si )
            (?: [#b]? (?:m|maj|min|sus|add|dim|aug)? (?: [5679] | 1[13] ) (?!\d) | [#♯♭] | [#b]? (?:maj|sus[24]|add\d) )
          | [A-H] [^\W\d]{1,4} [79] \b
          | [A-H][#b]?m? / [A-H][#b]? \b
          | (?: [BCDFG]m | [A-G]bm | [BDEG]b ) \b (?!['’])
          | [B-G]m? \ + [B-G]m? (?= \  | $ ) )
      | \S \ {3,} [B-G]m? (?= \ \  | $ )
      | ^ (?= .* \b (?: [AE]m | [B-G] ) (?: \  | $ ) ) \ * [A-H]\S{0,6} (?: \ + [A-H]\S{0,6} )+ $""",
    re.VERBOSE,
)
_COUNT = re.compile(
    rf"""(?<![\w/-]) (?: [x×]\ ?[2-9]\d? | [2-9]\ ?(?: [x×] | {TIMES} ) ) (?![\w/-])
       | \|: | :\| | (?<![\w:]) /: | :/ (?!/) | [^\W\d]{{2}} \W?// | (?<![:/]) //[^\W\d]
       | \( [^()]{{0,30}} \b {words_for("repeat")} \b""",
    re.IGNORECASE | re.VERBOSE,
)
_HARMLESS = re.compile(r"\w+://\S*|\boriginal key\W+\S+", re.IGNORECASE)
_DEGREE = r"[b#]?(?:[1-7]|[IV]{1,3}|[iv]{1,3})(?:m|-|°|7|maj7|sus[24]?|add9|/[b#]?[1-7]){0,3}(?![\w#])"
# Degrees and nothing else, as in | 1 | 4 | 5 | 6m | or "Intro: I vi IV", or in brackets among the words.
_NUMBERED = re.compile(
    rf"(?:[\w ]{{1,20}}:|\[[\w ]{{3,20}}\])?[ |:]*+(?:{_DEGREE}[ |:,.%/–-]*+){{2,}}(?:\(?x\d\)?)?$"
    rf"|[^\[]*+\[{_DEGREE}\][^\[]*+\[{_DEGREE}\]"
)


def is_numbered(text: str) -> bool:
    """Whether the line gives chords as Nashville numbers or Roman numerals, and does not count beats."""
    if not _NUMBERED.match(text[: settings.LONGEST_SETTING]):
        return False
    degrees = re.findall(_DEGREE, text)
    return len(set(degrees)) > 1 and "1 2 3" not in " ".join(degrees)


def leftover_in(text: str, capo: int) -> str:
    """What to tell of a text that is shown and not played, or nothing. `capo` is the song's."""
    text = _HARMLESS.sub("", text[: settings.LONGEST_SETTING])
    if is_numbered(text):
        return "skipped Nashville numbers or Roman numerals"
    if _CHORD.search(text):
        return SKIPPED_CHORDS
    if names_a_capo(text):
        stated = dict(settings.mentioned(text)).get("capo")
        if stated is None or capo_fret(stated) != capo:
            return SKIPPED_CAPO
    if _COUNT.search(text):
        return SKIPPED_JUMP
    return "found a damaged letter" if "\ufffd" in text else ""
