"""Ideas among the user's songs. One with a sound is a song that names its recording, as a pair does."""

from dataclasses import replace
from pathlib import Path

from chordtui.audio.files.fingerprint import fingerprint
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.files import file_stem, free_path
from chordtui.formats.text import write_file
from chordtui.offline.recording_store import RecordingStore
from chordtui.paths import ideas_folder
from chordtui.player.export import link_song, own_song, recording_of, save_with_recording
from chordtui.player.ideas.idea import LEAD_SECONDS, Idea
from chordtui.practice.editing import rename_song
from chordtui.practice.history.renames import SongName
from chordtui.practice.library import save_song, songs_folder
from chordtui.practice.modes import View
from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.tab_text import with_tab
from chordtui.theory.time.spans import covering, shifted


def _store_of(sound: Path) -> RecordingStore:
    return RecordingStore(fingerprint(sound), sound.name)


def keep_idea(idea: Idea, title: str, a4: float, instrument: str = GUITAR.name) -> Path:
    """Save an idea among the songs, with any sound and notes that it has, and return the song's file.

    Its sheet has its chords, or the tab of a tune that has none.
    """
    idea = idea.with_notes(a4)
    song = with_tab(idea.song(a4), instrument) if idea.notes and not idea.steps else song_of(idea.need_chords())
    song = replace(song, title=_unused_title(" ".join(printable(title).split()) or idea.title))
    if idea.sound is None:
        return save_song(song.title, write_chordpro(song), ".cho")
    sound = free_path(ideas_folder(), song.title, ".flac")
    write_file(sound, idea.audio_file("FLAC"))
    try:
        return _keep_with_sound(idea, song, sound)
    except ChordtuiError:
        sound.unlink()  # no sound stays on the disk unless it is kept
        raise


def _unused_title(title: str) -> str:
    """A title that is taken gets its file's number, or the list of songs would show two alike."""
    return title + free_path(songs_folder(), title, ".cho").stem.removeprefix(file_stem(title))


def _keep_with_sound(idea: Idea, song: Song, sound: Path) -> Path:
    store = _store_of(sound)
    if earlier := own_song(store):
        raise ChordtuiError(f"that is among your songs already, as {printable(earlier.stem)}: p lists them")
    chords = idea.chords
    spans = covering(shifted(chords.spans, LEAD_SECONDS), 0.0, LEAD_SECONDS + chords.duration)
    store.keep_chart(replace(chords, spans=spans, grid=chords.grid.shifted(LEAD_SECONDS), title=song.title))
    if idea.notes:
        notes = (replace(note, start=note.start + LEAD_SECONDS, end=note.end + LEAD_SECONDS) for note in idea.notes)
        store.keep_notes(list(notes))
        store.place.keep(view=View.TAB.value)
    return save_with_recording(song, sound, store)


def sound_of_idea(song: Path) -> Path | None:
    """Find the sound of a song that is a kept idea. It is None once the sheet has been edited, and so says more."""
    try:
        sound = recording_of(song)
        return sound if sound.parent == ideas_folder() and own_song(_store_of(sound)) == song else None
    except ChordtuiError:
        return None


def rename_song_or_idea(source: str, song: Song, title: str) -> SongName:
    """Give a song a new title. A kept idea stays one."""
    sound = sound_of_idea(Path(source))
    name = rename_song(source, song, title)
    store = _store_of(sound) if sound else None
    if store and (chart := store.chart()):
        store.keep_chart(replace(chart, title=name.title))
        link_song(store, Path(name.source))
    return name
