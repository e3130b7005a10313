"""Note events to a chord sequence: windows, smoothing over three, confidence and filtering."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from chordtui.engines.base import parameter
from chordtui.engines.notes.naming import Guess, name_window
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import Key, main_key
from chordtui.theory.time.spans import NoteEvent, Span, covering, merged

_LONGEST_WINDOW = 0.5
# A window nearly as long as they come is a chord of its own, not a fluctuation.
_LONGEST_FLUCTUATION = 0.6 * _LONGEST_WINDOW
# So that a note of absurd length does not become millions of windows.
_MOST_CUTS = 64
# The context score of a chord outside the key; inside it is 1.
_FOREIGN_CONTEXT = 0.5


@dataclass(frozen=True)
class Params:
    """The parameters of the notes engine."""

    model: str = field(default="", metadata={"meaning": "basic-pitch, or the path of its nmp.onnx, to use its notes"})
    shortest_note: float = parameter(0.12, 0, 1, "seconds; shorter notes are dropped")
    window: float = parameter(0.15, 0.04, 2, "seconds within which notes begin together")
    plainness: float = parameter(0.02, 0, 0.3, "match that each note beyond the triad must add")
    min_confidence: float = parameter(0.5, 0, 1, "chords below this are dropped")
    min_duration: float = parameter(0.1, 0, 2, "seconds; a shorter chord extends the one before")


def long_enough(notes: Sequence[NoteEvent], params: Params) -> list[NoteEvent]:
    """Drop the notes that are too short to count."""
    return [note for note in notes if note.end - note.start >= params.shortest_note]


def _vote(guess: Guess) -> float:
    return guess.match * guess.note_confidence * (guess.end - guess.start)


def smoothed(before: Guess, guess: Guess, after: Guess) -> Guess:
    """The vote of three windows, each weighted by confidence and duration."""
    if before.chord.family != after.chord.family or guess.chord.family == before.chord.family:
        return guess
    if guess.end - guess.start < _LONGEST_FLUCTUATION and _vote(before) + _vote(after) > _vote(guess):
        return replace(before, start=guess.start, end=guess.end)
    return guess


def confidence(guess: Guess, neighbours: Sequence[Chord], key: Key | None) -> float:
    """Notes, template match, stability and harmonic context, weighted 3:3:2:2 as in the source."""
    alike = [other for other in neighbours if other.family == guess.chord.family]
    stability = len(alike) / max(1, len(neighbours))
    context = 1.0 if key is None or key.holds(guess.chord) else _FOREIGN_CONTEXT
    return 0.3 * guess.note_confidence + 0.3 * guess.match + 0.2 * stability + 0.2 * context


def _windows(notes: Sequence[NoteEvent], together: float) -> list[tuple[float, float]]:
    """A window opens with each cluster of onsets and at each rest; long ones are cut evenly."""
    edges: list[float] = []
    sounding_until = 0.0
    for note in notes:
        if edges and note.start - sounding_until > together:
            edges.append(sounding_until)
        if not edges or note.start - edges[-1] > together:
            edges.append(note.start)
        sounding_until = max(sounding_until, note.end)
    windows: list[tuple[float, float]] = []
    for start, end in zip(edges, [*edges[1:], sounding_until], strict=False):
        count = min(_MOST_CUTS, 1 + int((end - start) / _LONGEST_WINDOW))
        windows += pairwise(start + (end - start) * cut / count for cut in range(count + 1))
    return [(start, end) for start, end in windows if end > start]


def _guesses(notes: Sequence[NoteEvent], params: Params) -> list[Guess]:
    guesses = []
    waiting = list(reversed(notes))
    sounding: list[NoteEvent] = []
    for start, end in _windows(notes, params.window):
        while waiting and waiting[-1].start < end:
            sounding.append(waiting.pop())
        sounding = [note for note in sounding if note.end > start]
        guesses.append(name_window(sounding, start, end, params.plainness))
    return guesses


def _one_name_for_each_onset(spans: list[Span], onsets: set[float]) -> list[Span]:
    """Notes that fade one by one do not make a new chord."""
    groups: list[list[Span]] = []
    for span in spans:
        fading = groups and span.chord and groups[-1][0].chord and span.start not in onsets
        if fading:
            groups[-1].append(span)
        else:
            groups.append([span])
    result = []
    for group in groups:
        votes: Counter[Chord] = Counter()
        for span in group:
            votes[span.chord] += round(1000 * span.duration)
        result.append(Span(group[0].start, group[-1].end, votes.most_common(1)[0][0]))
    return result


def chords_of_notes(events: Sequence[NoteEvent], end: float, params: Params) -> list[Span]:
    """Name the chords of some notes window by window, up to `end` seconds."""
    notes = sorted(long_enough(events, params), key=lambda note: note.start)
    raw = _guesses(notes, params)
    guesses = list(map(smoothed, raw[:1] + raw[:-1], raw, raw[1:] + raw[-1:]))
    key = main_key([Span(guess.start, guess.end, guess.chord) for guess in guesses])
    spans: list[Span] = []
    for index, guess in enumerate(guesses):
        neighbours = [guesses[beside].chord for beside in (index - 1, index + 1) if 0 <= beside < len(guesses)]
        sure = confidence(guess, neighbours, key) >= params.min_confidence
        if spans and guess.end - guess.start < params.min_duration:
            spans[-1] = replace(spans[-1], end=guess.end)
        else:
            spans.append(Span(guess.start, guess.end, guess.chord if sure else NO_CHORD))
    return merged(covering(_one_name_for_each_onset(spans, {note.start for note in notes}), 0, end))
