"""The public Python interface, and its examples."""

import json
import os
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import soundfile

import chordtui
from chordtui import ChordtuiError, Listener
from chordtui.events import ChordEvent, EndEvent

ROOT = Path(__file__).parents[1]
SILENCE = np.zeros(4410, np.float32)


@pytest.fixture
def stereo_file(guitar):
    """Its channels would cancel if they were only averaged."""
    samples, rate = guitar
    soundfile.write("stereo.wav", np.stack([samples, -samples], axis=1)[: 6 * rate], rate)
    return "stereo.wav"


@pytest.mark.parametrize("kind", ["float32", "float64", "int16", "int32"])
def test_an_array_gives_the_chords_of_its_file(stereo_file, kind):
    samples, rate = soundfile.read(stereo_file, dtype=kind)
    before = samples.copy()
    labels = chordtui.transcribe(samples, rate=rate, vocabulary="triads")
    assert labels == chordtui.transcribe(path=stereo_file, vocabulary="triads")
    assert [label.chord for label in labels[:3]] == ["N", "G:maj", "D:maj"]
    assert np.array_equal(samples, before)


def test_an_array_and_its_file_give_the_notes_of_the_command(cli, stereo_file):
    samples, rate = soundfile.read(stereo_file)
    notes = chordtui.notes(samples, rate=float(rate), tuning="guitar")
    assert len(notes) > 20
    assert notes == chordtui.notes(stereo_file, tuning="guitar")
    lines = [f"{start:.3f}\t{end:.3f}\t{pitch}\t{string or '-'}" for start, end, pitch, string in notes]
    assert lines == cli("notes", stereo_file, "--instrument", "guitar").out.splitlines()
    assert {note.string for note in chordtui.notes(samples[:rate], rate=rate)} == {None}


@pytest.mark.parametrize("size", [441, 10**6])
def test_a_listener_gives_the_events_of_a_replay_whatever_its_blocks(cli, guitar_file, size):
    samples, rate = soundfile.read(guitar_file)
    listener = Listener(rate)
    told = listener.feed(samples[:0])
    for start in range(0, len(samples), size):
        block = samples[start : start + size].copy()
        told += listener.feed(block)
        block[:] = 1  # a sound card's library uses its buffer again
    told += listener.finish()
    printed = cli("replay", guitar_file, "--json", "--speed", 1000, "--no-log").out.splitlines()
    assert sorted(json.dumps(asdict(event)) for event in told) == sorted(printed)
    assert next(event for event in told if isinstance(event, ChordEvent)).notes == ("G", "B", "D")
    assert told[-1] == EndEvent(10.4)


TAKERS = {
    "transcribe": lambda samples, rate: chordtui.transcribe(samples, rate=rate),
    "notes": lambda samples, rate: chordtui.notes(samples, rate=rate),
    "listener": lambda samples, rate: Listener(rate).feed(samples),
}


@pytest.mark.parametrize("take", TAKERS.values(), ids=TAKERS)
def test_a_wrong_shape_type_or_rate_is_refused(take):
    for samples in (np.zeros((2, 4410)), np.zeros((9, 2, 2)), np.zeros((9, 0)), np.float32(0)):
        with pytest.raises(ChordtuiError, match=r"shape .* give \(frames,\)"):
            take(samples, 44100)
    wrong_arrays = [SILENCE.astype(kind) for kind in (complex, bool, np.int64, np.uint8, object, str)]
    for samples in (*wrong_arrays, None, b"RIFF", bytearray(8), {}, [[0.0], [0.0, 0.0]], iter([0.0])):
        with pytest.raises(ChordtuiError, match="give an array of floats"):
            take(samples, 44100)
    for rate in (None, 0, -44100, 44.1, 44100.5, "44100", float("nan"), True, 10**400):
        with pytest.raises(ChordtuiError, match="such as 44100"):
            take(SILENCE, rate)


@pytest.mark.parametrize("find", [chordtui.transcribe, chordtui.notes])
def test_an_empty_array_and_a_rate_for_a_file_are_refused(find, guitar_file):
    with pytest.raises(ChordtuiError, match="no samples"):
        find(SILENCE[:0], rate=44100)
    with pytest.raises(ChordtuiError, match="leave out rate"):
        find(guitar_file, rate=44100)


@pytest.mark.parametrize("path", [None, 3, b"take.lab", SILENCE])
def test_labels_are_read_only_from_a_path(path):
    with pytest.raises(ChordtuiError, match="give a string or a Path"):
        chordtui.read_labels(path)


def test_one_sample_and_samples_that_are_no_numbers_are_silence():
    for samples in ([0.0], np.full(44100, np.nan), np.full(44100, 1e300)):
        assert [label.chord for label in chordtui.transcribe(samples, rate=44100)] == ["N"]
        assert chordtui.notes(samples, rate=44100) == []


def test_a_listener_hears_one_stream():
    listener = Listener(44100)
    listener.feed(SILENCE)
    with pytest.raises(ChordtuiError, match="from 1 to 2"):
        listener.feed(np.zeros((100, 2)))
    assert listener.finish() == [EndEvent(0.1)]
    with pytest.raises(ChordtuiError, match="finished"):
        listener.feed(SILENCE)


def run_example(name, *words, data=b""):
    command = [sys.executable, ROOT / "examples" / name, *words]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, input=data, capture_output=True, check=True, env=environment)
    return [line.split(maxsplit=1) for line in done.stdout.decode().splitlines()]


def test_the_example_of_a_part(guitar_file):
    rows = run_example("chords_of_a_part.py", guitar_file, "4", "9")
    assert [(round(float(time)), chord[0]) for time, chord in rows if chord != "N"][-1] == (8, "C")


def test_the_example_of_frets(guitar_file):
    first_strum = {place for time, place in run_example("frets.py", guitar_file) if float(time) < 0.7}
    assert {"string 6 fret 3", "string 5 fret 2", "string 4 fret 0"} <= first_strum


def test_the_live_example(guitar_file):
    data = soundfile.read(guitar_file, dtype="int16")[0].tobytes()
    assert run_example("live_chords.py", data=data)[0][1] == "G G B D"
