"""FLAC files that were joined."""

from itertools import pairwise
from typing import IO

from chordtui.audio.containers.parts import Part, occurrences, read_at

# After the signature comes the header of the 34-byte STREAMINFO block, which may be marked as the last block.
_STREAMINFO_HEADERS = (b"\x00\x00\x00\x22", b"\x80\x00\x00\x22")
_LAST_BLOCK_FLAG = 0x80
# Where STREAMINFO gives the bytes of the largest frame.
_LARGEST_FRAME_AT = 15
# FLAC does not give its length in bytes. These are too long to occur in it by chance; each has its place in its file.
_OTHER_OPENINGS = {
    b"WAVEfmt ": 8,
    b"AIFFCOMM": 8,
    b"ftypM4A ": 4,
    b"OggS\x00\x02": 0,
    b"ID3\x03\x00\x00": 0,
    b"ID3\x04\x00\x00": 0,
}


def _after_metadata(file: IO[bytes], start: int, end: int) -> int:
    """The metadata may hold a copy of a WAV file's header."""
    offset = start + 4
    while offset < end:
        header = read_at(file, offset, 4)
        offset += 4 + int.from_bytes(header[1:])
        if header[0] & _LAST_BLOCK_FLAG:
            break
    return offset


def _ends_in_frames(file: IO[bytes], start: int, frames: int, end: int) -> bool:
    """All frames but the last begin as the first does, so one of them lies within two frames of the end."""
    largest_frame = int.from_bytes(read_at(file, start + _LARGEST_FRAME_AT, 3))
    tail = max(frames, end - 2 * largest_frame)
    return read_at(file, frames, 3) in read_at(file, tail, max(0, end - tail))


def before_another_format(file: IO[bytes], start: int, end: int) -> int:
    first = next(iter(parts(file, start, end)), Part(start, end))
    frames = _after_metadata(file, start, end)
    if _ends_in_frames(file, start, frames, first.end):
        return first.end  # the search would add a tenth to the time of a transcript
    found = [
        offset - place
        for opening, place in _OTHER_OPENINGS.items()
        for offset in occurrences(file, opening, frames + place, first.end)
    ]
    return min(found, default=first.end)


def parts(file: IO[bytes], start: int, end: int) -> list[Part]:
    signatures = occurrences(file, b"fLaC", start, end)
    starts = [offset for offset in signatures if read_at(file, offset + 4, 4) in _STREAMINFO_HEADERS]
    return [Part(first, last) for first, last in pairwise([*starts, end])]
