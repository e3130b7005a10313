"""Writes a file's chords in another format."""

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from chordtui.analysis.recording import Recording
from chordtui.audio.files.kinds import is_audio
from chordtui.band.style import NO_BAND
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.page import shapes_notice
from chordtui.formats.registry import BAND_MIDI, WRITERS, Format, read_file
from chordtui.formats.sheet.tab.writing import tabbed
from chordtui.formats.text import write_file
from chordtui.formats.timed.log import holds_session
from chordtui.offline.opening import audio_of, damage_in, played_notes, with_found_beats
from chordtui.offline.ranges import TimeRange, excerpt_of
from chordtui.offline.recording import read_recording
from chordtui.settings import Settings
from chordtui.theory.shapes.easing import eased
from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.songs.bars import as_song
from chordtui.theory.songs.excerpts import notes_within, song_between, words_between
from chordtui.theory.songs.fretting import is_tab, neck_notice, on_strings
from chordtui.theory.songs.retuning import retuned, with_every_shape
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.tab_text import with_tab
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.passages import Lyrics

TAB = "tab"
_WAV_HEADER_BYTES = 256
# The options that choose the chords, and so mean nothing to a format without any.
_CHORD_OPTIONS = ("transpose", "capo", "easy", "chords_from")


def _is_bare_chart(song: Song) -> bool:
    """Nothing but chords on whole beats, which a log holds just as well."""
    if song.has_notes:
        return False
    says_more = song.artist or song.key or song.tuning or song.shapes or any(each.name for each in song.sections)
    plain_lines = not any(line.lyric or line.remark or line.tab for line in song.lines())
    plain_chords = all(each.beats % 1 == 0 and not each.optional for each in song.chords)
    steady = not any(measure.bpm or measure.meter for line in song.lines() for measure in line.measures)
    return song.measured and steady and plain_lines and plain_chords and not says_more


def _with_notes_placed(song: Song, writer: Format, settings: Settings) -> Song:
    """A page is for the player's instrument. Other files keep the song's own, unless one is asked for."""
    if writer.written_as == TAB:
        return tabbed(song, settings.instrument, settings.strum)
    is_chosen = "instrument" in settings.given and bool(settings.played.strings)
    instrument = settings.instrument if is_chosen or "instrument" in writer.settings else GUITAR.name
    if writer.writes_notes == "as tab":
        return with_tab(song, instrument)
    return on_strings(song, instrument) if song.has_notes and (is_chosen or is_tab(song)) else song


def _convert(
    document: Annotation | Song,
    writer: Format,
    settings: Settings,
    title: str | None,
    transpose: int,
    capo: int | None,
    notes: list[PlayedNote] | None = None,
    warn: Callable[[str], object] = str,
) -> str | bytes:
    """`transpose` changes the sounds. `capo` keeps them, and rewrites the chords as the shapes to hold behind it."""
    if isinstance(document, Song):
        document = document.without_tune()
    if capo is not None:
        document = as_song(document).transposed(transpose).with_capo(capo)
    elif writer.keeps_charts:
        document = as_song(document.transposed(transpose))
    elif isinstance(document, Song) and _is_bare_chart(document):
        # Scripts count on such a chart coming out as it sounds, with its repeats written out.
        document = as_annotation(document).transposed(transpose)
    else:
        document = document.transposed(transpose)
    if isinstance(document, Song) and writer.writes_notes:
        document = _with_notes_placed(document, writer, settings)
        if moved := neck_notice(document):
            warn(moved)
    if isinstance(document, Song) and writer.is_by_hand:
        document = with_every_shape(document)
    if title and not writer.has_bars:  # a log has a title only where one was given
        log = as_annotation(document)
        document = replace(log, metadata=log.metadata | {"title": title})
    return writer.write(replace(document, title=printable(title or document.title)), vars(settings) | {"notes": notes})


def _document(
    recording: Recording, writer: Format, transpose: int, capo: int, *, easy: bool = False
) -> Annotation | Song:
    if writer.has_bars or easy:
        return recording.document(transpose, capo if writer.has_capo else 0)
    return recording.annotation.transposed(transpose)


