"""The results of a take: its scores, each bar, the changes most worth work, and what to do next."""

import math
from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.coordinate import Coordinate

from chordtui.dsp.arrays import Array
from chordtui.dsp.playback.levelling import levelled
from chordtui.dsp.playback.rates import convert_rate
from chordtui.evaluation.note_findings import note_findings, whole_bar_fault
from chordtui.evaluation.note_verdicts import NoteGrade, note_tally, note_timings
from chordtui.evaluation.verdicts import timing_words, usual_fault
from chordtui.practice.history.progress import best_before
from chordtui.practice.plans import SongPlan
from chordtui.practice.review import CHANGES_SHOWN, BarReview, Review
from chordtui.session.session import Session
from chordtui.ui.actions import bindings
from chordtui.ui.practice.drill_screen import DrillScreen
from chordtui.ui.practice.panels.marks import SIGNS, grade_style, time_style
from chordtui.ui.practice.panels.scores import Scores
from chordtui.ui.practice.panels.tables import Table, cell, stacked
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.header import SongHeader

_LONGEST_SECTION_NAME = 12
# Eight bars go across if each then has this many columns, and else four.
_ROOMY_BAR = 12
# With rows to spare, a bar also shows its remark and its timing. More rows than this would only part the bars.
_MOST_ROWS_A_BAR = 7
_ROWS_OF_WORDS = 3
# Playback takes in the strum before the bar and lets the last one ring.
_LEAD_IN = 0.3
_RING_OUT = 0.3
_LEGEND = "✓ right  ~ with a remark  ✗ wrong  ? not heard  « early  » late"


def _in_turn(first: Callable[[int], Array], second: Callable[[int], Array], rate: int) -> Array:
    return np.concatenate([first(rate), np.zeros((round(_RING_OUT * rate), 2), np.float32), second(rate)])


