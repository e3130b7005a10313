import json
from itertools import pairwise

import mir_eval
import numpy as np
import pytest
from helpers import spans, write

from chordtui.formats.timed.log import write_log
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Tempo


@pytest.fixture
def score(cli):
    def run(log, reference, *options):
        texts = [text if isinstance(text, str) else write_log(Annotation(text)) for text in (log, reference)]
        outcome = cli("score", write("log.lab", texts[0]), write("reference.txt", texts[1]), "--json", *options)
        return json.loads(outcome.out)

    return run


@pytest.mark.parametrize("seed", range(4))
def test_the_measures_equal_mir_evals(score, seed):
    rng = np.random.default_rng(seed)
    labels = ["N", "C", "C:maj/3", "C:7", "A:min7", "A:min", "G:sus4(b7)", "B:hdim7", "C:maj(9)", "D:9", "E:5", "X"]

    def random_labels(count):
        edges = np.round(np.cumsum([0, *rng.uniform(0.2, 3, count)]), 3)
        return "".join(f"{a} {b} {rng.choice(labels)}\n" for a, b in pairwise(edges))

    report = score(random_labels(20 + 7 * seed), random_labels(30))
    load = mir_eval.io.load_labeled_intervals
    expected = mir_eval.chord.evaluate(*load("reference.txt"), *load("log.lab"))
    assert {name: report[name] for name in expected} == pytest.approx(dict(expected), abs=1e-9)


def test_figures_worked_out_by_hand(score):
    report = score("0 2.5 C\n2.5 4 Am7\n4 6 Em\n6 8 N\n8 10 Bm\n", "0 2 C\n2 4 Am7\n4 6 G\n6 8 F\n8 10 Bdim\n10 12 X\n")
    assert report["or"] == pytest.approx(5.5 / 10)
    assert report["majmin"] == pytest.approx(3.5 / 8)
    assert (report["coverage"]["majmin"], report["coverage"]["or"]) == pytest.approx((8 / 12, 10 / 12))
    assert (report["correct"], report["wrong"], report["undetected"]) == (3, 1, 1)
    assert report["by_type"]["min7"] == pytest.approx({"share": 2 / 12, "or": 0.75})
    assert report["missed"][0] == {"chord": "G:maj", "of": 1, "times": 1, "heard": {"E:min": 1}}
    assert report["slowest_changes"][0] == {"from": "C:maj", "to": "A:min7", "seconds": 0.5, "times": 1}


def test_a_log_that_runs_past_the_reference_on_a_boundary(score):
    assert score(spans("C G Am"), spans("C G"))["majmin"] == 1
    assert score(spans("C G Am"), spans("C G"))["beyond"] == 1


def test_an_empty_log_scores_nothing(score):
    assert score("# chordtui log 1\n", spans("C G"))["majmin"] == 0


@pytest.mark.parametrize("offset", [3.217, -1.5])
def test_align_finds_the_offset(score, offset):
    take = spans("C G Am F C", length=2, start=2 + offset)
    reference = spans("C G Am F C", length=2, start=2)
    report = score(take, reference, "--align")
    assert (report["offset"], report["majmin"]) == pytest.approx((offset, 1))
    assert score(take, reference)["majmin"] < 0.4


def test_a_chart_without_times_is_matched_as_a_sequence(score):
    report = score("0 1 N\n1 5 C\n5 5.5 Em\n5.5 9 F\n9 9.5 N\n9.5 10 G\n", "| C | C | Am | F G |")
    assert (report["sequence"], report["majmin"], report["correct"], report["wrong"]) == (True, 0.75, 3, 1)
    assert score(spans("C G C G C G"), "| C | G |")["or"] == 1
    assert score(spans("C G Am F C G"), "| C | G | Am | F |")["or"] == 1
    assert score(spans("C F"), "| C | Am | F |")["undetected"] == 1
    assert score(spans("C D Am"), "| C | Am |")["extra"] == 1


def test_a_chart_with_a_tempo_and_a_capo(score):
    assert score(spans("A E Bm", 2, 3.3), "tempo: 120\ncapo: 2\n| G | D | C |")["or"] == pytest.approx(2 / 3)


