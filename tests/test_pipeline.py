import numpy as np
import pytest
from helpers import GUITAR_TRIADS, RATE, chords, click_times, spans, strums, triads

from chordtui.analysis.events import Change, Heard, Pitch
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.transcript import on_grid, spans_of_changes
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp import arrays
from chordtui.dsp.attacks.onsets import Onsets
from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.resample import Resampler
from chordtui.engines.base import Frame
from chordtui.engines.registry import make_engine
from chordtui.session.metronome import Metronome
from chordtui.settings import Ramp, Settings
from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.spans import Span

C, G, AM = chords("C G Am")


def events_of(blocks, rate=RATE, grid=None):
    pipeline = Pipeline(rate, make_engine("neural"))
    pipeline.grid, pipeline.tuner = grid or Grid(), Tuner(440)
    return [event for block in blocks for event in pipeline.feed(block)] + pipeline.finish()


def logged(events, end=99):
    return spans_of_changes([event for event in events if isinstance(event, Change)], end)


def shown(events):
    return [(event.time, event.frame.chord) for event in events if isinstance(event, Heard)]


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 44100, 48000, 192000, 44101])
def test_resampling_keeps_pitch_and_level_for_any_blocks(rate):
    tone = np.sin(2 * np.pi * 1000 * np.arange(2 * rate) / rate).astype(np.float32)
    whole, resampler = Resampler(rate).feed(tone), Resampler(rate)
    pieces = np.concatenate([resampler.feed(block) for block in np.array_split(tone, 311)])
    np.testing.assert_allclose(pieces[:20000], whole[:20000], atol=1e-4)
    spectrum = np.abs(np.fft.rfft(whole[5000 : 5000 + arrays.RATE])) * 2 / arrays.RATE
    assert spectrum[1000] == pytest.approx(1, abs=0.01)
    assert np.delete(spectrum, 1000).max() < 0.002


def test_resampling_does_not_fold_high_sounds_down():
    tone = np.sin(2 * np.pi * 9000 * np.arange(48000) / 48000).astype(np.float32)
    assert np.abs(Resampler(48000).feed(tone)[100:]).max() < 0.001


@pytest.mark.parametrize("size", [97, 1024, 50000])
def test_blocks_of_any_size_give_the_same_screen_and_log(guitar, size):
    samples, rate = guitar
    whole, cut = (
        events_of([samples], rate),
        events_of(np.split(samples, range(size, len(samples), size)), rate),
    )
    assert shown(cut) == shown(whole)
    assert logged(cut) == logged(whole)
    assert triads(logged(whole)) == GUITAR_TRIADS


def test_what_is_shown_never_depends_on_later_audio(guitar):
    samples, rate = guitar
    spoilt = np.concatenate([samples[: 4 * rate], samples[::-1]])
    before, after = ([pair for pair in shown(events_of([x], rate)) if pair[0] <= 4] for x in (samples, spoilt))
    assert before == after


def test_the_log_puts_each_change_where_it_was_played():
    played = spans("C Am F G", 1.3, 0.7)
    heard = [span for span in logged(events_of([strums(played)])) if span.chord]
    assert [span.chord for span in heard] == [span.chord for span in played]
    assert [span.start for span in heard] == pytest.approx([span.start for span in played], abs=0.02)


