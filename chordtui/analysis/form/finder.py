"""The stages of structure analysis: self-similarity, segmentation, regularisation, clustering and naming."""

from collections.abc import Sequence

import numpy as np

from chordtui.analysis.form.boundaries import find_segments
from chordtui.analysis.form.clustering import cluster_segments
from chordtui.analysis.form.naming import FoundSection, name_sections, unused_letter
from chordtui.analysis.form.regularisation import regularise_boundaries
from chordtui.analysis.form.self_similarity import bar_features
from chordtui.dsp.arrays import Array
from chordtui.theory.time.passages import Passage
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import Span

# More bars than this are a concert or a rehearsal, which has no one form.
MOST_BARS_OF_A_SONG = 600


def find_sections(
    ruler: Ruler, spans: Sequence[Span], levels: Array | None = None, voice: Array | None = None
) -> list[Passage]:
    """Find and name the sections that cover a recording's played bars.

    `levels` and `voice` have a row for each of the ruler's steps.
    """
    played = ruler.played_bars(spans)
    if not ruler.beats or len(played) > MOST_BARS_OF_A_SONG:
        return [Passage(unused_letter(()), played)]
    bars = bar_features(ruler, played, ruler.chords_of(spans), levels)
    cuts = regularise_boundaries(bars, find_segments(bars))
    sung = np.array([0 if voice is None else voice[ruler.bars[bar]].mean() for bar in played])
    found = [
        FoundSection(group, bars.lines[cut.stop] - bars.lines[cut.start], bars.levels[cut].mean(), sung[cut].mean())
        for cut, group in zip(cuts, cluster_segments(bars, cuts), strict=True)
    ]
    return [Passage(name, played[cut.start : cut.stop]) for name, cut in zip(name_sections(found), cuts, strict=True)]
