"""The practice room, driven by keys and a scripted player, and read from the screen."""

import os
import shutil

import pytest
from helpers import DATA, write
from scripted import Script, drive, screen_text, until_shown
from scripted_player import remembered_song
from textual.events import Paste

from chordtui.formats.registry import parse_songs
from chordtui.practice.plans import DrillPlan, drill_chords, plan_song
from chordtui.settings import Settings
from chordtui.ui.app import ChordApp

CHART = "title: [red]Four chords\ntempo: 120\n[Verse]\n| G | C | D7 | G |\n[Chorus]\n| Em | C D | G | G |\n"
SHEET = """[Verse]
G                C
Walk the lane to town,
D              Em
put the kettle on

[Chorus]
C            D       G
Home is just a lamp away
"""


def app_for(text=None, drill=None, **settings):
    script = Script(logged=True, **settings)

    def first(app):
        if text:
            app.practise(plan_song(parse_songs(text)[0], "song.txt", Settings(**settings)))
        elif drill:
            app.drill(drill)

    app = ChordApp(script.session, first)
    app.script = script
    return app


async def play_in_time(pilot, names, beats=2, bpm=120):
    """From the count-in, each chord for so many beats."""
    script = pilot.app.script
    await pilot.press("space")
    bar_one = next(
        beat.time
        for beat in script.metronome.grid.beats(script.now() + 0.05)
        if (beat.bar, beat.number) == (1, 1) and beat.tempo.start > script.now()
    )
    script.play("N", bar_one - script.now())
    script.play(names, beats * 60 / bpm)


CLEAN = "G G C C D7 D7 G G Em Em C D G G G G N N"
FLAWED = "G G C C D D G G Em Em C D G G G G N N"


def test_from_a_pasted_sheet_to_a_second_attempt_without_leaving_the_app(home):
    async def steps(pilot):
        await pilot.press("p")
        await until_shown(pilot, "Twelve-bar")
        pilot.app.post_message(Paste(SHEET.replace("\n", "\r")))
        await until_shown(pilot, "What is this song called?")
        await pilot.press(*"Lamp", "enter")
        await until_shown(pilot, "play G to begin")
        assert "put the kettle on" in screen_text(pilot.app) and "key G major" in screen_text(pilot.app)
        pilot.app.script.play("G C D Am C D G G", 1.5)
        await until_shown(pilot, "chords 86%")
        await until_shown(pilot, "D → Em              heard Am")
        await pilot.press("enter")
        await until_shown(pilot, "play G to begin")
        pilot.app.script.play("N G C D Em C D G G", 1.5)
        await until_shown(pilot, "a new best")
        await pilot.press("escape", "escape", *"lamp")
        await until_shown(pilot, "100%")
        assert "Twelve-bar" not in screen_text(pilot.app)

    drive(app_for(), steps)
    assert (home / "data/chordtui/songs/Lamp.txt").read_text() == SHEET


def test_a_paste_that_is_no_song_is_told_and_saves_nothing(home):
    async def steps(pilot):
        pilot.app.post_message(Paste("Dear neighbour,\nplease stop at ten.\n"))
        await until_shown(pilot, "no chords")

    drive(app_for(), steps)
    assert not (home / "data/chordtui/songs").exists()


@pytest.mark.parametrize(
    "dropped", ["'{}/Lamp (live).txt' ", "{}/Lamp\\ \\(live\\).txt ", "file://{}/Lamp%20(live).txt"]
)
@pytest.mark.skipif(os.name == "nt", reason="these are the habits of POSIX terminals")
def test_a_sheet_can_be_dropped_on_the_app(home, dropped):
    write("Lamp (live).txt", SHEET)

    async def steps(pilot):
        pilot.app.post_message(Paste(dropped.format(home)))
        await until_shown(pilot, "play G to begin")

    drive(app_for(), steps)


def test_a_recording_that_is_dropped_on_the_app_opens_in_the_player(fake_devices):
    async def steps(pilot):
        pilot.app.post_message(Paste(str(remembered_song().absolute())))
        await until_shown(pilot, "/ 00:33")

    drive(app_for(), steps)


def test_the_songs_are_the_bundled_ones_the_users_and_recent_files(home):
    write(home / "data/chordtui/songs/own.txt", "title: Own Señor\n| Bb | F |")
    write(home / "data/chordtui/songs/broken.txt", "| C | Q7 |")
    recent = write(home / "elsewhere.txt", "title: Lately\n| E | A |")
    write(home / "data/chordtui/logs/old.lab", f"# chordtui log 1\n# song: {recent}\n0 1 N\n")

    async def steps(pilot):
        await pilot.press("p")
        await until_shown(pilot, "Lately")
        assert all(words in screen_text(pilot.app) for words in ("Own Señor", "B♭ F", "broken.txt"))
        await pilot.press(*"senor", "enter")
        await until_shown(pilot, "strum B♭ or press space")

    drive(app_for(), steps, (120, 30))


