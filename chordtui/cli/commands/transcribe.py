"""files to chord labels, at full speed"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from chordtui.cli.batches import run_batch
from chordtui.cli.given_settings import check_offset, settings_for_file
from chordtui.cli.options import AUDIO_HELP, ENGINE_OPTIONS, add_grid_options, add_shared
from chordtui.formats.registry import may_hold_notes
from chordtui.formats.timed.event_lines import EVENTS_SUFFIX
from chordtui.offline.transcription import list_chords


def add_options(parser: ArgumentParser) -> None:
    kinds = f"{AUDIO_HELP}; or a folder, MIDI, or Basic Pitch's CSV"
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="+", help=kinds)
    parser.add_argument("-o", "--out", metavar="DIR", type=Path, help="write DIR/STEM.lab, or STEM.jsonl")
    add_shared(parser, "--json", "--as-shown", *ENGINE_OPTIONS, "--instrument")
    add_grid_options(parser)
    add_shared(parser, "--offset")


def run(options: Namespace) -> int:
    if all(map(may_hold_notes, options.audio)):
        options.engine = "notes"  # so that --param is checked against the engine that will run
    settings = settings_for_file(options)
    check_offset(options, settings)
    work = partial(list_chords, settings, as_shown=options.as_shown, offset=options.offset or 0.0, as_json=options.json)
    return run_batch(work, EVENTS_SUFFIX if options.json else ".lab", options, engine_of=settings)
