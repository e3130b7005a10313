"""Verdicts that need the notes: picking, broken chords, voicings and dead strings."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import RATE, chords, pluck, write

from chordtui.analysis.entries import EntryTimer
from chordtui.analysis.events import Change
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import Grade, Rule
from chordtui.theory.pitch import midi_to_hz, pitch_class
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.spans import NoteEvent

FAST = ("--headless", "--speed", 1000)
EIGHTH = 0.3
SHAPES = {
    "G": "G2 D3 G3 B3 G4",
    "Em": "E2 B2 G3 B3 E4",
    "C": "C3 E3 G3 C4 E4",
    "Am": "A2 E3 A3 C4 E4",
    "D": "D3 A3 A3 D4 F#4",
    "Bm": "B2 F#3 B3 D4 F#4",
}


def midi(name):
    return 12 * (int(name[-1]) + 1) + pitch_class(name[:-1])


def struck(text, start=0.0):
    """Times and pitches, from a slot for each eighth, such as "C3+E4 - G3"."""
    slots = enumerate(text.split())
    return [(start + EIGHTH * at, midi(name)) for at, slot in slots if slot != "-" for name in slot.split("+")]


def entries(text, *named, bpm=100):
    """Pass on the settler's changes, each a name and its eighth, which it tells 0.4 s later."""
    stage = EntryTimer()
    stage.hear(PlayedNote(time, time, pitch, strength=1, shown=time + 0.06) for time, pitch in struck(text))
    told = {round(EIGHTH * at + 0.4, 1): Change(EIGHTH * at, chords(name)[0]) for name, at in named}
    grid = Grid((Tempo(0, bpm),) if bpm else ())
    changes = []
    for now in (np.arange(80) / 10).tolist():
        settled = stage.settled
        new = stage.step(now, told.get(now), now - 0.6, grid, 0)
        assert all(change.start + change.rest >= settled or change.start == changes[-1].start for change in new)
        changes += new
    return changes


def eighths(changes):
    return [round(change.start / EIGHTH, 2) for change in changes]


@pytest.mark.parametrize(
    ("text", "named", "begins"),
    [
        ("G2 D3 B3 G3 G2 D3 G3 B3 E2 G3 B3 E4", [("G", 0), ("Em", 11)], 8),
        ("E2 B2 B3 G3 E2 E3 G3 B3 G2 B3 G3 D3", [("Em", 0), ("G", 11)], 8),
        ("C3 G3 C4 E4 C3 G3 C4 E4 A2 E3 A3 C4", [("C", 0), ("Am", 10)], 8),
        ("G2 D3 G3 B3 G2 D3 G3 B3 G2 D3 F3 B3", [("G", 0), ("G7", 10)], 8),
        ("C3 G3 C4 E4 C3 G3 C4 E4 F2+G5 C3+B4 A3", [("C", 0), ("F", 10)], 8),
        ("C3 G3 C4 E4 C3 G3 C4 B3+D4+G4 G2 D3", [("C", 0), ("G", 7)], 8),
        ("C3 G3 C4 E4 C3 G3 C4 G3+B3+D4 G2+B2+D3", [("C", 0), ("G", 7)], 7),
        ("C3 G3 C4 E4 C3 G3 C4 A2 A2+E3+C4", [("C", 0), ("Am", 8)], 8),
        ("C3 G3 C4 E4 C3 G3 C4 E4 - A2 E3 A3", [("C", 0), ("Am", 11)], 9),
        ("A4 C4 E4 A4 A4 C4 E4 A4 A4 C4 F4 A4", [("Am", 0), ("F", 10)], 8),
        ("C3 - - - - - - - - B3 - - - -", [("C", 0), ("G", 12)], 12),
    ],
    ids=[
        "the old chord's last notes are the new one's too",
        "the new bass is a note of the old chord",
        "the name comes a beat late",
        "only the seventh is new",
        "under a tune",
        "the right hand comes before the bass",
        "a strum is rushed",
        "a bass note leads into a strum",
        "the player is late",
        "a ukulele has no bass",
        "a stray note in a band",
    ],
)
def test_a_change_begins_with_its_first_note(text, named, begins):
    assert eighths(entries(text, *named)) == [0, begins]


def test_so_it_does_with_no_beat():
    assert eighths(entries("G2 D3 B3 G3 G2 D3 G3 B3 E2 G3 B3 E4", ("G", 0), ("Em", 11), bpm=0)) == [0, 8]


