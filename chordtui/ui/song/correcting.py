"""The song screen's mode for putting a recording right."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from chordtui.errors import ChordtuiError
from chordtui.player.doubts import alternatives, next_doubt
from chordtui.player.editor import Editor
from chordtui.player.export import refresh_pair
from chordtui.player.reach import Reach, chord_repeats, chord_stretch
from chordtui.player.record import Outcome, Record
from chordtui.practice.modes import Mode
from chordtui.practice.plans import SongPlan
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import KEYS, Key
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.spans import clock
from chordtui.ui.song.dialogues import ChordDialogue, SectionDialogue
from chordtui.ui.song.part import ScreenPart
from chordtui.ui.song.view import Playhead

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
    if isinstance(places, int) and places > 1:
        return f"{done}, in {places} places: u undoes it"
    return f"{done}: u undoes it"


class Correcting(ScreenPart):
    """The actions that change what is kept about a recording. Meanwhile the record plays freely."""

    # While it is correcting, the plan whose timekeeper and judge come back afterwards.
    interrupted: SongPlan | None = None

    @property
    def playhead(self) -> Playhead:
        """Where the correction is to be made."""
        return Playhead(self.player.view())

    @property
    def _record(self) -> Record:
        assert self.player.record
        return self.player.record

    def action_correct(self) -> None:
        if self._editor() and not self.interrupted:
            self.interrupted = self.player.plan
            self.screen.change(replace(self.player.plan, mode=Mode.RECORD, judged=False))
            self.state.say("")  # or it would hide the mode's keys

    def action_correct_here(self) -> None:
        if self.player.record and not self.screen.is_judging:
            self.action_correct()
            self.action_name_chord()

    def action_stop_correcting(self) -> None:
        if before := self.interrupted:
            self.interrupted = None
            self.screen.change(replace(self.player.plan, mode=before.mode, judged=before.judged))

    def action_next_doubt(self) -> None:
        self.screen.command(
            lambda time: self.player.seek(next_doubt(self._record.recording, time)), self.player.position
        )

    def _change(self, change: Callable[[Editor], Outcome], then: Callable[[Outcome], object]) -> None:
        def done(outcome: Outcome) -> None:
            self.player.keep_up()
            then(outcome)

        self.screen.attempt(partial(self._record.correct, change), done)
        self.screen.attempt(partial(refresh_pair, self._record))

    def _correct(self, change: Callable[[Editor], object], done: str) -> None:
        self._change(change, lambda places: self.state.say(_in_places(done, places)))

    def _editor(self) -> Editor | None:
        """If there is none yet, it says why."""
        try:
            return self._record.need_editor()
        except ChordtuiError as error:
            self.state.say(str(error))
            return None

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
        now = view.recording

        def reach(*, change: bool) -> str:
            if change:
                editor.reach = editor.reach.following
            stretch = chord_stretch(now, view.position, editor.reach)
            repeats = len(chord_repeats(now, stretch, view.position, editor.reach))
            if editor.reach is not Reach.REPEATS:
                return editor.reach.value
            return f"this bar and its repeats, {repeats + 1} in all" if repeats else "this bar, which has no repeats"

        def chosen(chord: Chord) -> None:
            meant = chord.transposed(-view.shift)
            self._correct(partial(Editor.set_chord, time=view.position, chord=meant), view.name(meant))

        likeliest = alternatives(now, view.span, _ALTERNATIVES)
        if view.bar in now.doubts and view.span.chord:
            likeliest.insert(1, view.span.chord)  # choosing it settles the doubt
        start, _ = chord_stretch(now, view.position, editor.reach)
        title = f"in place of {view.name(view.span.chord)} at {clock(start)}"
        shown = [chord.transposed(view.shift) for chord in likeliest]
        dialogue = ChordDialogue(title, shown, view.key, self.screen.play_shape, reach if now.beats else None)
        self.screen.push(dialogue, chosen)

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
            self._record.deck.seek(editor.move_change(self._record.position, beats))

        self._correct(move, f"the change is a beat {'later' if beats > 0 else 'earlier'}")

    def action_key(self) -> None:
        view = self.playhead

        def chosen(key: Key) -> None:
            self._correct(partial(Editor.set_key, key=key.transposed(-view.shift)), f"names are spelt for {key}")

        def signature(key: Key) -> str:
            return "♯" * key.sharps + "♭" * -key.sharps

        if self._editor():
            keys = sorted(KEYS, key=lambda key: (key.sharps, key.minor))
            self.screen.ask("the key", [(str(key), signature(key), key) for key in keys], chosen, view.key or KEYS[0])

    # Beats

    def action_scale_tempo(self, factor: float) -> None:
        self._correct(partial(Editor.scale_tempo, factor=factor), "tempo doubled" if factor > 1 else "tempo halved")

    def action_bar_line(self) -> None:
        self._correct(partial(Editor.set_bar_line, time=self.player.position), "this beat now begins a bar")

    def action_meter(self) -> None:
        def chosen(meter: Meter) -> None:
            said = f"now in {meter}: | puts the bar line right"
            self._change(partial(Editor.set_meter, meter=meter), lambda _: self.state.say(said))

        others = [meter for meter in _METERS if meter != self._record.recording.beats.meter]
        self.screen.ask("another meter", [(str(meter), _METERS[meter], meter) for meter in others], chosen)

    # Sections

    def action_name_section(self) -> None:
        view = self.playhead
        sections = view.recording.sections
        name = sections[view.recording.section_index(view.position)].name
        names = [section.name for section in sections]
        namesakes = names.count(name)
        editor = self._record.need_editor()

        def reach(*, change: bool) -> str:
            if change:
                editor.reach = Reach.BAR if editor.reach is Reach.REPEATS else Reach.REPEATS
            return f"all {namesakes} sections called {name}" if editor.reach is Reach.REPEATS else "this section only"

        def renamed(places: int) -> None:
            which = f"all {places} sections called {name} are" if places > 1 else "this section is"
            self.state.say(f"{which} renamed: u undoes it")

        def chosen(new: str) -> None:
            if new:
                self._change(partial(Editor.name_section, time=view.position, name=new), renamed)

        self.screen.push(SectionDialogue(name, names, reach if namesakes > 1 else None), chosen)

    def action_split_section(self) -> None:
        view = self.playhead
        if view.bar in (section.bars.start for section in view.recording.sections):
            self._correct(partial(Editor.join_section, time=view.position), "joined to the section before")
        else:
            self._correct(partial(Editor.split_section, time=view.position), "a new section, which N names")
