"""Other decoders, for what libsndfile cannot read: av, ffmpeg, and miniaudio for FLAC."""

import shutil
import subprocess
from collections.abc import Callable
from enum import Enum, auto
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from chordtui.installing import install_command

INSTALL_ADVICE = f"run '{install_command('av')}', or install ffmpeg"
# Timestamps that jump by more than this mark lost audio, which becomes silence so that later times stay true.
_SHORTEST_GAP_SECONDS = 0.1
_LONGEST_GAP_SECONDS = 600
_BLOCK_FRAMES = 1 << 14


class Outcome(Enum):
    WHOLE = auto()
    DAMAGED = auto()
    FAILED = auto()


def scratch_wav(path: Path, rate: int, channels: int) -> soundfile.SoundFile:
    return soundfile.SoundFile(path, "w", rate, channels, "PCM_24", format="RF64")


def write_silence(wav: soundfile.SoundFile, seconds: float) -> None:
    frames = round(seconds * wav.samplerate)
    for start in range(0, frames, _BLOCK_FRAMES):
        wav.write(np.zeros((min(_BLOCK_FRAMES, frames - start), wav.channels), np.float32))


class _AvWriter:
    """Writes av's frames in the shape of the first, whatever shapes follow."""

    def __init__(self, target: Path, first: Any) -> None:
        self.wav = scratch_wav(target, first.rate, len(first.layout.channels))
        self.had_gaps = False
        self._layout = first.layout.name
        self._converters: dict[tuple[int, str, str], Any] = {}
        self._next_time = first.time

    def write(self, frame: Any) -> None:
        import av

        if frame.time is not None and self._next_time is not None:
            gap = frame.time - self._next_time
            if _SHORTEST_GAP_SECONDS < gap < _LONGEST_GAP_SECONDS:
                write_silence(self.wav, gap)
                self.had_gaps = True
            self._next_time = frame.time + frame.samples / frame.rate
        shape = (frame.rate, frame.layout.name, frame.format.name)
        if shape not in self._converters:
            self._converters[shape] = av.AudioResampler("flt", self._layout, self.wav.samplerate)
        frame.pts = None
        for converted in self._converters[shape].resample(frame):
            self.wav.write(converted.to_ndarray().reshape(-1, self.wav.channels))


def _with_av(source: Path, target: Path) -> Outcome:
    import av

    writer = None
    damaged = False
    try:
        with av.open(f"file:{source}", metadata_errors="ignore") as container:
            for packet in container.demux(container.streams.audio[0]):
                try:
                    frames = packet.decode()
                except av.FFmpegError:
                    frames = []
                    damaged = True
                for frame in frames:
                    writer = writer or _AvWriter(target, frame)
                    writer.write(frame)
    except (av.FFmpegError, ValueError, IndexError):
        damaged = True
    if not writer:
        return Outcome.FAILED
    writer.wav.close()
    return Outcome.DAMAGED if damaged or writer.had_gaps else Outcome.WHOLE


def _with_ffmpeg(source: Path, target: Path) -> Outcome:
    reading = ["-nostdin", "-loglevel", "error", "-i", f"file:{source}", "-vn"]
    filling_gaps = ["-af", f"aresample=async=1:min_hard_comp={_SHORTEST_GAP_SECONDS}"]
    writing = ["-c:a", "pcm_s24le", "-rf64", "auto", "-f", "wav", "-y", str(target)]
    ended = subprocess.run(["ffmpeg", *reading, *filling_gaps, *writing], capture_output=True, check=False)
    if ended.returncode:
        return Outcome.FAILED
    return Outcome.DAMAGED if ended.stderr else Outcome.WHOLE


def _with_miniaudio(source: Path, target: Path) -> Outcome:
    """It is always installed, and knows FLAC in an Ogg container."""
    import miniaudio

    try:
        info = miniaudio.flac_get_file_info(str(source))
        blocks = miniaudio.stream_file(
            str(source), miniaudio.SampleFormat.FLOAT32, info.nchannels, info.sample_rate, _BLOCK_FRAMES
        )
        with scratch_wav(target, info.sample_rate, info.nchannels) as wav:
            for block in blocks:
                wav.write(np.frombuffer(block, np.float32).reshape(-1, info.nchannels))
            return Outcome.DAMAGED if wav.frames < info.num_frames else Outcome.WHOLE
    except miniaudio.MiniaudioError:
        return Outcome.FAILED


def _general_decoders() -> list[Callable[[Path, Path], Outcome]]:
    decoders: list[Callable[[Path, Path], Outcome]] = []
    if find_spec("av"):
        decoders.append(_with_av)
    if shutil.which("ffmpeg"):
        decoders.append(_with_ffmpeg)
    return decoders


def has_general_decoder() -> bool:
    return bool(_general_decoders())


def to_wav(source: Path, scratch: Callable[[], Path]) -> tuple[Path | None, Outcome]:
    """The first decoding that is whole, or else the longest. `scratch` names a new temporary file."""
    damaged: list[Path] = []
    for decode in [*_general_decoders(), _with_miniaudio]:
        target = scratch()
        outcome = decode(source, target)
        # miniaudio passes over damage that the others report, so it is not believed against them.
        if outcome is Outcome.WHOLE and not damaged:
            return target, outcome
        if outcome is not Outcome.FAILED:
            damaged.append(target)
    if not damaged:
        return None, Outcome.FAILED
    return max(damaged, key=lambda path: path.stat().st_size), Outcome.DAMAGED
