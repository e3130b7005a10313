"""miniaudio, which installs without a compiler. It reports no delays, so they are taken from its buffer sizes."""

import os
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import miniaudio
import numpy as np
from miniaudio import ffi, lib

from chordtui.audio import clock
from chordtui.audio.devices.device import CORE_AUDIO, Device, InputCallback, Listing, OutputCallback, told_apart

# Left to itself it falls back on a pretend device that records silence.
_REAL_BACKENDS = [backend for backend in miniaudio.Backend if backend.name not in ("NULL", "CUSTOM")]
_PERIODS = 3
# For a device that takes any format, or does not say. miniaudio converts if need be.
_USUAL_CHANNELS = 2
_USUAL_RATE = 48000
# ALSA offers these on every machine, even one with no sound card.
_ALSA_PLUGINS = {"null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "jack", "oss", "pulse"}


def _infos(context: Any, inputs: bool) -> list[Any]:
    """Copies of miniaudio's own records. Its Python listing omits the default, and fails with any one device."""
    array = ffi.new("ma_device_info **")
    count = ffi.new("ma_uint32 *")
    if inputs:
        result = lib.ma_context_get_devices(context, ffi.NULL, ffi.NULL, array, count)
    else:
        result = lib.ma_context_get_devices(context, array, count, ffi.NULL, ffi.NULL)
    if result != lib.MA_SUCCESS:
        return []
    return [ffi.new("ma_device_info *", array[0][index]) for index in range(count[0])]


def _native_format(context: Any, info: Any, inputs: bool) -> tuple[int, int]:
    """Channels and rate."""
    kind = lib.ma_device_type_capture if inputs else lib.ma_device_type_playback
    details = ffi.new("ma_device_info *")
    result = lib.ma_context_get_device_info(context, kind, ffi.addressof(info.id), details)
    if result != lib.MA_SUCCESS or not details.nativeDataFormatCount:
        return _USUAL_CHANNELS, _USUAL_RATE
    formats = [details.nativeDataFormats[index] for index in range(details.nativeDataFormatCount)]
    # CoreAudio and ALSA list every rate that the device can take, and the first may be 8 kHz.
    rates = [native.sampleRate or _USUAL_RATE for native in formats]
    rate = min(rates, key=lambda each: abs(each - _USUAL_RATE))
    return max(native.channels for native in formats) or _USUAL_CHANNELS, rate


def _system_name(info: Any) -> str:
    return ffi.string(ffi.cast("char *", ffi.addressof(info.id))).decode(errors="replace")


class MiniaudioBackend:
    """The backend for miniaudio."""

    name = "miniaudio"
    keeps_old_list = False

    def __init__(self) -> None:
        self._ids: dict[tuple[bool, int], Any] = {}
        self._stream: Any = None

    def devices(self, inputs: bool) -> list[Device]:
        try:
            listing = miniaudio.Devices(_REAL_BACKENDS)
        except miniaudio.MiniaudioError:
            return []
        devices = []
        defaults: list[int] = []
        for index, info in enumerate(_infos(listing._context, inputs), 1):
            name = ffi.string(info.name).decode(errors="replace")
            source = _system_name(info) if inputs and listing.backend == "PulseAudio" else ""
            channels, rate = _native_format(listing._context, info, inputs)
            device = Device(index, name, channels, rate, host=listing.backend, pulse_source=source)
            if listing.backend == "ALSA" and _system_name(info) in _ALSA_PLUGINS:
                device = replace(device, listed=False)
            devices.append(device)
            self._ids[inputs, index] = ffi.new("ma_device_id *", info.id)
            if source and source == os.environ.get("PULSE_SOURCE"):
                defaults.insert(0, index)
            elif info.isDefault:
                defaults.append(index)
        if not devices:
            return []
        devices = told_apart(devices)
        if not defaults:
            is_real = any(device.listed for device in devices)
            default = Device(0, "default", _USUAL_CHANNELS, _USUAL_RATE, is_default=True, host=listing.backend)
            return [replace(default, listed=is_real), *devices]
        # Number 0 is always the default. An output opened without an id moves on when headphones are plugged in.
        # An input must not move unnoticed to the laptop's microphone, so it is opened by its id.
        if inputs:
            self._ids[inputs, 0] = self._ids[inputs, defaults[0]]
        default = replace(devices[defaults[0] - 1], index=0, is_default=True, listed=True, library_name="default")
        devices[defaults[0] - 1] = replace(devices[defaults[0] - 1], listed=False)
        return [default, *devices]

    def devices_now(self) -> Listing | None:
        other = MiniaudioBackend()
        return Listing(other.devices(inputs=True), other.devices(inputs=False))

    def _start(self, kind: Any, pump: Any, **settings: Any) -> None:
        next(pump)
        try:
            self._stream = kind(
                miniaudio.SampleFormat.FLOAT32,
                callback_periods=_PERIODS,
                backends=_REAL_BACKENDS,
                app_name="chordtui",
                **settings,
            )
            self._stream.start(pump)
        except miniaudio.MiniaudioError as error:
            raise OSError(error.args[0]) from error

    def open_input(self, device: Device, rate: int, channels: int, block: int, callback: InputCallback) -> None:
        def hand_over() -> Generator[None, Any, None]:
            while True:
                data = yield
                samples = np.frombuffer(data, np.float32).reshape(-1, channels)
                callback(samples, clock.now() - len(samples) / rate, False)

        self._start(
            miniaudio.CaptureDevice,
            hand_over(),
            nchannels=channels,
            sample_rate=rate,
            buffersize_msec=round(1000 * block / rate),
            device_id=self._ids.get((True, device.index)),
        )

    def open_output(self, device: Device, callback: OutputCallback, buffer_seconds: float) -> None:
        # Core Audio holds one buffer ahead, whatever number of periods is asked for.
        periods_ahead = 1 if device.host == CORE_AUDIO else _PERIODS - 1
        delay = periods_ahead * buffer_seconds

        def fill() -> Generator[bytes, int, None]:
            frames = yield b""
            while True:
                frames = yield callback(frames, clock.now() + delay).tobytes()

        self._start(
            miniaudio.PlaybackDevice,
            fill(),
            nchannels=2,
            sample_rate=device.rate,
            buffersize_msec=round(1000 * buffer_seconds),
            device_id=self._ids.get((False, device.index)),
        )

    def close(self) -> None:
        stream = self._stream
        self._stream = None
        if stream:
            stream.close()
