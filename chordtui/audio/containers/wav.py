"""WAV files whose recorder stopped before it had written the true length, and WAV files that were joined."""

from typing import IO

from chordtui.audio.containers import mp3
from chordtui.audio.containers.parts import Part, after_id3, read_at

_UNKNOWN_LENGTH = 0xFFFFFFFF
_TAGS = (b"TAG", b"APETAGEX")
_MP3_FORMAT = b"\x55\x00"
# Fewer stray bytes than this after the samples are padding, not audio.
_MOST_PADDING = 4096


def _chunk_at(file: IO[bytes], offset: int) -> tuple[bytes, int]:
    header = read_at(file, offset, 8)
    return header[:4], int.from_bytes(header[4:], "little")


def _is_name(name: bytes) -> bool:
    return len(name) == 4 and name.replace(b" ", b"").replace(b"_", b"").isalnum()


def _find_chunk(file: IO[bytes], start: int, wanted: bytes) -> int | None:
    offset = start + 12
    while True:
        name, size = _chunk_at(file, offset)
        if name == wanted:
            return offset
        if not _is_name(name):
            return None
        offset += 8 + size + size % 2


def _after_metadata(file: IO[bytes], offset: int, end: int) -> int:
    """Past the chunks and tags that follow the samples."""
    while True:
        if read_at(file, offset, 1) == b"\0":  # a chunk of odd length should be padded, but not all are
            offset += 1
        offset = min(end, after_id3(file, offset))
        if read_at(file, offset, 8).startswith(_TAGS):
            return end
        name, size = _chunk_at(file, offset)
        if name == b"RIFF" or not _is_name(name) or offset + 8 + size > end:
            return offset
        offset += 8 + size


def _holds_mp3(file: IO[bytes], start: int) -> bool:
    described = _find_chunk(file, start, b"fmt ")
    return described is not None and read_at(file, described + 8, 2) == _MP3_FORMAT


def parts(file: IO[bytes], start: int, end: int) -> list[Part]:
    if _holds_mp3(file, start):
        return mp3.parts(file, start, end)
    found = []
    while start < end and (data := _find_chunk(file, start, b"data")) is not None:
        length = _chunk_at(file, data)[1]
        samples_end = data + 8 + length
        following = _after_metadata(file, samples_end, end)
        if read_at(file, following, 4) == b"RIFF":
            found.append(Part(start, following))
            start = following
            continue
        has_metadata = following > samples_end + 1
        if length == 0 or (not has_metadata and end - following > _MOST_PADDING):
            patch = (data + 4, _UNKNOWN_LENGTH.to_bytes(4))
            return [*found, Part(start, end, patches=(patch,), overlong=end - data > _UNKNOWN_LENGTH)]
        return [*found, Part(start, min(following, end) if has_metadata else end)]
    return found
