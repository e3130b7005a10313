"""What the rest of a song says about each moment: which chords it uses, and what its repeats hold.

Both are priors of bounded strength. They settle a doubtful passage, but a wrong chord that is clearly played stays.
"""

import numpy as np

from chordtui.dsp.arrays import Array

# A chord that the song never uses is about three times less likely than its commonest.
_UNUSED_SHARE = 0.02
_USAGE_POWER = 0.4
# Passages are compared in steps of this many seconds, over this many steps either way.
_STEP_SECONDS = 0.42
_STEPS = 9
# A repeat lies at least this many seconds from the passage, and from its other repeats.
_APART_SECONDS = 3
_MOST_REPEATS = 4
# The cosine at which a passage begins to count as a repeat, and at which it counts in full.
_SIMILAR = 0.5
_SAME = 0.65
# What the repeats have not heard keeps this much, against 1 for each repeat that has.
_UNREPEATED = 0.3


def usage_prior(families: Array) -> Array:
    """Weigh each family by its use. That favours the song's key, and any foreign chord that it really has."""
    return (families.mean(axis=0) + _UNUSED_SHARE) ** _USAGE_POWER


def _passages(sound: Array, step: int) -> Array:
    """For each frame a unit vector that describes the seconds around it."""
    reach = _STEPS * step
    totals = np.cumsum(np.pad(sound - sound.mean(axis=0), ((reach, reach), (0, 0))), axis=0)
    steps = totals[step:] - totals[:-step]
    passages = np.concatenate([steps[offset:][: len(sound)] for offset in range(0, 2 * reach, step)], axis=1)
    passages /= np.linalg.norm(passages, axis=1, keepdims=True) + 1e-6
    return passages


def repeat_prior(families: Array, sound: Array, frame_seconds: float, first: int = 0) -> Array:
    """For each frame from `first` on and each family. `sound` has a row for each frame, such as its notes."""
    last = len(families) - 1
    frames = np.arange(first, last + 1)
    step = round(_STEP_SECONDS / frame_seconds)
    apart = round(_APART_SECONDS / frame_seconds)
    passages = _passages(sound, step)
    # The frames of one step share their repeats.
    asked = frames[::step]
    rows = np.arange(len(asked))
    similarity = passages[asked] @ passages.T
    prior = np.full_like(families[first:], _UNREPEATED)
    step_of_frame = (frames - first) // step
    found = asked
    for _ in range(_MOST_REPEATS):
        too_near = np.clip(found[:, None] + np.arange(-apart, apart), 0, last)
        similarity[rows[:, None], too_near] = -1
        found = similarity.argmax(axis=1)
        weights = np.interp(similarity[rows, found], (_SIMILAR, _SAME), (0, 1))
        twins = np.minimum(frames + (found - asked)[step_of_frame], last)
        prior += weights.astype(np.float32)[step_of_frame, None] * families[twins]
    return prior
