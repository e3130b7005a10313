"""a picture of the spectrogram, chromagram, chordgram and chords"""

from argparse import ArgumentParser, Namespace
from importlib.util import find_spec
from pathlib import Path

from chordtui.cli.messages import complain, tell_written
from chordtui.cli.options import AUDIO_HELP, add_engine_options, settings_for_file
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_document
from chordtui.formats.text import write_file
from chordtui.installing import install_command
from chordtui.offline.features import analyse_features
from chordtui.offline.opening import damage_in
from chordtui.practice.history.past_sessions import find_log


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="AUDIO", type=Path, help=AUDIO_HELP)
    parser.add_argument("-o", "--out", metavar="FILE", type=Path, help=".png, .svg or .pdf")
    parser.add_argument("--reference", metavar="FILE", type=Path, help="labels or a chart to draw beside the estimate")
    add_engine_options(parser)


def run(options: Namespace) -> None:
    settings = settings_for_file(options)
    out = options.out or Path(f"{options.audio.stem}.png")
    kind = out.suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf"):
        raise ChordtuiError(f"cannot tell the kind of picture from {out}: end the name with .png, .svg or .pdf")
    if not find_spec("matplotlib"):
        raise ChordtuiError(f"plot needs matplotlib: run '{install_command('matplotlib')}'")
    from chordtui.reports.plot import draw_plot

    reference = read_document(find_log(options.reference, settings.log_folder)) if options.reference else None
    features = analyse_features(options.audio, settings)
    if damage := damage_in(features.chords):
        complain(damage)
    write_file(out, draw_plot(features, reference, kind))
    tell_written(out)
