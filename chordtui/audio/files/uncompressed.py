"""Decodes WAV, AIFF and their like with libsndfile, which is quick to import and exact on them."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import soundfile

from chordtui.audio.files.excerpt import Excerpt
from chordtui.dsp.arrays import Array

_BLOCK_FRAMES = 1 << 15


class Uncompressed:
    """A decoder of plain samples. It raises ValueError for anything else."""

    damaged = False
    cut_short = False
    lead_in = 0.0

    def __init__(self, excerpt: Excerpt) -> None:
        self._excerpt = excerpt
        self.other_tracks: list[Any] = []
        try:
            self._sound = soundfile.SoundFile(excerpt.part())
        except soundfile.SoundFileError as error:
            raise ValueError(error) from None
        # libsndfile stops early in many ordinary files of these kinds, and says nothing.
        is_compressed = self._sound.format in ("FLAC", "OGG") or self._sound.subtype.startswith("MPEG")
        if is_compressed or not self._sound.frames:
            raise ValueError(self._sound.subtype)
        self.rate: int = self._sound.samplerate
        self.channels: int = self._sound.channels
        self.seconds: float = self._sound.frames / self.rate

    @property
    def tags(self) -> dict[str, str]:
        """The title and the artist, where it has them. libsndfile spoils any letter that is not in UTF-8."""
        tags = self._sound.copy_metadata()
        if "\ufffd" in "".join(tags.values()):
            from chordtui.audio.files.compressed import Compressed

            with suppress(ValueError):
                return Compressed(self._excerpt).tags
        return tags

    def blocks(self, start: int) -> Iterator[Array]:
        """Give (frames, channels) samples from the frame of that number on."""
        try:
            self._sound.seek(min(start, self._sound.frames))
            while (block := self._read()).size:
                yield block
        except soundfile.SoundFileError:
            self.cut_short = True

    def _read(self) -> Array:
        if self._sound.subtype != "PCM_16":
            return self._sound.read(_BLOCK_FRAMES, "float32", always_2d=True)
        # numpy converts these four times as fast as libsndfile.
        whole_numbers = self._sound.read(_BLOCK_FRAMES, "int16", always_2d=True)
        return np.multiply(whole_numbers, np.float32(2**-15), dtype=np.float32)
