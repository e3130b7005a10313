"""One rule for every JSON file among the user's data."""

import json
from pathlib import Path

import pytest
from helpers import spans, strummed_file, write

from chordtui.audio.devices.remembered import remember, remembered
from chordtui.errors import ChordtuiError, warnings_to
from chordtui.formats.registry import read_song
from chordtui.offline.recording_store import KeptSheet, RecordingStore
from chordtui.paths import data_folder
from chordtui.practice.editing import draft_of, rename_song, save_draft
from chordtui.practice.library import read_library, songs_folder
from chordtui.preferences import PREFERENCES
from chordtui.session.calibration_store import read_calibrations, save_correction
from chordtui.settings import Settings

RECORDING = RecordingStore("f00d", "song.mp3")
# For each file, how it is written and how that is read back.
STORES = {
    "setups.json": (lambda: PREFERENCES.keep(hand="left"), lambda: PREFERENCES.recall().get("hand")),
    "calibration.json": (lambda: save_correction("a to b", 0.2, 0.05), read_calibrations),
    "devices.json": (lambda: remember("input", "Desk"), lambda: remembered("input")),
    "recordings/f00d-place.json": (lambda: RECORDING.place.keep(position=3), RECORDING.place.recall),
    "recordings/f00d-sheet.json": (lambda: RECORDING.keep_sheet(KeptSheet("[C]la")), lambda: RECORDING.sheet().text),
}


@pytest.fixture(autouse=True)
def warned():
    texts = []
    with warnings_to(texts.append):
        yield texts


@pytest.mark.parametrize("name", STORES)
@pytest.mark.parametrize("text", ["", '{"version": 1, "so', "[]", '{"version": "one"}', "\0\0\0"])
def test_a_damaged_store_is_told_of_and_set_aside_whole(name, text, warned):
    keep, recall = STORES[name]
    path = write(data_folder() / name, text)
    assert not recall() and not recall()
    assert len(warned) == 1 and "is damaged" in warned[0] and path.read_text() == text
    keep()
    aside = path.with_name(f"{path.stem} damaged.json")
    assert recall() and aside.read_text() == text and str(aside) in warned[-1]


@pytest.mark.parametrize("name", STORES)
def test_a_newer_store_is_never_changed(name, warned):
    keep, recall = STORES[name]
    keep()
    path = data_folder() / name
    text = json.dumps(json.loads(path.read_text()) | {"version": 2})
    path.write_text(text)
    assert not recall() and "newer chordtui" in warned[-1]
    with pytest.raises(ChordtuiError, match="newer chordtui"):
        keep()
    assert path.read_text() == text and list(path.parent.glob("*.json")) == [path]


@pytest.mark.parametrize("name", STORES)
def test_a_change_keeps_the_keys_that_it_does_not_know(name):
    path = write(data_folder() / name, '\ufeff{"version": 1, "colour": "red"}')
    STORES[name][0]()
    assert json.loads(path.read_text())["colour"] == "red"


@pytest.fixture
def practised(cli):
    sheet = write(songs_folder() / "Ferry.txt", "title: Ferry\ntempo: 120\n| C | G |\n")
    cli("practice", sheet, "--input", strummed_file("take.wav", spans("C G", 2)), "--headless", "--speed", 1000)
    return sheet


def titles_with_a_best():
    *_, library = read_library(Settings())
    return [entry.title for entry in library.entries if entry.best]


def test_a_rename_keeps_the_history_when_the_preferences_are_damaged(practised):
    write(PREFERENCES.path, '{"version": 1,, }')
    rename_song(str(practised), read_song(practised), "Night Ferry")
    assert titles_with_a_best() == ["Night Ferry"]


def test_a_rename_that_would_lose_the_history_is_refused_and_an_edit_is_not(practised):
    write(PREFERENCES.path, '{"version": 2}')
    with pytest.raises(ChordtuiError, match="newer chordtui"):
        rename_song(str(practised), read_song(practised), "Night Ferry")
    assert list(songs_folder().iterdir()) == [practised] and titles_with_a_best() == ["Ferry"]
    draft = draft_of(str(practised), read_song(practised))
    assert Path(save_draft(draft, draft.text + "| F |\n").source) == practised and "F |" in practised.read_text()
