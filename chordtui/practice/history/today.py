"""About ten minutes of practice for today, drawn from the logs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

from chordtui.errors import ChordtuiError
from chordtui.practice.history.past_sessions import LogFile
from chordtui.practice.history.progress import Progress, as_sections
from chordtui.practice.history.records import Take
from chordtui.practice.history.suggestions import plan_again
from chordtui.practice.library import Entry, Library, read_library
from chordtui.practice.plans import DrillPlan, SongPlan, drill_chords, plan_drill, plan_song
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord, symbol

# A section or a song with this score needs no more work for now.
_MASTERED = 0.95
_TRIED_IN_OTHER_KEYS = 50
_TAKES_REMEMBERED = 200
_MINUTES = {"change": 2, "section": 3, "song": 5}


class Task(NamedTuple):
    """One thing to practise today, with the reason."""

    title: str
    why: str
    minutes: int
    plan: SongPlan | DrillPlan


def _change(progress: Progress, settings: Settings) -> Task | None:
    """With no weak change, the latest drill has a best to beat."""
    for weak in progress.weak_changes[:1]:
        plan = replace(plan_drill((weak.before, weak.after), settings), names=weak.names)
        return Task(f"Drill {weak.title}", weak.summary, _MINUTES["change"], plan)
    for trend in progress.trends:
        if trend.setup.kind == "changes":
            again = plan_again(trend.best, settings)
            return Task(f"Drill {trend.setup.name}", f"beat your {trend.best.score_text}", _MINUTES["change"], again)
    return None


def _section(takes: list[Take], settings: Settings) -> Task | None:
    """Each is judged by the last time that it was played."""
    parts = (part for take in takes if take.conditions.kind != "record" for part in as_sections(take))
    latest = {(part.conditions.name, part.conditions.part): part for part in parts}
    for (name, section), part in sorted(latest.items(), key=lambda item: item[1].score or 0):
        if (part.score or 0) < _MASTERED:
            with suppress(ChordtuiError):  # its file may have gone
                why = f"your weakest section, at {part.score_text}"
                return Task(f"Loop {section} of {name}", why, _MINUTES["section"], plan_again(part, settings))
    return None


def _known_chords(takes: list[Take]) -> set[Chord]:
    """Those of the latest songs and drills that went at least half well."""
    known: set[Chord] = set()
    for take in takes[-_TAKES_REMEMBERED:]:
        if take.conditions.is_song and (take.played or take.score or 0) >= 0.5:
            known |= {cell.chord for cell in take.conditions.cells}
        elif not take.conditions.is_song and take.score:
            with suppress(ChordtuiError):
                known |= set(drill_chords([take.conditions.name.partition(" in ")[0]]))
    return known


def _new_chords(entry: Entry, moved: int, known: set[Chord]) -> list[Chord]:
    written = (chord.transposed(moved) for chord in map(parse_chord, entry.chords.split()) if chord)
    return [chord for chord in written if chord not in known]


def _song(library: Library, known: set[Chord], settings: Settings) -> Task | None:
    """The easiest that is not mastered and needs at most one new chord, in another key if it must."""
    graded = (each for each in library.entries if each.difficulty is not None)
    entries = [each for each in graded if not each.best or (each.best.score or 0) < _MASTERED]
    entries.sort(key=lambda each: each.difficulty or 0)
    if not entries:
        return None
    choices = chain(product(entries, [0]), product(entries[:_TRIED_IN_OTHER_KEYS], range(-5, 7)))
    entry, moved = next((each for each in choices if len(_new_chords(*each, known)) <= 1), (entries[0], 0))
    new = " ".join(map(symbol, _new_chords(entry, moved, known)))
    plan = as_set_up(plan_song(entry.read(), entry.source, settings), settings)
    plan = replace(plan, setup=replace(plan.setup.as_written(), transpose=moved))
    return Task(f"Play {entry.title}", f"new to you: {new}" if new else "you know its chords", _MINUTES["song"], plan)


def todays_tasks(files: list[LogFile], progress: Progress, settings: Settings) -> Iterator[list[Task]]:
    """Yield today's tasks, afresh as more of the songs are read, so that a caller can lose interest."""
    takes = [take for file in files for take in file.takes if take.score is not None]
    tasks = [task for task in (_change(progress, settings), _section(takes, settings)) if task]
    known = _known_chords(takes)
    for library in read_library(settings):
        song = _song(library, known, settings)
        yield [*tasks, song] if song else tasks
