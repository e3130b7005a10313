"""The voice leading between chords, as `show` prints it."""

from collections import Counter
from heapq import nlargest
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from rich.console import Console

from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.reports.console import counted
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.analysis import Analysed
from chordtui.theory.harmony.voice_leading import Movement, movement, undoubled, voicing
from chordtui.theory.time.spans import NoteEvent, clock

_CHANGES_LISTED = 3


class _VoicedChange(NamedTuple):
    before: Analysed
    after: Analysed
    move: Movement


def _change_line(change: _VoicedChange) -> str:
    before, after, move = change
    names = f"{symbol(before.span.chord, before.key)} → {symbol(after.span.chord, after.key)}"
    remarks = [f"{move.motion} motion", "smooth" if move.smooth else "with leaps", counted(move.semitones, "semitone")]
    remarks += [f"parallel {name}" for name in move.parallels]
    return f"  {clock(after.span.start)}  {names:18} {', '.join(remarks)}"


def print_voices(out: Console, notes: list[NoteEvent], analysis: dict[int, Analysed], *, every_change: bool) -> None:
    """Sum up how the voices move, under the few changes that move furthest, or under all of them."""
    voiced = [(each, voicing(notes, each.span)) for each in analysis.values()]
    if any(isinstance(note, PlayedNote) for note in notes):
        # In sound, an octave doubling and an overtone are mistaken for each other, and differently in each key.
        voiced = [(each, undoubled(pitches)) for each, pitches in voiced]
    changes = []
    for (before, old), (after, new) in pairwise(voiced):
        if move := movement(old, new):
            changes.append(_VoicedChange(before, after, move))
    if not changes:
        return
    widest = nlargest(_CHANGES_LISTED, changes, key=lambda change: change.move.semitones)
    listed = changes if every_change else sorted(widest, key=lambda change: change.after.span.start)
    out.print("\nVoice leading", style="bold")
    for change in listed:
        out.print(_change_line(change))
    moves = [change.move for change in changes]
    counts = [f"{sum(move.smooth for move in moves)} smooth"]
    counts += [f"{times} {name}" for name, times in Counter(move.motion for move in moves).most_common()]
    out.print(f"  {counted(len(moves), 'change')}: {', '.join(counts)}", style="dim")
    if len(listed) < len(changes):
        parallels = Counter(name for move in moves for name in move.parallels)
        usual = counted(median_low(move.semitones for move in moves), "semitone")
        faults = [f"parallel {name} in {times}" for name, times in parallels.items()] or ["no parallels"]
        out.print(f"  Usually {usual} in all, with {' and '.join(faults)}", style="dim")
        out.print("  The widest changes are above, and --voices lists every one", style="dim")
