"""One recording as frames of samples: by libsndfile while it can, and then by another decoder."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np
import soundfile

from chordtui.audio import transcode
from chordtui.audio.containers import is_known_container
from chordtui.audio.containers.parts import Part, PartReader
from chordtui.audio.transcode import Outcome
from chordtui.dsp.arrays import Array
from chordtui.dsp.rates import rate_converter
from chordtui.errors import ChordtuiError

# libsndfile gives the largest integer for a length that it does not know.
_MOST_FRAMES = 1 << 40
# A lossy format's declared length may be out by a frame or two of its own.
_SLACK_SECONDS = 0.1
# An MP3 frame borrows bits from those before it, so after a seek the first few come out wrong.
_MP3_RUN_UP_SECONDS = 0.6


class _Stream(soundfile.SoundFile):
    """soundfile seeks after each read, which fails where a file lacks its length and upsets an MP3."""

    def seekable(self) -> bool:
        return False


class Decoder:
    """`scratch` names a new temporary file. `label` is the file's name in messages."""

    def __init__(self, path: Path, file: IO[bytes], part: Part, label: str, scratch: Callable[[], Path]) -> None:
        self._path = path
        self._file = file
        self._part = part
        self._label = label
        self._scratch = scratch
        self._is_whole_file = (part.start, part.end) == (0, path.stat().st_size) and not (part.header or part.patches)
        self._tried_others = False
        self._failed = False
        self.position = 0
        self.warning = ""
        if part.overlong:
            self.warning = f"{label} is over 4 GB, too long for a WAV file: the rest is left out"
        try:
            self._sound = self._open()
        except soundfile.SoundFileError:
            self._sound = self._open_with_another_decoder()
        self.rate: int = self._sound.samplerate
        self.channels: int = self._sound.channels
        if part.cut_short:
            seconds = (self.frames or 0) / self.rate
            self.warning = f"{label} is damaged or cut short after {seconds:.1f} s: the rest is left out"
        if part.damaged:
            self._warn_of_damage()
            self._change_decoder(0)  # it fills the gaps, so that later times stay true

    def _open(self) -> _Stream:
        if not self._is_whole_file:
            return _Stream(PartReader(self._file, self._part))
        # Given a descriptor, libsndfile judges by content; a name would have to survive its encoding.
        return _Stream(os.open(self._path, os.O_RDONLY | getattr(os, "O_BINARY", 0)))

    def _open_with_another_decoder(self) -> _Stream:
        if not is_known_container(self._file, self._part.start):
            raise ChordtuiError(f"{self._label} is not an audio file: give WAV, FLAC, AIFF, MP3, Ogg, Opus or M4A")
        sound = self._transcoded()
        if sound is not None:
            return sound
        if transcode.has_general_decoder():
            raise ChordtuiError(f"{self._label} holds no audio that can be decoded: export it again as WAV or FLAC")
        raise ChordtuiError(f"{self._label} needs another decoder: {transcode.INSTALL_ADVICE}")

    def _transcoded(self) -> _Stream | None:
        self._tried_others = True
        source = self._path
        if not self._is_whole_file:
            source = self._scratch()
            with source.open("wb") as copy:
                shutil.copyfileobj(PartReader(self._file, self._part), copy)
        try:
            decoded, outcome = transcode.to_wav(source, self._scratch)
            if outcome is Outcome.DAMAGED:
                self._warn_of_damage()
            return _Stream(decoded) if decoded else None
        except soundfile.SoundFileError:
            raise ChordtuiError(f"cannot unpack {self._label}: free some space in the temporary folder") from None

    def _warn_of_damage(self) -> None:
        self.warning = f"{self._label} is damaged or cut short: what cannot be decoded is left out"

    @property
    def frames(self) -> int | None:
        """How many there are, if the file says."""
        return self._sound.frames if 0 < self._sound.frames < _MOST_FRAMES else None

    def _change_decoder(self, position: int) -> bool:
        """Whether another decoder has audio at `position`, and goes on from there."""
        sound = None if self._tried_others else self._transcoded()
        if sound is None:
            return False
        if (sound.samplerate, sound.channels) != (self.rate, self.channels):
            sound = _at_rate(sound, self.rate, self.channels, self._scratch())
        if sound.frames <= position:
            sound.close()
            return False
        self._sound.close()
        self._sound = sound
        self.position = sound.seek(position)
        return True

    def _read(self, frames: int) -> tuple[Array, bool]:
        """The samples, and whether the decoder gave up after them."""
        if self._sound.subtype == "PCM_16" and self._sound.format != "FLAC":
            # numpy converts these four times as fast as libsndfile.
            whole = self._sound.read(frames, "int16", always_2d=True)
            return np.multiply(whole, np.float32(2**-15), dtype=np.float32), False
        # A failed read does not say how far it got, so the buffer starts out marked.
        buffer = np.empty((frames, self.channels), np.float32)
        buffer[:, 0] = np.inf
        try:
            return buffer[: self._sound.buffer_read_into(buffer, "float32")], False
        except soundfile.SoundFileError:
            return buffer[: np.isfinite(buffer[:, 0]).sum()], True

    def read(self, frames: int) -> Array:
        """(frames, channels); fewer only at the end."""
        if self._failed:
            return np.zeros((0, self.channels), np.float32)
        samples, gave_up = self._read(frames)
        self.position += len(samples)
        missing = (self.frames or 0) - self.position
        # Damage that is known has been told, and the length of MPEG's older layers is only a guess.
        length_is_sure = not self._part.damaged and self._sound.format != "MP3"
        ended_early = length_is_sure and len(samples) < frames and missing > _SLACK_SECONDS * self.rate
        if not gave_up and not ended_early:
            return samples
        if self.frames and missing <= 0:  # only a tag after the audio upset it
            self._failed = True
            return samples
        if self._sound.format == "FLAC":  # its checksums do not lie, and not every decoder reports them
            self._warn_of_damage()
        if self._change_decoder(self.position):
            return np.concatenate([samples, self.read(frames - len(samples))])
        self._failed = True
        seconds = self.position / self.rate
        self.warning = f"{self._label} is damaged or cut short after {seconds:.1f} s: the rest is left out"
        if not transcode.has_general_decoder():
            self.warning += f"; to try another decoder, {transcode.INSTALL_ADVICE}"
        return samples

    def seek(self, frame: int) -> None:
        """`position` tells where reading goes on: it is `frame` if the file reaches that far."""
        frame = max(0, min(frame, self._sound.frames))
        run_up = 0
        if self._sound.format == "MP3":
            run_up = min(frame, round(_MP3_RUN_UP_SECONDS * self.rate))
        self._failed = False
        try:
            self.position = self._sound.seek(frame - run_up)
        except soundfile.SoundFileError:
            if self._change_decoder(frame):
                return
            # A failed seek leaves libsndfile unable to read, so the way there is from the start.
            self._sound.close()
            self._sound = self._open()
            self.position = 0
        while self.position < frame and len(self.read(min(self.rate, frame - self.position))):
            pass

    def close(self) -> None:
        self._sound.close()


def append_converted(read: Callable[[int], Array], rate: int, wav: soundfile.SoundFile) -> None:
    """Add all that `read` gives to `wav`, at that file's rate and with its number of channels."""
    converters = [rate_converter(rate, wav.samplerate) for _ in range(wav.channels)]
    taken = written = 0
    ended = False
    while not ended:
        block = read(rate)
        taken += len(block)
        ended = not len(block)
        if ended:  # silence pushes out what the converters hold back
            block = np.zeros((rate, 1), np.float32)
        if block.shape[1] != wav.channels:
            block = np.repeat(block.mean(axis=1, keepdims=True), wav.channels, axis=1)
        channels = [convert(channel.copy()) for convert, channel in zip(converters, block.T, strict=True)]
        converted = np.stack(channels, axis=1)[: round(taken * wav.samplerate / rate) - written]
        wav.write(converted)
        written += len(converted)


def _at_rate(sound: _Stream, rate: int, channels: int, path: Path) -> _Stream:
    """Decoders may disagree on the rate: Opus has none of its own."""
    with sound, transcode.scratch_wav(path, rate, channels) as wav:
        append_converted(lambda frames: sound.read(frames, "float32", always_2d=True), sound.samplerate, wav)
    return _Stream(path)
