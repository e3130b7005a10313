"""What is written straight to the terminal is what Textual would have drawn there."""

import re

import pytest
from scripted import drive, listening_app, screen_text

from chordtui.ui.widgets.now import Now

MOVE = re.compile(r"\x1b\[(\d+);(\d+)H")
COLOUR = re.compile(r"\x1b\[[\d;]*m")


def written_over(picture, output):
    rows = picture.split("\n")
    parts = MOVE.split(COLOUR.sub("", output))
    for row, column, text in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        old = rows[int(row) - 1]
        start = int(column) - 1
        rows[int(row) - 1] = old[:start] + text + old[start + len(text) :]
    return "\n".join(rows)


@pytest.mark.parametrize("size", [(110, 32), (66, 20)])
@pytest.mark.parametrize("keys", [[], ["?"], ["ctrl+p"], ["t", "?"]])
def test_the_changed_rows_bring_the_terminal_up_to_date_and_spare_a_dialogue(keys, size, monkeypatch):
    async def steps(pilot):
        app = pilot.app
        await pilot.press(*keys)
        await pilot.pause(0.3)
        before = screen_text(app)
        written = []
        with monkeypatch.context() as patch:
            patch.setattr(app, "_display", lambda _, update: written.extend(part.text for part in update.segments))
            app.script.play("F Bb")
            after = screen_text(app)
        assert after != before
        assert written_over(before, "".join(written)) == after

    drive(listening_app(), steps, size)


def test_in_a_batch_of_updates_painting_is_left_to_textual(monkeypatch):
    async def steps(pilot):
        app = pilot.app
        refreshed = []
        monkeypatch.setattr(app.query_one(Now), "refresh", lambda: refreshed.append(True))
        with app.batch_update():
            app.script.play("F")
            app.draw_loop.draw()
        assert refreshed

    drive(listening_app(), steps)
