"""Ties a stream's count of samples to the machine's clock."""

import time
from collections import deque
from statistics import median


class StreamClock:
    """Callbacks come in bursts, so no single one is trusted."""

    def __init__(self) -> None:
        self._origins: deque[float] = deque(maxlen=75)
        self._delays: deque[float] = deque(maxlen=75)

    def note(self, wall_time: float, stream_time: float) -> None:
        self._delays.append(abs(wall_time - time.monotonic()))
        self._origins.append(wall_time - stream_time)

    @property
    def readings(self) -> int:
        return len(self._origins)

    @property
    def origin(self) -> float:
        """The monotonic time of sample 0."""
        return median(self._origins.copy())

    @property
    def delay(self) -> float:
        """Seconds between the program and the air, as the device reports them."""
        return median(self._delays.copy() or [0.1])


class LossWatch:
    """Finds the audio that a device dropped: the stream is then late for good, not only for a burst."""

    _SETTLING_SECONDS = 0.35
    _UNFLAGGED, _FLAGGED = 0.06, 0.008

    def __init__(self) -> None:
        self._usual: float | None = None
        self._since: float | None = None
        self._least = float("inf")
        self._flagged = self._suspected = False

    def check(self, wall_time: float, stream_time: float, overflow: bool) -> float:
        """The seconds of silence that put the stream right."""
        origin = wall_time - stream_time
        if self._since is None or (overflow and not self._flagged) or origin > self._least + 0.25:
            self._since, self._least = wall_time, origin
        self._least = min(self._least, origin)
        self._flagged |= overflow
        if wall_time - self._since < self._SETTLING_SECONDS:
            return 0.0
        late = 0.0 if self._usual is None else self._least - self._usual
        lost = late if late > (self._FLAGGED if self._flagged else self._UNFLAGGED) else 0.0
        if lost and not self._suspected:
            # A backlog that is still draining looks the same, so it must be seen twice.
            self._since, self._suspected = None, True
            return 0.0
        self._suspected = False
        # A small difference is the drift between two crystals.
        self._usual, self._since, self._flagged = self._least - lost, None, False
        return lost
