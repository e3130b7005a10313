"""One screen for a sheet, a recording or both: whatever works for one source works for the other."""

import shutil
from pathlib import Path

import pytest
import soundfile
from helpers import DATA, song, write
from scripted import assert_help_is_whole, drive, listening_app, screen_text, until, until_shown, work_done
from scripted_player import player_app, remembered_song
from scripted_room import CHART, SHEET, app_for, keep_time_by, play_in_time
from textual.events import Paste

from chordtui.audio import clock
from chordtui.formats.registry import read_song
from chordtui.paths import data_folder
from chordtui.player.export import export, export_targets
from chordtui.practice.modes import View
from chordtui.practice.plans import plan_song
from chordtui.session.device_choice import DeviceChoice
from chordtui.settings import Settings
from chordtui.theory.time.grid import Grid, Tempo

# The made-up record's chords as a sheet.
SAME_AS_THE_RECORD = "title: Lamp\ntempo: 120\n" + "[A]\n| Eb | Bb/D | Cm7 | Ab |\n| Eb | Bb/D | Cm7 | Ab |\n" * 2
SOURCES = {"sheet": lambda: app_for(SAME_AS_THE_RECORD), "record": lambda: player_app(logged=True)}
either_source = pytest.mark.parametrize("source", SOURCES)


@pytest.fixture(autouse=True)
def microphone(monkeypatch):
    monkeypatch.setattr(DeviceChoice, "has_input", True)


async def choose(pilot, timekeeper, *, judged):
    await keep_time_by(pilot, timekeeper)
    if pilot.app.screen.player.plan.judged != judged:
        await pilot.press("x")


async def show_chart(pilot):
    while "╭─ chart" not in screen_text(pilot.app):
        await pilot.press("v")
        await pilot.pause()


@either_source
@pytest.mark.parametrize("timekeeper", ["own pace", "Waiting"])
@pytest.mark.parametrize("judged", [True, False])
def test_the_song_moves_with_the_player_whether_or_not_that_is_judged(source, timekeeper, judged):
    app = SOURCES[source]()

    async def steps(pilot):
        await choose(pilot, timekeeper, judged=judged)
        await show_chart(pilot)
        app.script.play("Eb Bb/D")
        text = screen_text(app)
        assert "▸Cm7" in text and ("B♭/D✓" in text) == judged

    drive(app, steps)
    assert ("# verdict" in app.script.storage.log_path.read_text()) == judged


@either_source
@pytest.mark.parametrize("timekeeper", ["click", "pop band"])
def test_a_loop_speeds_up_after_a_clean_round_and_not_after_a_flawed_one(source, timekeeper):
    app = SOURCES[source]()

    async def steps(pilot):
        await choose(pilot, timekeeper, judged=True)
        await pilot.press("L", "right", "L", "^")
        await play_in_time(pilot, "Eb F#", beats=4)
        assert "◂ ♩ 120 ▸" in screen_text(app)
        app.script.play("Eb Bb/D", 2)
        assert "◂ ♩ 125 ▸" in screen_text(app) and app.script.metronome.bpm == 125

    drive(app, steps)


@either_source
def test_each_round_of_a_take_can_be_counted_in(source):
    app = SOURCES[source]()

    async def steps(pilot):
        await choose(pilot, "click", judged=True)
        await pilot.press("L", "right", "L", "#")
        await play_in_time(pilot, "Eb Bb/D N Eb Bb/D N", beats=4)
        await pilot.press("e")
        await until_shown(pilot, "chords 100%")

    drive(app, steps)


def test_with_no_judge_the_band_plays_to_the_end_and_leaves_no_score():
    app = app_for(CHART)

    async def steps(pilot):
        await choose(pilot, "pop band", judged=False)
        await play_in_time(pilot, "F# F#", beats=4.5)
        assert "bar 3 of 8" in screen_text(app) and "✗" not in screen_text(app)
        await pilot.press("down")
        await until_shown(pilot, "╭─ count-in")
        app.script.play("N", 12)
        await until_shown(pilot, "bar 1 of 8")

    drive(app, steps)
    assert "# take" not in app.script.storage.log_path.read_text()


def test_the_place_stays_when_something_else_keeps_time(monkeypatch):
    app = player_app(at=9.5)
    monkeypatch.setattr(clock, "now", app.script.now)

    async def steps(pilot):
        await keep_time_by(pilot, "Waiting")
        assert not app.state.status.paused
        app.script.play("Eb Bb/D")
        await keep_time_by(pilot, "The record")
        assert "00:13 / 00:33" in screen_text(app) and app.state.status.paused

    drive(app, steps)


