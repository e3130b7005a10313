"""The only owner of the speaker. It sums its voices in stereo, through a limiter."""

import asyncio
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from chordtui.audio import clock
from chordtui.audio.devices.device import NoDeviceError
from chordtui.audio.devices.lookout import look_intervals
from chordtui.audio.output.speaker import SAFE_BUFFER, Speaker
from chordtui.dsp.arrays import Array
from chordtui.dsp.playback.limiter import Limiter
from chordtui.dsp.playback.rates import convert_rate
from chordtui.errors import ChordtuiError

# Given the speaker, the number of its next sample and a count, it returns (count, 2) or (count, 1) samples, or None
# for silence. It runs in the device's callback.
Voice = Callable[[Speaker, int, int], Array | None]
# Told of all that goes out: when it will sound by `clock.now`, the samples and their rate. It runs there too.
Tap = Callable[[float, Array, int], None]

# The speaker stays open for this long after its last voice, in case another follows at once.
_LINGER_SECONDS = 1.0
_CHECK_SECONDS = 0.25
_POLL_SECONDS = 0.02
_CLOSING_SECONDS = 0.5


@dataclass
class _Fader:
    """A voice that goes or comes back fades over one block, so that it makes no click."""

    level: float = 1.0
    wanted: float = 1.0


class Mixer:
    """The owner of the speaker. It keeps one open while it has voices, and finds another when that one goes."""

    def __init__(self, output: str | None, open_speaker: Callable[..., Speaker] = Speaker) -> None:
        # The device that is asked for. None is the remembered one, or else the default.
        self.output = output
        self.speaker: Speaker | None = None
        # Why there is no speaker. It is empty while one is playing or being opened.
        self.trouble = ""
        # How often a speaker has stopped by itself.
        self.losses = 0
        self.tap: Tap | None = None
        self._open_speaker = open_speaker
        self._buffer_seconds = SAFE_BUFFER
        # Replaced whole, so that the callback can read it at any moment.
        self._faders: dict[Voice, _Fader] = {}
        self._limiter = Limiter()
        self._changed = threading.Condition()
        self._keeper: threading.Thread | None = None
        self._is_switched = False
        self._closed = False

    def add(self, voice: Voice) -> None:
        """Let a voice sound. A speaker that was missing is looked for again at once."""
        with self._changed:
            fader = self._faders.get(voice) or _Fader()
            fader.wanted = 1.0
            sounding = {each: kept for each, kept in self._faders.items() if kept.level or kept.wanted}
            self._faders = sounding | {voice: fader}
            self.trouble = ""
            if not self._keeper:
                self._keeper = threading.Thread(target=self._keep_speaker, daemon=True, name="mixer")
                self._keeper.start()
            self._changed.notify()

    def remove(self, voice: Voice) -> None:
        """Fade a voice out."""
        if fader := self._faders.get(voice):
            fader.wanted = 0.0

    def switch(self, output: str | None) -> None:
        """Go over to another speaker, or with None to the remembered or the default one."""
        with self._changed:
            self.output = output
            self.trouble = ""
            self._is_switched = True
            self._changed.notify()

    def use_buffer(self, seconds: float) -> None:
        """Open the speaker again with a buffer of this length."""
        self._buffer_seconds = seconds
        self.switch(self.output)

    async def running_speaker(self) -> Speaker:
        """Wait for a speaker whose clock can be trusted. The caller must have added a voice."""
        while not (self.speaker and self.speaker.ready and not self._is_switched):
            if self.trouble:
                raise ChordtuiError(self.trouble)
            await asyncio.sleep(_POLL_SECONDS)
        return self.speaker

    async def play(self, samples: Array, rate: int) -> None:
        """Play a short sound once. Cancelling fades it out."""
        unplayed: Array | None = None

        def voice(_speaker: Speaker, _first: int, count: int) -> Array | None:
            nonlocal unplayed
            if unplayed is None:
                return None
            block = unplayed[:count]
            unplayed = unplayed[count:]
            return np.pad(block, ((0, count - len(block)), (0, 0)))

        self.add(voice)
        try:
            speaker = await self.running_speaker()
            unplayed = await asyncio.to_thread(convert_rate, samples.reshape(len(samples), -1), rate, speaker.rate)
            await asyncio.sleep(len(samples) / rate + 2 * speaker.clock.delay)
        finally:
            self.remove(voice)

    def close(self) -> None:
        """Close the speaker for good."""
        with self._changed:
            self._closed = True
            self._changed.notify()
            keeper = self._keeper
        if keeper:
            keeper.join(_CLOSING_SECONDS)

    def _mix(self, speaker: Speaker, first: int, count: int) -> Array:
        mixed = np.zeros((count, 2), np.float32)
        for voice, fader in self._faders.items():
            before = fader.level
            fader.level = fader.wanted
            sound = voice(speaker, first, count) if before or fader.level else None
            if sound is not None:
                mixed += sound * (before if before == fader.level else np.linspace(before, fader.level, count)[:, None])
        mixed = self._limiter(mixed, speaker.rate)
        if tap := self.tap:
            tap(speaker.time_of(first), mixed, speaker.rate)
        return mixed

    def _keep_speaker(self) -> None:
        """On a thread of its own, because a device may take seconds to open."""
        retries = look_intervals()
        needed_at = clock.now()
        while True:
            with self._changed:
                is_needed = any(fader.wanted for fader in self._faders.values())
                needed_at = clock.now() if is_needed else needed_at
                is_over = self._closed or clock.now() - needed_at > _LINGER_SECONDS
                self._drop_speaker(anyway=is_over or self._is_switched)
                self._is_switched = False
                if is_over:
                    self._faders = {}
                    self._keeper = None
                    return
                if self.speaker or not is_needed:
                    self._changed.wait(_CHECK_SECONDS)
                    continue
                if self.trouble:
                    self._changed.wait(next(retries))
                    self._is_switched = False
            if not self._closed:
                self._try_to_open()

    def _drop_speaker(self, *, anyway: bool) -> None:
        speaker = self.speaker
        if not speaker or (speaker.alive and not anyway):
            return
        self.speaker = None
        if not anyway:
            self.losses += 1
        if not anyway and not speaker.ready:
            self.trouble = "the speaker does not answer: plug it in again"
        speaker.close(patience=_CLOSING_SECONDS if self._closed else 0)

    def _try_to_open(self) -> None:
        try:
            speaker = self._open_speaker(self.output, buffer_seconds=self._buffer_seconds)
        except ChordtuiError as error:
            if not self._is_switched:
                self.trouble = "no speaker was found" if isinstance(error, NoDeviceError) else str(error)
            return
        speaker.voice = partial(self._mix, speaker)
        self.speaker = speaker
        self.trouble = ""
