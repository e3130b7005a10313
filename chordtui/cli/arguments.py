"""The commands and their options."""

import argparse
import difflib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from chordtui import __version__
from chordtui.engines.registry import ENGINES
from chordtui.errors import ChordtuiError, quoted
from chordtui.settings import INSTRUMENTS, PARSERS, Settings, load_settings, number
from chordtui.theory.tunings import TUNINGS

EXPORT_FORMATS = ("chordpro", "musicxml", "midi", "jams", "audacity", "csv", "lab")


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
    "--device": _value("DEVICE", "input, by number or part of its name"),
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
    "--voices": _value("FILE", "audio or MIDI of the take, for its voice leading", Path),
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


def _parser() -> tuple[_Parser, dict[str, _Parser]]:
    description = "A live chord recogniser, tuner and metronome. With no command it listens."
    parser = _Parser(
        prog="chordtui", description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--version", action="version", version=f"chordtui {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(
        name: str, handler: str, summary: str, options: str, *files: tuple[str, str | None, str]
    ) -> _Parser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(handler=handler)
        for dest, count, text in files:
            sub.add_argument(dest, metavar=dest.rstrip("_").upper(), nargs=count, type=Path, help=text)  # type: ignore[arg-type]
        for option in (*options.split(), "--config"):
            setting = PARSERS.get(option[2:].replace("-", "_"))
            typed = {"type": _checked(setting)} if setting and "metavar" in _OPTIONS[option] else {}
            sub.add_argument(option, **_OPTIONS[option], **typed)
        return sub

    audio, log = "an audio file, or - for standard input", "a log, or any labels"
    command(
        "listen",
        "live:listen",
        "show and log the chords at the microphone (the default)",
        f"{_SITTING} --tuning",
    )
    command("replay", "live:replay", "the same with a file as the input", f"{_FILE} {_SITTING} --tuning",
            ("audio", None, audio))  # fmt: skip
    command("demo", "live:demo", "replay the bundled recording", f"{_FILE} {_SITTING} --tuning")
    command("tune", "live:tune", "the tuner; with a file, the pitch of its steady part",
            "--tuning --a4 --json --device --channel --theme --duration", ("audio", "?", audio))  # fmt: skip
    command("practice", "exercises:practice", "play along with a chart", f"--wait --repeat --input {_FILE} {_SITTING}",
            ("chart", "?", "a file, or a bundled chart; leave it out to list those"))  # fmt: skip
    command("drill", "exercises:drill", "count clean changes in a minute", f"--random --seed --input {_FILE} {_SITTING}",
            ).add_argument("chords", metavar="CHORD", nargs="+", help="two or more, such as G C D")  # fmt: skip
    command("transcribe", "transcribe:transcribe", "files to chord labels, at full speed",
            f"--as-shown {_ENGINE} {_GRID} --offset", ("audio", "+", f"{audio}; or MIDI, or Basic Pitch's CSV"),
            ).add_argument("-o", "--out", metavar="DIR", type=Path, help="write DIR/STEM.lab")  # fmt: skip
    command("score", "score:score", "score a log against a reference", "--json --align --sequence",
            ("log_", None, f"{log}, or a folder of them"), ("reference", None, "labels, a chart, or a folder"))  # fmt: skip
    command("sessions", "sessions:sessions", "past practice and its trends", "--all --json")
    command("show", "show:show", "a log's chart, keys and Roman numerals", f"--voices --transpose {_ENGINE}",
            ("log_", None, f"{log}; or audio or MIDI"), ("audio", "?", "the same as --voices"))  # fmt: skip
    command("export", "export:export", "a log in another format", "--to --title --transpose", ("log_", None, log),
            ).add_argument("-o", "--out", metavar="FILE", type=Path, help="default: standard output")  # fmt: skip
    command("compare", "compare:compare", "every engine on one recording", "--as-shown --json --channel --vocabulary --a4",
            ("audio", None, "an audio file"), ("reference", "?", "labels or a chart"))  # fmt: skip
    command("plot", "export:plot", "spectrogram, chromagram, chordgram and chords", f"--reference {_ENGINE}",
            ("audio", None, "an audio file"),
            ).add_argument("-o", "--out", metavar="FILE", type=Path, help=".png, .svg or .pdf")  # fmt: skip
    command("devices", "devices:devices", "list the inputs and outputs", "")
    command(
        "calibrate",
        "devices:calibrate",
        "measure the delay from speaker to microphone",
        "--device --output --channel",
    )
    command("engines", "compare:engines", "list the engines and their parameters", "")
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
        (
            i
            for i, word in enumerate(words)
            if word in commands and (not i or words[i - 1] not in takes_value)
        ),
        None,
    )
    name, rest = ("listen", words) if at is None else (words[at], words[:at] + words[at + 1 :])
    options = commands[name].parse_intermixed_args(rest)
    given = vars(options)
    if name == "transcribe" and all(
        path.suffix.lower() in (".mid", ".midi", ".csv") for path in options.audio
    ):
        given["engine"] = "notes"
    settings = load_settings(options.config, given, dict(given.get("param") or ()))
    if given.get("offset") is not None and not settings.bpm and name != "practice":
        raise ChordtuiError("--offset places a beat grid: give --bpm too")
    return options, settings
