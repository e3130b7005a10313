import json
import shutil
from functools import partial
from pathlib import Path

import pytest
from helpers import DATA, spans, strummed_file, write

from chordtui.formats.registry import bundled_charts
from chordtui.practice.exercises.steady import SteadyAnswer

FAST = ("--headless", "--speed", 1000)
CHART = "title: Mine\ntempo: 120\n| C | Am | F G | C |\n"


def played(names, length=1.0):
    return strummed_file("take.wav", spans(names, length))


def test_each_bar_is_judged_and_a_wrong_note_is_named(cli):
    out = cli("practice", write("c.txt", CHART), "--input", played("C C A A F G C C"), *FAST).out
    assert out.splitlines() == [
        "bar 1\tC\tright",
        "bar 2\tAm\twrong: heard A: missing C, extra C♯",
        "bar 3\tF\tright",
        "bar 3\tG\tright",
        "bar 4\tC\tright",
        "Mine: 75%",
    ]


@pytest.mark.parametrize("option", ["--capo", "--transpose"])
def test_capo_and_transpose_move_what_is_expected(cli, option):
    out = cli("practice", write("c.txt", CHART), "--input", played("D D Bm Bm G A D D"), option, 2, *FAST).out
    assert out.endswith("Mine: 100%\n") and out.startswith("bar 1\tC" if option == "--capo" else "bar 1\tD")


def test_bars_not_reached_count_as_wrong(cli):
    assert cli("practice", write("c.txt", CHART), "--input", played("C Am", 2), *FAST).out.endswith("Mine: 50%\n")


def test_wait_mode_moves_on_only_when_the_chord_is_heard(cli):
    lines = cli("practice", write("c.txt", CHART), "--wait", "--input", played("C C Em Am F"), *FAST).out.splitlines()
    assert [line.split("\t")[2][:5] for line in lines[:-1]] == ["right", "wrong", "right"]


@pytest.mark.parametrize("mode", ["--wait", "--follow"])
def test_a_chord_that_only_rings_on_is_not_taken_for_the_next(cli, mode):
    out = cli("practice", write("c.txt", "| C | Am7 | D |"), mode, "--input", played("C C C"), *FAST).out
    assert out == "bar 1\tC\tright\nc: 33%\n"


def test_a_drill_counts_clean_changes_and_keeps_the_best(cli):
    def drill(order, names):
        return cli("drill", *order.split(), "--duration", 6, "--input", played(f"{names} N N N N N"), *FAST).out

    assert drill("G C D", "G C D Am G C").endswith("C D G in 6 s: 3 changes\n")
    assert "4 changes (a new best, after 3" in drill("C D G", "G C D G C")
    assert "1 change (your best is 4" in drill("G C D", "G C")
    assert "▆█▁  3 changes → 1 change, best 4 changes" in cli("sessions").out


def test_a_drill_stops_when_its_time_is_up(cli):
    assert cli("drill", "G", "C", "--duration", 2.5, "--input", played("G C G C G"), *FAST).out.endswith("2 changes\n")


def test_a_random_drill_times_each_answer_from_its_call(cli):
    # Seed 2 calls C, then G. The call comes a moment after the C at 0 s, and the G is struck at 2 s.
    lines = cli(
        "drill", "C", "G", "Am", "F", "--random", "--seed", 2, "--input", played("C G", 2), *FAST
    ).out.splitlines()
    assert lines[:2] == ["play C", "play G"]
    assert 1.5 < float(lines[2].split()[1]) < 1.9


def test_a_call_that_is_never_answered_counts(cli):
    words = ("drill", "C", "G", "Am", "F", "--random", "--seed", 2, "--duration", 30, *FAST)
    outcome = cli(*words, "--input", played("C G" + " N" * 32))
    assert outcome.err.count("was not answered") == 2 and outcome.out.count(" s\n") == 2  # one answer, and the score
    assert float(outcome.out.split()[-2]) > 9


def test_added_colour_passes_with_a_remark_unless_strict(cli):
    words = ("practice", write("c.txt", CHART), "--input", played("Cmaj7 Cmaj7 Am7 Am7 F G7 C C"), *FAST)
    outcome = cli(*words)
    assert outcome.out.endswith("Mine: 100%\n") and "bar 1: C played as Cmaj7: added B" in outcome.err
    strict = cli(*words, "--strict").out
    assert "bar 1\tC\twrong: heard Cmaj7: extra B" in strict and strict.endswith("Mine: 38%\n")


def test_silence_is_not_heard(cli):
    out = cli("practice", write("c.txt", CHART), "--input", played("C C N N F G C C"), *FAST).out
    assert "bar 2\tAm\twrong: not heard" in out


