"""In silence the screen is drawn seldom, and the first chord is no later for it."""

import asyncio

import numpy as np
from helpers import chords
from scripted import Script, drive

from chordtui.dsp.arrays import RATE
from chordtui.session.events import Position
from chordtui.ui import draw_loop
from chordtui.ui.app import ChordApp
from chordtui.ui.pace import Pace


def test_silence_and_a_pause_stop_the_frames_and_a_sound_or_a_key_starts_them(monkeypatch):
    monkeypatch.setattr(draw_loop, "STILL", Pace(1 / 3600, gathering=0))
    script = Script()
    frames = []
    script.session.subscribe(lambda event: isinstance(event, Position) and frames.append(event))

    async def until_frames(flowing):
        async with asyncio.timeout(30):
            while True:
                before = len(frames)
                await asyncio.sleep(0.4)
                if len(frames) > before + 2 if flowing else len(frames) == before:
                    return

    async def steps(pilot):
        script.session.feed(np.zeros(3 * RATE, np.float32))
        await until_frames(flowing=False)
        script.hold(chords("G")[0], script.now() + 0.2)
        await until_frames(flowing=True)
        await pilot.press("space")
        await until_frames(flowing=False)
        await pilot.press("m")
        await asyncio.sleep(1)
        await until_frames(flowing=True)

    drive(ChordApp(script.session), steps)
