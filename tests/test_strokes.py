import numpy as np
import pytest
import soxr
from helpers import pluck

from chordtui.analysis.strokes import StrokeFinder
from chordtui.dsp.arrays import HOP, RATE
from chordtui.dsp.playback.click import click
from chordtui.theory.pitch import midi_to_hz

LENGTH = 115 * HOP
GUITAR = (43, 47, 50, 55, 59, 67)
UKULELE = (67, 60, 64, 72)
# D-DU-UDU at 100 beats a minute.
PATTERN = [0.5, 1.1, 1.4, 2.0, 2.3, 2.6]
UPSTROKES = (1.4, 2.0, 2.6)


def add(sound, part, time):
    room = sound[round(time * RATE) :][: len(part)]
    room += part[: len(room)]


def hiss(level=1e-4):
    return np.random.default_rng(0).normal(0, level, LENGTH).astype(np.float32)


def pick_noise():
    return hiss(0.01)[:300] * np.exp(-np.arange(300) / 60)


def strummed(times, notes=GUITAR, between=0.006):
    """An upstroke is softer and reaches three strings. A string rings until it is struck again."""
    sound = hiss()
    for string, note in enumerate(notes):
        from_top = len(notes) - 1 - string
        plucks = [(time + string * between, 1.0) for time in times if time not in UPSTROKES]
        plucks += [(time + from_top * between, 0.5) for time in times if time in UPSTROKES and from_top < 3]
        plucks.sort()
        ends = [time for time, _ in plucks[1:]] + [LENGTH / RATE + 1]
        for (time, gain), end in zip(plucks, ends, strict=True):
            add(sound, gain * pluck(midi_to_hz(note), end - time), time)
            add(sound, gain * pick_noise(), time)
    return sound


def clicks(times, drive):
    sound = np.zeros(LENGTH, np.float32)
    for index, time in enumerate(times):
        clipped = np.clip(drive * click(4 * RATE, accent=index % 4 == 0), -0.5, 0.5)
        add(sound, soxr.resample(clipped, 4 * RATE, RATE), time)
    return sound


def times_in(sound):
    return [stroke.attack for stroke in StrokeFinder().feed(sound)]


@pytest.mark.parametrize("notes", [GUITAR, UKULELE])
@pytest.mark.parametrize("gain", [3, 0.01])
def test_every_stroke_is_found_at_its_attack(notes, gain):
    assert times_in(gain * strummed(PATTERN, notes)) == pytest.approx(PATTERN, abs=0.02)


def test_sixteenths_are_told_apart_once_under_way_and_stop_with_the_hand():
    """The first three, out of silence, may pass for one slow strum."""
    times = [0.51 + 0.125 * index for index in range(16)]
    found = [time for time in times_in(strummed(times)) if time > 0.82]
    assert found == pytest.approx(times[3:], abs=0.015)


def test_a_slow_strum_is_one_stroke_and_its_ringing_none():
    assert times_in(strummed([0.5], between=0.04)) == pytest.approx([0.5], abs=0.03)


def test_a_muted_stroke_is_found():
    sound = strummed([0.5])
    time = np.arange(LENGTH - RATE) / RATE
    sound[RATE:] *= np.exp(-time / 0.02)
    choked = strummed([0.0]) + hiss(0.03)
    add(sound, choked[: len(time)] * np.exp(-time / 0.015), 1.3)
    assert times_in(sound + hiss()) == pytest.approx([0.5, 1.3], abs=0.015)


@pytest.mark.parametrize("drive", [0.1, 5])
def test_the_click_is_no_stroke_and_hides_none(drive):
    metronome = clicks(np.arange(0.5, 4, 0.6), drive)
    assert times_in(hiss() + metronome) == []
    assert times_in(strummed(PATTERN) + metronome) == pytest.approx(PATTERN, abs=0.03)


@pytest.mark.parametrize("level", [0, 1e-4, 0.03])
def test_silence_hiss_and_hum_hold_no_stroke(level):
    hum = np.sin(2 * np.pi * 100 * np.arange(LENGTH) / RATE).astype(np.float32)
    assert times_in(hiss(level) + level * hum) == []


def test_a_softer_stroke_has_less_strength():
    sound = strummed([0.5])
    sound[RATE:] *= np.exp(-np.arange(LENGTH - RATE) / (0.02 * RATE))
    loud, soft = StrokeFinder().feed(sound + 0.3 * strummed([1.5]))
    assert loud.strength == pytest.approx(1, abs=0.05)
    assert 0.2 < soft.strength < 0.6


@pytest.mark.parametrize("hops", [1, 3, 16])
def test_the_size_of_the_blocks_changes_nothing(hops):
    sound = strummed(PATTERN)
    finder = StrokeFinder()
    blocks = [sound[:0], *np.split(sound, range(hops * HOP, LENGTH, hops * HOP))]
    assert [stroke for block in blocks for stroke in finder.feed(block)] == StrokeFinder().feed(sound)


def test_a_stroke_comes_soon_and_never_before_the_settled_time():
    finder = StrokeFinder()
    found = 0
    for count, hop in enumerate(strummed(PATTERN).reshape(-1, HOP), 1):
        settled = finder.settled
        for stroke in finder.feed(hop):
            assert stroke.attack >= settled
            found += 1
        assert finder.settled >= max(settled, count * HOP / RATE - 0.08)
    assert found == len(PATTERN)


@pytest.mark.parametrize("attack", [0.0, 0.02])
def test_a_stroke_that_ends_a_skipped_silence_keeps_its_time(attack):
    finder = StrokeFinder()
    assert finder.feed(hiss()) == []
    finder.skip(1000 * HOP)
    woken = (LENGTH + 1000 * HOP) / RATE
    assert finder.settled == pytest.approx(woken)
    settled = finder.settled
    (stroke,) = finder.feed(strummed([attack]))
    assert stroke.attack == pytest.approx(woken + attack, abs=0.015)
    assert stroke.attack >= settled
