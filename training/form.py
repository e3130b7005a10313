"""Fits the weights of the cues to form, so that people's sections are likeliest: python -m training.form MATERIAL"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from benchmarks.form_labels import LabelledSong, labelled_songs
from chordtui.analysis.form import weights as fitted_module
from chordtui.analysis.form.boundaries import segment_posteriors
from chordtui.analysis.form.cues import LONGEST_BARS, boundary_cues, segment_cues
from chordtui.analysis.form.self_similarity import bar_features
from chordtui.dsp.arrays import Array

_SHRINKAGE = 2.0
_ROUNDS = 60


class _Example:
    def __init__(self, song: LabelledSong) -> None:
        played = song.ruler.played_bars(song.spans)
        bars = bar_features(song.ruler, played, song.ruler.chords_of(song.spans))
        of_lines = boundary_cues(bars)
        of_runs = segment_cues(bars)
        self.names = [*of_lines, *of_runs]
        self._lines = np.stack(list(of_lines.values()), axis=-1)[:-1]
        self._lines[0] = 0
        self._runs = np.stack(list(of_runs.values()), axis=-1).astype(np.float32)
        marked = {song.ruler.nearest_bar(start) - played.start for start, _, _ in song.sections}
        edges = [0, *sorted(bar for bar in marked if 0 < bar < len(bars)), len(bars)]
        self.is_usable = np.diff(edges).max() <= LONGEST_BARS
        self._truth = np.zeros(self._runs.shape[:2])
        for start, stop in pairwise(edges if self.is_usable else []):
            self._truth[start, stop - start - 1] = 1

    def loss(self, weights: Array) -> tuple[float, Array]:
        """How unlikely the true sections are, and the gradient of that."""
        split = self._lines.shape[1]
        scores = self._runs @ weights[split:] + (self._lines @ weights[:split])[:, None]
        probabilities, all_odds = segment_posteriors(scores)
        excess = probabilities - self._truth
        gradient = np.concatenate([excess.sum(axis=1) @ self._lines, np.tensordot(excess, self._runs)])
        return all_odds - (scores * self._truth).sum(), gradient


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.form")
    parser.add_argument("material", type=Path)
    songs = labelled_songs(parser.parse_args().material, held_out=False)
    examples = [example for example in map(_Example, songs) if example.is_usable]

    def loss(weights: Array) -> tuple[float, Array]:
        losses, gradients = zip(*(example.loss(weights) for example in examples), strict=True)
        return float(sum(losses) + _SHRINKAGE * weights @ weights), sum(gradients) + 2 * _SHRINKAGE * weights

    names = examples[0].names
    fitted = minimize(loss, np.zeros(len(names)), jac=True, method="L-BFGS-B", options={"maxiter": _ROUNDS})
    rows = "".join(f'    "{name}": {weight:.2f},\n' for name, weight in zip(names, fitted.x, strict=True))
    source = f'"""{fitted_module.__doc__}"""\n\nWEIGHTS = {{\n{rows}}}\n'
    Path(fitted_module.__file__).write_text(source, encoding="utf-8")
    print(f"fitted on {len(examples)} songs, with a loss of {fitted.fun / len(examples):.2f} each")


if __name__ == "__main__":
    main()
