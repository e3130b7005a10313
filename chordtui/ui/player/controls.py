"""One line of the settings that shape the sound. Each can be clicked."""

from collections.abc import Hashable

from rich.segment import Segment
from textual.events import Click

from chordtui.audio.output.ear import Focus
from chordtui.theory.time.timeline import SAME_MOMENT, clock
from chordtui.ui.lines import Line, width_of
from chordtui.ui.player.view import PlayerPanel

# Some text, and the action that a click on it runs.
_Button = tuple[Segment, str]
_WIDEST_GAP = 8
_COLUMNS_FOR_MORE = 130


class Controls(PlayerPanel):
    DEFAULT_CSS = "Controls { height: 1; }"
    _places: tuple[tuple[range, str], ...] = ()

    def showing(self) -> Hashable:
        view = self.view
        player = self.player
        loop = (player.loop, player.loop_start, player.counts_in, player.speeds_up, player.focus)
        return player.speed, view.shift, loop, player.clicking, view.capo, self.state.instrument, view.transcription

    def _setting(self, name: str, value: str, action: str, *, changed: bool) -> list[_Button]:
        styles = self.state.styles
        return [
            (Segment(f"{name} ", styles.dim), action),
            (Segment(value, styles.good if changed else styles.text), action),
        ]

    def _stepper(self, name: str, value: str, action: str, *, changed: bool) -> list[_Button]:
        styles = self.state.styles
        label, shown = self._setting(name, value, f"reset_{action}", changed=changed)
        less = Segment("◂ ", styles.accent)
        more = Segment(" ▸", styles.accent)
        return [label, (less, f"{action}(-1)"), shown, (more, f"{action}(1)")]

    def _loop(self) -> str:
        player = self.player
        transcription = self.view.transcription
        ruler = transcription.ruler
        if not player.loop:
            return "off" if player.loop_start is None else "b ends it"
        start, end = player.loop
        bars = ruler.bars_between(start, end)
        if not transcription.beats or bars[0] < transcription.played.start:
            return f"{clock(start)}–{clock(end)}"
        first = transcription.bar_number(bars[0])
        last = transcription.bar_number(bars[-1])
        if ruler.times_of(bars) != player.loop:
            beats = [ruler.numbers[step] for step in (ruler.step_index(start), ruler.step_index(end - 2 * SAME_MOMENT))]
            return f"{first}.{beats[0]}–{last}.{beats[1]}"
        return f"bar {first}" if first == last else f"{first}–{last}"

    def _capo(self) -> list[_Button]:
        view = self.view
        if not view.has_capo or not view.transcription.has_chords:
            return []
        easiest = view.transcription.easiest_capo(self.player.semitones, self.state.instrument)
        buttons = self._setting("capo", str(view.capo or "off"), "easiest_capo", changed=view.capo > 0)
        if easiest != view.capo:
            return [*buttons, (Segment(f" try {easiest or 'none'}", self.state.styles.warn), "easiest_capo")]
        return [*buttons, (Segment(" ✓", self.state.styles.dim), "easiest_capo")]

    def draw(self, width: int, height: int) -> list[Line]:
        player = self.player
        groups = [
            self._stepper("speed", f"{player.speed:.2f}×", "tempo", changed=player.speed != 1),
            self._stepper(
                "pitch", f"{player.semitones:+d}" if player.semitones else " 0", "pitch", changed=player.semitones != 0
            ),
            self._setting("loop", self._loop(), "loop", changed=player.loop is not None),
            self._setting("click", "on " if player.clicking else "off", "click", changed=player.clicking),
            self._capo(),
        ]
        if width >= _COLUMNS_FOR_MORE:
            groups[3:3] = [
                self._setting("count-in", "on " if player.counts_in else "off", "count_in", changed=player.counts_in),
                self._setting("speed up", "on " if player.speeds_up else "off", "speed_up", changed=player.speeds_up),
                self._setting("hear", player.focus, "next_focus", changed=player.focus != Focus.ALL),
            ]
        needed = width_of([segment for group in groups for segment, _ in group])
        gap = " " * min(_WIDEST_GAP, max(1, (width - needed - 2) // (len(groups) - 1)), 2 + (width - 70) // 12)
        line = [Segment("  " if width - needed > 2 * len(groups) else " ", self.state.styles.text)]
        places = []
        for group in groups:
            for segment, action in group:
                places.append((range(width_of(line), width_of([*line, segment])), action))
                line.append(segment)
            line.append(Segment(gap or " ", self.state.styles.text))
        self._places = tuple(places)
        return [line]

    async def on_click(self, event: Click) -> None:
        for columns, action in self._places:
            if event.x in columns:
                await self.screen.run_action(action)
                return
