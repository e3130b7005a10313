"""The chord to play now and the next, in large letters beside their shapes."""

from collections.abc import Hashable, Mapping

from rich.segment import Segment

from chordtui.practice.events import Target
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import note_names
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.hand import Shape
from chordtui.ui.lines import Line, boxed
from chordtui.ui.state import State
from chordtui.ui.widgets.card import card
from chordtui.ui.widgets.panel import Panel


class NextChord(Panel):
    TITLE = "next"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._key: Key | None = None
        self._shapes: Mapping[Chord, Shape] = {}

    def use_sheet(self, key: Key | None, shapes: Mapping[Chord, Shape]) -> None:
        self._key = key
        self._shapes = shapes

    def showing(self) -> Hashable:
        return self.state.exercise.upcoming, self.state.grip, self._key

    def _box(self, target: Target, body: list[Line], mark: Line, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        title = [Segment(self.TITLE, styles.dim), Segment(f"  {target.name}".rstrip(), styles.strong), *mark]
        notes = [Segment(" ".join(note_names(target.chord, self._key)), styles.text)] if target.chord else []
        return boxed(body, width, height, styles, (title, []), (notes, []))

    def draw(self, width: int, height: int) -> list[Line]:
        state = self.state
        target = state.exercise.upcoming
        own = self._shapes.get(target.chord)
        body = card(
            target.name, target.chord, state.grip, state.styles.dim, width - 4, height - 2, state.styles, own=own
        )
        return self._box(target, body, [], width, height)


class ChordToPlay(NextChord):
    TITLE = "play"

    def showing(self) -> Hashable:
        view = self.state.exercise
        return view.now, view.feedback.right, view.feedback.missing, self.state.grip, self._key

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        target = self.state.exercise.now
        feedback = self.state.exercise.feedback
        body = card(
            target.name,
            target.chord,
            self.state.grip,
            styles.good if feedback.right else styles.accent,
            width - 4,
            height - 2,
            styles,
            own=self._shapes.get(target.chord),
            missing=feedback.missing,
        )
        return self._box(target, body, [Segment(" ✓", styles.good)] if feedback.right else [], width, height)
