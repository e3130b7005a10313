"""What keeps time over the record: its loop, the count-in before each round, and the click."""

from collections.abc import Callable
from itertools import pairwise
from statistics import median

from chordtui.audio.output.deck import Deck
from chordtui.audio.output.playback import BeatClicks, Loop
from chordtui.player.transcription import Transcription
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.timeline import SAME_MOMENT

# Without a beat, so many seconds are counted in.
_SECONDS_COUNTED = 3
# Seconds. A found beat this near the count-in's first is the same one.
_SAME_CLICK = 0.1


class Looper:
    def __init__(self, deck: Deck, transcription: Callable[[], Transcription], click_volume: float) -> None:
        self._deck = deck
        self._transcription = transcription
        self._click_volume = click_volume
        self.loop: Loop | None = None
        # The bar or beat that has been marked, while the loop's other end has not.
        self.mark: Loop | None = None
        self.counts_in = False
        self.clicking = False
        # The loop as the user set it, and whether that was on bar lines.
        self._as_set: tuple[Loop, bool] | None = None

    def _count_in(self) -> list[tuple[float, int]]:
        """A bar of clicks that leads into the loop at its own pace."""
        if not self.loop or not self.counts_in:
            return []
        ruler = self._transcription().ruler
        step = ruler.step_index(self.loop[0])
        count = ruler.beats.beats_per_bar if ruler.beats else _SECONDS_COUNTED
        length = median(end - start for start, end in pairwise(ruler.steps[max(0, step - count) : step + count + 1]))
        return [
            (self.loop[0] + back * length, (ruler.numbers[step] - 1 + back) % count + 1) for back in range(-count, 0)
        ]

    def cue(self) -> None:
        """Tells the deck. The record is silent under a count-in, which is part of what goes round."""
        clicks = self._count_in()
        quiet = (clicks[0][0], self.loop[0]) if clicks and self.loop else None
        loop = (quiet[0], self.loop[1]) if quiet and self.loop else self.loop
        if self.clicking:
            beats = self._transcription().beats
            start, end = (quiet[0] - _SAME_CLICK, quiet[1] - SAME_MOMENT) if quiet else (0, 0)
            found = zip(beats.times, beats.numbers, strict=True)
            clicks = sorted([*clicks, *((time, number) for time, number in found if not start <= time < end)])
        counted = Beats(tuple(time for time, _ in clicks), tuple(number for _, number in clicks))
        overlay = BeatClicks(counted, self._click_volume) if clicks else None
        playback = self._deck.playback
        if (loop, quiet, overlay) != (playback.loop, playback.quiet, playback.overlay):
            self._deck.change(loop=loop, quiet=quiet, overlay=overlay)

    def set(self, loop: Loop | None) -> None:
        lines = self._transcription().ruler.bar_lines
        self._as_set = (loop, all(time in lines for time in loop)) if loop else None
        self.loop = loop
        self.mark = None
        self.cue()

    def refit(self) -> None:
        """To new beats, from the loop as it was set: so corrections do not make it creep, and an undo restores it."""
        if self._as_set:
            ruler = self._transcription().ruler
            loop, is_on_bars = self._as_set
            lines = ruler.bar_lines if is_on_bars else ruler.steps
            first, last = (min(lines, key=lambda line: abs(line - time)) for time in loop)
            first = min(first, lines[-2])
            self.loop = (first, max(last, lines[lines.index(first) + 1]))
        self.cue()

    def _around(self, time: float, *, beat: bool) -> Loop:
        ruler = self._transcription().ruler
        lines, index = (ruler.steps, ruler.step_index(time)) if beat else (ruler.bar_lines, ruler.bar_index(time))
        return lines[index], lines[index + 1]

    def over(self, one: float, other: float) -> None:
        """The whole bars that hold two times, and those between."""
        edges = (*self._around(one, beat=False), *self._around(other, beat=False))
        self.set((min(edges), max(edges)))

    def mark_end(self, time: float, *, beat: bool) -> None:
        """This bar or beat becomes one end of a loop, or if that is marked already, the other."""
        here = self._around(time, beat=beat)
        if self.mark:
            self.set((min(*self.mark, *here), max(*self.mark, *here)))
        else:
            self.set(None)
            self.mark = here

    def toggle(self, time: float) -> None:
        """The section, or the bar where there are no sections."""
        transcription = self._transcription()
        if self.loop:
            self.set(None)
        elif transcription.has_form:
            self.set(transcription.ruler.times_of(transcription.section_at(time).bars))
        else:
            self.over(time, time)

    def lengthen(self, bars: int, time: float) -> None:
        if not self.loop:
            self.over(time, time)
            return
        ruler = self._transcription().ruler
        looped = ruler.bars_between(*self.loop)
        last = min(max(looped[0], looped[-1] + bars), len(ruler.bars) - 1)
        self.set((self.loop[0], ruler.bar_lines[last + 1]))
