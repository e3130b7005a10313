"""Where a song is played from, what goes round, and how fast. It is the same whatever keeps the time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import SAME_MOMENT, Stretch

# Beats a minute that a clean round or a clean take earns.
FASTER_BY = 5
# While it plays, a step back within this long of a line means the line before: the hand is slower than the music.
_GRACE_SECONDS = 0.35


@dataclass(frozen=True)
class Transport:
    """A song's place, loop, count-in and speed. Times are seconds of the record, or of a sheet at its own tempo."""

    position: float = 0.0
    loop: Stretch | None = None
    # The stretch that has been marked as one end of a loop, while the other end has not.
    mark: Stretch | None = None
    # Whether a bar of clicks comes before each round of the loop.
    counts_in: bool = False
    # A multiple of the song's own tempo, and whether each clean round of the loop raises it.
    speed: float = 1.0
    speeds_up: bool = False
    # After the beats were corrected: the loop as it was set, and whether that was on bar lines.
    as_set: tuple[Stretch, bool] | None = None

    def is_looped(self, time: float) -> bool:
        """Say whether a time lies in the loop."""
        return self.loop is not None and self.loop[0] <= time < self.loop[1]

    def looping(self, *stretches: Stretch) -> "Transport":
        """Loop some stretches and all that lies between them. With none, stop looping."""
        edges = [time for stretch in stretches for time in stretch]
        return replace(self, loop=(min(edges), max(edges)) if edges else None, mark=None, as_set=None)

    def marked(self, here: Stretch) -> "Transport":
        """Make a stretch one end of a loop, or the other end if one is marked already."""
        return self.looping(self.mark, here) if self.mark else replace(self.looping(), mark=here)

    def lengthened(self, ruler: Ruler, bars: int) -> "Transport":
        """Move the loop's end by some bars. Where there is no loop, the bar at the position becomes one."""
        if not self.loop:
            return self.looping(ruler.bar_around(self.position))
        looped = ruler.bars_between(*self.loop)
        last = min(max(looped[0], looped[-1] + bars), len(ruler.bars) - 1)
        changed = self.looping((self.loop[0], ruler.bar_lines[last + 1]))
        has_lost_place = self.is_looped(self.position) and not changed.is_looped(self.position)
        return replace(changed, position=self.loop[0]) if has_lost_place else changed

    def refitted(self, before: Ruler, after: Ruler) -> "Transport":
        """Move the loop to corrected beats. It goes by the loop as it was set, so that an undo restores it."""
        if not self.loop:
            return self
        loop, is_on_bars = self.as_set or (self.loop, all(time in before.bar_lines for time in self.loop))
        lines = after.bar_lines if is_on_bars else after.steps
        first, last = (min(lines, key=lambda line: abs(line - time)) for time in loop)
        first = min(first, lines[-2])
        return replace(self, loop=(first, max(last, lines[lines.index(first) + 1])), as_set=(loop, is_on_bars))

    def next_line(self, lines: Sequence[float], direction: int, *, playing: bool) -> float:
        """Return the first of some times after the position, or with a negative `direction` the last before it."""
        if direction > 0:
            return next((line for line in lines if line > self.position + SAME_MOMENT), self.position)
        grace = _GRACE_SECONDS * self.speed if playing else SAME_MOMENT
        return max(0.0, next((line for line in reversed(lines) if line < self.position - grace), 0.0))

    def after_clean_round(self, own_bpm: float) -> "Transport":
        """Speed up, if that was asked for. A song that was slowed down stops speeding up at its own tempo."""
        if not self.speeds_up:
            return self
        speed = self.speed + FASTER_BY / own_bpm
        if self.speed < 1 <= round(speed, 6):
            return replace(self, speed=1.0, speeds_up=False)
        return replace(self, speed=speed)
