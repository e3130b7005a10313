"""The strumming pattern that a sheet states."""

import pytest
from helpers import played, song

from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.theory.time.strum import Strum

VERSE = "\n\nG      C\nRain on the river\n"
POP = Strum.parse("D-DU-UDU")


@pytest.mark.parametrize(
    "lines",
    ["Strumming: D DU UDU", "Strum: D-DU-UDU", "Strumming pattern: d du udu x2", "Strum: D-D-U-U-D-U",
     "Strumming pattern:\nD DU UDU", "[Strum pattern]\n\n1 + 2 + 3 + 4 +\nD   D U   U D U",
     "Strum: D DU UDU (all the way)", "Strum: D DU UDU during the verse", "Strum: down, down, up, up, down, up",
     "Schlagmuster: ↓ ↓↑ ↑↓↑", "Rasgueo: D DU UDU", "Бой: вниз вниз вверх вверх вниз вверх",
     "Strum: gently\nVerse strum: D DU UDU\nChorus strum: DUDUDUDU",
     "{meta: strum D-DU-UDU}", "{meta: strum pop}", "{c: Strumming: D DU UDU}", "{c: Strum:}\n{c: D DU UDU}"],
)  # fmt: skip
def test_a_labelled_strum_is_the_songs(lines):
    assert song(lines + VERSE).strum == POP
    assert played(lines + VERSE) == "G C"


@pytest.mark.parametrize(
    "lines",
    ["", "D DU UDU", "Strumming: up to you", "Picking: D DU UDU", "Rhythm: ballad", "Strum:\nD    Dsus4\nla la"],
)
def test_anything_else_is_no_strum(lines):
    assert song(lines + VERSE).strum is None


def test_the_strum_stays_a_remark_and_survives_export():
    sheet = song("Strumming: D DU UDU" + VERSE)
    assert "{comment: Strumming: D DU UDU}" in write_chordpro(sheet)
    assert song(write_chordpro(sheet.transposed(2))).strum == POP


def test_a_strum_that_cannot_be_read_is_told():
    (notice,) = song("{title: Rain}\n{meta: strum loud}" + VERSE).notices
    assert (notice.line, notice.what[:30]) == (2, "skipped a strum: write a strum")


def test_a_strum_that_is_read_is_not_said_to_be_skipped():
    assert song("Strumming: D DU UDU\n" + VERSE).notices == ()


@pytest.mark.parametrize("lines", ["{meta: strum D-DU-UDU}", "Strumming: D-DU-UDU|D-D-DUDU"])
def test_a_strum_that_no_remark_spells_survives_export(lines):
    sheet = song(lines + VERSE)
    assert song(write_chordpro(sheet)).strum == sheet.strum is not None


@pytest.mark.parametrize(
    ("strokes", "meant"),
    [("down, down-up, up-down-up", "D-DU-UDU"), ("Down Down-Up Down Down-Up.", "D-DUD-DU"),
     ("D, D-U, U-D-U", "D-DU-UDU"),
     ("Down - Down Up - Down Up", "D-DUDU"), ("downstroke, downstroke-upstroke, down, down", "D-DUD-D-"),
     ("down, miss, down, up, miss, up, down, up", "D-DU-UDU"), ("down, chuck-up, up-chuck-up", "D-xU-UxU"),
     ("runter, runter-hoch, hoch-runter-hoch", "D-DU-UDU"), ("D-U D-U", "D-UD-U"), ("D - D U - U D U", "D-DU-UDU")],
)  # fmt: skip
def test_a_dash_may_join_strokes_or_be_a_rest(strokes, meant):
    assert str(song(f"Strum: {strokes}{VERSE}").strum) == meant


@pytest.mark.parametrize(
    "line", ["Strumming: D DU UDU  92 bpm", "Strum: 92 BPM, D DU UDU", "Strum pattern (92 bpm): D DU UDU"]
)
def test_a_tempo_on_the_line_of_a_strum_is_taken_too(line):
    read = song(line + VERSE)
    assert (read.strum, read.bpm, read.notice) == (POP, 92, "")
