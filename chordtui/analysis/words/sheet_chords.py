"""A sheet's chords on the beats of its record, and the places where the record clearly has others."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.words.pairing import Pairing
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.corrections import on_beats
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import Span, covering

# The record clearly disagrees if its own triad is so much more probable than the sheet's, for so many seconds.
_CLEARLY = 0.55
_SHORTEST_DISPUTE = 0.9
# A chord that is only borrowed from another verse must have at least this probability.
_PLAUSIBLE = 0.15
_MOST_STEPS_MOVED = 2


def _by_step(spans: Sequence[Span], ruler: Ruler) -> list[Chord]:
    return ruler.chords_of(on_beats(covering(spans, 0, ruler.steps[-1]), ruler.beats))


def _is_simpler(written: Chord, heard: Chord) -> bool:
    """A sheet writes G for G5 or Gsus4, and C for Am7."""
    has_no_third = {written.triad, heard.triad} - {"", "m", "dim", "aug"}
    return bool(written.root == heard.root and has_no_third) or written.pitch_classes <= heard.pitch_classes


def _changes(chords: Sequence[Chord]) -> set[int]:
    return {step for step in range(1, len(chords)) if chords[step].family != chords[step - 1].family}


def _at_heard_changes(chords: list[Chord], heard: Sequence[Chord]) -> list[Chord]:
    """Even a wrong chord in the sheet comes when the record changes, if it does so nearby."""
    moved = list(chords)
    unmatched = _changes(heard) - _changes(chords)
    for step in sorted(_changes(chords) - _changes(heard)):
        near = min(unmatched, key=lambda change: abs(change - step), default=step)
        first, stop = sorted((near, step))
        if stop - first <= _MOST_STEPS_MOVED and _changes(moved).isdisjoint(set(range(first, stop + 1)) - {step}):
            moved[first:stop] = [chords[step] if near < step else chords[step - 1]] * (stop - first)
    return moved


def _over_heard_bass(written: Chord, heard: Chord) -> Chord:
    """A sheet that writes G where the record has G/B has only left the bass out."""
    return replace(written, bass=heard.bass) if written.family == heard.family and not written.bass else written


def sheet_chords(pairing: Pairing, ruler: Ruler, heard: Sequence[Chord], odds: ChordOdds) -> list[Chord]:
    """Return the sheet's chord for each step, or the record's where the sheet says nothing."""
    spans = pairing.chords(guessed=False)
    written = _by_step(spans, ruler)
    borrowed = _by_step(pairing.chords(guessed=True), ruler)
    near: list[list[Chord]] = [[chord] for chord in written]
    for span in spans:
        for chords_near in near[max(0, ruler.step_index(span.start) - 1) : ruler.step_index(span.end) + 1]:
            chords_near.append(span.chord)
    chords = []
    for step, own in enumerate(heard):
        # The record knows better on which beat a chord changes.
        agreeing = next((chord for chord in near[step] if chord and chord.family == own.family), NO_CHORD)
        guess = borrowed[step] if odds.of_triad(borrowed[step])[step] >= _PLAUSIBLE else NO_CHORD
        chords.append(agreeing or written[step] or guess or own)
    # The silence around the song stays silent.
    sounding = [step for step, own in enumerate(heard) if own] or [0, len(heard) - 1]
    first = min(sounding[0], ruler.step_index(ruler.beats.times[0])) if ruler.beats else sounding[0]
    chords[:first] = heard[:first]
    chords[sounding[-1] + 1 :] = heard[sounding[-1] + 1 :]
    return list(map(_over_heard_bass, _at_heard_changes(chords, heard), heard))


def disputes(ruler: Ruler, chords: Sequence[Chord], heard: Sequence[Chord], odds: ChordOdds) -> list[Span]:
    """List the record's chords where they are clearly not the sheet's."""
    found = []
    for (written, triad), run in groupby(range(len(chords)), lambda step: (chords[step], heard[step].family)):
        steps = list(run)
        span = Span(ruler.steps[steps[0]], ruler.steps[steps[-1] + 1], heard[steps[0]])
        if written and triad and span.duration >= _SHORTEST_DISPUTE and not _is_simpler(written, span.chord):
            lead = odds.of_triad(triad)[steps].mean() - odds.of_triad(written)[steps].mean()
            if lead >= _CLEARLY:
                found.append(span)
    return found
