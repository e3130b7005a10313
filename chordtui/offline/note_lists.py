"""The notes of a recording, a MIDI file or a list, each with its likely string."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.transcript import Progress, Reading
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.kinds import is_audio
from chordtui.dsp.notes.finder import NoteFinder, notes_with_hindsight
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.registry import make_engine
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.registry import SONG_SUFFIXES, read_notes, read_song
from chordtui.formats.timed.note_list import NOTE_LIST_SUFFIX, ListedNote, read_note_list, write_note_list
from chordtui.settings import Settings
from chordtui.theory.shapes.string_choice import FrettingHand, likely_strings
from chordtui.theory.songs.song import CHORDS_FROM_NOTES
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.spans import NoteEvent

# The later Guitar Pro formats are among them so that they are refused with their remedy.
_WRITTEN = {*SONG_SUFFIXES, ".gp", ".gpx"}


def scores_among(files: list[Path]) -> list[Path]:
    """Choose the sheets and scores among a folder's files, unless all are without notes, as a stray text is."""
    sheets = [path for path in files if path.suffix.lower() in SONG_SUFFIXES]
    for path in sheets:
        with suppress(ChordtuiError):
            if read_song(path, None, "").has_notes:
                return sheets
    return []


def _whole(reading: Reading, a4: float) -> list[PlayedNote]:
    return notes_with_hindsight(reading.conditioned(), a4)


def _as_shown(reading: Reading, a4: float) -> list[PlayedNote]:
    """The live pipeline rests in silence, which takes a chord engine to tell."""
    pipeline = Pipeline(reading.file.rate, make_engine("neural", a4))
    pipeline.notes = NoteFinder(a4)
    told = [event for block in reading.raw() for event in pipeline.feed(block) if isinstance(event, PlayedNote)]
    return [note for note in told + pipeline.notes.end_all() if note.has_ended]


def _shown(note: NoteEvent) -> float:
    """A note that was read, and not heard, is known at its start."""
    return note.shown if isinstance(note, PlayedNote) else note.start


@dataclass(frozen=True)
class NoteLister:
    """Lists the notes of files. `open_strings` are MIDI numbers, and empty for an instrument with no neck."""

    settings: Settings
    open_strings: tuple[int, ...] = ()
    as_shown: bool = False
    part: str | None = None
    song: str | None = None

    def list_file(self, source: Path, _: Path | None, progress: Progress | None) -> tuple[str, str]:
        """Return one file's notes as text, and what was wrong with the file."""
        notes, warning = self.notes_in(source, progress)
        return write_note_list(notes), warning

    def notes_in(self, source: Path, progress: Progress | None = None) -> tuple[list[ListedNote], str]:
        """Return one file's notes, and what was wrong with the file."""
        written = read_note_list(source) if source.suffix.lower() == NOTE_LIST_SUFFIX else read_notes(source, self.part)
        if written is not None:
            return self._listed(written), ""
        if source.suffix.lower() in _WRITTEN and not is_audio(source):
            return self._notes_of_song(source)
        if self.part:
            raise ChordtuiError(f"{printable(str(source))} has no parts to choose from: leave out --part")
        with AudioFile(source, self.settings.channel) as file:
            return self.notes_heard(Reading(file, progress)), file.warning

    def _notes_of_song(self, source: Path) -> tuple[list[ListedNote], str]:
        """At the pitch that sounds, with the song's own strings where it has them."""
        song = read_song(source, self.song, self.part or "")
        timed = sorted(unroll(song).timed_notes(), key=lambda each: (each[0][0], each[1].pitch))
        if not timed:
            raise ChordtuiError(f"{printable(str(source))} has chords but no notes: give tab, a score or a recording")
        notes = [NoteEvent(start, end, note.pitch + song.shift) for (start, end), note in timed]
        listed = self._listed(notes)
        if all(note.string is not None for _, note in timed):
            strings = (len(song.strings) - (note.string or 0) for _, note in timed)
            listed = [each._replace(string=string) for each, string in zip(listed, strings, strict=True)]
        told = replace(song, notices=tuple(each for each in song.notices if each.what != CHORDS_FROM_NOTES)).notice
        return listed, f"{printable(str(source))}: {told}" if told else ""

    def notes_heard(self, reading: Reading) -> list[ListedNote]:
        """Find the notes of some audio."""
        find = _as_shown if self.as_shown else _whole
        return self._listed(find(reading, self.settings.a4))

    def _listed(self, notes: Sequence[NoteEvent]) -> list[ListedNote]:
        if not self.as_shown:
            notes = sorted(notes, key=lambda note: (note.start, note.pitch))
            strings = likely_strings(notes, self.open_strings)
            return [ListedNote(note.start, note.end, note.pitch, at) for note, at in zip(notes, strings, strict=True)]
        return self._listed_as_shown(notes)

    def _listed_as_shown(self, notes: Sequence[NoteEvent]) -> list[ListedNote]:
        """In the order in which they were found, with the strings that were likeliest at that moment."""
        hand = FrettingHand(self.open_strings)
        listed = []
        in_order = sorted(notes, key=lambda note: (_shown(note), note.start, note.pitch))
        for shown, found in groupby(in_order, key=_shown):
            together = list(found)
            for note in together:
                hand.play(note.pitch, note.start)
            for note, string in zip(together, hand.strings(len(together)), strict=True):
                listed.append(ListedNote(note.start, note.end, note.pitch, string, shown))
        return listed
