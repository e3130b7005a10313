"""The report of `score`."""

import json

from rich.console import Console

from chordtui.evaluation import scoring
from chordtui.evaluation.lining_up import LinedUp, better_offset
from chordtui.evaluation.rule import passes
from chordtui.evaluation.verdicts import NOT_REACHED, chord_score, slip_words, timing_habit, timing_score
from chordtui.reports.console import console
from chordtui.reports.lanes import print_lanes
from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key, main_key
from chordtui.theory.time.spans import Span, clock

_MOST_LISTED = 5
_MOST_HEARD_INSTEAD = 3
# A last chord rings on for about this many seconds, which is not worth a warning.
_RINGING_ON = 2


def _print_scores(out: Console, takes: list[LinedUp]) -> None:
    verdicts = scoring.all_verdicts(takes)
    if not verdicts:
        out.print("The reference has no chords to judge", style="bold")
        return
    how = "in order" if all(take.sequence for take in takes) else "by length"
    reached = [verdict for verdict in verdicts if verdict.remark != NOT_REACHED]
    if 0 < len(reached) < len(verdicts):
        out.print(f"{chord_score(reached):.0%} of what was played is right, {how}", style="bold")
        out.print(f"that is {chord_score(verdicts):.0%} of the whole, as the rest was not reached", style="dim")
    else:
        out.print(f"{chord_score(verdicts):.0%} of the chords are right, {how}", style="bold")
    timing = timing_score(verdicts)
    if timing is not None:
        out.print(f"{timing:.0%} for timing: {timing_habit(verdicts)}", style="bold")


def _offset_words(seconds: float) -> str:
    return f"{abs(seconds):.2f} s {'late' if seconds > 0 else 'early'}"


def _print_start(out: Console, take: LinedUp, name: str) -> None:
    if take.bars_late:
        out.print(f"{name} starts {slip_words(take.bars_late)}, and is judged from there", style="yellow")
    elif take.offset:
        out.print(f"{name} starts {_offset_words(take.offset)}", style="dim")
    elif offset := better_offset(take):
        out.print(f"{name} seems to start {_offset_words(offset)}: add --align to judge it from there", style="yellow")


def _print_details(out: Console, takes: list[LinedUp]) -> None:
    counts = scoring.chord_counts(takes)
    parts = [f"{counts['correct']} correct", f"{counts['wrong']} wrong", f"{counts['undetected']} not heard"]
    if counts["extra"]:
        parts.append(f"{counts['extra']} extra")
    rule = str(takes[0].rule)
    out.print(f"{', '.join(parts)} ({rule})" if rule else ", ".join(parts), style="dim")
    if not all(take.sequence for take in takes):
        overlap = f"{scoring.overlap_ratio(takes):.0%} of the time on the right chord"
        out.print(f"{overlap} as major or minor, over {scoring.covered_share(takes):.0%} of the reference", style="dim")
    beyond = sum(take.beyond for take in takes)
    if beyond > _RINGING_ON:
        out.print(f"{beyond:.0f} s of playing lie outside the reference and are not judged", style="yellow")
    take = takes[0]
    for each in takes:
        _print_start(out, each, "the take" if len(takes) == 1 else each.name)
    if len(takes) == 1 and take.shift:
        out.print(f"the names are the shapes, which sound {take.shift:+d} semitones away", style="dim")
    out.print()


def _heard(chord: Chord, times: int, key: Key | None) -> str:
    name = symbol(chord, key) if chord else "nothing clear"
    return f"{name} ×{times}" if times > 1 else name


def _print_advice(out: Console, takes: list[LinedUp], key: Key | None) -> None:
    missed = scoring.missed_chords(takes)[:_MOST_LISTED]
    if missed:
        out.print("Most often missed", style="bold")
    for chord, wanted, heard in missed:
        instead = ", ".join(_heard(other, times, key) for other, times in heard.most_common(_MOST_HEARD_INSTEAD))
        out.print(f"  {symbol(chord, key):9} {heard.total()} of {wanted}   heard {instead}")
    slow = scoring.slowest_changes(takes)[:_MOST_LISTED]
    if slow:
        out.print("Slowest changes", style="bold")
    for before, after, delay, times in slow:
        change = f"{symbol(before, key)} → {symbol(after, key)}"
        line = f"  {change:18} {delay:.2f} s {'of silence' if takes[0].sequence else 'late'}"
        out.print(f"{line}, over {times} times" if times > 1 else line)


def _lanes(take: LinedUp) -> dict[str, list[Span]]:
    """Matched by their names alone, the passing chords of a take at one's own pace can look like further rounds."""
    if not (take.sequence and take.judged_live):
        return {"reference": take.reference, "played": take.estimate}
    reference = []
    played = []
    for place, verdict in enumerate(scoring.whole_chords([take])):
        reference.append(Span(place, place + 1, verdict.chord))
        played.append(Span(place, place + 1, verdict.chord if verdict.grade.passes else verdict.heard))
    return {"reference": reference, "played": played}


def _print_take(out: Console, take: LinedUp, key: Key | None) -> None:
    def agree(wanted: Chord, heard: Chord) -> bool:
        return wanted in (heard, UNKNOWN) or passes(wanted, heard, take.rule)

    def stamp(at: float) -> str:
        return f"chord {int(at) + 1}" if take.sequence else clock(at)

    print_lanes(out, _lanes(take), key, agree=agree, stamp=stamp)


def score_json(takes: list[LinedUp], *, folders: bool) -> str:
    """Give the scores of one take, or of all those in a folder, as JSON."""
    return json.dumps(scoring.folder_report(takes) if folders else scoring.take_report(takes[0]), indent=2)


def print_score(takes: list[LinedUp], *, folders: bool) -> None:
    """Print the scores of one take, or of all those in a folder, with advice."""
    out = console()
    key = None if folders else main_key(takes[0].reference)
    _print_scores(out, takes)
    _print_details(out, takes)
    if folders:
        for take in takes:
            out.print(f"  {chord_score(take.verdicts):4.0%}  {take.name}")
        out.print()
    else:
        _print_take(out, takes[0], key)
    _print_advice(out, takes, key)
