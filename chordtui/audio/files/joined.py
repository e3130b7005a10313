"""Finds the recordings in a file. It has several if they were joined end to end, and decoders stop after the first."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Protocol

from chordtui.audio.files.excerpt import Excerpt
from chordtui.audio.files.kinds import OPENING_BYTES, UNCOMPRESSED
from chordtui.audio.files.lengths import declared_end
from chordtui.audio.files.uncompressed import Uncompressed
from chordtui.dsp.arrays import Array

if TYPE_CHECKING:
    from chordtui.audio.files.compressed import Compressed

# Bytes that are too many to occur in audio by chance, and how far into its file each lies.
_SIGNATURES = {
    b"WAVEfmt ": 8, b"WAVEJUNK": 8, b"WAVEbext": 8, b"WAVEds64": 8, b"AIFFCOMM": 8, b"AIFCFVER": 8, b"caff\0\1\0\0": 0,
    b".snd\0\0\0": 0, b"fLaC\0\0\0\x22": 0, b"fLaC\x80\0\0\x22": 0, b"OggS\0\2\0\0": 0, b"ID3\3\0\0": 0,
    b"ID3\4\0\0": 0, b"ftypM4A ": 4, b"ftypisom": 4, b"ftypmp42": 4, b"\x30\x26\xb2\x75\x8e\x66\xcf\x11": 0,
}  # fmt: skip
_SEARCH_BYTES = 1 << 20
_TAGS = (b"TAG", b"ID3", b"APETAGEX")
# Fewer stray bytes than this are padding, not audio.
_MOST_PADDING = 4096
# Enough for a dozen frames of MP3 or AAC.
_TAIL_BYTES = 1 << 14


class Decoder(Protocol):
    """A reader of one recording's samples."""

    rate: int
    channels: int
    # The seconds by which a video's sound begins after its picture.
    lead_in: float
    # The file's other sound tracks.
    other_tracks: list["Opener"]
    # What has come to light while reading.
    damaged: bool
    cut_short: bool

    @property
    def tags(self) -> dict[str, str]:
        """The title and the artist, where it has them."""

    @property
    def seconds(self) -> float:
        """The length of the sound, to within about a tenth of a second."""

    def blocks(self, start: int) -> Iterator[Array]:
        """Give (frames, channels) samples from the frame of that number on."""


# Makes a new decoder of one recording. It raises ValueError if there is no audio.
Opener = Callable[[], Decoder]


def _compressed(excerpt: Excerpt, container: str | None = None, *, endless: bool = False) -> "Compressed":
    from chordtui.audio.files.compressed import Compressed  # a WAV file opens sooner without FFmpeg

    return Compressed(excerpt, container, endless=endless)


def _signatures(excerpt: Excerpt) -> Iterator[int]:
    """Where other files may begin."""
    for offset in range(declared_end(excerpt)[0], excerpt.size, _SEARCH_BYTES):
        data = excerpt.at(offset, _SEARCH_BYTES + OPENING_BYTES)
        starts = []
        for signature, depth in _SIGNATURES.items():
            found = data.find(signature, depth)
            while 0 <= found < _SEARCH_BYTES + depth:
                starts.append(offset + found - depth)
                found = data.find(signature, found + 1)
        yield from sorted(start for start in starts if start > 0)


def _before_bare_tail(excerpt: Excerpt, end: int) -> list[Opener]:
    """Two recordings, if the last bytes are MP3 or AAC and the first are not. Those formats have no signature."""
    from chordtui.audio.files.compressed import BARE_FORMATS

    for container in BARE_FORMATS:
        with suppress(ValueError):
            tail = _compressed(excerpt.part(max(0, excerpt.size - _TAIL_BYTES)), container)
            head = _compressed(excerpt)
            if tail.is_steady and (end or head.codec != tail.codec):
                joint = end or head.end_of_audio()
                first = excerpt.part(0, joint) if end or head.is_bare else excerpt
                second = partial(_compressed, excerpt.part(joint), container)
                second()
                return [partial(_compressed, first), second]
    return []


def _openers(excerpt: Excerpt) -> list[Opener]:
    """For bytes that hold no other signature. Empty if they hold no audio."""
    end, last_chunk = declared_end(excerpt)
    has_leftovers = excerpt.size - end > _MOST_PADDING and not excerpt.at(end, OPENING_BYTES).startswith(_TAGS)
    if (has_leftovers or not end) and (both := _before_bare_tail(excerpt, end)):
        return both
    choices: list[Opener] = [partial(_compressed, excerpt), partial(Uncompressed, excerpt)]
    if last_chunk == b"data" and has_leftovers:  # the recorder stopped before it had written the true length
        choices.insert(0, partial(_compressed, excerpt, endless=True))
    elif UNCOMPRESSED.match(excerpt.at(0, OPENING_BYTES)):
        choices.reverse()
    for choice in choices:
        with suppress(ValueError):
            choice()
            return [choice]
    return []


def recordings_in(file: Excerpt) -> list[Opener]:
    """Find the recordings in a file, in their order.

    A signature begins another recording only if audio comes before it. Otherwise it is part of a header.
    """
    found: list[Opener] = []
    start = 0
    for end in [*_signatures(file), file.size]:
        if openers := _openers(file.part(start, end)):
            found += openers
            start = end
    return found
