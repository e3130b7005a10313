"""The chord now and the chord next, with their shapes."""

from collections.abc import Hashable

from rich.segment import Segment
from rich.style import Style

from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import note_names, symbol
from chordtui.theory.harmony.numerals import numeral
from chordtui.ui.lines import Line, boxed, edge
from chordtui.ui.player.view import PlayerPanel
from chordtui.ui.widgets.card import card

# Beats before a change at which they begin to be counted down as dots.
_COUNTED = 8


class _Card(PlayerPanel):
    _box: tuple[Hashable, list[Line]] = (None, [])

    def chord_showing(self, chord: Chord) -> Hashable:
        return chord, self.view.shift, self.view.key, self.view.capo, self.state.grip

    def box(self, label: str, chord: Chord, style: Style, width: int, height: int) -> list[Line]:
        """All but its bottom edge, which changes more often."""
        shows = (self.chord_showing(chord), self.state.styles, width, height)
        if shows != self._box[0]:
            self._box = (shows, self._draw_box(label, chord, style, width, height)[:-1])
        return self._box[1]

    def _draw_box(self, label: str, chord: Chord, style: Style, width: int, height: int) -> list[Line]:
        view = self.view
        styles = self.state.styles
        shown = chord.transposed(view.shift)
        shape = shown.transposed(-view.capo)
        name = view.name(chord) if chord else ""
        title = [Segment(label, styles.dim)]
        aside: Line = []
        if chord:
            title.append(Segment(f"  {name}", styles.strong))
        if chord and view.key:
            title.append(Segment(f"  {numeral(shown, view.key).text}".rstrip(), styles.accent))
            if view.capo:
                aside = [Segment(f"{symbol(shape, view.key.transposed(-view.capo))} shape", styles.good)]
        body = card(name, shape, self.state.grip, style, width - 4, height - 2, styles)
        return boxed(body, width, height, styles, (title, aside))


class NowCard(_Card):
    def showing(self) -> Hashable:
        return self.chord_showing(self.view.span.chord), self.view.transcription

    def draw(self, width: int, height: int) -> list[Line]:
        view = self.view
        styles = self.state.styles
        chord = view.span.chord
        caption: Line = []
        if chord:
            caption = [Segment(" ".join(note_names(chord.transposed(view.shift), view.key)), styles.strong)]
        elif view.transcription.overview:
            caption = [Segment("no chord", styles.dim)]
        return [*self.box("now", chord, styles.accent, width, height), edge("╰╯", caption, [], width, styles)]

    def on_click(self) -> None:
        self.command("name_chord")


class NextCard(_Card):
    def showing(self) -> Hashable:
        view = self.view
        return self.chord_showing(view.span.chord), view.span, view.step, self.player.loop, view.transcription

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        chord, steps = self.view.transcription.coming(self.player.position, self.player.loop)
        caption: Line = []
        dots: Line = []
        if not chord and self.player.is_looped(self.view.position):
            caption = [Segment("no other chord in the loop", styles.dim)]
        elif chord and not self.view.transcription.beats:
            caption = [Segment(f"in {max(1, steps)} s", styles.dim)]
        elif chord:
            caption = [Segment("in 1 beat" if steps <= 1 else f"in {steps} beats", styles.dim)]
            if steps <= _COUNTED:
                dots = [Segment(" ".join("●" * max(1, steps)), styles.warn if steps <= 1 else styles.text)]
        return [*self.box("next", chord, styles.text, width, height), edge("╰╯", caption, dots, width, styles)]

    def on_click(self) -> None:
        self.command("step_chord(1)")
