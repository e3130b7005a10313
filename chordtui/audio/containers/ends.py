"""Where a recording ends by its own account, so that one of another format can be found after it."""

from typing import IO

from chordtui.audio.containers import flac, ogg
from chordtui.audio.containers.parts import read_at

_BOX_HEADER_BYTES = 8
# In place of a box's size: the true one follows, in eight bytes.
_LARGE_BOX = 1


def _after_boxes(file: IO[bytes], start: int, end: int) -> int:
    offset = start
    while True:
        header = read_at(file, offset, 2 * _BOX_HEADER_BYTES)
        size = int.from_bytes(header[:4])
        if size == _LARGE_BOX:
            size = int.from_bytes(header[_BOX_HEADER_BYTES:])
        begins_another = header[4:8] == b"ftyp" and offset > start
        if begins_another or size < _BOX_HEADER_BYTES or offset + size > end:
            return offset
        offset += size


def declared_end(file: IO[bytes], start: int, end: int) -> int:
    """`end`, for a format that does not tell."""
    opening = read_at(file, start, 8)
    if opening.startswith(b"RIFF"):
        return start + 8 + int.from_bytes(opening[4:], "little")
    if opening.startswith(b"FORM"):
        return start + 8 + int.from_bytes(opening[4:], "big")
    if opening.startswith(b"OggS"):
        return ogg.after_pages(file, start, end)
    if opening.startswith(b"fLaC"):
        return flac.before_another_format(file, start, end)
    if opening.endswith(b"ftyp"):
        return _after_boxes(file, start, end)
    return end
