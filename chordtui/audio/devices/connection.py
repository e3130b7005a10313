"""One opening of an input device."""

from collections.abc import Callable

from chordtui.audio.channels import ChannelFollower, check_channel
from chordtui.audio.devices.block_queue import Captured
from chordtui.audio.devices.device import Backend, Device, is_sound_server
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable, reason

_OTHER_RATES = (48000, 44100, 32000, 24000, 16000, 8000, 96000)


def _channel_counts(device: Device, channel: int | None) -> list[int]:
    """To try in turn: all that it has, then stereo, then mono."""
    needed = channel or 1
    own = device.channels
    if is_sound_server(device.name, own):
        own = max(2, needed)
    return [count for count in dict.fromkeys((own, 2, 1)) if needed <= count <= own]


class Connection:
    """One opening of an input device. Its blocks go to `deliver`, and are dropped while that is None."""

    def __init__(self, backend: Backend, device: Device, channel: int | None, block_seconds: float) -> None:
        check_channel(channel, device.channels, printable(device.name))
        self.backend = backend
        self.device = device
        self.deliver: Callable[[Captured], None] | None = None
        self._frames = 0
        self.rate = self._open(channel, block_seconds)
        self.follow = ChannelFollower(self.rate, channel)

    def _open(self, channel: int | None, block_seconds: float) -> int:
        refusal = OSError()
        for rate in dict.fromkeys((self.device.rate, *_OTHER_RATES)):
            for channels in _channel_counts(self.device, channel):
                try:
                    self.backend.open_input(self.device, rate, channels, round(rate * block_seconds), self._hand_over)
                except OSError as error:
                    refusal = error
                else:
                    return rate
        raise ChordtuiError(
            f"cannot open {printable(self.device.name)} ({reason(refusal)}): "
            "close other programs that use it, or pick another from 'chordtui devices'"
        )

    def _hand_over(self, samples: Array, captured_at: float, overflow: bool) -> None:
        deliver = self.deliver
        if deliver:
            deliver(Captured(samples, self._frames, captured_at, overflow))
            self._frames += len(samples)

    def close(self) -> None:
        self.deliver = None
        self.backend.close()
