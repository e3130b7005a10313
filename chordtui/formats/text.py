"""The one place where text files are read, decoded and saved."""

import codecs
import errno
import os
import re
import threading
import tomllib
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from chordtui.errors import ChordtuiError, printable, quoted, reason
from chordtui.formats.code_pages import code_page_of
from chordtui.formats.files import patiently, refusal
from chordtui.formats.inputs import check_not_an_input, note_inputs
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord

# Far more than any chords or settings take, and little enough to read whole.
LARGEST_MEGABYTES = 8
# A time beyond this is in milliseconds or samples, and not in seconds.
LONGEST_HOURS = 100
_NOT_IN_WORDS = str.maketrans("[]{}|", "()() ")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPREADSHEET_ERROR = re.compile(r"\s*#(N/A|[A-Z/0]+[!?]|#{2,}(?=[,;\t]))")
_INVISIBLE = str.maketrans("\u00a0\u202f\u2009\u3000", "    ", "\ufeff\u200b\u200e\u200f\x1a")


def read_bytes(path: Path) -> bytes:
    """Read a file of chords or settings, or raise a ChordtuiError that says why not."""
    name = printable(str(path))
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_MEGABYTES * 2**20 + 1)
    except OSError as error:
        raise ChordtuiError(f"cannot read {name} ({reason(error)}): check the path") from None
    note_inputs([path])
    return within_limit(data, name)


def within_limit(data: bytes, name: str) -> bytes:
    """Return the data, unless it is too large for chords or settings."""
    if len(data) > LARGEST_MEGABYTES * 2**20:
        raise ChordtuiError(f"{name} is over {LARGEST_MEGABYTES} MB, too large for chords or settings: check the path")
    return data


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark still shows itself: in Latin text, every other byte is zero."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400].rstrip(b"\0")
    if head.count(0) <= len(head) / 3:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def is_legacy(data: bytes) -> bool:
    """Whether the text is in some old code page. UTF-8 with a stray byte or two is still UTF-8."""
    if data.isascii() or _wide_encoding(data):
        return False
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    whole = len(text) - len(text.encode("ascii", "ignore")) - broken
    return broken > whole


def decode(data: bytes, name: str) -> str:
    """Text with plain spaces and line feeds, from any Unicode encoding or an old code page."""
    if is_legacy(data):
        text = data.decode(code_page_of(data), "replace")
    else:
        # Not final, so that a character cut in half at the end is dropped.
        text = codecs.getincrementaldecoder(_wide_encoding(data) or "utf-8")("replace").decode(data)
    text = text.rstrip("\0")  # a crash can leave a file padded with zeros
    if "\0" in text:
        raise ChordtuiError(f"{name} is not a text file: give a log, labels or a chart, saved as plain text")
    return re.sub("\r{1,2}\n|[\r\u2028\u2029\f]", "\n", unicodedata.normalize("NFC", text).translate(_INVISIBLE))


def read_text(path: Path) -> str:
    """Read a file and decode it."""
    return decode(read_bytes(path), printable(str(path)))


def _replace_whole(path: Path, data: bytes) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".chordtui-{os.getpid()}-{threading.get_ident()}.part")
    try:
        draft.write_bytes(data)
        with suppress(OSError):  # the file may be new, or on a disk without permissions
            draft.chmod(path.stat().st_mode)
        patiently(lambda: draft.replace(path))
    finally:
        with suppress(OSError):
            draft.unlink()


def write_file(path: Path, content: str | bytes, *, is_update: bool = False) -> None:
    """Write all or nothing, so that a full disk does not spoil what was there. Links and permissions stay as they are.

    A file that this command has read is refused, unless this `is_update` of it, as when a sheet was edited.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if not is_update:
            check_not_an_input(path)
        if path.exists() and not path.is_file():  # a device or a pipe
            path.write_bytes(data)
        else:
            _replace_whole(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise refusal("write", path, error, "choose another place, or free some space") from None


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file, or raise a ChordtuiError that names its fault."""
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.strip().rpartition("\n")[2]
        raise ChordtuiError(
            f"{printable(str(path))}: {printable(str(error))} in {quoted(line.strip())}: "
            'write each line as key = "value"'
        ) from None


def as_words(text: str) -> str:
    """Safe to print, and free of the signs that would be read as chords or directives once it is saved."""
    return printable(text).translate(_NOT_IN_WORDS)


def as_phrase(text: str) -> str:
    """Make a text safe as `as_words` does, with one space between its words."""
    return " ".join(as_words(text).split())


def is_comment(line: str) -> bool:
    """A spreadsheet's #VALUE! is a broken row, not a remark."""
    return line.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(line)


def line_error(name: str, number: int, text: str, problem: str) -> ChordtuiError:
    """Make the error for a line of a file, which quotes it."""
    return ChordtuiError(f"{name}, line {number}: {quoted(text.strip())} {problem}")


def chord_remedy(text: str) -> str:
    """Say that a text is no chord, and how to mend it."""
    fixed = text[:1].upper() + text[1:]
    if parse_chord(fixed):
        return f"is not a chord: write the root as a capital, as in {quoted(fixed)}"
    return "is not a chord: write names such as Am7, Bb, C/E, A:min7 or N.C."


def chord_on_line(text: str, name: str, number: int) -> Chord:
    """Read a chord, or raise the error for its line."""
    chord = parse_chord(text)
    if chord is None:
        raise line_error(name, number, text, chord_remedy(text.strip()))
    return chord
