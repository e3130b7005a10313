from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
import soxr
from helpers import DATA, RATE, pluck, spans, strums, write

from chordtui.analysis.pipeline import Pipeline
from chordtui.dsp import arrays
from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.notes.features import GROWTH_FRAMES, NoteSpectra, RunningPeak, features_of
from chordtui.dsp.notes.finder import NoteFinder, notes_with_hindsight
from chordtui.dsp.notes.network import WEIGHTS, NoteNetwork
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.dsp.playback.click import click_track
from chordtui.engines.registry import make_engine
from chordtui.formats.registry import read_notes
from chordtui.theory.pitch import midi_to_hz, parse_note
from chordtui.theory.shapes.string_choice import likely_strings
from chordtui.theory.shapes.tunings import strings_of
from chordtui.theory.time.spans import NoteEvent

RUN = [57, 60, 62, 64, 67, 69, 69, 72]
CSV = "start_time_s,end_time_s,pitch_midi,velocity\n"


def line(pitches, start=0.5, step=0.4, gains=None):
    """Each note sounds for three quarters of its step."""
    sound = np.random.default_rng(0).normal(0, 1e-4, round((start + step * len(pitches) + 0.5) * RATE))
    for index, pitch in enumerate(pitches):
        note = pluck(midi_to_hz(pitch), 0.75 * step) * (gains[index] if gains else 1)
        at = round((start + index * step) * RATE)
        sound[at : at + len(note)] += note
    return sound.astype(np.float32)


def live(sound, a4=440):
    finder = NoteFinder(a4)
    told = finder.feed(Conditioner(RATE).feed(sound)) + finder.end_all()
    return sorted((note for note in told if note.has_ended), key=lambda note: note.start)


def whole(sound, a4=440):
    return notes_with_hindsight([Conditioner(RATE).feed(sound)], a4)


def rows(text):
    return [row.split("\t") for row in text.splitlines()]


def saved(name, sound):
    soundfile.write(name, sound, RATE, "FLOAT")
    return name


both_views = pytest.mark.parametrize("find", [live, whole])


def test_numpy_gives_the_trained_networks_outputs(guitar):
    expected = np.load(DATA / "note_network_outputs.npy")
    magnitudes = NoteSpectra(440).feed(soxr.resample(*guitar, arrays.RATE)[: 238 * arrays.HOP])
    outputs = NoteNetwork().feed(features_of(magnitudes, RunningPeak().feed(magnitudes)[GROWTH_FRAMES:]))
    assert expected[:, :, :-1].max() > 0.5
    np.testing.assert_allclose(outputs[-len(expected) :], expected, atol=0.01)
    assert WEIGHTS.stat().st_size <= 1_000_000


@both_views
def test_a_run_has_its_pitches_starts_and_ends(find):
    notes = find(line(RUN))
    assert [note.pitch for note in notes] == RUN
    starts = 0.5 + 0.4 * np.arange(len(RUN))
    assert [note.start for note in notes] == pytest.approx(starts, abs=0.025)
    assert [note.end for note in notes] == pytest.approx(starts + 0.3, abs=0.08)


def test_a_run_is_shown_within_90_ms():
    assert np.median([note.shown - 0.5 - 0.4 * index for index, note in enumerate(live(line(RUN)))]) < 0.09


@both_views
def test_notes_are_heard_from_a_five_string_bass_to_the_top_of_a_piano(find):
    pitches = [23, 28, 33, 45, 60, 84, 96, 105]
    assert [note.pitch for note in find(line(pitches, step=0.8))] == pitches


@both_views
def test_a_strum_has_the_notes_of_its_shape(find):
    assert sorted(note.pitch for note in find(strums(spans("D", 1.5, 0.5)))) == [50, 57, 62, 66]


@both_views
@pytest.mark.parametrize("gain", [0.02, 8])
def test_the_level_does_not_matter(find, gain):
    assert [note.pitch for note in find(gain * line(RUN))] == RUN


@both_views
def test_notes_follow_a4(find):
    assert [note.pitch for note in find(soxr.resample(line(RUN), 415, 440), 415)] == RUN


@both_views
@pytest.mark.parametrize("cents", [-42, 42])
def test_notes_follow_an_instrument_that_is_out_of_tune(find, cents):
    sound = soxr.resample(strums(spans("D G " * 4, 1, 0.5)), 2 ** (cents / 1200), 1)
    late = [note.pitch for note in find(sound) if 6.2 < note.start < 7]
    assert sorted(late) == [50, 57, 62, 66]


@both_views
def test_a_softer_note_has_less_strength(find):
    loud, soft = find(line([57, 62], gains=[1, 0.3]))
    assert 0.7 < loud.strength <= 1 and 0.1 < soft.strength < 0.45