class ResultsScreen(PanelScreen):
    """The screen with a take's scores, its bars one by one, and what to work on."""

    NAME = "results"
    BINDINGS = bindings(NAME)
    AUTO_FOCUS = "#bars"
    VERTICAL_BREAKPOINTS: ClassVar = [(0, "-short"), (36, "-tall")]  # type: ignore[misc]
    DEFAULT_CSS = f"""
    ResultsScreen Scores {{ height: 6; }}
    ResultsScreen.-tall Scores {{ height: 11; }}
    ResultsScreen #bars.-roomy > .datatable--cursor {{ background: $accent 20%; color: $foreground; }}
    ResultsScreen #bar {{ height: 4; }}
    ResultsScreen #changes {{ height: {CHANGES_SHOWN + 2}; }}
    """

    def __init__(self, session: Session, state: State, review: Review, choose: Callable[[SongPlan], None]) -> None:
        """`choose` is told the plan for the next take."""
        super().__init__(session, state)
        self._review = review
        self._choose = choose
        self._scores = Scores(state, review)
        self._bars_table = Table(f"{review.plan.unit}s", cursor="cell", id="bars")
        self._bar_table = Table("", cursor="none", id="bar", focusable=False)
        self._changes_table = Table("worth some work", cursor="none", id="changes", focusable=False)
        self._bars: dict[Coordinate, BarReview] = {}
        self._next_plans = {"again": review.plan, "loop": review.weak_loop(), "faster": review.faster()}

    def compose(self) -> ComposeResult:
        yield SongHeader(self.state, self._review.plan.key)
        yield from (self._scores, self._bars_table, self._bar_table, self._changes_table, self.footer())

    def on_mount(self) -> None:
        self._bars_table.border_subtitle = _LEGEND
        log = self.state.status.log_path
        self.load(partial(best_before, self._review.take, self.state.settings.log_folder, log), self._scores.show_best)

    def redraw_tables(self) -> None:
        is_first = not self._bars
        self._fill_bars()
        self._fill_changes()
        if is_first and self._bars:
            place = max(self._bars, key=lambda place: self._bars[place].weakness)
            self._bars_table.move_cursor(row=place.row, column=place.column)
        self._fill_bar()

    def _bar_cell(self, bar: BarReview) -> Text:
        styles = self.state.styles
        if bar.grade is None:
            return cell("·", styles.border)
        sign = SIGNS[bar.grade]
        if bar.lateness:
            sign += "»" if bar.lateness > 0 else "«"
        is_off_beat = bar.grade.passes and bar.lateness
        names = bar.note_count or " ".join(verdict.name for verdict in bar.verdicts)
        return cell(f"{sign} {names}", styles.warn if is_off_beat else grade_style(bar.grade, styles))

    def _whole_fault(self, bar: BarReview) -> str:
        return whole_bar_fault(bar.notes, on_keys=self.state.instrument.is_keyboard)

    def _notes_in_short(self, bar: BarReview) -> list[str]:
        if whole := self._whole_fault(bar):
            return [whole.partition(":")[0]]
        faults = [note.remark or f"{note.name} {note.grade}" for note in bar.notes if note.grade.is_a_fault]
        timing = [timing_words(bar.lateness)] if bar.notes and bar.lateness else []
        return [*dict.fromkeys(faults), *timing][:2]

    def _bar_lines(self, bar: BarReview) -> list[Text]:
        """The most telling first."""
        styles = self.state.styles
        lines = [self._bar_cell(bar)]
        lines += [cell(verdict.words, styles.text) for verdict in bar.worst_first[:1] if verdict.words]
        lines += [cell(words, styles.text) for words in self._notes_in_short(bar)]
        if worst := bar.worst_timed:
            lines.append(cell(worst.time_words, time_style(worst, styles)))
        return lines

    def _fill_bars(self) -> None:
        table = self._bars_table
        sections = self._review.sections()
        name_width = min(_LONGEST_SECTION_NAME, max(3, *(len(name) for name, _ in sections)))
        rows_of_four = sum(math.ceil(len(bars) / 4) for _, bars in sections)
        height = min(_MOST_ROWS_A_BAR, max(1, table.size.height // rows_of_four))
        table.set_class(height > 1, "-roomy")  # a cursor this large would glare in the full accent colour
        above = [cell("")] * max(0, (height - _ROWS_OF_WORDS) // 2)
        across = 8 if height == 1 and table.room(9) - name_width >= 8 * _ROOMY_BAR else 4
        width = (table.room(across + 1) - name_width) // across
        self._bars = {}
        rows: list[list[Text]] = []
        for name, bars in sections:
            for start in range(0, len(bars), across):
                label = "" if start else name
                if not name:
                    label = str(bars[start].index + 1)
                row = [stacked([*above, cell(label, self.state.styles.dim)])]
                for bar in bars[start : start + across]:
                    self._bars[Coordinate(len(rows), len(row))] = bar
                    row.append(stacked([*above, *self._bar_lines(bar)][:height]))
                rows.append(row + [cell("")] * (across + 1 - len(row)))
        table.fill([("", name_width)] + [("", width)] * across, rows, height)

    @property
    def _bar(self) -> BarReview | None:
        return self._bars.get(self._bars_table.cursor_coordinate)

    def _fill_bar(self) -> None:
        """The bar under the cursor, chord by chord or note by note, from its worst."""
        bar = self._bar
        unit = self._review.plan.unit
        self._bar_table.border_title = f"{unit} {bar.index + 1}" if bar else unit
        self._bar_table.fill_remarks(self._remarks_on(bar) if bar else [])

    def _remarks_on(self, bar: BarReview) -> list[list[Text]]:
        styles = self.state.styles
        rows = []
        for verdict in bar.worst_first:
            style = grade_style(verdict.grade, styles)
            timing = cell(verdict.time_words, time_style(verdict, styles))
            rows.append([cell(f"{SIGNS[verdict.grade]} {verdict.name}", style), cell(verdict.words or "right"), timing])
        if whole := self._whole_fault(bar):
            return [*rows, [cell("notes", styles.bad), cell(whole), cell("")]]
        for note in bar.faulty_notes:
            style = styles.bad if note.grade is NoteGrade.WRONG else styles.warn
            rows.append([cell(note.name, style), cell(note.words), cell("")])
        words = "not played"
        if bar.notes:
            words = "every note is right" if bar.note_count else bar.notes[0].words
        return rows or [[cell(""), cell(words, styles.dim), cell("")]]

    def _fill_changes(self) -> None:
        review = self._review
        styles = self.state.styles
        table = self._changes_table
        rows = [[cell(change.title, styles.accent), cell(change.summary)] for change in review.changes]
        if notes := review.take.note_verdicts:
            findings = note_findings(notes, on_keys=self.state.instrument.is_keyboard)
            of_notes = [[cell(each.place, styles.accent), cell(each.words)] for each in findings]
            if habit := usual_fault(note_timings(notes) or [0.0]):
                of_notes.insert(1, [cell("timing", styles.accent), cell(habit)])
            rows = [*of_notes[:1], *rows, *of_notes[1:]]
            table.border_subtitle = f"notes: {note_tally(notes)}"
        nothing = "nothing stands out" if notes else "no change stands out"
        rows = rows[:CHANGES_SHOWN] or [[cell(""), cell(nothing, styles.dim)]]
        if review.strumming:
            rows = [*rows[: CHANGES_SHOWN - 1], [cell("strumming", styles.accent), cell(review.strumming)]]
        table.fill_remarks(rows)

    def on_data_table_cell_highlighted(self) -> None:
        self._fill_bar()

    def allows(self, action: str) -> bool:
        if action == "drill":
            return bool(self._review.changes)
        if action == "play":
            return bool(self._bar and self._bar.seconds)
        if action == "hear":
            return bool(self._bar and self._bar.verdicts)
        return self._next_plans.get(action, True) is not None

    def _go_on(self, name: str) -> None:
        if (plan := self._next_plans[name]) and self.is_on_top:
            self._choose(plan)
            self.app.pop_screen()

    def action_again(self) -> None:
        self._go_on("again")

    def action_loop(self) -> None:
        self._go_on("loop")

    def action_faster(self) -> None:
        self._go_on("faster")

    def action_drill(self) -> None:
        if plan := self._review.drill():
            self.push(DrillScreen(self.session, self.state, plan))

    def _as_played(self, start: float, end: float) -> Callable[[int], Array]:
        memory = self.session.memory
        samples = memory.sound_between(max(0, start - _LEAD_IN), min(self.session.time, end + _RING_OUT))
        if samples is None:
            self.state.say("that was too long ago to play back: r records a whole session")
            return lambda rate: np.zeros((0, 2), np.float32)
        sound = levelled(samples, memory.rate)
        return lambda rate: np.repeat(convert_rate(sound, memory.rate, rate)[:, None], 2, axis=1)

    def action_play(self) -> None:
        if self._bar and self._bar.seconds:
            self.sound(self._as_played(*self._bar.seconds))

    def action_hear(self) -> None:
        """The bar's worst chord as it was played, and then as it was wanted."""
        plan = self._review.plan
        for verdict in self._bar.worst_first[:1] if self._bar else ():
            wanted = self.chord_maker(verdict.chord, plan.setup.shift, plan.song.shapes.get(verdict.chord))
            self.state.say(f"what you played, and then {verdict.name}")
            self.sound(partial(_in_turn, self._as_played(verdict.start, verdict.end), wanted))
