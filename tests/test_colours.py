"""Full names from notes, and a large name that keeps still."""

from itertools import groupby

import mir_eval
import numpy as np
import pytest
import soundfile
from helpers import RATE, chords, pluck, spans, strums
from hypothesis import given
from hypothesis import strategies as st

from chordtui.analysis.events import Change, Heard
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.steadier import Steadier
from chordtui.dsp.arrays import FRAME_SECONDS
from chordtui.dsp.conditioning import Conditioner
from chordtui.engines.base import Frame
from chordtui.engines.neural.colour import Colourist, colour_line
from chordtui.engines.neural.layout import LOWEST_NOTE, NOTES
from chordtui.engines.registry import make_engine
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.harte import harte
from chordtui.theory.chords.naming import chord_of_notes
from chordtui.theory.chords.symbols import parse_chord, symbol
from chordtui.theory.pitch import midi_to_hz, parse_note

VOICINGS = {
    "A7b9": "A2 G3 Bb3 C#4 E4",
    "D7#9": "D3 F#3 C4 F4",
    "E7#5": "E2 D3 G#3 C4",
    "F13": "F2 Eb3 A3 D4",
    "Bb6/9": "Bb2 D3 G3 C4 F4",
    "Gm11": "G2 F3 Bb3 C4",
    "Ebmaj7#11": "Eb2 G3 A3 D4",
    "Bm(add9)": "B2 F#3 C#4 D4",
    "G/A": "A2 G3 B3 D4",
    "E/D": "D2 D3 G#3 B3 E4",
    "E7/D": "D2 G#3 B3 D4 E4",
    "Dm7": "D2 F3 A3 C4",
    "A/C#": "C#3 E3 A3",
    "Fmaj7": "F2 E3 A3",
    "D7b9/F#": "F#2 C3 D3 Eb3 A3",
}


def pitches(text):
    return [parse_note(name) for name in text.split()]


def likely(text, probability=0.9):
    notes = np.zeros(NOTES, np.float32)
    notes[[pitch - LOWEST_NOTE for pitch in pitches(text)]] = probability
    return notes


def in_order(names):
    return [symbol(chord) for chord, _ in groupby(names) if chord]


@pytest.mark.parametrize("name", VOICINGS)
def test_a_voicing_has_its_full_name_in_every_key(name):
    for shift in range(12):
        moved = [pitch + shift for pitch in pitches(VOICINGS[name])]
        assert chord_of_notes(moved) == parse_chord(name).transposed(shift)


def test_the_heard_name_decides_between_chords_with_the_same_notes():
    notes = pitches("C3 E3 G3 A3")
    assert [symbol(chord_of_notes(notes, heard)) for heard in chords("N C6 Am7 F")] == ["C6", "C6", "Am7/C", "C6"]


@pytest.mark.parametrize("notes", ["", "C4", "C3 C4", "C4 D4", "C4 C#4 D4", "C4 E4 F4 F#4 G4"])
def test_some_notes_are_no_chord(notes):
    assert chord_of_notes(pitches(notes)) == NO_CHORD


@given(st.sets(st.integers(36, 72), min_size=2, max_size=7))
def test_any_name_is_valid_harte_and_holds_the_notes_over_their_bass(notes):
    chord = chord_of_notes(notes)
    root, intervals, bass = mir_eval.chord.encode(harte(chord), reduce_extended_chords=True)
    if chord:
        assert all(intervals[(note - root) % 12] for note in notes)
        assert (root + bass) % 12 == min(notes) % 12


def coloured(heard, *parts):
    """From pairs of note probabilities and their frames."""
    colourist = Colourist()
    return in_order(colourist.step(parse_chord(heard), notes) for notes, frames in parts for _ in range(frames))


def test_a_colour_outlasts_its_fading_note_but_not_a_chord_without_it():
    seventh = likely("G2 F3 B3")
    ninth = likely("Ab4")
    assert coloured("G7", (seventh + ninth, 9), (seventh + ninth / 4, 9), (0 * seventh, 9)) == ["G7", "G7♭9"]
    assert coloured("G7", (seventh + ninth, 9), (seventh, 9)) == ["G7", "G7♭9", "G7"]


@pytest.mark.parametrize(
    ("before", "after", "notes", "names"),
    [("C6/G", "C6", "G2 A3 C4 E4", ["Am/G", "C6"]), ("Cm", "Cm9", "C2 G2 D3 Eb3", ["Cm", "Cm(add9)", "Cm9"])],
)
def test_a_full_name_gives_way_to_another_bass_or_an_added_seventh(before, after, notes, names):
    colourist = Colourist()
    named = [colourist.step(parse_chord(before), likely(notes)) for _ in range(9)]
    assert in_order([*named, colourist.step(parse_chord(after), likely(notes, 0.5))]) == names


