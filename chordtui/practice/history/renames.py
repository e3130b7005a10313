"""Lets a song keep its history and its set-up when its sheet is edited, renamed or copied."""

import math
import os
import time
from dataclasses import replace
from typing import NamedTuple

from chordtui.formats.store import Table, table_in
from chordtui.practice.history.records import Take
from chordtui.preferences import PREFERENCES


class SongName(NamedTuple):
    """As a take's conditions have them."""

    source: str
    title: str


class Renaming(NamedTuple):
    """After the Unix time `when`, the old name may be another song's."""

    name: SongName
    when: float


def _former_names(song: Table) -> dict[SongName, float]:
    names = {}
    for entry in song["formerly"] if isinstance(song.get("formerly"), list) else ():
        match entry:
            case [str(source), str(title), int(when) | float(when)]:
                names[SongName(source, title)] = when
    return names


def note_edit(old: SongName, new: SongName) -> None:
    def carry_over(kept: Table) -> None:
        before = table_in(kept, "songs", *old)
        names = _former_names(before) | {old: time.time()}
        table_in(kept, "songs", *new).update(before | {"formerly": [[*name, when] for name, when in names.items()]})
        if old != new:
            del kept["songs"][old.source][old.title]

    PREFERENCES.change(carry_over)


def present_names() -> dict[SongName, Renaming]:
    """For each name that an edited song has had, the one that it has now."""
    present: dict[SongName, Renaming] = {}
    sources = PREFERENCES.recall("songs")
    for source in filter(os.path.lexists, sources):
        for title in table_in(sources, source):
            name = SongName(source, title)
            former = _former_names(table_in(sources, *name))
            present |= {old: Renaming(name, when) for old, when in former.items() if old not in present}
            if former:
                present[name] = Renaming(name, math.inf)
    return present


def under_present_name(take: Take, began: float, present: dict[SongName, Renaming]) -> Take:
    """Its log `began` at that Unix time. It loses its chart, which would part the takes around an edit."""
    renaming = present.get(SongName(take.conditions.song, take.conditions.name))
    if renaming is None or began > renaming.when:
        return take
    return replace(
        take, conditions=replace(take.conditions, song=renaming.name.source, name=renaming.name.title, chart="")
    )