def test_a_take_starts_when_the_player_strums_its_first_chord():
    async def steps(pilot):
        pilot.app.script.play("N Em N", 3)
        assert "strum G or press space" in screen_text(pilot.app) and "[red]Four chords" in screen_text(pilot.app)
        pilot.app.script.play("G")
        assert "count-in" in screen_text(pilot.app)

    drive(app_for(CHART), steps)


def test_results_lead_to_a_loop_of_the_weak_bars_and_to_a_drill():
    async def steps(pilot):
        await play_in_time(pilot, FLAWED)
        await until_shown(pilot, "chords 88%")
        for words in ("✗ D7", "C → D7", "heard D: missing C", "timing"):
            await until_shown(pilot, words)
        await pilot.press("d")
        await until_shown(pilot, "drill  C D7")
        await pilot.press("escape", "l")
        await until_shown(pilot, "bars 2-3 looped")
        await play_in_time(pilot, "C D7 C D7 C", beats=4)
        assert "round 3" in screen_text(pilot.app)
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
        assert "✗ heard Dmaj7: missing C, extra C♯" in screen_text(pilot.app) and "!" in screen_text(pilot.app)

    drive(app_for(CHART), steps)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("+ ]", "♩ 126"),
        ("> > <", "capo 1"),
        (") )", "key A major"),
        ("w", "following you"),
        ("w w", "waiting for you"),
        ("x", "· strict"),
        ("down l", "bars 5-8 looped"),
        ("right b right right b", "bars 2-4 looped"),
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
        await pilot.press("f")
        pilot.app.script.play(f"N {played}")
        assert then in screen_text(pilot.app) and "4 of 4 right" in screen_text(pilot.app)
        await pilot.press("e")
        await until_shown(pilot, "4 of 4 played")
        assert "57% of the whole" in screen_text(pilot.app)
        await pilot.press("s")
        await until_shown(pilot, "No change stands out")

    drive(app_for(SHEET), steps)


def test_a_whole_take_at_another_pitch_gets_the_offer_and_no_score(cli):
    async def steps(pilot):
        await play_in_time(pilot, "A A D D E7 E7 A A F#m F#m D E A A A A N N")
        await pilot.pause()
        assert "2 semitones high" in screen_text(pilot.app)
        await pilot.press("f")
        assert "capo 2" in screen_text(pilot.app)

    drive(app_for(CHART), steps)
    assert "%" not in cli("sessions").out


def test_a_loop_of_one_chord_does_not_spin_by_itself():
    async def steps(pilot):
        await pilot.press("w", "w", "b", "b")
        pilot.app.script.play("G")
        await until_shown(pilot, "chords 100%")

    drive(app_for(CHART), steps)


def test_a_song_is_judged_in_the_vocabulary_that_was_chosen_while_listening():
    async def steps(pilot):
        await pilot.press("v", "v", "p", *"twelve", "enter")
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
        await pilot.press("l")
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


async def _take(pilot):
    await play_in_time(pilot, "G G Am Am D7")


async def _words(pilot):
    pilot.app.script.play("G C", 1.5)


async def _results(pilot):
    await play_in_time(pilot, FLAWED)
    await until_shown(pilot, "bar 3")


async def _drill(pilot):
    pilot.app.script.play("G D G", 1.5)


async def _open(pilot, key, words):
    await pilot.press(key)
    await until_shown(pilot, words)


SCENES = {
    "take": (lambda: app_for(CHART), _take),
    "words": (lambda: app_for(SHEET), _words),
    "results": (lambda: app_for(CHART), _results),
    "drill": (lambda: app_for(drill=DrillPlan(chords=drill_chords(["G D Em7"]))), _drill),
    "drills": (app_for, lambda pilot: _open(pilot, "d", "first barre")),
    "songs": (app_for, lambda pilot: _open(pilot, "p", "●")),
    "progress": (app_for, lambda pilot: _open(pilot, "s", "No change stands out")),
}


@pytest.mark.parametrize("name", ["take", "words", "results", "drill"])
def test_snapshot(snap_compare, name):
    make, play = SCENES[name]

    async def settle(pilot):
        await pilot.pause()
        await play(pilot)
        await pilot.pause()
        screen_text(pilot.app)

    assert snap_compare(make(), terminal_size=(80, 24), run_before=settle)


@pytest.mark.parametrize("name", SCENES)
def test_any_size_is_survived(name):
    make, play = SCENES[name]

    async def steps(pilot):
        await play(pilot)
        for width, height in ((1, 1), (9, 5), (30, 12), (250, 70), (80, 24)):
            await pilot.resize_terminal(width, height)
            await pilot.pause()
            assert [len(line) for line in screen_text(pilot.app).split("\n")] == [width] * height

    drive(make(), steps)
