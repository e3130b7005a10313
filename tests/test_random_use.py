"""Random keys, pastes, clicks and resizes on every screen. RANDOM_USE_SEEDS=FIRST:LAST tries other seeds."""

import asyncio
import os
import random
import re
import sys
import threading
from collections import namedtuple
from pathlib import Path

import pytest
from fake_devices import LAPTOP, SPEAKERS
from helpers import DATA, chords, spans, write
from scripted import assert_help_is_whole, drive, screen_text, until_shown
from scripted_player import player_app, remembered_song
from scripted_room import CHART, CLEAN, PIECE, RIFF_SHEET, SHEET, app_for, play_in_time
from textual import events
from textual._xterm_parser import XTermParser
from textual.geometry import Size

from chordtui.formats.timed.log import write_log
from chordtui.paths import bundled
from chordtui.practice.drill_plans import DrillPlan
from chordtui.session.device_choice import DeviceChoice
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.spans import NoteEvent
from chordtui.ui.pastes import filter_pastes

SEEDS = range(*map(int, os.environ.get("RANDOM_USE_SEEDS", "0:1").split(":")))
STEPS = 70
MOST_DIALOGUES = 4
# They are sent as a terminal sends them.
TYPED = [*"Am7/#b 0123456789[]{}()<>,.*|?", "\r", "\r", "\t", "\x7f", "\x10", "\x1b[A", "\x1b[B", "\x1b[6~", "\x1b[F"]
PASTES = [
    CHART, SHEET, "", "G C D", "\x1b[31mC\x1b[0m G\n\x1bq\x1b", "| C | [/] |", "\0\x07\u202e", "x" * 5000, "Lamp.wav",
    "irealb://", "/", "'~nobody/", "{title: [b]}\n[C]la",
]  # fmt: skip
SIZES = [(80, 24), (160, 45), (20, 6), (60, 20), (1, 1), (200, 10), (34, 60)]
Shown = namedtuple("Shown", "words")
PLACES = {
    "listening": "",
    "selection": ["enter", Shown("g jam")],
    "jam": ["enter", "g", Shown("coming in")],
    "songs": "p",
    "drills": "d",
    "progress": "s",
    "song again": ["s", Shown("Two"), "enter", Shown("capo 2")],
    "notebook": ["B", Shown("Dawn")],
    "search": ["B", *"vi", "space", *"IV", Shown("Am F")],
    "past session": ["B", Shown("Dawn"), "enter", Shown("enter selects")],
    "past selection": ["B", Shown("Dawn"), "enter", Shown("enter selects"), "enter", Shown("g jam")],
    "tuner": "t",
    "devices": "a",
    "open": "o",
    "guide": ["n", "enter", "enter"],
    "editor": ["ctrl+e"],
    "lengths": "D",
    "correcting": "C",
    "along": "x",
    "heard tab": "vvv",
}
WITH_NOTES = {
    "tab": (PIECE, {}),
    "keys": (RIFF_SHEET, {"instrument": "piano", "strum": "arpeggio"}),
    "riff": (RIFF_SHEET, {}),
}
PAST_SESSION = Annotation(
    spans("Am F C G " * 3 + "N E Am", 2),
    Grid((Tempo(0, 120), Tempo(24, 0))),
    {"title": "Dawn", "started": "2099-01-01"},
)
reads_on_the_loop = None


def note_read(event, arguments):
    is_reading = event in ("os.scandir", "os.listdir") or (event == "open" and arguments[1] == "r")
    if reads_on_the_loop is not None and is_reading and threading.current_thread() is threading.main_thread():
        path = os.path.abspath(str(arguments[0]))  # noqa: PTH100
        if path.startswith(tuple(map(str, (Path.home(), bundled("charts"), bundled("themes"))))):
            reads_on_the_loop.append(path)


sys.addaudithook(note_read)


def app_at(place):
    if place in ("player", "correcting", "along"):
        return player_app(at=5)
    if place == "heard tab":
        app = player_app(remembered_song(beat=False), at=5)
        app.record.notes = [NoteEvent(time / 3, time / 3 + 0.3, 40 + time % 37) for time in range(90)]
        return app
    if place in WITH_NOTES:
        text, settings = WITH_NOTES[place]
        return app_for(text, **settings)
    if place == "drill":
        return app_for(drill=DrillPlan(chords=tuple(chords("G C")), seconds=5))
    return app_for({"take": CHART, "results": CHART, "words": SHEET, "editor": SHEET, "lengths": SHEET}.get(place))


async def go_to(pilot, place):
    """A key that needs the last one's work done is followed by the words that tell of that."""
    if place in ("selection", "jam"):
        pilot.app.script.play("Am F C G Am F C G N", 2)
        screen_text(pilot.app)
    for step in PLACES.get(place, ""):
        await (until_shown(pilot, step.words) if isinstance(step, Shown) else pilot.press(step))


