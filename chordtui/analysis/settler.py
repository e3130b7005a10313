"""From the names as shown to the log: blips go, and each change moves back to where it was played."""

from collections import Counter
from dataclasses import dataclass

from chordtui.analysis.events import Change
from chordtui.dsp.attacks.change_onset import RecentAudio
from chordtui.dsp.attacks.onsets import Onsets
from chordtui.engines.base import Frame
from chordtui.theory.chords.chord import NO_CHORD, Chord

# Seconds that a name must stand to enter the log: a new root or third; no chord; the same triad with other notes.
_NEW_CHORD = 0.24
_NO_CHORD = 0.4
_NEW_COLOUR = 0.4
# A passing chord is gone sooner than that. It is logged if it stood this long and the engine was this sure of it.
_PASSING_CHORD = 0.1
_SURE = 0.85
# How much earlier than usual an onset may lie before the name that it led to.
_REACH = 0.33
# Wrong names may come between two chords for this long, and still be part of the one change.
_LONGEST_MUDDLE = 0.4
# No hand plays two chords closer together than this.
_SHORTEST = 0.12
# Seconds by which the start of a chord is often out: as the engine tells it, and as guessed from its usual delay.
_TOLD_SPREAD = 0.06
_GUESSED_SPREAD = 0.15
# The strings of one strum come within this time.
_STRUM = 0.1
# A name may correct the one before, if that began no longer ago than this; or than this, if both have one root.
_CORRECTION = 0.5
_SLOWEST_STRUM = 0.4
# Added notes show this much later than a new root. They make a new chord only after the old one has stood this long.
_COLOUR_DELAY = 0.1
_SHORTEST_COLOUR = 0.6


@dataclass
class _Run:
    """The frames in a row that show one root and triad."""

    since: float
    # The whole name on show, and since when.
    chord: Chord
    chord_since: float
    confidence: float = 0.0
    # When the engine believes that it was played.
    played_at: float | None = None
    # A guess at the third dates the change, but is not logged.
    is_guess: bool = False


class Settler:
    """The stage that turns live names into the log's changes: it drops blips, and moves each back to its onset."""

    def __init__(self, onsets: Onsets, audio: RecentAudio) -> None:
        self._onsets = onsets
        self._audio = audio
        self._current = Change(0.0, NO_CHORD)
        self._current_run = _Run(0.0, NO_CHORD, 0.0)
        self._frames: Counter[Chord] = Counter()
        self._run = self._current_run
        # When the screen last left the current chord, if it has not come back.
        self._left_at: float | None = None
        self.settled = 0.0

    def step(self, time: float, frame: Frame, delay: float) -> Change | None:
        """Take the next frame of an engine that trails by `delay` seconds, and return any change that it settles."""
        passing = None
        chord = frame.guess or frame.chord
        if chord.family != self._run.chord.family:
            if self._run.confidence >= _SURE:
                passing = self.finish(time, delay)
            self._run = _Run(time, chord, time)
        self._note(time, chord, frame)
        change = passing or self._change(time, delay)
        self.settled = max(self.settled, (self._left_at or time) - delay - _REACH)
        return change

    def finish(self, time: float, delay: float) -> Change | None:
        """The chord on show, if it ends before it has had time to prove itself."""
        run = self._run
        is_new = run.chord and run.chord.family != self._current.chord.family
        if is_new and not run.is_guess and time - run.since > _PASSING_CHORD:
            return self._begin(time, delay, latest=run.since)
        return None

    def _note(self, time: float, chord: Chord, frame: Frame) -> None:
        run = self._run
        run.is_guess = bool(frame.guess)
        if chord != run.chord:
            run.chord = chord
            run.chord_since = time
        run.confidence = max(run.confidence, frame.triad_confidence)
        if frame.chord_age is not None:
            run.played_at = time - frame.chord_age
        self._frames[chord] += 1

    def _change(self, time: float, delay: float) -> Change | None:
        run = self._run
        if run.chord == self._current.chord:
            self._left_at = None
            return None
        self._left_at = max(self._left_at or time, run.since - _LONGEST_MUDDLE)
        if run.chord.family == self._current.chord.family:
            return self._recolour(time, delay) if time - run.chord_since >= _NEW_COLOUR else None
        needed = _NEW_CHORD if run.chord else _NO_CHORD
        if run.is_guess or time - run.since < needed:
            return None
        # The name may have come on a ghost note, before the chord itself.
        return self._begin(time, delay, latest=max(run.since, time - delay))

    def _earliest(self) -> float:
        shortest = _SHORTEST if self._current.chord else 0
        return max(self.settled, self._current.start + shortest)

    def _is_struck(self, start: float, now: float) -> bool:
        return self._onsets.strength(start, min(now, start + _STRUM)) > 1

    def _begin(self, now: float, delay: float, latest: float) -> Change:
        run = self._run
        earliest = self._earliest()
        expected = (self._left_at or run.since) - delay
        self._frames = Counter({run.chord: 1})
        if not run.chord:
            return self._adopt(max(earliest, expected))
        spread = _GUESSED_SPREAD
        if run.played_at is not None and not self._returns_from_passing_chord(run.played_at):
            expected = run.played_at
            spread = _TOLD_SPREAD
        start = max(earliest, expected)
        # A chord that swells in, or is slid into, has no onset to move to.
        if self._onsets.strength(earliest, now) > 1:
            start = self._audio.onset(start, spread, earliest, max(earliest, latest), now)
        return self._adopt(self._current.start if self._corrects(start, now) else start)

    def _returns_from_passing_chord(self, played_at: float) -> bool:
        """Looking back, the engine overlooks a short chord between two of one name, however sure of it it was."""
        return played_at < self._current.start - _SHORTEST and self._current_run.confidence >= _SURE

    def _corrects(self, start: float, now: float) -> bool:
        """Whether the name on show is a better one for the current chord, and no new chord."""
        run = self._run
        gap = start - self._current.start
        if not self._current.chord or gap >= _CORRECTION:
            return False
        if run.played_at is not None:
            if self._returns_from_passing_chord(run.played_at):
                return not self._is_struck(start, now)
            return run.played_at - self._current.start < _SHORTEST
        # The last strings of a slow strum are onsets too, and they often settle the third.
        is_same_strum = run.chord.root == self._current.chord.root and gap < _SLOWEST_STRUM
        return is_same_strum or not self._is_struck(start, now)

    def _recolour(self, now: float, delay: float) -> Change | None:
        run = self._run
        if run.chord_since - self._current.start > _SHORTEST_COLOUR:
            expected = run.chord_since - delay - _COLOUR_DELAY
            start = self._audio.onset(expected, _GUESSED_SPREAD, self._earliest(), run.chord_since, now)
            if self._is_struck(start, now) and start - self._current.start >= _SLOWEST_STRUM:
                self._frames = Counter({run.chord: 1})
                return self._adopt(start)
        self._left_at = None
        if self._frames[run.chord] > self._frames[self._current.chord]:
            return self._adopt(self._current.start)
        return None

    def _adopt(self, start: float) -> Change:
        self._current = Change(start, self._run.chord)
        self._current_run = self._run
        self._left_at = None
        return self._current
