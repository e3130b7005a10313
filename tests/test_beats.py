from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import chords, spans, strummed_file, strums

from chordtui.analysis.beats.decoding import numbers_in_bars
from chordtui.dsp.arrays import RATE
from chordtui.dsp.attacks.envelopes import OnsetEnvelopes
from chordtui.dsp.playback.click import click_track
from chordtui.engines.beats import network
from chordtui.session.opening import DEMO
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.spans import Span


def strummed(name, times, beats_per_bar=4):
    """A stroke on every beat, and a new chord in every bar."""
    progression = chords("G Em C D")
    strokes = [
        Span(times[index], times[index + 1], progression[index // beats_per_bar % 4]) for index in range(len(times) - 1)
    ]
    return strummed_file(name, strokes)


def listed(text):
    rows = [line.split("\t") for line in text.splitlines()]
    return np.array([float(time) for time, _ in rows]), [int(number) for _, number in rows]


def test_the_demo_has_its_own_beats_and_bars(cli):
    times, numbers = listed(cli("beats", DEMO).out)
    assert times[:48] == pytest.approx(0.5 + np.arange(48) * 60 / 96, abs=0.04)
    assert numbers[:48] == [1, 2, 3, 4] * 12


def test_a_waltz_has_three_to_a_bar(cli):
    played = 0.5 + np.arange(49) * 0.45
    times, numbers = listed(cli("beats", strummed("waltz.wav", played, 3)).out)
    assert times[:48] == pytest.approx(played[:48], abs=0.05)
    assert numbers[:48] == [1, 2, 3] * 16


def test_a_tempo_that_drifts_is_followed(cli):
    played = np.cumsum(60 / np.linspace(92, 124, 65))
    times, numbers = listed(cli("beats", strummed("rushing.wav", played)).out)
    assert times[:64] == pytest.approx(played[:64], abs=0.05)
    assert numbers[:64] == [1, 2, 3, 4] * 16


@pytest.mark.parametrize(("hint", "bpm"), [(50, 48), (85, 96), (120, 96), (170, 192)])
def test_a_rough_tempo_settles_half_or_double_time(cli, hint, bpm):
    times, _ = listed(cli("beats", DEMO, "--bpm", hint).out)
    assert 60 / np.median(np.diff(times)) == pytest.approx(bpm, rel=0.04)


def clicked(times, beats_per_bar=0):
    """With the first accent on the second click."""
    beats = [(time, bool(beats_per_bar) and index % beats_per_bar == 1) for index, time in enumerate(times)]
    return click_track(beats, 0, round((times[-1] + 1) * RATE), RATE)


@pytest.mark.parametrize(
    ("bpm", "beats_per_bar", "bar"), [(60, 0, [1, 2, 3, 4]), (42, 3, [3, 1, 2]), (176, 4, [4, 1, 2, 3])]
)
def test_a_bare_metronome_has_a_beat_on_each_click_and_a_bar_on_each_accent(cli, bpm, beats_per_bar, bar):
    played = 0.7 + np.arange(24) * 60 / bpm
    soundfile.write("click.wav", clicked(played, beats_per_bar), RATE)
    times, numbers = listed(cli("beats", "click.wav").out)
    assert times == pytest.approx(played, abs=0.03)
    assert numbers == bar * (24 // len(bar))


def test_a_rough_tempo_doubles_a_bare_metronome(cli):
    soundfile.write("click.wav", clicked(0.7 + np.arange(12)), RATE)
    times, _ = listed(cli("beats", "click.wav", "--bpm", 110).out)
    assert times == pytest.approx(0.7 + np.arange(23) / 2, abs=0.03)


@pytest.mark.parametrize("hint", [20, 400])
def test_the_extreme_hints_work(cli, guitar_file, hint):
    assert cli("beats", guitar_file, "--bpm", hint).status == 0


@pytest.mark.parametrize(
    "sound",
    [
        strums(spans("Am", 12)),
        np.zeros(10 * RATE),
        np.random.default_rng(0).normal(0, 0.1, 20 * RATE),
        np.sin(np.arange(20 * RATE) / 4) / 4,
        np.full(30, 0.1),
        clicked(np.cumsum(np.random.default_rng(0).uniform(0.7, 1.3, 16))),
    ],
    ids=["one held chord", "silence", "noise", "a tone", "a moment", "uneven clicks"],
)
def test_where_there_is_no_beat_it_says_so(cli, sound):
    soundfile.write("take.wav", sound, RATE)
    outcome = cli("beats", "take.wav")
    assert (outcome.status, outcome.out) == (0, "")
    assert outcome.err == "chordtui: take.wav has no steady beat, so none is listed\n"


def test_several_files_go_to_a_folder_and_a_bad_one_stops_no_other(cli, guitar_file):
    Path("broken.mp3").write_text("not audio")
    assert cli("beats", guitar_file, "broken.mp3").refused("-o DIR")
    assert cli("beats", guitar_file, "broken.mp3", "-o", "out").refused("broken.mp3")
    assert [path.name for path in Path("out").iterdir()] == ["guitar.beats"]
    assert Path("out/guitar.beats").read_text() == cli("beats", guitar_file).out


def envelopes_of(samples, block):
    envelopes = OnsetEnvelopes()
    for start in range(0, len(samples), block):
        envelopes.feed(samples[start : start + block])
    return envelopes


def test_neither_the_blocks_nor_the_level_change_the_envelopes():
    sound = strums(spans("G C D G", 0.7))
    whole = envelopes_of(sound, len(sound)).between(0, 200)
    assert envelopes_of(sound, 333).between(0, 200) == pytest.approx(whole, abs=0.02)
    assert envelopes_of(sound * 30, len(sound)).between(0, 200)[30:110] == pytest.approx(whole[30:110], abs=0.2)


def test_a_long_file_is_judged_in_stretches_without_seams(monkeypatch):
    timeline = spans("G C D Em " * 20, 0.5)
    envelopes = envelopes_of(strums(timeline), RATE)
    whole = network.BeatNetwork().activations(envelopes, timeline)
    monkeypatch.setattr(network, "_STRETCH", 10 * network.TEMPO_STEP)
    pieced = network.BeatNetwork().activations(envelopes, timeline)
    assert pieced.beat == pytest.approx(whole.beat, abs=0.02)
    assert pieced.tempo == pytest.approx(whole.tempo, abs=0.01)


def test_a_bar_cut_short_is_found_and_one_stray_accent_is_not():
    bar, short = [4, -4, -4, -4], [4, -4]
    odds = np.array(bar * 5 + short + bar * 3 + [4, -4, 3, -4] + bar)
    assert numbers_in_bars(odds).tolist() == [1, 2, 3, 4] * 5 + [1, 2] + [1, 2, 3, 4] * 5


def test_the_grid_of_found_beats_has_their_bars_with_a_pickup_as_bar_0():
    beats = Beats((0.5, 1, 1.5, 2, 2.5, 3, 3.6, 4.2, 4.7, 5.2, 5.7), (4, 1, 2, 3, 4, 1, 2, 1, 2, 3, 4))
    laid = list(beats.grid().beats(0, 6))
    assert [beat.time for beat in laid] == pytest.approx(beats.times)
    assert tuple(beat.number for beat in laid) == beats.numbers
    assert [beat.bar for beat in laid] == [0, 1, 1, 1, 1, 2, 2, 3, 3, 3, 3]
    assert [str(tempo.meter) for tempo in beats.grid().tempos] == ["4/4", "4/4", "2/4", "4/4"]
