"""Names what two hands play: a struck or held chord by all its notes, and flowing music by its likeliest triad.

The costs were chosen on songs of POP909 that the benchmark leaves out.
"""

import math
from itertools import pairwise

from chordtui.analysis.keyboard.figures import Figures
from chordtui.analysis.keyboard.hands import Hands, HeldNote, classes_of
from chordtui.analysis.keyboard.triads import TriadTracker
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.naming import chord_of_notes

# The music flows for so many seconds after a lone note that has been let go, as in a tune or a broken chord.
_FLOWS_FOR = 3.0
_LOWEST_OF_A_TUNE = 60
# The top note of a chord goes on with a tune if it is within so many semitones of it.
_LEAP_OF_A_TUNE = 7
_HIGHEST_BASS = 55
# A bass note is the lowest of the last so many seconds, and stands under the chords of so many that follow it.
_BASS_LOOKS_BACK = 0.3
_BASS_LASTS = 1.5
# For so many seconds, a note a fifth or more above the bass goes on with its broken chord, and in a figure a third.
_RISES_FOR = 1.3
# The cost of another triad, and how much less it is with a bass note, with a whole chord, and when nothing is held.
_CHANGE_COST = 5.25
_WITH_A_BASS = 1.5
_WITH_A_CHORD = 2.1
_WITH_FREE_HANDS = 2.0
# Seconds for which the fingers must be still for all that they hold to be named: when some have changed places, and
# when one has only been added or lifted, which may be the start of a tune or the end of the chord.
_STILL_AFTER_A_CHANGE = 0.12
_STILL_OTHERWISE = 0.7
# A name outlasts its notes by so many seconds, so that it does not blink between two chords.
_LINGERS = 0.5
# In semitones.
_STEP = 2
_FIFTH = 7
_OCTAVE = 12
_REACH_OF_A_FINGER = 5


def _named(notes: list[HeldNote]) -> Chord:
    return chord_of_notes([note.pitch for note in notes])


def _is_a_fifth(chord: Chord) -> bool:
    return chord == Chord.of(chord.root, "5")


def _is_an_alberti_figure(*pitches: int) -> bool:
    """Low, high and middle, within a hand's reach, and perhaps high again."""
    if len(pitches) not in (3, 4):
        return False
    low, high, middle, *last = pitches
    return low < middle < min(high, low + _FIFTH) and high < low + _OCTAVE and last in ([], [high])


def _stillness_after(gesture: list[HeldNote], earlier: list[HeldNote], held: list[HeldNote], now: float) -> float:
    is_apart = bool(held) and gesture[0].pitch > held[-1].pitch + _REACH_OF_A_FINGER
    has_changed_places = any(gesture[0].start - _STILL_AFTER_A_CHANGE < note.let_go <= now for note in earlier)
    is_a_change = len(gesture) > 1 or (has_changed_places and not is_apart)
    return _STILL_AFTER_A_CHANGE if is_a_change else _STILL_OTHERWISE


