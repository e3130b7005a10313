"""Finds all the audio in a file whose headers mislead. libsndfile believes them, and stops without a word."""

from typing import IO

from chordtui.audio.containers import aac, flac, joints, mp3, ogg, wav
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


def find_parts(file: IO[bytes], size: int) -> list[Part]:
    """At least one part: the whole file, if nothing is known to be wrong with it."""
    own = _of_one_format(file, after_id3(file, 0), size)
    if not own:
        return [Part(0, size)]
    gap_ends = [*(part.start for part in own[1:]), size]
    found = []
    for part, gap_end in zip(own, gap_ends, strict=True):
        found += [part, *_joined_on(file, part.end, gap_end)]
    return found
