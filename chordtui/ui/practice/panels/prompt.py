"""One line for what to do or what was heard, and for how early or late the last change was."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.evaluation.verdicts import slip_words, timing_words
from chordtui.practice.events import Phase
from chordtui.practice.exercises.wrong_pitch import off_by_words
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key
from chordtui.ui.lines import Line, shortened, spread, width_of
from chordtui.ui.practice.panels.count_in import beat_dots
from chordtui.ui.practice.panels.marks import timing_style
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel

# The timing scale has this many cells on each side of the beat, each of this many seconds.
_CELLS = 6
_SECONDS_A_CELL = 0.05
_WORDS_WIDTH = 16


class Prompt(Panel):
    """The line that tells the player what to do, or what was heard."""

    DEFAULT_CSS = "Prompt { height: 1; }"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.key: Key | None = None
        # How to begin. {} stands for the first chord.
        self.invitation = "play {} to begin"
        self.is_demonstrating = False

    def _timing(self) -> float | None:
        view = self.state.song_view
        return view.timing if view.phase is Phase.PLAYING and not view.slip else None

    def showing(self) -> Hashable:
        return self._message(), self._timing()

    def _message(self) -> Segment:
        styles = self.state.styles
        view = self.state.exercise
        if view.off_by:
            return Segment(f" {off_by_words(view.off_by)}: y follows you there ", styles.alert)
        if view.phase is Phase.PAUSED:
            return Segment(" paused: space goes on ", styles.marked)
        beat = self.state.position.beat
        if view.phase is Phase.COUNT_IN and beat and beat.bar < 1:
            return Segment(f" count-in  {beat.number}  {beat_dots(beat)} ", styles.alert)
        if self.is_demonstrating:
            return Segment(" listen: nothing is judged, and H stops it ", styles.marked)
        advice = view.feedback.advice
        if advice and (advice.chord == view.now.chord or not view.feedback.hint):
            return Segment(f"! {symbol(advice.chord, self.key)}: {advice.words}", styles.warn)
        if view.feedback.hint:
            return Segment(f"✗ {view.feedback.hint}", styles.bad)
        if slip := self.state.song_view.slip:
            return Segment(f" you are {slip_words(slip)}, and are judged where you are ", styles.marked)
        if view.phase is Phase.READY:
            first = view.now.name or view.upcoming.name or "a chord"
            return Segment(f" {self.invitation.format(first)} ", styles.marked)
        if view.feedback.heard:
            return Segment(f"heard {symbol(view.feedback.heard, self.key)}", styles.dim)
        return Segment("listening", styles.dim)

    def _scale(self, timing: float) -> Line:
        styles = self.state.styles
        style = timing_style(timing, styles)
        place = _CELLS + max(-_CELLS, min(_CELLS, round(timing / _SECONDS_A_CELL)))
        scale = "─" * _CELLS + "┼" + "─" * _CELLS
        return [
            Segment(scale[:place], styles.border),
            Segment("●", style),
            Segment(scale[place + 1 :], styles.border),
            Segment(f" {timing_words(timing):{_WORDS_WIDTH}}", style),
        ]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        message = self._message()
        left = [Segment("  ", styles.text), message._replace(text=shortened(message.text, width - 2))]
        timing = self._timing()
        right = [] if timing is None else self._scale(timing)
        return [spread(left, right if width_of(left + right) < width else [], width, styles)]
