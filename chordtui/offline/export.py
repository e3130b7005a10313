"""Writes a file's chords in another format."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from chordtui.audio.files.kinds import is_audio
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.page import write_page
from chordtui.formats.registry import WRITERS, read_file
from chordtui.formats.text import write_file
from chordtui.formats.timed.log import holds_session
from chordtui.formats.timed.lrc import write_lrc
from chordtui.offline.opening import damage_in, with_found_beats
from chordtui.offline.recording import study
from chordtui.offline.study import Study
from chordtui.settings import Settings
from chordtui.theory.shapes.easing import eased
from chordtui.theory.songs.bars import as_song
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.strum import chosen_strum

# The formats that cannot do without bars. The others keep the times as they are.
BARRED_FORMATS = ("chordpro", "musicxml", "html", "wav")
# Those that hold the shapes for a capo. The others hold the chords that sound.
FORMATS_WITH_A_CAPO = ("chordpro", "html")
_WAV_HEADER_BYTES = 256
SUFFIXES = {name: each.suffix for name, each in WRITERS.items()} | {"wav": ".wav", "lrc": ".lrc"}


def _is_bare_chart(song: Song) -> bool:
    """Nothing but chords on whole beats, which a log holds just as well."""
    says_more = song.artist or song.key or song.tuning or song.shapes or any(each.name for each in song.sections)
    plain_lines = not any(line.lyric or line.remark or line.tab for line in song.lines())
    plain_chords = all(each.beats % 1 == 0 and not each.optional for each in song.chords)
    steady = not any(measure.bpm or measure.meter for line in song.lines() for measure in line.measures)
    return song.measured and steady and plain_lines and plain_chords and not says_more


def convert(
    document: Annotation | Song,
    format_name: str,
    instrument: str,
    *,
    title: str | None,
    transpose: int,
    capo: int | None,
) -> str | bytes:
    """`transpose` changes the sounds. `capo` keeps them, and rewrites the chords as the shapes to hold behind it."""
    if capo is not None:
        document = as_song(document).transposed(transpose).with_capo(capo)
    elif isinstance(document, Song) and _is_bare_chart(document) and format_name != "html":
        # Scripts count on such a chart coming out as it sounds, with its repeats written out.
        document = as_annotation(document).transposed(transpose)
    else:
        document = document.transposed(transpose)
    if title and format_name == "lab":  # a log has a title only where one was given
        log = as_annotation(document)
        document = replace(log, metadata=log.metadata | {"title": title})
    document = replace(document, title=printable(title or document.title))
    return write_page(as_song(document), instrument) if format_name == "html" else WRITERS[format_name].write(document)


def document_for(
    found: Study, format_name: str, transpose: int, capo: int | None, *, easy: bool = False
) -> Annotation | Song:
    """A recording, moved in pitch: as a song where the format has bars, and otherwise at its own times."""
    if (format_name not in BARRED_FORMATS and not easy) or not found.is_a_song:
        return found.annotation.transposed(transpose)
    return found.song(transpose, capo if format_name in FORMATS_WITH_A_CAPO else 0)


def timed_words(found: Study | None, title: str | None = None) -> str:
    if not found or not found.rendition.sung:
        raise ChordtuiError("lrc takes its words from a sheet and their times from a record: give AUDIO --sheet SHEET")
    song = found.song()
    return write_lrc(found.rendition.sung, title or song.title, song.artist)


def _played(song: Song, settings: Settings) -> bytes:
    from chordtui.band.rendering import song_wav
    from chordtui.band.style import chosen_style, style_for

    if not any(written.chord for written in song.chords):
        raise ChordtuiError("there are no chords for the band to play: give a song that has some")
    strum = chosen_strum(settings.strum, song.strum)
    return song_wav(song, chosen_style(settings.band, song) or style_for(song), strum=strum, a4=settings.a4)


def export_file(
    path: Path,
    format_name: str,
    settings: Settings,
    warn: Callable[[str], None],
    *,
    song: str | None,
    sheet: Song | None,
    easy: bool,
    title: str | None,
    transpose: int,
    capo: int | None,
) -> str | bytes:
    """`song` picks one of several in the file, and `sheet` goes with a recording."""
    if capo is not None and format_name not in (*FORMATS_WITH_A_CAPO, "lrc"):
        raise ChordtuiError(f"{format_name} holds the chords that sound, so it has no capo: leave out --capo")
    found = study(path, settings, sheet) if is_audio(path) else None
    if found and found.sheet_remark:
        warn(found.sheet_remark)
    if format_name == "lrc":
        return timed_words(found, title)
    if found:
        document = document_for(found, format_name, transpose, capo, easy=easy)
        transpose = 0
    else:
        document = read_file(path, song)
    why_no_beat = ""
    if format_name in BARRED_FORMATS or easy:
        document, why_no_beat = with_found_beats(document, path, settings)
    if easy:
        document, changes = eased(as_song(document).transposed(transpose), capo, settings.instrument)
        transpose = 0
        capo = document.capo if format_name in FORMATS_WITH_A_CAPO else None
        warn(changes)
    if format_name == "wav":
        content: str | bytes = _played(as_song(document).transposed(transpose), settings)
    else:
        content = convert(document, format_name, settings.instrument, title=title, transpose=transpose, capo=capo)
    if isinstance(document, Song):
        if document.notice:
            warn(f"{path}: {document.notice}")
    elif not any(span.chord for span in document.spans):
        warn(f"{path} has no chords, so there are none to write")
    elif why_no_beat:
        warn(f"{path}: the bars are invented, one for each chord, as {why_no_beat}")
    if damage := damage_in(document):
        warn(damage)
    return content


def default_name(source: Path, format_name: str) -> str:
    return f"{source.stem}{SUFFIXES[format_name]}"


def _is_the_bands(path: Path) -> bool:
    from chordtui.band.rendering import SOFTWARE

    with suppress(OSError), path.open("rb") as file:
        return SOFTWARE.encode() in file.read(_WAV_HEADER_BYTES)
    return False


def save_export(content: str | bytes, source: Path, format_name: str, name: str) -> Path:
    """Returns the file written, since `name` may be a folder's."""
    target = Path(name)
    if target.is_dir() or name.endswith(("/", os.sep)):
        target = target / default_name(source, format_name)
    if is_audio(target) and target.exists() and not _is_the_bands(target):
        raise ChordtuiError(f"{target} is a recording, so it is kept: give -o another name")
    if target.exists() and source.exists() and target.samefile(source):
        raise ChordtuiError(f"{target} is the file being exported: give -o another name")
    if holds_session(target):
        raise ChordtuiError(f"{target} is the log of a session, so it is kept: give -o another name")
    write_file(target, content)
    return target
