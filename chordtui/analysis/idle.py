"""Tells when the input holds nothing but the room, so that the engine can rest and spare the battery."""

from collections import deque

import numpy as np

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.engines.base import Frame
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD

# The gate closes only at every so many hops, whatever the size of the blocks. It opens at any hop.
_CHECK_HOPS = 16
# It closes after three checks, 1.7 s, with no chord, no note, and a steady level in every band.
_QUIET_CHECKS = 3
# The hops before a waking sound that fill an engine's longest window.
_MISSED_HOPS = 8
# Anything above -40 dBFS is listened to, however steady.
_LOUDEST_ROOM = 10 ** (-40 / 10)
# A band must have this many times its greatest recent power to count as a new sound. The low bands have few bins, so
# their power varies more by accident.
_RISE = np.array([3.5, 3, 2.5, 2, 2, 2])
# The threshold falls only for a room this much quieter. After every lull it would be low enough to trip by accident.
_QUIETER = 0.4
# About -100 dBFS: the last bit of a 16-bit recording.
_SILENCE = 1e-10
# Octaves, so that a soft chord is not hidden by a louder rumble or hiss.
_BAND_STARTS_HZ = (0, 170, 340, 680, 1360, 2720)
_BAND_STARTS = np.round(np.array(_BAND_STARTS_HZ) * HOP / RATE).astype(int)
_WINDOW = np.hanning(HOP).astype(np.float32)
# Scaled so that the bands add up to the mean square of the samples.
_WINDOW *= np.sqrt(2 * HOP / np.square(_WINDOW).sum())
SILENT_FRAME = Frame(
    NO_CHORD,
    confidence=1.0,
    chroma=np.zeros(12, np.float32),
    bass_chroma=np.zeros(12, np.float32),
    chordgram=np.zeros(len(MAJOR_MINOR), np.float32),
    triad_confidence=1.0,
    classes=(NO_CHORD,),
    probabilities=np.ones(1, np.float32),
    pitch_classes=np.zeros(12, np.float32),
)


def _band_powers(hops: Array) -> Array:
    spectra = np.abs(np.fft.rfft(hops * _WINDOW, norm="forward"))
    return np.add.reduceat(spectra * spectra, _BAND_STARTS, axis=-1)


class IdleGate:
    """A gate that lets the engine rest while the input holds nothing but the room."""

    def __init__(self) -> None:
        self.idle = False
        self._hops = 0
        # The hops since the last check, unless one was musical, and the greatest power in each band at each check.
        self._quiet_hops: list[Array] = []
        self._greatest: deque[Array] = deque(maxlen=_QUIET_CHECKS)
        self._threshold = np.zeros(len(_BAND_STARTS))
        self._missed: deque[Array] = deque(maxlen=_MISSED_HOPS)

    @property
    def hops_to_next_check(self) -> int:
        """The number of hops that can be analysed before the gate may shut."""
        return _CHECK_HOPS - self._hops % _CHECK_HOPS

    def passes_over(self, hop: Array) -> bool:
        """While idle: whether this hop is the room again. If not, the gate opens."""
        if hop.any() and (_band_powers(hop) > self._threshold).any():
            self.idle = False
            self._greatest.clear()
            return False
        self._missed.append(hop)
        self.note(hop, musical=False)
        return True

    def take_missed(self) -> list[Array]:
        """The last hops that were passed over, once."""
        missed = list(self._missed)
        self._missed.clear()
        return missed

    def note(self, hop: Array, musical: bool) -> None:
        """`musical` tells whether a chord or a note was heard in the hop."""
        self._hops += 1
        if not musical:
            self._quiet_hops.append(hop)
        if self._hops % _CHECK_HOPS == 0:
            self._check()
            self._quiet_hops = []

    def _check(self) -> None:
        if len(self._quiet_hops) < _CHECK_HOPS:
            self._greatest.clear()
            return
        self._greatest.append(_band_powers(np.array(self._quiet_hops)).max(axis=0) + _SILENCE)
        if len(self._greatest) < _QUIET_CHECKS:
            return
        greatest = np.max(self._greatest, axis=0)
        if self.idle:
            # It follows a room that grows quieter, but not a sound that swells slowly.
            wanted = _RISE * greatest
            self._threshold = np.where(wanted < _QUIETER * self._threshold, wanted, self._threshold)
            return
        is_steady = (greatest < _RISE**2 * np.min(self._greatest, axis=0)).all()
        if is_steady and greatest.sum() < _LOUDEST_ROOM:
            self.idle = True
            self._threshold = _RISE * greatest
