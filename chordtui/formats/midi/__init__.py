"""Standard MIDI files, karaoke files among them: notes in, and block chords, played notes or parts out."""

from collections.abc import Sequence

from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.formats.midi_parts import MidiPart
from chordtui.formats.raw_file import RawFile
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import NoteEvent

# Every file is offered to `claims`, so the rest is imported only for one that is MIDI.


def claims(source: RawFile) -> bool:
    """Tell by its first bytes, or else by its name, whether a file is MIDI."""
    is_wrapped = source.data.startswith(b"RIFF") and source.data[8:12] == b"RMID"
    return source.data.startswith(b"MThd") or is_wrapped or (source.suffix in (".mid", ".midi") and not source.head)


def read(source: RawFile) -> list[Song]:
    """Read the file as one song."""
    from chordtui.formats.midi.reading import read_song

    return [read_song(source)]


def read_notes(source: RawFile) -> list[NoteEvent]:
    """Read the notes of a file, or of the part that is asked for."""
    from chordtui.formats.midi.events import read_events
    from chordtui.formats.midi.notes import part_of

    events = read_events(source)
    return part_of(events, source).notes if source.part and events.voices else events.notes


def read_messages(source: RawFile) -> list[tuple[float, bytes]]:
    """Return the time and the bytes of each message that a port would carry."""
    from chordtui.formats.midi.events import read_events

    return read_events(source).messages


def write(document: Annotation | Song, notes: Sequence[PlayedNote] | None = None) -> bytes:
    """Write a document's chords, or the `notes` that were played, or a song's own."""
    from chordtui.formats.midi.writing import write_midi, write_song

    if isinstance(document, Song) and document.has_notes and notes is None:
        return write_song(document)
    return write_midi(as_annotation(document), notes)


def write_parts(annotation: Annotation, parts: Sequence[MidiPart]) -> bytes:
    """Write a track for each part, after one with the annotation's tempos and chords' names."""
    from chordtui.formats.midi.writing import write_tracks

    return write_tracks(annotation, parts)
