"""Reading audio files, whatever a recorder left in them."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO, Self

import soundfile

from chordtui.audio.channels import ChannelFollower, check_channel
from chordtui.audio.containers import find_parts
from chordtui.audio.containers.parts import Part
from chordtui.audio.files.decoder import Decoder, append_converted
from chordtui.audio.transcode import scratch_wav, write_silence
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable, reason

STANDARD_INPUT = "-"
_BLOCK_SECONDS = 0.5
# A rate outside these is a damaged header.
_LOWEST_RATE = 4000
_HIGHEST_RATE = 768000


class AudioFile:
    """Mono blocks from a file, or from standard input for "-"."""

    def __init__(self, path: str | Path, channel: int | None = None) -> None:
        if str(path) == STANDARD_INPUT:
            self.name = self._label = "standard input"
        else:
            self.name = printable(Path(path).name)
            self._label = printable(str(path))
        self._resources = ExitStack()
        self._scratch_folder: tempfile.TemporaryDirectory[str] | None = None
        self._scratch_files = 0
        self._joining_warning = ""
        try:
            self._decoder = self._resources.enter_context(closing(self._open(self._on_disk(path))))
            self.rate: int = self._decoder.rate
            check_channel(channel, self._decoder.channels, self._label)
            self._follow = ChannelFollower(self.rate, channel)
            self._first: Array | None = self._read()
            if not len(self._first):
                raise ChordtuiError(f"{self._label} holds no audio: record or export it again")
        except OSError as error:
            self.close()
            raise ChordtuiError(f"cannot read {self._label} ({reason(error)}): check the path") from None
        except BaseException:
            self.close()
            raise

    def _scratch_file(self) -> Path:
        if not self._scratch_folder:
            self._scratch_folder = tempfile.TemporaryDirectory(prefix="chordtui-")
        self._scratch_files += 1
        return Path(self._scratch_folder.name, f"audio-{self._scratch_files}")

    def _on_disk(self, path: str | Path) -> Path:
        """A pipe is copied to a file first, because decoders seek."""
        if str(path) != STANDARD_INPUT:
            source: IO[bytes] = self._resources.enter_context(Path(path).open("rb"))  # noqa: SIM115
            if source.seekable():
                return Path(path)
        elif sys.stdin.isatty():
            raise ChordtuiError("nothing is piped to standard input: name a file in place of -")
        else:
            source = sys.stdin.buffer
        copy = self._scratch_file()
        with copy.open("wb") as file:
            shutil.copyfileobj(source, file)
        return copy

    def _open(self, path: Path) -> Decoder:
        file = self._resources.enter_context(path.open("rb"))
        size = path.stat().st_size
        if not size:
            raise ChordtuiError(f"{self._label} is empty: record or export it again")
        parts = find_parts(file, size)
        if len(parts) == 1:
            return self._decoder_of(path, file, parts[0])
        try:
            return self._open(self._joined(path, file, parts))
        except soundfile.SoundFileError:
            raise ChordtuiError(f"cannot unpack {self._label}: free some space in the temporary folder") from None

    def _decoder_of(self, path: Path, file: IO[bytes], part: Part) -> Decoder:
        decoder = Decoder(path, file, part, self._label, self._scratch_file)
        if not _LOWEST_RATE <= decoder.rate <= _HIGHEST_RATE:
            decoder.close()
            raise ChordtuiError(f"{self._label} has a sample rate of {decoder.rate} Hz: export it at 8 to 192 kHz")
        return decoder

    def _joined(self, path: Path, file: IO[bytes], parts: list[Part]) -> Path:
        """One WAV file of all the parts, in the shape of the first."""
        target = self._scratch_file()
        with closing(self._decoder_of(path, file, parts[0])) as first:
            wav = scratch_wav(target, first.rate, first.channels)
        with wav:
            for part in parts:
                warning = f"{self._label} is damaged at {wav.frames / wav.samplerate:.1f} s: some audio is left out"
                write_silence(wav, part.lost_before)
                try:
                    with closing(self._decoder_of(path, file, part)) as decoder:
                        append_converted(decoder.read, decoder.rate, wav)
                    damaged = bool(part.lost_before or decoder.warning)
                except ChordtuiError:
                    damaged = True
                if damaged and not self._joining_warning:
                    self._joining_warning = warning
        return target

    @property
    def warning(self) -> str:
        """What was left out, if the file has turned out to be damaged."""
        return self._joining_warning or self._decoder.warning

    @property
    def duration(self) -> float | None:
        """Seconds, if the file says."""
        frames = self._decoder.frames
        return frames / self.rate if frames else None

    def _read(self) -> Array:
        return self._follow(self._decoder.read(round(_BLOCK_SECONDS * self.rate)))

    def read(self) -> Array:
        """The next half second; empty at the end."""
        if self._first is None:
            return self._read()
        first = self._first
        self._first = None
        return first

    def blocks(self) -> Iterator[Array]:
        block = self.read()
        while len(block):
            yield block
            block = self.read()

    def seek(self, sample: int) -> int:
        """Go to a sample, or to the end if that comes first, and tell where reading goes on."""
        self._first = None
        self._decoder.seek(sample)
        return self._decoder.position

    def close(self) -> None:
        self._resources.close()
        # Last, because Windows cannot delete a file that is open.
        if self._scratch_folder:
            self._scratch_folder.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
