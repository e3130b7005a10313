"""Rebuilds the weights of the network that places a change on its onset: python -m training.onsets MATERIAL"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.attacks.change_onset import DILATIONS, FEATURES, LENGTH, STEP_TIMES, WEIGHTS, features, log_prior
from training import sampler
from training.instruments import FONT_FOLDER, kept_instruments
from training.randomness import Rng, from_db, happens, log_uniform, pick, weighted
from training.studio import Studio

_SCENES = {"chords": 50, "song": 20, "figures": 15, "band": 10, "power": 5}
_CLIPS = 400
_VARIANTS = 4
_WIDTH = 32
_STEPS = 2000
_BATCH = 48
_RATE = 0.006
# Seconds: how far an engine's guess is off, and how near to the truth counts as right.
_GUESS_SPREAD = 0.06
_TOLERANCE = 0.006
_MIDDLE = LENGTH / RATE / 2


class OnsetNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(FEATURES, _WIDTH)
        self.middle = nn.ModuleList(nn.Linear(3 * _WIDTH, _WIDTH) for _ in DILATIONS)
        self.last = nn.Linear(_WIDTH, 1)

    def forward(self, inputs: Tensor) -> Tensor:
        hidden = self.first(inputs).relu()
        for layer, dilation in zip(self.middle, DILATIONS, strict=True):
            padded = functional.pad(hidden, (0, 0, dilation, dilation))
            around = torch.cat([padded[:, : -2 * dilation], hidden, padded[:, 2 * dilation :]], dim=2)
            hidden = hidden + layer(around).relu()
        return self.last(hidden)[..., 0]


def _ramp(start: float, end: float, first: float, last: float) -> Array:
    return np.interp(np.arange(LENGTH) / RATE, [start, end], [first, last]).astype(np.float32)


def _excerpt(audio: Array, time: float) -> Array:
    first = round(time * RATE)
    sound = audio[max(0, first) : max(0, first + LENGTH)]
    before = min(LENGTH, max(0, -first))
    return np.pad(sound, (before, LENGTH - before - len(sound)))


def _damped(rng: Rng, sound: Array, old_chord: Array, onset: float) -> Array:
    """Another chord before the onset, which the hand stops at the onset or somewhat before."""
    stop = onset - pick(rng, (0, 0, rng.uniform(0, 0.2)))
    new_chord = sound * _ramp(onset - 0.005, onset, 0, 1)
    if happens(rng, 0.4):  # a strum that begins softly
        new_chord *= _ramp(onset, onset + rng.uniform(0.02, 0.15), from_db(rng.uniform(-24, -6)), 1)
    old_chord = old_chord * (sampler.rms(new_chord) / sampler.rms(old_chord) * from_db(rng.uniform(-30, 4)))
    fade = log_uniform(rng, 0.004, 0.05)
    begin = stop - fade * rng.random()
    return new_chord + old_chord * _ramp(begin, begin + fade, 1, 0)


def _example(rng: Rng, studio: Studio, audio: Array, time: float, rejoin: bool) -> tuple[Array, float]:
    """The samples around one onset, and where in them it lies."""
    onset = float(np.clip(_MIDDLE + _GUESS_SPREAD * rng.standard_t(3), 0.05, 2 * _MIDDLE - 0.1))
    sound = _excerpt(audio, time - onset)
    if rejoin:
        sound = _damped(rng, sound, _excerpt(audio, time - LENGTH / RATE - rng.uniform(0, 0.3)), onset)
    level = sampler.rms(sound)
    for _ in range(pick(rng, (0, 0, 1, 1, 2))):
        # The hand lands on the strings, or plays a ghost note.
        knock = sampler.knocks(rng, [0], LENGTH) if happens(rng, 0.6) else studio.rooms.noise(rng, "body")[:LENGTH]
        knock = knock * np.exp(-np.arange(len(knock), dtype=np.float32) / (RATE * log_uniform(rng, 0.004, 0.06)))
        gain = level / np.abs(knock).max() * from_db(rng.uniform(-26, 10))
        sampler.mix_in(sound, knock, onset - rng.uniform(0.03, 0.28), gain)
    sound += rng.standard_normal(LENGTH, np.float32) * (level * from_db(rng.uniform(-70, -25)))
    return features(sound), onset


def _examples(studio: Studio, seed: int) -> tuple[Tensor, Tensor]:
    """Features, and the wanted probability of each step."""
    examples = []
    for index in range(_CLIPS):
        rng = np.random.default_rng([seed, index])
        scene = weighted(rng, _SCENES)
        clip = studio.render(rng, scene)
        for time in clip.onsets * _VARIANTS:
            examples.append(_example(rng, studio, clip.audio, time, rejoin=happens(rng, 0.5) and scene != "band"))
    onsets = np.array([onset for _, onset in examples])
    wanted = torch.from_numpy(-0.5 * ((STEP_TIMES - onsets[:, None]) / _TOLERANCE) ** 2).softmax(dim=1)
    return torch.from_numpy(np.array([inputs for inputs, _ in examples])), wanted.float()


def train(inputs: Tensor, wanted: Tensor, seed: int) -> OnsetNetwork:
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    network = OnsetNetwork()
    optimiser = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, total_steps=_STEPS, pct_start=0.1)
    prior = torch.from_numpy(log_prior(_MIDDLE, 2 * _GUESS_SPREAD))
    for _ in range(_STEPS):
        chosen = torch.randint(len(inputs), (_BATCH,))
        loss = functional.cross_entropy(network(inputs[chosen]) + prior, wanted[chosen])
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return network


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.onsets")
    parser.add_argument("material", type=Path)
    parser.add_argument("--fonts", type=Path, default=FONT_FOLDER)
    parser.add_argument("--work", type=Path, default=Path("build/training"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    options = parser.parse_args()
    torch.set_num_threads(1)
    studio = Studio(options.material, kept_instruments(options.material, options.fonts, options.seed, options.work))
    network = train(*_examples(studio, options.seed), options.seed)
    np.savez(options.out, allow_pickle=False, **{name: value.numpy() for name, value in network.state_dict().items()})


if __name__ == "__main__":
    main()
