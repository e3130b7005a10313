import re
import shutil
from functools import partial
from pathlib import Path

import pytest
import soundfile
from helpers import DATA, read, write
from scripted import assert_help_is_whole, drive, listening_app, screen_text, until, until_shown

from chordtui.audio.source import Notice
from chordtui.errors import ChordtuiError
from chordtui.session.opening import DEMO, RunOptions, open_session
from chordtui.session.storage import Storage
from chordtui.settings import Settings
from chordtui.theory.chords.chord import QUALITIES, Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.ui.app import ChordApp
from chordtui.ui.letters import large
from chordtui.ui.screens.listening import ListeningScreen
from chordtui.ui.theme import load_palette, theme_files
from chordtui.ui.widgets.heatmap import Heatmap

PICTURES = {
    "main": (listening_app, (110, 32), []),
    "small with the metronome": (partial(listening_app, bpm=120), (80, 24), []),
    "light chordgram and piano": (partial(listening_app, theme="paper", instrument="piano"), (80, 24), ["v", "v", "v"]),
    "help": (listening_app, (80, 24), ["?"]),
    "tuner": (listening_app, (80, 24), ["t"]),
}


@pytest.mark.parametrize("name", PICTURES)
def test_snapshot(snap_compare, name):
    make, size, keys = PICTURES[name]

    async def settle(pilot):
        await pilot.press(*keys)
        for _ in range(40):  # the needle glides
            pilot.app.draw_loop.draw()
        pilot.app.screen.refresh()

    assert snap_compare(make(), terminal_size=size, run_before=settle)


@pytest.mark.parametrize("is_a_replay", [False, True])
def test_the_help_is_whole_at_80_by_24_with_a_selection_a_jam_or_both(is_a_replay, monkeypatch):
    monkeypatch.setattr(Storage, "log_path", Path("/home/player/.local/share/chordtui/logs/2026-12-19_10-00-00.lab"))
    app = listening_app()
    allows = ListeningScreen.allows

    async def steps(pilot):
        if is_a_replay:
            monkeypatch.setattr(
                ListeningScreen, "allows", lambda *asked: asked[1] in ("seek", "loop") or allows(*asked)
            )
        for key, shown in (("v", "enter selects"), ("enter", "g jam"), ("g", "coming in"), ("enter", "g jam")):
            await pilot.press(key)
            await until_shown(pilot, shown)
            await assert_help_is_whole(pilot)

    drive(app, steps)


def test_the_heatmap_names_the_chords_though_it_was_drawn_before_the_chart_had_them():
    async def steps(pilot):
        chart = pilot.app.state.chart
        heatmap = pilot.app.query_one(Heatmap)
        steps, chart.steps = chart.steps, []
        heatmap.on_resize()
        chart.steps = steps
        assert "╵Cadd9" in screen_text(pilot.app)

    drive(listening_app(), steps)


def test_everything_is_there_at_80_by_24():
    async def steps(pilot):
        text = screen_text(pilot.app)
        header = ("USB [bold]mic", "-20 dB", "key G major")
        for words in (*header, "Am7  ii7", "A E G C", "91%", "00:06.5", "+4 ¢", "q quit"):
            assert words in text
        assert len(re.findall(r"^│[ ▸][A-G]", text, re.MULTILINE)) == 12

    drive(listening_app(), steps)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("v v v", "▀ major  ▄ minor"),
        ("V", "neural · sevenths"),
        ("i down down enter", "C2     C3     C4     C5"),
        ("P", "one chord to a bar"),
        ("r", "● REC"),
        ("+ ] -", "♩ 85: m starts the metronome"),
        ("space", "paused"),
        ("t down", "drop-d"),
        ("t down down up", "drop-d"),
        ("t t V", "neural · sevenths"),
        ("?", "Tap the tempo"),
    ],
)
def test_keys_change_what_they_say(keys, words):
    async def steps(pilot):
        assert words not in screen_text(pilot.app)
        await pilot.press(*keys.split())
        await until_shown(pilot, words)

    drive(listening_app(), steps)


def test_the_metronome_starts_and_stops():
    async def steps(pilot):
        await pilot.press("m")
        pilot.app.script.play("C", 0.5)
        assert "♩ 80 ● ○ ○ ○" in screen_text(pilot.app)
        await pilot.press("m")
        pilot.app.script.play("C", 1)
        assert "♩" not in screen_text(pilot.app)

    drive(listening_app(), steps)


def test_the_top_line_gives_a_tempo_in_whole_beats():
    async def steps(pilot):
        assert "♩ 96 " in screen_text(pilot.app)

    drive(listening_app(bpm=95.69), steps)


def test_the_help_lists_only_what_can_be_used_and_quitting_works_from_it():
    async def steps(pilot):
        await pilot.press("?")
        assert "] [ Tempo up or down by 5" in screen_text(pilot.app) and "Loop" not in screen_text(pilot.app)
        await pilot.press("q")
        assert pilot.app.return_code == 0

    drive(listening_app(), steps)