def test_a_chart_follows_the_logs_own_beats(score):
    log = Annotation(spans("N") + spans("N C G", 4, 1), Grid((Tempo(1, 60, bar=0),)))
    report = score(write_log(log), "tempo: 200\n| C | G |")
    assert (report["or"], report["sequence"]) == (1, False)


def on_a_metronome(names, first_bar):
    """A bar lasts 2 s, after two bars of count-in."""
    start = 2 + 2 * first_bar
    return write_log(Annotation(spans("N", start) + spans(names, 2, start), Grid((Tempo(0, 120, bar=-1),))))


@pytest.mark.parametrize(("first_bar", "words"), [(2, "a bar late"), (5, "4 bars late"), (0, "a bar early")])
def test_a_take_that_began_on_another_bar_is_judged_from_there(cli, score, first_bar, words):
    report = score(on_a_metronome("D Bm G A D Bm Gm A", first_bar), "| D | Bm | G | A | D | Bm | G | A |")
    assert (report["chord_score"], report["timing_score"], report["offset"]) == (7 / 8, 1, 2 * (first_bar - 1))
    assert f"the take starts {words}, and is judged from there" in cli("score", "log.lab", "reference.txt").out


def test_a_first_bar_that_was_left_out_is_no_late_start(score):
    report = score(on_a_metronome("Bm G A", 2), "| D | Bm | G | A |")
    assert (report["chord_score"], report["offset"]) == (0.75, 0)


def test_a_take_that_began_after_other_chords_is_told_how_to_be_lined_up(cli, score):
    log = on_a_metronome("E D Bm G A F#m Em", 1)
    chart = "| D | Bm | G | A | F#m | Em |"
    assert score(log, chart)["chord_score"] == 0
    assert "the take seems to start 2.00 s late: add --align" in cli("score", "log.lab", "reference.txt").out
    assert score(log, chart, "--align")["chord_score"] == 1
    score(on_a_metronome("E C F Bb E C", 1), chart)
    assert "--align" not in cli("score", "log.lab", "reference.txt").out


@pytest.mark.parametrize(("late", "timing"), [(0, 1), (0.2, 0)])
def test_a_change_is_timed_against_the_first_stroke_that_the_pattern_has_for_it(score, late, timing):
    log = f"0 {1.25 + late} A\n{1.25 + late} {2 + late} E\n{2 + late} {3.25 + late} D\n{3.25 + late} 5 E\n"
    chart = "tempo: 120\n| A E | D E |"
    assert score(log, f"strum: D-DU-UDU\n{chart}")["timing_score"] == pytest.approx(timing)
    assert score(log, chart, "--strum", "pop")["timing_score"] == pytest.approx(timing)
    assert score(log, chart)["timing_score"] == pytest.approx(timing)
    assert score(log, chart, "--strum", "eighths")["timing_score"] == pytest.approx(timing / 3)


def test_folders_are_averaged_both_ways(cli):
    for name, log, reference in (("a", "0 1 C", "0 1 C"), ("b", "0 3 G", "0 1 G\n1 3 D")):
        write(f"logs/{name}.lab", log)
        write(f"references/{name}.txt", reference)
    write("references/c.lab", "0 1 C")
    outcome = cli("score", "logs", "references", "--json")
    report = json.loads(outcome.out)
    assert (report["aor"], report["waor"], report["majmin"]) == pytest.approx((2 / 3, 0.5, 0.5))
    assert report["takes"].keys() == {"a", "b"} and "having no log: c" in outcome.err
    assert cli("score", "logs", "references/c.lab").refused("two files or two folders")


def test_the_report_is_for_a_musician(cli):
    out = cli("score", write("a.lab", "0 2.5 C\n2.5 4 G\n4 6 Em\n"), write("b.lab", "0 2 C\n2 4 G\n4 6 Am\n")).out
    assert out.startswith("67% of the chords are right, by length\n0% for timing: usually late by 500 ms")
    assert "58% of the time on the right chord" in out
    assert [line.split()[0] for line in out.splitlines() if "│" in line] == ["reference", "played"]
    assert "Am        1 of 1   heard Em" in out and "C → G              0.50 s late" in out
