"""The keys that play a chord or a song, and the band in a take."""

import io
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import chords, read, triads, write
from scripted import Script, drive, listening_app, screen_text, until, until_shown
from scripted_player import player_app
from scripted_room import CHART, SHEET, app_for, keep_time_by, play_in_time

from chordtui.audio.output.mixer import Mixer
from chordtui.dsp.playback.click import click
from chordtui.formats.registry import parse_songs
from chordtui.paths import config_folder
from chordtui.practice.drill_plans import DrillPlan
from chordtui.practice.events import Finished
from chordtui.practice.exercises.starting import take_for
from chordtui.practice.plans import plan_song
from chordtui.session.own_sound import OwnSound
from chordtui.settings import Settings

RATE = 22050


@pytest.fixture
def played(monkeypatch):
    sounds = []

    async def play(mixer, samples, rate):
        sounds.append((samples, rate))

    monkeypatch.setattr(Mixer, "play", play)
    return sounds


def chords_in(cli, samples, rate):
    soundfile.write("heard.wav", samples, rate)
    return triads(read(cli("transcribe", "heard.wav").out).spans, shortest=0.4)


@pytest.mark.parametrize(
    ("make_app", "keys", "chord"),
    [
        (lambda: app_for(CHART), "h", "G"),
        (lambda: app_for(CHART, capo=2, instrument="ukulele"), "h", "A"),
        (lambda: app_for(drill=DrillPlan(chords=tuple(chords("Am C"))), instrument="piano"), "h", "Am"),
        (lambda: player_app(at=6), "> > h", "Cm"),
        (lambda: player_app(at=6), "C enter tab", "Gm"),
    ],
)
def test_one_key_plays_the_chord_as_it_should_sound(cli, played, make_app, keys, chord):
    async def steps(pilot):
        await pilot.press(*keys.split())
        await until(pilot, lambda: played)

    drive(make_app(), steps)
    [(samples, rate)] = played
    assert chords_in(cli, samples[: round(1.5 * rate)], rate) == [chord]


def test_the_tuner_plays_the_note_of_a_string(played):
    async def steps(pilot):
        await pilot.press("t", "h")
        await until(pilot, lambda: played)

    drive(listening_app(), steps)
    [(samples, rate)] = played
    assert np.abs(np.fft.rfft(samples[:rate, 0])).argmax() == 110


def test_the_results_play_what_was_played_and_then_what_was_wanted(cli, played):
    async def steps(pilot):
        await play_in_time(pilot, "G G F# F# D7 D7 G G Em Em C D G G G G N N")
        await until_shown(pilot, "─ bar 2 ─")
        await pilot.press("h")
        await until(pilot, lambda: played)

    drive(app_for(CHART), steps)
    [(samples, rate)] = played
    assert np.abs(samples[rate : 2 * rate]).max() > 0.1
    assert chords_in(cli, samples[round(2.8 * rate) : round(4.4 * rate)], rate) == ["C"]


def test_the_song_is_played_with_the_sheet_moving_and_nothing_judged():
    app = app_for(SHEET)

    async def steps(pilot):
        await pilot.press("H")
        await until_shown(pilot, "count-in")
        app.script.play("N G F#", 3.3)
        await until_shown(pilot, "nothing is judged")
        assert "play  D" in screen_text(app)
        assert not set("✓✗") & set(screen_text(app))
        app.script.play("N", 20)
        await until_shown(pilot, "your turn")

    drive(app, steps)
    assert "# take" not in app.script.storage.log_path.read_text()


def test_a_key_chooses_the_band_and_others_mute_its_parts():
    async def steps(pilot):
        await keep_time_by(pilot, "pop band")
        await until_shown(pilot, "♩ 80 · pop band")
        await pilot.press("1", "3")
        assert "the band: bass, guitar, piano" in screen_text(pilot.app)

    drive(app_for(SHEET), steps)


