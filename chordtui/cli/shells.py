"""What Windows's shells leave to the program: wildcards, and the encoding of redirected output."""

import codecs
import glob
import os
import sys
import unicodedata
from collections.abc import Callable

_PLAIN = "chordtui-plain"
# What stands for our signs where the encoding lacks them.
_PLAIN_SIGNS = {
    "♭": "b", "♯": "#", "♮": "n", "𝄫": "bb", "𝄪": "x", "♩": "bpm", "°": "o", "ø": "h", "¢": "c", "Δ": "maj",
    "♪": "eighths", "♬": "sixteenths",
    "✓": "+", "✗": "x", "×": "x", "·": "-", "–": "-", "—": "-", "−": "-", "→": "->", "←": "<-", "↑": "^", "↓": "v",
    "▲": "^", "▼": "v", "▶": ">", "▸": ">", "●": "*", "○": "o", "▰": "#", "▱": ".", "‖": "||", "𝄆": "|:", "𝄇": ":|",
    "─": "-", "━": "-", "═": "=", "│": "|", "┃": "|", "░": ".", "▁": "_", "▂": ".", "▃": ":", "▄": "-", "▅": "=",
    "▆": "+", "▇": "*", "‘": "'", "’": "'", "“": '"', "”": '"',
}  # fmt: skip
_PLAIN_KINDS = {"BOX DRAWINGS": "+", "BLOCK": "#", "SHADE": "#"}


def _plain(character: str) -> str:
    if character in _PLAIN_SIGNS:
        return _PLAIN_SIGNS[character]
    for kind, sign in _PLAIN_KINDS.items():
        if kind in unicodedata.name(character, ""):
            return sign
    without_accents = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (without_accents or character.encode("ascii", "backslashreplace")).decode()


def _replace_plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def set_up_output() -> None:
    """Make the output safe for signs such as ♭, which Windows's ANSI code page lacks.

    An encoding that was asked for is kept.
    """
    codecs.register_error(_PLAIN, _replace_plainly)
    for stream in (sys.stdout, sys.stderr):
        reconfigure = getattr(stream, "reconfigure", None)
        if not reconfigure:
            continue
        if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
            reconfigure(encoding="utf-8")
        reconfigure(errors=_PLAIN)


def _matches(word: str) -> list[str]:
    # Brackets are common in names, and are no wildcard on Windows.
    return sorted(glob.glob(word.replace("[", "[[]")))  # noqa: PTH207 (Path's own takes no absolute pattern)


def with_wildcards_expanded(words: list[str], takes_value: Callable[[str], bool]) -> list[str]:
    """Replace each wildcard by the files that it matches.

    A word stays as it is if it names a file, matches none, or is an option or an option's value.
    """
    expanded = []
    for before, word in zip(["", *words], words, strict=False):
        is_pattern = ("*" in word or "?" in word) and not word.startswith("-") and not os.path.lexists(word)
        if is_pattern and not takes_value(before):
            expanded += _matches(word) or [word]
        else:
            expanded.append(word)
    return expanded
