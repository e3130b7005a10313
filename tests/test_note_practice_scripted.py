"""Takes of written notes on a scripted session: doubtful notes, waiting, loops and pauses."""

from dataclasses import replace
from itertools import cycle
from pathlib import Path
from random import Random

import pytest
from helpers import chords
from note_takes import (
    PITCHES,
    POWER_CHORDS,
    REPEATED,
    RIFF,
    SHEET,
    TAB,
    Sitting,
    evenly,
    keys,
    planned,
    power_chords,
    score,
    scored,
)

from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.evaluation.note_verdicts import NoteGrade
from chordtui.formats.registry import read_song
from chordtui.practice.events import Finished, Phase, RoundPlayed
from chordtui.practice.modes import Judging, Mode
from chordtui.practice.plans import plan_song
from chordtui.practice.review import Review
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.theory.time.grid import Meter


@pytest.mark.parametrize(
    ("text", "judgings"),
    [(TAB, ["notes", "chords"]), (SHEET, ["both", "notes", "chords"]), ("| C | G |", ["chords"])],
)
def test_a_song_is_first_judged_by_what_it_has(text, judgings):
    assert (planned(text).judgings, planned(text).judging) == (judgings, Judging(judgings[0]))


def test_a_faint_note_counts_only_where_it_is_due_among_clear_ones():
    notes = evenly(PITCHES)
    amid = Sitting(scored())
    amid.play(notes[:3] + notes[4:], 7, faint=notes[3:4])
    assert amid.grades == [NoteGrade.RIGHT] * 8
    alone = Sitting(scored())
    alone.play([], 7, faint=notes)
    assert alone.grades == [NoteGrade.MISSED] * 8
    beside_another = Sitting(scored())
    beside_another.play([*notes[:3], (1.5, 61), *notes[4:]], 7, faint=notes[3:4])
    assert beside_another.grades[3] is NoteGrade.WRONG


@pytest.mark.parametrize(
    ("played", "told_as", "grade"),
    [
        ([(1.5, 61)], {}, NoteGrade.WRONG),
        ([(1.5, 60), (1.5, 62), (1.5, 64)], {}, NoteGrade.WRONG),
        ([(1.5, 60), (1.64, 62), (1.64, 64)], {}, NoteGrade.RIGHT),
        ([(1.5, 60), (1.5, 62), (1.5, 72)], {}, NoteGrade.WRONG),
        ([(1.5, 60), (1.5, 62), (1.5, 72)], {72: {"confidence": 0.7}}, NoteGrade.RIGHT),
    ],
    ids=["wrong", "crowd", "strings let go", "octave", "overtone"],
)
def test_a_doubtful_sound_gets_no_note_blamed(played, told_as, grade):
    notes = evenly(PITCHES)
    sitting = Sitting(scored(), instrument="piano")
    sitting.play([*notes[:3], *played, *notes[4:]], 7, told_as=told_as)
    assert sitting.grades == [NoteGrade.RIGHT] * 3 + [grade] + [NoteGrade.RIGHT] * 4


@pytest.mark.parametrize(
    ("left_out", "pedalled", "grade"),
    [(5, True, NoteGrade.UNJUDGED), (5, False, NoteGrade.MISSED), (3, True, NoteGrade.MISSED)],
    ids=["under the pedal", "in silence", "on top"],
)
def test_a_pianos_unheard_note_is_missed_unless_higher_ones_were_ringing(left_out, pedalled, grade):
    notes = evenly(PITCHES)
    sitting = Sitting(scored(), instrument="piano")
    sitting.play(notes[:left_out] + notes[left_out + 1 :], 7, pedalled=pedalled)
    assert sitting.grades[left_out] is grade


