"""a picture of the spectrogram, chromagram, chordgram and chords"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.given_settings import settings_for_file
from chordtui.cli.messages import complain, tell_written
from chordtui.cli.options import AUDIO_HELP, ENGINE_OPTIONS, add_shared
from chordtui.practice.history.past_sessions import find_log
from chordtui.reports.pictures import write_plot


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="AUDIO", type=Path, help=AUDIO_HELP)
    parser.add_argument("-o", "--out", metavar="FILE", type=Path, help=".png, .svg or .pdf")
    parser.add_argument("--reference", metavar="FILE", type=Path, help="labels or a chart to draw beside the estimate")
    add_shared(parser, *ENGINE_OPTIONS)


def run(options: Namespace) -> None:
    settings = settings_for_file(options)
    out = options.out or Path(f"{options.audio.stem}.png")
    reference = find_log(options.reference, settings.log_folder) if options.reference else None
    write_plot(options.audio, reference, out, settings, complain)
    tell_written(out)