class Harmony:
    """The chord under a player's hands, and the time at which it began."""

    def __init__(self, hands: Hands) -> None:
        self.chord = NO_CHORD
        self.start = 0.0
        self.figures = Figures(hands)
        self._hands = hands
        self._tracker = TriadTracker()
        self._bass: HeldNote | None = None
        self._is_broken = False
        # The start of the latest gesture, and for how long the fingers must be still after it.
        self._played_at = 0.0
        self._stillness = math.inf
        self._sounded_at = 0.0

    @property
    def is_sounding(self) -> bool:
        """Whether the chord is really played, and is neither lingering nor a guess from its bass."""
        played = classes_of([*self._hands.struck_since(self.start), *self._hands.sounding.values()])
        return bool(self._hands.sounding) and len(played & self.chord.pitch_classes) >= 2

    def play(self, gesture: list[HeldNote], now: float) -> None:
        """Take in a gesture that has become whole."""
        self._played_at = min(note.start for note in gesture)
        earlier = [note for note in self._hands.recent if note not in gesture]
        held = [note for note in self._hands.fingered(now) if note not in gesture]
        flowing = [note for note in self._flowing(now) if note not in gesture]
        self._mark_tune(gesture, flowing)
        bass = self._bass
        self._track(gesture, earlier, held, now)
        self._stillness = _stillness_after(gesture, earlier, held, now)
        if self.figures.step(now):
            self._name_the_figure()
        elif self._goes_on_with_the_figure(gesture):
            self._tracker.insist_on(self.chord, self.start)
            self._bass = bass  # its third or fifth is no new one
        else:
            self._name(gesture, earlier, held, now, is_flowing=len(flowing) > 1)  # one may be a slip
        self._sounded_at = now

    def wait(self, now: float) -> None:
        """Let time pass, in which the fingers may come to rest and the notes may end."""
        hands = self._hands
        if hands.gesture:
            return
        if now - hands.moved_at >= self._stillness and not self._flowing(now):
            self._name_what_is_held(now)
        if any(self._keeps_the_name(note) for note in hands.sounding.values()):
            self._sounded_at = now
        elif self.chord and now - self._sounded_at > _LINGERS:
            self.chord = NO_CHORD
            self.start = self._sounded_at

    def _keeps_the_name(self, note: HeldNote) -> bool:
        return not note.is_tune or bool(self.figures.triad) or note.pitch % 12 in self.chord.pitch_classes

    def _flowing(self, now: float) -> list[HeldNote]:
        return [note for note in self._hands.struck_since(now - _FLOWS_FOR) if note.is_lone and note.let_go <= now]

    def _mark_tune(self, gesture: list[HeldNote], flowing: list[HeldNote]) -> None:
        top = gesture[-1]
        goes_on = any(note.is_tune and abs(note.pitch - top.pitch) <= _LEAP_OF_A_TUNE for note in flowing)
        top.is_tune = top.pitch >= _LOWEST_OF_A_TUNE and (top.is_lone or goes_on)

    def _track(self, gesture: list[HeldNote], earlier: list[HeldNote], held: list[HeldNote], now: float) -> None:
        lowest = gesture[0]
        near = [note.pitch for note in earlier if note.start > lowest.start - _BASS_LOOKS_BACK or note.let_go > now]
        bass = lowest if lowest.pitch <= min([_HIGHEST_BASS, *near]) and not self._rises_from_bass(lowest) else None
        if bass:
            self._bass = bass if bass.is_lone else None
        cost = _CHANGE_COST
        cost -= _WITH_A_BASS if bass else 0
        cost -= 0 if lowest.is_lone else _WITH_A_CHORD
        cost -= _WITH_FREE_HANDS if all(note.is_tune for note in held) else 0
        self._tracker.step(gesture, bass, cost)

    def _rises_from_bass(self, note: HeldNote) -> bool:
        bass = self._bass
        if not bass or note.pitch <= bass.pitch + _STEP or note.start - bass.start > _RISES_FOR:
            return False
        since = self._hands.struck_since(bass.start)
        between = [each.pitch for each in since if each.start < note.start and not each.is_tune and each is not bass]
        if _is_an_alberti_figure(bass.pitch, *between, note.pitch):
            return True
        is_far_enough = bool(self.figures.triad) or note.pitch >= bass.pitch + _FIFTH
        return is_far_enough and all(pitch < note.pitch for pitch in between)

    def _name(
        self, gesture: list[HeldNote], earlier: list[HeldNote], held: list[HeldNote], now: float, *, is_flowing: bool
    ) -> None:
        struck = [note for note in gesture if not note.is_tune]
        accompaniment = [note for note in held if not note.is_tune]
        beneath = self._beneath(gesture[0], accompaniment, now)
        chord = _named(beneath + struck)
        follows_its_bass = self._bass in beneath and self._bass in earlier[-2:] and now - beneath[0].start < _BASS_LASTS
        start = beneath[0].start if follows_its_bass else self._played_at
        if len(classes_of(struck)) >= 3 and not is_flowing:
            self._name_in_full(chord, start)
        elif len(classes_of(struck)) >= 3 and self._is_borne_out(chord):
            if chord.family != self.chord.family or not chord.pitch_classes <= self.chord.pitch_classes:
                self._name_in_full(chord, start)
        elif not is_flowing and not held and _is_a_fifth(_named(gesture)):
            self._name_in_full(_named(gesture), self._played_at)
        elif not struck and len(classes_of(accompaniment)) >= 3 and not self._is_broken:
            # The tune's first note may have been struck with the chord, and taken for a part of it.
            plain = _named(self._beneath(accompaniment[0], [], now) + accompaniment)
            is_lighter = plain.root == self.chord.root and plain.pitch_classes < self.chord.pitch_classes
            self._name_in_full(plain if is_lighter else self.chord, self.start)
        else:
            self._follow_tracker(gesture, earlier)

    def _beneath(self, lowest: HeldNote, under: list[HeldNote], now: float) -> list[HeldNote]:
        """What the left hand has under a chord. In legato the keys that are still down are the last chord's."""
        if under and under[-1].pitch < lowest.pitch - _STEP and len(classes_of(under)) < 3:
            return under
        bass = self._bass
        if bass and bass.pitch < lowest.pitch - 2 * _STEP:
            is_pedalled = self._hands.sounding.get(bass.pitch) is bass
            return [bass] if is_pedalled or now - bass.start < _BASS_LASTS else []
        return []

    def _is_borne_out(self, chord: Chord) -> bool:
        """Whether a chord in flowing music has the likeliest triad in it, or all of that but its fifth."""
        triad = self._tracker.triad
        return chord.family == triad or (triad.pitch_classes <= chord.pitch_classes and not chord.bass)

    def _name_in_full(self, chord: Chord, start: float) -> None:
        if chord != self.chord:
            self.chord = chord
            self.start = start
        self._is_broken = False
        if chord:
            self._tracker.insist_on(chord, self.start)

    def _name_what_is_held(self, now: float) -> None:
        fingered = self._hands.fingered(now)
        self._stillness = _STILL_OTHERWISE
        if len(classes_of(fingered)) < 3:
            return
        chord = _named([*self._beneath(fingered[0], [], now), *fingered])
        if chord:
            is_built_up = self._is_broken and min(note.start for note in fingered) >= self.start
            self._name_in_full(chord, self.start if is_built_up else max(self._played_at, self._last_lift(now)))
            for note in fingered:
                note.is_lone = note.is_tune = False

    def _last_lift(self, now: float) -> float:
        """When a finger last left a key, unless that was only legato after the latest gesture."""
        lifted = max((note.let_go for note in self._hands.recent if note.let_go <= now), default=0.0)
        return lifted if lifted > self._played_at + _STILL_OTHERWISE else 0.0

    def _goes_on_with_the_figure(self, gesture: list[HeldNote]) -> bool:
        note = gesture[0]
        is_a_new_low = all(note.pitch < each.pitch for each in self._hands.struck_since(self.start) if each is not note)
        is_a_member = len(gesture) == 1 and note.pitch % 12 in self.chord.family.pitch_classes
        return bool(self.figures.triad) and is_a_member and not is_a_new_low

    def _name_the_figure(self) -> None:
        if self.chord.family != self.figures.triad:
            self.chord = self.figures.triad
            self.start = self.figures.start
            self._is_broken = True
        self._tracker.insist_on(self.chord, self.start)

    def _follow_tracker(self, gesture: list[HeldNote], earlier: list[HeldNote]) -> None:
        triad = self._tracker.triad
        start = self._tracker.start
        if not self.chord:
            lately = (note for note in self._hands.struck_since(self._played_at - _BASS_LASTS) if not note.is_tune)
            notes = [*self._hands.sounding.values(), *gesture, *lately]
            start = max(start, self.start, min(note.start for note in notes))
        elif self._bass and self._bass.pitch % 12 == triad.root != self.chord.root:
            start = max(start, self._bass.start)  # the notes before its bass may fit it too
        if triad.root == self.chord.root and start <= self.start and self.chord.triad != "5":
            if self._is_broken and triad != self.chord.family:
                self.chord = triad
            self._add_any_seventh()
        elif triad != self.chord.family and (self.chord or self._is_spelt_out(triad, earlier + gesture)):
            self.chord = triad
            self.start = start
            self._is_broken = True

    def _is_spelt_out(self, triad: Chord, notes: list[HeldNote]) -> bool:
        """Whether the latest notes are an accompaniment. A tune by itself has no chord."""
        latest = [note for note in notes if note.start > self._played_at - _FLOWS_FOR]
        accompaniment = classes_of([note for note in latest if not note.is_tune])
        return classes_of(latest[-3:]) == triad.pitch_classes or len(accompaniment & triad.pitch_classes) >= 2

    def _add_any_seventh(self) -> None:
        """A chord that is broken upwards, with no tune among its notes, has its seventh."""
        notes = self._hands.struck_since(self.start)
        rises = all(later.pitch > earlier.pitch + _STEP for earlier, later in pairwise(notes))
        if self._is_broken and rises and len(classes_of(notes)) == 4:
            chord = _named(notes)
            if chord.family == self.chord.family and chord.simplified("sevenths") == chord:
                self.chord = chord
