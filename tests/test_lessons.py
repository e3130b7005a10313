"""The guided start, the plan for today, and what a take in time shows as it goes."""

from dataclasses import replace
from itertools import cycle, pairwise

import pytest
from helpers import chords, write
from scripted import Script, drive, screen_text, until, until_shown, work_done
from scripted_room import CHART, FLAWED, app_for, play_in_time

from chordtui.analysis.events import Pitch, Stroke
from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import Verdict
from chordtui.practice.chord_steps import ChordLesson
from chordtui.practice.drill_plans import DrillPlan
from chordtui.practice.history.past_sessions import log_files
from chordtui.practice.history.progress import progress_of
from chordtui.practice.history.records import Conditions, Take, conditions_text, result_text, verdict_text
from chordtui.practice.history.today import todays_tasks
from chordtui.practice.library import songs_folder
from chordtui.practice.string_by_string import StringByString
from chordtui.preferences import PREFERENCES
from chordtui.settings import Settings
from chordtui.theory.chords.harte import harte
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.shapes.instruments import INSTRUMENTS
from chordtui.ui.app import ChordApp
from chordtui.ui.lessons.chord_screen import ChordLessonScreen


def newcomers_app():
    script = Script(logged=True)
    app = ChordApp(script.session, ChordApp.invite_newcomer)
    app.script = script
    return app


def strum(app, name, notes, seconds=1.0):
    app.script.play("N", 0.3)
    app.script.sound_notes(notes)
    app.session.publish(StrumSound(dict.fromkeys(notes, app.script.now()), dict.fromkeys(notes, 1.0)))
    hold(app, name, seconds)


def pluck(app, note, seconds=1.0, tuner_reads=None):
    app.script.play("N", 0.3)
    app.script.sound_notes([round(note)])
    for _ in range(round(seconds / 0.1)):
        app.session.publish(Pitch(app.session.time, midi_to_hz(tuner_reads or note), None))
        app.script.play("N", 0.1)


def hold(app, names, seconds):
    for name in names.split():
        for _ in range(round(seconds / 0.25)):
            app.script.play(name, 0.25)


def test_the_invitation_goes_for_good_with_a_selection():
    async def steps(pilot):
        await until_shown(pilot, "New here?")
        hold(pilot.app, "Am F", 2)
        assert "New here?" in screen_text(pilot.app)
        for key in ("enter", "escape"):
            await pilot.press(key)
            await until(pilot, lambda: "New here?" not in screen_text(pilot.app))

    drive(newcomers_app(), steps)


def test_a_steps_keys_are_told_once_when_its_words_take_two_lines():
    app = ChordApp(Script().session)

    async def steps(pilot):
        app.state.guidance = ("1 of 1: Play " + "Harbour Lights " * 5 + "for 5 minutes", "tab next · esc leave")
        await until_shown(pilot, "5 minutes")
        assert screen_text(app).count("tab next") == 1

    drive(app, steps)


def test_nothing_is_selected_in_a_lesson_so_that_escape_leaves_it():
    async def steps(pilot):
        hold(pilot.app, "Am F", 2)
        await until_shown(pilot, "enter selects")
        await pilot.press("enter", "n", "enter", "enter")
        await until_shown(pilot, "esc leave")
        await pilot.press("enter")
        assert "g jam" not in screen_text(pilot.app)
        await pilot.press("escape")
        assert not pilot.app.lesson

    drive(newcomers_app(), steps)


@pytest.mark.parametrize(("minutes", "is_new"), [(2, True), (8, False)])
def test_one_who_has_played_freely_for_long_is_not_new(minutes, is_new, home):
    write(home / "data/chordtui/logs/earlier.lab", f"0 {60 * minutes} A:min\n")

    async def steps(pilot):
        await until(pilot, lambda: not [worker for worker in pilot.app.workers if worker.group == "list"])
        await pilot.pause(0.1)
        assert ("New here?" in screen_text(pilot.app)) == is_new

    drive(newcomers_app(), steps)


