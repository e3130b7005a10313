"""The player's actions that put a recording right, and that give it its sheet."""

from collections.abc import Callable
from functools import partial

from textual.events import Paste

from chordtui.player.editor import AnotherSong, Editor
from chordtui.player.keeping import pair_with, refresh_pair
from chordtui.player.player import Outcome, Player
from chordtui.player.reach import Reach, chord_repeats, chord_stretch
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import KEYS, Key
from chordtui.theory.songs.song import Song
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.timeline import clock
from chordtui.ui.player.dialogues import ChordDialogue, SectionDialogue
from chordtui.ui.player.sheet_dialogue import SheetDialogue, SheetSource, pasted_sheet
from chordtui.ui.player.view import Playhead
from chordtui.ui.screens.base import PanelScreen

_ALTERNATIVES = 6
_METERS = {
    Meter(4): "four to a bar",
    Meter(3): "a waltz",
    Meter(6, 8): "two beats, each in three",
    Meter(12, 8): "four beats, each in three",
    Meter(2): "a march or a polka",
    Meter(5): "five to a bar",
}


def _in_places(done: str, places: object) -> str:
    return (
        f"{done}, in {places} places: u undoes it" if isinstance(places, int) and places > 1 else f"{done}: u undoes it"
    )


class CorrectingScreen(PanelScreen):
    """The half of PlayerScreen that changes what is kept about the recording."""

    player: Player

    @property
    def playhead(self) -> Playhead:
        raise NotImplementedError

    def hear(self, written: Chord) -> None:
        capo = self.playhead.capo
        self.player.pause()
        self.sound(self.chord_maker(written.transposed(-capo), capo - self.state.transpose))

    def _change(self, change: Callable[[Editor], Outcome], then: Callable[[Outcome], object]) -> None:
        self.attempt(partial(self.player.correct, change), then)
        self.attempt(partial(refresh_pair, self.player, self.playhead.capo))

    def _correct(self, change: Callable[[Editor], object], done: str) -> None:
        self._change(change, lambda places: self.state.say(_in_places(done, places)))

    def _editor(self) -> Editor | None:
        """If there is none yet, it says why."""
        if not self.player.editor:
            self.state.say(self.player.why_no_chords)
        return self.player.editor

    def action_undo(self) -> None:
        self._change(Editor.undo, lambda _: self.state.say("undone: U does it again"))

    def action_redo(self) -> None:
        self._correct(Editor.redo, "done again")

    def action_reach(self) -> None:
        if editor := self._editor():
            editor.reach = editor.reach.following
            self.state.say(f"corrections go to {editor.reach.value}")

    # Chords

    def action_name_chord(self) -> None:
        editor = self._editor()
        if not editor:
            return
        view = self.playhead
        now = view.transcription

        def reach(*, change: bool) -> str:
            if change:
                editor.reach = editor.reach.following
            stretch = chord_stretch(now, view.position, editor.reach)
            repeats = len(chord_repeats(now, stretch, view.position, editor.reach))
            if editor.reach is not Reach.REPEATS:
                return editor.reach.value
            return f"this bar and its repeats, {repeats + 1} in all" if repeats else "this bar, which has no repeats"

        def chosen(chord: Chord | None) -> None:
            if chord is not None:
                meant = chord.transposed(-view.shift)
                self._correct(partial(Editor.set_chord, time=view.position, chord=meant), view.name(meant))

        likeliest = now.alternatives(view.span, _ALTERNATIVES)
        if view.bar in now.doubts and view.span.chord:
            likeliest.insert(1, view.span.chord)  # choosing it settles the doubt
        title = (
            f"in place of {view.name(view.span.chord)} at {clock(chord_stretch(now, view.position, editor.reach)[0])}"
        )
        shown = [chord.transposed(view.shift) for chord in likeliest]
        self.push(ChordDialogue(title, shown, view.key, self.hear, reach if now.beats else None), chosen)

    def action_split(self) -> None:
        self._change(
            partial(Editor.split, time=self.player.position),
            lambda _: self.state.say("split: enter names the second part"),
        )

    def action_join(self) -> None:
        self._correct(partial(Editor.join, time=self.player.position), "joined to the chord before")

    def action_move_change(self, beats: int) -> None:
        def move(editor: Editor) -> None:
            # The playhead goes with the change, so that the next press moves the same one.
            self.player.seek(editor.move_change(self.player.position, beats))

        self._correct(move, f"the change is a beat {'later' if beats > 0 else 'earlier'}")

    def action_key(self) -> None:
        view = self.playhead

        def chosen(key: Key) -> None:
            self._correct(partial(Editor.set_key, key=key.transposed(-view.shift)), f"names are spelt for {key}")

        def signature(key: Key) -> str:
            return "♯" * key.sharps + "♭" * -key.sharps

        if self._editor():
            keys = sorted(KEYS, key=lambda key: (key.sharps, key.minor))
            self.ask(
                "the key", [(str(key), signature(key), key) for key in keys], chosen, keys.index(view.key or KEYS[0])
            )

    # Beats

    def action_scale_tempo(self, factor: float) -> None:
        self._correct(partial(Editor.scale_tempo, factor=factor), "tempo doubled" if factor > 1 else "tempo halved")

    def action_bar_line(self) -> None:
        self._correct(partial(Editor.set_bar_line, time=self.player.position), "this beat now begins a bar")

    def action_meter(self) -> None:
        def chosen(meter: Meter) -> None:
            said = f"now in {meter}: | puts the bar line right"
            self._change(partial(Editor.set_meter, meter=meter), lambda _: self.state.say(said))

        others = [meter for meter in _METERS if meter != self.player.transcription.beats.meter]
        self.ask("another meter", [(str(meter), _METERS[meter], meter) for meter in others], chosen)

    # Sections

    def action_name_section(self) -> None:
        view = self.playhead

        def chosen(name: str | None) -> None:
            if name:
                self._correct(partial(Editor.name_section, time=view.position, name=name), "renamed")

        if self._editor():
            names = [section.name for section in view.transcription.sections]
            self.push(SectionDialogue(view.transcription.section_at(view.position).name, names), chosen)

    def action_split_section(self) -> None:
        self._correct(partial(Editor.split_section, time=self.player.position), "a new section, which N names")

    def action_join_section(self) -> None:
        self._correct(partial(Editor.join_section, time=self.player.position), "joined to the section before")

    # The sheet

    def action_sheet(self) -> None:
        has_sheet = self.player.transcription.pairing is not None
        self.push(SheetDialogue(self.state.settings, has_sheet=has_sheet), self._take_sheet)

    def on_paste(self, event: Paste) -> None:
        self._take_sheet(partial(pasted_sheet, event.text))

    def _take_sheet(self, source: SheetSource | None) -> None:
        def read(sheet: Song | None) -> None:
            if sheet:
                self.player.waiting_sheet = sheet
                self.state.say("" if self.player.editor else "the sheet goes on when the chords have been found")
            else:
                said = "the sheet is off, and its song stays among yours"
                self._change(partial(Editor.keep_sheet, sheet=None), lambda _: self.state.say(said))

        if source:
            self.attempt(source, read)

    def pair(self, sheet: Song, *, anyway: bool = False) -> None:
        def work() -> str | None:
            try:
                return pair_with(self.player, sheet, anyway=anyway)
            except AnotherSong:
                return None

        def decided(is_wanted: bool) -> None:
            if is_wanted:
                self.pair(sheet, anyway=True)

        def done(remark: str | None) -> None:
            if remark:
                self.state.say(remark)
                return
            choices = [("Leave it", "its chords do not follow the record's", False), ("Use it anyway", "", True)]
            self.ask("this seems to be the sheet of another song", choices, decided)

        self.attempt(work, done)
