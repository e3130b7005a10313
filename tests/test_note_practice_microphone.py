"""Written notes judged one by one, by their sound. Real playing is graded in benchmarks/note_practice.py."""

import pytest
from helpers import write
from note_takes import (
    ALL_RIGHT,
    PITCHES,
    POWER_CHORDS,
    REPEATED,
    RIFF,
    SHEET,
    TAB,
    but,
    evenly,
    guitar_take,
    midi_file,
    plucked,
    power_chords,
    practise,
)
from simulated_room import RATE as ROOM_RATE
from simulated_room import SimulatedRoom

from chordtui.band.notes import ALL_PARTS
from chordtui.practice import plans


@pytest.mark.parametrize("mode", [(), ("--wait",), ("--follow",)])
def test_a_riff_is_judged_as_notes_and_the_rest_as_chords(cli, mode):
    take = guitar_take(evenly(PITCHES, 0.5), "G D Em C", 4.5, seconds=14)
    verdicts, result = practise(cli, write("song.txt", SHEET), take, "--offset", 0.5, *mode)
    assert (verdicts, result["notes"], result["score"]) == (["right"] * 12, 1, 1)
    assert result["sections"] == {"Intro": 1, "Verse": 1}


@pytest.mark.parametrize("mode", [(), ("--follow",)])
def test_a_player_may_go_on_from_a_riff_without_its_repeat(cli, mode):
    take = guitar_take(evenly(PITCHES, 0.5), "G D Em C", 4.5, seconds=18)
    verdicts, result = practise(cli, write("song.txt", REPEATED), take, "--offset", 0.5, *mode)
    assert verdicts == ALL_RIGHT + ["not judged: the repeat was left out"] * 8 + ["right"] * 4
    assert (result["notes"], result["score"], result["timing"] or 1) == (1, 1, 1)


def test_a_repeat_may_be_left_out_by_a_player_who_is_also_a_beat_early(cli):
    take = guitar_take(evenly(PITCHES, 0.5), "G D Em C", 4.5, seconds=18)
    verdicts, result = practise(cli, write("song.txt", REPEATED), take, "--offset", 1)
    assert verdicts[8:] == ["not judged: the repeat was left out"] * 8 + ["right"] * 4
    assert result["timing"] < 0.5


def test_strums_that_hold_a_riffs_notes_do_not_pass_for_it(cli):
    _, result = practise(
        cli, write("song.txt", SHEET), guitar_take([], "C Dm G D Em C", 0.5, seconds=14), "--offset", 0.5
    )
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


@pytest.mark.parametrize("mode", [(), ("--follow",)])
def test_a_power_chord_on_the_wrong_fret_is_no_strum(cli, mode):
    take = guitar_take(power_chords(49), "Am F", 2.5, seconds=9)
    verdicts, _ = practise(cli, write("song.txt", POWER_CHORDS), take, "--offset", 0.5, *mode)
    assert verdicts == ["right"] * 2 + ["wrong: one fret too high"] * 3 + ["right"] * 7


def test_waiting_blames_only_the_wrong_power_chord_of_a_player_who_goes_on(cli):
    tab = "e|-----------|\nB|-----------|\nG|-----------|\nD|-2-5-7-5-2-|\nA|-0-3-5-3-0-|\nE|-----------|\n"
    notes = evenly([45, 49, 50, 48, 45], 0.5) + evenly([52, 56, 57, 55, 52], 0.5)
    verdicts, _ = practise(cli, write("riff.txt", tab), guitar_take(notes), "--wait")
    assert verdicts == ["right"] * 2 + ["wrong: one fret too high"] * 2 + ["right"] * 6


def test_a_step_that_is_never_mended_is_judged_by_its_first_try(cli):
    verdicts, _ = practise(cli, write("riff.txt", TAB), guitar_take(evenly([48, 53, 62], 0.5)), "--wait")
    assert verdicts == ["right", "wrong: one fret too high"]


def test_silence_earns_no_score(cli):
    verdicts, result = practise(cli, write("riff.txt", TAB), guitar_take([], seconds=10))
    assert (verdicts, result) == (["missed"] * 8, None)


def test_a_near_miss_is_told_in_frets_above_the_capo(cli):
    take = guitar_take(evenly([pitch + 2 for pitch in [*PITCHES[:3], 61, *PITCHES[4:]]], 0.5))
    verdicts, _ = practise(cli, write("riff.txt", TAB), take, "--offset", 0.5, "--capo", 2)
    assert verdicts == but(3, "wrong: one fret too high")


def test_a_forgotten_capo_is_named(cli):
    take = guitar_take(evenly(PITCHES, 0.5), seconds=10)
    options = ("--input", take, "--offset", 0.5, "--capo", 1, "--headless", "--speed", 1000)
    assert "everything sounds a semitone low" in cli("practice", write("riff.txt", TAB), *options).err


@pytest.mark.parametrize(("octave", "notes"), [(0, 1), (12, 0)])
def test_a_bass_player_is_judged_on_the_bass_line_in_its_own_octave(cli, octave, notes):
    line = [pitch - 12 for pitch in PITCHES]
    band = midi_file("band.mid", (25, evenly([72, 76] * 8, step=0.25)), (33, evenly(line)))
    take = guitar_take(evenly([pitch + octave for pitch in line], 0.5))
    assert practise(cli, band, take, "--offset", 0.5, "--notes", "--instrument", "bass")[1]["notes"] == notes


@pytest.mark.parametrize("is_playing", [False, True])
def test_the_band_playing_the_very_part_passes_no_note_for_the_player(cli, monkeypatch, is_playing):
    monkeypatch.setattr(plans, "parts_beside", lambda _: frozenset(ALL_PARTS))
    SimulatedRoom(monkeypatch, 0.3, plucked(evenly(PITCHES * 2, 2.0), 11, ROOM_RATE) if is_playing else ())
    told = cli("practice", write("riff.txt", TAB), "--band", "pop", "--repeat", 2, "--headless").out
    assert told.count("\tright") == (16 if is_playing else 0)
    assert "\twrong" not in told
