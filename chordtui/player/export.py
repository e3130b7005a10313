"""Keeps what was worked out: among the songs, or in a file of any format."""

import hashlib
import os
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from chordtui.band.notes import ALL_PARTS, PARTS
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.files import numbered_stems
from chordtui.formats.registry import WRITERS, read_song
from chordtui.formats.text import read_bytes, write_file
from chordtui.offline.export import TAB, export_recording, export_song
from chordtui.offline.recording_store import RecordingStore
from chordtui.player.record import Record
from chordtui.practice.library import save_song
from chordtui.practice.modes import View
from chordtui.practice.plans import SongPlan
from chordtui.settings import Settings
from chordtui.theory.shapes.tunings import Tuning
from chordtui.theory.songs.retuning import retuned
from chordtui.theory.songs.setup import SetUp
from chordtui.theory.songs.song import Song
from chordtui.theory.time.strum import NO_STRUM

# The formats that most people want come first.
_FIRST = ("chordpro", "html", "musicxml", "midi")
# A comment, which ties a song to its recording and which other programs pass over.
_RECORDING = "# chordtui recording: "


def _unused(stem: str, suffix: str) -> Path:
    """In the current folder. An earlier export may have been edited since, so it is never written over."""
    paths = (Path(f"{name}{suffix}") for name in numbered_stems(stem))
    return next(path for path in paths if not os.path.lexists(path)).absolute()


def targets_named(stem: str, unfit: Collection[str]) -> dict[str, Path]:
    """Name a new file for each format, apart from those that hold what is `unfit`."""
    names = dict.fromkeys([*_FIRST, *(name for name, writer in WRITERS.items() if writer.holds not in unfit)])
    return {name: _unused(stem, WRITERS[name].suffix) for name in names}


def export_targets(plan: SongPlan, record: Record | None) -> dict[str, Path]:
    """Name the file that each format would be written to. A record of single notes has only its tab."""
    if record and record.notes and not any(span.chord for span in record.recording.spans):
        return {TAB: _unused(Path(plan.source).stem, WRITERS[TAB].suffix)}
    unfit = () if record and record.need_chords().sung else ("words",)
    return targets_named(Path(plan.source).stem, unfit)


def export(plan: SongPlan, record: Record | None, format_name: str, settings: Settings) -> str:
    """Export a song to the current folder at the pitch that is heard, and return what to tell the user."""
    target = export_targets(plan, record)[format_name]
    setup = plan.setup
    settings = Settings(
        instrument=settings.instrument,
        hand=settings.hand,
        tuning=settings.tuning,
        # The rest is for a backing track, which is the band as it has been set up.
        a4=settings.a4,
        band=plan.band.name if plan.band else None,
        strum=str(plan.strum or NO_STRUM),
        bpm=plan.bpm if plan.original.song.measured or not record else None,
        count_in=plan.count_in,
        without=frozenset(PARTS if plan.song.is_a_piece else ALL_PARTS) - plan.band_parts,
    )
    # The notes that are in view go with it. A picking pattern is a setting, and makes its own.
    is_of_notes = plan.view is View.TAB and plan.song.has_notes and not plan.picking
    if record and format_name == TAB and not plan.picking:
        heard = record.need_notes().song.transposed(setup.pitch).with_capo(setup.capo)
        write_file(target, export_song(retuned(heard, Tuning(setup.strings or ())).as_riffs(), TAB, settings))
    elif record:
        write_file(target, export_recording(record.recording, format_name, settings, setup.pitch, setup.capo))
    else:
        song = replace(retuned(plan.song, Tuning(plan.song.strings, setup.detune)), capo=setup.capo)
        song = song.as_riffs() if is_of_notes and not song.has_riffs and WRITERS[format_name].holds != "sound" else song
        write_file(target, export_song(song, format_name, settings))
    if record and WRITERS[format_name].has_bars and not record.recording.is_a_song:
        return f"wrote {printable(target.name)}: with no beat, its bars are invented"
    return f"wrote {printable(target.name)}"


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def own_song(store: RecordingStore) -> Path | None:
    """Find the song that holds a pair or an idea, unless the user has edited, moved or deleted it since."""
    kept = store.sheet()
    path = Path(kept.song)
    return path if path.is_file() and _hash(read_bytes(path)) == kept.song_hash else None


def link_song(store: RecordingStore, song: Path) -> None:
    """Make a song, as it stands, the recording's own."""
    store.keep_sheet(replace(store.sheet(), song=str(song), song_hash=_hash(read_bytes(song))))


def save_with_recording(song: Song, recording: Path, store: RecordingStore) -> Path:
    """Save a song that names its recording, in place of the recording's own song if it has one."""
    text = f"{write_chordpro(song)}\n{_RECORDING}{printable(str(recording.absolute()))}\n"
    if path := own_song(store):
        write_file(path, text, is_update=True)
    else:
        path = save_song(song.title, text, ".cho")
    link_song(store, path)
    return path


def _save_pair(record: Record, capo: int) -> Path:
    """The pair's song is always at the record's own pitch, whatever pitch it is being listened to at."""
    return save_with_recording(record.recording.song(0, capo), record.path, record.store)


def save_among_songs(record: Record, setup: SetUp) -> str:
    """Save a recording as it is heard, and return what to tell the user. A pair at another pitch is a new song."""
    recording = record.need_chords()
    if (recording.pairing or recording.overview.is_an_idea) and not setup.pitch:
        path = _save_pair(record, setup.capo)
    else:
        song = recording.song(setup.pitch, setup.capo)
        path = save_song(song.title, write_chordpro(song), ".cho")
    return f"saved among the songs as {printable(path.name)}"


def refresh_pair(record: Record) -> None:
    """Bring a correction into the song that holds the pair or the idea, and change nothing else there."""
    if path := own_song(record.store):
        _save_pair(record, read_song(path).capo)


def pair_with(record: Record, sheet: Song, settings: Settings, *, anyway: bool = False) -> tuple[int, str]:
    """Lay a sheet on the record and keep the two as one song. It returns the capo to use, and what to tell the user."""
    record.correct(lambda editor: editor.keep_sheet(sheet, anyway=anyway))
    recording = record.need_chords()
    capo = (settings.capo or 0) if "capo" in settings.given else recording.capo(settings.played)
    return capo, f"{recording.sheet_remark(settings.played)}; {save_among_songs(record, SetUp(capo))}"


def recording_of(song: Path) -> Path:
    """Find the recording that a song was paired with."""
    text = read_bytes(song).decode(errors="replace") if song.is_file() else ""
    found = re.search(rf"^{_RECORDING}(.+?)\r?$", text, re.MULTILINE)
    if not found:
        raise ChordtuiError("this song has no recording: open one with o, and give it this sheet there with W")
    return Path(found[1])
