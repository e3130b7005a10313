"""A name for the sound in a file, which renaming it or editing its MP3 or FLAC tags leaves alone."""

import hashlib
from pathlib import Path
from typing import IO

from chordtui.errors import ChordtuiError, printable, reason

_ID3V2_HEADER = 10
_ID3V1 = 128
_CHUNK = 1 << 20
_DIGITS = 24


def _after_tags(file: IO[bytes]) -> int:
    header = file.read(_ID3V2_HEADER)
    start = 0
    if header.startswith(b"ID3"):
        for byte in header[6:]:  # the tag's length, seven bits to a byte
            start = start << 7 | byte & 0x7F
        start += _ID3V2_HEADER
    file.seek(start)
    if file.read(4) != b"fLaC":
        return start
    is_last = False
    while not is_last:
        block = file.read(4)
        file.seek(int.from_bytes(block[1:], "big"), 1)
        is_last = not block or block[0] >= 0x80
    return file.tell()


def fingerprint(path: Path) -> str:
    """Make a name for the sound in a file, which stays when it is renamed or its MP3 or FLAC tags are edited."""
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            start = _after_tags(file)
            end = path.stat().st_size
            file.seek(max(0, end - _ID3V1))
            if file.read(3) == b"TAG":
                end -= _ID3V1
            if start >= end:
                start = 0  # a damaged tag
            file.seek(start)
            for at in range(start, end, _CHUNK):
                digest.update(file.read(min(_CHUNK, end - at)))
    except OSError as error:
        raise ChordtuiError(f"cannot read {printable(str(path))} ({reason(error)}): check the path") from None
    return digest.hexdigest()[:_DIGITS]
