"""What counts as a recording, for every command and screen."""

import re
from contextlib import suppress
from pathlib import Path

STANDARD_INPUT = "-"
# A session's own recording is a WAV file, so that comes first.
AUDIO_SUFFIXES = (
    ".wav", ".aac", ".ac3", ".aif", ".aifc", ".aiff", ".amr", ".ape", ".au", ".caf", ".flac", ".m4a", ".m4b", ".mka",
    ".mp2", ".mp3", ".oga", ".ogg", ".opus", ".rf64", ".w64", ".wma", ".wv",
    ".3gp", ".avi", ".flv", ".m4v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".mts", ".ogv", ".webm", ".wmv",
)  # fmt: skip
OPENING_BYTES = 16
UNCOMPRESSED = re.compile(rb"(RIF[FX]|RF64)....WAVE|riff\x2e\x91|FORM....AIF|caff\0\1|\.snd\0", re.DOTALL)
_COMPRESSED = re.compile(
    rb"fLaC|OggS|ID3[\2-\4]|\xff[\xe2-\xfd]|....(ftyp|moov|mdat)|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|RIFF....AVI ",
    re.DOTALL,
)
_MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".rmi")


def is_midi(path: Path) -> bool:
    """Say whether a file that is to be replayed holds MIDI, by its name."""
    return path.suffix.lower() in _MIDI_SUFFIXES


def is_audio(path: Path) -> bool:
    """Say whether a file is a recording, by its name or else by its first bytes. A pipe is left unread."""
    if str(path) == STANDARD_INPUT or path.suffix.lower() in AUDIO_SUFFIXES:
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                opening = file.read(OPENING_BYTES)
            return bool(UNCOMPRESSED.match(opening) or _COMPRESSED.match(opening))
    return False
