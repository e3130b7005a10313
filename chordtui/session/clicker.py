"""Sounds the metronome in step with the microphone."""

import asyncio
import math

from chordtui.audio.output.mixer import Mixer
from chordtui.audio.output.speaker import Speaker
from chordtui.audio.source import LiveSource
from chordtui.dsp.arrays import Array
from chordtui.dsp.playback.click import SECONDS as CLICK_SECONDS
from chordtui.session.calibration_store import Calibrations, DevicePair, correction_for
from chordtui.session.metronome import Metronome

# A buffer that is being filled at this moment cannot change either.
_IN_PROGRESS_SECONDS = 0.05
# An error within this is the clocks' own noise, and is left alone so that the clicks stay exactly even.
_NOISE_SECONDS = 0.005
# Of a larger one, this share is made up at each look: with two looks a second, 100 ppm leave 2.5 ms more.
_FOLLOWED_SHARE = 0.02
# Beyond this for several looks in a row it is no drift but an underrun or another device, and is made up at once.
_JUMP_SECONDS = 0.025
_LOOKS_BEFORE_JUMP = 3
# No lag is this long: one of the two clocks has just restarted, and the other has not yet.
_LONGEST_LAG = 1.0
# At any tempo, a shift of this share of a beat fits between two clicks.
_SHARE_OF_A_BEAT = 0.3
_WAITING_SECONDS = 0.05


class Clicker:
    """The metronome's voice in the mixer, kept in step with the microphone.

    Two devices' crystals differ, so the speaker's samples are tied to the session's by a shift that follows them.
    """

    def __init__(self, microphone: LiveSource, metronome: Metronome, mixer: Mixer, calibrations: Calibrations) -> None:
        # The speaker that it is in step with.
        self.speaker: Speaker | None = None
        self._mixer = mixer
        self._microphone = microphone
        self._metronome = metronome
        self._calibrations = calibrations
        # The session's time of the speaker's first sample: as it should be, and as the callback has it.
        self._shift = 0.0
        self._shift_in_use = 0.0
        self._looks_astray = 0

    def start(self) -> None:
        """Add the clicks to the mixer. They are silent until `connect` has been awaited."""
        self._mixer.add(self._clicks)

    def stop(self) -> None:
        """Take the clicks out of the mixer."""
        self._mixer.remove(self._clicks)
        self.speaker = None

    async def connect(self) -> None:
        """Get in step with the mixer's speaker, once that and the microphone are running."""
        while not self._microphone.clock.readings:
            await asyncio.sleep(_WAITING_SECONDS)
        speaker = await self._mixer.running_speaker()
        self._shift = self._shift_in_use = self._true_shift(speaker)
        self._metronome.rendered_until = speaker.samples / speaker.rate + self._shift + _IN_PROGRESS_SECONDS
        self.speaker = speaker

    def _clicks(self, speaker: Speaker, first: int, count: int) -> Array | None:
        if speaker is not self.speaker:
            return None
        rate = speaker.rate
        if self._shift != self._shift_in_use and self._can_shift(first / rate):
            self._shift_in_use = self._shift
        return self._metronome.clicks(first + round(self._shift_in_use * rate), count, rate)

    def _can_shift(self, speaker_time: float) -> bool:
        """Only between clicks, so that none is cut, dropped or played twice. A long leap cannot wait for a gap."""
        earlier, later = sorted((speaker_time + self._shift, speaker_time + self._shift_in_use))
        beat = next(self._metronome.grid.beats(earlier - CLICK_SECONDS, later + CLICK_SECONDS), None)
        return beat is None or later - earlier > _SHARE_OF_A_BEAT * 60 / beat.tempo.bpm

    def _true_shift(self, speaker: Speaker) -> float:
        devices = DevicePair.of(speaker, self._microphone)
        correction = correction_for(devices, speaker.clock.delay, self._calibrations)
        return speaker.clock.origin - self._microphone.origin + correction

    def follow(self) -> None:
        """Keep the clicks on the grid. Call it about twice a second."""
        speaker = self.speaker
        if not speaker or not self.sounding:
            return
        error = self._true_shift(speaker) - self._shift
        self._looks_astray = self._looks_astray + 1 if abs(error) > _JUMP_SECONDS else 0
        if self._looks_astray >= _LOOKS_BEFORE_JUMP:
            self._shift += error
        elif _NOISE_SECONDS < abs(error) <= _JUMP_SECONDS:
            self._shift += _FOLLOWED_SHARE * math.copysign(abs(error) - _NOISE_SECONDS, error)

    @property
    def sounding(self) -> bool:
        """Whether the clicks are in step with a speaker that is running."""
        return bool(self.speaker and self.speaker is self._mixer.speaker and self.speaker.alive)

    @property
    def lag(self) -> float:
        """Seconds by which the clicks are heard after the grid's beats, until `follow` has made that up."""
        if not self.speaker or not self.sounding:
            return 0.0
        lag = self._true_shift(self.speaker) - self._shift
        return lag if abs(lag) < _LONGEST_LAG else 0.0
