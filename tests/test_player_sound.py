"""What the player sends to the speaker, and where it says that it is."""

import threading
from contextlib import closing
from itertools import islice

import numpy as np
import pytest
import soundfile
from helpers import click_times
from rig import wait_for

from benchmarks.sound import E_MAJOR, chord, steadiness
from chordtui.audio import clock
from chordtui.audio.clock import StreamClock
from chordtui.audio.devices.backend import NoDeviceError
from chordtui.audio.files.audio_file import AudioFile
from chordtui.dsp.stretch import Stretcher
from chordtui.player import deck as deck_module
from chordtui.player.deck import Deck
from chordtui.player.route import Route, sound_of
from chordtui.theory.time.beats import Beats

RATE = 16000


def saved(samples, name="take.wav"):
    soundfile.write(name, samples, RATE, "FLOAT" if name.endswith("wav") else None)
    return AudioFile(name)


def played(file, route, seconds, rate=RATE):
    sound = np.zeros(0, np.float32)
    with file:
        blocks = sound_of(file, route, rate)
        while len(sound) < seconds * rate:
            sound = np.concatenate([sound, *islice(blocks, 5)])
    return sound[: round(seconds * rate)]


def ramp(seconds):
    """Each sample is a hundredth of its own time."""
    return np.arange(seconds * RATE) / RATE / 100


@pytest.mark.parametrize(("speed", "semitones"), [(0.25, 0), (0.5, 0), (0.85, 0), (2, 0), (1, -3), (0.25, 12), (2, -5)])
def test_a_chord_keeps_its_pitch_and_does_not_warble(speed, semitones):
    sound = played(saved(chord(E_MAJOR, 6, RATE)), Route(speed=speed, semitones=semitones), 2.8, rate=22050)
    worst = steadiness(sound[22050:], 22050, [hz * 2 ** (semitones / 12) for hz in E_MAJOR])
    assert worst.cents_off < 1
    assert worst.cents_wavering < 2
    assert worst.decibels_wavering < 0.2


@pytest.mark.parametrize("speed", [0.25, 0.5, 0.75, 1.5])
def test_each_stroke_sounds_once_and_on_time(speed):
    sound, struck = np.zeros(3 * RATE), np.arange(0.3, 2.8, 0.5)
    for time in struck:
        sound[round(time * RATE) :][:800] = np.random.default_rng(0).normal(0, 0.2, 800) * np.exp(-np.arange(800) / 60)
    energy = played(saved(sound), Route(speed=speed), 3 / speed) ** 2
    near = sum(energy[round((time / speed - 0.025) * RATE) :][: round(0.05 * RATE)].sum() for time in struck)
    assert near / energy.sum() > 0.9


def test_the_size_of_the_blocks_does_not_change_a_stretch(guitar):
    samples, rate = guitar[0][: 2 * guitar[1]], guitar[1]
    stretcher = Stretcher(rate, 0.6)
    pieced = np.concatenate([stretcher.feed(block) for block in np.array_split(samples, 171)])
    assert pieced == pytest.approx(Stretcher(rate, 0.6).feed(samples), abs=1e-4)


@pytest.mark.parametrize("speed", [0.25, 0.8, 4])
def test_a_stretcher_tells_how_much_it_holds_back(speed):
    stretcher = Stretcher(RATE, speed)
    assert len(stretcher.feed(np.zeros(2 * RATE, np.float32))) / RATE + stretcher.delay == pytest.approx(
        2 / speed, abs=0.04
    )


def test_a_loop_keeps_exact_time_however_often_it_goes_round():
    route = Route(start=0.9, loop=(1.00003, 1.23331))
    sound = played(saved(ramp(3)), route, 30)
    for seconds in (0.05, 0.2, 10.1, 29.9):
        assert 100 * sound[round(seconds * RATE)] == pytest.approx(route.position(seconds), abs=2 / RATE)


