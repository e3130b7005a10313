"""Count-ins, loops that speed up, aids to the ear, and a recording that reopens where it was left."""

import json
import shutil
from contextlib import closing
from itertools import islice

import numpy as np
import pytest
import soundfile
from helpers import DATA, click_times, write
from scripted_player import player_of, remembered_song

from chordtui.audio import clock
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.audio.output.ear import Focus
from chordtui.audio.output.playback import Playback, sound_of
from chordtui.errors import ChordtuiError
from chordtui.paths import data_folder
from chordtui.player.opening import open_to_play_along, plan_record
from chordtui.practice.modes import View
from chordtui.practice.setups import changes_to_keep
from chordtui.settings import Settings
from chordtui.theory.time.transport import Transport

RATE = 16000
# A bass and a voice in the centre, and a guitar on each side.
BASS, VOICE, LEFT, RIGHT = 80, 700, 1000, 1300


def tone(hz, seconds=4):
    return 0.1 * np.sin(2 * np.pi * hz * np.arange(seconds * RATE) / RATE)


def sound(samples, playback, seconds):
    soundfile.write("mix.wav", samples, RATE, "FLOAT")
    with AudioFile("mix.wav") as file:
        return np.concatenate(list(islice(sound_of(file, playback, RATE), 12 * seconds)))[: seconds * RATE]


def level(samples, hz):
    return 2 * abs(samples @ np.exp(2j * np.pi * hz * np.arange(len(samples)) / RATE)) / len(samples)


def opened(path):
    return closing(player_of(path))


@pytest.fixture
def now(monkeypatch):
    time = [100.0]
    monkeypatch.setattr(clock, "now", lambda: time[0])
    return time


@pytest.mark.parametrize(
    ("focus", "heard"),
    [
        (Focus.LEFT, [BASS, VOICE, LEFT]),
        (Focus.RIGHT, [BASS, VOICE, RIGHT]),
        (Focus.SIDES, [LEFT, RIGHT]),
        (Focus.BASS, [BASS]),
    ],
)
def test_each_focus_leaves_its_own_part_in_both_ears(focus, heard):
    centre = tone(BASS) + tone(VOICE)
    out = sound(np.stack([centre + tone(LEFT), centre + tone(RIGHT)], axis=1), Playback(focus=focus), 1)
    assert (out[:, 0] == out[:, 1]).all()
    assert [hz for hz in (BASS, VOICE, LEFT, RIGHT) if level(out[:, 0], hz) > 0.003] == heard


def test_the_bass_alone_is_not_delayed():
    out = sound(tone(BASS), Playback(focus=Focus.BASS), 1)[:, 0]
    assert np.corrcoef(out, tone(BASS, 1))[0, 1] > 0.999


def test_a_held_moment_goes_on_steadily_with_its_own_notes():
    playback = Playback(start=1.2, is_held=True, speed=0.5)
    out = sound(np.concatenate([tone(300, 1), tone(220, 1) + tone(277, 1), tone(500, 1)]), playback, 10)[:, 0]
    for second in (out[:RATE], out[-RATE:]):
        assert [level(second, hz) for hz in (220, 277, 300, 500)] == pytest.approx([0.1, 0.1, 0, 0], abs=0.01)
    assert playback.position(10) == 1.2


def test_each_round_is_counted_in_over_silence(now):
    with opened(remembered_song()) as player:
        player.change(player.plan.with_transport(loop=(6, 7.5), counts_in=True))
        player.seek(6)
        player.toggle()
        playback = player.record.deck.playback
        now[0] += 1
        assert (player.plan.loop, playback.start, player.position) == ((6, 7.5), 4, 6)
    times, heights = click_times(playback.overlay(playback, 0, 6 * RATE, RATE)[:, 0], RATE)
    assert times == pytest.approx([0, 0.5, 1, 1.5, 3.5, 4, 4.5, 5], abs=0.01)
    assert heights[:4].argmax() == 2, "the loop begins on the third beat, and so does its count"
    loud = np.abs(sound(tone(220, 9), playback, 7)[:, 0]).reshape(14, -1)[:, 400:-400].max(axis=1) > 0.01
    assert loud.tolist() == ([False] * 4 + [True] * 3) * 2


def test_a_loop_speeds_itself_up_to_full_speed(now):
    with opened(remembered_song()) as player:
        player.seek(5)
        player.change(player.plan.at_tempo(107).with_transport(loop=(5, 7), speeds_up=True))
        player.toggle()
        tempos = []
        for _ in range(120):
            now[0] += 0.1
            player.keep_up()
            tempos.append(round(120 * player.record.deck.playback.speed))
        assert (list(dict.fromkeys(tempos)), player.plan.transport.speeds_up) == ([107, 112, 117, 120], False)
        assert tempos.count(112) == pytest.approx(2 * 120 / 112 / 0.1, abs=1.5)


def place_file(record):
    return write(data_folder() / "recordings" / f"{fingerprint(record)}-place.json", "")


def test_a_recording_reopens_as_it_was_left_but_not_for_a_script():
    record = remembered_song()
    path = shutil.copy(DATA / "recording-place-1.json", place_file(record))
    with opened(record) as player:
        plan = player.here
        assert plan.transport == Transport(9.5, (9, 13), counts_in=True, speed=0.75)
        assert (plan.setup.pitch, plan.setup.retuned, plan.setup.capo, plan.view) == (-2, True, 3, View.CHART)
        deck = player.record.deck
        assert (deck.playback.semitones, deck.playback.loop) == (pytest.approx(-1.78), (7, 13))
        stored = json.loads(path.read_text())
        assert {"version": 1, **changes_to_keep(plan, plan_record(player.record, Settings()))} == stored | {
            "loop": (9, 13)
        }
    plan, afresh = open_to_play_along(record, Settings(), None, speed=1, strict=False, repeat=1)
    with closing(afresh):
        assert (afresh.position, plan.transport, plan.setup.capo) == (0, Transport(), 0)


def test_a_place_that_makes_no_sense_is_passed_over_and_a_newer_one_is_left(recwarn):
    record = remembered_song()
    path = place_file(record)
    odd = {"position": 1e9, "loop": [5, 5], "speed": "fast", "capo": -1, "view": [], "semitones": 0.5}
    path.write_text(json.dumps({"version": 1, **odd}))
    with opened(record) as player:
        assert changes_to_keep(player.here, plan_record(player.record, Settings())) == {}
    path.write_text('{"version": 2}')
    with opened(record) as player:
        player.seek(5)
        with pytest.raises(ChordtuiError, match="newer chordtui"):
            player.unsaved()()
    assert path.read_text() == '{"version": 2}'
