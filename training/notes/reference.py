"""PyTorch's outputs on a little of the demo, which a test holds the numpy code to."""

from pathlib import Path

import numpy as np
import torch

from chordtui.dsp.arrays import HOP
from chordtui.dsp.notes.features import GROWTH_FRAMES, NoteSpectra, RunningPeak, features_of
from chordtui.session.opening import DEMO
from chordtui.theory.pitch import STANDARD_A4
from training.instruments import read_audio
from training.notes.model import NoteNetwork

REFERENCE = Path(__file__).parents[2] / "tests" / "data" / "note_network_outputs.npy"
# The two begin in different states, so only the last frames are kept. They hold the attack of the fourth bar.
_FRAMES = 238
_KEPT = 10


def write_reference(network: NoteNetwork) -> None:
    """Write the chances, (frames, pitches, outputs), that the network gives."""
    magnitudes = NoteSpectra(STANDARD_A4).feed(read_audio(DEMO)[: _FRAMES * HOP])
    features = features_of(magnitudes, RunningPeak().feed(magnitudes)[GROWTH_FRAMES:])
    with torch.no_grad():
        chances = network(torch.from_numpy(features)).sigmoid().permute(2, 1, 0)
    np.save(REFERENCE, chances[-_KEPT:].numpy().astype(np.float16))
