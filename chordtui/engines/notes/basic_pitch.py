"""Note probabilities from Spotify's Basic Pitch model, through onnxruntime.

Rachel M. Bittner, Juan José Bosch, David Rubinstein, Gabriel Meseguer-Brocal and Sebastian Ewert, "A Lightweight
Instrument-Agnostic Model for Polyphonic Note Transcription and Multipitch Estimation", ICASSP, 2022.
"""

from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.dsp.playback.rates import convert_rate
from chordtui.engines.neural.layout import LOWEST_NOTE, NOTES
from chordtui.engines.notes.tracking import NoteTracker
from chordtui.errors import ChordtuiError
from chordtui.installing import install_command

_MODEL_IN_PACKAGE = "saved_models/icassp_2022/nmp.onnx"
_MODEL_RATE = 22050
_MODEL_SAMPLES = 43844
_MODEL_HOP = 256
_MODEL_LOWEST = 21  # A0
_NOTE_OUTPUT = "StatefulPartitionedCall:1"
# The model looks both ways, so its newest frames are poor and are left for the next run.
_MARGIN_HOPS = 3
# Basic Pitch takes 0.3 for a sounding note, where our tracker takes 0.5.
_THEIR_SCALE = (0.1, 0.3, 0.6)
_OUR_SCALE = (0, 0.5, 1)
# It normalises its input, so it would find notes in silence: the last half second must be louder than this.
_SILENT_LEVEL = 1e-4


def model_path(model: str) -> Path:
    """`model` is a path, or the word basic-pitch for the model of the installed package."""
    if model != "basic-pitch":
        return Path(model).expanduser()
    # Found and not imported, because importing it needs the dependencies that --no-deps leaves out.
    package = find_spec("basic_pitch")
    if package is None or package.origin is None:
        raise ChordtuiError(f"Basic Pitch's model is not installed: run '{install_command('--no-deps basic-pitch')}'")
    return Path(package.origin).parent / _MODEL_IN_PACKAGE


class BasicPitch:
    """Runs the model on the last two seconds, once for each `stride` hops."""

    def __init__(self, path: Path, stride: int) -> None:
        try:
            import onnxruntime
        except ImportError:
            raise ChordtuiError(f"Basic Pitch needs onnxruntime: run '{install_command('onnxruntime')}'") from None
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        try:
            self._session = onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
            fits = self._session.get_inputs()[0].shape[1] == _MODEL_SAMPLES
        except Exception:  # onnxruntime's errors share no base class
            fits = False
        if not fits:
            raise ChordtuiError(f"{path} is not Basic Pitch's model: give basic-pitch, or the path of its nmp.onnx")
        length = _MODEL_SAMPLES * RATE // _MODEL_RATE
        self._framer = Framer(length, stride * HOP)
        hop_ends = length - HOP * (_MARGIN_HOPS + np.arange(stride)[::-1])
        self._wanted = np.round(hop_ends * _MODEL_RATE / RATE / _MODEL_HOP).astype(int)
        # One row must go out for each hop that comes in, so rows wait for one stride.
        self._rows = np.zeros((stride - 1, NOTES), np.float32)
        self._samples = 0
        self._tracker = NoteTracker()
        self.lag = (stride - 1 + _MARGIN_HOPS) * HOP / RATE

    def _run(self, frame: Array) -> Array:
        if frame[-RATE // 2 :].std() <= _SILENT_LEVEL:
            return np.zeros((len(self._wanted), NOTES))
        audio = convert_rate(np.ascontiguousarray(frame), RATE, _MODEL_RATE)
        inputs = {self._session.get_inputs()[0].name: audio[None, :, None]}
        notes = self._session.run([_NOTE_OUTPUT], inputs)[0][0, self._wanted]
        lowest = LOWEST_NOTE - _MODEL_LOWEST
        return np.interp(notes[:, lowest : lowest + NOTES], _THEIR_SCALE, _OUR_SCALE)

    @property
    def sounding(self) -> list[PlayedNote]:
        """The notes that have begun and not ended. Their times are late by `lag`."""
        return self._tracker.sounding()

    def feed(self, samples: Array) -> list[PlayedNote]:
        """Listen to more audio, and return the notes that end in it."""
        return [note for row in self._probabilities(samples) for note in self._tracker.step(row)]

    def notes_of(self, blocks: Iterable[Array]) -> list[PlayedNote]:
        """Find a whole recording's notes, at their true times."""
        notes = [note for block in blocks for note in self.feed(block)]
        notes += self.feed(np.zeros(round(self.lag * RATE), np.float32)) + self.sounding
        return [replace(note, start=max(0, note.start - self.lag), end=note.end - self.lag) for note in notes]

    def _probabilities(self, samples: Array) -> Array:
        rows = np.concatenate([self._rows, *map(self._run, self._framer.feed(samples))])
        due = (self._samples + len(samples)) // HOP - self._samples // HOP
        self._samples += len(samples)
        self._rows = rows[due:]
        return rows[:due]