class ScriptedEngine:
    """Shows each (chord, frames, confidence) in turn."""

    delay = 0.1

    def __init__(self, *runs):
        nothing = np.zeros(12)
        self._frames = [
            Frame(chord, confidence, nothing, nothing, np.zeros(24), triad_confidence=confidence)
            for chord, frames, confidence in runs
            for _ in range(frames)
        ]

    def feed(self, samples):
        return [self._frames.pop(0) for _ in range(len(samples) // arrays.HOP)]


@pytest.mark.parametrize(("confidence", "names"), [(0.6, ["C", "G"]), (0.95, ["C", "Am", "G"])])
def test_a_brief_name_is_logged_only_if_the_engine_was_sure(confidence, names):
    pipeline = Pipeline(RATE, ScriptedEngine((C, 32, 1), (AM, 6, confidence), (G, 60, 1)))
    played = [Span(0, 1, C), Span(1, 1.22, AM), Span(1.22, 2.5, G)]
    assert triads(logged(pipeline.feed(strums(played)))) == names


@pytest.mark.parametrize(
    ("names", "seconds"), [("C Am G", 0.25), ("G D Em", 0.2), ("C G C", 0.25), ("A Am E", 0.3), ("D Dsus4 D", 0.4)]
)
def test_a_passing_chord_stays_in_the_log(names, seconds):
    edges = [0.5, 2, 2 + seconds, 4]
    played = [Span(a, b, chord) for a, b, chord in zip(edges, edges[1:], chords(names), strict=False)]
    heard = [span for span in logged(events_of([strums(played)])) if span.chord]
    assert triads(heard) == names.split()
    assert [span.start for span in heard] == pytest.approx(edges[:3], abs=0.03)


def test_a_ghost_note_is_not_the_change():
    played = [Span(0.5, 1.75, C), Span(2, 3.5, G)]
    sound = strums(played)
    time = np.arange(RATE // 10) / RATE
    ghost = np.random.default_rng(1).normal(0, 0.15, len(time)) * np.exp(-time / 0.015)
    sound[round(1.84 * RATE) :][: len(ghost)] += ghost
    whole = make_engine("neural").transcribe([Conditioner(RATE).feed(sound)])
    for heard in (logged(events_of([sound])), whole):
        assert next(span.start for span in heard if span.chord == G) == pytest.approx(2, abs=0.02)


def test_changes_land_on_their_beat_with_how_early_or_late_they_were():
    errors, grid = [0.0, 0.06, -0.08, 0.03], Grid((Tempo(0.5, 120),))
    starts = [0.5 + 2 * bar + error for bar, error in enumerate(errors)]
    played = [Span(a, b, chord) for a, b, chord in zip(starts, [*starts[1:], 8.5], chords("C Am F G"), strict=True)]
    heard = [span for span in logged(events_of([strums(played)], grid=grid)) if span.chord]
    assert [span.start for span in heard] == [0.5, 2.5, 4.5, 6.5]
    assert [span.timing for span in heard] == pytest.approx(errors, abs=0.02)


def test_a_bar_gets_the_chord_that_filled_most_of_it():
    changes, grid = [Change(0, C), Change(1.4, AM), Change(2.1, G), Change(3.7, C)], Grid((Tempo(0, 120),))
    assert [(c.start, c.chord) for c in on_grid(changes, 4, grid, by_bar=True)] == [(0, C), (2, G)]
    assert [(c.start, c.chord) for c in on_grid(changes, 4, grid, by_bar=False)] == [
        (0, C),
        (1.5, AM),
        (2, G),
        (3.5, C),
    ]


def test_time_is_free_again_once_the_metronome_stops():
    grid = Grid((Tempo(1, 60), Tempo(3, 0)))
    placed = on_grid([Change(0.3, C), Change(2.2, G), Change(3.4, AM)], 5, grid, by_bar=False)
    assert [change.start for change in placed] == [0.3, 2, 3.4]


def started(**settings):
    metronome = Metronome(Settings(**settings))
    metronome.start(0.25)
    return metronome


def test_ten_minutes_of_clicks_stay_on_the_grid_with_an_accent_on_one():
    metronome, rate = started(bpm=133, meter=Meter(3)), 16000
    sound = np.concatenate([metronome.clicks(first, 1111, rate)[:, 0] for first in range(0, 600 * rate, 1111)])
    times, heights = click_times(sound, rate)
    assert len(times) == 1330
    assert np.abs(times - 0.25 - np.arange(len(times)) * 60 / 133).max() < 0.001
    assert heights[::3].min() > 1.3 * max(heights[1::3].max(), heights[2::3].max())


def test_count_in_and_silent_bars():
    metronome = started(bpm=120, meter=Meter(2), count_in=1, silent_bars=(2, 1))
    times, _ = click_times(metronome.clicks(0, 7 * RATE, RATE)[:, 0], RATE)
    assert sorted({int(time - 0.2) for time in times}) == [0, 1, 2, 4, 5]
    assert metronome.grid.beat_at(1.25).bar == 1


def test_a_rising_tempo_stops_at_its_limit():
    tempos = started(bpm=60, ramp=Ramp(20, 2, 90)).grid.tempos
    assert [(t.start, t.bpm, t.bar) for t in tempos] == [(0.25, 60, 1), (8.25, 80, 3), (14.25, 90, 5)]


def test_tapping_sets_the_tempo_from_the_next_beat():
    metronome = started(bpm=60)
    for tap in (1.0, 1.5, 2.01, 2.5):
        metronome.tap(tap, tap)
    beats = list(metronome.grid.beats(3, 5))
    assert metronome.bpm == 120
    assert np.diff([beat.time for beat in beats]) == pytest.approx(0.5)
    assert len({(beat.bar, beat.number) for beat in metronome.grid.beats(0, 5)}) == len(
        list(metronome.grid.beats(0, 5))
    )


@pytest.mark.parametrize("rate", [16000, 48000])
def test_the_click_makes_no_chord_no_attack_and_no_tuner_reading(rate):
    sound = started(bpm=200, click_volume=1).clicks(0, 5 * rate, rate)[:, 0]
    sound += np.random.default_rng(0).normal(0, 1e-4, len(sound)).astype(np.float32)
    events, onsets = events_of([sound], rate), Onsets()
    onsets.feed(Conditioner(rate).feed(sound))
    assert not any(chord for _, chord in shown(events))
    assert not any(event.hz for event in events if isinstance(event, Pitch))
    assert onsets.find(0.2, 5, 1) is None


def test_the_click_does_not_pull_a_late_change_onto_the_beat():
    metronome = started(bpm=120, click_volume=1)
    sound = strums(spans("C G Am", 2, 0.32))
    heard = logged(events_of([sound + metronome.clicks(0, len(sound), RATE)[:, 0]], grid=metronome.grid))
    assert [span.timing for span in heard if span.chord] == pytest.approx([0.07] * 3, abs=0.02)