@both_views
def test_silence_noise_hum_and_the_click_have_no_notes(find):
    time = np.arange(6 * RATE) / RATE
    hiss = np.random.default_rng(0).normal(0, 1e-3, len(time))
    hum = 0.01 * np.sin(2 * np.pi * 50 * time) + 0.005 * np.sin(2 * np.pi * 150 * time)
    clicks = click_track([(0.5 * beat, beat % 4 == 1) for beat in range(1, 11)], 0, len(time), RATE)
    for sound in (0 * time, hiss, hiss + hum, 100 * hiss * (time % 1 > 0.7), hiss + clicks):
        assert find(sound.astype(np.float32)) == []


def test_the_size_of_the_blocks_does_not_matter(guitar):
    audio = Conditioner(guitar[1]).feed(guitar[0])[: 4 * arrays.RATE]
    finder = NoteFinder(440)
    blocks = np.split(audio, np.sort(np.random.default_rng(1).integers(0, len(audio), 90)))
    pieces = [note for block in blocks for note in finder.feed(block)]
    at_once = NoteFinder(440).feed(audio)
    assert len(pieces) > 10
    assert [(note.pitch, note.shown) for note in pieces] == [(note.pitch, note.shown) for note in at_once]
    assert [note.start for note in pieces] == pytest.approx([note.start for note in at_once], abs=1e-4)


def test_what_may_be_the_speakers_echo_gives_no_notes():
    told = NoteFinder(440).feed(Conditioner(RATE).feed(line(RUN)), lambda start, end: start < 1.5)
    assert [note.pitch for note in told if note.has_ended] == RUN[3:]


def test_the_pipeline_tells_each_note_twice_and_keeps_time_through_a_rest():
    pipeline = Pipeline(RATE, make_engine("neural"))
    assert not [event for event in pipeline.feed(line([57])) if isinstance(event, PlayedNote)]
    pipeline.notes = NoteFinder(440)
    sound = line([60, 64], start=5)
    pipeline.feed(sound[: 4 * RATE])
    assert pipeline.idle
    told = [event for event in pipeline.feed(sound[4 * RATE :]) if isinstance(event, PlayedNote)]
    assert [(note.pitch, note.has_ended) for note in told] == [(60, False), (60, True), (64, False), (64, True)]
    assert [note.start for note in told] == pytest.approx([6.4, 6.4, 6.8, 6.8], abs=0.025)


@pytest.mark.parametrize(
    ("tuning", "names", "step", "strings"),
    [
        ("guitar", "C3 E3 G3 C4 E4", 0.01, [5, 4, 3, 2, 1]),
        ("guitar", "D3 A3 D4 F4", 0.01, [4, 3, 2, 1]),
        ("guitar", "A2 E3 A3 C4 E4", 0.01, [5, 4, 3, 2, 1]),
        ("guitar", "A2 E3 A3 C#4 E4 A4", 0.01, [6, 5, 4, 3, 2, 1]),
        ("guitar", "C3 D3 E3 F3 G3 A3 B3 C4", 0.4, [5, 4, 4, 4, 3, 3, 2, 2]),
        ("guitar", "C2 E2", 0.5, [None, 6]),
        ("bass", "E1 G1 A1 C2 D2 G2", 0.5, [4, 4, 3, 3, 2, 1]),
        ("ukulele", "G4 C4 E4 C5", 0.01, [4, 3, 2, 1]),
        ("chromatic", "C4", 0.5, [None]),
    ],
)
def test_each_note_gets_the_string_that_a_hand_would_use(tuning, names, step, strings):
    pitches = map(parse_note, names.split())
    notes = [NoteEvent(step * index, step * index + 0.2, pitch) for index, pitch in enumerate(pitches)]
    assert likely_strings(notes, list(strings_of(tuning))) == strings


def test_a_run_high_on_the_neck_stays_under_one_hand():
    pitches = [72, 69, 67, 64, 62, 60, 57]
    open_strings = list(strings_of("guitar"))
    notes = [NoteEvent(0.2 * index, 0.2 * index + 0.2, pitch) for index, pitch in enumerate(pitches)]
    strings = likely_strings(notes, open_strings)
    frets = [pitch - open_strings[-string] for pitch, string in zip(pitches, strings, strict=True)]
    assert max(frets) - min(frets) == 3


def test_the_command_lists_a_bass_line_with_its_strings(cli):
    listed = rows(cli("notes", saved("bass.wav", line([28, 31, 33, 36], step=0.8)), "--instrument", "bass").out)
    assert [row[2:] for row in listed] == [["28", "4"], ["31", "4"], ["33", "3"], ["36", "3"]]
    assert [float(row[0]) for row in listed] == pytest.approx([0.5, 1.3, 2.1, 2.9], abs=0.03)


