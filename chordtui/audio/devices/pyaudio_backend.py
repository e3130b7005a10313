"""PortAudio, through PyAudio."""

import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import redirect_stdout, suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from chordtui.audio import clock
from chordtui.audio.devices.device import Device, InputCallback, Listing, OutputCallback, is_sound_server, told_apart
from chordtui.audio.devices.windows_devices import each_once, true_name

with redirect_stdout(None):  # it prints when its compiled half is missing
    import pyaudio

_Result = TypeVar("_Result")
_LONGEST_DELAY = 2
# A close that takes longer than this has met a frozen device.
_CLOSING_PATIENCE = 2
_LISTING_PATIENCE = 10
# Another process starts PortAudio afresh, and so sees what has been plugged in since.
_LISTING_SCRIPT = """
import json, pyaudio
audio = pyaudio.PyAudio()
devices = [audio.get_device_info_by_index(index) for index in range(audio.get_device_count())]
hosts = [audio.get_host_api_info_by_index(index) for index in range(audio.get_host_api_count())]
print(json.dumps([devices, hosts], default=lambda name: name.decode(errors="replace")))
"""


class _OneThread:
    """Makes every call into PortAudio. WASAPI works only on the thread that started it, and no call is thread-safe."""

    def __init__(self) -> None:
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._start()

    def _start(self) -> None:
        self._thread = threading.Thread(target=self._serve, daemon=True, name="PortAudio")
        self._thread.start()

    def _serve(self) -> None:
        while self._thread is threading.current_thread():
            work, future = self._jobs.get()
            future.set_running_or_notify_cancel()
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    def call(self, work: Callable[[], _Result], patience: float | None = None) -> _Result:
        """If `work` outlasts `patience`, a new thread takes over, so that other devices can still be used."""
        future: Future[_Result] = Future()
        self._jobs.put((work, future))
        begun = False
        while not wait([future], patience).done:
            if begun:
                self._start()
                break
            begun = future.running()
        return future.result()


_PORTAUDIO = _OneThread()


def _delay(earlier: float, later: float, reported: float) -> float:
    """Some hosts leave their timestamps at zero, and DirectSound makes the two equal."""
    if earlier and later and 0 < later - earlier < _LONGEST_DELAY:
        return later - earlier
    return reported


def _devices(infos: list[Any], hosts: list[Any], default: int | None, inputs: bool) -> list[Device]:
    devices = []
    for info in infos:
        channels = info["maxInputChannels" if inputs else "maxOutputChannels"]
        if not channels:
            continue
        is_server = is_sound_server(info["name"], channels)
        device = Device(
            info["index"],
            true_name(info["name"]),
            channels,
            round(info["defaultSampleRate"]),
            is_default=info["index"] == default,
            library_name=str(info["name"]),
            host=hosts[info["hostApi"]]["name"],
            pulse_source=os.environ.get("PULSE_SOURCE", "@DEFAULT_SOURCE@") if is_server and inputs else "",
        )
        devices.append(device)
    hosts_defaults = {host["defaultInputDevice" if inputs else "defaultOutputDevice"] for host in hosts}
    return told_apart(each_once(devices, hosts_defaults))


class PyAudioBackend:
    """The backend for PortAudio, through PyAudio."""

    name = "PyAudio"
    keeps_old_list = True

    def __init__(self) -> None:
        self._audio = _PORTAUDIO.call(pyaudio.PyAudio)
        self._stream: Any = None
        self._latency = 0.0
        self._closed = False

    def devices(self, inputs: bool) -> list[Device]:
        return _PORTAUDIO.call(partial(self._list, inputs))

    def _list(self, inputs: bool) -> list[Device]:
        audio = self._audio
        default = None
        with suppress(OSError):
            info = audio.get_default_input_device_info() if inputs else audio.get_default_output_device_info()
            default = info["index"]
        infos = []
        for index in range(audio.get_device_count()):
            with suppress(OSError):
                infos.append(audio.get_device_info_by_index(index))
        hosts = [audio.get_host_api_info_by_index(index) for index in range(audio.get_host_api_count())]
        return _devices(infos, hosts, default, inputs)

    def devices_now(self) -> Listing | None:
        command = [sys.executable, "-P", "-c", _LISTING_SCRIPT]
        try:
            listing = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_LISTING_PATIENCE, check=True
            )
            infos, hosts = json.loads(listing.stdout)
        except (OSError, ValueError, subprocess.SubprocessError):
            return None
        # It is asked only while some stream is open, so a list without any device is not to be believed.
        if not infos:
            return None
        # PortAudio's defaults are those of its first host.
        inputs = _devices(infos, hosts, hosts[0]["defaultInputDevice"], inputs=True)
        outputs = _devices(infos, hosts, hosts[0]["defaultOutputDevice"], inputs=False)
        return Listing(inputs, outputs)

    def _start(self, latency_of: Callable[[Any], float], **settings: Any) -> None:
        try:
            stream = self._audio.open(format=pyaudio.paFloat32, start=False, **settings)
        except ValueError as error:
            raise OSError(str(error)) from error
        try:
            self._latency = latency_of(stream)
            stream.start_stream()
        except OSError:
            stream.close()
            raise
        self._stream = stream

    def open_input(self, device: Device, rate: int, channels: int, block: int, callback: InputCallback) -> None:
        def hand_over(data: bytes, frames: int, times: dict[str, float], status: int) -> tuple[None, int]:
            age = _delay(times["input_buffer_adc_time"], times["current_time"], self._latency)
            samples = np.frombuffer(data, np.float32).reshape(-1, channels)
            callback(samples, clock.now() - age, bool(status & pyaudio.paInputOverflow))
            return None, pyaudio.paContinue

        start = partial(
            self._start,
            lambda stream: stream.get_input_latency(),
            input=True,
            input_device_index=device.index,
            rate=rate,
            channels=channels,
            frames_per_buffer=block,
            stream_callback=hand_over,
        )
        _PORTAUDIO.call(start)

    def open_output(self, device: Device, callback: OutputCallback, buffer_seconds: float) -> None:
        channels = min(2, device.channels)

        def fill(_: None, frames: int, times: dict[str, float], status: int) -> tuple[bytes, int]:
            delay = _delay(times["current_time"], times["output_buffer_dac_time"], self._latency)
            sound = callback(frames, clock.now() + delay)
            return (sound if channels == 2 else sound.mean(axis=1)).tobytes(), pyaudio.paContinue

        start = partial(
            self._start,
            lambda stream: stream.get_output_latency(),
            output=True,
            output_device_index=device.index,
            rate=device.rate,
            channels=channels,
            frames_per_buffer=round(device.rate * buffer_seconds),
            stream_callback=fill,
        )
        _PORTAUDIO.call(start)

    def _close(self) -> None:
        # PortAudio counts its users, so a second close would end it under another stream.
        if self._closed:
            return
        self._closed = True
        with suppress(OSError):
            if self._stream:
                self._stream.close()
        with suppress(OSError):
            self._audio.terminate()

    def close(self) -> None:
        _PORTAUDIO.call(self._close, _CLOSING_PATIENCE)
