"""The chords played so far, newest first: a list in free time, and a chart of bars with the metronome."""

from bisect import bisect_left
from collections.abc import Hashable, Iterator
from itertools import islice

from rich.segment import Segment

from chordtui.analysis.events import Change
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.numerals import numeral
from chordtui.theory.time.grid import Beat
from chordtui.theory.time.spans import SAME_MOMENT, clock
from chordtui.ui.lines import Line, boxed, spread, width_of
from chordtui.ui.widgets.panel import Panel

# Seconds from the beat that a listener hears as together with it.
_ON_TIME = 0.04
_REDRAWS_A_SECOND = 5
_LONGEST_NAME = 11
# The bar's number and its wall.
_MARGIN = 5


def _times(start: float, end: float) -> tuple[str, str]:
    seconds = max(0.0, end - start)
    return f"{clock(start, tenths=True)}  ", f"{seconds:4.1f}s" if seconds < 100 else f"{seconds:4.0f}s"


class ChordHistory(Panel):
    """The panel of the chords played so far."""

    _skipped = 0

    def scroll_rows(self, rows: int) -> None:
        """Scroll by so many rows towards the older chords, or with a negative number back."""
        wanted = max(0, self._skipped + rows)
        available = len(list(islice(self._rows(self.size.width - 4), wanted + self.size.height)))
        self._skipped = max(0, min(wanted, available - max(1, self.size.height - 2)))

    def show_newest(self) -> None:
        """Scroll back to the newest chord."""
        self._skipped = 0

    def on_mouse_scroll_down(self) -> None:
        self.scroll_rows(1)

    def on_mouse_scroll_up(self) -> None:
        self.scroll_rows(-1)

    def showing(self) -> Hashable:
        state = self.state
        last = state.changes[-1] if state.changes else None
        newest = last, tuple(state.notes.melodies[-1:])
        if not (last and last.chord) and not state.status.metronome_on:
            return newest, state.key, self._skipped, state.status.grid
        time = state.settled if state.status.metronome_on else state.position.time
        return newest, state.key, self._skipped, int(_REDRAWS_A_SECOND * time)

    def _symbol(self, index: int) -> str:
        state = self.state
        return symbol(state.written(state.changes[index].chord), state.key_of(index))

    def _numeral(self, index: int) -> str:
        state = self.state
        key = state.key_of(index)
        if not key:
            return ""
        following = state.changes[index + 1].chord if index + 1 < len(state.changes) else NO_CHORD
        return numeral(state.written(state.changes[index].chord), key, state.written(following)).text

    def _index_before(self, time: float) -> int:
        return bisect_left(self.state.changes, time, key=lambda change: change.start) - 1

    def _free_row(self, index: int, width: int) -> Line:
        state = self.state
        styles = state.styles
        change = state.changes[index]
        newest = index == len(state.changes) - 1
        end = state.position.time if newest else state.changes[index + 1].start
        start, length = _times(change.start, end)
        room = width - len(start) - len(length)
        name = self._symbol(index).ljust(min(_LONGEST_NAME, room // 2)) + " "
        role = self._numeral(index)
        if len(name + role) > room:
            role = ""
        return [
            Segment(start, styles.dim),
            Segment(name, styles.accent if newest else styles.strong),
            Segment(role.ljust(room - len(name)), styles.text),
            Segment(length, styles.dim),
        ]

    def _melody_rows(self, since: float, until: float, width: int) -> Iterator[Line]:
        """The lines of single notes that began between two times."""
        state = self.state
        melodies = state.notes.melodies
        first, last = (bisect_left(melodies, time, key=lambda melody: melody.start) for time in (since, until))
        for melody in reversed(melodies[first:last]):
            start, length = _times(melody.start, melody.end)
            name = melody.scale.transposed(state.settings.transpose) if melody.scale else "single notes"
            left = [Segment(start, state.styles.dim), Segment(f"♪ {name}", state.styles.text)]
            has_room = width_of(left) + len(length) < width
            yield spread(left, [Segment(length, state.styles.dim)] if has_room else [], width, state.styles)

    def _beat_cell(self, beat: Beat, *, opens_bar: bool) -> Line:
        """Empty where the chord only goes on."""
        state = self.state
        styles = state.styles
        index = self._index_before(beat.time + SAME_MOMENT)
        change = state.changes[index] if index >= 0 else Change(0.0, NO_CHORD)
        begins_here = abs(change.start - beat.time) < SAME_MOMENT
        if not begins_here and not opens_bar:
            return []
        if not change.chord:
            return [Segment("–", styles.dim)]
        if not begins_here:
            return [Segment(self._symbol(index), styles.dim)]
        cell = [
            Segment(self._symbol(index), styles.strong),
            Segment(f" {self._numeral(index)}".rstrip(), styles.text),
        ]
        if change.timing is not None:
            style = styles.good if abs(change.timing) <= _ON_TIME else styles.warn
            cell.append(Segment(f" {round(1000 * change.timing):+d}ms", style))
        return cell

    def _bar_rows(self, beats: list[Beat], width: int) -> list[Line]:
        styles = self.state.styles
        number = beats[0].bar if beats[0].bar > 0 else ""
        rows = [[Segment(f"{number:>3} ", styles.dim), Segment("│", styles.border)]]
        columns_a_beat = (width - _MARGIN) // beats[0].tempo.meter.beats
        for beat in beats:
            cell = self._beat_cell(beat, opens_bar=beat is beats[0])
            used = width_of(rows[-1])
            column = _MARGIN + 1 + (beat.number - 1) * columns_a_beat
            if not cell and used >= column:
                continue  # the name before it has taken its place
            cell = cell or [Segment("·", styles.dim)]
            if max(column, used + 1) + width_of(cell) > width and used > _MARGIN:
                rows.append([Segment("│".rjust(_MARGIN), styles.border)])
                used = _MARGIN
                column = min(column, width - width_of(cell))
            rows[-1] += [Segment(" " * max(1, column - used), styles.text), *cell]
        return rows

    def _bar_before(self, time: float) -> list[Beat]:
        """The beats of the bar that was going on just before `time`, as far as it had got."""
        grid = self.state.status.grid
        beats: list[Beat] = []
        while beat := grid.beat_at(time - 2 * SAME_MOMENT):
            if beats and (beat.bar, beat.number + 1) != (beats[0].bar, beats[0].number):
                break
            beats.insert(0, beat)
            time = beat.time
        return beats

    def _rows(self, width: int) -> Iterator[Line]:
        """From the newest back, and only as far as they are asked for."""
        state = self.state
        grid = state.status.grid
        time = state.settled if grid.beat_at(state.settled) else max(state.settled, state.position.time)
        while time > SAME_MOMENT:
            beats = self._bar_before(time) if time <= state.settled else []
            if beats:
                yield from self._bar_rows(beats, width)
                time = beats[0].time
                continue
            stops = [tempo.start for tempo in grid.tempos if not tempo.bpm and tempo.start < time - SAME_MOMENT]
            free_since = max(stops, default=0.0)
            index = self._index_before(time - SAME_MOMENT / 2)
            if index < 0 or state.changes[index].start < free_since:
                yield from self._melody_rows(free_since, time, width)
                time = free_since
                continue
            yield from self._melody_rows(state.changes[index].start, time, width)
            if state.is_a_chord(index):
                yield self._free_row(index, width)
            time = state.changes[index].start

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        rows = list(islice(self._rows(width - 4), self._skipped, self._skipped + max(0, height - 2)))
        if not rows:
            rows = [[Segment("play a chord", styles.dim)]]
        newer = [Segment(f"↑ {self._skipped} newer", styles.warn)] if self._skipped else []
        return boxed(rows, width, height, styles, ([Segment("history", styles.dim)], newer))