@pytest.mark.parametrize("name", ["take.wav", "take.mp3", "take.ogg"])
@pytest.mark.parametrize("speed", [1, 0.5])
def test_a_loop_has_no_gap_and_no_click(name, speed):
    tone = 0.5 * np.sin(2 * np.pi * 200 * np.arange(3 * RATE) / RATE)
    sound = played(saved(tone, name), Route(start=1, speed=speed, loop=(1, 1.5012)), 4)[RATE // 4 :]
    assert np.abs(sound.reshape(-1, RATE // 100)).max(axis=1).min() > 0.35
    assert np.abs(np.diff(sound)).max() < 1.3 * np.abs(np.diff(tone)).max()


def test_the_click_falls_on_the_beats_at_any_speed_and_round_a_loop():
    beats = Beats((0.2, 0.7, 1.25, 1.7, 2.2), (1, 2, 3, 1, 2))
    sound = played(saved(np.zeros(3 * RATE)), Route(speed=0.5, loop=(0.2, 1.7), clicks=beats), 6)
    times, heights = click_times(sound, RATE)
    assert times == pytest.approx([0.4, 1.4, 2.5, 3.4, 4.4, 5.5], abs=0.004)
    assert (heights > heights.mean()).tolist() == [True, False, False] * 2


def test_before_the_start_and_after_the_end_there_is_silence():
    sound = played(saved(np.full(RATE, 0.5)), Route(start=-0.5), 2)
    assert sound[[0, 7999, 8000, 23999, 24000, -1]].tolist() == [0, 0, 0.5, 0.5, 0, 0]


class Loudspeaker:
    """A speaker, and a clock, that run only when the test pulls on them."""

    rate = RATE

    def __init__(self, monkeypatch):
        self.voice = None
        self.alive = True
        self.clock = StreamClock()
        self.clock.restart(0.0)
        self.samples = 0
        monkeypatch.setattr(clock, "now", lambda: self.samples / RATE)
        monkeypatch.setattr(deck_module, "_NAP_SECONDS", 0.002)

    def pull(self, deck, seconds):
        blocks = []
        for _ in range(round(seconds * 10)):
            wait_for(lambda: self.voice and (not deck.playing or len(deck._queue) > 6))
            blocks.append(self.voice(self.samples, RATE // 10))
            self.samples += RATE // 10
        return np.concatenate(blocks)

    def close(self, patience=0):
        self.alive = False


@pytest.fixture
def speaker(monkeypatch):
    return Loudspeaker(monkeypatch)


@pytest.fixture
def deck(speaker):
    deck = Deck(saved(ramp(6)), lambda: speaker)
    deck.play()
    yield deck
    deck.close()


def test_the_time_shown_is_that_of_the_sound(deck, speaker):
    assert 100 * speaker.pull(deck, 1)[-1] == pytest.approx(deck.position, abs=1e-3) == 1
    deck.seek(4)
    assert deck.position == 4
    assert 100 * speaker.pull(deck, 0.5)[-1] == pytest.approx(deck.position, abs=1e-3)
    deck.pause()
    assert not speaker.pull(deck, 0.5)[RATE // 50 :].any()
    assert deck.position == pytest.approx(4.5, abs=0.011)


def test_a_loop_set_at_the_last_moment_is_taken_without_a_break(deck, speaker):
    speaker.pull(deck, 1)
    deck.change(loop=(0.5, 1.05))
    sound = 100 * speaker.pull(deck, 2)
    assert sound.min() > 0.49
    assert sound.max() < 1.1
    assert deck.position == pytest.approx(0.5 + 2.5 % 0.55, abs=2e-3)


def test_a_change_of_speed_goes_on_from_where_it_is(deck, speaker):
    speaker.pull(deck, 1)
    deck.change(speed=0.5)
    speaker.pull(deck, 2)
    assert deck.position == pytest.approx(2, abs=0.05)


def test_at_the_end_it_stays_there_and_can_go_on(deck, speaker):
    deck.seek(5.5)
    speaker.pull(deck, 1)
    assert (deck.position, deck.playing) == (6, False)
    deck.play(0)
    assert 100 * speaker.pull(deck, 0.5)[-1] == pytest.approx(0.5, abs=0.02)


def test_when_the_speaker_goes_the_time_runs_on(deck, speaker):
    speaker.pull(deck, 1)
    speaker.alive = False
    wait_for(lambda: deck.trouble == "the speaker stopped")
    speaker.samples += RATE
    assert deck.position == pytest.approx(2)


def test_without_a_speaker_it_runs_silently_and_says_so(speaker):
    def missing():
        raise NoDeviceError("none")

    deck = Deck(saved(ramp(6)), missing)
    deck.play()
    wait_for(lambda: deck.trouble == "no speaker was found" and not deck.audible)
    speaker.samples += RATE
    assert deck.position == pytest.approx(1)
    deck.close()


def test_a_speaker_that_is_chosen_while_another_is_opening_is_the_one_that_plays(monkeypatch):
    slow = Loudspeaker(monkeypatch)
    chosen = Loudspeaker(monkeypatch)
    opening = threading.Event()
    opened = threading.Event()

    def open_slowly():
        opening.set()
        opened.wait()
        return slow

    with closing(Deck(saved(ramp(6)), open_slowly)) as deck:
        deck.play()
        opening.wait()
        deck.change_speaker(lambda: chosen)
        opened.set()
        assert wait_for(lambda: deck.speaker) is chosen
        assert not slow.alive
