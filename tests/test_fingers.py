"""Advice on fingers and strings: what is said, when nothing is, and where it shows."""

import json

import numpy as np
import pytest
import soundfile
from helpers import RATE, chords, pluck, write
from scripted import drive, screen_text, until_shown
from scripted_room import app_for, keep_time_by, play_in_time

from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.evaluation.advice import advise
from chordtui.evaluation.rule import USUAL_RULE
from chordtui.practice.exercises.coach import Coach
from chordtui.practice.history.past_sessions import log_files
from chordtui.settings import Settings
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS
from chordtui.theory.shapes.tunings import open_strings


def pitches(frets, instrument=GUITAR, shift=0):
    pairs = zip(instrument.strings, frets, strict=True)
    return [note + int(fret) + shift for note, fret in pairs if fret != "x"]


def strum(notes, time=0.0, gap=0.01):
    return StrumSound({note: time + gap * order for order, note in enumerate(notes)}, dict.fromkeys(notes, 1.0))


def advice_on(name, held, instrument=GUITAR, *, gap=0.01, shift=0, own=None):
    sounds = [strum(pitches(frets, instrument, shift), time, gap) for time, frets in enumerate(held.split())]
    advice = advise(sounds, *chords(name), instrument, shift=shift, own=own)
    return advice and (advice.words, sorted(advice.strings))


@pytest.mark.parametrize(
    ("name", "held", "words", "strings"),
    [
        ("D", "xx023x " * 2, "your top string is not sounding", [5]),
        ("D", "000232", "leave out the two thick strings", [0, 1]),
        ("D", "xx0121", "the whole shape is one fret too low: move it away from the pegs", [3, 4, 5]),
        ("Em", "033000", "the whole shape is one fret too high: move it towards the pegs", [1, 2]),
        ("D", "xx0222", "as written, finger 3 presses your 2nd string (B) at fret 3", [4]),
        ("Asus4", "x02220", "as written, finger 3 presses your 2nd string (B) at fret 3", [4]),
        ("D", "xx0231", "finger 2 is one fret too low: it goes on fret 2", [5]),
        ("D", "xx0230", "finger 2 is off: press your top string at fret 2", [5]),
        ("F", "133111", "finger 2 is off: press your 3rd string (G) at fret 2", [3]),
        ("C", "x32000", "as written, finger 1 presses your 2nd string (B) at fret 1", [4]),
        ("E", "020100", "as written, finger 3 presses your 4th string (D) at fret 2", [2]),
        ("Am", "x022x0 " * 2, "your 2nd string (B) is not sounding", [4]),
        ("C", "x3x0x0 " * 3, "your 4th and 2nd strings are not sounding", [2, 4]),
        ("C", "x3x010 " * 3, "your 4th string (D) is not sounding", [2]),
        ("Am", "002210 " * 3, "leave out the thickest string", [0]),
    ],
)
@pytest.mark.parametrize("capo", [0, 3])
def test_a_fault_is_told_in_a_teachers_words(name, held, words, strings, capo):
    assert advice_on(name, held, shift=capo) == (words, strings)


@pytest.mark.parametrize(
    ("name", "held"),
    [
        ("D", "xx0232 " * 4),
        ("C", "x3x010 " * 2),  # it is still the chord, and no habit yet
        ("D", "xx023x"),  # anyone misses a string once
        ("C", "x3201x " * 4),
        ("Am", "x022xx " * 4),
        ("F", "133xxx " * 4),
        ("F", "xx3211 " * 4),
        ("G", "320033 " * 4),
        ("G", "3x0003 " * 4),
        ("D", "x00232 " * 4),
        ("D", "xx0235 " * 4),
        ("D", "xx0230 xx0230 xx0232"),
        ("C", "x02210 " * 4),
        ("A", "x0xxxx xx22x0 x022x0"),
        ("D", "xx0xxx xxx2xx xxxx3x xx023x xx023x"),
    ],
)
def test_another_voicing_a_short_strum_picking_and_a_mended_fault_get_no_advice(name, held):
    assert advice_on(name, held) is None


def test_a_thumb_and_three_fingers_may_pass_over_a_string():
    assert advice_on("C", "x3x010 " * 4, gap=0.002) is None


