"""Finds all the audio in a file whose headers mislead. libsndfile believes them, and stops without a word."""

from collections.abc import Iterator
from typing import IO

from chordtui.audio.containers import aac, flac, joints, mp3, ogg, wav
from chordtui.audio.containers.ends import declared_end
from chordtui.audio.containers.parts import Part, after_id3, read_at

_FINDERS = {b"RIFF": wav.parts, b"OggS": ogg.parts, b"fLaC": flac.parts}
# Formats that only av or ffmpeg may be able to read. Nothing else is shown to them: they also follow playlists.
_OTHER_SIGNATURES = (
    *aac.SIGNATURES,
    b"\x1a\x45\xdf\xa3",  # Matroska and WebM
    b"\x30\x26\xb2\x75",  # WMA
    b"\x0b\x77",  # AC-3
    b"#!AMR", b"caff", b"FORM", b"RF64", b"riff", b"FLV\x01", b"wvpk", b"MAC ",
)  # fmt: skip
# M4A, MP4 and QuickTime begin with the size and then the name of a box.
_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide")
# An ID3v1 tag, which ends many MP3s.
_END_TAG = b"TAG"
_END_TAG_BYTES = 128


def is_known_container(file: IO[bytes], start: int) -> bool:
    head = read_at(file, after_id3(file, start), 8)
    return head[:4] in _FINDERS or head.startswith(_OTHER_SIGNATURES) or head[4:] in _FIRST_BOXES


def _of_one_format(file: IO[bytes], start: int, end: int) -> list[Part]:
    finder = _FINDERS.get(read_at(file, start, 4))
    if finder:
        return finder(file, start, end)
    if found := joints.parts(file, start, end):
        return found
    if is_known_container(file, start):
        return [Part(start, end)]
    return mp3.parts(file, start, end) or aac.parts(file, start, end)


def _joined_on(file: IO[bytes], start: int, end: int) -> list[Part]:
    """Whatever recording of another format fills this gap between parts."""
    if read_at(file, start, len(_END_TAG)) == _END_TAG:
        start += _END_TAG_BYTES
    start = after_id3(file, start)
    return _of_one_format(file, start, end) if start < end else []


def _begins_a_recording(file: IO[bytes], offset: int, end: int) -> bool:
    start = after_id3(file, offset)
    opening = read_at(file, start, 8)
    if opening[:4] in (*_FINDERS, b"FORM") or opening[4:] == b"ftyp":
        return True
    if not opening.startswith(b"\xff"):
        return False
    found = aac.parts(file, start, end)[:1] + mp3.parts(file, start, end)[:1]
    return any(part.start == start for part in found)


def _files_in(file: IO[bytes], size: int) -> Iterator[tuple[int, int]]:
    """The start and end of each file that was joined on just where the one before it said that it would end."""
    start = after_id3(file, 0)
    while (end := declared_end(file, start, size)) < size and end > start and _begins_a_recording(file, end, size):
        yield start, end
        start = after_id3(file, end)
    yield start, size


def _parts_between(file: IO[bytes], start: int, end: int) -> list[Part]:
    own = _of_one_format(file, start, end)
    gap_ends = [*(part.start for part in own[1:]), end]
    found = []
    for part, gap_end in zip(own, gap_ends, strict=False):
        found += [part, *_joined_on(file, part.end, gap_end)]
    return found


def find_parts(file: IO[bytes], size: int) -> list[Part]:
    """At least one part: the whole file, if nothing is known to be wrong with it."""
    found = [part for start, end in _files_in(file, size) for part in _parts_between(file, start, end)]
    return found or [Part(0, size)]
