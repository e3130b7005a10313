"""Written notes judged one by one, as a MIDI file plays them."""

import json

import pytest
from helpers import write
from note_takes import (
    ALL_RIGHT,
    PITCHES,
    TAB,
    but,
    evenly,
    keys,
    practise,
    score,
)


@pytest.mark.parametrize("mode", [(), ("--wait",), ("--follow",)])
def test_flawless_keys_get_no_fault(cli, mode):
    verdicts, result = practise(cli, score(), keys(evenly(PITCHES)), "--notes", *mode)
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
def test_each_note_in_time_gets_its_own_verdict(cli, played, words, notes):
    others = evenly([*PITCHES[:3], None, *PITCHES[4:]])
    verdicts, result = practise(cli, score(), keys(others + played), "--notes")
    assert (verdicts, result["notes"]) == (but(3, words), notes)


def test_a_player_who_hesitates_is_late_from_there_on_and_not_wrong(cli):
    verdicts, result = practise(cli, score(), keys(evenly(PITCHES[:3]) + evenly(PITCHES[3:], 2.0)), "--notes")
    assert verdicts == ["right"] * 3 + ["late by 500 ms"] * 5
    assert (result["notes"], result["timing"]) == (1, 3 / 8)


def test_playing_through_the_count_in_does_no_harm(cli):
    verdicts, _ = practise(cli, score(), keys(evenly(PITCHES[:4] + PITCHES)), "--notes", "--count-in", 1, "--offset", 2)
    assert verdicts == ALL_RIGHT


@pytest.mark.parametrize("times", [[0, 0.2, 0.4, 1.7, 2.0, 2.2, 3.6, 3.9], [0.9 * index for index in range(8)]])
def test_a_guessed_rhythm_makes_no_note_early_late_or_missed(cli, times):
    verdicts, result = practise(cli, write("riff.txt", TAB), keys(list(zip(times, PITCHES, strict=True))))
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
def test_with_no_beat_the_first_try_counts(cli, mode, played, words):
    take = keys(evenly([48, *played, *PITCHES[4:]], step=1.3))
    assert practise(cli, score(), take, "--notes", mode)[0] == but(3, words)


def test_waiting_stays_at_a_wrong_note_where_following_goes_on(cli):
    take = keys(evenly([*PITCHES[:3], 61, *PITCHES[4:]]))
    assert practise(cli, score(), take, "--notes", "--follow")[0] == but(3, "wrong: a semitone too high")
    verdicts, result = practise(cli, score(), take, "--notes", "--wait")
    assert (len(verdicts), result["notes"], result["complete"]) == (4, 3 / 8, False)


def test_a_chord_of_notes_is_waited_for_until_all_have_come(cli):
    part = score([(0, 60), (0, 64), (0, 67), (1, 72)])
    assert practise(cli, part, keys([(0, 60), (1, 67), (2, 64), (3, 72)]), "--notes", "--wait")[0] == ["right"] * 4
    assert practise(cli, part, keys([(0, 60), (0, 67), (3, 72)]), "--notes", "--wait")[1]["notes"] <= 0.5


def test_a_file_with_chords_is_judged_by_them_unless_notes_are_asked_for(cli):
    blocks = [(step / 4, pitch + 5 * (step // 8)) for step in range(16) for pitch in (60, 64, 67)]
    verdicts, result = practise(cli, score(blocks), keys(blocks))
    assert (verdicts, result["notes"]) == (["right"] * 2, None)
    verdicts, result = practise(cli, score(blocks), keys(blocks), "--notes")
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
