"""Formats that are not read. Each is refused by its name, with the way to convert it."""

import re
from typing import NamedTuple, NoReturn

from chordtui.errors import ChordtuiError
from chordtui.formats.raw_file import RawFile

_COPY = "copy its text into a .txt file"
_MUSICXML = "export it as MusicXML"
_VIA_MUSESCORE = "open it in MuseScore and export it as MusicXML"
# Enough for any header, and for the first names in an archive.
_HEAD = 4096


class _Foreign(NamedTuple):
    """Known by a pattern in its first bytes or in its text, or failing those by its suffix."""

    what: str
    remedy: str
    data: bytes = b""
    text: str = ""
    suffixes: str = ""


_FOREIGN = (
    _Foreign("a PDF", _COPY, data=rb"\A%PDF-"),
    _Foreign("a Word document", _COPY, data=rb"\APK.*word/", suffixes=".docx .doc"),
    _Foreign(
        "a spreadsheet", "save it as CSV", data=rb"\APK.*(?:xl/|opendocument\.spread)", suffixes=".xlsx .xls .ods"
    ),
    _Foreign("an OpenDocument text", _COPY, data=rb"\APK.*opendocument\.text"),
    _Foreign("a Pages document", _COPY, suffixes=".pages"),
    _Foreign("an Office document", _COPY, data=rb"\A\xd0\xcf\x11\xe0"),
    _Foreign("rich text (RTF)", "save it as plain text", data=rb"\A\{\\rtf"),
    _Foreign("a picture", "type its chords into a .txt file", data=rb"\A(?:\x89PNG|\xff\xd8\xff|GIF8|RIFF....WEBP)"),
    _Foreign(
        "a file of Guitar Pro 6 or later",
        "export it as .gp5 or MusicXML, from Guitar Pro or from the free MuseScore",
        data=rb"\A(?:BCF[ZS]|PK.*Content/)",
        suffixes=".gp .gpx",
    ),
    _Foreign("a file of Guitar Pro 1 or 2", _VIA_MUSESCORE, data=rb"\A.FICHIER GUITAR", suffixes=".gtp"),
    _Foreign("a damaged Guitar Pro file", "download it or save it again", suffixes=".gp3 .gp4 .gp5"),
    _Foreign("a Power Tab file", _VIA_MUSESCORE, data=rb"\Aptab", suffixes=".ptb"),
    _Foreign("a TuxGuitar file", _MUSICXML, suffixes=".tg"),
    _Foreign("a MuseScore file", _MUSICXML, data=rb"\APK.*\.mscx", text=r"<museScore\b", suffixes=".mscz"),
    _Foreign("a Sibelius file", _MUSICXML, data=rb"\A\x0fSIBELIUS", suffixes=".sib"),
    _Foreign("a Finale file", _MUSICXML, data=rb"\AENIGMA ", suffixes=".mus .musx"),
    _Foreign("a Band-in-a-Box file", _VIA_MUSESCORE, suffixes=".sgu .mgu .sg1 .mg1"),
    _Foreign(
        "a recording",
        "get its chords with 'chordtui transcribe'",
        data=rb"\A(?:RIFF....WAVE|fLaC|OggS|ID3[\x02-\x04]|FORM....AIF|....ftyp)",
    ),
    _Foreign("a zip archive", "unpack it, and give one of its files", data=rb"\APK\x03\x04"),
    _Foreign("ABC notation", "convert it to MusicXML with abc2xml or EasyABC", text=r"^X: ?\d+ *$.*^K:|\A%abc"),
    _Foreign(
        "a LilyPond file",
        "have LilyPond write it as MIDI",
        text=r"^ *\\version \"|\\(?:chordmode|relative [a-g][,']*) *\{",
    ),
    _Foreign("a LaTeX songbook", "write its chords as [C], as ChordPro does", text=r"\\(?:beginsong|documentclass)\b"),
    _Foreign("a Humdrum file", "convert it to MusicXML with music21", text=r"^\*\*(?:kern|harm|jazz)\b"),
    _Foreign(
        "an OpenLyrics song", "export it from OpenLP as text, or convert it to ChordPro", text=r"<song [^>]*openlyrics"
    ),
    _Foreign("an OpenSong file", "export it from OpenSong as ChordPro", text=r"\A\s*<.*<(?:lyrics|presentation)>"),
    _Foreign("an MEI score", _VIA_MUSESCORE, text=r"<mei[ >]"),
    _Foreign(
        "a web page", "copy the sheet from the browser into a .txt file", text=r"(?i)\A\s*<(?:!doctype html|html)"
    ),
    _Foreign("XML, but not MusicXML", _MUSICXML, text=r"\A\s*<\?xml"),
)


def _identified(source: RawFile) -> _Foreign | None:
    # ChordPro may hold other languages inside it.
    text = "" if "{start_of_" in source.head else source.head
    for foreign in _FOREIGN:
        by_data = foreign.data and re.search(foreign.data, source.data[:_HEAD], re.DOTALL)
        by_text = foreign.text and re.search(foreign.text, text, re.DOTALL | re.MULTILINE)
        by_suffix = not source.head and source.suffix in foreign.suffixes.split()
        if by_data or by_text or by_suffix:
            return foreign
    return None


def claims(source: RawFile) -> bool:
    """Tell whether a file is in one of these formats."""
    return _identified(source) is not None


def read(source: RawFile) -> NoReturn:
    """Refuse the file, with the way to convert it."""
    foreign = _identified(source)
    assert foreign
    raise ChordtuiError(f"{source.name} is {foreign.what}, which is not read here: {foreign.remedy}")
