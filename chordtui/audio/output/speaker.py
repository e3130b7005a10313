"""The output device."""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from chordtui.audio import clock
from chordtui.audio.clock import StreamClock
from chordtui.audio.devices.backend import LISTING_PATIENCE, in_background, open_backend, within
from chordtui.audio.devices.device import Backend, Device, choose_device, named
from chordtui.audio.devices.remembered import remembered
from chordtui.audio.devices.sharing import OTHER_STREAMS, renew_old_outputs
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable, reason

# In seconds. The callback must win the interpreter lock from the screen, so the short buffer may underrun.
SAFE_BUFFER = 0.046
SHORT_BUFFER = 0.012
# Seconds without a callback after which a speaker is dead. A Bluetooth one may need longer for its first.
_PATIENCE = 1.5
_PATIENCE_TO_START = 6
# The first callbacks come all at once, to fill the buffer, and say nothing about the clock.
_FILLING_SECONDS = 0.25
_READINGS_TO_TRUST = 7
# Callbacks this far from where the clock expects them mean that the computer slept.
_SKIP_SECONDS = 5
# The share of its power that the level keeps from one buffer to the next, so that a click can be seen.
_LEVEL_MEMORY = 0.4


def choose_output(devices: list[Device], wanted: str | None) -> Device:
    """Without `wanted` it is the remembered device, if that is plugged in, or else the default."""
    name = remembered("output") if wanted is None else None
    favourite = named(devices, name) if name else None
    return favourite or choose_device(devices, wanted, "output")


class Speaker:
    """Plays whatever `voice` returns, and silence until it is set. Its `clock` tells when each sample sounds."""

    def __init__(
        self, wanted: str | None, backend: Callable[[], Backend] = open_backend, buffer_seconds: float = SAFE_BUFFER
    ) -> None:
        # Given the number of the first sample wanted and a count, it returns (count, 2) samples.
        self.voice: Callable[[int, int], Array] | None = None
        self.clock = StreamClock()
        self.samples = 0
        # The mean square of what it is playing.
        self.power = 0.0
        self._open_backend = backend
        self._buffer_seconds = buffer_seconds
        self._backend: Backend | None = None
        self._changing = threading.Lock()
        self._closed = False
        self._started_at_sample = 0
        self._dead_at = 0.0
        choose = partial(choose_output, wanted=wanted)
        within(LISTING_PATIENCE, lambda: self._open_anyhow(choose), "speaker", undo=self._release)

    def _open_anyhow(self, choose: Callable[[list[Device]], Device]) -> None:
        try:
            self._open(choose)
        except ChordtuiError:
            if not renew_old_outputs(self._open_backend):
                raise
            self._open(choose)

    def _open(self, choose: Callable[[list[Device]], Device]) -> None:
        backend = self._open_backend()
        try:
            self.device = choose(backend.devices(inputs=False))
            self.name = printable(self.device.name)
            self.rate = self.device.rate
            self.library = backend.name
            self._started_at_sample = self.samples
            backend.open_output(self.device, self._fill, self._buffer_seconds)
        except OSError as error:
            backend.close()
            raise ChordtuiError(f"cannot open the speaker ({reason(error)}): see 'chordtui devices'") from None
        except ChordtuiError:
            backend.close()
            raise
        self._dead_at = clock.now() + _PATIENCE_TO_START
        self._backend = backend
        OTHER_STREAMS.add(self)

    def _release(self) -> None:
        with self._changing:
            backend = self._backend
            self._backend = None
            OTHER_STREAMS.discard(self)
        if backend:
            backend.close()

    def step_aside(self) -> None:
        self._release()
        self._dead_at = clock.now() + LISTING_PATIENCE

    def come_back(self) -> None:
        """On the same device at the same rate, or not at all: then its owner finds it dead."""

        def choose(devices: list[Device]) -> Device:
            same = named([device for device in devices if device.rate == self.rate], self.device.name)
            if not same:
                raise ChordtuiError("it has gone")
            return same

        with self._changing:
            try:
                if not self._closed:
                    self._open(choose)
            except (ChordtuiError, OSError):
                self._dead_at = 0.0

    def _fill(self, frames: int, heard_at: float) -> Array:
        first = self.samples
        self.samples += frames
        self._dead_at = clock.now() + _PATIENCE
        self._keep_time(first, heard_at)
        voice = self.voice
        sound = voice(first, frames) if voice else np.zeros((frames, 2), np.float32)
        self.power = max(float(np.vdot(sound, sound)) / sound.size, _LEVEL_MEMORY * self.power)
        return sound

    def _keep_time(self, first: int, heard_at: float) -> None:
        origin = heard_at - first / self.rate
        is_filling = first - self._started_at_sample <= _FILLING_SECONDS * self.rate
        if self.clock.readings and (is_filling or abs(origin - self.clock.origin) > _SKIP_SECONDS):
            self.clock.restart(origin)
        elif not is_filling:
            self.clock.note(heard_at, first / self.rate)

    @property
    def alive(self) -> bool:
        """Whether it is open, and its device still asks for sound."""
        return not self._closed and clock.now() < self._dead_at

    @property
    def ready(self) -> bool:
        """Whether its clock has had enough readings to be trusted."""
        return self.clock.readings >= _READINGS_TO_TRUST

    def time_of(self, sample: int) -> float:
        """When that sample sounds, by `clock.now`."""
        return self.clock.origin + sample / self.rate if self.clock.readings else clock.now() + self.clock.delay

    def close(self, patience: float = 0.5) -> None:
        self.voice = None
        self._closed = True
        in_background(self._release).join(patience)