def test_advice_follows_the_instrument_the_tuning_and_the_shape():
    ukulele, banjo, piano, bass = (INSTRUMENTS[name] for name in ("ukulele", "banjo", "piano", "bass"))
    assert advice_on("G7", "021x " * 2, ukulele) == ("your 1st string (A) is not sounding", [3])
    assert advice_on("C", "0002", ukulele) == ("as written, finger 3 presses your 1st string (A) at fret 3", [3])
    assert advice_on("C", "02002", banjo) == ("finger 1 is off: press your 2nd string (B) at fret 1", [3])
    drop_d = GUITAR.tuned(open_strings("drop-d"))
    assert advice_on("D", "000232 " * 4, drop_d, own=(0, 0, 0, 2, 3, 2)) is None
    assert advice_on("F", "xx3111", own=(None, None, 3, 2, 1, 1))[1] == [3]
    assert advice_on("F", "xx3111") is None
    for instrument in (piano, bass):
        assert advise([strum([50, 57, 62])] * 4, *chords("D"), instrument) is None


def strummed(bars):
    """Four strums to each bar of two seconds, after half a second."""
    sound = np.random.default_rng(0).normal(0, 1e-4, (2 * len(bars.split()) + 2) * RATE).astype(np.float32)
    for count, frets in enumerate(frets for frets in bars.split() for _ in range(4)):
        for order, note in enumerate(pitches(frets)):
            string = pluck(midi_to_hz(note), 0.5)
            at = round((0.5 + 0.5 * count + 0.01 * order) * RATE)
            sound[at : at + len(string)] += string
    return sound


def test_the_size_of_the_blocks_does_not_change_a_strums_sound():
    audio = Conditioner(RATE).feed(strummed("xx0232"))

    def sounds(blocks):
        finder = NoteFinder(440)
        found = []
        for block in np.array_split(audio, blocks):
            finder.feed(block)
            found += finder.strums
        return found

    assert [sound.scores for sound in sounds(1)] == [pytest.approx(sound.scores) for sound in sounds(37)]
    assert [sound.start for sound in sounds(1)] == pytest.approx([0.5, 1, 1.5, 2], abs=0.03)


def practise(cli, *options):
    soundfile.write("take.wav", strummed("320003 000232 x32010 xx023x 320003"), RATE)
    write("song.txt", "tempo: 120\n| G | D | C | D | G |")
    return cli("practice", "song.txt", "--input", "take.wav", "--offset", 0.5, "--headless", "--speed", 100, *options)


def test_a_take_in_time_comments_and_logs_but_keeps_its_columns_and_its_score(cli):
    told = practise(cli)
    assert [line for line in told.err.splitlines() if line.count(": D: ")] == [
        "bar 2: D: leave out the two thick strings",
        "bar 4: D: your top string is not sounding",
    ]
    assert "bar 2\tD\tright\n" in told.out and "100%" in told.out
    [take] = log_files(Settings().log_folder)[-1].takes_with_verdicts()
    assert [verdict.advice for verdict in take.verdicts][2:4] == ["", "your top string is not sounding"]


@pytest.mark.parametrize(("mode", "line"), [("--wait", "D: "), ("--follow", "bar 4: D: ")])
def test_a_take_with_no_beat_advises_too(cli, mode, line):
    assert f"{line}your top string is not sounding" in practise(cli, mode).err.splitlines()


def test_a_program_is_given_the_advice_and_a_pianist_none(cli):
    def advice(*options):
        events = map(json.loads, practise(cli, "--json", *options).out.splitlines())
        return [event["advice"] for event in events if event["event"] == "verdict"]

    assert advice()[:3] == ["", "leave out the two thick strings", ""]
    assert advice("--instrument", "piano") == [""] * 5


def test_a_take_that_waits_gives_a_program_the_advice_after_the_verdict(cli):
    events = [json.loads(line) for line in practise(cli, "--json", "--wait").out.splitlines()]
    told = [(each["event"], each["advice"]) for each in events if "advice" in each and each["bar"] == 4]
    assert told == [("verdict", ""), ("advice", "your top string is not sounding")]


def test_a_drill_of_one_chord_does_not_count_a_strum_with_a_fault(cli):
    soundfile.write("take.wav", strummed("000232 xx0232"), RATE)
    told = cli("drill", "D", "--input", "take.wav", "--headless", "--speed", 100)
    assert "not clean: leave out the two thick strings" in told.err
    assert "1\tD" in told.out and "5\tD" not in told.out