def _lyrics(recording: Recording | None, writer: Format, title: str | None) -> Lyrics:
    if not recording or not recording.sung:
        cause = f"{writer.written_as} takes its words from a sheet and their times from a record"
        raise ChordtuiError(f"{cause}: give AUDIO --sheet SHEET")
    song = recording.song()
    return Lyrics(recording.sung, title or song.title, song.artist)


def export_recording(
    recording: Recording, format_name: str, settings: Settings, transpose: int, capo: int
) -> str | bytes:
    """Write a recording that is open already. A format without a capo holds the chords as they sound."""
    writer = WRITERS[format_name]
    if writer.holds == "words":
        return writer.write(_lyrics(recording, writer, None))
    document = _document(recording, writer, transpose, capo)
    notes = [replace(note, pitch=note.pitch + transpose) for note in recording.overview.notes]
    return _convert(document, writer, settings, None, 0, capo if capo and writer.has_capo else None, notes or None)


def export_song(song: Song, format_name: str, settings: Settings) -> str | bytes:
    """Write a sheet that is open already, with its capo if the format has one."""
    writer = WRITERS[format_name]
    return _convert(song, writer, settings, None, 0, song.capo if song.capo and writer.has_capo else None)


def _writer_for(format_name: str, settings: Settings) -> Format:
    """Only the option brings the band into MIDI, and not the config's band."""
    wants_band = "band" in settings.given and str(settings.band).lower() != NO_BAND
    return BAND_MIDI if format_name == BAND_MIDI.written_as and wants_band else WRITERS[format_name]


def ignored_options(format_name: str, settings: Settings, given: Collection[str], *, is_recording: bool) -> list[str]:
    """List those of the options that were given which make no difference to a format."""
    writer = _writer_for(format_name, settings)
    used = set(writer.settings.split())
    if writer.has_title:
        used.add("title")
    if writer.has_bars:
        used.add("tuning")
    if writer.writes_notes:
        used.add("notes")
    if writer.writes_notes and "notes" in given:
        used.add("instrument")
    if writer.holds != "words":
        used.update(_CHORD_OPTIONS)
    if ("easy" in given and "easy" in used) or (is_recording and writer.has_capo):
        used.add("instrument")  # its shapes decide which capo is easiest
    used_by_some = {"title", *_CHORD_OPTIONS, *(name for each in WRITERS.values() for name in each.settings.split())}
    return [f"--{name.replace('_', '-')}" for name in given if name in used_by_some - used]


def _remarks_on(song: Song, writer: Format, settings: Settings, capo: int | None) -> Iterator[str]:
    """What was skipped in reading a song, or is lost in writing it."""
    if song.notice:
        yield song.notice
    if song.capo and capo is None and writer.has_capo and not writer.keeps_charts and _is_bare_chart(song):
        yield f"the chords are written as they sound: --capo {song.capo} keeps its capo and its shapes"
    if "hand" in writer.settings and (left_out := shapes_notice(song, settings.played.tuned(song.strings))):
        yield left_out


