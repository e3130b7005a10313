import sys

import numpy as np
import pytest
import soxr
from helpers import DATA, GUITAR_TRIADS, RATE, pluck, spans, strums, triads

from chordtui.dsp import arrays
from chordtui.dsp.conditioning import Conditioner
from chordtui.engines.base import spans_of_frames
from chordtui.engines.neural.network import WEIGHTS, Network
from chordtui.engines.notes.assembly import Params, chords_of_notes
from chordtui.engines.notes.basic_pitch import model_path
from chordtui.engines.registry import ENGINES, make_engine, parameters_of
from chordtui.errors import ChordtuiError
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.pitch import midi_to_hz, parse_note
from chordtui.theory.time.spans import NoteEvent

PLAIN = spans("C Am F G", 1.5, 0.5)


@pytest.fixture(scope="module")
def audio():
    return Conditioner(RATE).feed(strums(PLAIN))


@pytest.mark.parametrize("name", ENGINES)
def test_every_engine_names_plain_chords_live_and_whole(name, audio):
    engine = make_engine(name)
    frames = engine.feed(audio)
    assert len(frames) == len(audio) // arrays.HOP
    assert triads(spans_of_frames(frames, engine.delay), 0.5) == ["C", "Am", "F", "G"]
    assert triads(make_engine(name).transcribe([audio]), 0.5) == ["C", "Am", "F", "G"]
    for frame in frames:
        values = np.concatenate([frame.chroma, frame.bass_chroma, frame.chordgram, [frame.confidence]])
        assert values.shape == (49,) and values.min() >= 0 and values.max() <= 1.001


@pytest.mark.parametrize("name", ENGINES)
def test_the_size_of_the_blocks_does_not_matter(name, audio):
    cuts = np.sort(np.random.default_rng(1).integers(0, len(audio), 150))
    blocks = np.split(audio, [0, 1, 2, *cuts[cuts > 2]])
    engine = make_engine(name)
    pieces = [frame.chord for block in blocks for frame in engine.feed(block)]
    assert pieces == [frame.chord for frame in make_engine(name).feed(audio)]
    assert make_engine(name).transcribe(blocks) == make_engine(name).transcribe([audio])


@pytest.mark.parametrize("name", ENGINES)
def test_silence_is_no_chord(name):
    silence = np.zeros(arrays.RATE * 2, np.float32)
    assert not any(frame.chord for frame in make_engine(name).feed(silence))
    assert not any(span.chord for span in make_engine(name).transcribe([silence]))
    assert make_engine(name).transcribe([silence[:0]]) == []


@pytest.mark.parametrize("name", ENGINES)
def test_engines_follow_a4(name, audio):
    baroque = soxr.resample(audio, 415, 440)
    assert triads(make_engine(name, 415).transcribe([baroque]), 0.5) == ["C", "Am", "F", "G"]


@pytest.mark.parametrize(("name", "cents"), [("neural", -40), ("neural", 40), ("nnls", 35), ("templates", -35)])
def test_an_instrument_off_pitch(name, cents, audio):
    detuned = soxr.resample(audio, 1000 * 2 ** (cents / 1200), 1000)
    assert triads(make_engine(name).transcribe([detuned]), 0.5) == ["C", "Am", "F", "G"]


@pytest.mark.parametrize("name", ENGINES)
def test_every_parameter_works_at_both_ends_of_its_range(name, audio):
    for key, field in parameters_of(name).items():
        for value in field.metadata.get("range", ("true", "false") if field.type is bool else ()):
            frames = make_engine(name, params={key: value}).feed(audio[: 20 * arrays.HOP])
            assert len(frames) == 20 and np.isfinite([frame.confidence for frame in frames]).all(), key


def test_nnls_without_song_mode_judges_each_frame_alone(audio):
    alone = [frame.chord for frame in make_engine("nnls", params={"song": False}).feed(audio)]
    in_song = [frame.chord for frame in make_engine("nnls").feed(audio)]
    assert alone != in_song
    transcript = make_engine("nnls", params={"song": False}).transcribe([audio])
    assert triads(transcript, 0.5) == ["C", "Am", "F", "G"]


@pytest.mark.parametrize(("params", "words"), [({"nope": 1}, "no parameter 'nope'"), ({"order": 99}, "1 to 12")])
def test_a_bad_parameter_is_refused(params, words):
    with pytest.raises(ChordtuiError, match=words):
        make_engine("peaks", params=params)


