"""The default engine: a small causal network. See docs/model.md."""

from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, HOP, RATE, Array
from chordtui.dsp.decoding import softmax
from chordtui.dsp.spectrum import BINS_PER_SEMITONE
from chordtui.dsp.tuning import WINDOW, RunningTuning, retuned
from chordtui.engines.base import Frame, Hints, Transcript
from chordtui.engines.neural.colour import Colourist
from chordtui.engines.neural.decision import Belief, Decider
from chordtui.engines.neural.features import LOWEST_SEMITONE, Compressor, PitchSpectra
from chordtui.engines.neural.hindsight import NeuralHindsight
from chordtui.engines.neural.layout import CLASSES, INDEX_OF_FAMILY, LAG, LOWEST_NOTE, MEMBERS_OF_FAMILY, NOTES, OCTAVES
from chordtui.engines.neural.network import WEIGHTS, Network
from chordtui.engines.neural.params import Params, with_priors
from chordtui.engines.neural.same_notes import as_meant, has_bass, low_notes
from chordtui.engines.neural.transcriber import Transcriber
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD, Chord
from chordtui.theory.harmony.key import RunningKey
from chordtui.theory.time.spans import Span

# The tuning is measured at the end of every so many samples, whatever the size of the blocks.
_TUNING_PERIOD = 16 * HOP
# The network does not mind a few cents, and new filters cost as much as a dozen frames.
_RETUNE_CENTS = 6
# The weight of the newest tuning period in the share of the time that has low notes.
_LOW_NOTES_RATE = 0.15
# A backward pass over the last second finds when a chord began, once it has been on show for these many frames:
# soon enough for a passing chord, and again just before the log takes it.
_DATED_AT = (3, 7)
_DATING_FRAMES = 28
# No single frame may outweigh the rest.
_LEAST_PROBABILITY = 0.02
_SOUNDING = 0.5
_CHORDGRAM = np.array([INDEX_OF_FAMILY[chord] for chord in MAJOR_MINOR])
_MIDI = np.arange(NOTES) + LOWEST_NOTE
# The chroma takes every note, and the bass chroma those that fade out between D3 and middle C.
_REGISTERS = np.array([np.ones(NOTES), np.interp(_MIDI, (50, 60), (1, 0))], np.float32)
_FIRST_NOTE_BIN = BINS_PER_SEMITONE * (LOWEST_NOTE - LOWEST_SEMITONE)
# What is left of a partial's brightness where the network takes it for an overtone.
_OVERTONE_BRIGHTNESS = 0.2