def send(app, data):
    for event in XTermParser().feed(data):
        app.post_message(event)


def use_at_random(app, rng):
    width, height = app.size
    x, y = rng.randint(1, max(1, width)), rng.randint(1, max(1, height))
    kind = rng.choices(["action", "typed", "paste", "mouse", "resize", "play"], [10, 4, 1, 3, 1, 2])[0]
    if kind == "action":
        keys = [action.keys.split(",")[0] for action in app.panel_screen.actions if action.name != "quit"]
        key = rng.choice([key for key in keys if key])
        app.post_message(events.Key(key, key if len(key) == 1 else None))
    elif kind == "typed":
        send(app, rng.choice(TYPED))
    elif kind == "paste":
        send(app, f"\x1b[200~{rng.choice(PASTES)}\x1b[201~")
    elif kind == "mouse":
        click = f"\x1b[<0;{x};{y}M\x1b[<0;{x};{y}m"
        drag = f"\x1b[<0;{x};{y}M\x1b[<32;{x + 9};{y}M\x1b[<0;{x + 9};{y}m"
        send(app, rng.choice([click, 2 * click, drag, f"\x1b[<64;{x};{y}M", f"\x1b[<65;{x};{y}M"]))
    elif kind == "resize":
        size = Size(*rng.choice(SIZES))
        app.post_message(events.Resize(size, size))
    else:
        app.script.play(" ".join(rng.choices(["G", "C", "D7", "Em", "N", "F#"], k=3)), rng.choice([0.3, 1]))


async def assert_still_answers(pilot):
    """At the usual size, and out of any dialogue, the screen has its top line, its panels and its keys."""
    app = pilot.app
    await pilot.resize_terminal(80, 24)
    for _ in range(MOST_DIALOGUES):
        if app.screen is not app.panel_screen:
            await pilot.press("escape")
    assert app.return_code is None and app.screen is app.panel_screen
    top, *panels, keys = screen_text(app).splitlines()
    assert re.search(r"\d\d:\d\d", top)
    assert re.search(r"\w", "".join(panels)) and re.search(r"\w", keys)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("place", [*PLACES, *WITH_NOTES, "take", "words", "results", "drill", "player"])
def test_no_use_ends_the_app_and_nothing_is_read_on_the_event_loop(place, seed, home, fake_devices, monkeypatch):
    fake_devices.plug(LAPTOP, SPEAKERS)
    monkeypatch.setattr(DeviceChoice, "has_input", True)
    takes = (DATA / "format-1-takes.lab").read_text().replace("/home/player/two.txt", (home / "two.txt").as_posix())
    write(home / "data/chordtui/logs/takes.lab", takes)
    write(home / "two.txt", "Two\n\n| G | C |")
    write(home / "data/chordtui/logs/dawn.lab", write_log(PAST_SESSION))
    monkeypatch.setattr("chordtui.session.audio_pipeline.engine_for", lambda *_: app.script)
    write("song.txt", SHEET)
    rng = random.Random(f"{place} {seed}")
    app = app_at(place)
    monkeypatch.setattr(app, "action_quit", lambda: None)  # the palette may land on it, and no other ending is right

    async def steps(pilot):
        monkeypatch.setitem(globals(), "reads_on_the_loop", [])
        await go_to(pilot, place)
        if place == "results":
            await play_in_time(pilot, CLEAN)
            await until_shown(pilot, "enter again")
        if app.screen is app.panel_screen:
            await assert_help_is_whole(pilot)
        for _ in range(STEPS):
            use_at_random(app, rng)
            await asyncio.sleep(rng.choice([0, 0, 0.002, 0.02]))  # often before the last has been handled
        await assert_still_answers(pilot)
        assert reads_on_the_loop == []

    try:
        drive(app, steps)
    finally:
        app.session.finish()
    assert not app.return_code


@pytest.mark.parametrize(("key", "name"), [("B", "NotebookScreen"), ("p", "SongsScreen")])
def test_a_screen_that_is_left_before_its_next_drawing_ends_nothing(key, name):
    async def steps(pilot):
        await pilot.press("s")
        await until_shown(pilot, "tab goes through it")
        send(pilot.app, f"v{key}")
        await pilot.pause(0.3)
        await assert_still_answers(pilot)
        assert type(pilot.app.screen).__name__ == name

    drive(app_for(), steps)


@pytest.mark.parametrize("piece", [1, 3, 1000])
def test_a_paste_with_escape_characters_is_text_and_presses_no_keys(piece):
    filter_pastes()
    data = "x\x1b[200~\x1b[31mG\x1b[0m C\x1bq\n\x1b\x1b[999zD\x1b[201~y"
    parser = XTermParser()
    heard = [event for at in range(0, len(data), piece) for event in parser.feed(data[at : at + piece])]
    assert [getattr(event, "key", None) or event.text for event in heard] == ["x", "G Cq\nD", "y"]
