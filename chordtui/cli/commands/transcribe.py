"""files to chord labels, at full speed"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from chordtui.cli import options as shared
from chordtui.cli.batches import run_batch
from chordtui.formats.registry import may_hold_notes
from chordtui.formats.timed.event_lines import EVENTS_SUFFIX
from chordtui.offline.transcription import list_chords


def add_options(parser: ArgumentParser) -> None:
    kinds = f"{shared.AUDIO_HELP}; or a folder, MIDI, or Basic Pitch's CSV"
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="+", help=kinds)
    parser.add_argument("-o", "--out", metavar="DIR", type=Path, help="write DIR/STEM.lab, or STEM.jsonl")
    shared.add_json(parser)
    shared.add_as_shown(parser)
    shared.add_engine_options(parser)
    shared.add_instrument(parser)
    shared.add_grid_options(parser)
    shared.add_offset(parser)


def run(options: Namespace) -> int:
    if all(map(may_hold_notes, options.audio)):
        options.engine = "notes"  # so that --param is checked against the engine that will run
    settings = shared.settings_for_file(options)
    shared.check_offset(options, settings)
    work = partial(list_chords, settings, as_shown=options.as_shown, offset=options.offset or 0.0, as_json=options.json)
    return run_batch(work, EVENTS_SUFFIX if options.json else ".lab", options, engine_of=settings)
