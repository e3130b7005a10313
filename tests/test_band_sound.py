import io

import numpy as np
import pytest
import soundfile

from chordtui.band.bank import SOUNDS_FOLDER, load_pitches
from chordtui.band.demonstration import chord_sound, string_sound
from chordtui.band.notes import DRUMS, BandNote
from chordtui.band.rendering import BackingTrack
from chordtui.band.sampler import Sampler
from chordtui.band.style import load_style
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import parse_songs
from chordtui.theory.pitch import midi_to_hz

RATE = 48000
NOTES = [BandNote("bass", 36, 0, 1, 1), BandNote("guitar", 55, 0.3, 0, 1), BandNote("piano", 64, 0.5, 1.2, 1, 0.01)]


@pytest.fixture(scope="module")
def bank():
    return load_pitches({"bass": [36], "guitar": [55], "piano": [64], "drums": [DRUMS["crash"]]}, RATE)


def sampler_of(bank, notes):
    sampler = Sampler(bank)
    sampler.start_bar(notes, 1000, RATE / 2)
    return sampler


def click_level(stereo):
    """The peak above 16 kHz, where the notes themselves have nothing."""
    spectrum = np.fft.rfft(stereo[:, 0])
    spectrum[: len(spectrum) * 2 // 3] = 0
    return np.abs(np.fft.irfft(spectrum)).max()


def partial(stereo, rate, hz):
    """The cents from `hz` to the strongest frequency within a semitone, and its strength."""
    spectrum = np.abs(np.fft.rfft(stereo[:, 0] * np.hanning(len(stereo)), 2**19))
    near = np.arange(round(0.95 * hz * 2**19 / rate), round(1.05 * hz * 2**19 / rate))
    return 1200 * np.log2(near[spectrum[near].argmax()] * rate / 2**19 / hz), spectrum[near].max()


def test_the_size_of_the_blocks_does_not_change_the_sound(bank):
    whole = sampler_of(bank, NOTES).render(RATE)
    sampler = sampler_of(bank, NOTES)
    pieces = np.concatenate([sampler.render(count) for count in [0, 1, 999, *[470] * 100]])
    assert (whole.dtype, whole.shape, sampler.silent) == (np.float32, (RATE, 2), True)
    assert np.allclose(whole, pieces, atol=1e-6)
    assert not np.allclose(whole[:, 0], whole[:, 1])


def test_a_note_starts_at_its_sample_and_lasts_its_length(bank):
    sampler = Sampler(bank)
    sampler.start(BandNote("bass", 36, 0, 0, 1, late=0.01), at=5000, length=9600)
    sounding = np.flatnonzero(sampler.render(RATE)[:, 0])
    assert 5480 <= sounding[0] < 5500
    assert 5480 + 9600 < sounding[-1] < 5480 + 9600 + RATE / 10


def test_no_note_clicks_as_it_starts_ends_or_is_paused(bank):
    assert click_level(sampler_of(bank, NOTES).render(RATE)) < 1e-4
    sampler = sampler_of(bank, NOTES)
    before = sampler.render(15000)
    sampler.release()
    assert click_level(np.concatenate([before, sampler.render(15000)])) < 1e-4
    assert click_level(np.concatenate([before, 0 * before])) > 1e-3


def test_a_pause_silences_what_rings_and_what_was_to_come(bank):
    sampler = sampler_of(bank, [BandNote("drums", DRUMS["crash"], 0, 32, 1), *NOTES])
    assert sampler.render(4000).any()
    sampler.release()
    assert not sampler.render(RATE)[RATE // 10 :].any()


def test_a_pile_of_notes_does_not_clip(bank):
    assert 0.9 < np.abs(sampler_of(bank, NOTES * 30).render(RATE)).max() < 1


@pytest.mark.parametrize(
    ("pitch", "rate", "a4"), [(23, 44100, 440), (40, 48000, 432), (69, 16000, 446), (96, 8000, 440)]
)
def test_a_string_is_in_tune(pitch, rate, a4):
    cents, _ = partial(string_sound(pitch, rate, a4), rate, midi_to_hz(pitch, a4))
    assert abs(cents) < 2


@pytest.mark.parametrize("instrument", ["guitar", "ukulele", "piano"])
def test_a_chord_is_strummed_and_then_picked(instrument):
    pitches = [67, 60, 64, 69]
    sound = chord_sound(pitches, instrument, 16000, a4=432)
    assert np.abs(sound).max() < 1
    assert not sound[-1].any()
    for order, pitch in enumerate(pitches):
        hz = midi_to_hz(pitch, 432)
        assert abs(partial(sound[:16000], 16000, hz)[0]) < 5
        picked = round((1.65 + 0.4 * order) * 16000)
        assert partial(sound[picked:][:3200], 16000, hz)[1] > 3 * partial(sound[:picked][-3200:], 16000, hz)[1]


def test_a_song_follows_its_capo_and_the_given_pitch():
    (song,) = parse_songs("capo: 2\ntempo: 120\n| G |")
    sound = np.concatenate(list(BackingTrack(song, load_style("pop"), ["piano"], a4=430).blocks(8000)))
    assert abs(partial(sound, 8000, midi_to_hz(45, 430))[0]) < 3


def test_a_wav_starts_at_bar_one_and_follows_the_tempo():
    (song,) = parse_songs("tempo: 120\n| C |\ntempo: 60\n| N.C. |\n| G |")
    sound, rate = soundfile.read(io.BytesIO(BackingTrack(song, load_style("pop"), ["bass"]).wav()))
    loud = np.flatnonzero(np.abs(sound[:, 0]) > 0.01) / rate
    assert loud[0] < 0.02
    assert loud[loud > 2.1][0] == pytest.approx(6, abs=0.02)
    assert len(sound) / rate >= 10


def test_a_song_too_long_for_memory_is_refused():
    (song,) = parse_songs("tempo: 20\n" + "| C | G | F | C |\n" * 40)
    with pytest.raises(ChordtuiError, match="over 30 minutes"):
        BackingTrack(song, load_style("pop")).wav()


def test_the_sounds_are_small_and_credited():
    assert sum(path.stat().st_size for path in SOUNDS_FOLDER.rglob("*.ogg")) < 3_000_000
    credits = (SOUNDS_FOLDER / "CREDITS.txt").read_text()
    assert all(f"\n{folder.name} " in credits for folder in SOUNDS_FOLDER.iterdir() if folder.is_dir())
