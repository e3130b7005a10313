"""Written notes judged one by one, through `practice`. Real playing is graded in benchmarks/note_practice.py."""

import json
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from random import Random

import mido
import numpy as np
import pytest
import soundfile
import soxr
from helpers import RATE, chords, pluck, spans, strums, write
from scripted import Script, drive, screen_text, until_shown
from scripted_room import app_for, keep_time_by
from simulated_room import RATE as ROOM_RATE
from simulated_room import SimulatedRoom

from chordtui.band.notes import ALL_PARTS
from chordtui.dsp.notes.tracking import FaintNote, PlayedNote
from chordtui.evaluation.note_verdicts import NoteGrade
from chordtui.formats.registry import parse_songs, read_song
from chordtui.practice import plans
from chordtui.practice.events import Finished, Phase, RoundPlayed, SongView
from chordtui.practice.exercises.starting import take_for
from chordtui.practice.modes import Judging, Mode
from chordtui.practice.plans import plan_song
from chordtui.practice.review import Review
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.time.grid import Meter
from chordtui.ui.practice.results_screen import ResultsScreen

RIFF = """
e|-----------------|-----------------|
B|-------------1---|-----------------|
G|---------0-------|-2---0-----------|
D|-----2-----------|---------3---0---|
A|-3---------------|-----------------|
E|-----------------|-----------------|
"""
PITCHES = [48, 52, 55, 60, 57, 55, 53, 50]
TAB = f"title: Steps\ntempo: 120\n{RIFF}"
SHEET = f"title: Steps\ntempo: 120\n\n[Intro]{RIFF}\n[Verse]\n| G | D | Em | C |\n"
REPEATED = SHEET.replace("-|\n\n[Verse]", "-|  x2\n\n[Verse]")
ALL_RIGHT = ["right"] * len(PITCHES)


def evenly(pitches, start=0.0, step=0.5):
    return [(start + step * index, pitch) for index, pitch in enumerate(pitches) if pitch]


def midi_file(name, *tracks):
    """Each track is a General MIDI program and its (seconds, pitch) pairs, at 120."""
    file = mido.MidiFile(ticks_per_beat=500)
    for channel, (program, notes) in enumerate(tracks):
        moves = sorted([(time, 80, pitch) for time, pitch in notes] + [(time + 0.2, 0, pitch) for time, pitch in notes])
        track = file.add_track()
        track.append(mido.Message("program_change", channel=channel, program=program))
        ticks = [0, *(round(1000 * time) for time, _, _ in moves)]
        for (_, velocity, pitch), wait in zip(moves, np.diff(ticks).tolist(), strict=True):
            track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=velocity, time=wait))
        track.append(mido.MetaMessage("end_of_track", time=3000))
    file.save(name)
    return name


def score(notes=None):
    return midi_file("score.mid", (0, notes or evenly(PITCHES)))


def keys(notes):
    return midi_file("take.mid", (0, notes))


def plucked(notes, seconds, rate=RATE):
    sound = np.random.default_rng(0).normal(0, 1e-4, round(seconds * RATE))
    for time, pitch in notes:
        note = pluck(midi_to_hz(pitch), 0.5)
        at = round(time * RATE)
        sound[at : at + len(note)] += note * np.minimum(1, np.arange(len(note))[::-1] / 300)
    return soxr.resample(sound, RATE, rate).astype(np.float32)


def guitar_take(notes, names="", chords_at=0.0, seconds=7.0):
    sound = plucked(notes, seconds)
    if names:
        strummed = strums(spans(names, 2, chords_at), tail=0)[: len(sound)]
        sound[: len(strummed)] += strummed
    soundfile.write("take.wav", sound, RATE)
    return "take.wav"


@pytest.fixture
def practise(cli):
    """It gives each verdict's words, and the take's result."""

    def take(part, played, *options):
        outcome = cli("practice", part, "--input", played, "--headless", "--speed", 1000, *options)
        assert outcome.status == 0, outcome.err
        sessions = json.loads(cli("sessions", "--json").out)
        verdicts = [line.split("\t")[2] for line in outcome.out.splitlines() if line.startswith("bar ")]
        return verdicts, sessions[-1]["result"] if sessions else None

    return take


def but(place, words):
    return [words if index == place else "right" for index in range(len(PITCHES))]


# By MIDI


@pytest.mark.parametrize("mode", [(), ("--wait",), ("--follow",)])
def test_flawless_keys_get_no_fault(practise, mode):
    verdicts, result = practise(score(), keys(evenly(PITCHES)), "--notes", *mode)
    assert (verdicts, result["notes"], result["score"], result["complete"]) == (ALL_RIGHT, 1, 1, True)


