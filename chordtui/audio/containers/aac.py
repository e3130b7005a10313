"""Finds where AAC in ADTS frames begins, after padding or a piece of a frame."""

from typing import IO

from chordtui.audio.containers.parts import FRAMES_TO_BELIEVE, MOST_BYTES_BEFORE_AUDIO, Part, occurrences, read_at

# The sync word, for MPEG-4 and MPEG-2, each with a checksum and without.
SIGNATURES = (b"\xff\xf0", b"\xff\xf1", b"\xff\xf8", b"\xff\xf9")
_HEADER_BYTES = 7


def _frames_follow(file: IO[bytes], offset: int) -> bool:
    for _ in range(FRAMES_TO_BELIEVE):
        header = read_at(file, offset, _HEADER_BYTES)
        size = int.from_bytes(header[3:6]) >> 5 & 0x1FFF
        if not header.startswith(SIGNATURES) or size < _HEADER_BYTES:
            return False
        offset += size
    return True


def parts(file: IO[bytes], start: int, end: int) -> list[Part]:
    for offset in occurrences(file, b"\xff", start, min(end, start + MOST_BYTES_BEFORE_AUDIO)):
        if _frames_follow(file, offset):
            return [Part(offset, end)]
    return []
