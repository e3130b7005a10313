"""The commands and their options."""

import argparse
import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from chordtui import __version__
from chordtui.engines.registry import ENGINES
from chordtui.errors import ChordtuiError, quoted
from chordtui.settings import INSTRUMENTS, PARSERS, Settings, load_settings, number
from chordtui.theory.tunings import TUNINGS

EXPORT_FORMATS = ("chordpro", "musicxml", "midi", "jams", "audacity", "csv", "lab")
Argument = tuple[tuple[str, ...], dict[str, Any]]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        message = re.sub(r"^argument ", "", message)
        raise ChordtuiError(f"{message} (see '{self.prog} --help')")


def _checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"{quoted(text)} will not do: {error}") from None

    return convert


def _parameter(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError("write NAME=VALUE; 'chordtui engines' lists the names")
    return name.strip(), value


def _flag(text: str) -> dict[str, Any]:
    return {"action": "store_true", "help": text}


def _value(metavar: str, text: str, parse: Callable[[str], Any] | None = None, **more: Any) -> dict[str, Any]:
    return {"metavar": metavar, "help": text, **({"type": _checked(parse)} if parse else {}), **more}


# An option named like a setting is read by that setting's parser.
_OPTIONS: dict[str, dict[str, Any]] = {
    "--device": _value("DEVICE", "input, by number or part of its name; with a file, the speaker"),
    "--output": _value("DEVICE", "speaker, by number or part of its name"),
    "--channel": _value("N", "input channel from 1 (default: the one with the signal)"),
    "--engine": _value("NAME", ", ".join(ENGINES)),
    "--param": _value("NAME=VALUE", "an engine parameter; may be repeated", _parameter, action="append"),
    "--vocabulary": _value("SIZE", "triads, sevenths or full"),
    "--a4": _value("HZ", "concert pitch, 400 to 480"),
    "--log": _value("PATH", "where to write the log", Path),
    "--no-log": _flag("write no log"),
    "--record": _flag("keep the audio beside the log") | {"default": None},
    "--duration": _value("SECONDS", "stop after this much audio", number(0.01, 1e6)),
    "--headless": _flag("no screen: one line on standard output for each change"),
    "--theme": _value("NAME", "dusk, ocean, amber, paper, contrast, or your own"),
    "--instrument": _value("NAME", f"fingerings for {', '.join(INSTRUMENTS)}"),
    "--capo": _value("FRET", "show and expect the shapes for a capo here"),
    "--transpose": _value("SEMITONES", "move the written chords"),
    "--tuning": _value("NAME", f"{', '.join(TUNINGS)}, or notes such as 'D2 A2 D3'"),
    "--bpm": _value("BPM", "tempo of the metronome and the beat grid"),
    "--meter": _value("METER", "such as 3/4 (default 4/4)"),
    "--count-in": _value("BARS", "bars of clicks before bar 1"),
    "--per": _value("UNIT", "one chord for each beat (default) or bar"),
    "--silent-bars": _value("PLAY:MUTE", "such as 4:4, to mute four bars in eight"),
    "--ramp": _value("BPM:BARS[:LIMIT]", "such as 5:4:120, to add 5 bpm every four bars"),
    "--click-volume": _value("LEVEL", "0 to 1"),
    "--offset": _value("SECONDS", "where bar 1 begins in the audio", number(-3600, 360000)),
    "--speed": _value("X", "0.25 to 1000, at the same pitch; silent above 4", number(0.25, 1000)),
    "--mute": _flag("do not play the audio aloud"),
    "--input": _value("AUDIO", "a file in place of the microphone", Path),
    "--json": _flag("print JSON"),
    "--as-shown": _flag("the names as the live screen would show them"),
    "--align": _flag("find the offset of a take that started at another moment"),
    "--sequence": _flag("match the order of the chords and ignore the times"),
    "--wait": _flag("move on only when the chord is heard"),
    "--repeat": _value("N", "times through the chart", number(1, 99, whole=True), default=1),
    "--random": _flag("call the chords in random order and time each answer"),
    "--seed": _value("N", "fixes the random order", int),
    "--all": _flag("every session, not only the last 20"),
    "--reference": _value("FILE", "labels or a chart to draw beside the estimate", Path),
    "--to": {"choices": EXPORT_FORMATS, "required": True, "type": str.lower, "help": "the format to write"},
    "--title": _value("TEXT", "default: the log's title, or its file name"),
    "--config": _value("FILE", "a config file in place of the usual one", Path),
}
_ENGINE = "--channel --engine --param --vocabulary --a4"
_GRID = "--bpm --meter --per --ramp"
_SITTING = (
    f"--device --output {_ENGINE} --log --no-log --record --duration --headless --theme --instrument --capo "
    f"--transpose {_GRID} --count-in --silent-bars --click-volume"
)
_FILE = "--speed --mute --offset"
_REPLAY = f"{_FILE} {_SITTING} --tuning"
_AUDIO, _LOG = "an audio file, or - for standard input", "a log, or any labels"


def _file(name: str, text: str, count: str | None = None) -> Argument:
    return (name,), {"metavar": name.rstrip("_").upper(), "type": Path, "nargs": count, "help": text}


def _out(metavar: str, text: str) -> Argument:
    return ("-o", "--out"), {"metavar": metavar, "type": Path, "help": text}


class _Command(NamedTuple):
    module: str  # of this package; it has a function of the command's name
    summary: str
    options: str = ""
    arguments: Sequence[Argument] = ()


_COMMANDS = {
    "listen": _Command("live", "show and log the chords at the microphone (the default)", f"{_SITTING} --tuning"),
    "replay": _Command("live", "the same, with a file as the input", _REPLAY, [_file("audio", _AUDIO)]),
    "demo": _Command("live", "replay the bundled recording", _REPLAY),
    "tune": _Command(
        "live",
        "the tuner; with a file and --json, the pitch of its steady part",
        "--tuning --a4 --json --device --channel --theme --duration",
        [_file("audio", _AUDIO, "?")],
    ),
    "practice": _Command(
        "exercises",
        "play along with a chart",
        f"--wait --repeat --input {_FILE} {_SITTING}",
        [_file("chart", "a file, or a bundled chart; leave it out to list those", "?")],
    ),
    "drill": _Command(
        "exercises",
        "count clean changes in a minute",
        f"--random --seed --input {_FILE} {_SITTING}",
        [(("chords",), {"metavar": "CHORD", "nargs": "+", "help": "two or more, such as G C D"})],
    ),
    "transcribe": _Command(
        "transcribe",
        "files to chord labels, at full speed",
        f"--as-shown {_ENGINE} {_GRID} --offset",
        [_file("audio", f"{_AUDIO}; or MIDI, or Basic Pitch's CSV", "+"), _out("DIR", "write DIR/STEM.lab")],
    ),
    "score": _Command(
        "score",
        "score a log against a reference",
        "--json --align --sequence",
        [_file("log_", f"{_LOG}, or a folder of them"), _file("reference", "labels, a chart, or a folder")],
    ),
    "sessions": _Command("sessions", "past practice and its trends", "--all --json"),
    "show": _Command(
        "show",
        "a log's chart, keys and Roman numerals",
        f"--transpose {_ENGINE}",
        [_file("log_", f"{_LOG}; or audio or MIDI"), _file("audio", "the take, for its voice leading", "?")],
    ),
    "export": _Command(
        "export",
        "a log in another format",
        "--to --title --transpose",
        [_file("log_", _LOG), _out("FILE", "default: standard output")],
    ),
    "compare": _Command(
        "compare",
        "every engine on one recording",
        "--as-shown --json --channel --vocabulary --a4",
        [_file("audio", "an audio file"), _file("reference", "labels or a chart", "?")],
    ),
    "plot": _Command(
        "export",
        "a picture of the spectrogram, chromagram, chordgram and chords",
        f"--reference {_ENGINE}",
        [_file("audio", _AUDIO), _out("FILE", ".png, .svg or .pdf")],
    ),
    "devices": _Command("devices", "list the inputs and outputs"),
    "calibrate": _Command("devices", "measure the delay from speaker to microphone", "--device --output --channel"),
    "engines": _Command("compare", "list the engines and their parameters"),
}


def _parser() -> tuple[_Parser, dict[str, _Parser]]:
    description = "A live chord recogniser, tuner and metronome. With no command it listens."
    parser = _Parser(prog="chordtui", description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--version", action="version", version=f"chordtui {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, command in _COMMANDS.items():
        sub = commands.add_parser(name, help=command.summary, description=command.summary, allow_abbrev=False)
        sub.set_defaults(handler=(command.module, name))
        for names, spec in command.arguments:
            sub.add_argument(*names, **spec)
        for option in (*command.options.split(), "--config"):
            spec, setting = _OPTIONS[option], PARSERS.get(option[2:].replace("-", "_"))
            sub.add_argument(option, **spec | ({"type": _checked(setting)} if setting and "metavar" in spec else {}))
    listening = commands.choices["listen"].format_help().partition("options:")[2]
    parser.epilog = f"options when listening:{listening}\n'chordtui COMMAND --help' gives another command's."
    return parser, commands.choices


def parse(words: list[str]) -> tuple[argparse.Namespace, Settings]:
    parser, commands = _parser()
    if words[:1] in (["-h"], ["--help"], ["--version"], ["help"]):
        parser.parse_args(["--version" if words[0] == "--version" else "--help"])
    if words and not words[0].startswith("-") and words[0] not in commands:
        close = difflib.get_close_matches(words[0], commands, 1)
        remedy = "to play a file, use 'chordtui replay FILE'" if "." in words[0] else "see 'chordtui --help'"
        raise ChordtuiError(
            f"there is no command {quoted(words[0])}: {f'did you mean {close[0]}?' if close else remedy}"
        )
    # The command may follow options, as in --config FILE replay AUDIO.
    takes_value = {option for option, spec in _OPTIONS.items() if spec.get("action") != "store_true"}
    at = next(
        (i for i, word in enumerate(words) if word in commands and (not i or words[i - 1] not in takes_value)),
        None,
    )
    name, rest = ("listen", words) if at is None else (words[at], words[:at] + words[at + 1 :])
    options = commands[name].parse_intermixed_args(rest)
    given = vars(options)
    if name == "transcribe" and all(path.suffix.lower() in (".mid", ".midi", ".csv") for path in options.audio):
        given["engine"] = "notes"
    settings = load_settings(options.config, given, dict(given.get("param") or ()))
    if given.get("audio") or given.get("input") or name in ("demo", "show"):
        # The config's channel is the microphone's, and its tempo the metronome's: neither describes a file.
        bpm = settings.bpm if name in ("replay", "practice", "drill") else given.get("bpm")
        output = given.get("output") or given.get("device") or settings.output
        settings = replace(settings, channel=given.get("channel"), bpm=bpm, output=output)
    if given.get("offset") is not None and not settings.bpm and name != "practice":
        raise ChordtuiError("--offset places a beat grid: give --bpm too")
    return options, settings