@pytest.mark.parametrize(("late", "words"), [(0, "100%, usually on the beat"), (0.25, "0%, usually late by 2")])
def test_timing_has_its_own_score(cli, late, words):
    take = strummed_file("take.wav", spans("C Am F G", 2, 1 + late))
    outcome = cli("practice", write("c.txt", "tempo: 120\n| C | Am | F | G |"), "--input", take, "--offset", 1, *FAST)
    assert outcome.out.endswith("c: 100%\n") and f"timing: {words}" in outcome.err
    assert f"{words.split(',')[0]} for timing" in cli("score").out


def test_a_song_may_change_its_meter_and_tempo(cli):
    sheet = write(
        "c.cho", "{tempo: 120}\n{sog}\n| C . . . |\n{eog}\n{time: 3/4}\n{tempo: 60}\n{sog}\n| Am . . | F . . |\n{eog}"
    )
    [c], [am], [f] = spans("C", 2), spans("Am", 3, 2), spans("F", 3, 5)
    outcome = cli("practice", sheet, "--input", strummed_file("take.wav", [c, am, f]), *FAST)
    assert outcome.out.endswith("c: 100%\n") and "timing: 100%" in outcome.err


def test_labels_that_keep_the_given_tempo_keep_their_lengths(cli):
    labels = write("song.lab", "0 4 C\n4 6 Am\n6 7 F\n7 8 G\n8 10 C\n")
    out = cli("practice", labels, "--bpm", 120, "--input", played("C C C C Am Am F G C C"), *FAST).out
    assert "bar 4\tG\tright" in out and out.endswith("song: 100%\n")


def test_changes_a_whole_beat_early_earn_nothing_for_timing(cli):
    take = strummed_file("take.wav", spans("C", 3, 4) + spans("Am F G", 4, 7))
    outcome = cli("practice", write("c.txt", "tempo: 60\n| C | Am | F | G |"), "--input", take, "--offset", 4, *FAST)
    assert "timing: 25%, usually early by 1.0 s" in outcome.err


@pytest.mark.parametrize("mode", ["--wait", "--follow"])
def test_what_is_played_before_the_first_chord_is_no_mistake(cli, mode):
    out = cli("practice", write("c.txt", CHART), mode, "--input", played("Bm N C Am F G C"), *FAST).out
    assert out.endswith("Mine: 100%\n")


@pytest.mark.parametrize("mode", ["--wait", "--follow"])
def test_a_chord_that_changes_its_name_as_it_dies_is_not_held_against_the_next(cli, mode):
    out = cli("practice", write("c.txt", CHART), mode, "--input", played("C Am F Fm G C"), *FAST).out
    assert out.endswith("Mine: 100%\n")


def test_waiting_follows_a_recorded_guitar(cli, guitar_file):
    assert cli("practice", write("c.txt", "| G | D | Em | C |"), "--wait", "--input", guitar_file, *FAST).out.endswith(
        "100%\n"
    )


def test_chords_that_were_never_reached_are_not_listed_as_missed(cli):
    cli("practice", write("s.txt", LYRICS), "--follow", "--input", played("Am F Dm E"), *FAST)
    report = json.loads(cli("score", "--json").out)
    assert (report["chord_score"], report["correct"], report["missed"]) == (0.5, 4, [])


def test_the_timelines_of_a_take_at_ones_own_pace_agree_with_its_verdicts(cli):
    take = played("C Am C Am C Am F G C")
    assert cli("practice", write("c.txt", CHART), "--follow", "--input", take, *FAST).out.endswith("100%\n")
    out = cli("score").out
    assert "^" not in out
    lanes = [line.replace("│", " ").split() for line in out.splitlines() if "│" in line]
    assert lanes == [["reference", "C", "Am", "F", "G", "C"], ["played", "C", "Am", "F", "G", "C"]]


def test_a_reference_without_chords_gives_no_score(cli):
    out = cli("score", write("take.lab", "0 2 C\n"), write("rest.lab", "0 2 N\n")).out
    assert out.startswith("The reference has no chords to judge\n")


def test_a_take_in_silence_leaves_no_weak_changes(cli):
    assert "too little" in cli("practice", write("c.txt", CHART), "--input", played("N", 8), *FAST).out
    assert "Weakest changes" not in cli("sessions").out


def test_a_chord_that_was_never_changed_to_is_not_timed(cli):
    outcome = cli("practice", write("c.txt", "tempo: 120\n| C | Am | C |"), "--input", played("C", 6), *FAST)
    assert "timing: 100%" in outcome.err


def test_a_forgotten_capo_is_told(cli):
    outcome = cli("practice", write("c.txt", CHART), "--capo", 2, "--input", played("C C Am Am F G C C"), *FAST)
    assert "everything sounds 2 semitones low" in outcome.err


