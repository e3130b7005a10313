import numpy as np
import pytest
import soxr

from chordtui.analysis.echo.canceller import EchoCanceller
from chordtui.dsp.arrays import HOP, RATE
from chordtui.dsp.playback.click import click

SPEAKER_RATE = 44100
BLOCK = 2048
SECONDS = 7
LENGTH = SECONDS * RATE // HOP * HOP


def music(seed=0, seconds=SECONDS):
    """Stereo noise with nothing above 4 kHz."""
    noise = np.random.default_rng(seed).normal(0, 0.1, (seconds * 8000, 2)) @ [[1, 1], [0.3, -0.3]]
    return soxr.resample(noise, 8000, SPEAKER_RATE).astype(np.float32)


def echo_of(played, delay=0.1, drift=0.0, seed=1):
    """Each side has a room of its own, and the microphone a faint hiss."""
    random = np.random.default_rng(seed)
    sound = soxr.resample(played, SPEAKER_RATE, RATE * (1 + drift))
    echo = random.normal(0, 1e-4, len(sound) + 2 * RATE)
    start = round(delay * RATE)
    for side in sound.T:
        room = random.normal(0, 0.02, 600) * np.exp(-np.arange(600) / 150)
        room[0] = 0.3
        echo[start : start + len(side) + 599] += np.convolve(side, room)
    return echo[: len(played) * RATE // SPEAKER_RATE // HOP * HOP].astype(np.float32)


def guitar():
    time = np.arange(LENGTH) / RATE
    return sum(0.04 * np.sin(2 * np.pi * hz * time) for hz in (196, 247, 294)).astype(np.float32)


def blocks_of(played, start=0.0):
    starts = range(0, len(played), BLOCK)
    jitter = np.random.default_rng(2).normal(0, 0.002, len(starts))
    return [
        (start + at / SPEAKER_RATE + late, played[at : at + BLOCK]) for at, late in zip(starts, jitter, strict=True)
    ]


def run(blocks, heard, hops=4, ahead=0.05):
    canceller = EchoCanceller()
    waiting = list(blocks)
    cleaned = []
    for at in range(0, len(heard), hops * HOP):
        audio = heard[at : at + hops * HOP]
        while waiting and waiting[0][0] < (at + len(audio)) / RATE + ahead:
            canceller.note_played(*waiting.pop(0), SPEAKER_RATE)
        cleaned.append(canceller.clean(audio))
    return canceller, np.concatenate(cleaned)


def between(sound, start, end=SECONDS):
    return sound[round(start * RATE) : round(end * RATE)]


def is_the_guitar(cleaned, start):
    """By the spectrum, as the suppressor turns the phases."""
    parts = np.array([between(sound[:LENGTH], start) for sound in (cleaned, guitar())])
    found, wanted = np.abs(np.fft.rfft(parts * np.hanning(parts.shape[1])))
    return np.linalg.norm(found - wanted) < 0.3 * np.linalg.norm(wanted)


def test_with_nothing_played_the_audio_is_untouched():
    canceller, cleaned = run(blocks_of(0 * music()), guitar())
    assert np.array_equal(cleaned, guitar())
    assert not canceller.unsure(0, SECONDS)
    assert len(canceller.clean(np.zeros(0, np.float32))) == 0


def test_the_metronome_alone_leaves_the_audio_untouched():
    played = 0 * music()
    for beat in range(12):
        sound = click(SPEAKER_RATE, beat % 4 == 0)
        played[beat * 22000 :][: len(sound)] = sound[:, None]
    heard = guitar() + echo_of(played)
    canceller, cleaned = run(blocks_of(played), heard)
    assert np.array_equal(cleaned, heard)
    assert not canceller.unsure(0, SECONDS)


def test_with_headphones_the_audio_is_untouched_and_soon_trusted():
    canceller, cleaned = run(blocks_of(music()), guitar())
    assert np.array_equal(cleaned, guitar())
    assert canceller.unsure(0, 1)
    assert not canceller.unsure(2, SECONDS)
    assert not canceller.too_loud(0)


@pytest.mark.parametrize(("delay", "reported", "drift"), [(0.02, 0, 0), (0.55, 0, 200e-6), (0.05, 0.2, -150e-6)])
def test_the_guitar_comes_through_a_louder_echo_at_any_delay_and_drift(delay, reported, drift):
    heard = guitar() + echo_of(music(), delay, drift)
    canceller, cleaned = run(blocks_of(music(), reported), heard, ahead=reported + 0.05)
    assert not is_the_guitar(heard, 4)
    assert is_the_guitar(cleaned, 4)
    assert not canceller.unsure(4, SECONDS)


def test_an_echo_alone_comes_out_as_silence_and_is_neither_judged_nor_too_loud():
    canceller, cleaned = run(blocks_of(music()), echo_of(music()))
    assert not between(cleaned, 1).any()
    assert canceller.unsure(0, 1)
    assert canceller.unsure(2, SECONDS)
    assert not canceller.too_loud(0)


def test_neither_the_size_of_the_blocks_nor_how_early_they_are_noted_changes_the_result():
    heard = guitar() + echo_of(music())
    heard[3 * RATE :] = np.roll(heard, -30)[3 * RATE :]
    one_by_one = run(blocks_of(music()), heard, hops=1)[1]
    assert np.array_equal(one_by_one, run(blocks_of(music()), heard, hops=37, ahead=0.15)[1])


def mishap(name):
    """The blocks and their echo, with something amiss at 3 s."""
    played = music()
    blocks = blocks_of(played)
    echo = echo_of(played)
    changed = {
        "louder": 2 * echo,
        "quieter": echo / 2,
        "slipped": np.roll(echo, -40),
        "moved": echo_of(played, delay=0.102, seed=5),
        "another speaker": echo_of(played, delay=0.4, seed=5),
    }
    at = 65 * BLOCK * RATE // SPEAKER_RATE
    if name == "underrun":
        blocks[65:] = [(time + 0.08, samples) for time, samples in blocks[65:]]
        echo = echo_of(np.insert(played, 65 * BLOCK, np.zeros((3528, 2)), axis=0))[:LENGTH]
    else:
        echo[at:] = changed[name][at:]
    return blocks, echo


@pytest.mark.parametrize("name", ["louder", "quieter", "slipped", "moved", "another speaker", "underrun"])
def test_after_a_mishap_no_echo_is_trusted_and_the_guitar_returns(name):
    blocks, echo = mishap(name)
    canceller, cleaned = run(blocks, echo)
    leaks = [at / RATE for at in range(RATE, LENGTH, HOP) if np.abs(cleaned[at : at + HOP]).max() > 1e-3]
    assert all(canceller.unsure(time - 0.3, time + 0.3) for time in leaks)
    canceller, cleaned = run(blocks, echo + guitar())
    assert is_the_guitar(cleaned, 6)
    assert not canceller.unsure(6, SECONDS)


def test_lost_audio_stays_silent_rather_than_becoming_the_echo_upside_down():
    heard = guitar() + echo_of(music())
    between(heard, 3, 3.5)[:] = 0
    cleaned = run(blocks_of(music()), heard)[1]
    assert not between(cleaned, 3.01, 3.5).any()
    assert is_the_guitar(cleaned, 4.5)


def test_plugging_in_headphones_gives_the_untouched_audio_back():
    echo = echo_of(music())
    echo[3 * RATE :] = 0
    cleaned = run(blocks_of(music()), guitar() + echo)[1]
    assert np.array_equal(between(cleaned, 4.5), between(guitar(), 4.5))


def test_what_was_learnt_outlasts_a_pause():
    first = music(seconds=3)
    second = music(seed=3, seconds=2)
    echo = echo_of(np.concatenate([first, np.zeros((4 * SPEAKER_RATE, 2)), second]))
    echo[: 3 * RATE] += guitar()[: 3 * RATE]
    canceller, cleaned = run(blocks_of(first) + blocks_of(second, start=7.004), echo)
    assert np.array_equal(between(cleaned, 5, 6.9), between(echo, 5, 6.9))
    assert np.abs(between(cleaned, 7, 9)).max() < 1e-3
    assert not canceller.unsure(7, 9)


@pytest.mark.parametrize(("guitar_gain", "is_too_loud"), [(1, False), (0.2, True)])
def test_the_speaker_is_too_loud_when_the_guitar_does_not_stand_clear(guitar_gain, is_too_loud):
    played = music(seconds=10)
    echo = echo_of(played)
    canceller = run(blocks_of(played), echo + guitar_gain * np.resize(guitar(), len(echo)))[0]
    assert canceller.too_loud(0) == is_too_loud
    assert not canceller.too_loud(since=8)


def test_a_guitar_that_cannot_be_heard_at_all_is_not_judged():
    canceller = run(blocks_of(music()), echo_of(music()) + 0.02 * guitar())[0]
    assert canceller.unsure(2, SECONDS)
