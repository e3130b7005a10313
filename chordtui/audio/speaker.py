"""The output device."""

import asyncio
import time
from collections.abc import Callable

import numpy as np

from chordtui.audio.backend import Backend, choose_device, in_background, open_backend, within
from chordtui.audio.clock import StreamClock
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable, reason

# The number of the first sample wanted, and how many; it runs in the device's callback.
Voice = Callable[[int, int], Array]


class Speaker:
    """Plays whatever `voice` returns, and silence until it is set."""

    def __init__(self, wanted: str | None, backend: Callable[[], Backend] = open_backend) -> None:
        self.voice: Voice | None = None
        self.clock = StreamClock()
        self.samples = 0
        self._last_call = time.monotonic()
        within(3, lambda: self._open(backend(), wanted), "speaker")

    def _open(self, backend: Backend, wanted: str | None) -> None:
        self._backend, self.library = backend, backend.name
        try:
            device = choose_device(backend.devices(inputs=False), wanted, "output")
            self.name, self.rate = printable(device.name), device.rate
            backend.open_output(device, self._fill)
        except OSError as error:
            backend.close()
            raise ChordtuiError(f"cannot open the speaker ({reason(error)}): see 'chordtui devices'") from None
        except ChordtuiError:
            backend.close()
            raise

    def _fill(self, frames: int, heard_at: float) -> Array:
        first, self.samples = self.samples, self.samples + frames
        self._last_call = time.monotonic()
        # The first callbacks come all at once, to fill the buffer.
        if first > 0.25 * self.rate:
            self.clock.note(heard_at, first / self.rate)
        return voice(first, frames) if (voice := self.voice) else np.zeros(frames, np.float32)

    @property
    def alive(self) -> bool:
        return time.monotonic() - self._last_call < 1.5

    @property
    def ready(self) -> bool:
        return self.clock.readings >= 7

    async def settle(self) -> bool:
        """Wait until the clock can be trusted; False if the device never runs."""
        while self.alive and not self.ready:
            await asyncio.sleep(0.02)
        return self.ready

    def close(self, patience: float = 0.5) -> None:
        self.voice = None
        in_background(self._backend.close).join(patience)
