"""`--sheet`, which pairs a recording with its sheet."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.audio.files.kinds import is_audio
from chordtui.cli.options import add_setting
from chordtui.errors import ChordtuiError, printable
from chordtui.practice.library import open_song
from chordtui.theory.songs.song import Song


def add_sheet(parser: ArgumentParser) -> None:
    """Add --sheet and --chords-from."""
    parser.add_argument("--sheet", metavar="SHEET", type=Path, help="the recording's words and chords, to lay on it")
    add_setting(parser, "--chords-from", "WHICH", "with a sheet, take the chords of the sheet or of the record")


def sheet_for(recording: Path, options: Namespace) -> Song | None:
    """Read the sheet that --sheet names, if any. --song picks among its songs."""
    if not options.sheet:
        return None
    if not is_audio(recording):
        raise ChordtuiError(f"--sheet goes with a recording, and {printable(str(recording))} is none: leave it out")
    if is_audio(options.sheet):
        raise ChordtuiError(f"{printable(str(options.sheet))} is a recording: give --sheet the words and chords")
    return open_song(options.sheet, vars(options).get("song"))
