"""Joined files of the formats whose decoders stop at the end of the first."""

from itertools import pairwise
from typing import IO

from chordtui.audio.containers.parts import Part, occurrences, read_at

# A format's signature, by where it lies, and the stretch of a file's opening that is the same in the next such file.
_OPENINGS = (
    (0, b"FORM", slice(8, 12)),  # AIFF
    (0, b"RF64", slice(8, 16)),
    (0, b"caff", slice(4, 12)),
    (0, b".snd", slice(4, 7)),  # AU
    (0, b"\x30\x26\xb2\x75", slice(4, 16)),  # WMA
    (4, b"ftyp", slice(8, 12)),  # M4A
)
_OPENING_BYTES = 16


def parts(file: IO[bytes], start: int, end: int) -> list[Part]:
    """Empty for any other format."""
    opening = read_at(file, start, _OPENING_BYTES)
    for place, signature, same in _OPENINGS:
        if opening.startswith(signature, place):
            candidates = [offset - place for offset in occurrences(file, signature, start + place, end)]
            starts = [offset for offset in candidates if read_at(file, offset, _OPENING_BYTES)[same] == opening[same]]
            return [Part(first, last) for first, last in pairwise([*starts, end])]
    return []
