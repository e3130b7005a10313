"""One line of the song's choices and settings. Each can be clicked."""

from collections.abc import Hashable
from functools import lru_cache

from rich.segment import Segment
from textual.events import Click

from chordtui.audio.output.ear import Focus
from chordtui.band.notes import WRITTEN
from chordtui.practice.modes import Judging, Mode
from chordtui.practice.plans import SongPlan
from chordtui.theory.shapes.difficulty import easiest_capo
from chordtui.theory.shapes.instruments import Instrument
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.time.spans import SAME_MOMENT, clock
from chordtui.ui.lines import Line, width_of
from chordtui.ui.song.view import PlayerPanel

# Some text, and the action that a click on it runs.
_Button = tuple[Segment, str]
_GAPS = range(2, 7)
# What keeps time, the judge and the tempo keep their places.
_ALWAYS_SHOWN = 3
_TIMEKEEPERS = {Mode.RECORD: "record", Mode.FOLLOW: "own pace", Mode.WAIT: "waiting", Mode.IN_TIME: "click"}


@lru_cache(maxsize=8)
def _easiest_capo(timeline: Timeline, semitones: int, instrument: Instrument) -> int:
    return easiest_capo(((cell.chord.transposed(semitones), cell.beats) for cell in timeline.cells), instrument)


def _judging_words(plan: SongPlan) -> str:
    if not plan.judged:
        return "off"
    return "on" if plan.judgings == [Judging.CHORDS] else plan.judging.value


def _loop_words(plan: SongPlan) -> str:
    timeline = plan.original
    ruler = timeline.ruler
    if not plan.loop:
        return "L ends it" if plan.transport.mark else "off"
    start, end = plan.loop
    if not ruler.beats or not plan.bars or start < timeline.bars[0].seconds[0] - SAME_MOMENT:
        return f"{clock(start)}–{clock(end)}"
    first = plan.bars.start + 1
    last = plan.bars.stop
    if plan.plays_freely and ruler.times_of(ruler.bars_between(start, end)) != plan.loop:
        beats = [ruler.numbers[ruler.step_index(time)] for time in (start, end - 2 * SAME_MOMENT)]
        return f"{first}.{beats[0]}–{last}.{beats[1]}"
    return f"{plan.unit} {first}" if first == last else f"{first}–{last}"


class Controls(PlayerPanel):
    """The line that shows what keeps time, whether it is judged, and as much of the set-up as fits."""

    DEFAULT_CSS = "Controls { height: 1; }"
    _places: tuple[tuple[range, str], ...] = ()

    def showing(self) -> Hashable:
        return self.player.plan, self.state.instrument

    def _setting(self, name: str, value: str, action: str, *, changed: bool) -> list[_Button]:
        styles = self.state.styles
        return [
            (Segment(f"{name} ", styles.dim), action),
            (Segment(value, styles.good if changed else styles.text), action),
        ]

    def _switch(self, name: str, action: str, *, is_on: bool) -> list[_Button]:
        return self._setting(name, "on" if is_on else "off", action, changed=is_on)

    def _stepper(self, value: str, action: str, *, changed: bool) -> list[_Button]:
        styles = self.state.styles
        return [
            (Segment("◂ ", styles.accent), f"{action}(-1)"),
            (Segment(value, styles.good if changed else styles.text), f"reset_{action}"),
            (Segment(" ▸", styles.accent), f"{action}(1)"),
        ]

    def _capo(self, plan: SongPlan) -> list[_Button]:
        setup = plan.setup
        if self.state.capo_in_use is None and not setup.capo:
            return []
        buttons = self._setting("capo", str(setup.capo or "off"), "capo(1)", changed=setup.capo > 0)
        if setup.is_of_a_record and plan.original.bars:
            easiest = _easiest_capo(plan.original, setup.transpose, self.state.instrument)
            if easiest != setup.capo and not setup.easy_for:
                hint = Segment(f" try {easiest or 'none'}", self.state.styles.warn)
                buttons.append((hint, f"capo({easiest - setup.capo})"))
        return buttons

    def _groups(self, plan: SongPlan) -> list[list[_Button]]:
        """From the most to the least needed."""
        transport = plan.transport
        keeper = plan.band.name if plan.band and plan.mode is Mode.IN_TIME else _TIMEKEEPERS[plan.mode]
        pitch = plan.setup.pitch if plan.setup.is_of_a_record else plan.setup.transpose
        groups = [
            self._setting("time", keeper, "mode", changed=False),
            self._setting("judge", _judging_words(plan), "judge", changed=plan.judged),
            self._stepper(plan.tempo_text, "tempo", changed=transport.speed != 1) if plan.mode.has_beat else [],
            self._setting("loop", _loop_words(plan), "loop", changed=plan.loop is not None),
            self._capo(plan),
            self._stepper(f"pitch {pitch:+d}" if pitch else "pitch 0", "pitch", changed=pitch != 0),
        ]
        if plan.mode is Mode.IN_TIME and (plan.shows_notes or WRITTEN in plan.band_parts):
            groups.insert(4, self._switch("hear notes", "hear_notes", is_on=WRITTEN in plan.band_parts))
        if plan.mode.has_beat and plan.loop:
            groups.append(self._switch("count-in", "count_in", is_on=transport.counts_in))
            groups.append(self._switch("speed up", "speed_up", is_on=transport.speeds_up))
        if plan.mode is Mode.RECORD:
            groups.append(self._switch("click", "metronome", is_on=plan.clicking))
            groups.append(self._setting("hear", plan.focus, "next_focus", changed=plan.focus != Focus.ALL))
        return [group for group in groups if group]

    def _is_changed(self, group: list[_Button]) -> bool:
        return any(segment.style is self.state.styles.good for segment, _ in group)

    def draw(self, width: int, height: int) -> list[Line]:
        groups = self._groups(self.player.plan)

        def fits(gap: int) -> bool:
            return sum(width_of([segment for segment, _ in group]) + gap for group in groups) <= width + gap - 1

        # What the user has switched on goes last, so that a narrow window never hides why the song behaves as it does.
        untouched = [group for group in groups[_ALWAYS_SHOWN:] if not self._is_changed(group)]
        while len(groups) > 1 and not fits(_GAPS[0]):
            groups.remove(untouched.pop() if untouched else groups[-1])
        gap = Segment(" " * max(filter(fits, _GAPS), default=1), self.state.styles.text)
        line = [gap._replace(text=" ")]
        places = []
        for group in groups:
            for segment, action in group:
                places.append((range(width_of(line), width_of([*line, segment])), action))
                line.append(segment)
            line.append(gap)
        self._places = tuple(places)
        return [line[:-1]]

    async def on_click(self, event: Click) -> None:
        for columns, action in self._places:
            if event.x in columns:
                await self.screen.run_action(action)
                return
