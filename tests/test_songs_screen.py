"""Adding songs by pasting or dropping them, and finding them again."""

import os
import threading

import pytest
from helpers import write
from scripted import drive, listening_app, screen_text, until, until_shown
from scripted_player import remembered_song
from scripted_room import SHEET, app_for
from textual.events import Paste

from chordtui.practice import library
from chordtui.practice.library import songs_folder
from chordtui.settings import Settings


def test_from_a_pasted_sheet_to_a_second_attempt_without_leaving_the_app(home):
    async def steps(pilot):
        await pilot.press("p")
        await until_shown(pilot, "Twelve-bar")
        pilot.app.post_message(Paste(SHEET.replace("\n", "\r")))
        await until_shown(pilot, "What is this song called?")
        await pilot.press(*"Lamp", "enter")
        await until_shown(pilot, "play G to begin")
        assert "put the kettle on" in screen_text(pilot.app) and "key G major" in screen_text(pilot.app)
        pilot.app.script.play("G C D Am C D G G", 1.5)
        await until_shown(pilot, "chords 86%")
        await until_shown(pilot, "D → Em  heard Am")
        await pilot.press("enter")
        await until_shown(pilot, "play G to begin")
        pilot.app.script.play("N G C D Em C D G G", 1.5)
        await until_shown(pilot, "a new best")
        await pilot.press("escape", "escape", *"lamp")
        await until_shown(pilot, "100%")
        assert "Twelve-bar" not in screen_text(pilot.app)

    drive(app_for(), steps)
    assert (home / "data/chordtui/songs/Lamp.txt").read_text() == SHEET


def test_a_paste_that_is_no_song_is_told_and_saves_nothing(home):
    async def steps(pilot):
        pilot.app.post_message(Paste("Dear neighbour,\nplease stop at ten.\n"))
        await until_shown(pilot, "no chords")

    drive(app_for(), steps)
    assert not (home / "data/chordtui/songs").exists()


@pytest.mark.parametrize(
    "dropped", ["'{}/Lamp (live).txt' ", "{}/Lamp\\ \\(live\\).txt ", "file://{}/Lamp%20(live).txt"]
)
@pytest.mark.skipif(os.name == "nt", reason="these are the habits of POSIX terminals")
def test_a_sheet_can_be_dropped_on_the_app(home, dropped):
    write("Lamp (live).txt", SHEET)

    async def steps(pilot):
        pilot.app.post_message(Paste(dropped.format(home)))
        await until_shown(pilot, "play G to begin")

    drive(app_for(), steps)


def test_a_recording_that_is_dropped_on_the_app_opens_in_the_player(fake_devices):
    async def steps(pilot):
        pilot.app.post_message(Paste(str(remembered_song().absolute())))
        await until_shown(pilot, "/ 00:33")

    drive(app_for(), steps)


def test_the_songs_are_the_bundled_ones_the_users_and_recent_files(home):
    write(home / "data/chordtui/songs/own.txt", "title: Own Señor\n| Bb | F |")
    write(home / "data/chordtui/songs/broken.txt", "| C | Q7 |")
    recent = write(home / "elsewhere.txt", "title: Lately\n| E | A |")
    write(home / "data/chordtui/logs/old.lab", f"# chordtui log 1\n# song: {recent}\n0 1 N\n")

    async def steps(pilot):
        await pilot.press("p")
        for words in ("broken.txt", "Lately", "Own Señor", "B♭ F"):  # on a slow machine they come one by one
            await until_shown(pilot, words)
        await pilot.press(*"senor", "enter")
        await until_shown(pilot, "strum B♭ or press space")

    drive(app_for(), steps, (120, 30))


def many_songs():
    for number in range(60):
        write(songs_folder() / f"Lamp {number:02}.txt", "| C | G |\n")
    write(songs_folder() / "track.cho", "{t: Écluse }\n[Am]la [E]la\n")
    write(songs_folder() / "book.cho", "{title: First}\n[C]la\n{new_song}\n{title: Second}\n[G]la\n")
    write(songs_folder() / "Broken.txt", "")


def own_titles(listed):
    return [entry.title for entry in listed.entries if entry.shelf is library.Shelf.OWN]


def test_many_songs_are_all_listed_by_title_before_any_sheet_or_log_is_read(monkeypatch):
    many_songs()
    lamps = [f"Lamp {number:02}" for number in range(60)]
    steps = library.read_library(Settings())
    with monkeypatch.context() as patch:
        patch.setattr(library, "read_songs", None)
        patch.setattr(library, "log_files", None)
        first = next(steps)
    assert own_titles(first) == ["Broken", "First", *lamps, "Écluse"] and not first.is_complete
    assert first.matching("ecluse")[0].read().title == "Écluse"
    *_, last = steps
    assert own_titles(last) == ["First", *lamps, "Second", "Écluse"] and last.is_complete and not last.unread
    assert len(last.problems) == 1 and last.matching("ecluse")[0].chords == "Am E"
    assert list(library.read_library(Settings())) == [last]


@pytest.mark.parametrize("waits", [False, True])
def test_a_song_can_be_chosen_while_the_rest_are_read_and_the_cursor_stays_on_it(monkeypatch, waits):
    list(library.read_library(Settings()))  # the bundled songs are the slow ones to read
    many_songs()
    may_go_on = threading.Event()
    monkeypatch.setattr(library, "log_files", lambda _: [] if may_go_on.wait(60) else None)

    async def steps(pilot):
        try:
            await pilot.press("p")
            await until_shown(pilot, "still to be read")
            await pilot.press("down", "down", "down")
            if waits:
                may_go_on.set()
                await until(pilot, lambda: "still to be read" not in screen_text(pilot.app))
            await pilot.press("enter")
            await until_shown(pilot, "press space to start")
            assert "Lamp 01" in screen_text(pilot.app)
        finally:
            may_go_on.set()

    drive(listening_app(), steps)
