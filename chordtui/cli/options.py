"""The options that several commands share."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from chordtui.engines.registry import ENGINES
from chordtui.errors import quoted
from chordtui.midi.keyboard import ANY_KEYBOARD
from chordtui.settings import PARSERS, number
from chordtui.theory.shapes.instruments import INSTRUMENTS
from chordtui.theory.shapes.tunings import TUNINGS

AUDIO_HELP = "an audio file, or - for standard input"
LOG_HELP = "a log, its name in 'sessions', last, or any labels"


def checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Make an argparse type from a function that raises ValueError with the remedy."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(f"{quoted(text)} will not do: {error}") from None

    return convert


def _parameter(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError("write NAME=VALUE; 'chordtui engines' lists the names")
    return name.strip(), value


class _JsonInPlaceOfTheScreen(Action):
    def __call__(self, parser: ArgumentParser, namespace: Namespace, *_: Any, **__: Any) -> None:
        namespace.json = namespace.headless = True


def _flag(help_text: str) -> dict[str, Any]:
    return {"action": "store_true", "help": help_text}


def _value(metavar: str, convert: Callable[[str], Any] | None, help_text: str) -> dict[str, Any]:
    return {"metavar": metavar, "type": convert, "help": help_text}


# The options that stand for config keys, each with its metavar and its help.
_SETTINGS = {
    "--a4": ("HZ", "concert pitch, 400 to 480"),
    "--band": ("STYLE", "auto, pop, folk, rock, ballad, waltz, blues, swing, bossa and more, or none"),
    "--bpm": ("BPM", "about the tempo, to settle half or double time"),
    "--capo": ("FRET", "show the shapes for a capo here"),
    "--channel": ("N", "input channel from 1 (default: the one with the signal)"),
    "--click-volume": ("LEVEL", "0 to 1"),
    "--count-in": ("BARS", "bars of clicks before bar 1"),
    "--device": ("DEVICE", "input, by number or part of its name; with a file, the speaker"),
    "--engine": ("NAME", ", ".join(ENGINES)),
    "--hand": ("HAND", "right, or left for mirrored diagrams"),
    "--instrument": ("NAME", ", ".join(INSTRUMENTS)),
    "--meter": ("METER", "such as 3/4 (default 4/4)"),
    "--output": ("DEVICE", "speaker, by number or part of its name"),
    "--per": ("UNIT", "one chord for each beat (default) or bar"),
    "--ramp": ("BPM:BARS[:LIMIT]", "such as 5:4:120, to add 5 bpm every four bars"),
    "--silent-bars": ("PLAY:MUTE", "such as 4:4, to mute four bars in eight"),
    "--strum": ("PATTERN", "such as D-DU-UDU; a name such as downs, pop or travis; or none"),
    "--theme": ("NAME", "dusk, ocean, amber, paper, contrast, or your own"),
    "--transpose": ("SEMITONES", "move the written chords"),
    "--tuning": ("NAME", f"{', '.join(TUNINGS)}, or notes such as 'D2 A2 D3'"),
    "--vocabulary": ("SIZE", "triads, sevenths or full"),
}
# The other options, each with its arguments for `add_argument`.
_OTHERS: dict[str, dict[str, Any]] = {
    "--as-shown": _flag("the names as the live screen would show them"),
    "--duration": _value("SECONDS", checked(number(0.01, 1e6)), "stop after this much audio"),
    "--easy": _flag("plain chords, and the capo that gives the easiest shapes"),
    "--events": _value("PATH", Path, "write events as JSON to a file or a named pipe"),
    "--headless": _flag("no screen: one line for each change"),
    "--input": _value("AUDIO", Path, "audio or a MIDI file in place of the microphone"),
    "--json": _flag("print JSON"),
    "--log": _value("PATH", Path, "where to write the log"),
    "--midi": {
        "metavar": "NAME",
        "nargs": "?",
        "const": ANY_KEYBOARD,
        "help": "a MIDI keyboard in place of the microphone, by number or part of its name if there are several",
    },
    "--midi-chords": _flag("play each chord there, in place of the notes"),
    "--midi-out": _value(
        "NAME", None, "play the notes on a MIDI output, by number or part of its name; 'virtual' makes one"
    ),
    "--midi-sound": _flag("sound its keys on the band's piano") | {"default": None},
    "--mute": _flag("do not play the audio aloud"),
    "--no-log": _flag("write no log"),
    "--offset": _value("SECONDS", checked(number(-3600, 360000)), "where bar 1 begins in the audio"),
    "--param": _value("NAME=VALUE", checked(_parameter), "an engine parameter; may be repeated") | {"action": "append"},
    "--part": _value("NAME", None, "whose notes: a part's name or number, left, right or all"),
    "--record": _flag("keep the audio beside the log") | {"default": None},
    "--repeat": _value("N", checked(number(1, 99, whole=True)), "times through the chart"),
    "--song": _value("NUMBER|TITLE", None, "which song of a file that has several"),
    "--speed": _value("X", checked(number(0.25, 1000)), "0.25 to 1000, at the same pitch; silent above 4"),
    "--strict": _flag("want just what is written: no added notes or other bass"),
}

ENGINE_OPTIONS = ("--channel", "--engine", "--param", "--vocabulary", "--a4")
MIDI_OPTIONS = ("--midi", "--midi-sound")
REPLAY_OPTIONS = ("--speed", "--mute", "--offset")
INPUT_OPTIONS = ("--input", *REPLAY_OPTIONS, *MIDI_OPTIONS)
OUTLET_OPTIONS = ("--events", "--midi-out", "--midi-chords")


def add_setting(parser: ArgumentParser, option: str, metavar: str, help_text: str) -> None:
    """Add an option that stands for the config key of its name, and is read by the same parser."""
    key = option.removeprefix("--").replace("-", "_")
    parser.add_argument(option, metavar=metavar, type=checked(PARSERS[key]), help=help_text)


def add_shared(parser: ArgumentParser, *options: str) -> None:
    """Add shared options by their names, in the order of the help."""
    for option in options:
        if option in _SETTINGS:
            add_setting(parser, option, *_SETTINGS[option])
        else:
            parser.add_argument(option, **_OTHERS[option])


def add_grid_options(parser: ArgumentParser) -> None:
    """Add the options of the metronome's beat grid."""
    add_setting(parser, "--bpm", "BPM", "tempo of the metronome and the beat grid")
    add_shared(parser, "--meter", "--per", "--ramp")


def add_session_options(parser: ArgumentParser) -> None:
    """Add the options of a command that runs a session."""
    add_shared(parser, "--device", "--output", *ENGINE_OPTIONS)
    add_shared(parser, "--log", "--no-log", "--record", "--duration", "--headless")
    as_json = "no screen: one line of JSON for each event"
    parser.add_argument("--json", action=_JsonInPlaceOfTheScreen, nargs=0, default=False, help=as_json)
    add_shared(parser, *OUTLET_OPTIONS, "--theme", "--instrument", "--tuning", "--hand")
    add_setting(parser, "--capo", "FRET", "show and expect the shapes for a capo here")
    add_shared(parser, "--transpose")
    add_grid_options(parser)
    add_shared(parser, "--count-in", "--silent-bars", "--click-volume")
