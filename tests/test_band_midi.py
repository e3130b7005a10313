from collections import Counter
from pathlib import Path

import mido
import pytest
from helpers import write

from chordtui.band.style import style_names

SHEET = "title: Étude\ntempo: 100\ncapo: 2\n| C | F G | Am | C |\n"


def exported(cli, *options, sheet=SHEET):
    outcome = cli("export", write("a.txt", sheet), "--to", "midi", "-o", "a.mid", *options)
    assert (outcome.status, outcome.err) == (0, "wrote a.mid\n")
    return mido.MidiFile("a.mid", charset="utf-8")


def in_beats(file, track, kind):
    tick = 0
    for message in track:
        tick += message.time
        if message.type == kind:
            yield tick / file.ticks_per_beat, message


def test_each_part_has_its_track_and_plays_the_chords_that_sound(cli):
    file = exported(cli, "--band", "pop")
    assert [track.name for track in file.tracks] == ["Étude", "drums", "bass", "guitar", "piano"]
    voices = [(each.channel, each.program) for each in file if each.type == "program_change"]
    assert voices == [(9, 0), (0, 33), (1, 25), (2, 0)]
    markers = [(beat, each.text) for beat, each in in_beats(file, file.tracks[0], "marker")]
    assert markers == [(0, "D"), (4, "G"), (6, "A"), (8, "Bm"), (12, "D")]
    for track in file.tracks[3:]:
        assert {each.note % 12 for beat, each in in_beats(file, track, "note_on") if 8 <= beat < 12} == {11, 2, 6}
    snares = [beat for beat, each in in_beats(file, file.tracks[1], "note_on") if each.note == 38 and beat < 8]
    assert snares == pytest.approx([1, 3, 5, 7], abs=0.01)


def test_the_options_of_a_backing_track_apply(cli):
    options = ("--bpm", 80, "--count-in", 1, "--repeat", 2, "--without", "guitar,piano", "--transpose", -2)
    file = exported(cli, "--band", "pop", *options)
    assert [track.name for track in file.tracks[1:]] == ["drums", "bass"]
    assert [each.tempo for each in file if each.type == "set_tempo"] == [750_000]
    markers = [(beat, each.text) for beat, each in in_beats(file, file.tracks[0], "marker")]
    assert (markers[0], markers[-1]) == ((4, "C"), (32, "C"))
    assert [round(next(in_beats(file, track, "note_on"))[0]) for track in file.tracks[1:]] == [0, 4]


def test_a_change_of_meter_and_tempo_keeps_the_bar_lines(cli):
    sheet = "{tempo: 120}\n| [C] | [G] |\n{time: 3/4}\n{tempo: 60}\n| [Am] | [F] |\n"
    file = exported(cli, "--band", "auto", sheet=sheet)
    conductor = file.tracks[0]
    assert [(beat, each.numerator) for beat, each in in_beats(file, conductor, "time_signature")] == [(0, 4), (8, 3)]
    assert [(beat, each.tempo) for beat, each in in_beats(file, conductor, "set_tempo")] == [(0, 5e5), (8, 1e6)]
    assert [beat for beat, _ in in_beats(file, conductor, "marker")] == [0, 4, 8, 11]


@pytest.mark.parametrize("style", style_names())
def test_every_note_ends_before_it_is_struck_again(cli, style):
    sounding = Counter()
    for message in exported(cli, "--band", style):
        if message.type in ("note_on", "note_off"):
            sounding[message.channel, message.note] += 1 if message.type == "note_on" else -1
            assert sounding[message.channel, message.note] in (0, 1)
    assert set(sounding.values()) == {0}


def test_only_the_option_brings_the_band_in(cli):
    assert len(exported(cli, "--config", write("config.toml", 'band = "rock"\n')).tracks) == 1
    plain = Path("a.mid").read_bytes()
    assert cli("export", "a.txt", "--to", "midi", "-o", "a.mid", "--band", "none").status == 0
    assert Path("a.mid").read_bytes() == plain
    assert cli("export", "a.txt", "--to", "midi", "--band", "pop", "--notes").refused("--band or --notes")
