"""No edit is lost: not to a closed window, a full disk, a failure or a second editor."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import played, write
from rig import CHORDTUI, wait_for
from scripted import drive, screen_text, until, until_shown, work_done
from scripted_room import app_for

from chordtui.errors import warnings_to
from chordtui.formats.registry import parse_songs, read_song
from chordtui.paths import data_folder
from chordtui.practice.editing import ChangedMeanwhile, draft_of, save_draft
from chordtui.practice.library import songs_folder
from chordtui.practice.unsaved import Autosave, unsaved_edits
from chordtui.ui.background import finish_work

LAMP = "| C | G |\n"
OFFER = "Your edit of Lamp was not saved"


@pytest.fixture
def sheet():
    return write(songs_folder() / "Lamp.txt", LAMP)


def texts_in(folder):
    return sorted(path.read_text() for path in (data_folder() / folder).glob("*"))


def unsaved_texts():
    finish_work()
    return [edit.text for edit in unsaved_edits()]


def leave_unsaved(sheet, text):
    autosave = Autosave(draft_of(str(sheet), read_song(sheet)))
    autosave.text = text
    autosave.close()


async def open_editor(pilot):
    await pilot.press("p", *"lamp")
    await until_shown(pilot, "yours")
    await pilot.press("ctrl+e")
    await until_shown(pilot, "skipped or in doubt")


async def type_a_bar(pilot):
    await pilot.press(*"| F ")
    await work_done(pilot)


def test_each_key_is_on_disk_and_a_save_leaves_no_draft(sheet):
    async def steps(pilot):
        await open_editor(pilot)
        await type_a_bar(pilot)
        assert unsaved_texts() == ["| F " + LAMP]
        await pilot.press(*["backspace"] * 4)
        assert unsaved_texts() == []
        await type_a_bar(pilot)
        await pilot.press("ctrl+s", "ctrl+s")
        await until_shown(pilot, "F C G")

    drive(app_for(), steps)
    assert unsaved_texts() == [] and texts_in("songs") == ["| F " + LAMP]


def test_an_edit_that_is_discarded_is_not_offered_again(sheet):
    async def steps(pilot):
        await open_editor(pilot)
        await type_a_bar(pilot)
        await pilot.press("escape", "down", "enter")
        await until_shown(pilot, "yours")

    drive(app_for(), steps)
    assert unsaved_texts() == [] and texts_in("deleted songs") == ["| F " + LAMP] and sheet.read_text() == LAMP


@pytest.mark.parametrize("is_gone", [False, True])
def test_the_songs_offer_an_unsaved_edit_even_if_its_file_has_gone(sheet, is_gone):
    leave_unsaved(sheet, "| Am | E |\n")
    if is_gone:
        sheet.unlink()

    async def steps(pilot):
        await pilot.press("p")
        await until_shown(pilot, OFFER)
        await pilot.press("enter")
        await until_shown(pilot, "| Am | E |")
        await pilot.press("ctrl+s")
        await until_shown(pilot, "saved")

    drive(app_for(), steps)
    assert unsaved_texts() == [] and played(sheet.read_text()) == "Am E"


@pytest.mark.parametrize(("keys", "left", "deleted"), [(["enter"], 1, 0), (["escape"], 1, 0), (["up", "enter"], 0, 1)])
def test_an_edit_that_was_put_off_is_offered_by_its_editor(sheet, keys, left, deleted):
    leave_unsaved(sheet, "| Am | E |\n")

    async def steps(pilot):
        await pilot.press("p")
        await until_shown(pilot, OFFER)
        await pilot.press("down", "enter", *"lamp")
        await until_shown(pilot, "yours")
        await pilot.press("ctrl+e")
        await until_shown(pilot, OFFER)
        await pilot.press(*keys)
        await until_shown(pilot, "| Am | E |" if keys == ["enter"] else "| C | G |")

    drive(app_for(), steps)
    assert unsaved_texts() == ["| Am | E |\n"] * left and texts_in("deleted songs") == ["| Am | E |\n"] * deleted


def test_the_next_start_tells_of_an_unsaved_edit(sheet):
    leave_unsaved(sheet, "| Am | E |\n")
    drive(app_for(), lambda pilot: until_shown(pilot, "an edit of Lamp is unsaved"))


async def open_lengths(pilot, meanwhile=lambda: None):
    await pilot.press("p", *"lamp", "enter")
    await until_shown(pilot, "play C to begin")
    meanwhile()
    await pilot.press("D")


@pytest.mark.parametrize(("keys", "left"), [([], 1), (["escape"], 1), (["backspace", "escape"], 0), (["enter"], 0)])
def test_lengths_are_an_unsaved_edit_until_they_are_saved_or_begun_again(sheet, keys, left):
    sheet.write_text("C     G\nLight the lamp\n")

    async def steps(pilot):
        await open_lengths(pilot)
        await until_shown(pilot, "tap b")
        await pilot.press("2")
        await until(pilot, unsaved_texts)
        await pilot.press(*keys)
        await work_done(pilot)

    drive(app_for(), steps)
    assert [[each.beats for each in parse_songs(text)[0].chords] for text in unsaved_texts()] == [[2, 2]] * left


@pytest.mark.parametrize("is_early", [False, True])
def test_lengths_are_not_put_on_a_sheet_that_was_changed_elsewhere(sheet, is_early):
    sheet.write_text("C     G\nLight the lamp\n")
    other = "Am  C     G\nOh, light the lamp\n"

    async def steps(pilot):
        await open_lengths(pilot, lambda: is_early and sheet.write_text(other))
        if not is_early:
            await until_shown(pilot, "tap b")
            sheet.write_text(other)
            await pilot.press("2", "enter")
        await until_shown(pilot, "changed elsewhere")

    drive(app_for(), steps)
    assert texts_in("songs") == [other]


def test_two_editors_of_one_song_each_keep_their_draft(sheet):
    leave_unsaved(sheet, "| Am |")
    leave_unsaved(sheet, "| Dm |")
    assert sorted(unsaved_texts()) == ["| Am |", "| Dm |"]


def test_a_draft_of_version_1_opens():
    kept = '{"version": 1, "source": "pop", "title": "Pop", "converted": true, "original": "| C |", "text": "| D |"}'
    write(data_folder() / "drafts/a.json", kept)
    [edit] = unsaved_edits()
    assert (edit.draft, edit.text) == ((("pop", "Pop"), "| C |", True), "| D |")


@pytest.mark.parametrize(
    ("keys", "songs", "deleted"),
    [(["enter"], ["| Dm |\n", "| F " + LAMP], []), (["down", "enter"], ["| F " + LAMP], ["| Dm |\n"])],
)
def test_a_second_save_asks_before_it_replaces_the_first(sheet, keys, songs, deleted):
    async def steps(pilot):
        await open_editor(pilot)
        await type_a_bar(pilot)
        sheet.write_text("| Dm |\n")
        await pilot.press("ctrl+s")
        await until_shown(pilot, "changed elsewhere")
        assert sheet.read_text() == "| Dm |\n"
        await pilot.press(*keys)
        await until_shown(pilot, "F C G")

    drive(app_for(), steps)
    assert (texts_in("songs"), texts_in("deleted songs"), unsaved_texts()) == (songs, deleted, [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_only_a_sheet_that_has_changed_is_refused(sheet, encoding):
    sheet.write_bytes("title: Café\r\n| C |\u00a0G |\r\n".encode(encoding))
    first, second = (draft_of(str(sheet), read_song(sheet)) for _ in range(2))
    save_draft(first, first.text + "| F |\n")
    with pytest.raises(ChangedMeanwhile):
        save_draft(second, second.text + "| D |\n")
    assert played(sheet.read_text(encoding="utf-8")) == "C G F"


def test_on_a_full_disk_the_editor_warns_stays_open_and_hands_over_its_text(sheet, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    async def steps(pilot):
        await open_editor(pilot)
        monkeypatch.setattr(Path, "write_bytes", refuse)
        await type_a_bar(pilot)
        await until_shown(pilot, "This edit is on no disk")
        await pilot.press("ctrl+s")
        await until_shown(pilot, "no space left")
        await pilot.press("ctrl+q")

    warned = []
    with warnings_to(warned.append):
        drive(app_for(), steps)
        finish_work()
    assert warned[-1].endswith("\n| F " + LAMP) and sheet.read_text() == LAMP


def test_a_control_character_is_drawn_as_a_mark_and_saved_as_it_was(sheet):
    words = "G       C\nRow \x1b]2;FROM-SHEET\x1b\\ the \x1b[31m\x9bboat\n"
    sheet.write_text(words, encoding="utf-8")

    async def steps(pilot):
        await open_editor(pilot)
        await until_shown(pilot, "Row �]2;FROM-SHEET�")
        assert not {"\x1b", "\x9b"} & set(screen_text(pilot.app))
        await pilot.press("enter", "ctrl+s")
        await until(pilot, lambda: sheet.read_text(encoding="utf-8") == "\n" + words)

    drive(app_for(), steps)


@pytest.mark.skipif(not shutil.which("tmux"), reason="it needs tmux")
def test_an_edit_outlives_the_closing_of_its_window(sheet, fake_devices):
    def tmux(*words):
        return subprocess.run(["tmux", "-S", "tmux.sock", "-u", *words], capture_output=True, text=True).stdout

    def press(keys, answer):
        tmux("send-keys", *keys)
        wait_for(lambda: answer in tmux("capture-pane", "-p"))

    def open_window():
        tmux("new-window", *CHORDTUI)
        press([], "history")

    tmux("new-session", "-d", "-x", "100", "-y", "30", "cat")  # it keeps tmux running between the windows
    try:
        open_window()
        press(["p"], "Type to find a song")
        press(["lamp"], "yours")
        press(["C-e"], "skipped or in doubt")
        press(["| Bm7 "], "| Bm7 | C")
        tmux("kill-window")
        wait_for(lambda: unsaved_texts() == ["| Bm7 " + LAMP])
        open_window()
        press(["p"], OFFER)
        press(["Enter"], "| Bm7 | C")
    finally:
        tmux("kill-server")
    assert sheet.read_text() == LAMP
