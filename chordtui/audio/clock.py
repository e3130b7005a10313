"""Ties a stream's count of samples to the machine's clock."""

import math
import time
from collections import deque
from statistics import median

# Between two and three seconds of callbacks.
_READINGS = 75
_DELAY_UNTIL_KNOWN = 0.1
# A stream is judged by its least lateness over this long, which is longer than any burst of callbacks.
_SETTLING_SECONDS = 0.35
# Seconds of lasting lateness that count as lost audio. Less will do if the device itself flagged an overflow.
_LEAST_LOSS = 0.06
_LEAST_FLAGGED_LOSS = 0.008
# A step in the lateness as large as this starts the judging again.
_STEP_SECONDS = 0.25


def now() -> float:
    """Read the clock of streams and taps. Before Python 3.13, Windows's time.monotonic ticks only every 15.6 ms."""
    return time.perf_counter()


class StreamClock:
    """Ties a stream's samples to the machine's clock. Callbacks come in bursts, so no single one is trusted."""

    def __init__(self) -> None:
        self._origins: deque[float] = deque(maxlen=_READINGS)
        self._delays: deque[float] = deque(maxlen=_READINGS)

    def note(self, wall_time: float, stream_time: float) -> None:
        """Take a callback's reading: the machine's time at which the stream is at `stream_time`."""
        self._delays.append(abs(wall_time - now()))
        self._origins.append(wall_time - stream_time)

    def restart(self, origin: float) -> None:
        """Drop the readings so far, as the stream has skipped."""
        self._origins = deque([origin], maxlen=_READINGS)

    @property
    def readings(self) -> int:
        """The number of readings that it goes by."""
        return len(self._origins)

    @property
    def origin(self) -> float:
        """The time of sample 0, by `now`."""
        return median(self._origins.copy())

    @property
    def delay(self) -> float:
        """Seconds between the program and the air, as the device reports them."""
        return median(self._delays.copy() or [_DELAY_UNTIL_KNOWN])


class LossWatch:
    """Finds the audio that a device dropped: the stream is then late for good, not only for a burst."""

    def __init__(self) -> None:
        self._usual_origin: float | None = None
        self._judging_since: float | None = None
        self._earliest_origin = math.inf
        self._flagged = False
        self._suspected = False

    def check(self, wall_time: float, stream_time: float, overflow: bool) -> float:
        """Take a callback's reading, and return the seconds of silence that put the stream right."""
        origin = wall_time - stream_time
        newly_flagged = overflow and not self._flagged
        if self._judging_since is None or newly_flagged or origin > self._earliest_origin + _STEP_SECONDS:
            self._judging_since = wall_time
            self._earliest_origin = origin
        self._earliest_origin = min(self._earliest_origin, origin)
        self._flagged = self._flagged or overflow
        if wall_time - self._judging_since < _SETTLING_SECONDS:
            return 0.0
        self._judging_since = None
        lost = self._lateness()
        if lost and not self._suspected:
            # A backlog that is still draining looks the same, so it must be seen twice.
            self._suspected = True
            return 0.0
        self._suspected = False
        self._flagged = False
        self._usual_origin = self._earliest_origin - lost
        return lost

    def _lateness(self) -> float:
        """A small difference is the drift between two crystals, and counts as none."""
        if self._usual_origin is None:
            return 0.0
        late = self._earliest_origin - self._usual_origin
        least = _LEAST_FLAGGED_LOSS if self._flagged else _LEAST_LOSS
        return late if late > least else 0.0