def test_the_guided_start_leads_a_left_handed_ukulele_player_to_a_song_with_no_more_keys(fake_devices, monkeypatch):
    monkeypatch.setattr("chordtui.analysis.pipeline.Pipeline._pitch", lambda *_: None)  # the plucks are scripted

    async def steps(pilot):
        app = pilot.app
        await until_shown(pilot, "New here?")
        await pilot.press("n", "down", "enter", "down", "enter")
        await until_shown(pilot, "1 of 6")
        pluck(app, 69, 2.5)
        await until_shown(pilot, "pluck the string nearest your chin")
        for note in (67, 60, 64, 69):
            pluck(app, note, 2.5)
        hold(app, "N", 2.5)
        for name, notes in (("Am", (69, 60, 64, 69)), ("G", (67, 62, 67, 71))):
            await until_shown(pilot, f"learn {name}")
            await until_shown(pilot, "4th string (G)")
            for note in notes:
                pluck(app, note)
            assert screen_text(app).count("✓") == 4
            strum(app, name, notes, 3)
        await until_shown(pilot, "the clock starts")
        hold(app, "Am G " * 10, 2)
        await until_shown(pilot, "Drunken Sailor · ♩ 66 · pop band")
        await pilot.press("tab")
        await until_shown(pilot, "That was the guided start")
        await until_shown(pilot, "Learn D7")

    drive(newcomers_app(), steps)
    assert PREFERENCES.recall() == {"version": 1, "instrument": "ukulele", "hand": "left", "guided": True}


def test_a_chords_lesson_says_what_is_wrong_with_a_note_and_with_the_strum(monkeypatch):
    monkeypatch.setattr("chordtui.analysis.pipeline.Pipeline._pitch", lambda *_: None)

    async def steps(pilot):
        app = pilot.app
        app.go_to(ChordLessonScreen(app.session, app.state, ChordLesson(*chords("D"), "D")))
        await until_shown(pilot, "4th string (D): pluck it open")
        tries = {
            45: "that is another string: pluck the third thickest string",
            51: "keep every finger off this string",
            50: "✓  4th string",
            56: "one fret too low: move away from the pegs",
            59: "that is another string",
            58: "one fret too high",
            55: "that is the open string: press it firmly, just behind fret 2",
            57: "✓  3rd string",
            62: "✓  2nd string",
            66: "✓  top string",
        }
        for note, words in tries.items():
            pluck(app, note, tuner_reads=note - 19)
            assert words in screen_text(app)
        for name, notes, words in (
            ("D", [40, 45, 50, 57, 62, 66], "leave out the two thick strings"),
            ("D", [50, 57, 62], "your top string is not sounding"),
            ("Am", [45, 52, 57, 60, 64], "that sounds like Am"),
        ):
            strum(app, name, notes)
            assert words in screen_text(app) and "that is it" not in screen_text(app)
        strum(app, "D", [50, 57, 62, 66])
        assert "that is it" in screen_text(app) and "!" not in screen_text(app)

    drive(app_for(), steps)


def tuning_instruction(instrument, tuned, midi):
    strings = StringByString(INSTRUMENTS[instrument], 0, 440)
    notes = [note for note in INSTRUMENTS[instrument].strings[:tuned] for _ in range(20)]
    for step, note in enumerate(notes + [midi] * 3):
        if step == len(notes):
            strings.pluck(StrumSound({round(midi): step / 10}, {}))
        strings.handle(Pitch(step / 10, midi_to_hz(note), None))
    assert strings.asked == tuned
    return ". ".join(filter(None, strings.instruction))


@pytest.mark.parametrize(
    ("instrument", "tuned", "midi", "words"),
    [
        ("guitar", 0, 39.6, "▲ too low: tighten it"),
        ("guitar", 3, 52.2, "if it is the right string, it is far too slack: tighten it slowly"),
        ("guitar", 0, 52.2, "that is another string, or a finger is on it"),
        ("guitar", 2, 52.2, "that may be the third thinnest string: look again. if it is the right string"),
        ("guitar", 3, 50, "that sounds like the third thickest string. if it is the right string"),
        ("guitar", 0, 45.3, "that sounds like the second thickest string"),
        ("guitar", 5, 67, "if it is the right string, it is far too tight: loosen it slowly"),
        ("ukulele", 0, 64.5, "that sounds like the second string from the floor"),
        ("ukulele", 0, 55, "that is far lower. if this string is a thick one, it is meant to be: do not tighten it"),
        ("ukulele", 3, 67, "that sounds like the string nearest your chin"),
    ],
)
def test_the_first_tuning_never_sends_a_string_far_without_a_doubt(instrument, tuned, midi, words):
    assert tuning_instruction(instrument, tuned, midi).startswith(words)


