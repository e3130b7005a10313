"""Where a record that plays by itself is among its chords."""

from chordtui.practice.events import Phase, SongView, Target
from chordtui.practice.plans import SongPlan
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.songs.timeline import Cell
from chordtui.theory.time.spans import SAME_MOMENT


def view_at(plan: SongPlan, position: float, *, playing: bool) -> SongView:
    """Describe a moment of the record as a take would, so that the same panels can show either."""
    timeline = plan.timeline
    index = timeline.cell_at(position)
    cell = timeline.cells[index] if index >= 0 else None
    now = cell if cell and position < timeline.bars[cell.bar].seconds[1] + SAME_MOMENT else None
    upcoming, steps = _coming(plan, position, now)
    ruler = timeline.ruler
    return SongView(
        phase=Phase.PLAYING if playing else Phase.PAUSED,
        now=Target.of(now),
        upcoming=Target.of(upcoming),
        steps_to_change=steps,
        cell=max(0, index),
        bar=cell.bar if cell else 0,
        beat=ruler.numbers[ruler.step_index(position)] - 1 if now and ruler.beats else None,
    )


def _coming(plan: SongPlan, position: float, now: Cell | None) -> tuple[Cell | None, int]:
    """The next other chord, round the loop if need be, and the steps until it."""
    timeline = plan.timeline
    step_index = timeline.ruler.step_index
    chord = now.chord if now else NO_CHORD
    stretches = [(position, timeline.ruler.steps[-1])]
    if plan.loop and position < plan.loop[1]:
        stretches = [(position, plan.loop[1]), plan.loop]
    steps = 0
    for round_, (start, end) in enumerate(stretches):
        first = max(0, timeline.cell_at(start)) if round_ else timeline.cell_at(start) + 1
        for index in range(first, timeline.cell_at(end - 2 * SAME_MOMENT) + 1):
            cell = timeline.cells[index]
            if cell.chord and cell.chord != chord:
                return cell, steps + max(0, step_index(timeline.cell_starts[index]) - step_index(start))
        steps += step_index(end - 2 * SAME_MOMENT) + 1 - step_index(start)
    return None, 0
