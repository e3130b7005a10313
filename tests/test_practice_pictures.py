"""How the practice screens look, and that they survive any size."""

import pytest
from helpers import write
from scripted import drive, screen_text, until_shown
from scripted_room import CHART, FLAWED, SHEET, app_for, play_in_time

from chordtui.practice.drill_plans import DrillPlan, drill_chords


async def _take(pilot):
    await play_in_time(pilot, "G G Am Am D7")
    await until_shown(pilot, "bar 3 of 8")


async def _words(pilot):
    pilot.app.script.play("G C", 1.5)


async def _results(pilot):
    await play_in_time(pilot, FLAWED)
    await until_shown(pilot, "bar 3")


async def _drill(pilot):
    pilot.app.script.play("G D G", 1.5)


async def _open(pilot, key, words):
    await pilot.press(key)
    await until_shown(pilot, words)


async def _edit(pilot, key="ctrl+e", words="every line was understood"):
    write("song.txt", SHEET)
    await _open(pilot, key, words)


SCENES = {
    "take": (lambda: app_for(CHART), _take),
    "words": (lambda: app_for(SHEET), _words),
    "results": (lambda: app_for(CHART), _results),
    "drill": (lambda: app_for(drill=DrillPlan(chords=drill_chords(["G D Em7"]))), _drill),
    "drills": (app_for, lambda pilot: _open(pilot, "d", "first barre")),
    "songs": (app_for, lambda pilot: _open(pilot, "p", "●")),
    "editor": (lambda: app_for(SHEET), _edit),
    "lengths": (lambda: app_for(SHEET), lambda pilot: _edit(pilot, "D", "tap b")),
    "strum": (lambda: app_for(CHART, strum="pop"), _take),
    "progress": (app_for, lambda pilot: _open(pilot, "s", "No change stands out")),
    "notebook": (app_for, lambda pilot: _open(pilot, "B", "written down here")),
}


@pytest.mark.parametrize("name", ["take", "words", "results", "drill"])
def test_snapshot(snap_compare, name):
    make, play = SCENES[name]

    async def settle(pilot):
        await pilot.pause()
        await play(pilot)
        await pilot.pause()
        screen_text(pilot.app)

    assert snap_compare(make(), terminal_size=(80, 24), run_before=settle)


@pytest.mark.parametrize("name", SCENES)
def test_any_size_is_survived(name):
    make, play = SCENES[name]

    async def steps(pilot):
        await play(pilot)
        for width, height in ((1, 1), (9, 5), (30, 12), (250, 70), (80, 24)):
            await pilot.resize_terminal(width, height)
            await pilot.pause()
            assert [len(line) for line in screen_text(pilot.app).split("\n")] == [max(16, width)] * height

    drive(make(), steps)