@pytest.mark.parametrize(
    ("text", "guess", "name", "begins"),
    [
        ("- - A2 E3 A3 C4", "A5", "Am", 2),
        ("- - A2 E3 C#4 G4", "A", "A7", 2),
        ("- - A2 E3 A2 C#4", "Am", "A", 2),
        ("- - A2 - - A2+E3+C#4", "D/A", "A", 2),
        ("- - A2+E3+A3 - - A2+E3+C4", "A", "Am", 5),
    ],
)
def test_a_name_that_completes_a_broken_chord_renames_it(text, guess, name, begins):
    assert eighths(entries(text, (guess, 2), (name, 5))) == [2, begins]


def test_a_colour_that_the_tune_brings_is_not_timed():
    changes = entries("C3 G3 E4 C4 G3 A4 E4 C4", ("C", 0), ("C6", 5))
    assert [change.is_timed for change in changes] == [True, False]


@pytest.mark.parametrize(
    ("pattern", "begins", "rest"),
    [("G - G G - D D D", 4, EIGHTH), ("G - G G G D D D", 5, 0), ("G - G - - D D D", 5, 0), ("- G - G - D - D", 5, 0)],
)
def test_only_a_pattern_that_skips_the_beat_excuses_a_change_after_it(pattern, begins, rest):
    text = pattern.replace("D", "d").replace("G", "G2+B2+D3").replace("d", "D3+A3+F#4")
    change = entries(text, ("G", pattern.split().index("G")), ("D", 5))[-1]
    assert (eighths([change]), change.rest) == ([begins], pytest.approx(rest))


def verdict(wanted, name, notes, unsounded="", **rule):
    """Judge two seconds that the engine names so, though it hardly hears the note `unsounded`."""
    evidence = Evidence.of_name(chords(name)[0], 2)
    evidence.notes[[midi(each) % 12 for each in notes.split()]] = 2
    evidence.notes[[pitch_class(each) for each in unsounded.split()]] = 0.5
    evidence.add_notes([NoteEvent(0, 2, midi(each)) for each in notes.split()], 0, 2)
    judgement = judge(chords(wanted)[0], evidence, Rule(**rule))
    return judgement.grade, judgement.remark


def test_a_voicing_that_has_no_name_is_judged_by_its_notes():
    assert verdict("Bb7b13", "Bb7", "Bb2 Ab3 D4 Gb4", strict=True) == (Grade.RIGHT, "")
    assert verdict("Bb7b13", "Bb7", "Bb2 Ab3 D4 F4", strict=True)[0] is Grade.WRONG
    assert verdict("C7", "Bbmaj7", "Bb3 D4 E4 A4", keyboard=True) == (Grade.RIGHT, "")
    assert verdict("C7", "Bbmaj7", "Bb3 D4 E4 A4") == (Grade.REMARK, "played without C")
    assert verdict("C7", "Bbmaj7", "Bb3 D4 F4 A4", keyboard=True)[0] is Grade.WRONG


def test_a_note_that_the_engine_rules_out_makes_no_voicing():
    evidence = Evidence.of_name(chords("A5")[0], 2)
    evidence.played[[9, 1, 4]] = 2
    assert judge(chords("A")[0], evidence, Rule()).grade is Grade.WRONG


def test_a_note_that_was_missed_does_not_hide_an_added_one():
    assert verdict("A", "A7", "A2 E3 C#4", strict=True)[0] is Grade.WRONG


def test_a_note_is_called_missing_only_if_the_engine_and_the_notes_agree():
    assert verdict("A", "A", "A2 E3 A3", "C#", strict=True) == (Grade.WRONG, "missing C♯")
    assert verdict("A", "A", "A2 E3 A3", "C#") == (Grade.REMARK, "played without C♯")
    for notes, unsounded in (("A2 E3 A3", ""), ("A2 E3 C#4", "C#"), ("A2 C#4", "E"), ("A2", "C#"), ("", "C#")):
        assert verdict("A", "A", notes, unsounded, strict=True) == (Grade.RIGHT, "")