def test_a_short_note_is_enough_to_tune_by_and_a_string_that_rings_in_sympathy_is_passed_over():
    strings = StringByString(INSTRUMENTS["ukulele"], 0, 440)
    heard = [66.7] * 4 + [None, 64, 64, None] + [66.96] * 5 + [None] * 16
    told = []
    for step, midi in enumerate(heard):
        strings.handle(Pitch(0.07 * step, midi and midi_to_hz(midi), None))
        told.append(strings.instruction.words)
    assert list(dict.fromkeys(told)) == ["▲ too low: tighten it", "✓ in tune", ""]
    assert strings.place == "the second string from your chin"


def test_a_reading_a_twelfth_under_the_plucked_note_is_put_right():
    strings = StringByString(INSTRUMENTS["ukulele"], 0, 440)
    strings.pluck(StrumSound({67: 0.0}, {}))
    strings.handle(Pitch(0.4, midi_to_hz(67) / 3, None))
    assert strings.instruction.words == "✓ in tune"


@pytest.mark.parametrize(("instrument", "scores"), [("guitar", (0.7, 0.9, 1.0)), ("ukulele", (0.5, 0.55, 0.7))])
def test_a_fortnight_of_plans_teaches_each_chord_before_its_song_and_keeps_near_the_last_tempo(instrument, scores):
    settings = Settings(instrument=instrument)
    taught = set()
    songs = []
    for day, score in zip(range(1, 15), cycle(scores)):
        files = log_files(settings.log_folder)
        *_, tasks = todays_tasks(files, progress_of(files), settings)
        lines = [f"# started: 2026-12-{day:02}T10:00:00"]
        for start, plan in enumerate(task.plan for task in tasks):
            if isinstance(plan, ChordLesson):
                assert plan.chord not in taught
                taught.add(plan.chord)
                continue
            if isinstance(plan, DrillPlan):
                assert set(plan.chords) <= taught
                take = Take(conditions=replace(plan.conditions, start=start), score=12, complete=True)
            else:
                cells = [cell for cell in plan.timeline.cells if cell.chord]
                assert {cell.chord for cell in cells} <= taught
                chart = " ".join(f"{harte(cell.chord)}*4" for cell in cells)
                asked = Conditions(kind=plan.kind, name=plan.name, song=plan.source, start=start, chart=chart)
                take = Take(conditions=asked, score=score, bpm=plan.bpm if plan.mode.has_beat else None, complete=True)
                songs.append(take)
            lines += [f"# take: {conditions_text(take.conditions)}", f"# result: {result_text(take)}"]
        write(settings.log_folder / f"2026-12-{day:02}_10-00-00.lab", "\n".join(lines) + "\n")
    tempos = [take.bpm for take in songs if take.bpm]
    assert len(songs) == 14 and len({take.conditions.name for take in songs}) >= 5 and len(taught) >= 5
    assert tempos[0] == 66 and all(abs(later - bpm) <= 10 for bpm, later in pairwise(tempos))


def test_the_guided_start_can_be_left_at_any_step(fake_devices):
    async def steps(pilot):
        for step in range(1, 6):
            await pilot.press("n", "home", "down", "down", "enter")
            await until_shown(pilot, "1 of 5")
            await pilot.press(*["tab"] * (step - 1))
            await until_shown(pilot, f"{step} of 5")
            await pilot.press("escape")
            await until_shown(pilot, "p songs")
            assert " of 5" not in screen_text(pilot.app) and pilot.app.lesson is None
            await work_done(pilot)

    drive(newcomers_app(), steps)


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_the_guided_start_survives_a_change_of_instrument_and_tunes_only_strings(fake_devices, instrument):
    async def steps(pilot):
        await pilot.press("n", "home", "enter", "enter")
        await until_shown(pilot, "1 of 6")
        pilot.app.use_setting("instrument", instrument)
        for step in range(2 if INSTRUMENTS[instrument].strings else 3, 7):
            await pilot.press("tab")
            await until_shown(pilot, f"{step} of 6")

    drive(newcomers_app(), steps)