def test_the_palette_runs_an_action_and_opens_a_place_from_any_screen():
    async def run_by_name(pilot, name, title):
        await pilot.press("ctrl+p", *name)
        await until(pilot, lambda: title in screen_text(pilot.app) and "Find" not in screen_text(pilot.app))
        await until(pilot, lambda: "Show the keys" not in screen_text(pilot.app) and title in screen_text(pilot.app))
        await pilot.press("enter")

    async def steps(pilot):
        await run_by_name(pilot, "open the tun", "Open the tuner")
        await until_shown(pilot, "A4 = 440")
        await run_by_name(pilot, "next tuning", "Next tuning")
        await until_shown(pilot, "drop-d")

    drive(listening_app(), steps)


def test_the_footer_and_the_heatmaps_tabs_answer_the_mouse():
    async def click_on(pilot, words):
        lines = screen_text(pilot.app).split("\n")
        row = max(row for row, line in enumerate(lines) if words in line)
        await pilot.click(offset=(lines[row].index(words) + 1, row))

    async def steps(pilot):
        await click_on(pilot, "chordgram")
        await until_shown(pilot, "▀ major")
        await click_on(pilot, "t tuner")
        await until_shown(pilot, "A4 = 440")

    drive(listening_app(), steps)


def test_the_panels_keep_moving_under_a_dialogue():
    async def steps(pilot):
        await pilot.press("?")
        pilot.app.script.play("F#m")
        await until_shown(pilot, "now  F♯m")
        assert "Tap the tempo" in screen_text(pilot.app)

    drive(listening_app(), steps, (110, 32))


@pytest.mark.parametrize("title", ["which?", "export to /home/someone/Music/音楽/lessons", "long " * 30])
def test_a_list_of_short_rows_is_wide_enough_for_its_edges_and_stays_on_the_screen(title):
    async def steps(pilot):
        pilot.app.panel_screen.ask(title, [("a", "b", None)], id)
        await until_shown(pilot, " enter chooses · esc closes ─╯")
        assert title[:20] in screen_text(pilot.app) and title[-40:] in screen_text(pilot.app)

    drive(listening_app(), steps)


def test_a_theme_colours_textuals_own_widgets_too():
    async def steps(pilot):
        await pilot.press("c", "c", "?")
        await until_shown(pilot, "Tap the tempo")
        assert pilot.app.screen.get_style_at(40, 12).bgcolor.triplet == load_palette("paper").background.rgb
        assert "theme: paper" in screen_text(pilot.app)

    drive(listening_app(), steps)


def test_a_long_notice_is_shown_whole_and_a_lost_microphone_comes_before_a_lost_speaker():
    trouble = "Analogue 1 + 2 (Focusrite USB Audio) is unplugged or not answering: trying to reconnect"

    async def steps(pilot):
        session = pilot.app.session
        session.publish(Notice("speaker", "no speaker was found"))
        session.publish(Notice("device", trouble, lasting=True))
        session.publish(Notice("speaker", "no speaker was found"))
        await until(pilot, lambda: trouble in " ".join(screen_text(pilot.app).split()))
        assert "○ no input" in screen_text(pilot.app)
        session.publish(Notice("device"))
        await until(pilot, lambda: "p songs" in screen_text(pilot.app).splitlines()[-1])
        assert "no input" not in screen_text(pilot.app)

    drive(listening_app(), steps)


def test_the_history_scrolls():
    async def steps(pilot):
        assert "00:00.5" not in screen_text(pilot.app)
        await pilot.press("pageup")
        assert "00:00.5" in screen_text(pilot.app) and "newer" in screen_text(pilot.app)
        await pilot.press("home")
        assert "00:08.5" in screen_text(pilot.app)

    drive(listening_app(), steps, (80, 22))


def test_capo_and_transpose():
    async def steps(pilot):
        text = screen_text(pilot.app)
        assert "Bm7" in text and "key A major" in text and "Am7 shape · capo 2" in text

    drive(listening_app(capo=2, transpose=2), steps, (110, 32))


def test_a_lasting_notice_stands_until_it_is_cleared():
    async def steps(pilot):
        pilot.app.session.publish(Notice("device", "it is unplugged", lasting=True))
        assert "it is unplugged" in screen_text(pilot.app)
        pilot.app.session.publish(Notice("device"))
        assert "unplugged" not in screen_text(pilot.app)

    drive(listening_app(), steps)


@pytest.mark.parametrize("name", ["main", "small with the metronome", "help", "tuner"])
def test_any_size_is_survived(name):
    make, _, keys = PICTURES[name]

    async def steps(pilot):
        await pilot.press(*keys)
        for width, height in ((1, 1), (3, 30), (9, 5), (30, 12), (64, 2), (250, 70), (80, 24)):
            await pilot.resize_terminal(width, height)
            drawn = (max(16, width), height)
            await until(pilot, lambda size=drawn: pilot.app.screen.outer_size == size)
            assert [len(line) for line in screen_text(pilot.app).split("\n")] == [max(16, width)] * height

    drive(make(), steps)


