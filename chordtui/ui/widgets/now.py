"""The chord being played."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import note_names, symbol
from chordtui.theory.harmony.numerals import numeral
from chordtui.ui.lines import Line, boxed, edge, gauge
from chordtui.ui.state import State
from chordtui.ui.widgets.card import card
from chordtui.ui.widgets.panel import Panel

# Under this confidence the name is wrong often enough for the gauge to warn.
_TRUSTED = 0.7
_COLUMNS_FOR_LONG_GAUGE = 60


class Now(Panel):
    """The panel with the chord being played, in large letters beside its diagram."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._box: list[Line] = []
        self._box_shows: Hashable = None

    def _chord_showing(self) -> Hashable:
        state = self.state
        heard = state.frame.chord, state.frame.guess
        return heard, state.key, state.grip, (state.settings.capo or 0), state.status.engine, state.status.vocabulary

    def showing(self) -> Hashable:
        percent = round(100 * self.state.confidence) if self.state.frame.chord else None
        return self._chord_showing(), percent

    def _title(self, chord: Chord) -> Line:
        state = self.state
        title = [Segment("now", state.styles.dim)]
        if chord:
            title.append(Segment(f"  {symbol(chord, state.key)}", state.styles.strong))
        if chord and state.key:
            role = numeral(chord, state.key)
            title.append(Segment(f"  {role.text}".rstrip(), state.styles.accent))
            title.append(Segment(f" {role.function}".rstrip(), state.styles.dim))
        return title

    def _root_alone(self) -> str:
        guess = self.state.written(self.state.frame.guess)
        return note_names(guess, self.state.key)[0] if guess else ""

    def _aside(self, shape: Chord, capo: int) -> str:
        status = self.state.status
        if capo:
            return f"{symbol(shape)} shape · capo {capo}" if shape else f"capo {capo}"
        return status.engine if status.vocabulary == "full" else f"{status.engine} · {status.vocabulary}"

    def _draw_box(self, width: int, height: int) -> list[Line]:
        state = self.state
        styles = state.styles
        capo = 0 if state.instrument == "piano" else (state.settings.capo or 0)
        chord = state.written(state.frame.chord)
        shape = chord.transposed(-capo)
        name = symbol(chord, state.key) if chord else self._root_alone()
        body = card(name, shape, state.grip, styles.accent if chord else styles.dim, width - 4, height - 2, styles)
        aside = [Segment(self._aside(shape, capo), styles.dim)]
        return boxed(body, width, height, styles, (self._title(chord), aside))

    def _bottom_edge(self, width: int) -> Line:
        state = self.state
        styles = state.styles
        chord = state.written(state.frame.chord)
        if not chord:
            words = "major or minor? no third yet" if state.frame.guess else "no chord"
            return edge("╰╯", [Segment(words, styles.dim)], [], width, styles)
        notes = [Segment(" ".join(note_names(chord, state.key)), styles.strong)]
        cells = 16 if width > _COLUMNS_FOR_LONG_GAUGE else 10
        confidence = gauge(state.confidence, cells, styles.good if state.confidence > _TRUSTED else styles.warn, styles)
        confidence.append(Segment(f" {state.confidence:4.0%}", styles.text))
        return edge("╰╯", notes, confidence, width, styles)

    def draw(self, width: int, height: int) -> list[Line]:
        # The confidence moves far more often than the chord does.
        shows = (self._chord_showing(), self.state.styles, width, height)
        if shows != self._box_shows:
            self._box_shows = shows
            self._box = self._draw_box(width, height)
        return [*self._box[:-1], self._bottom_edge(width)]
