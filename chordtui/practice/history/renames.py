"""Lets a song keep its history and its set-up when its sheet is edited, renamed or copied."""

import os
from dataclasses import replace
from typing import NamedTuple

from chordtui.kept import Kept, change_kept, recall, table_in
from chordtui.practice.history.records import Take


class SongName(NamedTuple):
    """As a take's conditions have them."""

    source: str
    title: str


def _names_in(song: Kept) -> list[SongName]:
    names = song.get("formerly")
    pairs = (name for name in names if isinstance(name, list) and len(name) == 2) if isinstance(names, list) else ()
    return [SongName(str(source), str(title)) for source, title in pairs]


def note_edit(old: SongName, new: SongName) -> None:
    def carry_over(kept: Kept) -> None:
        before = table_in(kept, "songs", *old)
        names = dict.fromkeys([*_names_in(before), old])
        table_in(kept, "songs", *new).update(before | {"formerly": [list(name) for name in names]})
        if old != new:
            before.pop("formerly", None)

    change_kept(carry_over)


def present_names() -> dict[SongName, SongName]:
    """For each name that an edited song has had, the one that it has now."""
    present: dict[SongName, SongName] = {}
    sources = recall("songs")
    for source in sources:
        for title in table_in(sources, source):
            names = _names_in(table_in(sources, source, title))
            if names and os.path.lexists(source):
                present |= dict.fromkeys([*names, SongName(source, title)], SongName(source, title))
    return present


def under_present_name(take: Take, present: dict[SongName, SongName]) -> Take:
    """Without its chart, which would part the takes before an edit from those after it."""
    name = present.get(SongName(take.conditions.song, take.conditions.name))
    if name is None:
        return take
    return replace(take, conditions=replace(take.conditions, song=name.source, name=name.title, chart=""))
