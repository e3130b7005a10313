"""The history as a chart, and selecting in it, for the running session and for a past one."""

import random
import re
from dataclasses import replace

from helpers import spans, write
from scripted import Script, drive, screen_text, until_shown

from chordtui.analysis.events import Change, Settled
from chordtui.analysis.recent_notes import RecentNotes
from chordtui.formats.timed.log import write_log
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.steps import steps_of
from chordtui.ui.app import ChordApp
from chordtui.ui.history.chart import Chart, LiveChart
from chordtui.ui.history.panel import ChordHistory
from chordtui.ui.history.rows import Layout
from chordtui.ui.screens.session_chart import SessionChartScreen

# An opening, a pause, and three rounds with the start of a fourth. A bar lasts two seconds.
PLAYING = "Dm E N N " + "Am F C G " * 3 + "Am"


def app_after(names=PLAYING, **settings):
    script = Script(bpm=120, **settings)
    script.metronome.start(0.0)
    app = ChordApp(script.session)
    for span in spans(names, 2):
        script.hold(span.chord, span.end)
    app.script = script
    return app


def selected(app):
    screen_text(app)
    return tuple(round(time) for time in app.screen.selection.stretch)


def test_bars_read_downwards_four_to_a_row_with_their_tempo():
    async def steps(pilot):
        text = screen_text(pilot.app)
        rows = re.findall(r"(\d\d:\d\d) │ ?Am +│ ?F +│ ?C +│ ?G +│", text)
        assert rows == ["00:08", "00:16", "00:24"] and re.search(r"history ─+ ♩ 120", text)

    drive(app_after(), steps, (160, 44))


def test_the_last_two_bars_share_a_row_only_if_nothing_in_them_is_cut():
    played = [replace(span, timing=0.202) for span in spans("Em C/E G D", 1)]
    chart = Chart.of(Annotation(played, Grid((Tempo(0, 120),))))

    async def steps(pilot):
        for width in range(22, 40):
            layout = Layout(chart, width, False, 0, pilot.app.state.styles)
            row = layout.row_after(None)
            under = "".join(segment.text for segment in layout.lines(row, range(0))[1])
            assert under.count("+202ms") == 2 * len(row.steps), width

    drive(app_after("C"), steps)


def test_enter_selects_the_last_round_and_then_all_from_pause_to_pause():
    async def steps(pilot):
        screen_text(pilot.app)
        await pilot.press("enter")
        assert selected(pilot.app) == (24, 32) and "4 bars from 00:24" in screen_text(pilot.app)
        await pilot.press("enter")
        assert selected(pilot.app) == (8, 34)
        await pilot.press("escape")
        assert "enter selects" in screen_text(pilot.app)

    drive(app_after(), steps)


def test_arrows_change_the_selection_and_the_heatmap_follows():
    async def steps(pilot):
        screen_text(pilot.app)
        await pilot.press("enter", "up")
        assert selected(pilot.app) == (16, 24) and "00:15–00:22" in screen_text(pilot.app)
        await pilot.press("left", "shift+right", "shift+right")
        assert selected(pilot.app) == (14, 28) and "00:21–00:28" in screen_text(pilot.app)
        await pilot.press("up", "up", "up")
        assert selected(pilot.app) == (0, 4) and "╵E" in screen_text(pilot.app)

    drive(app_after(), steps)


def test_the_selection_stays_in_view_while_the_playing_goes_on():
    async def steps(pilot):
        screen_text(pilot.app)
        await pilot.press("enter")
        pilot.app.script.play("D A Bm G " * 4, 2)
        text = screen_text(pilot.app)
        assert selected(pilot.app) == (24, 32) and "00:24 │" in text and "newer" in text and "now  G" in text

    drive(app_after(), steps)


def test_the_mouse_selects_a_bar_a_round_and_a_stretch():
    def place(pilot, time, name):
        top = pilot.app.screen.query_one(ChordHistory).region
        y, line = next((y, line) for y, line in enumerate(screen_text(pilot.app).split("\n")) if f"{time} │" in line)
        return line.index(name, top.x), y

    async def steps(pilot):
        await pilot.click(offset=place(pilot, "00:16", "F"))
        assert selected(pilot.app) == (18, 20)
        await pilot.double_click(offset=place(pilot, "00:08", "C"))
        assert selected(pilot.app) == (8, 16)
        await pilot.mouse_down(offset=place(pilot, "00:24", "F"))
        await pilot.hover(offset=place(pilot, "00:16", "C"))
        await pilot.mouse_up(offset=place(pilot, "00:16", "C"))
        assert selected(pilot.app) == (20, 28)

    drive(app_after(), steps, (160, 44))


def test_a_first_guess_at_the_key_gives_way_to_the_key_that_the_playing_was_in():
    script = Script()

    async def steps(pilot):
        script.play("F C G C Am Em G7 C Dm G7 C", 2)
        assert re.findall(r"\d\d:\d\d\.\d  \S+ +(\S+)", screen_text(pilot.app))[:4] == ["IV", "I", "V", "I"]

    drive(ChordApp(script.session), steps, (160, 44))


def test_with_nothing_played_there_is_nothing_to_select():
    async def steps(pilot):
        await pilot.press("enter")
        await until_shown(pilot, "nothing has been played yet")

    drive(ChordApp(Script().session), steps)


def test_a_chart_that_is_kept_up_as_it_settles_is_the_one_made_at_the_end():
    chance = random.Random(1)
    played = spans(" ".join(chance.choice(["C", "G", "Am", "F", "N", "N " * 20]) for _ in range(150)), 1.0)
    chart = LiveChart(RecentNotes())
    for span in played:
        chart.handle(Change(span.start, span.chord))
        if chance.random() < 0.3:
            since = max(0, min(chart.history.until, span.start - chance.choice([4, 12])))
            changes = tuple(Change(each.start, each.chord) for each in played if since <= each.start < span.start)
            tempo = Tempo(since, chance.choice([120, 120, 0]), beat=1 + 2 * (int(since) % 2))
            chart.handle(Settled(since, span.start, changes, (tempo,)))
        chart.catch_up(span.end)
        assert chart.steps == steps_of(chart.history.annotation(span.end))


def test_a_past_session_opens_with_a_stretch_selected_and_can_be_walked_through():
    log = write("past.lab", write_log(Annotation(spans(PLAYING, 2), Grid((Tempo(0, 120),)))))

    async def steps(pilot):
        app = pilot.app
        app.push_screen(SessionChartScreen(app.session, app.state, log, (16, 24), "Rainy day"))
        await until_shown(pilot, "4 bars from 00:16")
        assert "Rainy day" in screen_text(app) and re.search(r"│ i +│ VI +│ III +│ VII +│", screen_text(app))
        await pilot.press("escape", "enter")
        assert selected(app) == (0, 4)
        await pilot.press("escape", "escape")
        await until_shown(pilot, "play a chord")

    drive(ChordApp(Script().session), steps)
