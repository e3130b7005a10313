"""How wrong the network is."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from chordtui.engines.neural.layout import (
    CLASS_TO_FAMILY,
    CLASSES,
    FAMILIES,
    FAMILY_OF_CLASS,
    NO_CHORD_CLASS,
    NO_CHORD_FAMILY,
)
from chordtui.theory.chords.chord import Chord
from training.clips import UNLABELLED
from training.model import Logits

Batch = dict[str, Tensor]

# Beside root and triad, which count 1.
_QUALITY_WEIGHT = 0.7
_BASS_WEIGHT = 0.6
# A chord's first frames are few, but the live name is chosen in them.
_YOUNG_FRAMES = range(1, 8)
_YOUNG_WEIGHT = 3.0
# There, a wrong name costs this much more than waiting does, with the chord before or with none.
_WRONG_NAME_WEIGHT = 3.0
_TINY = 1e-9
_TO_FAMILY = torch.from_numpy(CLASS_TO_FAMILY)
_FAMILY = torch.from_numpy(FAMILY_OF_CLASS)
_POWER_FAMILY = torch.from_numpy(np.array([FAMILIES.index(Chord.of(chord.root, "5")) for chord in CLASSES]))


def _at(values: Tensor, indexes: Tensor) -> Tensor:
    return values.gather(-1, indexes[..., None])[..., 0]


def chord_loss(logits: Logits, batch: Batch, is_live: bool) -> Tensor:
    known = batch["classes"] != UNLABELLED
    classes = batch["classes"].long().clamp(min=0)
    log_probabilities = logits.chord.log_softmax(dim=-1)
    families = log_probabilities.exp() @ _TO_FAMILY
    family = _at(families, _FAMILY[classes]) + _TINY
    # Where the label cannot tell, neither the triad nor its power chord is penalised.
    accepted = torch.where(batch["or_power"], family + _at(families, _POWER_FAMILY[classes]), family)
    quality = torch.where(batch["exact"], _at(log_probabilities, classes) - family.log(), 0)
    triad = accepted.log()
    if is_live:
        is_young = (batch["age"] >= _YOUNG_FRAMES.start) & (batch["age"] < _YOUNG_FRAMES.stop)
        triad = torch.where(is_young, _YOUNG_WEIGHT * triad, triad)
        before = _FAMILY[batch["before"].long()]
        waiting = torch.where(before == NO_CHORD_FAMILY, 0, _at(families, before)) + families[..., NO_CHORD_FAMILY]
        is_change = is_young & (before != _FAMILY[classes]) & (classes != NO_CHORD_CLASS)
        triad = torch.where(is_change, triad + _WRONG_NAME_WEIGHT * (accepted + waiting).log(), triad)
    chord = -torch.where(known, triad + _QUALITY_WEIGHT * quality, 0).mean()
    bass = functional.cross_entropy(
        logits.bass.flatten(0, 1), batch["bass"].long().flatten(), ignore_index=UNLABELLED, reduction="none"
    )
    return chord + _BASS_WEIGHT * bass.mean()


def note_loss(logits: Tensor, batch: Batch) -> Tensor:
    known = batch["notes"] != UNLABELLED
    return functional.binary_cross_entropy_with_logits(logits, batch["notes"].float(), weight=known.float())
