"""the notes of recordings, tabs and scores, with their strings"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.batches import run_batch
from chordtui.cli.given_settings import settings_for_file
from chordtui.cli.options import AUDIO_HELP, add_shared
from chordtui.formats.timed.note_list import NOTE_LIST_SUFFIX
from chordtui.offline.note_lists import NoteLister, scores_among
from chordtui.theory.shapes.instruments import INSTRUMENTS
from chordtui.theory.shapes.tunings import strings_of

# Each instrument's tuning. Those without one have no neck.
_TUNINGS = {name: instrument.tuning if instrument.strings else "" for name, instrument in INSTRUMENTS.items()}


def add_options(parser: ArgumentParser) -> None:
    kinds = f"{AUDIO_HELP}; or a folder, tab, Guitar Pro, MusicXML, MIDI, Basic Pitch's CSV or .notes"
    parser.add_argument("audio", metavar="FILE", type=Path, nargs="+", help=kinds)
    parser.add_argument("-o", "--out", metavar="DIR", type=Path, help="write DIR/STEM.notes")
    instruments = f"{', '.join(_TUNINGS)}; a fretted one gives each note a string"
    parser.add_argument("--instrument", metavar="NAME", dest="played_on", choices=list(_TUNINGS), help=instruments)
    add_shared(parser, "--song", "--part", "--tuning")
    parser.add_argument("--as-shown", action="store_true", help="the notes as they are found live, and when")
    add_shared(parser, "--channel", "--a4")


def run(options: Namespace) -> int:
    # The config's instrument and tuning are the user's own, and say nothing of a file.
    tuning = options.tuning or _TUNINGS[options.played_on or "none"]
    lister = NoteLister(
        settings_for_file(options), tuple(strings_of(tuning)), options.as_shown, options.part, options.song
    )
    return run_batch(lister.list_file, NOTE_LIST_SUFFIX, options, or_else=scores_among)
