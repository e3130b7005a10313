"""Ogg files that were joined, and Opus with uneven timestamps. See RFC 3533, RFC 6716 and RFC 7845."""

import struct
import zlib
from collections.abc import Iterator
from itertools import pairwise
from typing import IO, NamedTuple

from chordtui.audio.containers.parts import Part, occurrences, read_at

# Signature, version, flags, granule position, serial number, page number, checksum, number of segments.
_PAGE_HEADER = struct.Struct("<4sBBqIIIB")
_FIRST_PAGE = b"OggS\x00\x02"
_LAST_PAGE_FLAG = 4
_GRANULE = slice(6, 14)
_CHECKSUM = slice(22, 26)
_FULL_SEGMENT = 255
_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
# Samples at 48 kHz in a frame of each of Opus's 32 configurations: SILK, hybrid and CELT.
_OPUS_FRAME_SAMPLES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4
_OPUS_HEADER_PACKETS = 2
# A timestamp that is out by more than 0.1 s marks a real gap.
_MOST_UNEVEN = 4800


class _Page(NamedTuple):
    offset: int
    data: bytes
    flags: int
    granule: int
    serial: int
    number: int
    segments: bytes

    @property
    def body(self) -> bytes:
        return self.data[_PAGE_HEADER.size + len(self.segments) :]


def _pages(file: IO[bytes], offset: int, end: int) -> Iterator[_Page]:
    while offset + _PAGE_HEADER.size <= end:
        header = read_at(file, offset, _PAGE_HEADER.size)
        signature, _, flags, granule, serial, number, _, count = _PAGE_HEADER.unpack(header)
        if signature != b"OggS":
            return
        segments = file.read(count)
        data = header + segments + file.read(sum(segments))
        yield _Page(offset, data, flags, granule, serial, number, segments)
        offset += len(data)


def after_pages(file: IO[bytes], start: int, end: int) -> int:
    return max((page.offset + len(page.data) for page in _pages(file, start, end)), default=end)


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits in the opposite order, and without its two inversions."""
    blank = bytearray(page)
    blank[_CHECKSUM] = bytes(4)
    mirrored = zlib.crc32(blank.translate(_BITS_REVERSED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4, "big").translate(_BITS_REVERSED)


def _restamped(page: _Page, granule: int) -> bytes:
    """The page's header with another timestamp."""
    data = bytearray(page.data)
    data[_GRANULE] = granule.to_bytes(8, "little", signed=True)
    data[_CHECKSUM] = _checksum(bytes(data))
    return bytes(data[: _PAGE_HEADER.size])


def _opus_samples(packet_start: bytes) -> int:
    if not packet_start:
        return 0
    configuration = packet_start[0] >> 3
    code = packet_start[0] & 3
    counted_frames = packet_start[-1] & 0x3F
    return _OPUS_FRAME_SAMPLES[configuration] * (1, 2, 2, counted_frames)[code]


def _counted_pages(pages: Iterator[_Page]) -> Iterator[tuple[_Page, int]]:
    """Each page on which an audio packet ends, with the samples in all the packets so far."""
    samples = 0
    packets = 0
    packet_start = b""
    for page in pages:
        body = page.body
        at = 0
        for size in page.segments:
            packet_start = packet_start or body[at : at + min(size, 2)]
            at += size
            if size < _FULL_SEGMENT:
                packets += 1
                if packets > _OPUS_HEADER_PACKETS:
                    samples += _opus_samples(packet_start)
                packet_start = b""
        if samples and page.granule >= 0:
            yield page, samples


def _even_timestamps(file: IO[bytes], start: int, end: int) -> tuple[tuple[int, bytes], ...]:
    """Patches that make each Opus page's timestamp the count of its samples, as libsndfile insists."""
    first = next(_pages(file, start, end), None)
    if not first or not first.body.startswith(b"OpusHead"):
        return ()
    patches = []
    origin = None
    for page, samples in _counted_pages(page for page in _pages(file, start, end) if page.serial == first.serial):
        if origin is None or abs(page.granule - origin - samples) > _MOST_UNEVEN:
            origin = max(0, page.granule - samples)
        counted = origin + samples
        trims_the_end = page.flags & _LAST_PAGE_FLAG and page.granule < counted
        if page.granule != counted and not trims_the_end and page.data[_CHECKSUM] == _checksum(page.data):
            patches.append((page.offset, _restamped(page, counted)))
    return tuple(patches)


def _is_damaged(file: IO[bytes], start: int, end: int) -> bool:
    """Whether good pages follow one that is spoilt or missing. A file that only stops early is not damaged."""
    next_numbers: dict[int, int] = {}
    good_until = start
    for page in _pages(file, start, end):
        if page.data[_CHECKSUM] != _checksum(page.data):
            break
        # A recording of a broadcast has its header pages, whose granule position is 0, and then joins anywhere.
        if page.number != next_numbers.get(page.serial, page.number):
            break
        if page.granule > 0 or page.serial in next_numbers:
            next_numbers[page.serial] = page.number + 1
        good_until = page.offset + len(page.data)
    return any(occurrences(file, b"OggS\x00", good_until + 1, end))


def _part(file: IO[bytes], start: int, end: int) -> Part:
    return Part(start, end, patches=_even_timestamps(file, start, end), damaged=_is_damaged(file, start, end))


def parts(file: IO[bytes], start: int, end: int) -> list[Part]:
    starts = []
    previous_end = None
    for offset in occurrences(file, _FIRST_PAGE, start, end):
        # First pages in a row begin streams that run side by side, such as a film and its sound.
        if offset != previous_end:
            starts.append(offset)
        page = next(_pages(file, offset, end), None)
        previous_end = offset + len(page.data) if page else None
    return [_part(file, first, last) for first, last in pairwise([*starts, end])]
