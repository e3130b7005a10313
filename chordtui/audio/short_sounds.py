"""Plays a short sound once, on a speaker of its own."""

import asyncio

import numpy as np

from chordtui.audio.output.speaker import open_speaker
from chordtui.dsp.arrays import Array
from chordtui.dsp.rates import convert_rate


async def play_once(samples: Array, rate: int, wanted: str | None) -> None:
    speaker = await open_speaker(wanted)
    try:
        unplayed = convert_rate(samples, rate, speaker.rate)

        def voice(_first: int, count: int) -> Array:
            nonlocal unplayed
            block = unplayed[:count]
            unplayed = unplayed[count:]
            return np.pad(block, (0, count - len(block)))

        await speaker.settle()
        speaker.voice = voice
        await asyncio.sleep(len(samples) / rate + 2 * speaker.clock.delay)
    finally:
        speaker.close(patience=0)
