"""Chord lengths written into a pasted sheet."""

from dataclasses import replace
from itertools import groupby

import pytest
from helpers import played, song
from hypothesis import given
from hypothesis import strategies as st

from chordtui.errors import ChordtuiError
from chordtui.formats.sheet.lengths import with_lengths
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import Meter

SHEET = """Rain
Artist: Ada Brook
Capo 2
Bm x24432
Strum: D-DU-UDU|D-D-DUDU

[Chorus]
G       D    Em     (C)
Rain on the river tonight (x2)
Am     Bm
Boats in the bay

[Verse]
Only words

[Chorus]
"""
PLAIN = "G   D   Em\nRain on the river\nC   Am\nBoats in the bay\n"


def bars(text):
    return " | ".join(" ".join(f"{cell.name}:{cell.beats:g}" for cell in bar.cells) for bar in unroll(song(text)).bars)


def places(text):
    return list(dict.fromkeys((cell.section, cell.line, cell.index) for cell in unroll(song(text)).cells))


def timed(text, *lengths):
    return with_lengths(text, dict(zip(places(text), lengths, strict=False)))


def without_bars(sheet):
    lines = [
        (line.lyric, line.remark, line.times, [replace(each, beats=0) for each in line.chords])
        for line in sheet.lines()
    ]
    sections = [replace(section, lines=()) for section in sheet.sections]
    return replace(sheet, sections=()), sheet.strum, sections, lines


def test_two_chords_to_a_bar_and_nothing_else_changes():
    text = timed(SHEET, 2, 2, 3, 1)
    assert bars(text) == " | ".join(["G:2 D:2 | Em:3 C:1 | G:2 D:2 | Em:3 C:1 | Am:4 | Bm:4"] * 2)
    assert song(text).measured
    assert song(text).strum.two_bars
    assert without_bars(song(text)) == without_bars(song(SHEET))


@pytest.mark.parametrize(
    ("lengths", "wanted"),
    [((8, 2, 2), "G:4 | G:4 | D:2 Em:2 | C:4 | Am:4"),
     ((1.5, 2.5, 4), "G:1.5 D:2.5 | Em:4 | C:4 | Am:4"),
     ((2, 2, 2), "G:2 D:2 | Em:2 | C:4 | Am:4"),
     ((2, 2, 2, 2, 4), "G:2 D:2 | Em:2 | C:2 | Am:4"),
     ((1.98, 2.03, 3.5), "G:2 D:2 | Em:4 | C:4 | Am:4"),
     ((1, 1, 1), "N.C.:1 G:1 D:1 Em:1 | C:4 | Am:4")],
)  # fmt: skip
def test_bar_lines_follow_the_lengths(lengths, wanted):
    assert bars(timed(PLAIN, *lengths)) == wanted
    assert song(timed(PLAIN, *lengths)).meter == Meter(4)


def test_repeat_signs_and_written_lengths_stay():
    text = timed("meter: 3/4\n|: G | D |1. Em C :|2. A |", 2, 1)
    assert bars(text) == "G:2 D:1 | Em:2 C:1 | G:2 D:1 | A:3"


def test_a_tempo_is_stored_and_a_later_one_keeps_its_proportion():
    assert song(with_lengths(PLAIN, {}, bpm=84)).bpm == 84
    faster = with_lengths("tempo: 80\n| G |\ntempo: 40\n| D |", {}, bpm=100)
    assert [bar.bpm for bar in unroll(song(faster)).bars] == [100, 50]


@pytest.mark.parametrize(
    ("beats", "bpm", "message"),
    [({(0, 0, 9): 2}, None, "no longer has"), ({(0, 0, 0): 0}, None, "no length"), ({}, 2, "not a tempo"),
     ({(0, 0, 0): float("inf")}, None, "bars")],
)  # fmt: skip
def test_impossible_lengths_are_refused(beats, bpm, message):
    with pytest.raises(ChordtuiError, match=message):
        with_lengths(PLAIN, beats, bpm)


@given(st.lists(st.integers(1, 9), min_size=5, max_size=5))
def test_any_whole_lengths_read_back(lengths):
    text = timed(PLAIN, *lengths)
    cells = [cell for cell in unroll(song(text)).cells if cell.chord]
    held = [(name, sum(cell.beats for cell in run)) for name, run in groupby(cells, lambda cell: cell.name)]
    assert held == list(zip(played(PLAIN).split(), lengths, strict=True))
