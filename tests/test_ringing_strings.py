"""The tuner when nobody mutes the other strings."""

import json

import numpy as np
import pytest
import soundfile
import soxr
from helpers import RATE, pluck, spans, strums, write
from scripted import drive, listening_app, screen_text, until

from chordtui.analysis.events import Heard, Pitch
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.tuning.full_tuner import FullTuner
from chordtui.analysis.tuning.strings import Strings
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp import arrays
from chordtui.dsp.tuning import WINDOW, RunningTuning
from chordtui.engines.registry import make_engine
from chordtui.theory.pitch import hz_to_midi, midi_to_hz
from chordtui.theory.shapes.tunings import strings_of

LEAD = 0.4
OPEN = list(strings_of("guitar"))
CENTS = [1, -12, 3, -28, 9, 0]


def played(notes, cents, gap=0.03, ring=2.2):
    """One string every `gap` seconds. All ring to the end."""
    seconds = LEAD + gap * len(notes) + ring
    sound = np.random.default_rng(0).normal(0, 1e-4, round(seconds * RATE)).astype(np.float32)
    for index, (note, off) in enumerate(zip(notes, cents, strict=True)):
        start = round((LEAD + gap * index) * RATE)
        sound[start:] += pluck(midi_to_hz(note + off / 100), (len(sound) - start) / RATE)
    return sound


def pitches(sound, tuner=FullTuner):
    pipeline = Pipeline(RATE, make_engine("neural"))
    pipeline.tuner = tuner(440)
    return [event for event in pipeline.feed(sound) if isinstance(event, Pitch)]


def heard(sound, tuning="guitar"):
    strings = Strings(tuning, 440)
    for pitch in pitches(sound):
        strings.handle(pitch)
    return strings


@pytest.mark.parametrize("notes", [OPEN, OPEN[::-1]], ids=["upwards", "downwards"])
def test_the_newest_string_is_read_within_2_cents_in_half_a_second(notes):
    events = pitches(played(notes, CENTS, gap=1.2, ring=0))
    for index, (note, cents) in enumerate(zip(notes, CENTS, strict=True)):
        latest = [event for event in events if event.time <= LEAD + 1.2 * index + 0.5][-1]
        assert 100 * (hz_to_midi(latest.hz) - note) == pytest.approx(cents, abs=2)


def test_six_strings_plucked_in_turn_are_all_ticked_and_are_no_strum():
    strings = heard(played(OPEN, [0] * 6, gap=1.2, ring=0))
    assert strings.in_tune == set(OPEN) and not strings.strum