class Neural:
    """The default engine, a small causal network."""

    defaults = Params()
    delay = 0.1

    def __init__(self, a4: float, params: Params, weights: Path = WEIGHTS) -> None:
        self.hints = Hints()
        self._a4 = a4
        self._params = params
        self._weights = weights
        self._spectra = PitchSpectra(a4)
        self._compressor = Compressor()
        self._network = Network(weights)
        self._decider = Decider(params)
        self._colourist = Colourist()
        self._tuning = RunningTuning(a4)
        self._tuned_to = 0.0
        self._running_key = RunningKey()
        self._share_of_low_notes = 0.0
        self._latest_notes = np.zeros((1, NOTES), np.float32)
        self._recent_states: deque[Array] = deque(maxlen=_DATING_FRAMES)
        # The samples of the tuning period so far, and how many are still to come.
        self._period: list[Array] = []
        self._period_left = _TUNING_PERIOD

    def _pieces(self, samples: Array) -> Iterator[Array]:
        """The samples, cut at the end of each tuning period."""
        while len(samples):
            piece = samples[: self._period_left]
            samples = samples[len(piece) :]
            self._period_left = self._period_left - len(piece) or _TUNING_PERIOD
            yield piece

    def _features(self, samples: Array) -> Array:
        magnitudes = self._spectra.feed(samples)
        return self._compressor.feed(magnitudes) if len(magnitudes) else magnitudes

    def feed(self, samples: Array) -> list[Frame]:
        frames: list[Frame] = []
        for piece in self._pieces(samples):
            features = self._features(piece)
            if len(features):
                frames += self._frames(features)
            self._period.append(piece)
            if self._period_left == _TUNING_PERIOD:
                # Only chords count, so that hum, talk and tuning up leave the estimate alone.
                if self._params.tuning and frames[-1].chord:
                    self._follow_tuning(np.concatenate(self._period)[-WINDOW:])
                self._period = []
                self._follow_music(frames[-1].chord)
        return frames

    def _follow_music(self, chord: Chord) -> None:
        self._running_key.add(chord.family, _TUNING_PERIOD / RATE)
        if chord:
            newest = float(low_notes(self._latest_notes)[-1])
            self._share_of_low_notes += _LOW_NOTES_RATE * (newest - self._share_of_low_notes)

    @property
    def _has_bass(self) -> bool:
        return has_bass(self.hints.instrument, self._share_of_low_notes)

    def _as_meant(self, chords: Array) -> Array:
        return as_meant(chords, self.hints.key or self._running_key.key, self._has_bass)

    def _follow_tuning(self, music: Array) -> None:
        self._tuning.add(music)
        if abs(self._tuning.cents - self._tuned_to) > _RETUNE_CENTS:
            self._tuned_to = self._tuning.cents
            self._spectra.tune(retuned(self._a4, self._tuned_to))

    def _frames(self, features: Array) -> Iterator[Frame]:
        states, evidence = self._network.encode(features)
        chords, basses = map(softmax, self._network.causal(states))
        chords = self._as_meant(chords)
        if not self._has_bass:
            basses = np.zeros_like(basses)
        families, within = with_priors(chords, self._params)
        notes = self._network.notes(states, evidence)
        self._latest_notes = notes
        pitch_classes = notes.reshape(-1, OCTAVES, 12).max(axis=1)
        chromas = _chromas(features, notes)
        chordgrams = np.sqrt(families.take(_CHORDGRAM, axis=1))
        for i in range(len(features)):
            heard = Belief(families[i], within[i], basses[i], pitch_classes[i], chords[i])
            decision = self._decider.step(heard)
            self._recent_states.append(states[i])
            is_due = decision.chord and decision.age in _DATED_AT
            plainer = NO_CHORD if decision.is_guess else decision.chord
            chord = self._colourist.step(plainer, notes[i])
            yield Frame(
                chord,
                # Notes that are clear enough to give a name leave no doubt about the rest of it.
                decision.confidence if chord == plainer else decision.triad_confidence,
                chroma=chromas[i, 0],
                bass_chroma=chromas[i, 1],
                chordgram=chordgrams[i],
                notes=tuple(_MIDI[notes[i] > _SOUNDING].tolist()),
                triad_confidence=decision.triad_confidence,
                classes=CLASSES,
                probabilities=chords[i],
                pitch_classes=pitch_classes[i],
                chord_age=self._age_of(decision.chord) if is_due else None,
                out_of_tune=self._tuning.out_of_tune,
                guess=decision.chord if decision.is_guess else NO_CHORD,
                trace=(states[i], notes[i]),
            )

    def _age_of(self, chord: Chord) -> float:
        """Seconds of the stretch, up to now, that is likeliest to be all of this root and triad."""
        classes = self._as_meant(softmax(self._network.two_way(np.array(self._recent_states)).chord))
        probabilities = classes[:, MEMBERS_OF_FAMILY[INDEX_OF_FAMILY[chord.family]]].sum(axis=1)
        probabilities = probabilities.clip(_LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)
        evidence = np.log(probabilities / (1 - probabilities))
        frames = int(np.cumsum(evidence[::-1]).argmax()) + 1
        return (frames - 0.5) * FRAME_SECONDS + LAG

    def hindsight(self) -> NeuralHindsight:
        return NeuralHindsight(self._network, self._params, lambda: self.hints)

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        return self.transcribe_in_detail(blocks).spans

    def transcribe_in_detail(self, blocks: Iterable[Array]) -> Transcript:
        return Transcriber(self._a4, self._params, self._weights, self.hints).transcribe(blocks)


def _chromas(features: Array, notes: Array) -> Array:
    """(frames, treble and bass, 12) for the eye: each note's loudness, dimmed where it seems an overtone."""
    bins = features[:, 0, _FIRST_NOTE_BIN : _FIRST_NOTE_BIN + BINS_PER_SEMITONE * NOTES]
    loudness = np.maximum(np.maximum(bins[:, ::3], bins[:, 1::3]), bins[:, 2::3])
    # Cubed, or the compressed spectrum would light every row.
    lit = loudness**3 * (_OVERTONE_BRIGHTNESS + (1 - _OVERTONE_BRIGHTNESS) * notes)
    return (lit[:, None] * _REGISTERS).reshape(-1, 2, OCTAVES, 12).max(axis=2)
