"""Past sessions: their search, titles and deleting, from the command line and on the screen."""

import json
import os
import shlex
import sys
from pathlib import Path

import pytest
from helpers import strummed_file, write
from scripted import drive, listening_app, screen_text, until, until_shown
from test_search import timed

from chordtui.audio.source import Notice
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_annotation
from chordtui.formats.timed.log import write_log
from chordtui.practice.history import filing
from chordtui.practice.history.filing import delete_session, give_title, restore_session
from chordtui.practice.history.gist import gist_of
from chordtui.practice.history.past_sessions import log_files
from chordtui.practice.library import songs_folder
from chordtui.reports.notebook import parting_lines
from chordtui.session.log_writer import LogWriter
from chordtui.session.opening import RunOptions, open_session
from chordtui.settings import Settings
from chordtui.theory.time.annotation import Annotation
from chordtui.ui.app import ChordApp
from chordtui.ui.screens.session_chart import SessionChartScreen
from chordtui.ui.song.screen import SongScreen

LOOP = "N@30 D A N@96 " + "Am F C G " * 5 + "N@10"


def log(day, played):
    text = write_log(Annotation(timed(played), metadata={"started": f"2025-03-{day:02}T20:00:00"}))
    return write(Settings().log_folder / f"march-{day}.lab", text)


@pytest.fixture
def logs():
    return [log(1, LOOP), log(2, "N@100"), log(3, "E Bm G D A E")]


def test_a_progression_is_found_by_names_and_by_numerals(cli, logs):
    song = write(songs_folder() / "idea.txt", "title: Rain\ntempo: 60\n| C | Em | C | G | D |")
    [hit] = json.loads(cli("sessions", "--find", "Am F C G", "--json").out)
    assert hit.pop("started").startswith("2025-03-01T20:00:00")
    chords = ["Am", "F", "C", "G"]
    assert hit == {
        "path": str(logs[0]),
        "title": "",
        "song": None,
        "time": 130,
        "end": 170,
        "count": 5,
        "chords": chords,
    }
    found = json.loads(cli("sessions", "--find", "vi", "IV", "I", "V", "--json").out)
    assert [(hit["path"], hit["time"], hit["chords"][0]) for hit in found] == [
        (str(logs[0]), 130, "Am"),
        (str(logs[2]), 2, "Bm"),
        (str(song), 4, "Em"),
    ]
    assert cli("sessions", "--find", "Eb Ab", "--json").out == "[]\n"
    assert cli("sessions", "--find", "Am Q").refused("'Q' is not a chord")


@pytest.mark.parametrize("wanted", ["Am F C G", "Em C G D"])
def test_the_command_that_a_search_prints_shows_the_hit(cli, logs, wanted):
    write(songs_folder() / "my idea.txt", "title: Rain\ntempo: 60\n| B | Em | C | G | D | A |")
    command = shlex.split(cli("sessions", "--find", wanted).out.splitlines()[-1])
    events = map(json.loads, cli(*command[1:], "--json").out.splitlines())
    assert list(dict.fromkeys(event["name"] for event in events if event["event"] == "chord")) == wanted.split()


def test_a_log_that_has_grown_is_searched_again_and_a_damaged_one_too(cli, logs):
    assert "none of your sessions" in cli("sessions", "--find", "Eb Ab").out
    log(3, "E Eb Ab")
    write(logs[0], logs[0].read_text() + "what\n1.000\t2.000\tC:maj\n")
    assert "march-3.lab" in cli("sessions", "--find", "Eb Ab").out
    assert "march-1.lab" in cli("sessions", "--find", "Am F").out


def test_a_session_without_playing_is_listed_only_for_scripts_and_with_all(cli, logs):
    assert "march-2" not in cli("sessions").out
    assert "march-2" in cli("sessions", "--all").out
    assert len(json.loads(cli("sessions", "--json").out)) == 3
    write(logs[1].with_suffix(".wav"), "a riff, which has no chords")
    assert "march-2" in cli("sessions").out


