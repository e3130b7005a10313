"""The top line: the time in the file, its name, and its tempo, meter, key and tuning."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.theory.time.spans import clock
from chordtui.ui.lines import Line, gauge, shortened, spread, width_of
from chordtui.ui.song.view import PlayerPanel

# Nearer to concert pitch than the first, in cents, nobody hears it; beyond the second, a guitar in tune sounds sour.
_IN_TUNE = 3
_SOUR = 15
_LEAST_FOR_NAME = 6


class Title(PlayerPanel):
    """The top line while a record plays freely."""

    DEFAULT_CSS = "Title { height: 1; }"

    def showing(self) -> Hashable:
        if not self.display or not self.player.recording:
            return None
        view = self.view
        player = self.player
        time = (int(view.position), view.step, player.playing, player.record.at_end)
        return (
            time,
            view.recording,
            player.plan.setup,
            round(100 * (player.record.progress or 0)),
            player.record.failure,
        )

    def _tempo(self) -> Line:
        styles = self.state.styles
        beats = self.view.recording.beats
        if not beats:
            return [Segment("no beat", styles.dim)]
        line = [Segment(f"{'♪' if beats.unit == 8 else '♩'} {beats.bpm:.0f}  {beats.meter}", styles.text)]
        # In 6/8 and 12/8 a dot stands for three eighths, as they are felt.
        to_a_dot = 3 if beats.unit == 8 else 1
        index = beats.index_at(self.view.position)
        sounding = beats.numbers[index] if index >= 0 and self.view.position < beats.end else 0
        for number in range(1, beats.beats_per_bar + 1, to_a_dot):
            if number <= sounding < number + to_a_dot:
                line.append(Segment(" ●", styles.accent if number == 1 else styles.strong))
            else:
                line.append(Segment(" ○", styles.dim))
        return line

    def _tuning(self) -> Line:
        styles = self.state.styles
        cents = self.view.recording.overview.cents
        if cents is None:
            return []
        if abs(cents) < _IN_TUNE:
            return [Segment("  in tune", styles.dim)]
        words = f"  {abs(cents):.0f}¢ {'sharp' if cents > 0 else 'flat'}"
        if self.player.plan.setup.retuned:
            return [Segment(f"{words}, retuned", styles.dim)]
        return [Segment(words, styles.warn if abs(cents) > _SOUR else styles.dim)]

    def _facts(self) -> Line:
        styles = self.state.styles
        player = self.player
        if player.record.failure:
            return [Segment("not analysed", styles.bad)]
        if player.record.progress is not None:
            share = gauge(player.record.progress, 12, styles.accent, styles)
            return [
                Segment("finding the chords ", styles.dim),
                *share,
                Segment(f" {player.record.progress:4.0%}", styles.text),
            ]
        key = self.view.key.transposed(player.plan.setup.shift) if self.view.key else None
        named = Segment(f"  {key}", styles.strong) if key else Segment("  no chords", styles.dim)
        return [*self._tempo(), named, *self._tuning()]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        player = self.player
        if player.playing:
            sign = Segment(" ▶ ", styles.good)
        else:
            sign = Segment(" ■ " if player.record.at_end else " ‖ ", styles.warn)
        left = [sign, Segment(clock(self.view.position), styles.strong)]
        left.append(Segment(f" / {clock(self.view.recording.overview.duration)}", styles.dim))
        right = [*self._facts(), Segment(" ", styles.text)]
        room = width - width_of(left + right) - 4
        if room >= _LEAST_FOR_NAME:
            about = self.view.recording.about
            left.append(
                Segment("  " + shortened(" · ".join(filter(None, (about.title, about.artist))), room), styles.accent)
            )
        return [spread(left, right, width, styles)]

    async def on_click(self) -> None:
        await self.screen.run_action("play")
