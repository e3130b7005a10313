"""Takes, drills and their results, driven by keys and a scripted player, and read from the screen."""

import shutil

import pytest
from helpers import DATA, write
from scripted import drive, screen_text, until_shown
from scripted_room import CHART, CLEAN, FLAWED, SHEET, app_for, keep_time_by, play_in_time

from chordtui.player.opening import OpenSong
from chordtui.practice.drill_plans import drill_chords, plan_strumming
from chordtui.settings import Settings


def test_a_take_starts_when_the_player_strums_its_first_chord():
    async def steps(pilot):
        pilot.app.script.play("N Em N", 3)
        assert "strum G or press space" in screen_text(pilot.app) and "[red]Four chords" in screen_text(pilot.app)
        pilot.app.script.play("G")
        await until_shown(pilot, "count-in")

    drive(app_for(CHART), steps)


def test_results_lead_to_a_loop_of_the_weak_bars_and_to_a_drill():
    async def steps(pilot):
        await play_in_time(pilot, FLAWED)
        await until_shown(pilot, "chords 88%")
        for words in ("✗ D7", "C → D7", "heard D: missing C", "timing"):
            await until_shown(pilot, words)
        await pilot.press("1")
        await until_shown(pilot, "drill  C D7")
        await pilot.press("escape", "l")
        await until_shown(pilot, "bars 2-3 looped")
        await play_in_time(pilot, "C D7 C D7 C", beats=4)
        await until_shown(pilot, "round 3")
        await pilot.press("e")
        await until_shown(pilot, "chords 100%")

    drive(app_for(CHART), steps)


def test_with_room_to_spare_every_bar_of_the_results_tells_what_was_wrong():
    async def steps(pilot):
        await play_in_time(pilot, FLAWED.replace("Em", "E"))
        await until_shown(pilot, "─ bar 3 ─")
        bars = screen_text(pilot.app).partition("─ bar 3")[0]
        assert all(words in bars for words in ("heard D: missing C", "heard E: missing G", "on the beat"))

    drive(app_for(CHART), steps, (160, 45))


def test_the_wrong_chord_of_a_crowded_bar_is_in_view():
    async def steps(pilot):
        await play_in_time(pilot, "G C D E N N N N", beats=1)
        await until_shown(pilot, "─ bar 1 ─")
        assert "heard E" in screen_text(pilot.app).partition("─ bar 1")[2].partition("worth some work")[0]

    drive(app_for("tempo: 120\n| G C D Em |"), steps)


def test_a_clean_run_is_offered_a_faster_tempo_and_each_take_has_its_own_result(cli):
    async def steps(pilot):
        await play_in_time(pilot, CLEAN)
        await until_shown(pilot, "f tries ♩ 125")
        await pilot.press("f")
        await until_shown(pilot, "chords · ♩ 125")
        pilot.app.script.play("N", 1.7)
        await play_in_time(pilot, FLAWED, bpm=125)
        await until_shown(pilot, "chords 88%")
        assert "tries" not in screen_text(pilot.app) and "best" not in screen_text(pilot.app)

    drive(app_for(CHART), steps)
    report = " ".join(cli("sessions").out.split())
    assert "(♩ 120) 100%" in report and "(♩ 125) 88%" in report


def test_a_pause_goes_on_from_the_start_of_its_bar():
    async def steps(pilot):
        await play_in_time(pilot, "G G C C D7")
        await pilot.press("space")
        pilot.app.script.play("N F N", 2)
        assert "paused" in screen_text(pilot.app) and "bar 3 of 8" in screen_text(pilot.app)
        await play_in_time(pilot, CLEAN.removeprefix("G G C C "))
        await until_shown(pilot, "chords 100%")

    drive(app_for(CHART), steps)


def test_a_late_change_shows_as_it_is_played():
    async def steps(pilot):
        await play_in_time(pilot, "G " * 9 + "C " * 5, beats=0.5)
        assert "late by 2" in screen_text(pilot.app)

    drive(app_for(CHART), steps)


def test_a_wrong_chord_gets_a_hint_and_its_string_a_mark():
    async def steps(pilot):
        await play_in_time(pilot, "G G C C Dmaj7")
        await until_shown(pilot, "✗ heard Dmaj7: missing C, extra C♯")
        assert "!" in screen_text(pilot.app)

    drive(app_for(CHART), steps)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("+ ]", "♩ 126"),
        ("> > <", "capo 1"),
        (") )", "key A major"),
        ("X", "· strict"),
        ("down l", "bars 5-8 looped"),
        ("right L right right L", "bars 2-4 looped"),
        ("right right", "bars 3-8"),
    ],
)
def test_keys_change_the_take(keys, words):
    async def steps(pilot):
        assert words not in screen_text(pilot.app)
        await pilot.press(*keys.split())
        assert words in screen_text(pilot.app)

    drive(app_for(CHART), steps)


