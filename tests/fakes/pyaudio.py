"""PyAudio as its source and PortAudio's say it behaves on Windows and macOS. The devices are in $FAKE_DEVICES.

That file's last line lists them, in JSON. Each has a `name`, and `inputs` or `outputs`, which count its channels. It
may have a `level`, the peak of its tone; `opens_in` and `starts_in`, in seconds; `ppm`, how fast its crystal runs; and
`plug`, which changes when it is plugged in again. The first of each kind is the default.
"""

import json
import math
import os
import threading
import time
from array import array
from pathlib import Path

paFloat32, paContinue, paInputOverflow = 1, 0, 2
RATE = 16000
# Any less would pass for a Bluetooth microphone.
INPUT_RATE = 32000
LATENCY = 0.12
WINDOWS_HOSTS = ["MME", "Windows DirectSound", "Windows WASAPI", "Windows WDM-KS"]
streams = []
_users = 0
_listing = []
_first_thread = None


def _world():
    *whole_lines, _ = Path(os.environ["FAKE_DEVICES"]).read_text().split("\n")
    return json.loads(whole_lines[-1])


def _hosts():
    return WINDOWS_HOSTS if _world()["windows"] else ["Core Audio"]


def _scan():
    listing = []
    for number, host in enumerate(_hosts()):
        devices = _world()["devices"]
        if host == "MME" and devices:
            devices = [devices[0] | {"name": "Microsoft Sound Mapper", "is_mapper": True}, *devices]
        for device in devices:
            name = device["name"]
            if host == "MME":
                name = name[:31]
            if host == "Windows WDM-KS":
                name = name.replace("(", "(Wave ")
            if host in WINDOWS_HOSTS:
                name = name.encode().decode("cp1252")
            inputs = device.get("inputs", 0)
            info = {
                "index": len(listing),
                "name": name,
                "hostApi": number,
                "maxInputChannels": min(2, inputs) if host == "MME" else inputs,
                "maxOutputChannels": device.get("outputs", 0),
                "defaultSampleRate": float(INPUT_RATE if device.get("inputs") else RATE),
            }
            listing.append((info, device))
    return listing


class Stream:
    def __init__(self, device, host, is_input, rate, channels, frames_per_buffer, stream_callback):
        self.device, self.host, self.is_input = device, host, is_input
        self._rate, self._channels, self._frames, self._callback = rate, channels, frames_per_buffer, stream_callback
        self.closed = False
        # For an output: the time at which each buffer sounds, and its bytes.
        self.played = []

    def get_input_latency(self):
        return LATENCY

    get_output_latency = get_input_latency

    def start_stream(self):
        time.sleep(self.device.get("opens_in", 0))
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        period = self._frames / self._rate / (1 + self.device.get("ppm", 0) / 1e6)
        due = time.monotonic() + self.device.get("starts_in", 0)
        level = self.device.get("level", 0.1)
        samples = range(self._frames * self._channels)
        tone = array("f", [level * math.cos(math.tau * 8 * (at // self._channels) / self._frames) for at in samples])
        while True:
            due += period
            time.sleep(max(0, due - time.monotonic()))
            if self.closed or self.device not in _world()["devices"]:
                return
            now = time.monotonic()
            heard_at = now if self.host == "Windows DirectSound" else due + LATENCY
            times = {"current_time": now, "input_buffer_adc_time": due - LATENCY, "output_buffer_dac_time": heard_at}
            sound, _ = self._callback(tone.tobytes() if self.is_input else None, self._frames, times, 0)
            self.played.append((due + LATENCY, sound))

    def close(self):
        self.closed = True


class PyAudio:
    def __init__(self):
        global _users, _listing, _first_thread
        if not _users:  # only then does it look for devices, and set up COM
            _listing = _scan()
            _first_thread = threading.current_thread()
        _users += 1

    def terminate(self):
        global _users
        _users -= 1

    def get_device_count(self):
        return len(_listing)

    def get_device_info_by_index(self, index):
        return _listing[index][0]

    def get_host_api_count(self):
        return len(_hosts())

    def _default(self, host, key):
        real = [info for info, device in _listing if "is_mapper" not in device]
        return next((info["index"] for info in real if info["hostApi"] == host and info[key]), -1)

    def get_host_api_info_by_index(self, host):
        return {
            "name": _hosts()[host],
            "defaultInputDevice": self._default(host, "maxInputChannels"),
            "defaultOutputDevice": self._default(host, "maxOutputChannels"),
        }

    def _default_info(self, key):
        if self._default(0, key) < 0:
            raise OSError("No Default Device Available")
        return _listing[self._default(0, key)][0]

    def get_default_input_device_info(self):
        return self._default_info("maxInputChannels")

    def get_default_output_device_info(self):
        return self._default_info("maxOutputChannels")

    def open(
        self, *, format, start, input=False, output=False, input_device_index=0, output_device_index=0, **settings
    ):
        info, device = _listing[input_device_index if input else output_device_index]
        host = _hosts()[info["hostApi"]]
        if device not in _world()["devices"]:
            raise OSError(-9985, "Device unavailable")
        if host == "Windows WASAPI" and threading.current_thread() is not _first_thread:
            raise OSError(-9999, "Unanticipated host error")
        streams.append(Stream(device, host, input, **settings))
        return streams[-1]
