"""About ten minutes of practice for today, drawn from the logs."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise, product
from typing import NamedTuple

from chordtui.errors import ChordtuiError
from chordtui.practice.chord_steps import ChordLesson
from chordtui.practice.drill_plans import DrillPlan, drill_chords, plan_drill
from chordtui.practice.history.past_sessions import LogFile
from chordtui.practice.history.progress import Progress, as_sections
from chordtui.practice.history.records import Take
from chordtui.practice.history.suggestions import plan_again
from chordtui.practice.library import Entry, Library, read_library
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord, symbol
from chordtui.theory.pitch import engrave
from chordtui.theory.time.transport import FASTER_BY

# A section or a song with this score needs no more work for now.
_MASTERED = 0.95
_TRIED_IN_OTHER_KEYS = 50
_TAKES_REMEMBERED = 200
_MINUTES = {"chord": 1, "change": 2, "section": 3, "song": 5}
# A song with more new chords waits for another day.
_MOST_TAUGHT = 2
_DAYS_A_TURN = 3
# A beginner's first tempo. The tempo goes up or down after these scores, but is not made slower than the last figure.
FIRST_BPM = 66.0
_WENT_WELL = 0.85
_WENT_BADLY = 0.6
_SLOWEST_BPM = 50.0


class Task(NamedTuple):
    """One thing to practise today, with the reason."""

    title: str
    why: str
    minutes: int
    plan: SongPlan | DrillPlan | ChordLesson

    @property
    def request(self) -> str:
        """What to tell the player to do. A lesson takes as long as it needs."""
        return self.title if isinstance(self.plan, ChordLesson) else f"{self.title}, for {self.minutes} minutes"


def _change(progress: Progress, settings: Settings) -> Task | None:
    """With no weak change, the latest drill has a best to beat."""
    if progress.weak_changes:
        weak = progress.weak_changes[0]
        plan = replace(plan_drill((weak.before, weak.after), settings), names=weak.names)
        return Task(f"Drill {weak.title}", weak.summary, _MINUTES["change"], plan)
    for trend in progress.trends:
        if trend.terms.kind == "changes":
            again = plan_again(trend.best, settings)
            return Task(f"Drill {trend.terms.name}", f"beat your {trend.best.score_text}", _MINUTES["change"], again)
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


def _days_played(files: list[LogFile]) -> Counter[str]:
    """For each song, on how many days it was played from its start."""
    whole = ((file, take.conditions) for file in files for take in file.takes if take.score is not None)
    played = {(file.started.date(), each.name) for file, each in whole if each.is_song and not each.part}
    return Counter(name for _, name in played)


def _choose_song(
    library: Library, known: set[Chord], days: Counter[str], takes: list[Take]
) -> tuple[Entry, int] | None:
    """One that is in hand, or else the easiest with at most one new chord, and the semitones to move it by."""
    graded = (each for each in library.entries if each.difficulty is not None)
    entries = [each for each in graded if not each.best or (each.best.score or 0) < _MASTERED]
    # Songs take turns, so that one which will not come right does not hold up the rest.
    entries.sort(key=lambda each: (days[each.title] // _DAYS_A_TURN, not days[each.title], each.difficulty or 0))
    if not entries:
        return None
    due = [each for each in entries if days[each.title] // _DAYS_A_TURN == days[entries[0].title] // _DAYS_A_TURN]
    moved = {take.conditions.name: take.conditions.transpose for take in takes}
    choices = chain(
        ((each, moved.get(each.title, 0)) for each in due), product(due[:_TRIED_IN_OTHER_KEYS], range(-5, 7))
    )
    fitting = (each for each in choices if len(_new_chords(*each, known)) <= 1)
    return next(fitting, None) or (min(due, key=lambda each: len(_new_chords(each, 0, known))), 0)


def _tempo(plan: SongPlan, takes: list[Take]) -> float:
    """A step from the last tempo, of this song if it has been played, and no faster than the song's own."""
    timed = [take for take in takes if take.conditions.is_song and take.bpm]
    own = [take for take in timed if take.conditions.name == plan.name]
    if not timed:
        return min(plan.bpm, FIRST_BPM)
    last = (own or timed)[-1]
    share = last.played or last.score or 0.0
    step = FASTER_BY if share >= _WENT_WELL and own else 0.0
    bpm = (last.bpm or 0.0) + (-FASTER_BY if share < _WENT_BADLY else step)
    return min(max(plan.bpm, plan.own_bpm), max(bpm, min(last.bpm or 0.0, _SLOWEST_BPM)))


def _teaching(song: SongPlan, new: list[Chord], settings: Settings) -> list[Task]:
    """A lesson for each new chord, and a drill of the song's commonest change to or from the last of them."""
    names = {cell.chord: engrave(cell.name) for cell in song.timeline.cells if cell.chord}
    why = f"new to you, and in {song.song.title}"
    tasks = [Task(f"Learn {names[each]}", why, _MINUTES["chord"], ChordLesson(each, names[each])) for each in new]
    chords = [cell.chord for cell in song.timeline.cells if cell.chord]
    changes = Counter(change for change in pairwise(chords) if change.count(new[-1]) == 1)
    if changes:
        change = changes.most_common(1)[0][0]
        drill = replace(plan_drill(change, settings), names=tuple(names[chord] for chord in change))
        tasks.append(
            Task(f"Drill {' → '.join(drill.names)}", "a change that the song needs", _MINUTES["change"], drill)
        )
    return tasks


def _song(entry: Entry, moved: int, takes: list[Take], settings: Settings) -> SongPlan:
    plan = as_set_up(plan_song(entry.read(), entry.source, settings), settings)
    plan = replace(plan, setup=replace(plan.setup.as_written(), transpose=moved))
    return plan.at_tempo(_tempo(plan, takes)) if plan.mode.has_beat else plan


def todays_tasks(files: list[LogFile], progress: Progress, settings: Settings) -> Iterator[list[Task]]:
    """Yield today's tasks, afresh as more of the songs are read, so that a caller can lose interest."""
    takes = [take for file in files for take in file.takes if take.score is not None]
    change = _change(progress, settings)
    section = _section(takes, settings)
    known = _known_chords(takes)
    days = _days_played(files)
    for library in read_library(settings):
        tasks = [change, section]
        if chosen := _choose_song(library, known, days, takes):
            song = _song(*chosen, takes, settings)
            chords = dict.fromkeys(cell.chord for cell in song.timeline.cells)
            new = [chord for chord in chords if chord and chord not in known]
            if new:  # its drill takes the place of the day's other one
                tasks = [section, *_teaching(song, new[:_MOST_TAUGHT], settings)]
            why = f"with {' and '.join(map(symbol, new))}" if new else "you know its chords"
            tempo = f", at {song.tempo_text}" if song.mode.has_beat else ""
            if len(new) <= _MOST_TAUGHT:
                tasks.append(Task(f"Play {song.song.title}", why + tempo, _MINUTES["song"], song))
        yield [task for task in tasks if task]