@pytest.mark.parametrize("view", View)
def test_verdicts_and_the_score_so_far_are_shown_in_every_view(view):
    app = SOURCES["record"]()

    async def steps(pilot):
        await choose(pilot, "click", judged=True)
        while app.screen.player.plan.view is not view:
            await pilot.press("v")
        await play_in_time(pilot, "Eb F#", beats=4)
        app.script.play("Cm7", 1.2)
        text = screen_text(app)
        assert "1 of 2 right" in text and "B♭/D✗" in text.replace(" ", "")

    drive(app, steps)


@either_source
def test_a_setting_that_is_switched_on_is_shown_in_a_narrow_window(source):
    app = SOURCES[source]()

    async def steps(pilot):
        await choose(pilot, "click", judged=True)
        await pilot.press("^")
        await until_shown(pilot, "speed up on")
        assert app.size.width == 80

    drive(app, steps)


def test_correcting_gives_back_the_timekeeper_the_judge_and_the_bar():
    app = player_app(at=9.5, logged=True)

    async def steps(pilot):
        await choose(pilot, "pop band", judged=True)
        await pilot.press("C")
        await until_shown(pilot, "time record")
        await pilot.press("right", "escape")
        await until_shown(pilot, "time pop")
        plan = app.screen.player.plan
        assert (plan.judged, plan.bars.start + 1) == (True, 6)

    drive(app, steps)


def test_a_songs_message_does_not_follow_to_the_listening_screen():
    app = app_for(CHART)

    async def steps(pilot):
        await pilot.press("^")
        await until_shown(pilot, "the loop speeds up")
        await pilot.press("escape")
        await until_shown(pilot, "history")
        assert "the loop speeds up" not in screen_text(app)

    drive(app, steps)


def test_the_chords_are_large_in_a_window_of_32_rows():
    async def steps(pilot):
        await pilot.resize_terminal(110, 32)
        await until_shown(pilot, "╒══╤══╤")

    drive(app_for(CHART), steps)


def test_a_long_loops_grid_is_read_no_further_than_it_is_asked(monkeypatch):
    grid = Grid(tuple(Tempo(2.0 * bar, 120, bar=bar + 1) for bar in range(1500)))
    read = set()
    beat_at = Tempo.beat_at
    monkeypatch.setattr(Tempo, "beat_at", lambda tempo, index: read.add(tempo.bar) or beat_at(tempo, index))
    assert [beat.time for beat in grid.beats(3.2, 4.2)] == [3.5, 4.0]
    assert read == {2, 3}


def test_a_paste_over_a_sheet_adds_a_song():
    async def steps(pilot):
        pilot.app.post_message(Paste(SAME_AS_THE_RECORD))
        await until_shown(pilot, "Lamp")

    drive(app_for(CHART), steps)
    assert [path.read_text() for path in (data_folder() / "songs").iterdir()] == [SAME_AS_THE_RECORD]


def test_a_songs_capo_stays_with_that_song(fake_devices):
    remembered_song("Other.wav").write_bytes(Path("Other.wav").read_bytes() + b"\0\0")
    app = player_app(at=6)

    async def steps(pilot):
        await pilot.press(">", ">")
        assert "capo 2" in screen_text(app)
        await pilot.press("escape")
        app.script.play("G")
        await until_shown(pilot, "history")
        assert "capo" not in screen_text(app) and "shape" not in screen_text(app)
        app.action_open("Other.wav")
        await until_shown(pilot, "capo off")

    drive(app, steps)


def test_a_path_that_is_longer_than_its_field_is_seen_as_it_is_typed():
    app = listening_app()

    async def steps(pilot):
        await pilot.press("o")
        await until_shown(pilot, "../")
        app.screen.query_one("Input").insert_text_at_cursor("long " * 20)
        await pilot.press(*"ending")
        await until_shown(pilot, "long ending")

    drive(app, steps)


def test_the_chart_of_a_song_without_sections_gives_their_room_to_its_chords():
    async def steps(pilot):
        await show_chart(pilot)
        assert "D♭maj7 G♭maj7" in screen_text(pilot.app)

    drive(app_for("| Ebm7 | Ab9 | Dbmaj7 Gbmaj7 | F7 |"), steps)


