"""Counts an MP3's frames. libsndfile takes the length from a Xing header or guesses it, and reads no further."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import IO, NamedTuple

from chordtui.audio.containers.parts import (
    FRAMES_TO_BELIEVE,
    MOST_BYTES_BEFORE_AUDIO,
    Part,
    after_id3,
    occurrences,
    read_at,
)

_MPEG_1 = 3
_LAYER_3 = 1
_MONO = 3
# By the header's version field: MPEG 2.5, 2 and 1.
_RATES = {0: (11025, 12000, 8000), 2: (22050, 24000, 16000), _MPEG_1: (44100, 48000, 32000)}
_KILOBITS_1 = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_KILOBITS_2 = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_INFO_TAGS = (b"Xing", b"Info")
_HAS_FRAME_COUNT = 1
_OTHER_TAGS = (b"ID3", b"TAG", b"APETAGEX", b"LYRICSBEGIN")
# Enough of a frame to hold its header, its side information and the start of a Xing header.
_FRAME_START = 48
# A joint may hold a piece of a frame. Stray bytes that would last longer than this are damage.
_LONGEST_JOINT_SECONDS = 0.1
# Some writers pad a file. Bytes after the last frame that would last longer than this were once audio.
_LONGEST_PADDING_SECONDS = 1.0


class _Header(NamedTuple):
    size: int
    samples: int
    rate: int
    mono: bool
    # Where a Xing header would begin.
    info_at: int

    def continues(self, other: "_Header") -> bool:
        return self.rate == other.rate and self.mono == other.mono


@dataclass
class _Run:
    """Frames in an unbroken row."""

    start: int
    end: int
    header: _Header
    frames: int

    @property
    def bytes_per_second(self) -> float:
        return (self.end - self.start) * self.header.rate / (self.frames * self.header.samples)


@lru_cache(maxsize=256)
def _parse(header: bytes) -> _Header | None:
    if len(header) < 4 or header[0] != 0xFF or header[1] < 0xE0:
        return None
    version = header[1] >> 3 & 3
    layer = header[1] >> 1 & 3
    rate_index = header[2] >> 2 & 3
    padding = header[2] >> 1 & 1
    mono = header[3] >> 6 == _MONO
    if version == _MPEG_1:
        kilobits = _KILOBITS_1[header[2] >> 4]
        samples = 1152
        side_information = 17 if mono else 32
    else:
        kilobits = _KILOBITS_2[header[2] >> 4]
        samples = 576
        side_information = 9 if mono else 17
    if version not in _RATES or layer != _LAYER_3 or rate_index == 3 or not kilobits:
        return None
    rate = _RATES[version][rate_index]
    return _Header(samples * kilobits * 125 // rate + padding, samples, rate, mono, 4 + side_information)


def _is_info_frame(frame: bytes, header: _Header) -> bool:
    return frame.startswith(_INFO_TAGS, header.info_at)


def _run_at(file: IO[bytes], start: int, end: int) -> _Run | None:
    first = _parse(read_at(file, start, 4))
    if not first:
        return None
    run = _Run(start, start + first.size, first, frames=1)
    while True:
        frame = read_at(file, run.end, _FRAME_START)
        header = _parse(frame[:4])
        if not header or not header.continues(first) or _is_info_frame(frame, header) or run.end + header.size > end:
            return run if run.frames >= FRAMES_TO_BELIEVE else None
        run.end += header.size
        run.frames += 1


def _next_run(file: IO[bytes], start: int, latest_start: int, end: int) -> _Run | None:
    for offset in occurrences(file, b"\xff", start, min(latest_start, end)):
        if run := _run_at(file, offset, end):
            return run
    return None


def _info_frame(frame: bytes, frames: int) -> bytes:
    """A frame without sound that declares how many follow. It is of the same kind as `frame`."""
    without_checksum = frame[1] | 1
    roomy_bitrate = frame[2] & 0x0C | 0x90
    start = bytes([0xFF, without_checksum, roomy_bitrate, frame[3]])
    header = _parse(start)
    assert header
    info = start.ljust(header.info_at, b"\0") + b"Xing" + _HAS_FRAME_COUNT.to_bytes(4) + frames.to_bytes(4)
    return info.ljust(header.size, b"\0")


def _part(file: IO[bytes], run: _Run, lost_before: float) -> Part:
    frame = read_at(file, run.start, _FRAME_START)
    if not _is_info_frame(frame, run.header):
        return Part(run.start, run.end, _info_frame(frame, run.frames), lost_before=lost_before)
    frames = run.frames - 1
    count_at = run.header.info_at + 8
    if not frame[count_at - 1] & _HAS_FRAME_COUNT:
        return Part(run.start + run.header.size, run.end, _info_frame(frame, frames), lost_before=lost_before)
    # Its own header is kept, because it also tells how much of the start is the encoder's delay.
    patch = (run.start + count_at, frames.to_bytes(4))
    return Part(run.start, run.end, patches=(patch,), lost_before=lost_before)


def _seconds_lost(file: IO[bytes], before: _Run, after: _Run) -> float:
    """What lies between two runs is a joint between two files, or else audio that was destroyed."""
    seconds = (after.start - before.end) / before.bytes_per_second
    begins_a_file = _is_info_frame(read_at(file, after.start, _FRAME_START), after.header)
    if seconds <= _LONGEST_JOINT_SECONDS or begins_a_file or read_at(file, before.end, 16).startswith(_OTHER_TAGS):
        return 0.0
    return seconds


def _declared_frames(file: IO[bytes], run: _Run) -> int | None:
    frame = read_at(file, run.start, _FRAME_START)
    count_at = run.header.info_at + 8
    if not _is_info_frame(frame, run.header) or not frame[count_at - 1] & _HAS_FRAME_COUNT:
        return None
    return int.from_bytes(frame[count_at : count_at + 4])


def _is_cut_short(file: IO[bytes], last: _Run, end: int) -> bool:
    declared = _declared_frames(file, last)
    if declared is not None:
        return (declared - last.frames) * last.header.samples / last.header.rate > _LONGEST_JOINT_SECONDS
    is_tag = read_at(file, last.end, 16).startswith(_OTHER_TAGS)
    return not is_tag and (end - last.end) / last.bytes_per_second > _LONGEST_PADDING_SECONDS


def parts(file: IO[bytes], start: int, end: int) -> list[Part]:
    found = []
    lost = 0.0
    run = _next_run(file, start, start + MOST_BYTES_BEFORE_AUDIO, end)
    while run:
        found.append(_part(file, run, lost))
        following = _next_run(file, after_id3(file, run.end), end, end)
        if following:
            lost = _seconds_lost(file, run, following)
        elif _is_cut_short(file, run, end):
            found[-1] = replace(found[-1], cut_short=True)
        run = following
    return found