@pytest.mark.parametrize(
    ("played", "words", "notes"),
    [
        ([(1.5, 61)], "wrong: a semitone too high", 7 / 8),
        ([(1.5, 48)], "wrong: an octave too low", 7 / 8),
        ([(1.5, 65)], "wrong: heard F4", 7 / 8),
        ([(1.5, 59), (1.5, 60), (1.5, 61)], "wrong: played with other notes", 7 / 8),
        ([(1.5, 62), (1.75, 60)], "wrong: a tone too high", 7 / 8),
        ([], "missed", 7 / 8),
        ([(1.7, 60)], "late by 200 ms", 1),
        ([(1.3, 60)], "early by 200 ms", 1),
        ([(1.5, 60), (1.7, 60)], "right", 1),
        ([(1.5, 60), (1.5, 36), (1.5, 43)], "right", 1),
    ],
)
def test_each_note_in_time_gets_its_own_verdict(practise, played, words, notes):
    others = evenly([*PITCHES[:3], None, *PITCHES[4:]])
    verdicts, result = practise(score(), keys(others + played), "--notes")
    assert (verdicts, result["notes"]) == (but(3, words), notes)


def test_a_player_who_hesitates_is_late_from_there_on_and_not_wrong(practise):
    verdicts, result = practise(score(), keys(evenly(PITCHES[:3]) + evenly(PITCHES[3:], 2.0)), "--notes")
    assert verdicts == ["right"] * 3 + ["late by 500 ms"] * 5
    assert (result["notes"], result["timing"]) == (1, 3 / 8)


def test_playing_through_the_count_in_does_no_harm(practise):
    verdicts, _ = practise(score(), keys(evenly(PITCHES[:4] + PITCHES)), "--notes", "--count-in", 1, "--offset", 2)
    assert verdicts == ALL_RIGHT


@pytest.mark.parametrize("times", [[0, 0.2, 0.4, 1.7, 2.0, 2.2, 3.6, 3.9], [0.9 * index for index in range(8)]])
def test_a_guessed_rhythm_makes_no_note_early_late_or_missed(practise, times):
    verdicts, result = practise(write("riff.txt", TAB), keys(list(zip(times, PITCHES, strict=True))))
    assert (verdicts, result["timing"]) == (ALL_RIGHT, None)


@pytest.mark.parametrize("mode", ["--wait", "--follow"])
@pytest.mark.parametrize(
    ("played", "words"),
    [
        ([52, 55, 55, 60], "right"),
        ([52, 55, 61, 60], "wrong: a semitone too high"),
        ([52, 55, 48, 52, 55, 60], "right"),
    ],
    ids=["a note again", "a wrong try", "a run-up"],
)
def test_with_no_beat_the_first_try_counts(practise, mode, played, words):
    take = keys(evenly([48, *played, *PITCHES[4:]], step=1.3))
    assert practise(score(), take, "--notes", mode)[0] == but(3, words)


def test_waiting_stays_at_a_wrong_note_where_following_goes_on(practise):
    take = keys(evenly([*PITCHES[:3], 61, *PITCHES[4:]]))
    assert practise(score(), take, "--notes", "--follow")[0] == but(3, "wrong: a semitone too high")
    verdicts, result = practise(score(), take, "--notes", "--wait")
    assert (len(verdicts), result["notes"], result["complete"]) == (4, 3 / 8, False)


def test_a_chord_of_notes_is_waited_for_until_all_have_come(practise):
    part = score([(0, 60), (0, 64), (0, 67), (1, 72)])
    assert practise(part, keys([(0, 60), (1, 67), (2, 64), (3, 72)]), "--notes", "--wait")[0] == ["right"] * 4
    assert practise(part, keys([(0, 60), (0, 67), (3, 72)]), "--notes", "--wait")[1]["notes"] <= 0.5


