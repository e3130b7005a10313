"""The benchmarks' graders, on takes small enough to grade by hand."""

import pytest

from benchmarks.grading.beats import grade_beats
from benchmarks.grading.chords import grade_chords
from benchmarks.grading.form import grade_form
from benchmarks.grading.notes import grade_notes


@pytest.fixture
def folders(tmp_path):
    def write(reference_name, reference, estimate_name, estimate):
        for path, text in ((f"references/set/{reference_name}", reference), (f"estimates/{estimate_name}", estimate)):
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(text)
        return tmp_path / "estimates", tmp_path / "references"

    return write


def test_chords_are_graded_for_time_delay_and_flashes(folders):
    played = "0 2 C:maj\n2 4 G:maj/3\n4 6 X\n"
    shown = "0 0.2 A:min\n0.2 2.4 C:maj\n2.4 3.5 G:maj/3\n3.5 4.5 G:7\n4.5 6 F:maj\n"
    assert grade_chords(*folders("a.lab", played, "a.lab", shown))["set"] == {
        "triad": 85.0,
        "exact": 72.5,
        "named": 100.0,
        "bass": 55.0,
        "slashes": 100.0,
        "delay": 200.0,
        "p90": 200.0,
        "flashes": 0.5,
        "names": 2.0,
        "sprouts": 0.0,
    }


def test_an_extension_on_a_plain_chord_is_a_sprout(folders):
    graded = grade_chords(*folders("a.lab", "0 4 C:maj\n4 6 G:7\n", "a.lab", "0 1 C:maj(9)\n1 4 C:7\n4 6 G:13\n"))
    assert graded["set"]["sprouts"] == 25.0


def test_beats_at_half_time_are_steady_but_half_are_missed(folders):
    played = "".join(f"{6 + beat / 2}\t{beat % 4 + 1}\n" for beat in range(16))
    found = "".join(f"{6 + beat}\t{beat % 4 + 1}\n" for beat in range(8))
    figures = grade_beats(*folders("a.beats", played, "a.beats", found))["set"]
    assert figures == {"beats": 66.7, "bars": 66.7, "steady": 100.0}


def test_a_note_needs_its_pitch_and_its_start(folders):
    played = "1 2 60 2\n2 3 62 2\n3 4 64 1\n4 5 65 1\n"
    found = "1.02 1.1 60 2 1.1\n2 3 62 3 2.2\n3.2 4 64 1 3.3\n4 5 66 1 4.1\n6 7 40 - 6.1\n"
    figures = grade_notes(*folders("a.notes", played, "a.notes", found))["set"]
    assert figures == {"precision": 40.0, "recall": 50.0, "notes": 44.4, "strings": 50.0, "delay": 150.0}


def test_sections_and_lines_may_be_a_little_out(folders):
    folders("a.sections", "0\t10\tA\n10\t20\tB\n20\t30\tA\n", "a.sections", "0\t12\tA\n12\t25\tB\n25\t30\tA\n")
    lines = "1\tOne, two\n61\tThree\n70\tFour\n80\tFive\n"
    figures = grade_form(*folders("a.lines", lines, "a.lrc", "[00:02.00]one two\n[01:00.00]Three\n[01:15.00]Four\n"))
    assert (figures["boundaries"], figures["lines"]) == (50.0, 50.0)
