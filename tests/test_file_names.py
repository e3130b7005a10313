"""Names and files as macOS and Windows have them. Where the disk itself matters, a test says what it needs."""

import errno
import os
import sys
import unicodedata
from pathlib import Path

import pytest
from helpers import spans, strummed_file, write

from chordtui.errors import ChordtuiError
from chordtui.formats import files
from chordtui.formats.files import file_stem
from chordtui.formats.registry import read_song
from chordtui.formats.text import write_file
from chordtui.offline.browsing import entries_for, path_of
from chordtui.practice.editing import delete_song, rename_song
from chordtui.practice.history.past_sessions import log_files
from chordtui.practice.history.suggestions import plan_again
from chordtui.practice.library import Shelf, read_library, save_song, songs_folder
from chordtui.practice.plans import plan_song
from chordtui.practice.setups import as_set_up
from chordtui.preferences import PREFERENCES
from chordtui.settings import Settings

CHART = "tempo: 120\n| C | G |\n"
CAFE = "Café"
APART = unicodedata.normalize("NFD", CAFE)
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows does this")


def practise(cli, song):
    take = strummed_file("take.wav", spans("C G", 2))
    return cli("practice", song, "--input", take, "--headless", "--speed", 1000)


def with_a_best():
    *_, library = read_library(Settings())
    return [(entry.title, entry.shelf) for entry in library.entries if entry.best]


def test_a_decomposed_name_is_found_as_typed_and_keeps_its_history_through_a_rename(cli):
    sheet = write(songs_folder() / f"{APART}.txt", CHART)
    assert practise(cli, CAFE).out.endswith(f"{CAFE}: 100%\n")
    assert "best" in practise(cli, CAFE).out
    assert with_a_best() == [(CAFE, Shelf.OWN)]
    rename_song(str(sheet), read_song(sheet), "Bistro")
    assert with_a_best() == [("Bistro", Shelf.OWN)]


@pytest.mark.parametrize("folder", [CAFE, APART])
def test_a_decomposed_name_elsewhere_is_among_the_recent_and_can_be_played_again(cli, folder):
    practise(cli, write(Path(folder, f"{APART}.txt"), CHART))
    [log] = log_files(Settings().log_folder)
    assert plan_again(log.takes[0], Settings()).original.song.title == CAFE
    write(Settings().log_folder / "opened.lab", f"# chordtui log 1\n# song: {Path(folder, APART).absolute()}.txt\n")
    assert with_a_best() == [(CAFE, Shelf.RECENT)]


def test_a_set_up_that_was_kept_under_a_decomposed_title_still_holds():
    sheet = write(f"{APART}.txt", CHART)
    PREFERENCES.keep("songs", str(sheet), APART, "setup", capo=3)
    assert as_set_up(plan_song(read_song(sheet), str(sheet), Settings()), Settings()).setup.capo == 3


def test_a_decomposed_recording_is_found_by_typing_and_a_log_finds_its_reference(cli):
    recording = write(f"{APART}.wav", "")
    assert entries_for(f".{os.sep}café")[0] == {recording: False}
    write(f"logs/{APART}.lab", "0 2 C\n")
    write(f"references/{CAFE}.lab", "0 2 C\n")
    assert "100" in cli("score", "logs", "references").out


@pytest.mark.parametrize(
    ("title", "stem"),
    [("Con", "Con_"), ("NUL ", "NUL_"), ("aux.", "aux_"), ("Con. Brio", "Con_. Brio"), ("COM1", "COM1_"),
     ("Con Brio", "Con Brio"), ("Contact", "Contact"), ("Lpt10", "Lpt10")],
)  # fmt: skip
def test_no_song_is_saved_under_the_name_of_a_device(title, stem):
    assert file_stem(title) == stem
    assert save_song(title, CHART).read_text() == CHART


@pytest.mark.parametrize("before", ["", f"~{os.sep}music{os.sep}"])
@pytest.mark.parametrize(
    ("dropped", "path"),
    [
        (r'"\\server\share\a b.wav"', r"\\server\share\a b.wav"),
        (r'"C:\It' + "'s.wav\" ", r"C:\It's.wav"),
        (r"& 'C:\It''s.wav'", r"C:\It's.wav"),
        (r"'/x/It'\''s.mp3' ", "/x/It's.mp3"),
        ("'/x/It'\"'\"'s.mp3'", "/x/It's.mp3"),
        ("file:///C:/a%20b.wav", "C:/a b.wav"),
        ("file://localhost/x/Caf%C3%A9.wav\r\n", "/x/Café.wav"),
        pytest.param(r"\\server\share\a.wav", r"\\server\share\a.wav", marks=on_windows),
        pytest.param(r"C:\music\a.wav", r"C:\music\a.wav", marks=on_windows),
        pytest.param("file://server/share/a.wav", "//server/share/a.wav", marks=on_windows),
    ],
)
def test_a_dropped_path_is_understood(before, dropped, path):
    assert path_of(before + dropped) == path


def test_a_rename_that_only_changes_case_gives_one_file_of_that_name_with_its_history(cli):
    sheet = write(songs_folder() / "lamp.txt", CHART)
    practise(cli, sheet)
    rename_song(str(sheet), read_song(sheet), "Lamp")
    assert [path.name for path in songs_folder().iterdir()] == ["Lamp.txt"]
    assert with_a_best() == [("Lamp", Shelf.OWN)]


def test_a_rename_leaves_another_song_whose_name_differs_only_in_case():
    sheet = write(songs_folder() / "lamp.txt", CHART)
    if (songs_folder() / "Lamp.txt").exists():
        pytest.skip("this disk does not tell capitals apart")
    other = write(songs_folder() / "Lamp.txt", "| Am |")
    assert Path(rename_song(str(sheet), read_song(sheet), "Lamp").source).name == "Lamp 2.txt"
    assert other.read_text() == "| Am |"


@pytest.fixture
def hold_open(monkeypatch):
    """Holds a file as another program would on Windows, and returns what lets go. Elsewhere the refusal is played."""
    held = []

    def guarded(change):
        def refusing(*paths, **options):
            if any(Path(path).absolute() == Path(file.name) for path in paths for file in held if not file.closed):
                error = PermissionError(errno.EACCES, "The file is being used by another process")
                error.winerror = 32
                raise error
            return change(*paths, **options)

        return refusing

    if sys.platform != "win32":
        for name in ("rename", "replace", "unlink"):
            monkeypatch.setattr(os, name, guarded(getattr(os, name)))

    def hold(path):
        held.append(path.absolute().open("rb"))
        return held[-1].close

    yield hold
    for file in held:
        file.close()


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: write_file(sheet, "new", is_update=True),
        lambda sheet: delete_song(str(sheet)),
        lambda sheet: rename_song(str(sheet), read_song(sheet), "Other"),
    ],
    ids=["write", "delete", "rename"],
)
def test_a_file_that_is_held_open_stays_as_it_was_and_the_cause_is_told(hold_open, change, monkeypatch):
    monkeypatch.setattr(files.time, "sleep", lambda _: None)
    sheet = write(songs_folder() / "Lamp.txt", CHART)
    hold_open(sheet)
    with pytest.raises(ChordtuiError, match="another program may have it open"):
        change(sheet)
    assert list(songs_folder().iterdir()) == [sheet] and sheet.read_text() == CHART


def test_a_file_that_is_held_for_a_moment_is_waited_for(hold_open, monkeypatch):
    path = write("song.txt", "old")
    let_go = hold_open(path)
    monkeypatch.setattr(files.time, "sleep", lambda _: let_go())
    write_file(path, "new")
    assert path.read_text() == "new"
