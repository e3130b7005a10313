"""OnSong: a sheet whose first lines are the title and artist, and whose Flow gives the order of its sections."""

import re
from dataclasses import replace
from itertools import cycle, takewhile

from chordtui.errors import printable
from chordtui.formats.raw_file import RawFile
from chordtui.formats.sheet import settings
from chordtui.formats.sheet.plain import rows_of
from chordtui.formats.sheet.reader import SheetReader
from chordtui.formats.sheet.rows import Row, RowKind
from chordtui.formats.sheet.wording.headings import identity
from chordtui.theory.songs.song import Caveat, Section, Song

# The settings come first, and fit well within this many characters.
_HEAD = 2000


def claims(source: RawFile) -> bool:
    """Tell by its name or its flow whether a sheet is OnSong's."""
    return source.suffix == ".onsong" or bool(re.search(r"^Flow:", source.text[:_HEAD], re.MULTILINE))


def _initials(name: str) -> str:
    """V1 for Verse 1, PC for Pre-Chorus."""
    return "".join(word if word.isdigit() else word[0] for word in re.findall(r"[^\W\d]+|\d+", name.lower()))


def _order(song: Song, flow: str) -> list[int] | None:
    """The index of the section for each step of the flow. Sections that share a name take turns."""
    names: dict[str, str] = {}
    places: dict[str, list[int]] = {}
    for index, section in enumerate(song.sections):
        if section.name and section.recalls is None:
            name = identity(section.name)
            names.setdefault(_initials(section.name), name)
            names[name] = name
            places.setdefault(name, []).append(index)
    steps = [identity(step) for step in (flow.split(",") if "," in flow else flow.split())]
    if not steps or not all(step in names for step in steps):
        return None
    turns = {name: cycle(indexes) for name, indexes in places.items()}
    return [next(turns[names[step]]) for step in steps]


def _in_flow(song: Song, flow: str, row: Row) -> Song:
    """Each section stands where the flow first names it, and is recalled after that."""
    order = _order(song, flow)
    if not order:
        notice = Caveat("skipped a flow that names unknown sections", row.number, printable(row.text))
        return replace(song, notices=(*song.notices, notice))
    sections = list(takewhile(lambda section: not section.name, song.sections))
    placed = {index: index for index in range(len(sections))}
    for index in order:
        if index in placed:
            sections.append(Section(song.sections[index].name, recalls=placed[index]))
        else:
            placed[index] = len(sections)
            sections.append(song.sections[index])
    left_out = [each for index, each in enumerate(song.sections) if index not in placed and each.recalls is None]
    notices = [Caveat("skipped a section that is not in the flow", row.number, each.name) for each in left_out]
    return replace(song, sections=tuple(sections), notices=(*song.notices, *notices))


def read(source: RawFile) -> list[Song]:
    """Read the song, in the order of its flow if it has one."""
    rows, style = rows_of(source)
    if [row.kind for row in rows[:2]] == [RowKind.TEXT, RowKind.TEXT] and ":" not in rows[1].text:
        rows[1] = Row(rows[1].number, f"Artist: {rows[1].text}", RowKind.SETTING)
    reader = SheetReader(rows, style, source.name, source.part)
    for row in rows:
        setting = settings.stated(row.text)
        if setting and setting.field == "flow":
            reader.runs_to_next_heading = True  # a flow cannot name a paragraph that has no heading
            return [_in_flow(reader.read(), setting.value, row)]
    return [reader.read()]