def sound_of_a_take(seconds, at_five=lambda take: None, chart=CHART, **settings):
    """What the metronome sends to the speaker from the count-in on, while the take hears nothing."""
    script = Script(**settings)
    take = take_for(script.session, plan_song(parse_songs(chart)[0], "song", Settings(**settings)), at_once=True)
    script.session.start_activity(take)
    while script.metronome.clicks(-RATE, 100, RATE).shape[1] == 1:
        time.sleep(0.01)  # until the sounds are loaded
    start = round(script.metronome.grid.tempos[0].start * RATE)
    blocks = []
    for index in range(10 * seconds):
        if index == 50:
            at_five(take)
        blocks.append(script.metronome.clicks(start + index * RATE // 10, RATE // 10, RATE)[:, 0])
    return np.concatenate(blocks)


def test_the_band_keeps_to_the_count_in_the_capo_and_a_new_tempo(cli):
    sound = sound_of_a_take(16, lambda take: take.adjust(take._plan.at_tempo(60)), band="pop", capo=2, transpose=1)
    soundfile.write("band.wav", sound, RATE)
    heard = {
        triads([span])[0]: span.start for span in read(cli("transcribe", "band.wav").out).spans[::-1] if span.chord
    }
    assert [heard[name] for name in ("B♭", "E♭", "F")] == pytest.approx([2, 4, 6.5], abs=0.2)
    assert np.abs(sound[: 2 * RATE]).max() > 0.5 * np.abs(click(RATE, True)).max()


def test_the_band_in_a_take_plays_a_chorus_fuller_with_the_same_chords(cli):
    sound = sound_of_a_take(10, chart="tempo: 120\n[Verse]\n| G | C |\n[Chorus]\n| G | C | D | G |", band="folk")
    verse, chorus = np.split(sound[2 * RATE :], 2)
    assert chorus.std() > 1.35 * verse.std()
    assert chords_in(cli, sound[2 * RATE :], RATE) == ["G", "C", "G", "C"]


def test_a_pause_silences_the_band():
    sound = sound_of_a_take(7, lambda take: take.toggle(), band="rock")
    assert np.abs(sound[4 * RATE : 5 * RATE]).max() > 0.1
    assert not sound[round(5.8 * RATE) :].any()


def test_a_bar_that_may_be_echo_counts_neither_for_the_player_nor_against(monkeypatch):
    monkeypatch.setattr(OwnSound, "may_be_echo", lambda _, start, end: start < 3)
    script = Script()
    results = []
    script.session.subscribe(lambda event: isinstance(event, Finished) and results.append(event))
    script.session.start_activity(
        take_for(script.session, plan_song(parse_songs("tempo: 120\n| G | C | D |")[0], "", Settings()), at_once=True)
    )
    script.play("N G C F# N", 2.05)
    assert results[0].take.score == 0.5
    assert [verdict.grade.passes for verdict in results[0].take.verdicts] == [False, True, False]


def test_export_writes_the_whole_band_from_bar_one_and_replaces_only_its_own_files(cli, guitar_file):
    chart = write("chart.txt", "tempo: 120\n| G | C | D | G |")
    assert [cli("export", chart, "--to", "wav", "--band", "folk", "-o", "band.wav").status for _ in range(2)] == [0, 0]
    samples, rate = soundfile.read(io.BytesIO(Path("band.wav").read_bytes()))
    assert np.abs(samples[: rate // 20]).max() > 0.05
    assert chords_in(cli, samples, rate) == ["G", "C", "D", "G"]
    assert cli("export", chart, "--to", "wav", "-o", guitar_file).refused("is a recording")
    assert cli("export", chart, "--to", "wav", "--band", "polka").refused("no style", "folk")


def test_without_a_screen_only_the_option_brings_the_band(cli, guitar_file):
    write(config_folder() / "config.toml", 'band = "polka"')
    assert cli("practice", "blues", "--input", guitar_file, "--speed", 1000, "--headless").status == 0
    assert cli("practice", "blues", "--band", "pop", "--wait").refused("keeps its own time")
