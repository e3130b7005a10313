import numpy as np
import pytest
import soxr
from helpers import RATE, pluck, spans, strums, triads

from chordtui.dsp import arrays
from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.tuning import nearest_turn
from chordtui.engines.base import spans_of_frames
from chordtui.engines.neural import transcriber
from chordtui.engines.neural.song_priors import repeat_prior
from chordtui.engines.registry import make_engine
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.pitch import midi_to_hz, parse_note


def conditioned(sound):
    return Conditioner(RATE).feed(sound.astype(np.float32))


def shown(audio, **params):
    engine = make_engine("neural", params=params)
    return spans_of_frames(engine.feed(audio), engine.delay)


def whole(audio, **params):
    return make_engine("neural", params=params).transcribe([audio])


def detuned(audio, cents):
    return soxr.resample(audio, 1000 * 2 ** (cents / 1200), 1000)


def power_chord(root, seconds, ring):
    strings = sum(pluck(midi_to_hz(parse_note(root) + step), seconds) for step in (0, 7, 12))
    return strings * np.exp(-np.arange(len(strings)) / RATE / ring)


@pytest.mark.parametrize(("strokes", "ring"), [(1, 5), (6, 0.08)], ids=["open", "palm-muted"])
def test_distorted_power_chords_are_named_as_such(strokes, ring):
    chords = [np.tile(power_chord(root, 1.5 / strokes, ring), strokes) for root in ("E2", "G2", "A2", "D2")]
    audio = conditioned(0.2 * np.tanh(60 * np.concatenate([np.zeros(RATE // 2), *chords])))
    assert triads(whole(audio), 0.5) == ["E5", "G5", "A5", "D5"]
    # Live, the first ones may still pass for single notes or major chords.
    assert triads(shown(audio), 0.5)[-2:] == ["A5", "D5"]


@pytest.mark.parametrize("cents", [-45, 45])
def test_a_record_between_two_pitches_keeps_to_one_key(cents):
    """Each chord is up to eight cents further out, so some lie nearer to the next semitone."""
    names = ["C", "Am", "F", "G"] * 4
    strays = [0, 8, -8, 0] * 4
    chords = [detuned(strums(spans(name, 1.2), tail=0), cents + by) for name, by in zip(names, strays, strict=True)]
    audio = conditioned(np.concatenate(chords))
    assert triads(whole(audio), 0.5) == names
    assert triads(shown(audio), 0.5)[-12:] == names[-12:]
    assert triads(whole(audio, tuning=False), 0.5) != names


@pytest.mark.parametrize(("cents", "before", "kept"), [(48, -47, -52), (-49, 45, 51), (20, -45, 20), (-10, 5, -10)])
def test_a_tuning_crosses_the_quarter_tone_without_a_jump(cents, before, kept):
    assert nearest_turn(cents, before) == pytest.approx(kept)


def test_one_wrong_chord_among_the_repeats_stays_in_the_transcript():
    names = "C Am F G " * 2 + "C Am Fm G " + "C Am F G " * 2
    assert triads(whole(conditioned(strums(spans(names, 1.2, 0.5)))), 0.5) == names.split()


def test_a_doubtful_passage_leans_on_its_repeats():
    verse = np.repeat(np.eye(4, dtype=np.float32)[[0, 1, 2, 3, 2, 0]], 20, axis=0)
    sound = np.tile(verse, (3, 1))
    families = sound.copy()
    families[160:180] = 0.25
    prior = repeat_prior(families, sound, frame_seconds=0.1)
    assert prior[160:180].argmax(axis=1).tolist() == [2] * 20


@pytest.mark.parametrize("skip", [0, 1, 2])
def test_a_transcript_puts_changes_on_their_onsets_at_any_skip(skip):
    played = spans("C Am F G", 1.13, 0.5)
    heard = [span for span in whole(conditioned(strums(played)), skip=skip) if span.chord]
    assert [symbol(span.chord) for span in heard] == ["C", "Am", "F", "G"]
    assert [span.start for span in heard] == pytest.approx([span.start for span in played], abs=0.02)


@pytest.mark.parametrize("hops", [1, 90, 91, 180, 190])
def test_a_long_recording_is_joined_from_its_sections_without_a_gap(hops, monkeypatch):
    monkeypatch.setattr(transcriber, "_SECTION", 90 * arrays.HOP)
    played = spans("C Am F G", 1.7, 0.5)
    heard = whole(conditioned(strums(played))[: hops * arrays.HOP])
    seconds = hops * arrays.FRAME_SECONDS
    assert [span.start for span in heard] == pytest.approx([0] + [span.end for span in heard[:-1]])
    assert heard[-1].end == pytest.approx(seconds)
    assert triads(heard) == triads([span for span in played if span.start < seconds - 0.3])
