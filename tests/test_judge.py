import numpy as np
import pytest
from helpers import chords

from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import best_supported, judge
from chordtui.evaluation.rule import Grade, Rule
from chordtui.practice.exercises.wrong_pitch import PitchWatch
from chordtui.theory.chords.harte import parse_harte
from chordtui.theory.chords.symbols import parse_chord


def heard(*parts):
    """Pairs of a name and its seconds."""
    return Evidence.together(Evidence.of_name(parse_chord(name), seconds) for name, seconds in parts)


def verdict(wanted, played, **rule):
    return judge(parse_chord(wanted), heard((played, 2)), Rule(**rule))


@pytest.mark.parametrize(
    ("wanted", "played", "remark"),
    [
        ("C", "C", ""),
        ("C/E", "C/E", ""),
        ("C", "C7", "played as C7: added B♭"),
        ("Am", "Am9", "played as Am9: added G B"),
        ("Cadd9", "C", "played as C: without D"),
        ("C", "C/E", "played as C/E: another bass"),
        ("D/F#", "D", "played as D: another bass"),
        ("C6", "Am7", "played as C6/A: another bass"),
        ("C", "Am7", "played as Am7: added A"),
        ("Cmaj7", "Em", "played as Em: without C"),
        ("G7", "Bm7b5", "played as Bm7♭5: without G, added A"),
        ("E5", "E", "played as E: added G♯"),
    ],
)
def test_what_passes_and_that_strict_wants_just_what_is_written(wanted, played, remark):
    assert verdict(wanted, played).grade.passes and verdict(wanted, played).remark == remark
    assert verdict(wanted, played, strict=True).grade.passes == (not remark)


@pytest.mark.parametrize(
    ("wanted", "played", "hint"),
    [
        ("C", "Cm", "heard Cm: missing E, extra E♭"),
        ("D7", "D", "heard D: missing C"),
        ("C7", "Cmaj7", "heard Cmaj7: missing B♭, extra B"),
        ("C", "Am", "heard Am: missing G, extra A"),
        ("C", "Em", "heard Em: missing C, extra B"),
        ("D", "Dsus4", "heard Dsus4: missing F♯, extra G"),
        ("Am7", "C5", "heard C5: missing A"),
        ("E", "E5", "heard E5: missing G♯"),
        ("Dsus4", "D", "heard D: missing G, extra F♯"),
    ],
)
def test_what_fails(wanted, played, hint):
    assert (verdict(wanted, played).grade, verdict(wanted, played).remark) == (Grade.WRONG, hint)


@pytest.mark.parametrize(
    ("wanted", "played"),
    [("G13", "G:7(13)"), ("G13", "G:9(*5,13)"), ("Am11", "A:min7(11)"), ("C7", "C:7(*5)"), ("G11", "G:9(*3,11)")],
)
def test_a_voicing_may_leave_out_what_players_leave_out(wanted, played):
    evidence = Evidence.of_name(parse_harte(played), 2)
    assert judge(parse_chord(wanted), evidence, Rule(strict=True)).grade is Grade.RIGHT


@pytest.mark.parametrize(("wanted", "played", "note"), [("G13", "G7", "E"), ("Am11", "Am7", "D"), ("C9", "C7", "D")])
def test_only_the_note_that_names_the_chord_is_missed(wanted, played, note):
    assert verdict(wanted, played).remark == f"played as {played}: without {note}"


@pytest.mark.parametrize(
    ("wanted", "played", "grade", "strictly"),
    [
        ("Cmaj7", "Em", Grade.RIGHT, Grade.RIGHT),
        ("Dm9", "Fmaj7", Grade.RIGHT, Grade.RIGHT),
        ("Dm7", "Fmaj7", Grade.RIGHT, Grade.WRONG),
        ("Dm9", "F", Grade.REMARK, Grade.WRONG),
        ("G7", "Fmaj7", Grade.WRONG, Grade.WRONG),
        ("C", "Em", Grade.WRONG, Grade.WRONG),
    ],
)
def test_a_keyboard_may_leave_the_root_of_a_seventh_chord_to_the_bass_player(wanted, played, grade, strictly):
    assert verdict(wanted, played, keyboard=True).grade is grade
    assert verdict(wanted, played, keyboard=True, strict=True).grade is strictly
    assert verdict(wanted, played).grade is not Grade.RIGHT


def test_a_small_vocabulary_asks_for_less():
    assert verdict("D7", "D", vocabulary="triads").grade is Grade.RIGHT
    assert verdict("D7", "Dm", vocabulary="triads").grade is Grade.WRONG


@pytest.mark.parametrize(
    ("parts", "grade"),
    [
        ([("N", 2)], Grade.NOT_HEARD),
        ([("G", 0.2), ("N", 1.8)], Grade.NOT_HEARD),
        ([("C", 0.25), ("N", 1.75)], Grade.RIGHT),
        ([("G", 0.4), ("C", 1.2), ("C#dim", 0.4)], Grade.RIGHT),
        ([("G", 1.1), ("C", 0.9)], Grade.REMARK),
        ([("G", 1.6), ("C", 0.4)], Grade.WRONG),
        ([("C", 0.7), ("Bm", 0.65), ("E", 0.65)], Grade.WRONG),
    ],
    ids=[
        "silence",
        "the last chord's tail",
        "a stab",
        "late and with a passing chord",
        "very late",
        "far too late",
        "mostly other chords",
    ],
)
def test_a_bar_is_judged_by_all_its_sound(parts, grade):
    assert judge(parse_chord("C"), heard(*parts), Rule()).grade is grade


def test_the_chord_need_not_be_the_likeliest_to_be_supported():
    evidence = heard(("Ab9", 0.5), ("Cm7b5", 0.4), ("F7", 0.1))
    assert judge(parse_chord("Cm7b5"), evidence, Rule(strict=True)).grade.passes
    assert not judge(parse_chord("F7"), evidence, Rule()).grade.passes


def test_a_hint_names_only_notes_that_the_sound_supports():
    evidence = heard(("A7", 2))
    evidence.notes = 2 * np.array([0.6, 0.9, 0, 0, 0.9, 0, 0, 0.1, 0, 0.9, 0, 0])  # a C may be there, and no G is
    judgement = judge(parse_chord("Am"), evidence, Rule())
    assert (judgement.remark, judgement.missing) == ("heard A7: extra C♯", frozenset())
    unclear = heard(("D", 0.5), ("Bb", 0.5), ("F#m", 0.5), ("G", 0.5))
    assert judge(parse_chord("Am"), unclear, Rule()).remark == "no clear chord"


@pytest.mark.parametrize("played", ["G", "G7", "Am7", "C"])
def test_of_chords_that_pass_for_each_other_the_one_played_is_chosen(played):
    assert best_supported(chords("G G7 Am7 C"), heard((played, 1)), Rule()) == parse_chord(played)


@pytest.mark.parametrize(
    ("played", "off_by"),
    [("A D E A", 2), ("F# B C# F#", -1), ("G C D G", 0), ("G C A G", 0), ("A D E", 0), ("Am F Bm E", 0)],
)
def test_only_a_whole_run_at_another_pitch_is_told(played, off_by):
    watch = PitchWatch(chords("G C D G Em C D G"))
    watch.observe(chords(played))
    assert watch.off_by == off_by
