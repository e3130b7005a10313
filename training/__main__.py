"""Rebuilds the weights: python -m training MATERIAL"""

import argparse
from pathlib import Path

import torch

from chordtui.engines.neural.network import WEIGHTS
from training.clips import Studio
from training.dataset import render_shards
from training.instruments import FONT_FOLDER, training_instruments
from training.loop import train
from training.reference import REFERENCE, write_reference


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description="Render audio and train the network.")
    parser.add_argument("material", type=Path, help="notes, noise, rooms and progressions; see docs/model.md")
    parser.add_argument("--fonts", type=Path, default=FONT_FOLDER, help="holds sf2/ and sf3/")
    parser.add_argument("--work", type=Path, default=Path("build/training"), help="for shards and the checkpoint")
    parser.add_argument("--shards", type=int, default=100, help="of 47 minutes and 46 MB each")
    parser.add_argument("--passes", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    options = parser.parse_args()

    def studio() -> Studio:
        return Studio(options.material, training_instruments(options.material, options.fonts, options.seed))

    # A second thread adds little, and changes the order of the sums.
    torch.set_num_threads(1)
    shards = render_shards(studio, options.work, options.shards, options.seed)
    checkpoint = options.work / f"checkpoint-{options.seed}-{options.shards}-{options.passes}.pt"
    network = train(shards, options.passes, options.seed, checkpoint)
    network.export(options.out)
    if options.out == WEIGHTS:
        write_reference(network, REFERENCE)


if __name__ == "__main__":
    main()
