"""At 80 x 24 a long path or name gives way in its middle, and a message keeps its cause and its remedy."""

import pytest
from rich.cells import cell_len
from scripted import Script, drive, listening_app, screen_text, until_shown
from scripted_room import CHART, CLEAN, app_for, play_in_time

from chordtui.ui.lines import abridged, wrapped

FOLDERS = {
    "plain": "/music/" + "albums/" * 50,
    "with spaces": "C:\\Users\\" + "My Old Records\\" * 25,
    "in wide letters": "/music/" + "夜空の向こう/" * 12,
}
ENDING = "harbour.flac (permission denied): check the path"
folders = pytest.mark.parametrize("folder", FOLDERS.values(), ids=FOLDERS)


def unbroken(text):
    return "".join(text.split())


def trouble_in(folder):
    return f"cannot read {folder}{ENDING}"


@folders
def test_a_text_is_abridged_to_exactly_the_room_that_it_has(folder):
    assert [cell_len(abridged(folder, width)) for width in range(1, 60)] == list(range(1, 60))
    assert abridged(folder, cell_len(folder)) == folder
    for width in (8, 30, 78):
        rows = wrapped(trouble_in(folder), width, 3)
        assert len(rows) == 3 and max(map(cell_len, rows)) <= width and rows[-1].endswith("path")


@folders
def test_a_notice_keeps_its_remedy(folder):
    async def steps(pilot):
        pilot.app.state.say(trouble_in(folder))
        await until_shown(pilot, "cannot read")
        await pilot.pause()
        assert unbroken(ENDING) in unbroken(screen_text(pilot.app))

    drive(listening_app(), steps)


@folders
def test_a_remark_under_a_full_list_keeps_its_remedy(folder):
    async def steps(pilot):
        await pilot.press("ctrl+p")
        await until_shown(pilot, "Open a recording")
        await pilot.pause(0.1)
        pilot.app.screen.remark(trouble_in(folder))
        await until_shown(pilot, "cannot read")
        remark = pilot.app.screen.query_one("#remark")
        shown = "".join(strip.text for strip in remark.render_lines(remark.region.reset_offset))
        assert unbroken(shown).endswith(unbroken(ENDING))
        assert remark.region.bottom < 24 and "esc closes" in screen_text(pilot.app).splitlines()[remark.region.bottom]

    drive(listening_app(), steps)


@folders
def test_a_dialogue_keeps_the_ends_of_its_title_and_rows(folder):
    async def steps(pilot):
        pilot.app.panel_screen.ask(f"export to {folder}Exports", [("MIDI", f"{folder}harbour.mid", 0)], id)
        await until_shown(pilot, "export to")
        assert "Exports" in screen_text(pilot.app) and "harbour.mid" in screen_text(pilot.app)

    drive(listening_app(), steps)


def test_the_results_have_room_for_a_long_remark():
    async def steps(pilot):
        await play_in_time(pilot, CLEAN.replace("D7", "Ebm7"))
        await until_shown(pilot, "worth some work")
        await until_shown(pilot, "✗ D7  heard E♭m7: missing D C, extra E♭ B♭ D♭")

    drive(app_for(CHART), steps)


def test_the_top_line_keeps_the_end_of_the_inputs_name(monkeypatch):
    monkeypatch.setattr(Script, "name", "The Harbour Band - Live at the Old Lighthouse - 07 - take 2.flac")

    async def steps(pilot):
        top = screen_text(pilot.app).splitlines()[0]
        assert "The Harb" in top and "take 2.flac" in top

    drive(listening_app(), steps)
