"""Measures the true round trip from the speaker to the microphone."""

import asyncio
from dataclasses import dataclass

import numpy as np

from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import Array
from chordtui.dsp.playback.click import LEAD_SECONDS, click
from chordtui.errors import ChordtuiError
from chordtui.session.calibration_store import DevicePair
from chordtui.session.clicker import Clicker
from chordtui.session.metronome import Metronome
from chordtui.settings import Settings
from chordtui.theory.time.grid import Meter

_CLICKS = 8
_BPM = 70
_LEAD_IN_SECONDS = 0.5
# Seconds around its beat in which a click is looked for: a device may overstate its delay, and Bluetooth hides much.
_EARLIEST = -0.25
_LATEST = 0.6
# The last click's audio is still on its way for this long.
_ARRIVAL_SECONDS = 0.2
# A click matches this many times as well as the room's noise does.
_ABOVE_NOISE = 8
# The first arrival has at least this share of the loudest echo's match, and peaks within this long.
_FIRST_ARRIVAL_SHARE = 0.6
_PEAK_SECONDS = 1 / 150
_AGREEMENT_SECONDS = 0.008


@dataclass(frozen=True)
class RoundTrip:
    """The seconds that a sound takes from a speaker back to a microphone, in two parts."""

    devices: DevicePair
    reported: float
    # What the devices do not report.
    correction: float

    @property
    def total(self) -> float:
        """The seconds of the whole trip."""
        return self.reported + self.correction


def click_delay(audio: Array, rate: int, beats: list[float]) -> float:
    """Return the seconds from each beat to its click in `audio`, if most clicks agree."""
    delays = []
    for beat in beats:
        first = max(0, round((beat + _EARLIEST) * rate))
        match = np.abs(np.correlate(audio[first : round((beat + _LATEST) * rate)], click(rate, True)))
        if match.max() > _ABOVE_NOISE * np.median(match) + 1e-6:
            arrival = int((match > _FIRST_ARRIVAL_SHARE * match.max()).argmax())
            arrival += int(match[arrival : arrival + int(_PEAK_SECONDS * rate)].argmax())
            delays.append((first + arrival) / rate + LEAD_SECONDS - beat)
    agreeing = [delay for delay in delays if abs(delay - np.median(delays)) < _AGREEMENT_SECONDS]
    if len(agreeing) <= len(beats) / 2:
        raise ChordtuiError(
            "the microphone did not hear the clicks: turn the speaker up, or hold the headphones to it, and try again"
        )
    return float(np.median(agreeing))


async def measure_round_trip(settings: Settings) -> RoundTrip:
    """Play some clicks, and time their way back through the microphone."""
    microphone = Microphone(settings.device, settings.channel)
    metronome = Metronome(Settings(bpm=_BPM, meter=Meter(1), click_volume=1))
    mixer = Mixer(settings.output)
    clicker = Clicker(microphone, metronome, mixer, calibrations={})
    heard: list[Array] = []

    async def listen() -> None:
        async for block in microphone.blocks():
            if not isinstance(block, Notice):
                heard.append(block)

    listening = asyncio.create_task(listen())
    try:
        clicker.start()
        await clicker.connect()
        devices = DevicePair.of(await mixer.running_speaker(), microphone)
        start = metronome.earliest_change(microphone.now()) + _LEAD_IN_SECONDS
        metronome.start(start)
        beats = [start + index * 60 / _BPM for index in range(_CLICKS)]
        await asyncio.sleep(beats[-1] + _LATEST + _ARRIVAL_SECONDS - microphone.now())
        speaker = clicker.speaker
        if not (speaker and clicker.sounding and heard and DevicePair.of(speaker, microphone) == devices):
            raise ChordtuiError("a device stopped during the measurement: plug it in and try again")
        correction = click_delay(np.concatenate(heard), microphone.rate, beats) - clicker.lag
        return RoundTrip(devices, microphone.clock.delay + speaker.clock.delay, correction)
    finally:
        listening.cancel()
        mixer.close()
        microphone.close()