@pytest.mark.parametrize(
    "damage", [bytes, lambda data: data + b"12.000\t1", lambda data: data.decode().encode("utf-16")]
)
def test_a_title_leaves_the_chords_as_they_are(cli, logs, damage):
    logs[0].write_bytes(damage(logs[0].read_bytes()))
    give_title(logs[0], "first")
    give_title(logs[0], " Café\n# [b] ")
    assert read_annotation(logs[0]).spans == timed(LOOP)
    assert cli("show", "march-1").out.startswith("Café # [b]\n")
    assert "Café # [b]" in cli("sessions").out
    give_title(logs[0], "")
    assert log_files(Settings().log_folder)[0].title == ""


def test_a_running_log_takes_a_title():
    writer = LogWriter(None, Path("logs"), {})
    give_title(writer.path, "Now")
    writer.close(Annotation(timed("N@3")))
    read = read_annotation(writer.path)
    assert (read.title, read.duration) == ("Now", 3)


def test_deleted_sessions_come_back_in_turn_with_their_recordings(logs):
    folder = Settings().log_folder
    write(logs[0].with_suffix(".wav"), "sound")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    delete_session(logs[0])
    delete_session(logs[2])
    assert [path for path in folder.iterdir() if path.is_file()] == [logs[1]]
    assert [restore_session(folder), restore_session(folder)] == [logs[2], logs[0]]
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before
    with pytest.raises(ChordtuiError, match="no deleted session"):
        restore_session(folder)


def test_a_session_that_comes_back_replaces_nothing(logs):
    write(logs[0].with_suffix(".wav"), "old")
    delete_session(logs[0])
    write(logs[0].with_suffix(".wav"), "new")
    back = restore_session(Settings().log_folder)
    assert [path.with_suffix(".wav").read_text() for path in (logs[0], back)] == ["new", "old"]


def test_a_log_stays_if_its_recording_cannot_go(logs, monkeypatch):
    def move_file(old, new):
        if old.suffix == ".wav":
            raise ChordtuiError("it is held open")
        os.renames(old, new)

    write(logs[0].with_suffix(".wav"), "sound")
    monkeypatch.setattr(filing, "move_file", move_file)
    with pytest.raises(ChordtuiError):
        delete_session(logs[0])
    assert logs[0].exists()


@pytest.mark.parametrize(
    ("played", "lines"),
    [
        (LOOP, ["You played for 44 seconds in C major, and went round Am F C G 5 times.",
                "chordtui show a --from 2:10 --until 2:50"]),
        ("G@100 C@50 D@30", ["You played for 3 minutes in G major, mostly G C D.", "chordtui show a"]),
        ("Em@4000", ["You played for 1 h 7 min, mostly Em.", "chordtui show a"]),
        ("N@100", []),
        ("Am F C G " * 3 + "Am Em C G " + "Am F C G " * 2, [
            "You played for 48 seconds in C major, and went round Am F C G 5 times.",
            "chordtui show a --from 0:00 --until 0:24"]),
    ],
)  # fmt: skip
def test_the_parting_words(played, lines):
    assert parting_lines(gist_of(Annotation(timed(played))), Path("logs/a.lab"), Path("logs")) == lines


def test_a_session_of_several_songs_is_in_the_key_of_the_longest():
    songs = ["Bb Eb F Bb " * 5, "D G A D " * 4, "G C D G " * 4, "F Bb C F " * 3]
    assert gist_of(Annotation(timed("N@5 ".join(songs)))).key == "B♭ major"


def test_a_person_is_told_the_gist_and_a_script_is_not(cli, monkeypatch):
    strummed_file("take.wav", timed("C G Am F " * 2))
    words = ("replay", "take.wav", "--headless", "--speed", 100)
    assert "You played" not in cli(*words).err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    *_, gist, command = cli(*words).err.splitlines()
    assert gist.endswith("in C major, and went round C G Am F 2 times.")
    assert "Am" in cli(*shlex.split(command)[1:]).out


