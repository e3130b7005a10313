"""The chord to play now and the next, in large letters beside their shapes."""

from collections.abc import Hashable, Mapping

from rich.segment import Segment
from rich.style import Style

from chordtui.practice.events import Target
from chordtui.practice.plans import SongPlan
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import note_names, symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.harmony.numerals import numeral
from chordtui.theory.shapes.hand import Shape
from chordtui.ui.diagrams.chord_box import NO_FAULTS, Faults
from chordtui.ui.lines import Line, boxed, edge
from chordtui.ui.state import State
from chordtui.ui.widgets.card import card
from chordtui.ui.widgets.panel import Panel

# Beats before a change at which they begin to be counted down as dots.
_COUNTED = 8


class _Card(Panel):
    EVERY_FRAME = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._key: Key | None = None
        self._shapes: Mapping[Chord, Shape] = {}
        self._shift = 0
        self._counts_seconds = False
        self._box: tuple[Hashable, list[Line]] = (None, [])

    def use_plan(self, plan: SongPlan) -> None:
        """Spell and finger the chords as a song has them."""
        self._key = plan.key
        self._shapes = plan.song.shapes
        self._shift = plan.setup.shift
        self._counts_seconds = not plan.original.ruler.beats

    def _showing(self, target: Target) -> Hashable:
        return target, self.state.grip, self._key, self._shift, self._shapes.get(target.chord)

    def _draw_box(
        self, label: str, target: Target, style: Style, width: int, height: int, faults: Faults = NO_FAULTS
    ) -> list[Line]:
        """All but its bottom edge, which changes more often."""
        styles = self.state.styles
        shows = (self._showing(target), label, style, faults, styles, width, height)
        if shows == self._box[0]:
            return self._box[1]
        chord = target.chord
        title = [Segment(label, styles.dim), Segment(f"  {target.name}".rstrip(), styles.strong)]
        if style is styles.good:
            title.append(Segment(" ✓", styles.good))
        if chord and self._key:
            title.append(Segment(f"  {numeral(chord, self._key).text}".rstrip(), styles.accent))
        aside: Line = []
        if chord and self._shift:
            key = self._key.transposed(self._shift) if self._key else None
            aside = [Segment(f"sounds {symbol(chord.transposed(self._shift), key)}", styles.dim)]
        own = self._shapes.get(chord)
        body = card(target.name, chord, self.state.grip, style, width - 4, height - 2, styles, own=own, faults=faults)
        self._box = (shows, boxed(body, width, height, styles, (title, aside))[:-1])
        return self._box[1]

    def _advised(self, target: Target) -> Faults:
        advice = self.state.exercise.feedback.advice
        return Faults(strings=advice.strings) if advice and advice.chord == target.chord else NO_FAULTS

    def _notes(self, target: Target) -> Line:
        return [Segment(" ".join(note_names(target.chord, self._key)), self.state.styles.text)] if target.chord else []


class NextChord(_Card):
    """The next other chord, and where something keeps time the beats until it. A chord to mend takes its place."""

    @property
    def _labelled(self) -> tuple[str, Target]:
        to_mend = self.state.song_view.to_mend
        return ("last", to_mend) if to_mend else ("next", self.state.exercise.upcoming)

    @property
    def _steps(self) -> int:
        view = self.state.song_view
        return view.steps_to_change if view.upcoming.chord else 0

    def showing(self) -> Hashable:
        label, target = self._labelled
        return label, self._showing(target), self._steps, self._advised(target)

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        label, target = self._labelled
        steps = self._steps
        caption = self._notes(target)
        dots: Line = []
        if steps and self._counts_seconds:
            caption = [Segment(f"in {steps} s", styles.dim)]
        elif steps:
            caption = [Segment("in 1 beat" if steps == 1 else f"in {steps} beats", styles.dim)]
            if steps <= _COUNTED:
                dots = [Segment(" ".join("●" * steps), styles.warn if steps == 1 else styles.text)]
        box = self._draw_box(label, target, styles.dim, width, height, self._advised(target))
        return [*box, edge("╰╯", caption, dots, width, styles)]


class ChordToPlay(_Card):
    """The chord of this moment, with a tick once it is heard and a mark on any string that is at fault."""

    label = "play"

    @property
    def _faults(self) -> Faults:
        view = self.state.exercise
        return self._advised(view.now)._replace(notes=view.feedback.missing)

    def showing(self) -> Hashable:
        view = self.state.exercise
        return self._showing(view.now), view.feedback.right, self._faults, self.label

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        view = self.state.exercise
        style = styles.good if view.feedback.right and not self._faults.strings else styles.accent
        box = self._draw_box(self.label, view.now, style, width, height, self._faults)
        return [*box, edge("╰╯", self._notes(view.now), [], width, styles)]
