"""Finds the command in a command line and parses its options. Only that command is imported, for a quick start."""

import argparse
import difflib
import os
from importlib import import_module
from pathlib import Path
from typing import NoReturn, Protocol, cast

from chordtui import __version__
from chordtui.cli.commands import COMMANDS, DEFAULT_COMMAND, command_for_file
from chordtui.cli.shells import with_wildcards_expanded
from chordtui.errors import ChordtuiError, quoted

_DESCRIPTION = "A live chord recogniser, tuner and metronome. With no command it listens, and with a file it opens it."
_HELP_WORDS = ("-h", "--help", "help")
# difflib's own 0.6 would take "version" for "sessions".
_LIKENESS_OF_A_SLIP = 0.7


class Command(Protocol):
    """A module of chordtui.cli.commands. Its docstring is its summary in the help."""

    def add_options(self, parser: argparse.ArgumentParser) -> None: ...

    def run(self, options: argparse.Namespace) -> int | None: ...


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ChordtuiError(f"{message.removeprefix('argument ')} (see '{self.prog} --help')")


def _command(name: str) -> Command:
    return cast(Command, import_module(f"chordtui.cli.commands.{name}"))


def _with_options(parser: argparse.ArgumentParser, name: str) -> argparse.ArgumentParser:
    command = _command(name)
    parser.description = command.__doc__
    parser.allow_abbrev = False
    command.add_options(parser)
    parser.add_argument("--config", metavar="FILE", type=Path, help="a config file in place of the usual one")
    parser.set_defaults(run=command.run, whole_parser=whole_parser)
    return parser


def _command_parser(name: str) -> argparse.ArgumentParser:
    return _with_options(_Parser(prog=f"chordtui {name}"), name)


def whole_parser() -> argparse.ArgumentParser:
    """Build the parser of every command, for the help and for shell completion."""
    parser = _Parser(prog="chordtui", description=_DESCRIPTION, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--version", action="version", version=f"chordtui {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        _with_options(commands.add_parser(name, help=_command(name).__doc__), name)
    listening = commands.choices[DEFAULT_COMMAND].format_help().partition("options:")[2]
    parser.epilog = f"options when listening:{listening}\n'chordtui COMMAND --help' gives another command's."
    return parser


def _takes_value(word: str) -> bool:
    """It stops at the first command that has the option, so that the others are not imported."""
    if not word.startswith("-") or "=" in word:
        return False
    for name in COMMANDS:
        for action in _command_parser(name)._actions:
            if word in action.option_strings:
                return action.nargs != 0
    return False


def _is_file(word: str) -> bool:
    return os.path.isfile(word)  # noqa: PTH113 (Path's own raises on a name that is too long)


def _no_such_command(word: str) -> ChordtuiError:
    close = difflib.get_close_matches(word, COMMANDS, n=1, cutoff=_LIKENESS_OF_A_SLIP)
    if close:
        return ChordtuiError(f"there is no command {quoted(word)}: did you mean {close[0]}?")
    if "." in word:
        return ChordtuiError(f"there is no command or file {quoted(word)}: check the path")
    return ChordtuiError(f"there is no command {quoted(word)}: see 'chordtui --help'")


def _split(words: list[str]) -> tuple[str, list[str]]:
    """The command's name and the other words. A command or a file may follow options, as in --capo 2 song.txt."""
    if words and not words[0].startswith("-") and words[0] not in COMMANDS and not _is_file(words[0]):
        raise _no_such_command(words[0])
    for index, word in enumerate(words):
        if word not in COMMANDS and not _is_file(word):
            continue
        if index > 0 and _takes_value(words[index - 1]):
            continue
        if word in COMMANDS:
            return word, words[:index] + words[index + 1 :]
        return command_for_file(Path(word)), words
    return DEFAULT_COMMAND, words


def _is_argument(word: str, words: list[str]) -> bool:
    if word in COMMANDS or _is_file(word):
        return True
    if "drill" in words:
        from chordtui.practice.drill_plans import is_drillable

        return is_drillable(word)
    if "practice" in words:
        from chordtui.practice.library import is_song

        return is_song(Path(word))
    return False


def _with_bare_midi(words: list[str]) -> list[str]:
    """What follows --midi is the keyboard's name only if it is no command, file, chord to drill or song to practise."""
    at = words.index("--midi") if "--midi" in words[:-1] else None
    if at is None or not _is_argument(words[at + 1], words):
        return words
    from chordtui.midi.keyboard import ANY_KEYBOARD

    return [*words[:at], f"--midi={ANY_KEYBOARD}", *words[at + 1 :]]


def parse(words: list[str]) -> argparse.Namespace:
    """Parse a command line into options, among which `run` is the command's function."""
    first = words[0] if words else ""
    if first == "--version":
        whole_parser().parse_args(["--version"])
    if first in _HELP_WORDS:
        topic = [word for word in words[1:2] if word in COMMANDS]
        whole_parser().parse_args([*topic, "--help"])
    name, rest = _split(with_wildcards_expanded(_with_bare_midi(words), _takes_value))
    return _command_parser(name).parse_intermixed_args(rest)
