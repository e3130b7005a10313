"""Shell completion, written from the parsers by shtab."""

from argparse import Action, ArgumentParser
from pathlib import Path

import shtab

from chordtui.engines.registry import ENGINES
from chordtui.theory.chords.chord import VOCABULARIES
from chordtui.theory.shapes.instruments import INSTRUMENTS
from chordtui.theory.shapes.tunings import TUNINGS
from chordtui.ui.theme import theme_files


def _suggest_values(action: Action, values: dict[str, list[str]]) -> None:
    if action.dest in values:
        action.choices = values[action.dest]
    elif action.type is Path:
        action.complete = shtab.FILE  # type: ignore[attr-defined]
    elif isinstance(action.choices, dict):
        for command in action.choices.values():
            for each in command._actions:
                _suggest_values(each, values)


def completion_script(parser: ArgumentParser, shell: str) -> str:
    """Write a shell's completion script for all the commands."""
    values = {
        "engine": list(ENGINES),
        "instrument": list(INSTRUMENTS),
        "per": ["beat", "bar"],
        "theme": list(theme_files()),
        "tuning": list(TUNINGS),
        "vocabulary": list(VOCABULARIES),
    }
    for action in parser._actions:
        _suggest_values(action, values)
    return shtab.complete(parser, shell)
