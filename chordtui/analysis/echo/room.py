"""What the speaker, the room and the microphone do to a sound, learnt while the musician plays.

It is a Kalman filter for each frequency and each hop of the echo's length: G. Enzner and P. Vary, "Frequency-domain
adaptive Kalman filter for acoustic echo control in hands-free telephones", Signal Processing 86, 2006.

A string that rings on one of the band's notes would be learnt as echo. So it learns only from what the last hop did not
foretell: T. van Waterschoot, G. Rombouts, P. Verhoeve and M. Moonen, "Double-talk-robust prediction error
identification algorithms for acoustic echo cancellation", IEEE Trans. Signal Processing 55, 2007.
"""

import numpy as np

from chordtui.analysis.echo.tape import MID_AND_SIDE
from chordtui.dsp.arrays import HOP, Array

# The length of the echo that is cancelled, in hops: 0.7 s.
PARTS = 20
LENGTH = PARTS * HOP
BINS = HOP + 1

# Before anything is learnt, the first hop is taken to hold most of the echo, and the rest to die away like a room's.
_FIRST_SHARE = 1.0
_ROOM_SHARE = 0.25
_ROOM_DECAY = 0.78
_SIDE_SHARE = 0.3
# Octaves, in bins.
_BAND_STARTS = np.array([0, 12, 24, 48, 96, 192])
_BAND_WIDTHS = np.diff(_BAND_STARTS, append=BINS)
# A spectrum of this size shows the gaps between a chord's partials, which are taken to be this share of an octave.
_FINE_SIZE = 4096
_GAPS_SHARE = 0.25
# A room's own response is uneven, so that its mean is this many times its quietest quarter.
_MEAN_OVER_GAPS = 3.0
# The share that is kept, from hop to hop, of what is known about how each bin rings on.
_RINGING_KEPT = 0.8
# A bin's ringing is the musician's so far as it is this many times louder than the expected residue.
_RESIDUE_MARGIN = 2.0
# The share of the echo's power by which it may change from one hop to the next.
_CHANGE = 1e-4
# Held notes tell less than the filter supposes, since each hop of them repeats the last.
_NEWS = 0.35
_NOISE_KEPT = 0.75
# What outlasts the filter is taken to die away by this much in each hop, and to be as loud as its last parts.
_TAIL_DECAY = 0.85
_LAST_PARTS = 10
# The late echoes of a held note may add up in phase, to this many times the sum of their powers.
_IN_PHASE = 10.0
# An amplifier spreads this share of the power over all pitches, even that of a bass which the speaker cannot play.
_DISTORTION = 0.012
# Each hop, one in so many parts is cut back to its length. Cutting all would double the cost.
_TRIM_EVERY = 4
# Trimming throws about half of each step away, so the steps are longer by this much.
_STEP = 1.7
# Every so many hops, the first idea of each part's power moves towards what was learnt, by this share in decibels.
_REFIT_EVERY = 8
_REFIT = 0.3
# The long steps make the learnt power larger than the variances account for.
_OVERSHOOT = 2.0
_TINY = 1e-18


def power_of(spectrum: Array) -> Array:
    """Return the power in each bin of a complex spectrum."""
    return np.square(np.abs(spectrum))