def test_today_has_the_weakest_change_and_section_and_a_song_with_at_most_one_new_chord():
    write(songs_folder() / "Four.txt", CHART)

    async def steps(pilot):
        await pilot.press("p", *"four chords", "enter")
        await until_shown(pilot, "press space to start")
        await play_in_time(pilot, FLAWED)
        await until_shown(pilot, "worth some work")
        await pilot.press("s")
        await until_shown(pilot, "in about 10 minutes")
        text = screen_text(pilot.app)
        assert "Drill C → D7" in text and "Loop Verse of" in text and "you know its chords" in text
        for words in ("clean changes", "bars 1-4 looped", "3 of 3: Play", "That was today's plan"):
            await pilot.press("tab")
            await until_shown(pilot, words)

    drive(app_for(), steps)


def test_the_count_in_takes_the_sheets_place_and_the_strokes_are_marked():
    async def steps(pilot):
        app = pilot.app
        await pilot.press("space")
        app.script.play("N", 0.8)
        await until_shown(pilot, "wait, and play G on the next 1")
        assert "Verse" not in screen_text(app)
        one = next(beat.time for beat in app.script.metronome.grid.beats(0) if beat.bar == 1)
        app.script.play("N", one - app.script.now())
        for late in (0, 0.25, 0.6, 1.25, 1.43):
            app.script.play("G", one + late + 0.1 - app.script.now())
            app.session.publish(Stroke(one + late, 1, one + late))
        app.script.play("G", 0.4)
        await until_shown(pilot, "Verse")
        rows = [row.strip("│ ").split() for row in screen_text(app).split("\n")]
        assert ["●", "+", "»", "○", "●", "«"] in [row[:6] for row in rows], screen_text(app)

    drive(app_for(CHART, strum="pop"), steps)


def test_a_loop_speeds_up_after_a_clean_round_and_only_then():
    async def steps(pilot):
        script = pilot.app.script
        await pilot.press("circumflex_accent")
        await play_in_time(pilot, "G C D7 G", beats=4)
        await until_shown(pilot, "♩ 125")
        [faster] = [tempo for tempo in script.metronome.grid.tempos if tempo.bpm == 125]
        assert (faster.bar, faster.beat) == (5, 1)
        script.play("G F D7 G G", 240 / 125)
        assert script.metronome.bpm == 125

    drive(app_for(CHART), steps)


def test_a_chord_that_the_app_guessed_from_a_record_makes_no_weak_change(home):
    before, after = chords("G C")
    for kind, weak in (("record", 0), ("practice", 1)):
        conditions = Conditions(kind=kind, name="Lamp")
        lines = {
            "take": conditions_text(conditions),
            "verdict": verdict_text(conditions, Verdict(after, Grade.WRONG, 0, 1, after=before)),
            "result": result_text(Take(conditions=conditions, score=0.0)),
        }
        write(home / kind / "a.lab", "".join(f"# {key}: {text}\n" for key, text in lines.items()))
        assert len(progress_of(log_files(home / kind)).weak_changes) == weak


def test_a_silent_bar_before_the_end_key_is_not_held_against_the_player():
    async def steps(pilot):
        await play_in_time(pilot, "G C D7 G N N", beats=4)
        await pilot.press("e")
        await until_shown(pilot, "4 of 4 played")

    drive(app_for(CHART), steps)


def test_a_bar_that_is_played_again_after_a_pause_is_judged_again():
    async def steps(pilot):
        await play_in_time(pilot, "G G F# C", beats=1.9)
        await pilot.press("space")
        await until_shown(pilot, "paused")
        await play_in_time(pilot, "Em C D D N")
        await until_shown(pilot, "chords 100%")

    drive(app_for("tempo: 120\n| G | Em C | D |"), steps)
