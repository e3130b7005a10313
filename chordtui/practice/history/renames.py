"""Lets a song keep its history and its set-up when its sheet is edited, renamed or copied."""

import math
import os
import time
from dataclasses import replace
from typing import NamedTuple

from chordtui.formats.files import as_on_disk, composed
from chordtui.formats.store import Table, table_in
from chordtui.practice.history.records import Take
from chordtui.preferences import PREFERENCES


class SongName(NamedTuple):
    """A song's file and title, as a take's conditions have them."""

    source: str
    title: str

    def as_logged(self) -> "SongName":
        """Spell it as it is read back from a log."""
        return SongName(*map(composed, self))


class Renaming(NamedTuple):
    """A song's present name. After the Unix time `when`, the old name may be another song's."""

    name: SongName
    when: float


def _former_names(song: Table) -> dict[SongName, float]:
    names = {}
    for entry in song["formerly"] if isinstance(song.get("formerly"), list) else ():
        match entry:
            case [str(source), str(title), int(when) | float(when)]:
                names[SongName(source, title).as_logged()] = when
    return names


def note_edit(old: SongName, new: SongName) -> None:
    """Carry a song's set-up over to its new name, and note the names that it has had."""

    def carry_over(kept: Table) -> None:
        before = table_in(kept, "songs", *old)
        del kept["songs"][old.source][old.title]
        names = _former_names(before) | {old.as_logged(): time.time()}
        table_in(kept, "songs", *new).update(before | {"formerly": [[*name, when] for name, when in names.items()]})

    PREFERENCES.change(carry_over)


def present_names() -> dict[SongName, Renaming]:
    """Map each name that an edited song has had to the one that it has now."""
    present: dict[SongName, Renaming] = {}
    sources = PREFERENCES.recall("songs")
    for source in filter(os.path.lexists, sources):
        for title in table_in(sources, source):
            name = SongName(source, composed(title))
            former = _former_names(table_in(sources, source, title))
            present |= {old: Renaming(name, when) for old, when in former.items() if old not in present}
            if former:
                present[name.as_logged()] = Renaming(name, math.inf)
    return present


def under_present_name(take: Take, began: float, present: dict[SongName, Renaming]) -> Take:
    """Put a take, from a log that `began` at that Unix time, under its song's present name.

    The take of an edited song loses its chart, which would part the takes around the edit.
    """
    renaming = present.get(SongName(take.conditions.song, take.conditions.name))
    if renaming is None or began > renaming.when:
        source = as_on_disk(take.conditions.song)
        if source == take.conditions.song:
            return take
        return replace(take, conditions=replace(take.conditions, song=source))
    return replace(
        take, conditions=replace(take.conditions, song=renaming.name.source, name=renaming.name.title, chart="")
    )