def test_a_piano_piece_is_judged_by_its_notes_on_the_screen_and_each_hand_has_its_own_best(cli):
    blocks = [(step / 4, pitch + 5 * (step // 8)) for step in range(16) for pitch in (48, 64, 67)]
    piano = Settings(instrument="piano")
    plan = plan_song(read_song(Path(score(blocks))), "score.mid", piano)
    assert (plan.judging, as_set_up(plan, piano).judging) == (Judging.CHORDS, Judging.NOTES)
    for hand in ("left", "right"):
        cli("practice", "score.mid", "--part", hand, "--input", keys(blocks), "--headless", "--speed", 1000)
    assert all(f"♩ 120, {hand} hand" in cli("sessions").out for hand in ("left", "right"))


def test_tab_is_counted_in_bars_though_the_words_have_no_bar_lines():
    plan = planned(f"[Intro]{RIFF}\n[Verse]\nG     D\nla la la la\n")
    assert plan.over(range(2), looped=True).part_name == "bars 1-2 looped"


def test_a_note_lost_under_others_is_not_wrong_but_a_hand_that_is_left_out_is():
    right = evenly(PITCHES * 4)
    left = [(time, 36) for time, _ in right]
    one = Sitting(scored(right + left))
    one.play(right + left[1:], 19)
    assert (one.grades.count(NoteGrade.UNJUDGED), one.all(Finished)[-1].take.notes) == (1, 1)
    hand = Sitting(scored(right + left))
    hand.play(right, 19)
    assert hand.all(Finished)[-1].take.notes < 0.6


@pytest.mark.parametrize("mode", [Mode.WAIT, Mode.FOLLOW])
def test_the_view_has_the_awaited_note_and_the_words_for_a_wrong_one(mode):
    sitting = Sitting(replace(planned(TAB), mode=mode))
    assert sitting.view.awaited == ((0, 0),)
    sitting.play([(0.5, 48), (1.0, 51)], 2)
    assert (sitting.view.awaited, sitting.view.feedback.hint) == (((0, 1),), "one fret too low")
    sitting.play([(2.5, 52)], 3)
    marks = {place: verdict.grade for place, verdict in sitting.view.note_marks.items()}
    assert marks == {(0, 0): NoteGrade.RIGHT, (0, 1): NoteGrade.WRONG}
    assert (sitting.view.awaited, sitting.view.feedback.hint, sitting.view.judged) == (((0, 2),), "", 2)


@pytest.mark.parametrize(
    ("after", "awaited"),
    [([55], (0, 1)), ([55, 60], (1, 0)), ([51, 55, 60, 57], (0, 1)), ([51, 55, 60, 57, 55], (1, 2))],
)
def test_waiting_by_microphone_goes_on_only_with_a_player_who_plainly_has(after, awaited):
    sitting = Sitting(replace(planned(TAB), mode=Mode.WAIT))
    sitting.play(evenly([48, *after], 0.5), 5)
    assert sitting.view.awaited == (awaited,)
    assert all(0 < verdict.time < 5 for verdict in sitting.view.note_marks.values())


@pytest.mark.parametrize(("first_try", "passes"), [("Am", True), ("G", False)])
def test_the_end_of_a_riff_that_rings_on_is_no_try_at_the_next_chord(first_try, passes):
    sitting = Sitting(replace(planned(POWER_CHORDS), mode=Mode.WAIT))
    sitting.play(power_chords(48), 2.1)
    sitting.script.play("A5", 2)
    assert (sitting.view.awaited, sitting.view.feedback.hint) == ((), "")
    for name in (first_try, "Am", "F"):
        sitting.script.sound_notes([60 + note for note in chords(name)[0].pitch_classes])
        sitting.script.play(name)
    assert [verdict.grade.passes for verdict in sitting.all(Finished)[-1].take.verdicts] == [passes, True]


@pytest.mark.parametrize(("first_strum", "timing"), [(4.0, 0.0), (3.75, -0.25)])
def test_a_chord_that_is_named_from_the_last_note_of_a_riff_is_timed_from_its_strum(first_strum, timing):
    sitting = Sitting(planned(SHEET))
    script = sitting.script
    origin = script.session.beat.grid.tempos[-1].start
    sitting.play(evenly(PITCHES), origin + 3.75)
    struck = origin + first_strum
    for pitch in (43, 47, 50):
        script.session.publish(PlayedNote(struck, struck, pitch, strength=0.8, shown=struck))
    script.play("G", 2.25)
    script.play("D Em C C", 2)
    assert sitting.all(Finished)[-1].take.verdicts[0].timing == pytest.approx(timing, abs=0.05)


def test_an_unjudged_take_still_waits_for_each_note_and_can_skip_one():
    sitting = Sitting(replace(planned(TAB), mode=Mode.WAIT, judged=False))
    sitting.play([(0.5, 48)], 1)
    sitting.take.skip()
    assert (sitting.view.awaited, sitting.view.note_marks) == (((0, 2),), {})


def test_the_first_note_starts_the_count_in_and_another_does_not():
    sitting = Sitting(planned(TAB), at_once=False)
    sitting.play([(0.5, 50)], 2)
    assert sitting.view.phase is Phase.READY
    sitting.play([(2.5, 48)], 3.2)
    assert sitting.view.phase is not Phase.READY


@pytest.mark.parametrize(("step", "clean"), [(0.5, [True, True, True]), (0.55, [True, False, False])])
def test_a_player_who_falls_behind_a_guessed_rhythm_earns_no_faster_round(step, clean):
    sitting = Sitting(planned(TAB).over(range(2), looped=True))
    sitting.play(evenly(3 * PITCHES, step=step), 15)
    assert [each.is_clean for each in sitting.all(RoundPlayed)] == clean


@pytest.mark.parametrize(("step", "is_offered"), [(0.5, True), (0.62, False)])
def test_a_player_who_falls_behind_a_guessed_rhythm_is_offered_no_faster_take(step, is_offered):
    plan = planned(TAB)
    sitting = Sitting(plan)
    sitting.play(evenly(PITCHES, step=step), 15)
    assert sitting.grades == [NoteGrade.RIGHT] * 8
    assert (Review(plan, sitting.all(Finished)[-1]).faster() is not None) == is_offered


def test_only_a_round_of_right_notes_is_clean_and_the_silence_before_the_end_is_forgotten():
    sitting = Sitting(scored().over(range(2), looped=True))
    sitting.play(evenly([*PITCHES, 49, *PITCHES[1:], *PITCHES]), 15)
    assert [each.is_clean for each in sitting.all(RoundPlayed)] == [True, False, True]
    sitting.take.end()
    assert sitting.all(Finished)[-1].take.notes == pytest.approx(23 / 24, abs=1e-4)


def test_after_a_pause_the_bar_is_played_again():
    sitting = Sitting(scored())
    sitting.play(evenly([*PITCHES[:4], 58]), 2.6)
    sitting.take.toggle()
    sitting.play([(3, 40)], 4)
    sitting.take.toggle()
    sitting.play(evenly(PITCHES[4:]), 10)
    assert sitting.grades == [NoteGrade.RIGHT] * 8


def test_the_bar_of_rest_between_rounds_asks_for_no_notes():
    sitting = Sitting(scored().over(range(2), looped=True).with_transport(counts_in=True))
    sitting.play(evenly([*PITCHES, *[None] * 4, *PITCHES]), 11)
    sitting.take.end()
    assert sitting.grades == [NoteGrade.RIGHT] * 16


def test_a_bar_keeps_its_notes_in_another_meter():
    sitting = Sitting(replace(scored(), meter=Meter(2)))
    sitting.play(evenly(PITCHES, step=0.25), 6)
    assert sitting.grades == [NoteGrade.RIGHT] * 8


@pytest.mark.parametrize("seed", range(6))
def test_any_playing_and_any_keys_leave_one_verdict_at_most_for_each_note(seed):
    rng = Random(seed)
    text = rng.choice([TAB, SHEET, REPEATED, f"{SHEET}\n[Solo]{RIFF}\n[End]\n| C | G |\n[Outro]{RIFF}"])
    plan = planned(text)
    plan = replace(plan, mode=rng.choice([Mode.IN_TIME, Mode.WAIT, Mode.FOLLOW]), judging=rng.choice(plan.judgings))
    if rng.random() < 0.3:
        plan = plan.over(range(rng.randrange(2), rng.randrange(2, len(plan.bars) + 1)), looped=True)
    sitting = Sitting(plan)
    script = sitting.script
    tune = cycle(PITCHES)
    verse = cycle(["G", "D", "Em", "C"])
    for _ in range(40):
        kind = rng.choices(["right", "any", "chord", "toggle", "skip"], [12, 3, 4, 0.5, 0.5])[0]
        if kind in ("toggle", "skip"):
            getattr(sitting.take, kind)()
        script.sound_notes([next(tune)] if kind == "right" else rng.sample(PITCHES, rng.choice([0, 1, 4])))
        script.play(next(verse) if kind == "chord" else "N", rng.choice([0.1, 0.5, 0.5, 1]))
    rng.choice([sitting.take.end, sitting.take.stop])()
    [finished] = sitting.all(Finished)
    take = finished.take
    assert all(0 <= share <= 1 for share in (take.score or 0, take.notes or 0, take.played or 0))
    assert plan.loop or len(take.note_verdicts) == len(finished.note_marks)
    assert len(Review(plan, finished).bars) == len(plan.bars)
