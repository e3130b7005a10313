"""What a take of written notes shows: the choice of what is judged, the review and the results."""

from dataclasses import replace

from note_takes import PITCHES, RIFF, SHEET, TAB, Sitting, evenly, planned, scored
from scripted import drive, screen_text, until_shown
from scripted_room import app_for, keep_time_by

from chordtui.practice.events import Finished
from chordtui.practice.modes import Judging
from chordtui.practice.review import Review
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.ui.practice.results_screen import ResultsScreen


def test_the_review_loops_the_bar_with_the_wrong_note_and_offers_more_speed_only_without_one():
    plan = scored(evenly(PITCHES * 2))
    reviews = []
    for last in (50, 51):
        sitting = Sitting(plan)
        sitting.play(evenly([*PITCHES, *PITCHES[:-1], last]), 11)
        reviews.append(Review(plan, sitting.all(Finished)[-1]))
    clean, faulty = reviews
    assert (clean.weak_loop(), clean.faster().bpm > plan.bpm) == (None, True)
    assert (faulty.weak_loop().bars, faulty.faster()) == (range(2, 4), None)
    assert [bar.note_count for bar in faulty.bars] == ["4 of 4"] * 3 + ["3 of 4"]


def test_the_review_runs_staves_with_no_name_together():
    plan = planned(f"{TAB}{RIFF.replace('-1-', '-3-')}\n[End]{RIFF}")
    sitting = Sitting(plan)
    sitting.play(evenly(PITCHES), 20)
    sections = Review(plan, sitting.all(Finished)[-1]).sections()
    assert [(name, len(bars)) for name, bars in sections] == [("", 4), ("End", 2)]
    assert len(plan.timeline.occurrences) == 3


def test_x_goes_through_what_can_be_judged_and_the_choice_is_kept():
    app = app_for(SHEET)

    async def steps(pilot):
        for words in ("notes", "chords", "off", "both", "notes"):
            await pilot.press("x")
            await until_shown(pilot, f"judge {words}")

    drive(app, steps)
    assert as_set_up(replace(planned(SHEET), source="song.txt"), Settings()).judging is Judging.NOTES


def test_the_results_tell_of_notes_that_were_right_but_late():
    sitting = Sitting(scored())
    sitting.play(evenly(PITCHES, 0.2), 7)
    app = app_for(TAB)

    async def steps(pilot):
        review = Review(scored(), sitting.all(Finished)[-1])
        await app.push_screen(ResultsScreen(app.script.session, app.state, review, print))
        await until_shown(pilot, "timing  usually late by 200 ms")

    drive(app, steps)


def test_the_results_name_the_wrong_note_and_offer_to_loop_it():
    app = app_for(SHEET)

    async def steps(pilot):
        await keep_time_by(pilot, "Waiting")
        for pitch in [*PITCHES[:5], 56, *PITCHES[5:]]:
            app.script.sound_notes([pitch])
            app.script.play("N", 0.5)
        app.script.play("G D Em C")
        await until_shown(pilot, "wrong: one fret too high")
        text = screen_text(app)
        assert all(words in text for words in ("notes 88%", "in all 96%", "✓ 4 of 4", "✗ 3 of 4", "7 right, 1 wrong"))
        assert "bar 2  G3 one fret too high" in text
        await pilot.press("l")
        await until_shown(pilot, "loop 1–2")

    drive(app, steps)
