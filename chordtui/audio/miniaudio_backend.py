"""miniaudio, which installs without a compiler. It reports no delays, so they are taken from its buffer sizes."""

import time
from collections.abc import Generator
from typing import Any

import miniaudio
import numpy as np

from chordtui.audio.backend import Device, InputCallback, OutputCallback

# Left to itself it falls back on a pretend device that records silence.
_REAL_BACKENDS = [backend for backend in miniaudio.Backend if backend.name not in ("NULL", "CUSTOM")]
_OUTPUT_MS, _PERIODS = 46, 3


class MiniaudioBackend:
    name = "miniaudio"

    def __init__(self) -> None:
        self._ids: dict[int, Any] = {}
        self._stream: Any = None

    def devices(self, inputs: bool) -> list[Device]:
        try:
            listing = miniaudio.Devices(_REAL_BACKENDS)
            found = listing.get_captures() if inputs else listing.get_playbacks()
        except miniaudio.MiniaudioError:
            return []
        devices = []
        for index, info in enumerate(found, 1):
            native = info["formats"][0] if info["formats"] else {}
            devices.append(Device(index, info["name"], native.get("channels") or 2, native.get("samplerate") or 48000))
            self._ids[index] = info["id"]
        # It does not say which one is the default, but opens it when given none, converting if need be.
        return [Device(0, "default", 2, devices[0].rate, True), *devices] if devices else []

    def _start(self, kind: Any, device: Device, rate: int, channels: int, ms: int, pump: Any) -> None:
        next(pump)
        try:
            self._stream = kind(miniaudio.SampleFormat.FLOAT32, channels, rate, ms, self._ids.get(device.index),
                                _PERIODS, _REAL_BACKENDS, app_name="chordtui")  # fmt: skip
            self._stream.start(pump)
        except miniaudio.MiniaudioError as error:
            raise OSError(error.args[0]) from error

    def open_input(self, device: Device, rate: int, channels: int, block: int, callback: InputCallback) -> None:
        def hand_over() -> Generator[None, Any, None]:
            while True:
                samples = np.frombuffer((yield), np.float32).reshape(-1, channels)
                callback(samples, time.monotonic() - len(samples) / rate, False)

        self._start(miniaudio.CaptureDevice, device, rate, channels, round(1000 * block / rate), hand_over())

    def open_output(self, device: Device, callback: OutputCallback) -> None:
        def fill() -> Generator[bytes, int, None]:
            frames = yield b""
            while True:
                frames = yield callback(frames, time.monotonic() + (_PERIODS - 1) * _OUTPUT_MS / 1000).tobytes()

        self._start(miniaudio.PlaybackDevice, device, device.rate, 1, _OUTPUT_MS, fill())

    def close(self) -> None:
        if self._stream:
            self._stream.close()
