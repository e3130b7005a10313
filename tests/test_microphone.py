"""Device faults that the virtual devices cannot show, on a pretend backend."""

import asyncio
import time
from contextlib import closing

import numpy as np
import pytest

from chordtui.audio.clock import LossWatch
from chordtui.audio.devices.device import Device, NoDeviceError, choose_device
from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import FRAME_SECONDS
from chordtui.dsp.playback.click import LEAD_SECONDS, click
from chordtui.errors import ChordtuiError
from chordtui.session.calibration import click_delay
from chordtui.session.monitor import InputMonitor

DEVICES = [
    Device(0, "Built-in Mic", 2, 44100),
    Device(3, "USB Audio [1]", 8, 48000, True),
    Device(12, "USB \x1b[2Jmic 3", 1, 16000),
]


class Pretend:
    name = "pretend"
    keeps_old_list = False

    def __init__(self, device, rates):
        self.device, self.rates = device, rates

    def devices(self, inputs):
        return [self.device]

    def open_input(self, device, rate, channels, block, callback):
        if rate not in self.rates:
            raise OSError("Invalid sample rate")
        self.opened, self.callback = (rate, channels), callback

    def close(self):
        pass


@pytest.mark.parametrize(("wanted", "index"), [(None, 3), ("12", 12), ("3", 3), ("built", 0), ("[1]", 3)])
def test_a_device_by_number_or_part_of_its_name(wanted, index):
    assert choose_device(DEVICES, wanted, "input").index == index


@pytest.mark.parametrize(("wanted", "words"), [("99", "no input device matches '99'.*0 .Built-in"), ("usb", "several")])
def test_a_bad_device_says_what_is_there(wanted, words):
    with pytest.raises(ChordtuiError, match=words) as refusal:
        choose_device(DEVICES, wanted, "input")
    assert "\x1b" not in str(refusal.value)
    with pytest.raises(NoDeviceError):
        choose_device([], wanted, "input")


@pytest.mark.parametrize(
    ("device", "rates", "opened"),
    [
        (DEVICES[1], [44100, 48000], (48000, 8)),
        (DEVICES[0], [16000], (16000, 2)),
        (Device(0, "default", 32, 44100), [44100], (44100, 2)),
    ],
)
def test_a_device_is_opened_as_it_wants(device, rates, opened):
    backend = Pretend(device, rates)
    with closing(Microphone(None, None, lambda: backend)) as microphone:
        assert (microphone.rate, backend.opened) == (opened[0], opened)


def test_a_device_that_refuses_everything():
    with pytest.raises(ChordtuiError, match=r"cannot open Built-in Mic \(invalid sample rate\)"):
        Microphone(None, None, lambda: Pretend(DEVICES[0], []))


def test_a_stalled_screen_loses_audio_but_no_time_and_input_five_is_followed():
    backend = Pretend(DEVICES[1], [48000])
    microphone, items = Microphone(None, None, lambda: backend), []

    def capture(number):
        block = np.outer(np.resize([0.5, -0.5], 480), np.eye(8)[4]) * (number + 1) / 1000
        backend.callback(block.astype(np.float32), time.perf_counter(), False)

    async def run():
        async def listen():
            async for item in microphone.blocks():
                items.append(item)

        task = asyncio.create_task(listen())
        await asyncio.sleep(0)
        for number in range(400):  # the loop does not run meanwhile
            capture(number)
        while not items:
            await asyncio.sleep(0)
        capture(400)
        while not any(isinstance(item, Notice) for item in items) or not np.any(items[-1]):
            await asyncio.sleep(0)
        task.cancel()

    with closing(microphone):
        asyncio.run(asyncio.wait_for(run(), 30))
    audio = np.concatenate([item for item in items if not isinstance(item, Notice)])
    assert [item.text[:24] for item in items if isinstance(item, Notice)] == ["1.44 s of audio was lost"]
    assert len(audio) == 401 * 480 and audio[400 * 480] == pytest.approx(0.2005)


def test_gathered_blocks_come_in_one_piece_and_none_is_left_behind_by_a_device_that_dies():
    backend = Pretend(DEVICES[2], [16000])
    microphone = Microphone(None, None, lambda: backend)
    microphone.gathering = 3 * FRAME_SECONDS

    async def run():
        blocks = microphone.blocks()
        first = asyncio.ensure_future(anext(blocks))
        for number in range(4):
            await asyncio.sleep(0.01)
            backend.callback(np.full((100, 1), number, np.float32), time.perf_counter(), False)
        return await first, await anext(blocks), await anext(blocks)

    first, last, notice = asyncio.run(asyncio.wait_for(run(), 30))
    microphone.close()
    assert (first.tolist(), last.tolist()) == ([0] * 100 + [1] * 100 + [2] * 100, [3] * 100)
    assert "unplugged" in notice.text


def silence_added(lateness, overflow_at=None):
    """For 20 ms blocks that arrive `lateness(time)` seconds late."""
    watch, added, arrival = LossWatch(), 0.0, 0.0
    for block in range(1000):
        arrival = max(arrival, block / 50 + lateness(block / 50))
        added += watch.check(arrival, block / 50 + added, block == overflow_at)
    return added


def test_bursts_drift_and_a_backlog_are_not_losses():
    assert silence_added(lambda time: -time % 0.046) == 0
    assert silence_added(lambda time: time * 0.005) == 0
    assert silence_added(lambda time: max(0, 8 - time) * (time > 5)) == 0


def test_audio_that_a_device_dropped_is_made_up():
    assert silence_added(lambda time: 1.7 * (time > 5)) == pytest.approx(1.7, abs=0.005)
    assert silence_added(lambda time: 0.02 * (time >= 5), overflow_at=250) == pytest.approx(0.02, abs=0.005)


@pytest.mark.parametrize(("peak", "hint"), [(0, "permission"), (2e-4, "very quiet"), (1.0, "clipping"), (0.2, None)])
def test_hints_about_the_level(peak, hint):
    monitor = InputMonitor(8000)
    events = [event for _ in range(100) for event in monitor.feed(np.resize([peak, -peak], 800), hints=True)]
    assert [hint in event.text for event in events if isinstance(event, Notice)] == [True] * bool(hint)


@pytest.mark.parametrize("block", [1672, 5016, 6688])
def test_one_clipped_attack_brings_no_hint_however_long_the_blocks_are(block):
    strum = 1.2 * np.exp(-np.arange(48000) / 2400) * np.cos(np.arange(48000) / 39)
    strum = np.clip(strum, -1, 1).astype(np.float32)
    monitor = InputMonitor(48000)
    events = [event for at in range(0, 48000, block) for event in monitor.feed(strum[at : at + block], hints=True)]
    assert not [event for event in events if isinstance(event, Notice)]


def test_the_clicks_delay_is_measured_past_a_louder_echo():
    rate, beats = 16000, [0.5, 1.5, 2.5, 3.5]
    audio = np.random.default_rng(0).normal(0, 0.003, 5 * rate).astype(np.float32)
    with pytest.raises(ChordtuiError, match="did not hear"):
        click_delay(audio, rate, beats)
    for beat in beats:
        for delay, gain in ((0.083, 0.1), (0.12, 0.12)):
            at = round((beat + delay - LEAD_SECONDS) * rate)
            audio[at : at + len(click(rate, True))] += gain * click(rate, True)
    assert click_delay(audio, rate, beats) == pytest.approx(0.083, abs=0.0005)
