"""The note to play next on the neck, with those that follow it."""

from collections.abc import Hashable
from itertools import islice

from rich.segment import Segment

from chordtui.theory.chords.symbols import spell
from chordtui.theory.songs.fretting import strokes_of
from chordtui.theory.songs.notes import WrittenNote
from chordtui.ui.diagrams.canvas import Mark
from chordtui.ui.diagrams.neck import Neck, Place
from chordtui.ui.lines import Line, centred_box, ruled_edge, ruler
from chordtui.ui.notes.cursor import bars_from, cursor_in
from chordtui.ui.notes.staff_picture import notes_on_strings
from chordtui.ui.song.view import PlayerPanel

# A note stays lit for this many beats after its start, and the next is lit from then on.
_STAYS = 0.15
_STROKES_SHOWN = 4
_BARS_AHEAD = 2


class NeckPanel(PlayerPanel):
    """The neck, with the next note lit and the few after it marked."""

    def _strokes(self) -> list[list[WrittenNote]]:
        plan = self.player.plan
        cursor = cursor_in(plan, self.state)
        here, *later = (notes_on_strings(plan, bar) for bar in islice(bars_from(plan, cursor.bar), _BARS_AHEAD))
        coming = [note for note in here if note.start > cursor.beat - _STAYS]
        return [stroke for notes in (coming, *later) for stroke in strokes_of(notes)][:_STROKES_SHOWN]

    def showing(self) -> Hashable:
        if not self.display or not self.player.plan.timeline.bars:
            return None
        return self.player.plan, self.state.grip, tuple(map(tuple, self._strokes()))

    def _place(self, note: WrittenNote) -> Place:
        plan = self.player.plan
        string = note.string or 0
        fret = note.harmonic_fret or note.pitch - plan.neck.strings[string]
        return Place(string, fret + plan.setup.capo)

    def draw(self, width: int, height: int) -> list[Line]:
        plan = self.player.plan
        styles = self.state.styles
        if not self.display or not plan.timeline.bars:
            return []
        first, *later = self._strokes() or [[]]
        names = {self._place(note): spell(note.pitch, key=plan.key) for note in first}
        lit = {place: Mark(name, styles.accent) for place, name in names.items()}
        following = {self._place(note): Mark("○", styles.text) for stroke in later for note in stroke}
        following |= {self._place(note): Mark("●", styles.strong) for stroke in later[:1] for note in stroke}
        left_handed = self.state.grip.left_handed
        neck = Neck(
            len(plan.neck.strings), width - 4, height - 2, left_handed=left_handed, has_drone=plan.neck.has_drone
        )
        picture = neck.draw(lit, following, plan.setup.capo, styles)
        has_spare_row = len(picture) < height - 2
        if has_spare_row:
            picture.append(ruler(neck.fret_numbers(), " ", neck.width, styles))
        title = [Segment("next", styles.dim), Segment(f"  {' '.join(names.values())}".rstrip(), styles.strong)]
        box = centred_box(picture, width, height, styles, (title, [Segment("● then  ○ later", styles.dim)]))
        if not has_spare_row:
            box[-1] = ruled_edge(neck.fret_numbers(), max(0, width - 4 - neck.width) // 2, width, styles)
        return box