@pytest.mark.parametrize(("hand", "marks"), [("right", "× × ○ !"), ("left", "! ○ × ×")])
def test_the_song_screen_marks_the_string_until_it_is_mended_and_the_results_keep_the_advice(hand, marks):
    async def steps(pilot):
        app = pilot.app

        def play(name, frets, times):
            for _ in range(times):
                app.session.publish(strum(pitches(frets), app.script.now()))
                app.script.play(name, 0.5)

        def shown():
            return " ".join(screen_text(app).split())

        await play_in_time(pilot, "D", beats=0.1)
        play("D", "xx023x", 5)
        assert "! D: your top string is not sounding" in shown() and marks in shown()
        play("D", "xx0232", 3)
        assert "not sounding" not in shown() and marks not in shown()
        app.script.play("N", 3)
        await until_shown(pilot, "chords 100%")
        await until_shown(pilot, "your top string is not sounding")

    drive(app_for("tempo: 120\n| D | D |", hand=hand), steps)


def test_a_strum_that_is_aimed_a_string_low_has_no_dead_string():
    assert advice_on("D", "x0023x " * 4) is None


def told_in_each_bar(bars, among=""):
    """Each bar is a chord's name and the frets of its four strums."""
    coach = Coach(GUITAR, USUAL_RULE, 0)
    coach.chords = chords(among)
    told = []
    for number, bar in enumerate(bars.split()):
        name, frets = bar.split("=")
        for beat in range(4):
            coach.add(strum(pitches(frets), 4 * number + beat))
        told.append(bool(coach.advice_on(*chords(name), 4 * number, 4 * number + 4)))
    return told


@pytest.mark.parametrize(
    ("bars", "told"),
    [
        ("Am=002210 G=320003 Am=002210 Am=002210", [False, False, True, True]),
        ("Am=002210 Am=x02210 Am=002210", [False, False, False]),
        ("Am=002210 C=032010", [False, False]),
        ("C=032010 C=x3x010 C=x3x010", [False, False, True]),
        ("C=x3x0x0 D=xx023x D=000232", [True, True, True]),
    ],
)
def test_a_slip_of_one_string_that_keeps_the_chords_notes_is_told_only_when_it_comes_back(bars, told):
    assert told_in_each_bar(bars) == told


def test_upstrokes_that_run_on_into_the_thick_strings_are_a_slight_fault():
    down = strum(pitches("000232"))
    up = strum(pitches("000232")[::-1])
    assert advise([up, up], *chords("D"), GUITAR).is_slight
    assert not advise([down, up], *chords("D"), GUITAR).is_slight


@pytest.mark.parametrize(("bar", "other"), [("C=x32000", "Cmaj7"), ("A=x02210", "Am"), ("Dsus4=xx0232", "D")])
def test_another_chord_of_the_song_is_not_blamed_on_a_finger(bar, other):
    assert told_in_each_bar(bar, among="G Em") == [True]
    assert told_in_each_bar(bar, among=f"G {other}") == [False]


@pytest.mark.parametrize("mode", [("--offset", 0.5), ("--wait",), ("--follow",)])
def test_a_take_tells_a_slip_the_second_time_and_logs_it(cli, mode):
    soundfile.write("take.wav", strummed("002210 320003 002210 320003 x32000 320003"), RATE)
    write("song.txt", "tempo: 120\n| Am | G | Am | G | C | G | Cmaj7 |")
    cli("practice", "song.txt", "--input", "take.wav", "--headless", "--speed", 100, *mode)
    [take] = log_files(Settings().log_folder)[-1].takes_with_verdicts()
    assert [verdict.advice for verdict in take.verdicts][:6] == ["", "", "leave out the thickest string", "", "", ""]


def test_a_take_that_waits_shows_the_chord_just_passed_until_it_is_mended():
    async def steps(pilot):
        app = pilot.app

        def shown_after(frets):
            for _ in range(4):
                app.session.publish(strum(pitches(frets), app.script.now()))
                app.script.play("D", 0.5)
            return " ".join(screen_text(app).split())

        await keep_time_by(pilot, "Waiting")
        shown = shown_after("xx023x")
        assert "play G" in shown and "last D" in shown and "× × ○ !" in shown
        app.script.play("N", 1)
        shown = shown_after("xx0232")
        assert "next C" in shown and "× × ○ !" not in shown

    drive(app_for("| D | G | C |"), steps)
