import numpy as np
import pytest
from helpers import RATE, pluck, spans, strums

from chordtui.analysis import pipeline as pipeline_module
from chordtui.analysis.events import Change, Heard, Pitch
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp.arrays import RATE as ENGINE_RATE
from chordtui.engines.registry import make_engine
from chordtui.theory.chords.symbols import symbol


class CountingEngine:
    def __init__(self):
        self._engine = make_engine("neural")
        self.delay = self._engine.delay
        self.seconds = 0

    def feed(self, samples):
        self.seconds += len(samples) / ENGINE_RATE
        return self._engine.feed(samples)


def run(sound, block=4096):
    pipeline = Pipeline(RATE, CountingEngine())
    pipeline.tuner = Tuner(440)
    events = [event for at in range(0, len(sound), block) for event in pipeline.feed(sound[at : at + block])]
    return events, pipeline.engine.seconds


def shown(events):
    return [(event.time, symbol(event.frame.chord)) for event in events if isinstance(event, Heard)]


def first_time(events, name):
    return next(time for time, each in shown(events) if each == name)


def in_a_room(sound, noise):
    return sound + np.random.default_rng(0).normal(0, noise, len(sound)).astype(np.float32)


@pytest.mark.parametrize(("noise", "gain"), [(0, 1), (1e-3, 1), (1e-3, 0.03)])
def test_the_engine_rests_in_a_quiet_room_and_the_first_chord_is_no_later(noise, gain, monkeypatch):
    sound = in_a_room(gain * strums(spans("C", 1.5, 12)), noise)
    events, seconds_analysed = run(sound)
    monkeypatch.setattr(pipeline_module.IdleGate, "_check", lambda gate: None)
    never_resting, all_seconds = run(sound)
    assert seconds_analysed < all_seconds / 2
    assert len(shown(events)) == len(shown(never_resting))
    assert first_time(events, "C") <= first_time(never_resting, "C")
    assert next(event.start for event in events if isinstance(event, Change)) == pytest.approx(12, abs=0.03)


def test_resting_does_not_depend_on_the_size_of_the_blocks():
    sound = in_a_room(np.concatenate([strums(spans("C", 1, 3)), strums(spans("Am", 1, 4))]), 3e-4)
    small, small_seconds = run(sound, block=331)
    whole, whole_seconds = run(sound, block=len(sound))
    assert shown(small) == shown(whole)
    assert small_seconds == pytest.approx(whole_seconds)


def test_a_quiet_held_note_keeps_the_tuner_awake():
    time = np.arange(8 * RATE) / RATE
    held = sum(np.sin(2 * np.pi * 196 * k * time) / k for k in (1, 2, 3)).astype(np.float32) * 0.003
    events, _ = run(held)
    assert [event.hz for event in events if isinstance(event, Pitch) and event.time > 7][-1] == pytest.approx(196, 0.01)


def test_a_pluck_wakes_the_tuner():
    events, _ = run(in_a_room(np.concatenate([np.zeros(5 * RATE, np.float32), pluck(110, 1)]), 1e-4))
    first = next(event for event in events if isinstance(event, Pitch) and event.hz)
    assert first.time < 5.25
    assert first.hz == pytest.approx(110, 0.01)