def test_the_notebook_finds_and_opens_sessions_and_songs(logs):
    write(songs_folder() / "idea.txt", "title: Rain\n| Em | C | G | D |")
    app = listening_app()

    async def steps(pilot):
        assert "B notebook" in screen_text(app)
        await pilot.press("B")
        await until_shown(pilot, "Am F C G ×5")
        assert "2025-03-02" not in screen_text(app) and "2 in all" in screen_text(app)
        await pilot.press(*"vi IV I V")
        await until_shown(pilot, "3 found")
        await pilot.press("down", "down", "enter")
        await until(pilot, lambda: isinstance(app.screen, SessionChartScreen) and app.screen.selection.stretch)
        assert (app.screen.path, app.screen.selection.stretch) == (logs[0], (130, 170))
        await pilot.press("escape", "escape")
        await until_shown(pilot, "3 found")
        await pilot.press("ctrl+u", *"rain", "enter")
        await until(pilot, lambda: isinstance(app.screen, SongScreen))

    drive(app, steps)


def test_a_song_that_is_named_after_its_chords_is_found_once():
    write(songs_folder() / "idea.txt", "title: Em C G D\n| Em | C | G | D |")

    async def steps(pilot):
        await pilot.press("B", *"Em C G")
        await until(pilot, lambda: pilot.app.screen.can_choose)
        await until_shown(pilot, "1 found")

    drive(listening_app(), steps)


def test_a_quiet_room_does_not_hide_the_notebooks_keys_but_a_full_disk_does(logs):
    app = listening_app()

    async def steps(pilot):
        app.state.notices.handle(Notice("input", "the input is very quiet", lasting=True))
        await until_shown(pilot, "very quiet")
        await pilot.press("B")
        await until_shown(pilot, "ctrl+r title")
        app.state.notices.handle(Notice("log", "the disk is full", lasting=True))
        await until_shown(pilot, "the disk is full")

    drive(app, steps)


def test_the_notebook_titles_deletes_and_undoes_even_after_it_was_left(logs):
    app = listening_app()

    async def steps(pilot):
        await pilot.press("B")
        await until_shown(pilot, "2 in all")
        await pilot.press("ctrl+r", *"Bridge", "enter")
        await until(pilot, lambda: "called" not in screen_text(app) and "Bridge" in screen_text(app))
        await pilot.press("ctrl+d")
        await until_shown(pilot, "1 in all")
        assert not logs[2].exists()
        await pilot.press("escape", "B")
        await until_shown(pilot, "1 in all")
        await pilot.press("ctrl+z")
        await until_shown(pilot, "Bridge")

    drive(app, steps)


def test_the_running_session_takes_a_title_and_is_not_deleted():
    strummed_file("take.wav", timed("C G Am F " * 8))
    session = open_session(Settings(), RunOptions(audio=Path("take.wav"), speed=20, mute=True, endless=True))
    app = ChordApp(session)

    async def steps(pilot):
        await until(pilot, lambda: session.time > 8)
        session.set_paused(True)
        await pilot.press("B")
        await until_shown(pilot, "this session")
        await pilot.press("ctrl+r", *"Now", "enter")
        await until(pilot, lambda: "called" not in screen_text(app) and "Now" in screen_text(app))
        await pilot.press("ctrl+d")
        await until_shown(pilot, "still being written")

    drive(app, steps)
    session.finish()
    finished = session.storage.log_path.read_text()
    assert "# title: Now\n" in finished and "# settled" not in finished


def test_enter_opens_a_past_session_from_the_progress_screen(logs):
    app = listening_app()

    async def steps(pilot):
        await pilot.press("s", "v")
        await until_shown(pilot, "2025-03-01")
        await pilot.press("down", "enter")
        await until(pilot, lambda: isinstance(app.screen, SessionChartScreen))
        assert app.screen.path == logs[0]

    drive(app, steps)
