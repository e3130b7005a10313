"""The words of each language, as patterns. The table is languages.toml."""

import re
import tomllib
from importlib.resources import files
from typing import Literal

Habit = Literal["german names", "signs after numbers", "sharps first"]

_LANGUAGES = tomllib.loads(files(__package__).joinpath("languages.toml").read_text(encoding="utf-8")).values()
# One telltale word alone could be a name.
_FEWEST_TELLTALES = 2


def _any_of(patterns: list[str]) -> str:
    return "(?:" + "|".join(dict.fromkeys(patterns)).replace("\n", "").replace(" ", r"\ ") + ")"


def words_for(meaning: str) -> str:
    """A group that matches the word in any language. It may stand in a verbose pattern."""
    return _any_of([language[meaning] for language in _LANGUAGES if meaning in language])


def words_for_fret(fret: int) -> str:
    """Make a group that matches a fret's number as a word in any language."""
    lists = [language.get("frets", []) for language in _LANGUAGES]
    return _any_of([frets[fret - 1] for frets in lists if len(frets) >= fret])


def has_habit(lines: list[str], habit: Habit) -> bool:
    """Whether the sheet is in a language whose sheets have this habit."""
    words = set(re.findall(r"\w{1,30}:?", " ".join(lines).lower()))
    telltales = (_any_of([language["telltale"]]) for language in _LANGUAGES if habit in language.get("habits", []))
    patterns = (re.compile(f"{each}:?") for each in telltales)
    return any(len(list(filter(pattern.fullmatch, words))) >= _FEWEST_TELLTALES for pattern in patterns)
