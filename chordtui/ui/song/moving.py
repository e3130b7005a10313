"""The song screen's actions on the transport: playing, moving, looping and the tempo."""

from collections.abc import Sequence
from dataclasses import replace

from chordtui.practice.events import Phase
from chordtui.practice.modes import Mode
from chordtui.theory.time.transport import Transport
from chordtui.ui.song.part import ScreenPart


class Moving(ScreenPart):
    """The actions that play, move, loop and change the tempo, whatever keeps the time."""

    def action_play(self) -> None:
        self.player.toggle()

    def action_end(self) -> None:
        if self.player.take:
            self.player.take.end()

    def action_hold(self) -> None:
        record = self.player.record
        if record and record.deck.playback.is_held:
            record.deck.pause()
        elif record:
            record.deck.hold()

    # Moving

    def _seek(self, time: float) -> None:
        self.screen.command(self.player.seek, time)

    def _step(self, lines: Sequence[float], direction: int) -> None:
        self._seek(self.player.here.transport.next_line(lines, direction, playing=self.player.playing))

    def action_beat(self, direction: int) -> None:
        self._step(self.player.plan.original.ruler.steps, direction)

    def action_bar(self, direction: int) -> None:
        plan = self.player.plan
        starts = [bar.seconds[0] for bar in plan.original.bars]
        self._step(plan.original.ruler.bar_lines if plan.plays_freely else starts, direction)

    def action_section(self, direction: int) -> None:
        # What comes before bar 1 is shown as part of the first section.
        self._step(self.player.plan.original.section_starts[1 if direction > 0 else 0 :], direction)

    def action_chord(self, direction: int) -> None:
        player = self.player
        if player.record and player.plan.plays_freely:
            self._step([span.start for span in player.record.recording.spans], direction)
        elif player.take and direction > 0:
            player.take.skip()
        else:
            self.action_bar(direction)

    def action_go_to_section(self) -> None:
        plan = self.player.plan
        sections = [each for each in plan.original.occurrences if each.bars]
        choices = [
            (each.name, f"{plan.unit} {each.bars.start + 1}", start)
            for each, start in zip(sections, plan.original.section_starts, strict=True)
        ]
        here = sections.index(plan.original.occurrence_at(self.player.position))
        self.screen.ask("go to", choices, self._seek, plan.original.section_starts[here])

    def action_point_at(self, time: float) -> None:
        if not self.screen.is_judging:  # a click to focus the window must not end a take
            self._seek(self.player.plan.original.ruler.step_around(time)[0])

    def action_rewind(self) -> None:
        """A take that is at the top of its loop already leaves the loop."""
        player = self.player
        plan = player.plan
        is_ready = self.state.exercise.phase is Phase.READY
        if player.record and plan.plays_freely:
            start = plan.loop[0] if plan.loop else 0.0
            go_to = player.record.play_from if player.playing else player.seek
            go_to(start)
        elif is_ready and self.state.player and self.state.player.was_drowned:
            player.toggle()
        elif plan.loop and not is_ready:
            self.screen.command(player.restart, plan)
        else:
            self._seek(0.0)

    # Loops

    def _use(self, transport: Transport) -> None:
        player = self.player
        self.screen.change(replace(player.plan, transport=replace(transport, position=player.plan.transport.position)))

    def _looping_section(self) -> Transport:
        plan = self.player.here
        timeline = plan.original
        if not timeline.bars:
            return plan.transport.looping(timeline.ruler.bar_around(plan.transport.position))
        return plan.over(timeline.occurrence_at(plan.transport.position).bars, looped=True).transport

    def action_loop(self) -> None:
        plan = self.player.plan
        self._use(plan.transport.looping() if plan.loop else self._looping_section())

    def action_mark_loop(self) -> None:
        plan = self.player.plan
        self._use(plan.transport.marked(plan.original.ruler.bar_around(self.player.position)))

    def action_mark_beat(self) -> None:
        plan = self.player.plan
        self._use(plan.transport.marked(plan.original.ruler.step_around(self.player.position)))

    def action_drag_loop(self, one: float, other: float, is_dropped: bool) -> None:
        plan = self.player.plan
        if self.screen.is_judging or not (is_dropped or plan.plays_freely):
            return
        transport = plan.transport.looping(*map(plan.original.ruler.bar_around, (one, other)))
        self._use(transport)
        if is_dropped and plan.plays_freely and not transport.is_looped(self.player.position):
            self.action_rewind()

    def action_lengthen_loop(self, bars: int) -> None:
        plan = self.player.here
        transport = plan.transport.lengthened(plan.original.ruler, bars)
        self._use(transport)
        if plan.plays_freely and transport.position != plan.transport.position:
            self._seek(transport.position)

    def action_count_in(self) -> None:
        transport = self.player.plan.transport
        self.state.say("no count-in" if transport.counts_in else "each round of a loop is counted in")
        self._use(replace(transport, counts_in=not transport.counts_in))

    # The tempo

    def action_tempo(self, by: float) -> None:
        plan = self.player.plan
        self.screen.change(plan.at_tempo(round(plan.bpm + by)))

    def action_reset_tempo(self) -> None:
        self._use(replace(self.player.plan.transport, speed=1.0))

    def action_speed_up(self) -> None:
        plan = self.player.plan
        speeds_up = not plan.transport.speeds_up
        when = "each clean round" if plan.judged else "each round"
        self.state.say(f"the loop speeds up after {when}" if speeds_up else "the loop keeps its tempo")
        transport = self._looping_section() if speeds_up and not plan.loop else plan.transport
        self._use(replace(transport, speeds_up=speeds_up))

    def action_metronome(self) -> None:
        plan = self.player.plan
        if plan.mode is Mode.RECORD:
            self.screen.change(replace(plan, clicking=not plan.clicking))
        else:
            self.screen.toggle_metronome()
