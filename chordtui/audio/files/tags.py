"""A recording's title and artist, from tags that may be in an old code page."""

import re
from contextlib import suppress

from chordtui.audio.files.excerpt import Excerpt
from chordtui.formats.text import decode

# The album is read only because more words tell the code page more surely.
_NAMES = ("title", "artist", "album")
_BREAKS = re.compile("[\r\n\f]")
# A picture may come before the words.
_HEAD_BYTES = 1 << 22


def _as_stored(text: str, excerpt: Excerpt) -> bytes | None:
    """Give the bytes of a tag that was not stored as Unicode.

    FFmpeg passes on the bytes of ID3v1 and WAV tags, which come as surrogates. It takes those of ID3v2 for Latin-1.
    """
    try:
        text.encode()
    except UnicodeEncodeError:
        return text.encode(errors="surrogateescape")
    with suppress(UnicodeEncodeError):
        data = text.encode("latin-1")
        if not data.isascii() and b"\0" + data in excerpt.at(0, _HEAD_BYTES):
            return data
    return None


def decoded_tags(metadata: dict[str, str], excerpt: Excerpt) -> dict[str, str]:
    """Give FFmpeg's tags as text, by their names in small letters. Old code pages are decoded as a sheet's are."""
    tags = {name.lower(): _BREAKS.sub(" ", text) for name, text in metadata.items() if name.lower() in _NAMES}
    stored = {name: data for name, text in tags.items() if (data := _as_stored(text, excerpt))}
    # Each ends its line, or a last accent would pass for half a character of UTF-8.
    lines = decode(b"".join(data + b"\n" for data in stored.values()), "a tag").split("\n")
    return tags | dict(zip(stored, lines, strict=False))