@pytest.mark.parametrize("name", ["Lamp.txt", "Lamp.wav"])
def test_escape_keeps_the_place_and_o_offers_the_last_file(fake_devices, name):
    Path("music").mkdir()
    write("music/A first.txt", CHART)
    write("music/Lamp.txt", SAME_AS_THE_RECORD)
    remembered_song("music/Lamp.wav")
    app = listening_app()

    async def steps(pilot):
        app.action_open(f"music/{name}")
        await until_shown(pilot, "of 16")
        if record := app.screen.player.record:
            record.deck.pause()
            record.deck.seek(1)
        await pilot.press("down", "l", "minus")
        await pilot.press("escape")
        await until_shown(pilot, "history")
        await work_done(pilot)
        await pilot.press("o")
        await until_shown(pilot, "A first.txt")
        await pilot.press("enter")
        await until_shown(pilot, "loop 9–16")
        assert "◂ ♩ 119 ▸" in screen_text(app) and app.screen.player.position >= 16
        assert "back at " in screen_text(app)

    drive(app, steps)


def test_escape_in_the_middle_of_a_take_keeps_its_bar():
    sheet = write("song.txt", CHART).absolute()
    app = app_for()

    async def steps(pilot):
        app.action_open(str(sheet))
        await until_shown(pilot, "bar 1 of 8")
        await play_in_time(pilot, "G G C C D7")
        await pilot.press("escape")
        await until_shown(pilot, "history")
        await work_done(pilot)
        app.action_open(str(sheet))
        await until_shown(pilot, "back at bars 3-8")
        await pilot.press("enter")
        await until_shown(pilot, "bar 1 of 8")

    drive(app, steps)


def test_a_pairs_song_offers_its_record(fake_devices):
    app = player_app()

    async def steps(pilot):
        app.post_message(Paste("[C]Light the lamp and [G]shut the door\n[Am]No one walks here [F]any more\n" * 4))
        await until_shown(pilot, "saved among the songs")
        app.action_open(str(next((data_folder() / "songs").iterdir())))
        await until_shown(pilot, "time click")
        await keep_time_by(pilot, "The record")
        await until_shown(pilot, "/ 00:33")

    drive(app, steps)


def test_a_sheet_is_exported_as_it_is_set_up():
    async def steps(pilot):
        await pilot.press(")", ")", ">", "E")
        await until_shown(pilot, "song.cho")
        await pilot.press("enter")
        await until_shown(pilot, "wrote song.cho")

    drive(app_for(SHEET), steps)
    exported = read_song(Path("song.cho"))
    assert (exported.capo, [each.name for each in exported.chords[:2]]) == (1, ["A", "D"])


def test_a_sheet_is_exported_as_a_backing_track_at_the_chosen_tempo():
    def seconds(bpm):
        plan = plan_song(song("| C | G | Am | F |"), "song.txt", Settings()).at_tempo(bpm)
        target = export_targets(plan, None)["wav"]
        assert export(plan, None, "wav", Settings()) == f"wrote {target.name}"
        return soundfile.info(target).duration

    # A bar of count-in and four of the song.
    assert seconds(120) - seconds(240) == pytest.approx(5, abs=0.5)


def test_renaming_a_section_says_which_others_go_with_it():
    app = player_app(at=6)

    async def steps(pilot):
        await pilot.press("C", "N")
        await until_shown(pilot, "For all 2 sections called A")
        await pilot.press("v", "enter")
        await until_shown(pilot, "all 2 sections called A are renamed")
        await pilot.press("N", "ctrl+t")
        await until_shown(pilot, "For this section only")
        await pilot.press("c", "enter")
        await until_shown(pilot, "this section is renamed")
        assert [section.name for section in app.record.recording.sections] == ["Chorus", "Verse"]

    drive(app, steps)


@pytest.mark.parametrize(
    ("make", "timekeeper", "keys"),
    [
        (lambda: app_for(CHART), "pop band", "space"),
        (lambda: app_for(SHEET), "Waiting", "."),
        (lambda: player_app(logged=True), "The record", ""),
        (lambda: player_app(logged=True), "The record", "x space"),
        (lambda: player_app(logged=True), "pop band", "x space"),
        (lambda: player_app(logged=True), "The record", "C"),
    ],
)
def test_the_help_fits_one_page_at_80_by_24(make, timekeeper, keys):
    async def steps(pilot):
        await keep_time_by(pilot, timekeeper)
        await pilot.press(*keys.split())
        await assert_help_is_whole(pilot)

    drive(make(), steps)


def test_the_last_releases_set_up_opens_on_the_screen(home):
    shutil.copy(DATA / "setups-1.json", write(home / "data/chordtui/setups.json", ""))
    app = app_for()

    async def steps(pilot):
        app.action_open("pop")
        await until(pilot, lambda: "time waiting" in screen_text(app))
        assert "easy" in screen_text(app) and "tuned down 1" in screen_text(app)

    drive(app, steps)
