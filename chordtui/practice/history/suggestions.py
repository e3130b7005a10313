"""What to practise next, from what the logs hold."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from chordtui.audio.files.kinds import is_audio
from chordtui.errors import ChordtuiError, quoted
from chordtui.formats.registry import bundled_charts, read_song
from chordtui.practice.drill_plans import (
    AT_RANDOM,
    DrillPlan,
    drill_chords,
    plan_drill,
    plan_strumming,
    plan_typed_drill,
)
from chordtui.practice.history.past_sessions import log_files
from chordtui.practice.history.progress import best_of, personal_best, progress_of
from chordtui.practice.history.records import Take
from chordtui.practice.modes import Judging, Mode
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.theory.chords.chord import Chord
from chordtui.theory.songs.setup import SetUp
from chordtui.theory.time.strum import chosen_strum

_WEAK_CHANGES = 5
_STARTERS = {
    "Em Am": "two easy shapes that share their fingering",
    "C": "one chord alone, for a clean sound",
    "A D": "the first change of many songs",
    "G C": "every finger moves",
    "G C D": "the three chords of G major",
    "A D E": "the three chords of A major",
    "C G Am F": "four chords for a hundred songs",
    "C F": "into the first barre",
    "G Bm": "into a barre on the fifth string",
    "Dm7 G7 Cmaj7": "the two-five-one of jazz",
}
_STARTERS_ON_KEYS = {
    "C Am": "two chords that share two notes",
    "C": "one chord alone, with all its notes together",
    "C F G": "the three chords of C major",
    "G C D": "the three chords of G major, with one black key",
    "C G Am F": "four chords for a hundred songs",
    "Dm7 G7 Cmaj7": "the two-five-one of jazz",
}
_TO_STRUM = {
    "Em": "one easy chord, so that only the hand matters",
    "G": "all six strings",
    "G C": "keep the hand going through a change",
}
# A drill's name: its chords, and its length if that is not the usual one.
_DRILL_NAME = re.compile(r"(?P<chords>.+?)(?: in (?P<seconds>\d+(?:\.\d+)?) s)?")
# A take's part: "bar 3", "chords 5-8" or "bars 5-8 looped".
_PART = re.compile(r"(?:bar|chord)s? (?P<first>\d+)(?:-(?P<last>\d+))?(?P<loop> looped)?")


@dataclass(frozen=True)
class Suggestion:
    """A drill to offer, with the reason and the best result so far."""

    chords: tuple[Chord, ...]
    reason: str
    best: Take | None


def _drill_again(take: Take, settings: Settings) -> DrillPlan:
    conditions = take.conditions
    name = _DRILL_NAME.fullmatch(conditions.name)
    typed = name["chords"] if name else ""
    random = conditions.kind == "calls" or typed.endswith(AT_RANDOM)
    plan = plan_typed_drill([typed.removesuffix(AT_RANDOM)], settings, random=random)
    seconds = float(name["seconds"]) if name and name["seconds"] else plan.seconds
    return replace(plan, seconds=seconds, rule=conditions.rule)


def _song_again(take: Take, settings: Settings) -> SongPlan:
    conditions = take.conditions
    # The first release kept only the title.
    bundled = (name for name, path in bundled_charts().items() if read_song(path).title == conditions.name)
    source = conditions.song or next(bundled, "")
    if not source or is_audio(Path(source)) or conditions.kind not in list(Mode):
        raise ChordtuiError(
            f"{quoted(conditions.name)} cannot be opened from here: find it among the songs or recordings"
        )
    song = read_song(Path(source), conditions.name, conditions.notes_part or None)
    plan = as_set_up(plan_song(song, source, settings), settings)
    if conditions.judging in plan.judgings:
        plan = replace(plan, judging=Judging(conditions.judging))
    plan = replace(plan, mode=Mode(conditions.kind), rule=conditions.rule).at_tempo(take.bpm or plan.bpm)
    if not take.by_first_release:
        easy_for = settings.played if conditions.easy else None
        setup = SetUp(conditions.capo, conditions.detune, conditions.transpose, easy_for, conditions.eased_by)
        plan = replace(plan, setup=replace(setup, strings=plan.setup.strings, instrument=settings.instrument))
    named = (each for each in plan.timeline.occurrences if each.name and each.name == conditions.part)
    if part := _PART.fullmatch(conditions.part):
        last = min(len(plan.bars), int(part["last"] or part["first"]))
        plan = plan.over(range(max(0, int(part["first"]) - 1), last) or plan.bars, looped=bool(part["loop"]))
    elif section := next(named, None):
        plan = plan.over(section.bars or plan.bars, looped=bool(section.bars))
    return replace(plan, strum=chosen_strum(conditions.strum or None, plan.strum))


def _strumming_again(take: Take, settings: Settings) -> SongPlan:
    chords = drill_chords(take.conditions.name.split()[:-1])
    return plan_strumming(chords, replace(settings, strum=take.conditions.strum, bpm=take.bpm))


def plan_again(take: Take, settings: Settings) -> SongPlan | DrillPlan:
    """Plan a take's exercise again, under the same conditions."""
    if take.conditions.kind == "strumming":
        return _strumming_again(take, settings)
    return _song_again(take, settings) if take.conditions.is_song else _drill_again(take, settings)


def _strumming_suggestion(names: str, settings: Settings, takes: list[Take]) -> Suggestion:
    chords = drill_chords([names])
    name = plan_strumming(chords, settings).name
    best = best_of(take for take in takes if take.complete and take.conditions.name == name)
    return Suggestion(chords, _TO_STRUM[names], best)


def suggest_drills(settings: Settings, *, kind: str) -> list[Suggestion]:
    """Suggest the weakest changes, the drills done before, and then some to start with."""
    files = log_files(settings.log_folder)
    takes = [take for file in files for take in file.takes]
    if kind == "strumming":
        return [_strumming_suggestion(names, settings, takes) for names in _TO_STRUM]
    random = kind == "calls"
    reasons: list[tuple[tuple[Chord, ...], str]] = []
    for weak in progress_of(files).weak_changes[:_WEAK_CHANGES]:
        reasons.append(((weak.before, weak.after), weak.summary))
    drills = {take.conditions.name: take for take in reversed(takes) if not take.conditions.is_song}
    for take in drills.values():
        with suppress(ChordtuiError):
            plan = _drill_again(take, settings)
            if not plan.progression:
                reasons.append((plan.chords, "drilled before"))
    starters = _STARTERS_ON_KEYS if settings.played.is_keyboard else _STARTERS
    reasons += [(drill_chords([names]), reason) for names, reason in starters.items()]
    suggestions: dict[frozenset[Chord], Suggestion] = {}
    for chords, reason in reasons:
        if frozenset(chords) not in suggestions and (len(chords) > 1 or not random):
            like_it = Take(conditions=plan_drill(chords, settings, random=random).conditions)
            suggestions[frozenset(chords)] = Suggestion(chords, reason, personal_best(takes, like_it))
    return list(suggestions.values())
