"""Where a recording's chords are in doubt, and what else they may be."""

from collections import Counter, defaultdict

from chordtui.analysis.recording import Recording
from chordtui.errors import ChordtuiError
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.spans import Span

# A neighbour that reaches less far than this into a span was only played early or late, and says nothing of it.
_LEAST_SHARED = 0.5


def next_doubt(recording: Recording, time: float) -> float:
    """Find the next place in doubt, going round at the end. A bar's repeats are passed over, as they go with it."""
    if not recording.doubts:
        raise ChordtuiError("no bar is in doubt")
    firsts = sorted({recording.repeats.get(bar, (bar,)): bar for bar in reversed(recording.doubts)}.values())
    bar = next((bar for bar in firsts if bar > recording.ruler.bar_index(time)), firsts[0])
    start, end = recording.ruler.bar_lines[bar : bar + 2]
    return next((span.start for span in recording.disputes if start <= span.start < end), start)


def alternatives(recording: Recording, span: Span, count: int) -> list[Chord]:
    """List what else a span may be: the likeliest first, and then the song's own chords that share notes with it."""
    scores: defaultdict[Chord, float] = defaultdict(float)
    for original, others in zip(recording.overview.spans, recording.overview.alternatives, strict=True):
        shared = min(span.end, original.end) - max(span.start, original.start)
        if shared > _LEAST_SHARED * min(span.duration, original.duration):
            scores[original.chord] += shared * (1 - sum(other.probability for other in others))
            for other in others:
                scores[other.chord] += shared * other.probability
    likeliest = sorted(scores, key=lambda chord: -scores[chord])
    own = [chord for chord, _ in Counter(each.chord for each in recording.spans).most_common()]
    own.sort(key=lambda chord: -len(chord.pitch_classes & span.chord.pitch_classes))
    disputed = recording.dispute_at(span.start, span.end)
    return [chord for chord in dict.fromkeys([disputed, *likeliest, *own]) if chord and chord != span.chord][:count]
