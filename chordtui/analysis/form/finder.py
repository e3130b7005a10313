"""The stages in a row: the likeness of bars, the boundaries, the repeats, and their names."""

from collections.abc import Sequence

import numpy as np

from chordtui.analysis.form.boundaries import cut_into_sections
from chordtui.analysis.form.evening import evened
from chordtui.analysis.form.grouping import group_sections
from chordtui.analysis.form.likeness import bar_sounds
from chordtui.analysis.form.naming import FoundSection, name_sections, unused_letter
from chordtui.dsp.arrays import Array
from chordtui.theory.time.passages import Passage
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.timeline import Span

# More bars than this are a concert or a rehearsal, which has no one form.
MOST_BARS_OF_A_SONG = 600


def find_sections(
    ruler: Ruler, spans: Sequence[Span], levels: Array | None = None, voice: Array | None = None
) -> list[Passage]:
    """They cover the bars that are played. `levels` and `voice` have a row for each step."""
    played = ruler.played_bars(spans)
    if not ruler.beats or len(played) > MOST_BARS_OF_A_SONG:
        return [Passage(unused_letter(()), played)]
    bars = bar_sounds(ruler, played, ruler.chords_of(spans), levels)
    cuts = evened(bars, cut_into_sections(bars))
    sung = np.array([0 if voice is None else voice[ruler.bars[bar]].mean() for bar in played])
    found = [
        FoundSection(group, bars.lines[cut.stop] - bars.lines[cut.start], bars.levels[cut].mean(), sung[cut].mean())
        for cut, group in zip(cuts, group_sections(bars, cuts), strict=True)
    ]
    return [Passage(name, played[cut.start : cut.stop]) for name, cut in zip(name_sections(found), cuts, strict=True)]
