import numpy as np
import pytest
import soxr
from helpers import RATE, spans, strums, triads

from chordtui.analysis.transcript import Reading, detailed_transcript
from chordtui.dsp import arrays
from chordtui.dsp.conditioning import Conditioner
from chordtui.engines.registry import make_engine
from chordtui.settings import Settings
from chordtui.theory.chords.symbols import symbol


class InMemory:
    rate = RATE

    def __init__(self, samples):
        self._samples = samples
        self.duration = len(samples) / RATE

    def blocks(self):
        return iter(np.array_split(self._samples, 20))


def detailed(samples, engine="neural", observe=None, **settings):
    return detailed_transcript(Reading(InMemory(samples)), make_engine(engine), Settings(**settings), observe)


def detuned(samples, cents):
    return soxr.resample(samples, 1000 * 2 ** (cents / 1200), 1000)


@pytest.mark.parametrize("engine", ["neural", "nnls"])
@pytest.mark.parametrize("cents", [-30, 0, 20])
def test_a_transcript_tells_the_tuning(engine, cents):
    heard = detailed(detuned(strums(spans("C Am F G", 1.5, 0.5)), cents), engine)
    assert triads(heard.spans, 0.5) == ["C", "Am", "F", "G"]
    assert heard.cents == pytest.approx(cents, abs=4)
    assert len(heard.alternatives) == len(heard.spans)


def test_noise_and_silence_have_no_tuning():
    assert detailed(np.random.default_rng(0).normal(0, 0.1, 20 * RATE).astype(np.float32)).cents is None
    assert detailed(np.zeros(RATE, np.float32)).cents is None


@pytest.mark.parametrize("vocabulary", ["full", "triads"])
def test_alternatives_are_other_chords_in_the_vocabulary_with_the_likeliest_first(vocabulary):
    heard = detailed(strums(spans("C Am7 Fmaj7 G7", 1.5, 0.5)), vocabulary=vocabulary)
    assert any(heard.alternatives)
    for span, alternatives in zip(heard.spans, heard.alternatives, strict=True):
        probabilities = [each.probability for each in alternatives]
        assert probabilities == sorted(probabilities, reverse=True)
        assert sum(probabilities) < 1
        assert span.chord not in [each.chord for each in alternatives]
        assert all(each.chord == each.chord.simplified(vocabulary) for each in alternatives)


def test_an_observer_sees_all_of_the_audio():
    seen = []
    sound = strums(spans("C G", 2, 0.5))
    detailed(sound, observe=seen.append)
    assert sum(map(len, seen)) / arrays.RATE == pytest.approx(len(sound) / RATE, abs=0.04)


def test_a_frame_carries_the_networks_evidence():
    frame = make_engine("neural").feed(Conditioner(RATE).feed(strums(spans("Am", 2, 0.5))))[35]
    assert frame.probabilities.sum() == pytest.approx(1, abs=1e-4)
    assert symbol(frame.classes[frame.probabilities.argmax()]) == "Am"
    assert np.flatnonzero(frame.pitch_classes > 0.5).tolist() == [0, 4, 9]