def export_file(
    path: Path,
    format_name: str,
    settings: Settings,
    warn: Callable[[str], None],
    *,
    song: str | None,
    time_range: TimeRange | None,
    part: str | None,
    sheet: Song | None,
    easy: bool,
    notes: bool,
    title: str | None,
    transpose: int,
    capo: int | None,
) -> str | bytes:
    """Write any file in a format. `song` picks one of several in the file, and `sheet` goes with a recording."""
    writer = _writer_for(format_name, settings)
    asks_for_notes = bool(writer.writes_notes) and (notes or (format_name == TAB and "strum" not in settings.given))
    if asks_for_notes and part is None:
        part = ""  # the usual one
    read = None if is_audio(path) else read_file(path, song, part)
    has_own_notes = isinstance(read, Song) and read.has_notes
    if notes and writer is BAND_MIDI and not has_own_notes:
        raise ChordtuiError("MIDI holds either the band or the notes that were played: leave out --band or --notes")
    listening = replace(settings, bpm=None)  # the tempo to write at is no hint of a recording's own
    if capo is not None and not writer.has_capo and writer.holds != "words":
        raise ChordtuiError(f"{format_name} holds the chords that sound, so it has no capo: leave out --capo")
    wants_notes = asks_for_notes and (notes or not read)
    if wants_notes and easy and not has_own_notes:
        raise ChordtuiError("the notes that were played cannot be made easier: leave out --easy or --notes")
    heard = played_notes(path, settings) if wants_notes and not has_own_notes else None
    played = None if heard is None else [replace(note, pitch=note.pitch + transpose) for note in heard]
    writes_played_bars = played is not None and writer.has_bars
    recording = read_recording(audio_of(path), listening, sheet) if writes_played_bars or not read else None
    if recording and recording.pairing:
        warn(recording.sheet_remark(settings.played))
    if writer.holds == "words":
        lyrics = _lyrics(recording, writer, title)
        if recording and time_range:
            lyrics = lyrics._replace(lines=words_between(lyrics.lines, time_range.within(recording.annotation)))
        return writer.write(lyrics)
    document: Annotation | Song
    if recording and heard and writes_played_bars:
        timeline = recording.timeline_with(heard)
        bars = song_between(timeline, time_range.within(recording.annotation)) if time_range else timeline.song
        document = bars.as_riffs()
        time_range = None
    elif recording:
        fret = recording.capo(settings.played) if capo is None else capo
        document = _document(recording, writer, transpose, fret, easy=easy)
        transpose = 0
    else:
        assert read
        document = read
    why_no_beat = ""
    if writer.has_bars or easy:
        document, why_no_beat = with_found_beats(document, path, listening)
    elif writer.has_tempo_map and isinstance(document, Annotation):
        document = replace(document, grid=as_annotation(with_found_beats(document, path, listening)[0]).grid)
    if time_range:
        document, stretch = excerpt_of(document, time_range, recording, from_zero=True)
        played = None if played is None else notes_within(played, stretch)
    if writer.has_bars and ("instrument" in writer.settings or "tuning" in settings.given):
        sheet = as_song(document)
        if (tuning := settings.tuning_for(sheet)) != (sheet.strings, sheet.detune):
            document = retuned(sheet, tuning)
    if easy:
        document, changes = eased(as_song(document).transposed(transpose), capo, settings.played)
        transpose = 0
        capo = document.capo if writer.has_capo else None
        warn(changes)
    content = _convert(
        document, writer, settings, title, transpose, capo, played, lambda moved: warn(f"{path}: {moved}")
    )
    if played == []:
        warn(f"no notes were heard in {path}, so there are none to write")
    elif isinstance(document, Song):
        for remark in _remarks_on(document, writer, settings, capo):
            warn(f"{path}: {remark}")
    elif not played and not any(span.chord for span in document.spans):
        warn(f"{path} has no chords{' in that range' if time_range else ''}, so there are none to write")
    elif why_no_beat:
        warn(f"{path}: the bars are invented, one for each chord, as {why_no_beat}")
    if damage := damage_in(document):
        warn(damage)
    return content


def default_name(source: Path, format_name: str) -> str:
    """Name an export after the file that it is made from."""
    return f"{source.stem}{WRITERS[format_name].suffix}"


def _is_the_bands(path: Path) -> bool:
    from chordtui.band.rendering import SOFTWARE

    with suppress(OSError), path.open("rb") as file:
        return SOFTWARE.encode() in file.read(_WAV_HEADER_BYTES)
    return False


def save_export(content: str | bytes, source: Path, format_name: str, name: str, warn: Callable[[str], None]) -> Path:
    """Write an export under a name, or into the folder of that name, and return the file."""
    target = Path(name)
    if target.is_dir() or name.endswith(("/", os.sep)):
        target = target / default_name(source, format_name)
    if is_audio(target) and target.exists() and not _is_the_bands(target):
        raise ChordtuiError(f"{target} is a recording, so it is kept: give -o another name")
    if holds_session(target):
        raise ChordtuiError(f"{target} is the log of a session, so it is kept: give -o another name")
    write_file(target, content)
    writer = WRITERS[format_name]
    fitting = ["", *writer.suffixes.split(), ".txt" if isinstance(content, str) else ""]
    if target.suffix.lower() not in fitting:
        warn(f"{target} holds {format_name}, which its name does not say: other programs expect {writer.suffix}")
    return target
