"""Every channel of an interface behind PulseAudio or PipeWire.

The server remixes by position, and both audio libraries ask for loudspeaker positions, so an input mapped as `aux`
reaches neither. Such a source is recorded through libpulse instead, with its own channel map.
"""

import ctypes
import threading
from ctypes import POINTER, Structure, byref, c_char_p, c_int, c_size_t, c_uint8, c_uint32, c_void_p
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chordtui.audio import clock
from chordtui.audio.devices.device import Backend, Device, InputCallback, Listing, OutputCallback

# From libpulse's headers.
_NO_AUTOSPAWN = 1
_CONTEXT_READY = 4
_RECORD = 2
_FLOAT32_LITTLE_ENDIAN = 5
_SERVER_DECIDES = 0xFFFFFFFF
_MONO = [0]
_STEREO = [1, 2]


class _SampleSpec(Structure):
    _fields_ = (("format", c_int), ("rate", c_uint32), ("channels", c_uint8))


class _ChannelMap(Structure):
    _fields_ = (("channels", c_uint8), ("positions", c_int * 32))


class _SourceInfo(Structure):
    """The start of pa_source_info."""

    _fields_ = (
        ("name", c_char_p),
        ("index", c_uint32),
        ("description", c_char_p),
        ("spec", _SampleSpec),
        ("map", _ChannelMap),
    )


class _PulseInput(NamedTuple):
    name: bytes
    rate: int
    positions: list[int]


_SourceCallback = ctypes.CFUNCTYPE(None, c_void_p, POINTER(_SourceInfo), c_int, c_void_p)


def _handle(function: Any, *arguments: Any) -> c_void_p:
    function.restype = c_void_p
    return c_void_p(function(*arguments))


def _find_source(name: str) -> _PulseInput | None:
    try:
        pulse = ctypes.CDLL("libpulse.so.0")
    except OSError:
        return None
    answers: list[_PulseInput | None] = []

    def answer(_context: int, info: Any, is_end: int, _data: int) -> None:
        if is_end:
            answers.append(None)
        else:
            source = info.contents
            answers.append(_PulseInput(source.name, source.spec.rate, source.map.positions[: source.map.channels]))

    callback = _SourceCallback(answer)
    loop = _handle(pulse.pa_mainloop_new)
    context = _handle(pulse.pa_context_new, _handle(pulse.pa_mainloop_get_api, loop), b"chordtui")
    if pulse.pa_context_connect(context, None, _NO_AUTOSPAWN, None) == 0:
        while pulse.pa_context_get_state(context) < _CONTEXT_READY:
            pulse.pa_mainloop_iterate(loop, 1, None)
        question = _handle(pulse.pa_context_get_source_info_by_name, context, name.encode(), callback, None)
        if question:
            while not answers and pulse.pa_context_get_state(context) == _CONTEXT_READY:
                pulse.pa_mainloop_iterate(loop, 1, None)
            pulse.pa_operation_unref(question)
    pulse.pa_context_disconnect(context)
    pulse.pa_context_unref(context)
    pulse.pa_mainloop_free(loop)
    return answers[0] if answers else None


class _Recording:
    def __init__(self, source: _PulseInput, rate: int, block: int, callback: InputCallback) -> None:
        self._simple = ctypes.CDLL("libpulse-simple.so.0")
        channels = len(source.positions)
        spec = _SampleSpec(_FLOAT32_LITTLE_ENDIAN, rate, channels)
        channel_map = _ChannelMap(channels, tuple(source.positions))
        # pa_buffer_attr: only its last field, the bytes in each delivery, matters to a recording.
        buffering = (c_uint32 * 5)(*[_SERVER_DECIDES] * 4, 4 * channels * block)
        what = (b"chordtui", _RECORD, source.name, b"listening", byref(spec), byref(channel_map), buffering)
        self._stream = _handle(self._simple.pa_simple_new, None, *what, None)
        if not self._stream:
            raise OSError("the sound server refused")
        self._closed = False
        self._thread = threading.Thread(target=self._read, args=(rate, (block, channels), callback), daemon=True)
        self._thread.start()

    def _read(self, rate: int, shape: tuple[int, int], callback: InputCallback) -> None:
        while not self._closed:
            samples = np.empty(shape, np.float32)
            if self._simple.pa_simple_read(self._stream, c_void_p(samples.ctypes.data), c_size_t(samples.nbytes), None):
                break
            callback(samples, clock.now() - len(samples) / rate, False)
        self._simple.pa_simple_free(self._stream)

    def close(self) -> None:
        self._closed = True
        self._thread.join()


class WithEveryChannel:
    """A backend that leaves all else to `library`."""

    def __init__(self, library: Backend) -> None:
        self._library = library
        self.name = library.name
        self.keeps_old_list = library.keeps_old_list
        self._unusual: dict[int, _PulseInput] = {}
        self._recording: _Recording | None = None

    def devices(self, inputs: bool) -> list[Device]:
        return [self._as_it_is(device) for device in self._library.devices(inputs)]

    def _as_it_is(self, device: Device) -> Device:
        source = _find_source(device.pulse_source) if device.pulse_source else None
        if not source or source.positions in (_MONO, _STEREO):
            return device
        self._unusual[device.index] = source
        return replace(device, channels=len(source.positions), rate=source.rate)

    def devices_now(self) -> Listing | None:
        return self._library.devices_now()

    def open_input(self, device: Device, rate: int, channels: int, block: int, callback: InputCallback) -> None:
        source = self._unusual.get(device.index)
        if source:
            self._recording = _Recording(source, rate, block, callback)
        else:
            self._library.open_input(device, rate, channels, block, callback)

    def open_output(self, device: Device, callback: OutputCallback) -> None:
        self._library.open_output(device, callback)

    def close(self) -> None:
        if self._recording:
            self._recording.close()
        self._library.close()