def test_a_file_with_chords_is_judged_by_them_unless_notes_are_asked_for(practise):
    blocks = [(step / 4, pitch + 5 * (step // 8)) for step in range(16) for pitch in (60, 64, 67)]
    verdicts, result = practise(score(blocks), keys(blocks))
    assert (verdicts, result["notes"]) == (["right"] * 2, None)
    verdicts, result = practise(score(blocks), keys(blocks), "--notes")
    assert (len(verdicts), result["notes"]) == (48, 1)


def test_a_best_is_compared_only_with_takes_of_the_same_notes(cli):
    def last_line(part, *options):
        return cli("practice", part, "--input", keys(evenly(PITCHES)), "--headless", "--speed", 1000, *options).out

    assert last_line(write("riff.txt", TAB)).endswith("Steps: 100%\n")
    assert last_line("riff.txt").endswith("(your best is 100%)\n")
    assert last_line(write("other.txt", TAB.replace("-1---|", "-3---|"))).endswith("Steps: 88%\n")


def test_notes_are_refused_where_there_are_none(cli):
    assert cli("practice", write("song.txt", "| C | G |"), "--notes", "--headless").refused("has no notes", "tab")


def test_a_program_is_told_each_note(cli):
    take = keys(evenly([49, *PITCHES[1:]]))
    told = cli("practice", score(), "--notes", "--input", take, "--headless", "--speed", 1000, "--json").out
    events = [json.loads(line) for line in told.splitlines()]
    first = next(event for event in events if event["event"] == "note_verdict")
    assert [first[key] for key in ("bar", "pitch", "name", "grade", "heard")] == [1, 48, "C3", "wrong", 49]
    assert [event["notes"] for event in events if event["event"] == "result"] == [7 / 8]


# By microphone


@pytest.mark.parametrize("mode", [(), ("--wait",), ("--follow",)])
def test_a_riff_is_judged_as_notes_and_the_rest_as_chords(practise, mode):
    take = guitar_take(evenly(PITCHES, 0.5), "G D Em C", 4.5, seconds=14)
    verdicts, result = practise(write("song.txt", SHEET), take, "--offset", 0.5, *mode)
    assert (verdicts, result["notes"], result["score"]) == (["right"] * 12, 1, 1)
    assert result["sections"] == {"Intro": 1, "Verse": 1}


@pytest.mark.parametrize("mode", [(), ("--follow",)])
def test_a_player_may_go_on_from_a_riff_without_its_repeat(practise, mode):
    take = guitar_take(evenly(PITCHES, 0.5), "G D Em C", 4.5, seconds=18)
    verdicts, result = practise(write("song.txt", REPEATED), take, "--offset", 0.5, *mode)
    assert verdicts == ALL_RIGHT + ["not judged: the repeat was left out"] * 8 + ["right"] * 4
    assert (result["notes"], result["score"], result["timing"] or 1) == (1, 1, 1)


def test_a_repeat_may_be_left_out_by_a_player_who_is_also_a_beat_early(practise):
    take = guitar_take(evenly(PITCHES, 0.5), "G D Em C", 4.5, seconds=18)
    verdicts, result = practise(write("song.txt", REPEATED), take, "--offset", 1)
    assert verdicts[8:] == ["not judged: the repeat was left out"] * 8 + ["right"] * 4
    assert result["timing"] < 0.5


def test_strums_that_hold_a_riffs_notes_do_not_pass_for_it(practise):
    _, result = practise(write("song.txt", SHEET), guitar_take([], "C Dm G D Em C", 0.5, seconds=14), "--offset", 0.5)
    assert result["notes"] < 0.2 and result["sections"]["Verse"] == 1


def test_strummed_bars_are_told_in_one_sentence(cli):
    take = guitar_take([], "C Dm G D Em C", 0.5, seconds=14)
    told = cli("practice", write("song.txt", SHEET), "--input", take, "--offset", 0.5, "--headless", "--speed", 1000)
    assert "bars 1-2: strummed: pick only the strings that are written\n" in told.err


@pytest.mark.parametrize("seconds", [4.4, 10], ids=["cut off", "to the end"])
def test_one_strum_to_a_bar_stands_for_that_bars_notes(cli, seconds):
    take = guitar_take([], "C Dm", 0.5, seconds=seconds)
    told = cli("practice", write("riff.txt", TAB), "--input", take, "--offset", 0.5, "--headless", "--speed", 1000)
    assert "bars 1-2: strummed: pick only the strings that are written\n" in told.err
    assert all(f"{note}\twrong: played with other notes" in told.out for note in ("bar 1\tC3", "bar 2\tA3"))
    assert "\tright" not in told.out


def test_a_chord_that_is_strummed_in_place_of_its_riff_gets_advice_too(cli):
    def bar(pitches, start):
        return [(start + beat / 2 + order / 100, pitch) for beat in range(4) for order, pitch in enumerate(pitches)]

    take = guitar_take(bar([48, 52, 55, 60, 64], 0.5) + bar([40, 45, 50, 57, 62, 65], 2.5), seconds=10)
    sheet = write("riff.txt", f"tempo: 120\n\n[Intro]\n| C | Dm |{RIFF}")
    told = cli("practice", sheet, "--input", take, "--offset", 0.5, "--headless", "--speed", 1000).err.splitlines()
    assert [line for line in told if "when you" in line] == [
        "bar 2: when you strum Dm, leave out the two thick strings"
    ]


POWER_CHORDS = """tempo: 120

[Intro]
e|-----------------|
B|-----------------|
G|-----5---7-------|
D|-2---5---7---2---|
A|-0---3---5---0---|
E|-----------------|

[Verse]
| Am | F |
"""


def power_chords(second):
    steps = [(45, 52), (second, second + 7, second + 12), (50, 57, 62), (45, 52)]
    return [(0.5 + index / 2, pitch) for index, step in enumerate(steps) for pitch in step]


@pytest.mark.parametrize("mode", [(), ("--follow",)])
def test_a_power_chord_on_the_wrong_fret_is_no_strum(practise, mode):
    take = guitar_take(power_chords(49), "Am F", 2.5, seconds=9)
    verdicts, _ = practise(write("song.txt", POWER_CHORDS), take, "--offset", 0.5, *mode)
    assert verdicts == ["right"] * 2 + ["wrong: one fret too high"] * 3 + ["right"] * 7


def test_silence_earns_no_score(practise):
    verdicts, result = practise(write("riff.txt", TAB), guitar_take([], seconds=10))
    assert (verdicts, result) == (["missed"] * 8, None)


def test_a_near_miss_is_told_in_frets_above_the_capo(practise):
    take = guitar_take(evenly([pitch + 2 for pitch in [*PITCHES[:3], 61, *PITCHES[4:]]], 0.5))
    verdicts, _ = practise(write("riff.txt", TAB), take, "--offset", 0.5, "--capo", 2)
    assert verdicts == but(3, "wrong: one fret too high")


def test_a_forgotten_capo_is_named(cli):
    take = guitar_take(evenly(PITCHES, 0.5), seconds=10)
    options = ("--input", take, "--offset", 0.5, "--capo", 1, "--headless", "--speed", 1000)
    assert "everything sounds a semitone low" in cli("practice", write("riff.txt", TAB), *options).err


@pytest.mark.parametrize(("octave", "notes"), [(0, 1), (12, 0)])
def test_a_bass_player_is_judged_on_the_bass_line_in_its_own_octave(practise, octave, notes):
    line = [pitch - 12 for pitch in PITCHES]
    band = midi_file("band.mid", (25, evenly([72, 76] * 8, step=0.25)), (33, evenly(line)))
    take = guitar_take(evenly([pitch + octave for pitch in line], 0.5))
    assert practise(band, take, "--offset", 0.5, "--notes", "--instrument", "bass")[1]["notes"] == notes


@pytest.mark.parametrize("is_playing", [False, True])
def test_the_band_playing_the_very_part_passes_no_note_for_the_player(cli, monkeypatch, is_playing):
    monkeypatch.setattr(plans, "parts_beside", lambda _: frozenset(ALL_PARTS))
    SimulatedRoom(monkeypatch, 0.3, plucked(evenly(PITCHES * 2, 2.0), 11, ROOM_RATE) if is_playing else ())
    told = cli("practice", write("riff.txt", TAB), "--band", "pop", "--repeat", 2, "--headless").out
    assert told.count("\tright") == (16 if is_playing else 0)
    assert "\twrong" not in told


# On a scripted session


class Sitting:
    def __init__(self, plan, *, at_once=True, instrument="guitar"):
        self.script = Script(instrument=instrument)
        self.events = []
        self.script.session.subscribe(self.events.append)
        self.take = take_for(self.script.session, replace(plan, count_in=0), at_once=at_once)
        self.script.session.start_activity(self.take)

    def play(self, notes, until, faint=(), *, told_as=None, pedalled=False):
        """Times count from the latest first beat, if there is a beat. `told_as` has what is unusual in a pitch."""
        origin = max((tempo.start for tempo in self.script.session.beat.grid.tempos if tempo.bpm), default=0)
        faint = [(origin + time, pitch) for time, pitch in faint]
        for time, pitch in sorted([(origin + time, pitch) for time, pitch in notes] + faint):
            self.script.hold(NO_CHORD, time + 0.1)
            played = replace(PlayedNote(time, time, pitch, strength=0.8, shown=time), **(told_as or {}).get(pitch, {}))
            self.script.session.publish(FaintNote(time, pitch) if (time, pitch) in faint else played)
            if not pedalled:
                self.script.session.publish(replace(played, end=time + 0.3, has_ended=True))
        self.script.hold(NO_CHORD, until)

    def all(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def view(self):
        return self.all(SongView)[-1]

    @property
    def grades(self):
        return [verdict.grade for verdict in self.all(Finished)[-1].take.note_verdicts]


def planned(text):
    return plan_song(parse_songs(text)[0], "", Settings())


def scored(notes=None):
    return plan_song(read_song(Path(score(notes)), part=""), "", Settings(instrument="piano"))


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


# On the screen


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
