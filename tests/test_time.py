"""Time as a teacher judges it: the lost bar, the hesitation and the strum."""

import json
import re

import numpy as np
import pytest
import soundfile
from helpers import RATE, chords, pluck, song, write
from scripted import Script
from spliced import in_pattern, one_by_one, spliced, take_file

from chordtui.analysis.events import Change
from chordtui.audio.output.mixer import Mixer
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.registry import make_engine
from chordtui.evaluation.rule import USUAL_RULE, Grade
from chordtui.evaluation.verdicts import Verdict, timing_habit, timing_of
from chordtui.evaluation.weak_changes import weak_changes
from chordtui.practice.events import Finished
from chordtui.practice.exercises.beat.in_time import InTime
from chordtui.practice.exercises.hearing import Hearing
from chordtui.practice.plans import plan_song
from chordtui.session.audio_pipeline import AudioPipeline
from chordtui.session.session import Session
from chordtui.session.timekeeping import Timekeeper
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.time.spans import Span

FAST = ("--headless", "--speed", 1000)
NAMES = "G Em C D G Em C D"
CHART = f"title: Round\ntempo: 100\n| {' | '.join(NAMES.split())} |\n"
BAR = 2.4
POP = "D-DU-UDU"
DOWNS = "D-D-D-D-"


def practise(cli, strokes, *options, **how):
    """Bar 1 begins at 1 s."""
    timed = () if {"--follow", "--wait"} & set(options) else ("--offset", 1)
    return cli("practice", write("c.txt", CHART), "--input", take_file(strokes, **how), *timed, *FAST, *options)


def last_result(cli):
    return json.loads(cli("sessions", "--json").out)[-1]["result"]


@pytest.mark.parametrize(
    ("after", "first", "until", "late"),
    [("G", "Am", 0.5, 0), ("G", "Em", 0.5, 0.5), ("Am", "Am", 0.5, 0.5), ("G", "Am", 1.5, 1.5)],
    ids=["its top strings", "another chord", "the last chord", "held too long"],
)
def test_a_change_is_timed_from_a_first_stroke_that_stops_short_of_the_bass(after, first, until, late):
    played = [Span(0, until, *chords(first)), Span(until, 2, *chords("Fmaj7"))]
    assert timing_of(Span(0, 2, *chords("F")), *chords(after), played, USUAL_RULE) == late


@pytest.mark.parametrize(("strums_of_g", "words"), [(4, "timing: 100%"), (5, "D came in a beat late")])
def test_a_change_is_timed_from_its_strum_while_the_last_bass_rings_on(cli, strums_of_g, words):
    sound = spliced([(0.5 + beat / 2, "G" if beat < strums_of_g else "D") for beat in range(8)])
    bass = 2 * (pluck(midi_to_hz(43), 1.6) + pluck(midi_to_hz(47), 1.6))
    sound[2 * RATE : 2 * RATE + len(bass)] += bass
    soundfile.write("take.wav", sound, RATE)
    chart = write("c.txt", "tempo: 120\n| G | D |\n")
    assert words in cli("practice", chart, "--input", "take.wav", "--offset", 0.5, *FAST).err


def test_a_strum_that_is_no_louder_than_the_last_is_no_hesitation():
    hearing = Hearing(0, 0.0, 0.0)
    hearing.handle(Change(0.0, *chords("E")))
    hearing.strokes += [0.0, 3.0]
    for time in (0.0, 1.2, 2.4):
        for pitch in (40, 47, 56):
            hearing.handle(PlayedNote(time, time + 0.5, pitch, strength=0.8, shown=time, has_ended=True))
    assert hearing.gap(*chords("E"), 3.0, USUAL_RULE) == pytest.approx(0.6)