def test_as_shown_never_depends_on_later_audio(cli, guitar):
    samples = soxr.resample(*guitar, RATE)[: 5 * RATE]

    def shown_until(seconds, sound):
        listed = rows(cli("notes", saved("take.wav", sound), "--as-shown", "--instrument", "guitar").out)
        return [[start, *rest] for start, _end, *rest in listed if float(rest[-1]) <= seconds]

    for seconds in (0.66, 3.1):
        heard = samples[: round((seconds + 0.005) * RATE)]
        expected = shown_until(seconds, samples)
        assert len(expected) >= 3
        assert shown_until(seconds, heard) == expected
        assert shown_until(seconds, np.concatenate([heard, 10 * line(RUN, start=0)])) == expected


def test_written_notes_are_listed_as_they_stand(cli):
    path = write("tune.csv", CSV + "1,2,45,90\n0,0.5,38,90\n")
    assert cli("notes", path).out == "0.000\t0.500\t38\t-\n1.000\t2.000\t45\t-\n"
    shown = cli("notes", path, "--tuning", "drop-d", "--as-shown").out
    assert shown == "0.000\t0.500\t38\t6\t0.000\n1.000\t2.000\t45\t5\t1.000\n"


def test_a_list_of_notes_gets_the_strings_of_another_instrument(cli):
    path = write("tune.notes", "# mended by hand\n0\t0.5\t43\t6\n")
    assert cli("notes", path, "--instrument", "bass").out == "0.000\t0.500\t43\t1\n"
    assert cli("notes", path, "-o", ".").refused("tune.notes")
    for bad in ("1 2", "1 2 G", "2 1 60", "1 2 nan", "1 inf 60"):
        assert cli("notes", write("bad.notes", f"0 1 60\n{bad}")).refused("line 2")


def test_a_bad_file_is_reported_and_the_rest_are_written(cli):
    files = [saved("run.wav", line(RUN)), write("bad.wav", "no sound"), saved("quiet.wav", np.zeros(100))]
    assert cli("notes", *files, "-o", "out").refused("bad.wav")
    assert [int(row[2]) for row in rows(Path("out/run.notes").read_text())] == RUN
    assert Path("out/quiet.notes").read_text() == ""
    assert cli("notes", *files).refused("-o")
    assert cli("notes", "run.wav", "--instrument", "lute").refused("bass")


def midi_notes(path):
    """Each note's beat, pitch and velocity."""
    song = mido.MidiFile(path)
    ticks = np.cumsum([message.time for message in song.tracks[0]])
    keys = [(tick, each) for tick, each in zip(ticks, song.tracks[0], strict=True) if each.type == "note_on"]
    return [(tick / song.ticks_per_beat, each.note, each.velocity) for tick, each in keys]


def test_midi_holds_a_tune_with_its_times_and_loudness(cli):
    tune = saved("tune.wav", line([57, 60, 64], step=0.8, gains=[0.1, 0.35, 1]))
    assert (
        cli("export", tune, "--to", "midi", "--notes", "--transpose", "2", "-o", "tune.mid").err == "wrote tune.mid\n"
    )
    notes = read_notes(Path("tune.mid"))
    assert [note.pitch for note in notes] == [59, 62, 66]
    assert [note.start for note in notes] == pytest.approx([0.5, 1.3, 2.1], abs=0.025)
    assert [velocity for _, _, velocity in midi_notes("tune.mid")] == pytest.approx([35, 65, 110], abs=5)


@pytest.mark.parametrize("source", ["take.wav", "take.lab"])
@pytest.mark.parametrize("options", [[], ["--notes"]])
def test_midi_lies_on_the_bars_of_the_recording(cli, guitar, source, options):
    soundfile.write("take.wav", *guitar)
    write("take.lab", "0 0.5 N\n0.5 3 G\n3 5.5 D/3\n5.5 8 E:min7\n8 10.4 C\n")
    assert cli("export", source, "--to", "midi", *options, "-o", "take.mid").status == 0
    tempos = [mido.tempo2bpm(each.tempo) for each in mido.MidiFile("take.mid") if each.type == "set_tempo"]
    assert tempos[1:4] == pytest.approx([96] * 3, abs=2)
    beats = np.array([beat for beat, _, _ in midi_notes("take.mid")])
    assert all(np.sum(np.abs(beats - bar_line) < 0.2) >= 3 for bar_line in (4, 8, 12, 16))
    assert (len(beats) > 40) == bool(options)


def test_midi_of_notes_says_what_it_lacks(cli):
    assert cli("export", write("alone.lab", "0 2 G\n"), "--to", "midi", "--notes", "-o", "a.mid").refused("recording")
    quiet = saved("quiet.wav", np.zeros(RATE))
    assert cli("export", quiet, "--to", "midi", "--notes", "--easy", "-o", "a.mid").refused("--easy")
    assert "no notes" in cli("export", quiet, "--to", "midi", "--notes", "-o", "a.mid").err
    assert "no use of --notes" in cli("export", "alone.lab", "--to", "csv", "--notes").err
