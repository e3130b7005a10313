"""Rebuilds the weights: python -m training MATERIAL"""

import argparse
from pathlib import Path

import torch

from chordtui.engines.neural.network import WEIGHTS
from training.dataset import render_shards
from training.instruments import FONT_FOLDER, kept_instruments
from training.loop import Stage, train
from training.model import ChordNetwork
from training.reference import REFERENCE, write_reference
from training.remix import Remixer
from training.studio import Studio


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m training", description="Render audio and train the network.")
    parser.add_argument("material", type=Path, help="notes, songs, voices, noise and more; see docs/model.md")
    parser.add_argument("--fonts", type=Path, default=FONT_FOLDER, help="holds sf2/ and sf3/")
    parser.add_argument("--work", type=Path, default=Path("build/training"), help="for clips and checkpoints")
    parser.add_argument("--start", type=Path, metavar="WEIGHTS", help="refine these, and skip the first stage")
    parser.add_argument("--clips", type=int, default=8000, help="of 23 seconds and 0.4 MB each")
    parser.add_argument("--steps", type=int, default=22000, help="of the first stage")
    parser.add_argument("--refining-steps", type=int, default=6000, help="of the second stage")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    return parser.parse_args()


def main() -> None:
    options = _options()

    def studio() -> Studio:
        return Studio(options.material, kept_instruments(options.material, options.fonts, options.seed, options.work))

    # A second thread adds little, and changes the order of the sums.
    torch.set_num_threads(1)
    shards = render_shards(options.material, studio, options.work, options.clips, options.seed)
    remixer = Remixer(options.material, shards, options.seed)
    torch.manual_seed(options.seed)
    network = ChordNetwork()
    stages = {
        "first": Stage(options.steps, rate=1, late_from=0.5),
        "refining": Stage(options.refining_steps, rate=0.4, late_from=0, kept=0.3),
    }
    if options.start:
        network.load(options.start)
        del stages["first"]
    for name, stage in stages.items():
        checkpoints = options.work / f"{name}-{options.seed}-{options.clips}-{stage.steps}"
        train(network, remixer, stage, options.seed, checkpoints)
    network.export(options.out)
    if options.out == WEIGHTS:
        write_reference(network, REFERENCE)


if __name__ == "__main__":
    main()