def test_a_click_on_the_sheet_starts_from_there():
    async def steps(pilot):
        lines = screen_text(pilot.app).split("\n")
        row = next(row for row, line in enumerate(lines) if "│ Em" in line)
        await pilot.click(offset=(lines[row].index("Em"), row))
        await until_shown(pilot, "bars 5-8")

    drive(app_for(CHART), steps)


@pytest.mark.parametrize(
    ("played", "told", "then"),
    [("A D E F#m", "2 semitones high", "capo 2"), ("F# B C# D#m", "a semitone low", "tuned down 1")],
)
def test_playing_at_another_pitch_is_told_and_can_be_followed(played, told, then):
    async def steps(pilot):
        pilot.app.script.play(played)
        assert told in screen_text(pilot.app)
        await pilot.press("y")
        pilot.app.script.play(f"N {played}")
        assert then in screen_text(pilot.app) and "4 of 4 right" in screen_text(pilot.app)
        await pilot.press("e")
        await until_shown(pilot, "4 of 4 played")
        assert "Verse 100%" in screen_text(pilot.app)
        await pilot.press("s")
        await until_shown(pilot, "No change stands out")

    drive(app_for(SHEET), steps)


def test_a_whole_take_at_another_pitch_gets_the_offer_and_no_score(cli):
    async def steps(pilot):
        await play_in_time(pilot, "A A D D E7 E7 A A F#m F#m D E A A A A N N")
        await pilot.pause()
        assert "2 semitones high" in screen_text(pilot.app)
        await pilot.press("y")
        assert "capo 2" in screen_text(pilot.app)

    drive(app_for(CHART), steps)
    assert "%" not in cli("sessions").out


def test_a_loop_of_one_chord_does_not_spin_by_itself():
    async def steps(pilot):
        await keep_time_by(pilot, "Waiting")
        await pilot.press("L", "L")
        pilot.app.script.play("G")
        await until_shown(pilot, "chords 100%")

    drive(app_for(CHART), steps)


def test_a_song_is_judged_in_the_vocabulary_that_was_chosen_while_listening():
    async def steps(pilot):
        await pilot.press("V", "V", "p", *"twelve", "enter")
        await until_shown(pilot, "· triads")

    drive(app_for(), steps)


def test_a_long_sheet_scrolls_by_itself_and_keeps_its_spelling():
    names = ["C", "Db", "Ebm", "F", "Gb", "Ab", "Bbm", "A", "D", "E", "Bm", "G"]
    sheet = "".join(f"[{name}]the words of line {number}\n" for number, name in enumerate(names))

    async def steps(pilot):
        assert "line 0" in screen_text(pilot.app) and "line 10" not in screen_text(pilot.app)
        pilot.app.script.play("C Db Ebm F")
        assert "play  G♭" in screen_text(pilot.app)
        pilot.app.script.play("Gb Ab Bbm A D")
        assert "line 10" in screen_text(pilot.app) and "line 0" not in screen_text(pilot.app)

    drive(app_for(sheet), steps)


def test_a_drill_is_chosen_by_typing_and_can_be_run_again():
    async def steps(pilot):
        await pilot.press("d", *"G h", "enter")
        await until_shown(pilot, "'h' is not a chord")
        await pilot.press("backspace", "C", "enter")
        await until_shown(pilot, "the clock starts with your first chord")
        pilot.app.script.play("G C " * 4 + "N", 8)
        await until_shown(pilot, "7 changes: enter goes again")
        await pilot.press("enter")
        await until_shown(pilot, "the clock starts with your first chord")

    drive(app_for(), steps)


def test_progress_shows_old_and_new_results_and_leads_to_a_drill(home):
    for name in ("format-1.lab", "format-1-takes.lab"):
        shutil.copy(DATA / name, write(home / "data/chordtui/logs" / name, ""))

    async def steps(pilot):
        await pilot.press("s")
        await until_shown(pilot, "Waltz")
        assert all(words in screen_text(pilot.app) for words in ("75%", "Two", "100%", "G → C"))
        await pilot.press("v")
        await until_shown(pilot, "Two 100%, Two 50%")
        await pilot.press("1")
        await until_shown(pilot, "drill  C G")

    drive(app_for(), steps)


def test_the_tuner_pauses_a_take_and_returns_to_it():
    async def steps(pilot):
        await play_in_time(pilot, "G G C")
        await pilot.press("t")
        pilot.app.script.play("N", 30)
        await pilot.press("t")
        assert "paused" in screen_text(pilot.app) and "1 of 1 right" in screen_text(pilot.app)

    drive(app_for(CHART), steps)


def test_a_strumming_drill_that_is_picked_on_the_wrong_chord_still_has_results():
    app = app_for()

    async def steps(pilot):
        app.open_song(OpenSong(plan_strumming(drill_chords(["G C"]), Settings(bpm=120))))
        await until_shown(pilot, "strum G")
        await play_in_time(pilot, "F#m", beats=1)
        for pitch in [54, 57, 61, 66] * 6:
            app.script.sound_notes([pitch])
            app.script.play("F#m", 0.25)
        await pilot.press("e")
        await until_shown(pilot, "no strum to score")

    drive(app, steps)
