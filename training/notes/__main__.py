"""Rebuilds the note network's weights: python -m training.notes MATERIAL"""

import argparse
from functools import cache
from pathlib import Path

import torch

from chordtui.dsp.notes.network import WEIGHTS
from training.instruments import FONT_FOLDER
from training.notes.banks import kept_banks
from training.notes.examples import SHARD, render_shard
from training.notes.loop import train
from training.notes.model import NoteNetwork
from training.notes.reference import write_reference
from training.notes.scenes import NoteStudio


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m training.notes", description="Render takes and train on them.")
    parser.add_argument("material", type=Path, help="notes, voices, noise and more; see docs/model.md")
    parser.add_argument("--fonts", type=Path, default=FONT_FOLDER, help="holds sf2/ and sf3/")
    parser.add_argument("--work", type=Path, default=Path("build/notes"), help="for takes and the checkpoint")
    parser.add_argument("--takes", type=int, default=3600, help="of 11 seconds and 1 MB each")
    parser.add_argument("--steps", type=int, default=13000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    return parser.parse_args()


def main() -> None:
    """Render the takes that are missing, train, and write the weights."""
    options = _options()

    @cache
    def studio() -> NoteStudio:
        return NoteStudio(options.material, kept_banks(options.material, options.fonts, options.seed, options.work))

    # A second thread adds little, and changes the order of the sums.
    torch.set_num_threads(1)
    shards = [render_shard(studio, options.work, options.seed, number) for number in range(options.takes // SHARD)]
    studio.cache_clear()
    torch.manual_seed(options.seed)
    network = NoteNetwork()
    train(network, shards, options.steps, options.seed, options.work / f"checkpoint-{options.seed}.pt")
    network.export(options.out)
    if options.out == WEIGHTS:
        write_reference(network)


if __name__ == "__main__":
    main()
