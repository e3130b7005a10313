"""PortAudio, through PyAudio."""

import threading
import time
from contextlib import redirect_stdout, suppress
from typing import Any

import numpy as np

from chordtui.audio.backend import Device, InputCallback, OutputCallback

with redirect_stdout(None):  # it prints when its compiled half is missing
    import pyaudio

# The callback must win the interpreter lock from the screen: 512 frames and fewer underrun.
_OUTPUT_SECONDS = 0.046
# PortAudio's own start and end are not safe to run twice at once.
_LIFECYCLE = threading.Lock()


def _delay(earlier: float, later: float, reported: float) -> float:
    """Some hosts leave their timestamps at zero."""
    return later - earlier if earlier and later and 0 <= later - earlier < 2 else reported


class PyAudioBackend:
    name = "PyAudio"

    def __init__(self) -> None:
        with _LIFECYCLE:
            self._audio = pyaudio.PyAudio()
        self._stream: Any = None

    def devices(self, inputs: bool) -> list[Device]:
        audio, default = self._audio, None
        with suppress(OSError):
            default = (audio.get_default_input_device_info if inputs else audio.get_default_output_device_info)()
        return [
            Device(index, str(info["name"]), channels, round(info["defaultSampleRate"]), info == default)
            for index, info in enumerate(map(audio.get_device_info_by_index, range(audio.get_device_count())))
            if (channels := info["maxInputChannels" if inputs else "maxOutputChannels"])
        ]

    def _open(self, **settings: Any) -> None:
        try:
            self._stream = self._audio.open(format=pyaudio.paFloat32, start=False, **settings)
        except ValueError as error:
            raise OSError(str(error)) from error

    def open_input(self, device: Device, rate: int, channels: int, block: int, callback: InputCallback) -> None:
        def hand_over(data: bytes, frames: int, times: dict[str, float], status: int) -> tuple[None, int]:
            age = _delay(times["input_buffer_adc_time"], times["current_time"], latency)
            samples = np.frombuffer(data, np.float32).reshape(-1, channels)
            callback(samples, time.monotonic() - age, bool(status & pyaudio.paInputOverflow))
            return None, pyaudio.paContinue

        self._open(input=True, input_device_index=device.index, rate=rate, channels=channels,
                   frames_per_buffer=block, stream_callback=hand_over)  # fmt: skip
        latency = self._stream.get_input_latency()
        self._stream.start_stream()

    def open_output(self, device: Device, callback: OutputCallback) -> None:
        def fill(_: None, frames: int, times: dict[str, float], status: int) -> tuple[bytes, int]:
            wait = _delay(times["current_time"], times["output_buffer_dac_time"], latency)
            return np.repeat(callback(frames, time.monotonic() + wait), channels).tobytes(), pyaudio.paContinue

        channels = min(2, device.channels)
        self._open(output=True, output_device_index=device.index, rate=device.rate, channels=channels,
                   frames_per_buffer=round(device.rate * _OUTPUT_SECONDS), stream_callback=fill)  # fmt: skip
        latency = self._stream.get_output_latency()
        self._stream.start_stream()

    def close(self) -> None:
        with suppress(OSError):
            if self._stream:
                self._stream.close()
        with _LIFECYCLE, suppress(OSError):
            self._audio.terminate()
