"""Another speed at the same pitch: a phase vocoder that keeps chords steady and attacks sharp.

Phases are locked to each spectral peak, as in J. Laroche and M. Dolson, "Improved Phase Vocoder Time-Scale
Modification of Audio", IEEE Trans. Speech and Audio Processing 7, 1999. Attacks pass at their own speed, as in
C. Duxbury, M. Davies and M. Sandler, "Improved Time-Scaling of Musical Audio Using Phase Locking at Transients",
AES 112, 2002.
"""

import math

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import Spectra

# Long enough to tell apart the notes of a guitar's lowest chords.
_WINDOW_SECONDS = 0.12
_OVERLAP = 4
# A peak that grows by this factor in one hop is a new note, and takes the phase that it was played with.
_NEW_NOTE = 2.0
_ATTACK_WINDOW_SECONDS = 0.012
# The mean rise of the log spectrum that makes an attack, and the share of the loudest bin under which it is noise.
_ATTACK_RISE = 0.12
_ATTACK_FLOOR = 0.01
_HIGHEST_ATTACK_HZ = 5000
# Spectra that an attack must exceed, so that the beating of a chord is none.
_ATTACK_MEMORY = 6
# The share of a window, each side of an attack, that passes at its own speed.
_HELD = 0.35
# Windows of input beyond a frame's centre that must have arrived, for every attack that moves it to be known.
_LOOK_AHEAD = 1.5


def _fast_size(samples: float) -> int:
    """The nearest size that the FFT is quick at."""
    octave = 2 ** int(math.log2(samples) - 2)
    return min((octave * factor for factor in (4, 5, 6, 8)), key=lambda size: abs(size - samples))


class _Attacks:
    """The samples at which notes are struck."""

    def __init__(self, rate: int) -> None:
        size = _fast_size(_ATTACK_WINDOW_SECONDS * rate)
        self._step = size // 2
        self._bins = min(size // 2, round(_HIGHEST_ATTACK_HZ * size / rate))
        self._framer = Framer(size, self._step)
        self._spectra = Spectra(np.hanning(size))
        self._earlier = np.zeros((_ATTACK_MEMORY, self._bins), np.float32)
        self._count = 0

    def feed(self, samples: Array) -> list[int]:
        spectra = self._spectra(self._framer.feed(samples))[:, : self._bins]
        history = np.concatenate([self._earlier, spectra])
        self._earlier = history[-_ATTACK_MEMORY:]
        before = np.max([history[age : age + len(spectra)] for age in range(_ATTACK_MEMORY)], axis=0)
        floor = _ATTACK_FLOOR * np.maximum(spectra, before).max(axis=1, keepdims=True) + 1e-6
        rises = np.log(np.maximum(1, (spectra + floor) / (before + floor))).mean(axis=1)
        frames = self._count + np.flatnonzero(rises > _ATTACK_RISE)
        self._count += len(spectra)
        return (frames * self._step).tolist()


class Stretcher:
    """Changes the speed of a sound, and keeps its pitch.

    Blocks of (frames, channels) in and out. Output sample n stands for input sample n * speed.

    All channels are turned by the same phases, so each instrument keeps its place between them.
    """

    def __init__(self, rate: int, speed: float, channels: int) -> None:
        self._speed = speed
        self._size = _fast_size(_WINDOW_SECONDS * rate)
        self._hop = self._size // _OVERLAP
        self._window = (np.sin(np.pi * np.arange(self._size) / self._size) ** 2).astype(np.float32)
        self._closing_window = self._window * (self._hop / (self._window**2).sum())
        self._attacks = _Attacks(rate)
        # Faster than the record, the audio between attacks must have room to catch up.
        self._held = _HELD * self._size / max(1, speed)
        self._nearest_attacks = 2 * self._held * max(1, speed) + self._hop / 2
        # Pairs of output and input samples; between them, the input is read at an even pace.
        self._anchors = [(0.0, 0.0)]
        self._latest_attack = -self._held
        # Silence comes before the input, so that the first windows are whole.
        self._input_start = -2 * self._size
        self._input = np.zeros((channels, 2 * self._size), np.float32)
        self._centre = self._hop - self._size // 2
        self._overlap = np.zeros((channels, self._size), np.float32)
        self._phases = np.ones((channels, self._size // 2 + 1), np.complex64)

    def feed(self, samples: Array) -> Array:
        self._input = np.concatenate([self._input, samples.T], axis=1, dtype=np.float32)
        for attack in self._attacks.feed(samples.mean(axis=1)):
            self._anchor(attack)
        known = self._input_start + self._input.shape[1]
        pieces = [self._overlap[:, :0]]
        while self._centre * self._speed + _LOOK_AHEAD * self._size < known:
            sound = self._next_hop(round(self._source(self._centre)))
            if self._centre >= self._size // 2:
                pieces.append(sound)
            self._centre += self._hop
        used = max(0, int(self._centre * self._speed) - 2 * self._size - self._input_start)
        self._input = self._input[:, used:]
        self._input_start += used
        return np.concatenate(pieces, axis=1).T

    def _anchor(self, attack: int) -> None:
        """Pass an attack at its own speed, and at its proper time."""
        if attack - self._latest_attack >= self._nearest_attacks:
            self._latest_attack = attack
            due = attack / self._speed
            self._anchors += [(due - self._held, attack - self._held), (due + self._held, attack + self._held)]

    def _source(self, centre: int) -> float:
        """The input sample that an output sample is read from."""
        while len(self._anchors) > 1 and self._anchors[1][0] <= centre:
            del self._anchors[0]
        outputs, inputs = np.array(self._anchors[:2]).T
        leads = inputs - outputs * self._speed
        # Away from attacks the lead fades, so the result cannot depend on attacks that have not yet arrived.
        fade = max(self._size / 2 / self._speed, 2 * self._held + 1)
        if len(outputs) == 2 and outputs[1] - outputs[0] <= fade:
            return centre * self._speed + float(np.interp(centre, outputs, leads))
        nearness = np.maximum(0, 1 - np.abs(centre - outputs) / fade)
        return centre * self._speed + float(leads @ nearness)

    def _next_hop(self, source: int) -> Array:
        first = source - self._size // 2 - self._input_start
        frames = np.stack([self._input[:, start : start + self._size] for start in (first - self._hop, first)])
        earlier, spectrum = np.fft.rfft(frames * self._window, norm="forward")
        sizes = np.abs(spectrum).sum(axis=0)
        peaks = _peak_of_each_bin(sizes)
        # The turn that takes the input of a hop ago to the last output makes this frame follow on from that output.
        turns = (self._phases * earlier.conj()).sum(axis=0)
        turn_sizes = np.abs(turns)
        continuing = (sizes < _NEW_NOTE * np.abs(earlier).sum(axis=0)) & (turn_sizes > 1e-20)
        turns = np.divide(turns, turn_sizes, out=np.ones_like(turns), where=continuing)
        self._phases = spectrum * turns[peaks]
        self._overlap += np.fft.irfft(self._phases, norm="forward") * self._closing_window
        done = self._overlap[:, : self._hop]
        self._overlap = np.concatenate([self._overlap[:, self._hop :], np.zeros_like(done)], axis=1)
        return done


def _peak_of_each_bin(sizes: Array) -> Array:
    """The bin at the top of the hill that each bin is on."""
    rising = np.concatenate([[True], sizes[1:] > sizes[:-1], [False]])
    peaks = np.flatnonzero(rising[:-1] & ~rising[1:])
    valleys = ~rising[:-1] & rising[1:]
    return peaks[np.cumsum(valleys)]
