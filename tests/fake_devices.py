"""Puts tests/fakes/pyaudio.py in PyAudio's place, here and in any process that is started."""

import asyncio
import importlib
import json
import os
import sys
import time
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np

from chordtui.audio.devices.backend import device_is_stuck
from chordtui.audio.source import Notice

FAKES = Path(__file__).parent / "fakes"
LAPTOP = {"name": "Réseau de microphones (Realtek Audio)", "inputs": 2, "level": 0.01}
INTERFACE = {"name": "Analogue 1 + 2 (Focusrite USB Audio)", "inputs": 2, "level": 0.5}
SPEAKERS = {"name": "Speakers (Realtek High Definition Audio)", "outputs": 2}
HEADPHONES = {"name": "Headphones (Buds)", "outputs": 2}
_MODULES = ("pyaudio", "chordtui.audio.devices.pyaudio_backend")


class FakeDevices:
    def __init__(self, monkeypatch, folder):
        self._path = folder / "fake-devices.jsonl"
        self.windows = True
        self.plug()
        monkeypatch.setenv("FAKE_DEVICES", str(self._path))
        monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(FAKES), *sys.path]))
        monkeypatch.syspath_prepend(FAKES)
        self._real = {name: sys.modules.pop(name) for name in _MODULES if name in sys.modules}
        self.streams = importlib.import_module("pyaudio").streams

    def plug(self, *devices):
        """From now on these are all the devices. It adds a line, as Windows replaces no file that is being read."""
        with self._path.open("a") as file:
            print(json.dumps({"windows": self.windows, "devices": devices}), file=file)

    def open_names(self):
        return [stream.device["name"] for stream in self.streams if not stream.closed]

    def remove(self):
        deadline = time.monotonic() + 10
        while device_is_stuck() and time.monotonic() < deadline:
            time.sleep(0.02)
        for stream in self.streams:
            stream.close()
        for name in _MODULES:
            sys.modules.pop(name, None)
        sys.modules.update(self._real)


def in_a_loop(test):
    def run(fake_devices, monkeypatch):
        asyncio.run(test(fake_devices, monkeypatch))

    return run


async def until(condition):
    async with asyncio.timeout(40):
        while not condition():
            await asyncio.sleep(0.02)


class Heard:
    """All that a source has given."""

    def __init__(self):
        self.blocks = []
        self.notices = []

    @property
    def level(self):
        return round(float(np.abs(self.blocks[-1]).max()), 2) if self.blocks else None


@asynccontextmanager
async def listening(source):
    heard = Heard()

    async def listen():
        async for item in source.blocks():
            if not isinstance(item, Notice):
                heard.blocks.append(item)
            elif item.topic != "lost":  # a busy machine may lose audio at any time
                heard.notices.append(item.text)

    task = asyncio.create_task(listen())
    try:
        yield heard
    finally:
        source.close()
        task.cancel()