def test_a_passing_note_and_an_overtone_are_no_colour():
    assert coloured("G7", (likely("G2 F3 B3 Ab4"), 3), (likely("G2 F3 B3"), 9)) == ["G7"]
    triad = likely("E2 B2 E3 G3")
    assert coloured("Em", (triad + likely("F#4", 0.8), 20)) == ["Em"]
    assert coloured("Em", (triad + likely("F#3", 0.8), 20)) == ["Em", "Em(add9)"]


def test_a_transcript_parts_two_colours_of_one_chord_and_drops_a_brief_one():
    notes = np.array([likely("G2 F3 B3 Ab4")] * 15 + [likely("G2 F3 B3 Bb4")] * 15 + [likely("G2 F3 B3 E4")] * 5)
    assert colour_line(parse_chord("G7"), notes, 0.1) == chords("G7b9 " * 15 + "G7#9 " * 20)


def held(voicings):
    sounds = [sum(pluck(midi_to_hz(pitch), 2) for pitch in notes) for notes in voicings]
    return np.concatenate([np.zeros(RATE // 2, np.float32), *sounds])


def in_three_views(audio):
    pipeline = Pipeline(RATE, make_engine("neural"))
    events = pipeline.feed(audio) + pipeline.finish()
    shown = [event.shown for event in events if isinstance(event, Heard)]
    lasting = [chord for chord, frames in groupby(shown) if len(list(frames)) * FRAME_SECONDS > 1]
    logged = {event.start: event.chord for event in events if isinstance(event, Change)}.values()
    whole = [span.chord for span in make_engine("neural").transcribe([Conditioner(RATE).feed(audio)])]
    return [in_order(view) for view in (lasting, logged, whole)]


def test_held_voicings_are_named_in_full_on_the_screen_in_the_log_and_in_a_transcript():
    names = ["A7b9", "D7#9", "F13", "G/A"]
    assert in_three_views(held(pitches(VOICINGS[name]) for name in names)) == [["A7♭9", "D7♯9", "F13", "G/A"]] * 3


def test_plain_strums_stay_plain():
    names = "Em Am Dm G7 C E7 Am7 D"
    assert in_three_views(strums(spans(names, 2))) == [names.split()] * 3


def test_show_gives_a_passage_the_same_voice_leading_in_each_key(cli):
    passage = [pitches(notes) for notes in ("D2 F3 A3 C4 E4", "G2 F3 A3 B3 E4", "C2 E3 G3 B3 D4")]
    for shift in (2, 5, 7):
        soundfile.write("take.wav", held([pitch + shift for pitch in notes] for notes in passage), RATE)
        lines = cli("show", "take.wav").out.partition("Voice leading\n")[2].splitlines()
        assert "oblique motion, smooth, 6 semitones" in lines[0]
        assert "parallel" not in lines[0] and "similar motion, smooth, 12 semitones" in lines[1]


def steadied(*parts, confidence=0.95):
    """From pairs of a name and its seconds."""
    steadier = Steadier()
    heard = [parse_chord(name) for name, seconds in parts for _ in range(round(seconds / FRAME_SECONDS))]
    return heard, [steadier.step(Frame(chord, confidence, *np.zeros((3, 12)))) for chord in heard]


def test_a_tune_over_one_chord_leaves_its_name_alone():
    _, shown = steadied(("C", 1), ("Cadd9", 0.4), ("C/E", 0.4), ("C", 0.2), ("Cmaj7", 0.4), ("C7", 1))
    assert in_order(shown) == ["C", "C7"]


def test_a_new_root_or_third_is_shown_at_once():
    heard, shown = steadied(("C", 1), ("Cm", 0.1), ("Csus4", 0.1), ("G7", 0.1), ("N", 0.1))
    assert shown == heard


def test_a_young_name_may_be_completed_and_a_doubtful_one_waits_longer():
    assert in_order(steadied(("G7", 0.15), ("G7b9", 0.15))[1]) == ["G7", "G7♭9"]
    assert in_order(steadied(("C", 1), ("C6", 1), confidence=0.5)[1]) == ["C"]
    assert in_order(steadied(("C", 1), ("C6", 2.1), confidence=0.0)[1]) == ["C", "C6"]