def test_a_string_plucked_again_more_softly_is_still_followed():
    sound = np.concatenate([np.zeros(RATE // 2, np.float32), pluck(110, 0.6), 0.4 * pluck(110, 1)])
    assert [event.hz for event in pitches(sound) if event.time > 1.5] == pytest.approx([110] * 9, abs=0.1)


@pytest.mark.parametrize("tuner", [Tuner, FullTuner])
def test_open_strings_in_tune_are_not_taken_for_a_note_far_below(tuner):
    events = pitches(played(OPEN, [0] * 6), tuner)
    assert events and not any(event.hz and event.hz < 80 for event in events)


@pytest.mark.parametrize(("locked", "midi"), [(None, 21), (None, 35), (None, 76), (64, 52), (55, 45)])
def test_a_note_far_from_the_string_gets_no_advice(locked, midi):
    strings = Strings("guitar", 440)
    strings.lock(locked)
    strings.handle(Pitch(0, midi_to_hz(midi), None))
    assert strings.reading is None and strings.stray.note == midi


@pytest.mark.parametrize("tuning", ["guitar", "drop-d", "dadgad", "open-g", "ukulele", "bass", "C2 G2 D3 A3"])
def test_a_strum_gives_every_string(tuning):
    notes = list(strings_of(tuning))
    cents = CENTS[: len(notes)]
    strings = heard(played(notes, cents), tuning)
    assert list(strings.strum.values()) == pytest.approx(cents, abs=4)
    assert strings.worst == notes[3] and strings.reading is None


def test_a_strum_in_tune_ticks_every_string_though_their_partials_coincide():
    strings = heard(played(OPEN, [0] * 6))
    assert strings.in_tune == set(OPEN) and strings.worst is None


def test_a_slow_strum_is_one_strum():
    assert heard(played(OPEN, CENTS, gap=0.15)).worst == 55


@pytest.mark.parametrize("missing", OPEN)
def test_a_string_that_was_not_struck_is_left_blank(missing):
    strings = heard(played([note for note in OPEN if note != missing], [0] * 5))
    assert [note for note, cents in strings.strum.items() if cents is None] == [missing]
    assert missing not in strings.in_tune


@pytest.mark.parametrize("flat", OPEN)
def test_a_string_that_is_a_semitone_flat_is_left_blank(flat):
    strings = heard(played(OPEN, [-100 if note == flat else 0 for note in OPEN]))
    assert [note for note, cents in strings.strum.items() if cents is None] == [flat]


@pytest.mark.parametrize("chord", ["C", "D", "E", "F", "G", "A", "Am"])
def test_a_fretted_chord_is_no_strum_of_the_open_strings(chord):
    assert heard(strums(spans(chord, 2.2, LEAD))).strum is None


def test_tune_prints_the_strings_of_a_strum(cli):
    soundfile.write("strum.wav", played(OPEN[:5], CENTS[:5]), RATE)
    printed = json.loads(cli("tune", "strum.wav", "--json", "--tuning", "guitar").out)
    assert [each["string"] for each in printed["strings"]] == ["E2", "A2", "D3", "G3", "B3", "E4"]
    assert [each["string_cents"] for each in printed["strings"]] == pytest.approx([*CENTS[:5], None], abs=3)
    assert printed["worst"] == printed["strings"][3]
    lines = cli("tune", "strum.wav", "--tuning", "guitar").out.splitlines()
    assert "furthest out" in lines[3] and "cannot be told" in lines[5]


def test_the_screen_points_at_the_worst_string_and_keeps_the_others_while_it_is_tuned():
    async def steps(pilot):
        app = pilot.app
        await pilot.press("t", "backspace")
        for pitch in pitches(played(OPEN, CENTS)):
            app.session.publish(pitch)
        text = screen_text(app)
        assert "G3 is furthest out  -28 ¢   ▲ tune up" in text and "▸ · G3" in text and "✓ E2" in text
        app.session.publish(Pitch(9, midi_to_hz(54.9), None))
        text = screen_text(app)
        assert "furthest" not in text and "-10 ¢" in text and "-12 ¢" in text
        app.session.publish(Pitch(10, 27.33, None))
        text = screen_text(app)
        assert "too far from any string" in text and "tune up" not in text

    drive(listening_app(), steps)


def test_only_the_tuners_screen_runs_the_full_tuner():
    async def steps(pilot):
        app = pilot.app
        for key, tuner in (("t", FullTuner), ("escape", Tuner)):
            await pilot.press(key)
            await until(pilot, lambda tuner=tuner: type(app.session.pipeline.tuner) is tuner)

    drive(listening_app(), steps)


def chord_at(cents):
    return sum(pluck(midi_to_hz(note + cents / 100), 1, arrays.RATE) for note in (60, 64, 67, 72))[:WINDOW]


def running_tuning(*cents):
    tuning = RunningTuning(440)
    for each in cents:
        tuning.add(chord_at(each))
    return tuning


def test_another_instrument_is_followed_at_once_and_on_its_own_side_of_the_quarter_tone():
    assert running_tuning(*[8] * 30, -46).cents == pytest.approx(-46, abs=3)
    assert running_tuning(*[8] * 30, *[-46] * 8).out_of_tune == pytest.approx(-46, abs=3)


def test_one_stray_frame_does_not_lose_the_tuning():
    tuning = running_tuning(*[0] * 30, -40, 0)
    assert tuning.cents == pytest.approx(0, abs=3) and tuning.out_of_tune is None


def test_the_call_to_tune_ends_once_the_instrument_is_in_tune():
    assert running_tuning(*[-24] * 30).out_of_tune
    assert running_tuning(*[-24] * 30, 0, 0).out_of_tune is None


@pytest.mark.parametrize(("cents", "told"), [(-30, pytest.approx(-30, abs=4)), (-10, None)])
def test_frames_tell_when_the_instrument_is_clearly_out(cents, told):
    sound = soxr.resample(strums(spans("C G Am F", 1.5), tail=0), RATE * 2 ** (cents / 1200), RATE)
    events = Pipeline(RATE, make_engine("neural")).feed(sound)
    frames = [event.frame for event in events if isinstance(event, Heard)]
    assert frames[30].out_of_tune is None and frames[-1].out_of_tune == told


@pytest.mark.parametrize(("cents", "times"), [(-30, 1), (0, 0)])
def test_practice_says_once_to_tune_up(cli, cents, times):
    sheet = write("sheet.txt", "tempo: 160\n| C | G | Am | F | C | G |\n")
    sound = soxr.resample(strums(spans("C G Am F C G", 1.5)), RATE * 2 ** (cents / 1200), RATE)
    soundfile.write("take.wav", sound, RATE)
    outcome = cli("practice", sheet, "--input", "take.wav", "--headless", "--speed", 1000)
    assert outcome.err.count("time to tune up, as the chords are about 30 cents flat") == times