def test_going_straight_on_from_the_strum_that_starts_the_take_is_a_bar_early():
    script = Script()
    script.rate = RATE
    keeper = Timekeeper(script, script.metronome)
    pipeline = AudioPipeline(RATE, make_engine("neural"), Settings())
    session = Session(script, pipeline, Settings(), script.storage, keeper, Mixer(None))
    script.now = lambda: session.time
    events = []
    session.subscribe(events.append)
    session.start_activity(InTime(session, plan_song(song(CHART), "c.txt", Settings())))
    sound = spliced(in_pattern(NAMES, DOWNS, 1), tail=4)
    for block in np.array_split(sound, len(sound) // 1024):
        session.feed(block)
    [take] = [event.take for event in events if isinstance(event, Finished)]
    assert (take.score, take.timing, take.complete) == (1, 0, True)
    assert timing_habit(take.verdicts) == "a bar early"
    assert weak_changes(take.verdicts) == []


@pytest.mark.parametrize(("bars", "words"), [(1, "a bar late"), (2, "2 bars late")])
def test_a_player_who_is_behind_is_judged_there_and_the_timing_takes_the_blame(cli, bars, words):
    outcome = practise(cli, in_pattern(NAMES, DOWNS, 1 + bars * BAR))
    assert outcome.out.count("\tright") == 8 and outcome.out.endswith("Round: 100%\n")
    assert f"timing: 0%, {words}\n" in outcome.err
    assert "Weakest changes" not in cli("sessions").out
    assert cli("score").out.startswith("100% of the chords are right")


@pytest.mark.parametrize(
    ("played", "score", "words"),
    [
        ("G Em Em C D G Em C D", "100%", "a bar late from bar 3"),
        ("G Em D G Em C D", "88%", "a bar early from bar 4"),
        ("G Em C D G G Em C D", "100%", "a bar late from bar 6"),
    ],
)
def test_a_bar_that_is_added_or_lost_on_the_way_is_no_weak_change(cli, played, score, words):
    outcome = practise(cli, in_pattern(played, DOWNS, 1), tail=4)
    assert outcome.out.endswith(f"Round: {score}\n") and words in outcome.err
    assert "Weakest changes" not in cli("sessions").out


def test_a_player_is_followed_through_long_chords_too(cli):
    names = "G G G G C C C C G G G G"
    take = take_file(in_pattern(names, DOWNS, 1 + BAR), tail=6)
    sheet = write("c.txt", f"tempo: 100\n| {' | '.join(names.split())} |")
    outcome = cli("practice", sheet, "--input", take, "--offset", 1, *FAST)
    assert outcome.out.endswith("c: 100%\n") and "a bar late" in outcome.err


def test_half_bar_chords_do_not_make_the_others_slow(cli):
    take = take_file(one_by_one(NAMES, {None: 2.4, "D": 1.2, "G": 1.2}))
    outcome = cli("practice", write("c.txt", f"{NAMES}\nla la la"), "--follow", "--input", take, *FAST)
    assert outcome.out.endswith("100%\n") and "→" not in outcome.err


def test_a_rest_is_no_missed_stroke(cli):
    strokes = [
        (time, name) for time, name in in_pattern("G C G C", DOWNS, 1) if name == "G" or (time - 0.9) % BAR < 1.2
    ]
    sheet = write("c.txt", "tempo: 100\n| G | C N.C. | G | C N.C. |")
    outcome = cli("practice", sheet, "--input", take_file(strokes), "--offset", 1, "--strum", DOWNS, *FAST)
    assert "the pattern is there" in outcome.err


def test_the_right_chords_in_the_wrong_order_are_no_slip(cli):
    outcome = practise(cli, in_pattern("D C Em G D C Em G", DOWNS, 1))
    assert outcome.out.endswith("Round: 0%\n")


@pytest.mark.parametrize("mode", ["--follow", "--wait"])
@pytest.mark.parametrize("strokes_a_chord", [1, 4])
def test_a_stall_before_every_c_is_named_first(cli, mode, strokes_a_chord):
    firsts = one_by_one(NAMES, {None: 2.0, "C": 6.0})
    strokes = [(time + 0.5 * beat, name) for time, name in firsts for beat in range(strokes_a_chord)]
    outcome = practise(cli, strokes, mode)
    [(change, seconds)] = re.findall(r"(\w+ → \w+) takes (\d\.\d) s", outcome.err)
    assert change == "Em → C" and float(seconds) == pytest.approx(6.5 - 0.5 * strokes_a_chord, abs=1)
    assert outcome.out.endswith("Round: 100%\n")
    assert re.search(r"Weakest changes\n  Em → C +takes", cli("sessions").out)


def test_following_times_no_change_across_a_chord_that_has_no_place(cli):
    outcome = practise(cli, in_pattern("G Em C Bb D G Em C D", DOWNS, 0.5), "--follow")
    assert "wrong: heard B♭" in outcome.out and "takes" not in outcome.err


@pytest.mark.parametrize("mode", ["--follow", "--wait"])
@pytest.mark.parametrize("pattern", ["D-------", POP])
def test_a_slow_but_even_player_does_not_hesitate(cli, mode, pattern):
    outcome = practise(cli, in_pattern(NAMES, pattern, 0.5, bar=3.5, scatter=0.03), mode)
    assert outcome.out.endswith("Round: 100%\n") and "→" not in outcome.err


@pytest.mark.parametrize("pattern", [POP, DOWNS, "DUDUDUDU"])
def test_the_written_pattern_with_human_scatter_has_its_rhythm(cli, pattern):
    outcome = practise(cli, in_pattern(NAMES, pattern, 1, scatter=0.02), "--strum", pattern)
    assert last_result(cli)["rhythm"] >= 0.9 and "the pattern is there" in outcome.err


def at_random():
    times = np.sort(np.random.default_rng(2).uniform(1, 1 + 8 * BAR, 48))
    return [(time, NAMES.split()[int((time - 1) / BAR)]) for time in times.tolist()]


def test_one_stroke_a_bar_or_random_ones_have_none(cli):
    outcome = practise(cli, in_pattern(NAMES, "D-------", 1), "--strum", POP, ring=0.4, tail=3)
    assert last_result(cli)["rhythm"] <= 0.3 and "most of the strokes are missing" in outcome.err
    outcome = practise(cli, at_random(), "--strum", POP)
    assert last_result(cli)["rhythm"] <= 0.6 and "the strokes are uneven" in outcome.err


@pytest.mark.parametrize(
    ("played", "start", "words"),
    [
        ("D-DU--DU", 1, "the upstroke after beat 3 is missing"),
        ("D-DUDUDU", 1, "there is an extra stroke on beat 3"),
        (POP, 0.92, "you rush"),
        (POP, 0.74, "you rush: the pattern is there, but early by 2"),
        (POP, 1.07, "you drag"),
    ],
)
def test_what_went_wrong_with_the_strum_is_told(cli, played, start, words):
    assert f"%, {words}" in practise(cli, in_pattern(NAMES, played, start), "--strum", "pop").err


def test_with_no_pattern_the_one_played_is_told_and_not_marked(cli):
    assert f"strum: you played {POP}, " in practise(cli, in_pattern(NAMES, POP, 1, scatter=0.02)).err
    assert last_result(cli)["rhythm"] is None
    assert "strum: no steady pattern" in practise(cli, at_random()).err


def test_half_a_bar_left_out_is_not_usually_on_the_beat(cli):
    strokes = [(time, name) for time, name in in_pattern(NAMES, DOWNS, 1) if name != "C" or (time - 0.9) % BAR > 1.2]
    outcome = practise(cli, strokes, ring=0.6)
    assert "C comes late by 1.2 s" in outcome.err and "bar 3: C came in 2 beats late" in outcome.err
    assert re.search(r"Em → C +late by 1.2 s", cli("sessions").out)


def test_a_chord_that_stood_in_for_the_one_before_it_is_not_also_early(cli):
    chart = write("c.txt", "tempo: 100\n| G | Em | C D | G |\n")
    take = take_file(in_pattern("G Em D G", DOWNS, 1))
    outcome = cli("practice", chart, "--input", take, "--offset", 1, "--log", "take.lab", *FAST)
    assert "bar 3\tC\twrong: heard D" in outcome.out and "timing: 100%" in outcome.err
    assert "early" not in cli("score", "take.lab", chart).out


def test_a_chord_that_is_once_early_and_once_late_has_no_habit():
    changes = [Verdict(NO_CHORD, Grade.RIGHT, 0, 1, timing=timing) for timing in (0, 0.6, 0, -0.6, 0)]
    assert timing_habit(changes) == "off the beat in 2 of 5 changes"


def test_a_drill_tells_its_misses_the_time_of_each_direction_and_a_target(cli):
    strokes = one_by_one("G C G C Em C G C G Em G C G C", {None: 1.0, "C": 2.0})
    outcome = cli("drill", "G", "C", "--input", take_file(strokes), *FAST)
    assert re.search(
        r"G → C (1.9|2.0|2.1) s\n.*C → G (0.9|1.0|1.1) s\n.*misses: 2\n.*\nnext target: 10 changes", outcome.err
    )
    assert outcome.out.endswith("C G: 9 changes\n")


def test_one_chord_is_drilled_for_a_clean_sound(cli):
    outcome = cli("drill", "A", "--input", take_file(one_by_one("A A Am A", {None: 1.5}), ring=0.8), *FAST)
    assert outcome.out.endswith("A: 75% clean\n") and "not clean: heard Am: missing C♯" in outcome.err


def test_a_strumming_drill_scores_the_rhythm(cli):
    take = take_file(in_pattern("G " * 8, DOWNS, 1))
    outcome = cli("drill", "G", "--strum", "eighths", "--bpm", 100, "--input", take, "--offset", 1, *FAST)
    result = last_result(cli)
    assert result["kind"] == "strumming" and result["score"] == result["rhythm"] == pytest.approx(2 / 3, abs=0.07)
    assert "the upstroke after beat 1 is missing" in outcome.err