def _octaves(sound: Array) -> list[Array]:
    frames = np.lib.stride_tricks.sliding_window_view(sound, _FINE_SIZE)[::HOP]
    powers = power_of(np.fft.rfft(frames * np.hanning(_FINE_SIZE))).sum(axis=0) + _TINY
    return np.split(powers, _BAND_STARTS[1:] * _FINE_SIZE // (2 * HOP))


def guess_gains(played: Array, heard: Array, is_playing: bool) -> Array:
    """Return a first idea of the echo's power gain in each bin, from two mono sounds of one stretch.

    All that was heard is taken for echo. If the musician `is_playing`, only the gaps between their partials are.
    """
    sent_octaves = _octaves(played)
    gains = []
    for sent, received in zip(sent_octaves, _octaves(heard), strict=True):
        gain = received.sum() / sent.sum()
        if is_playing:
            in_gaps = np.quantile(received / sent, _GAPS_SHARE, weights=np.sqrt(sent), method="inverted_cdf")
            gain = min(gain, _MEAN_OVER_GAPS * in_gaps)
        gains.append(gain)
    overall = np.average(gains, weights=[sent.sum() for sent in sent_octaves])
    centres = _BAND_STARTS + _BAND_WIDTHS / 2
    return np.exp(np.interp(np.arange(BINS), centres, np.log(np.clip(gains, overall / 10, overall * 100))))


class _Ringing:
    """Foretells each bin of a spectrum from the hop before, as a held note only turns and fades."""

    def __init__(self) -> None:
        self._last = np.zeros(BINS, np.complex64)
        self._cross = np.zeros(BINS, np.complex64)
        self._power = np.zeros(BINS, np.float32)

    def step(self, spectrum: Array, residue: Array) -> tuple[Array, Array]:
        """Return the factor by which each bin follows from the last hop's, and the part that does not follow.

        What rings on within the power `residue` may be the echo of a held note, and is left to be learnt.
        """
        last = self._last
        self._last = spectrum
        power = _RINGING_KEPT * self._power + (1 - _RINGING_KEPT) * power_of(spectrum)
        self._cross = _RINGING_KEPT * self._cross + (1 - _RINGING_KEPT) * spectrum * last.conj()
        musicians_share = np.maximum(1 - _RESIDUE_MARGIN * residue / (power + _TINY), 0)
        factors = musicians_share * self._cross / (np.maximum(power, self._power) + _TINY)
        self._power = power
        return factors, spectrum - factors * last


class RoomFilter:
    """Predicts the echo of what is played, and says by how much it expects to miss."""

    def __init__(self, gains: Array) -> None:
        """Start from a first idea of the echo's power gain in each bin."""
        shape = (PARTS, MID_AND_SIDE, BINS)
        shares = _ROOM_SHARE * _ROOM_DECAY ** np.arange(PARTS)
        shares[0] = _FIRST_SHARE
        channels = np.array([1, _SIDE_SHARE])
        self._weights = np.zeros(shape, np.complex64)
        prior = shares[:, None, None] * channels[:, None] * gains
        self._prior = prior.astype(np.float32)
        self._variances = self._prior.copy()
        # The newest hop is first, and there is one more than the filter has parts.
        self._spectra = np.zeros((PARTS + 1, MID_AND_SIDE, BINS), np.complex64)
        self._ringing = _Ringing()
        self._powers = np.zeros(shape, np.float32)
        self._last_played = np.zeros((MID_AND_SIDE, HOP), np.float32)
        self._noise = np.zeros(BINS, np.float32)
        self._older_power = np.zeros(BINS, np.float32)
        self._whole_gain = np.zeros(BINS, np.float32)
        self._tail_gain = np.zeros(BINS, np.float32)
        self._hops = 0
        # The power in each bin, for each sample, by which the last prediction is expected to have missed.
        self.residue = np.zeros(BINS, np.float32)

    def play(self, played: Array) -> None:
        """Move on by a hop of (MID_AND_SIDE, HOP)."""
        self._older_power = _TAIL_DECAY * (self._older_power + self._powers[-1, 0])
        self._spectra[1:] = self._spectra[:-1]
        self._powers[1:] = self._powers[:-1]
        self._spectra[0] = np.fft.rfft(np.concatenate([self._last_played, played], axis=1))
        self._powers[0] = power_of(self._spectra[0])
        self._last_played = played

    def predict(self) -> Array:
        """Return the echo in this hop."""
        unlearnt = np.einsum("pcb,pcb->b", self._variances, self._powers)
        tail = _IN_PHASE * self._tail_gain * self._older_power
        distortion = self._whole_gain * (_DISTORTION * float(self._powers[:2, 0].mean()))
        self.residue = (unlearnt + tail + distortion) / (2 * HOP)
        return np.fft.irfft((self._weights * self._spectra[:-1]).sum(axis=(0, 1)))[HOP:]

    def learn(self, left: Array, volume_step: float) -> None:
        """Learn from the hop that the last prediction left."""
        spectrum = np.fft.rfft(np.concatenate([np.zeros_like(left), left]))
        factors, error = self._ringing.step(spectrum, HOP * self.residue)
        spectra = self._spectra[:-1] - factors * self._spectra[1:]
        powers = power_of(spectra)
        unlearnt = np.einsum("pcb,pcb->b", self._variances, powers)
        self._noise = _NOISE_KEPT * self._noise + (1 - _NOISE_KEPT) * power_of(error)
        steps = self._variances * (1 / (unlearnt + 2 * self._noise + _TINY))
        change = spectra.conj()
        change *= _STEP * error
        change *= steps
        self._weights *= volume_step
        self._weights += change
        self._variances *= 1 - _NEWS * steps * powers
        self._hops += 1
        parts = slice(self._hops % _TRIM_EVERY, None, _TRIM_EVERY)
        responses = np.fft.irfft(self._weights[parts], norm="ortho")
        responses[..., HOP:] = 0
        self._weights[parts] = np.fft.rfft(responses, norm="ortho")
        self._variances[parts] += _TRIM_EVERY * _CHANGE * power_of(self._weights[parts])
        if self._hops % _TRIM_EVERY == 0:
            gains = power_of(self._weights[:, 0])
            self._whole_gain = gains.sum(axis=0)
            self._tail_gain = gains[-_LAST_PARTS:].mean(axis=0)
        if self._hops % _REFIT_EVERY == 0:
            self._refit_prior()

    def _refit_prior(self) -> None:
        """In a dry room the late parts stay empty, and need then be neither learnt nor feared."""
        known = np.maximum(1 - self._variances / self._prior, 0)
        found = np.add.reduceat(power_of(self._weights) / self._prior * known, _BAND_STARTS, axis=-1)
        expected = np.add.reduceat(known * known, _BAND_STARTS, axis=-1)
        ratio = np.clip((found + 1) / (_OVERSHOOT * expected + 1), 0.25, 4) ** _REFIT
        ratio = np.repeat(ratio, _BAND_WIDTHS, axis=-1)
        self._prior *= ratio
        self._variances /= known + (1 - known) / ratio

    def change(self, gain: float, share: float) -> None:
        """Scale the echo by this gain, and allow it otherwise to differ by this share of its power."""
        self._weights *= gain
        self._variances *= gain**2
        self._prior *= gain**2
        powers = power_of(self._weights)
        self._variances += share * (powers + np.roll(powers, 2, axis=-1) + np.roll(powers, -2, axis=-1)) / 3

    def echo_of(self, played: Array) -> Array:
        """Return the echo of a long (MID_AND_SIDE, samples), less its first LENGTH samples."""
        responses = np.fft.irfft(self._weights)[..., :HOP].transpose(1, 0, 2).reshape(MID_AND_SIDE, LENGTH)
        count = played.shape[1]
        size = 4096 * -(-count // 4096)
        spectra = np.fft.rfft(played, size, norm="ortho") * np.fft.rfft(responses, size, norm="ortho")
        return size * np.fft.irfft(spectra.sum(axis=0))[LENGTH:count]
