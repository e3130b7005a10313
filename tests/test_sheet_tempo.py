"""What a sheet's tempo counts, and that a saved song keeps its speed."""

from dataclasses import replace

import pytest
from helpers import song

from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.musicxml.writing import write_score
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import Meter


def seconds(sheet):
    return pytest.approx([bar.meter.beats * 60 / bar.bpm for bar in unroll(sheet).bars])


@pytest.mark.parametrize(
    ("text", "bars"),
    [("{time: 6/8}\n{tempo: 60}\n{sog}\n| D | G |\n{eog}", [2, 2]), ("tempo: 80\nmeter: 12/8\n| D |", [3]),
     ("{title: Boat}\n{tempo: 60}\n{time: 9/8}\n\n[D]Rain on", [3]), ("Boat\n120 bpm, 6/8\nD\nRain on", [1]),
     ("tempo: 60\n| 6/8 D | G |", [2, 2]), ("tempo: 60\nmeter: 3/8\n| D |", [3]),
     ("tempo: ♪ = 120\nmeter: 6/8\n| D |", [3]), ("♩. = 40\n6/8\n| D |", [3]), ("♩ = 60\n6/8\n| D |", [3]),
     ("{tempo: dotted quarter = 40}\n{time: 6/8}\n| D |", [3]), ("♩ = 120\n2/2\n| D |", [2]), ("♩ 60\n| D |", [4]),
     ("Tempo: 60 (eighth note feel)\n| D |", [4]), ("tempo: 180\nmeter: 6/8\n| D |", [2]),
     ("tempo: 60\n| D |\nmeter: 6/8\n| G |\nmeter: 3/8\n| A |\nmeter: 3/4\n| D |", [4, 2, 1, 3]),
     ("tempo: 60\nmeter: 6/8\n| D | 3/8 G | 6/8 A |\ntempo: 40\n| D |", [2, 1, 2, 3])],
)  # fmt: skip
def test_the_tempo_counts_the_beat_that_is_felt_and_survives_export(text, bars):
    assert seconds(song(text)) == bars
    assert seconds(song(write_chordpro(song(text)))) == bars
    assert seconds(song(write_score(song(text)))) == bars


@pytest.mark.parametrize(
    ("text", "bars"),
    [("{title: Boat}\n{key: D}\n{tempo: 120}\n{time: 6/8}\n\n| [D] | [G] . . [A] . . |\n", [3, 3]),
     ("{title: Boat}\n{tempo: 90}\n{time: 6/8}\n\n[|][D]Rain on [|][G]me [|]\n", [4, 4]),
     ("{title: Boat}\n{tempo: 60}\n{time: 4/4}\n\n| [D] |\n{tempo: 120}\n{time: 6/8}\n| [G] |\n", [4, 3])],
)  # fmt: skip
def test_a_chart_that_an_earlier_version_saved_keeps_its_speed(text, bars):
    assert seconds(song(text)) == bars
    assert seconds(song(write_chordpro(song(text)))) == bars


@pytest.mark.parametrize("meter", ["6/8", "12/8", "6/16", "7/8"])
def test_every_tempo_reads_back(meter):
    sheet = song(f"meter: {meter}\n| D | G |")
    for bpm in (20, 59, 60, 100, 133, 200.5, 287.654, 400):
        again = song(write_chordpro(replace(sheet, bpm=bpm)))
        assert (again.bpm, again.notice) == (bpm, "")


def test_a_tempo_is_shown_with_the_note_that_it_counts():
    assert [Meter.parse(each).tempo_text(150) for each in ("3/4", "7/8", "6/8")] == ["♩ 150", "♪ 150", "♩. 50 (♪ 150)"]
    assert song("tempo: 150\nmeter: 6/8\n| D |").notice == "took the tempo to be ♩. 50 (♪ 150)"