def test_without_colour_no_colour_is_used_and_the_heatmap_still_reads(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")

    def colours(app):
        styles = [app.screen.get_style_at(x, y) for x in range(0, 80, 3) for y in range(24)]
        return {
            colour for style in styles for colour in (style.color, style.bgcolor) if colour and not colour.is_default
        }

    async def steps(pilot):
        assert {"▒", "▓", "█"} <= set(screen_text(pilot.app))
        assert not colours(pilot.app)
        await pilot.press("?")
        assert not colours(pilot.app)

    drive(listening_app(), steps)


@pytest.mark.parametrize(("width", "height", "rows_taken"), [(27, 5, 5), (29, 15, 10), (44, 10, 10), (70, 16, 15)])
def test_every_name_fits_and_its_root_keeps_its_size(width, height, rows_taken):
    root = large("F", width, height)
    for quality in QUALITIES:
        rows = large(symbol(Chord.of(6, quality, 4)), width, height)
        assert len(rows) == rows_taken and len({len(row) for row in rows}) == 1 and len(rows[0]) <= width
        assert all(row.startswith(start) for row, start in zip(rows, root, strict=True))
    assert len(large("C", width, height)) == rows_taken


def test_a_change_of_key_leaves_the_history_as_it_was_written():
    async def steps(pilot):
        pilot.app.script.play("F# B C#7 F# " * 2, 2)
        text = screen_text(pilot.app)
        assert "key F♯ major" in text and re.search(r"C♯7 +V7 ", text)
        assert re.search(r"D/F♯ +V⁶ ", text) and re.search(r"Em7 +vi7 ", text)

    drive(listening_app(), steps, size=(110, 50))


def test_themes_are_legible_and_a_users_own_is_found(home):
    palettes = [load_palette(name) for name in theme_files()]
    assert len(palettes) >= 4 and any(palette.background.brightness > 0.9 for palette in palettes)
    for palette in palettes:
        for colour in (palette.text, palette.dim, palette.accent, palette.good, palette.warn, palette.bad):
            assert abs(colour.brightness - palette.background.brightness) > 0.4
    shutil.copy(DATA / "theme-1.toml", write(home / "config/chordtui/themes/mine.toml", ""))
    assert load_palette("mine").accent.hex == "#1D4F9C"


def test_a_replay_pauses_seeks_loops_records_and_switches_engine():
    session = open_session(Settings(), RunOptions(audio=DEMO, speed=4, mute=True, log=Path("take.lab")))

    def second_shown(app):
        return int(re.search(r"00:(\d\d)/", screen_text(app))[1])

    async def steps(pilot):
        await until(pilot, lambda: second_shown(pilot.app) >= 1)
        await pilot.press("space")
        await pilot.pause(0.1)
        stopped = second_shown(pilot.app)
        await pilot.press("right", "l", "right", "l", "r", "R")
        assert second_shown(pilot.app) == stopped + 5 and "A–B" in screen_text(pilot.app)
        await pilot.press("space")
        await until(pilot, lambda: second_shown(pilot.app) >= stopped + 8)
        await until(pilot, lambda: stopped + 5 <= second_shown(pilot.app) < stopped + 8)
        await until(pilot, lambda: "# switch: nnls" in Path("take.lab").read_text())

    drive(ChordApp(session), steps)
    session.finish()
    assert soundfile.info("take.wav").duration == pytest.approx(read(Path("take.lab").read_text()).duration, abs=0.001)


def test_a_failed_switch_of_engine_keeps_the_old_name_and_the_next_key_goes_past_it(monkeypatch):
    app = listening_app(logged=True)

    def load(settings, name):
        if name == "nnls":
            raise ChordtuiError("it is not installed")
        return app.script

    monkeypatch.setattr("chordtui.session.audio_pipeline.engine_for", load)

    async def steps(pilot):
        await pilot.press("R")
        await until_shown(pilot, "it is not installed")
        assert app.state.status.engine == "neural" and "nnls" not in screen_text(app)
        assert "switch" not in app.state.status.log_path.read_text()
        await pilot.press("R")
        await until_shown(pilot, "engine: ")
        assert app.state.status.engine not in ("neural", "nnls")
        assert f"# switch: {app.state.status.engine} at" in app.state.status.log_path.read_text()

    drive(app, steps)
    app.session.finish()


def test_the_tuner_screen_can_come_first():
    async def steps(pilot):
        await until_shown(pilot, "✓ A2")
        assert "✓ in tune" in screen_text(pilot.app)
        await pilot.press("backspace")
        assert "✓ A2" not in screen_text(pilot.app)
        await pilot.press("t")
        assert "history" in screen_text(pilot.app)

    drive(listening_app(ChordApp.action_tuner), steps)