@pytest.mark.parametrize("mode", [(), ("--wait",), ("--follow",)])
@pytest.mark.parametrize("option", ["--capo", "--transpose"])
def test_score_agrees_with_practice_and_knows_the_song(cli, option, mode):
    chart = write("c.txt", CHART)
    names = "D B Bm G A D" if "--wait" in mode else "D D B B G A D D"
    out = cli("practice", chart, "--input", played(names), option, 2, *mode, *FAST).out
    percent = out.split()[-1]
    [name] = [Path(past["path"]).name for past in json.loads(cli("sessions", "--json").out)]
    for words in ((), ("last",), (name,), (Path(name).stem, chart)):
        assert cli("score", *words).out.startswith(f"{percent} of the chords are right")
    chart.unlink()
    missed = json.loads(cli("score", "--json").out)["missed"][0]
    assert missed["chord"] == "B:min"


def test_a_perfect_take_with_a_capo_scores_full_marks_by_every_measure(cli):
    chart = write("c.txt", CHART)
    cli("practice", chart, "--input", played("D D Bm Bm G A D D"), "--capo", 2, *FAST)
    report = json.loads(cli("score", "last", chart, "--json").out)
    assert (report["chord_score"], report["majmin"], report["or"]) == pytest.approx((1, 1, 1))


def test_last_and_a_sessions_name_serve_wherever_a_log_does(cli, home):
    assert cli("show", "last").refused("no sessions") and cli("score").refused("no song has been practised")
    shutil.copy(DATA / "format-1.lab", write(home / "data/chordtui/logs/waltz.lab", ""))
    assert "Am7" in cli("show", "last").out and "A:min7" in cli("export", "waltz", "--to", "lab").out
    assert cli("score", "waltz.lab").refused("holds no take", "REFERENCE")


LYRICS = "C        G\nla la la la\nAm       F\nla la la la\nDm       E\nla la la la\nA        D\nla la la la\n"


@pytest.mark.parametrize(
    ("names", "wrong"),
    [
        ("C G Am F Dm E A D", []),
        ("C G F Dm E A D", ["Am"]),
        ("C G Bm F Dm E A D", ["Am"]),
        ("C G Am G Am F Dm E A D", []),
        ("C G Am F Am F Dm E A D", []),
        ("C G Am F C G Am F Dm E A D", []),
        ("C G Bm Am F Dm E A D", ["Am"]),
        ("C G A D", ["Am", "F", "Dm", "E"]),
    ],
    ids=["right", "skipped", "wrong", "back a chord", "back a line", "from the top", "second try", "two lines skipped"],
)
def test_a_sheet_follows_the_player_past_slips(cli, names, wrong):
    out = cli("practice", write("s.txt", LYRICS), "--follow", "--input", played(names), *FAST).out
    rows = [line.split("\t") for line in out.splitlines()[:-1]]
    assert [name for _, name, _ in rows] == ["C", "G", "Am", "F", "Dm", "E", "A", "D"]
    assert [name for _, name, verdict in rows if verdict != "right"] == wrong


def faults_when_following(cli, chart, names):
    out = cli("practice", write("s.txt", chart), "--follow", "--input", played(names, 1.5), *FAST).out
    rows = [line.split("\t") for line in out.splitlines()[:-1]]
    assert [name for _, name, _ in rows] == chart.replace("|", " ").split()
    return [f"{bar} {name}" for bar, name, verdict in rows if verdict != "right"]


@pytest.mark.parametrize(
    ("names", "fault"),
    [("A E D Bm E A", "bar 4 D"), ("A E D D Bm E A", "bar 5 E")],
    ids=["in its second bar", "after its second bar"],
)
def test_a_slip_beside_a_chord_that_is_written_twice_is_blamed_on_the_bar_it_fell_in(cli, names, fault):
    assert faults_when_following(cli, "| A | E | D | D | E | A |", names) == [fault]


def test_a_sheet_keeps_its_place_past_a_silent_bar_and_a_suspension_that_is_left_out(cli):
    chart = "| D | E | A | Bm | Esus4 | E | A |"
    assert faults_when_following(cli, chart, "D E N Bm E A") == ["bar 3 A", "bar 5 Esus4"]


def test_a_sheet_follows_a_player_who_leaves_out_the_sevenths_and_times_no_change_from_them(cli):
    chart = write("s.txt", "| F | G | Am7 | Fmaj7 | G | Dm7 | C |")
    told = cli("practice", chart, "--follow", "--input", played("F G Am F G Dm C"), *FAST)
    verdicts = [line.split("\t")[2] for line in told.out.splitlines()[:-1]]
    assert verdicts[2:4] == ["wrong: heard Am: missing G", "wrong: heard F: missing E"]
    assert "takes" not in told.err