def test_the_last_chord_s_tail_is_not_played_in_this_one():
    notes = [NoteEvent(0, 2.2, 54), NoteEvent(1.95, 3, 50), NoteEvent(3.95, 5, 55)]
    evidence = Evidence(2)
    evidence.add_notes(notes, 2, 4)
    assert evidence.played.tolist() == [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("bass", "remark"), [((2.3, 4), ""), ((0, 3), "played as A/C♯: another bass")], ids=["struck", "ringing on"]
)
def test_a_bass_that_comes_with_the_second_stroke_is_the_chords_bass(bass, remark):
    evidence = Evidence.of_name(*chords("A/C#"), 2)
    evidence.add_notes([NoteEvent(*bass, midi("A2")), *(NoteEvent(2, 4, pitch) for pitch in (49, 52, 57))], 2, 4)
    assert judge(*chords("A"), evidence, Rule()).remark == remark


def take(names, pattern, late=0.0, shapes=SHAPES):
    """Each chord takes the next slots of a bar's pattern, in which a digit is a note of its shape and S is all."""
    slots = pattern.split()
    length = 8 // len(names[0].split())
    played = " ".join(names).split()
    sound = np.random.default_rng(0).normal(0, 1e-4, round((3 + EIGHTH * 8 * len(names)) * RATE)).astype(np.float32)
    for place in range(8 * len(names)):
        shape = shapes[played[place // length]].split()
        signs = {"-": "", "S": range(len(shape))}.get(slots[place % 8], slots[place % 8])
        rings = EIGHTH * min(length - place % length + (slots[(place // length + 1) * length % 8] == "-"), 3)
        for order, sign in enumerate(signs):
            string = pluck(midi_to_hz(midi(shape[int(sign)])), rings)
            at = round((1 + late + EIGHTH * place + 0.007 * order) * RATE)
            sound[at : at + len(string)] += string
    soundfile.write("take.wav", sound, RATE)
    return write("song.txt", f"tempo: 100\n| {' | '.join(names)} |"), "--input", "take.wav", "--offset", 1, *FAST


def timing(outcome):
    return int(re.search(r"timing: (\d+)%", outcome.err)[1])


KINDS = {
    "picking": (["G", "Em", "C", "Am", "D", "Bm"], "0 2 3 4 1 3 2 3"),
    "bass and strum": (["G", "Em", "C", "Am", "D", "Bm"], "0 - 234 - 1 - 234 -"),
    "changes inside the bar": (["G D", "Em C", "Am D", "G C"], "S - S S - S S S"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_flawless_playing_is_in_time_and_the_same_200_ms_late_is_not(cli, kind):
    assert timing(cli("practice", *take(*KINDS[kind]))) >= 90
    assert timing(cli("practice", *take(*KINDS[kind], late=0.2))) <= 50


@pytest.mark.parametrize("kind", KINDS)
def test_so_it_is_with_the_metronome_and_score(cli, kind):
    def scored(late):
        take(*KINDS[kind], late=late)
        Path("free.lab").unlink(missing_ok=True)
        cli("replay", "take.wav", "--bpm", 100, "--offset", 1, "--log", "free.lab", *FAST)
        return json.loads(cli("score", "free.lab", "song.txt", "--json").out)["timing_score"]

    assert scored(0) >= 0.9 and scored(0.2) <= 0.5


@pytest.mark.parametrize(("strum", "least", "most"), [("D-DU-UDU", 90, 100), ("DUDUDUDU", 40, 60)])
def test_a_change_is_due_with_the_stroke_of_the_pattern_that_was_asked_for(cli, strum, least, most):
    assert least <= timing(cli("practice", *take(*KINDS["changes inside the bar"]), "--strum", strum)) <= most


@pytest.mark.parametrize("mode", ["--wait", "--follow"])
def test_with_no_beat_even_picking_does_not_hesitate(cli, mode):
    outcome = cli("practice", *take(*KINDS["picking"])[:3], mode, *FAST)
    assert outcome.out.endswith("song: 100%\n") and "your pulse" not in outcome.err


def test_picking_is_no_strum(cli):
    words = take(*KINDS["picking"])
    assert "strum:" not in cli("practice", *words).err
    told = cli("practice", *words, "--strum", "pop").err
    assert "the notes were picked" in told and "rhythm" not in told
    assert "you played D-D-" in cli("practice", *take(*KINDS["bass and strum"])).err


def test_a_dead_top_string_is_not_strictly_right(cli):
    def second_bar(shape):
        words = take(["G", "D", "Em"], "S - S - S - S -", shapes=SHAPES | {"D": shape})
        return cli("practice", *words, "--strict").out.splitlines()[1]

    assert re.fullmatch("bar 2\tD\twrong: .*missing F♯", second_bar("D3 A3 D4"))
    assert second_bar("D3 A3 D4 F#4") == "bar 2\tD\tright"
