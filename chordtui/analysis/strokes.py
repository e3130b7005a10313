"""Every stroke of the strumming hand, as it is played."""

from collections import deque

from chordtui.analysis.events import FaintStroke, Stroke
from chordtui.dsp.arrays import Array
from chordtui.dsp.attacks.stroke_network import DELAY, STEP, STEP_SECONDS, StrokeFeatures, StrokeNetwork

_LEAST_CHANCE = 0.33
_LEAST_CHANCE_IF_FAINT = 0.1
# The network's output is averaged over these steps, or the pick's first touch would make a peak of its own.
_AVERAGED = 3
# Steps from a stroke to the one that shows its peak: the network's, the average's, and one to see the fall.
_LAG = DELAY + _AVERAGED // 2 + 1
# Seconds. Sixteenths at 160 beats a minute are 94 ms apart.
_SHORTEST_GAP = 0.075
# A slow strum may last this many seconds. Its later strings must not count, so a stroke within it must be clearer.
_LONGEST_STRUM = 0.3
_LEAST_CHANCE_WITHIN_A_STRUM = 0.5
# The spectrum must really rise. The network alone may carry a rhythm on into a chord that only beats.
_LEAST_RISE = 0.075
# Seconds by which the rise trails the sound, as the spectrum needs a window of it.
_RISE_TRAILS = 0.012
# A stroke that breaks a skipped silence may be placed this many seconds before its end, and is moved up to it.
_EARLIEST_WAKING = 0.035


class StrokeFinder:
    """Finds the strokes in conditioned audio. Times are seconds since the first sample fed or skipped.

    A stroke is a peak in the output of a network that reads the spectral flux. The flux is taken against a maximum of
    earlier spectra, after S. Böck and G. Widmer, "Maximum Filter Vibrato Suppression for Onset Detection", Proc. 16th
    International Conference on Digital Audio Effects, 2013. Their maximum is over frequency, and this one over time.
    """

    def __init__(self) -> None:
        self._features = StrokeFeatures()
        self._network = StrokeNetwork()
        self._steps = 0
        self._outputs: deque[float] = deque(maxlen=_AVERAGED)
        self._chances = deque([0.0] * 3, maxlen=3)
        self._loudness: deque[float] = deque(maxlen=_LAG)
        self._rises: deque[float] = deque(maxlen=_LAG + _AVERAGED)
        self._heard_since = 0.0
        self._last_stroke = -_LONGEST_STRUM
        # Of the latest call of `feed`.
        self.faint: list[FaintStroke] = []

    @property
    def settled(self) -> float:
        """No later stroke will lie before this time."""
        return max(self._heard_since, (self._steps - _LAG - 0.5) * STEP_SECONDS)

    def feed(self, audio: Array) -> list[Stroke]:
        """Any number of whole hops."""
        self.faint = []
        if not len(audio):
            return []
        steps = self._features.feed(audio)
        outputs = self._network.feed(steps.features)
        strokes = []
        for output, loudness, rise in zip(outputs.tolist(), steps.loudness.tolist(), steps.rise.tolist(), strict=True):
            self._outputs.append(output)
            self._chances.append(sum(self._outputs) / _AVERAGED)
            self._loudness.append(loudness)
            self._rises.append(rise)
            time = self._peak()
            self._steps += 1
            if time is None or not any(self._loudness) or time - self._last_stroke < _SHORTEST_GAP:
                continue
            if self._is_clear(time, self._chances[1]):
                self._last_stroke = time
                strokes.append(Stroke(time + self._half_sweep(), max(self._loudness), attack=time))
            else:
                self.faint.append(FaintStroke(time))
        return strokes

    def skip(self, samples: int) -> None:
        """Let whole hops of silence pass unheard. A stroke that is not yet reported is lost."""
        if not samples:
            return
        self._features.skip(samples)
        self._steps += samples // STEP
        self._heard_since = self._steps * STEP_SECONDS

    def _is_clear(self, time: float, chance: float) -> bool:
        least = _LEAST_CHANCE if time - self._last_stroke >= _LONGEST_STRUM else _LEAST_CHANCE_WITHIN_A_STRUM
        return chance > least and max(self._rises) >= _LEAST_RISE

    def _half_sweep(self) -> float:
        """Seconds from the attack to the centre of the rise that follows it."""
        rises = list(self._rises)[-_LAG:]
        centre = sum(step * rise for step, rise in enumerate(rises, 1)) / (sum(rises) or 1)
        return max(0.0, centre * STEP_SECONDS - _RISE_TRAILS)

    def _peak(self) -> float | None:
        """The time of the step before the newest, if that is a peak, refined by a parabola."""
        before, chance, after = self._chances
        if chance <= _LEAST_CHANCE_IF_FAINT or chance <= before or chance < after:
            return None
        offset = (after - before) / (2 * (2 * chance - before - after))
        time = (self._steps - _LAG + offset) * STEP_SECONDS
        if time < self._heard_since - _EARLIEST_WAKING:
            return None
        return max(time, self._heard_since)
