"""From a file's bytes to its XML tree, without letting a small file grow into a huge one."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from chordtui.errors import ChordtuiError
from chordtui.formats.raw_file import RawFile
from chordtui.formats.text import LARGEST_MEGABYTES, decode, is_legacy

_LARGEST = LARGEST_MEGABYTES * 2**20
_CONTAINER = "META-INF/container.xml"
# The other methods of zip cannot be stopped part of the way, and MusicXML does not allow them.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def _text(data: bytes, name: str) -> str:
    """Editors save a file in another encoding and leave its declaration, so that counts only if UTF-8 fails."""
    declared = re.match(rb"<\?xml[^>]{0,80}encoding=[\"']([\w-]{1,20})", data)
    if declared and is_legacy(data):
        with suppress(UnicodeError, LookupError):
            text = data.decode(declared[1].decode())
            if text.startswith("<?xml"):
                return text
    return decode(data, name).lstrip()


def _parsed(data: bytes, name: str) -> Element:
    def refuse_definitions(*_: object) -> None:
        raise ChordtuiError(
            f"{name} defines XML entities or attributes, which could unpack to any size: export it again"
        )

    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_definitions
    parser.AttlistDeclHandler = refuse_definitions
    try:
        parser.Parse(_text(data, name).encode(errors="replace").decode(), True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        raise ChordtuiError(f"{name}, line {error.lineno}: the XML breaks ({problem}): export it again") from None
    return builder.close()


def _member(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    info = archive.getinfo(member)
    if info.compress_type not in _METHODS:
        raise zipfile.BadZipFile
    if info.file_size > _LARGEST:
        raise ChordtuiError(f"{name} unpacks to over {LARGEST_MEGABYTES} MB: export only the part that has the chords")
    with archive.open(info) as file:
        return file.read(_LARGEST)  # whatever size the archive claims


def _unzipped(source: RawFile) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            names = archive.namelist()
            scores = [name for name in names if name.endswith((".xml", ".musicxml")) and name != _CONTAINER]
            # The container names the score. It is searched and not parsed, since programs forget to escape the name.
            container = _member(archive, _CONTAINER, source.name) if _CONTAINER in names else b""
            listed = re.search(r"full-path=([\"'])(.{1,300}?)\1", container.decode(errors="replace"))
            if listed and listed[2] in names:
                scores.insert(0, listed[2])
            return _member(archive, scores[0], source.name)
    # zipfile has no one error for a damaged archive.
    except (zipfile.BadZipFile, zlib.error, IndexError, EOFError, RuntimeError, ValueError, OSError, OverflowError):
        raise ChordtuiError(f"{source.name} is not a whole .mxl archive: export it again") from None


def root_of(source: RawFile) -> Element:
    """Parse a score, and unzip it first if it is compressed."""
    return _parsed(_unzipped(source) if source.data.startswith(b"PK") else source.data, source.name)