def test_numpy_gives_the_trained_models_outputs():
    with np.load(DATA / "network_outputs.npz") as expected:
        network = Network()
        states, evidence = network.encode(expected["features"].astype(np.float32))
        outputs = (*network.causal(states), *network.two_way(states))
        for name, output in zip(("chord", "bass", "two_way_chord", "two_way_bass"), outputs, strict=True):
            np.testing.assert_allclose(output, expected[name], atol=2e-3, err_msg=name)
        np.testing.assert_allclose(network.notes(states, evidence), 1 / (1 + np.exp(-expected["notes"])), atol=1e-3)
    assert WEIGHTS.stat().st_size <= 2_000_000


@pytest.mark.parametrize("gain", [0.01, 1, 20])
def test_the_network_hears_from_very_quiet_to_clipping(guitar, gain):
    samples, rate = guitar
    heard = make_engine("neural").transcribe([Conditioner(rate).feed(np.clip(gain * samples, -1, 1))])
    assert triads(heard) == GUITAR_TRIADS


def test_hum_and_single_notes_are_no_chord():
    time = np.arange(3 * RATE) / RATE
    hum = sum(np.sin(2 * np.pi * 60 * k * time) / k for k in range(1, 9)).astype(np.float32) * 0.02
    sound = np.concatenate([hum, *(pluck(midi_to_hz(note), 1.5) for note in (40, 57, 64))])
    assert not any(frame.chord for frame in make_engine("neural").feed(Conditioner(RATE).feed(sound)))


def test_a_ringing_chord_stays_and_its_notes_are_reported():
    frames = make_engine("neural").feed(Conditioner(RATE).feed(strums(spans("Am", 4, 0.5))))
    assert {symbol(frame.chord) for frame in frames[22:115]} == {"Am"}
    assert {45, 52, 60} <= set(frames[30].notes)
    assert {note % 12 for note in frames[30].notes} == {9, 0, 4}


@pytest.mark.parametrize(
    ("notes", "name"),
    [("C3 E3 G3", "C"), ("A2 C4 E4", "Am"), ("E2 G3 C4", "C/E"), ("C3 E3 G3 A3", "C6"), ("A2 E3 G3 C4", "Am7"),
     ("C3 E3 Bb3 D4", "C9"), ("C3 Eb3 G3 Bb3 D4 F4", "Cm11"), ("C3 E3 G3 Bb3 D4 F4 A4", "C13"),
     ("C3 E3 G3 Bb3 D4 A4", "C9(13)"), ("G2 B3 D4 F4 Ab4", "G7♭9"), ("E2 G#3 D4 G4", "E7♯9"),
     ("C3 E3 G3 Bb3 F#4", "C7♯11"), ("D2 C4 E4 G4", "C/D"), ("C3 E3 G3 D4 F#4 A4", "D|C"), ("C3 G3", "C5"),
     ("B2 D3 F3 A3", "Bm7♭5"), ("D3 G3 A3", "Dsus4"), ("C3 C4", "N.C.")],
)  # fmt: skip
def test_note_events_are_named(notes, name):
    events = [NoteEvent(0, 2, parse_note(note)) for note in notes.split()]
    assert [symbol(span.chord) for span in chords_of_notes(events, 2, Params())] == [name]


def test_a_passing_note_and_a_grace_note_make_no_chord():
    held = [NoteEvent(0, 2, note) for note in (48, 52, 55)]
    grace = NoteEvent(1, 1.05, 61)
    passing = NoteEvent(0.5, 0.7, 62)
    assert triads(chords_of_notes([*held, grace, passing], 2, Params())) == ["C"]


def test_a_file_that_is_not_basic_pitch_is_refused(tmp_path):
    (tmp_path / "nmp.onnx").write_text("no model")
    with pytest.raises(ChordtuiError, match="onnx"):
        make_engine("notes", params={"model": tmp_path / "nmp.onnx"})


def test_basic_pitch_is_found_in_its_package_without_importing_it(tmp_path, monkeypatch):
    (tmp_path / "basic_pitch").mkdir()
    (tmp_path / "basic_pitch" / "__init__.py").write_text("import a_dependency_that_is_not_installed")
    monkeypatch.syspath_prepend(tmp_path)
    assert model_path("basic-pitch") == tmp_path / "basic_pitch/saved_models/icassp_2022/nmp.onnx"


def test_basic_pitch_without_its_package_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "basic_pitch", None)
    with pytest.raises(ChordtuiError, match="pip install --no-deps basic-pitch"):
        make_engine("notes", params={"model": "basic-pitch"})