def test_without_a_screen_a_sheet_with_no_bar_lines_gets_a_bar_for_each_chord(cli):
    outcome = cli("practice", write("s.txt", LYRICS), "--bpm", 120, "--input", played("C G Am F Dm E A D", 2), *FAST)
    assert outcome.out.endswith("s: 100%\n") and "each chord gets one bar" in outcome.err


@pytest.mark.parametrize("bpm", [120, 120.000001])
def test_the_same_score_again_is_compared_and_is_no_new_best(cli, bpm):
    words = ("practice", write("c.txt", "| C | Am | F |"), "--bpm", bpm, "--input", played("C N N", 2), *FAST)
    cli(*words)
    assert cli(*words).out.endswith("c: 33% (your best is 33%)\n")


def test_progress_compares_only_like_with_like(cli):
    chart = write("c.txt", CHART)
    for names, options in (
        ("C C A A F G C C", ()),
        ("C C Am Am F G C C", ()),
        ("C C Am", ()),
        ("C C Am Am F G C C", ("--strict",)),
    ):
        cli("practice", chart, "--input", played(names), *options, *FAST)
    slow = cli("practice", chart, "--input", played("C C A A F G C C", 2), "--bpm", 60, *FAST).out
    assert slow.endswith("Mine: 75%\n")
    report = " ".join(cli("sessions").out.split())
    for words in ("Mine (♩ 120) ▁█ 75% → 100%, best 100%", "Mine (♩ 60) 75%", "Mine (♩ 120, strict) 100%"):
        assert words in report
    assert (
        "C → Am finger 1 is one fret too high: it goes on fret 1, 2 of 4 times" in report and "Minutes played" in report
    )


def test_minutes_count_on_the_day_they_were_played_in_an_app_that_was_left_open(cli, home):
    lines = [
        "# chordtui log 1",
        "# started: 2026-12-14T23:50:00",
        "0.000\t120.000\tC:maj",
        "120.000\t1200.000\tN",
        "1200.000\t1380.000\tG:maj",
        "# pause: at 1380.000 until 2026-12-17T09:00:00",
        "1380.000\t1500.000\tN",
        "1500.000\t1740.000\tD:maj",
    ]
    write(home / "data/chordtui/logs/long.lab", "\n".join(lines) + "\n")
    report = " ".join(cli("sessions").out.split())
    assert all(day in report for day in ("Mon 2026-12-14 2 ", "Tue 2026-12-15 3 ", "Thu 2026-12-17 4 "))


def test_a_log_with_several_takes_opens_whole(cli, home):
    log = shutil.copy(DATA / "format-1-takes.lab", write(home / "data/chordtui/logs/takes.lab", ""))
    [past] = json.loads(cli("sessions", "--json").out)
    assert [result["score"] for result in past["results"]] == [0.5, 1.0] and past["result"] == past["results"][-1]
    assert cli("score").out.startswith("100% of the chords are right")
    kept = {line for line in Path(log).read_text().splitlines() if line.startswith(("# take", "# verdict", "# result"))}
    assert kept <= set(cli("export", log, "--to", "lab").out.splitlines())


@pytest.mark.parametrize(
    "damage", ['{"take": 1', '{"kind": "practice", "name": 3, "score": NaN}', "{}", '{"take": [1]}']
)
@pytest.mark.parametrize("key", ["take", "verdict", "result"])
def test_a_damaged_line_of_a_take_is_passed_over(cli, home, key, damage):
    write(home / "data/chordtui/logs/takes.lab", f"{(DATA / 'format-1-takes.lab').read_text()}# {key}: {damage}\n")
    assert "50% → 100%" in cli("sessions").out and cli("score").status == 0


def test_sessions_reads_only_the_files(cli, home):
    assert "No sessions" in cli("sessions").out
    folder = write(home / "data/chordtui/logs/broken.lab", "0 1 Q\n").parent
    shutil.copy(DATA / "format-1.lab", folder)
    outcome = cli("sessions", "--json")
    [past] = json.loads(outcome.out)
    assert (past["duration"], past["result"]["score"], past["chords"]["A:min7"]) == (9, 0.75, 1)
    assert "broken.lab" in outcome.err


def test_the_bundled_charts_all_open(cli):
    assert [line.split()[0] for line in cli("practice").out.splitlines()] == list(bundled_charts())


def test_a_ringing_chord_is_judged_seldom_and_a_new_one_at_every_frame():
    steady = SteadyAnswer(None, settles_after=0.5)
    answers = [steady.to("G" if frame < 16 else "C", frame / 8, partial(int, frame)) for frame in range(19)]
    assert answers == [0, 1, 2, 3, 4, 5, 5, 7, 7, 9, 9, 11, 11, 13, 13, 15, 16, 17, 18]
