"""The repeats of a bar pool their evidence, and get one set of chords unless one clearly differs.

The idea is from M. Mauch, K. Noland and S. Dixon, "Using Musical Structure to Enhance Automatic Chord Transcription",
ISMIR 2009.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from chordtui.analysis.form.clustering import best_diagonal
from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.form.self_similarity import bar_features
from chordtui.dsp.arrays import Array
from chordtui.formats.sheet.wording.headings import kind_of
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.passages import Passage
from chordtui.theory.time.ruler import Ruler

# Two passages that are less alike than this have only their name in common.
_OF_ONE_LENGTH = 0.55
_OF_OTHER_LENGTHS = 0.75
# A chord's support is the probability of its triad, and so much of that of its whole name.
_WHOLE_NAME = 0.4
# A bar clearly differs from its repeats if for half of it or more its own triads are so much more probable than theirs.
_CLEARLY = 0.65
# So does a passage that has one chord in place of another in so many bars, however faintly each time.
_OFTEN = 4
# A bar is in doubt if a chord of it has less probability than this, over its own time and that of its repeats.
_DOUBTFUL = 0.5

# For each bar that has repeats, all the bars that are the same one of their section, itself among them.
Repeats = dict[int, tuple[int, ...]]


def _laid_on(similarity: Array, passage: range, model: range) -> list[tuple[int, int]]:
    """Each bar of a passage that repeats the model, or goes round it, with its place there."""
    least = _OF_ONE_LENGTH if len(passage) == len(model) else _OF_OTHER_LENGTHS
    places: list[tuple[int, int]] = []
    for first in range(0, len(passage), len(model)):
        piece = passage[first : first + len(model)]
        alike, offset = best_diagonal(similarity, piece, model)
        if alike >= least:
            places += enumerate(piece, offset)
    return places


def _places(similarity: Array, passages: Sequence[range]) -> Iterator[tuple[tuple[int, int], int]]:
    """Bars, each with a model passage and its place in that. The most typical passages are the first models."""

    def typicality(passage: range) -> float:
        return sum(best_diagonal(similarity, other, passage)[0] for other in passages if len(other) == len(passage))

    models: list[range] = []
    for passage in sorted(passages, key=typicality, reverse=True):
        laid = {model: _laid_on(similarity, passage, model) for model in models}
        model = max(laid, key=lambda each: (len(laid[each]), len(each) == len(passage)), default=passage)
        if 2 * len(laid.get(model, ())) <= len(passage):
            model = passage
            models.append(passage)
            laid[model] = list(enumerate(passage))
        yield from (((model.start, place), bar) for place, bar in laid[model])


def find_repeats(ruler: Ruler, sections: Sequence[Passage], chords: Sequence[Chord]) -> Repeats:
    """Find the bars that repeat one another in sections of one kind, such as Verse 1 and Verse 2."""
    by_kind = defaultdict(list)
    for section in sections:
        by_kind[kind_of(section.name)].append(section.bars)
    repeated = [passages for passages in by_kind.values() if len(passages) > 1]
    if not repeated:
        return {}
    similarity = bar_features(ruler, range(len(ruler.bars)), chords).similarity
    alike = defaultdict(list)
    for passages in repeated:
        for place, bar in _places(similarity, passages):
            alike[place, len(ruler.bars[bar])].append(bar)
    return {bar: tuple(sorted(bars)) for bars in alike.values() if len(bars) > 1 for bar in bars}


def _support(odds: ChordOdds, steps: range, chords: Sequence[Chord]) -> float:
    pairs = zip(steps, chords, strict=True)
    return fmean(odds.of_triad(chord)[step] + _WHOLE_NAME * odds.of(chord)[step] for step, chord in pairs)


def _clearly_differs(odds: ChordOdds, steps: range, own: Sequence[Chord], others: Sequence[Chord]) -> bool:
    leads = [
        odds.of_triad(mine)[step] - odds.of_triad(theirs)[step]
        for step, mine, theirs in zip(steps, own, others, strict=True)
        if mine.family != theirs.family
    ]
    return 2 * len(leads) >= len(steps) and fmean(leads) >= _CLEARLY


def pooled(
    ruler: Ruler, sections: Sequence[Passage], repeats: Repeats, chords: Sequence[Chord], odds: ChordOdds
) -> list[Chord]:
    """Return the chord of each step, after the repeats of each bar have pooled their evidence."""
    result = _pooled_bars(ruler, repeats, chords, odds)
    for section in sections:
        replaced = defaultdict(list)
        for bar in section.bars:
            for step in ruler.bars[bar]:
                if chords[step] and chords[step].family != result[step].family:
                    replaced[chords[step].family, result[step].family].append((bar, step))
        for places in replaced.values():
            if len({bar for bar, _ in places}) >= _OFTEN:
                for _, step in places:
                    result[step] = chords[step]
    return result


def _pooled_bars(ruler: Ruler, repeats: Repeats, chords: Sequence[Chord], odds: ChordOdds) -> list[Chord]:
    """Of the ways in which a bar was heard, the one that all its repeats support most wins."""
    result = list(chords)
    for bars in set(repeats.values()):
        heard = {ruler.bars[bar]: tuple(chords[step] for step in ruler.bars[bar]) for bar in bars}
        while len(set(heard.values())) > 1:
            best = max(heard.values(), key=lambda way: sum(_support(odds, steps, way) for steps in heard))
            for steps, own in list(heard.items()):  # those that clearly differ then pool among themselves
                if not _clearly_differs(odds, steps, own, best):
                    result[steps.start : steps.stop] = best
                    del heard[steps]
    return result


def bars_in_doubt(ruler: Ruler, repeats: Repeats, chords: Sequence[Chord], odds: ChordOdds) -> set[int]:
    """Find the bars that have an improbable chord, or that differ from most of their repeats."""

    def is_in_doubt(bar: int) -> bool:
        own = [chords[step] for step in ruler.bars[bar]]
        others = [ruler.bars[other] for other in repeats.get(bar, (bar,))]
        same = [steps for steps in others if [chords[step] for step in steps] == own]
        for chord in filter(None, set(own)):
            places = [place for place, each in enumerate(own) if each == chord]
            if fmean(odds.of_triad(chord)[steps[place]] for steps in same for place in places) < _DOUBTFUL:
                return True
        return any(own) and 2 * len(same) < len(others)

    return set(filter(is_in_doubt, range(len(ruler.bars))))
