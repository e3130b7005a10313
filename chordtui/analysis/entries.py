"""Times a change from its first note, and against the stroke that the player's pattern has for it."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from chordtui.analysis.attacks import (
    ABOVE_THE_BASS,
    TOGETHER,
    Attack,
    attacks_of,
    first_attack,
    has_the_same_bass,
    is_bass,
)
from chordtui.analysis.events import Change
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.grid import Beat, Grid

# Seconds. A picked chord may be named this long after its first note.
_LONGEST_WAIT = 2.4
# A change is looked for no sooner than so many beats after the last, so that the last can be shown without delay.
_SOONEST_BEATS = 1.4
_USUAL_BEAT = 0.5
# Beats by which a stroke may miss its place in a pattern.
_IN_PLACE = 1 / 6
_OFF_BEAT = 0.5
# Seconds within which a note is found, and within which the last strings of a slow strum sound.
_FOUND_WITHIN = 0.25
_SLOW_STRUM = 0.35
_NOTES_KEPT = 64


class EntryTimer:
    """The stage that times changes, between the settler and the quantiser. With no notes, it changes nothing."""

    def __init__(self) -> None:
        # In a large block, notes are told before the frames that they were found in, so they wait for those.
        self._told: deque[PlayedNote] = deque()
        self._notes: deque[PlayedNote] = deque(maxlen=_NOTES_KEPT)
        self._attacks: list[Attack] = []
        self._grid = Grid()
        self._lag = 0.0
        # The settler's changes that have not been passed on.
        self._waiting: deque[Change] = deque()
        # The chord in progress, and the start that the settler gave it.
        self._current = Change(0.0, NO_CHORD)
        self._named_start = 0.0
        # No later change will start before this.
        self.settled = 0.0

    def hear(self, notes: Iterable[PlayedNote]) -> None:
        """Take in the notes that have been found."""
        self._told.extend(note for note in notes if not note.has_ended)

    def step(self, now: float, change: Change | None, settled: float, grid: Grid, lag: float) -> list[Change]:
        """Take the settler's change, if any. The player hears each beat `lag` seconds after the grid's."""
        self._grid = grid
        self._lag = lag
        self._group_notes_until(now)
        if change:
            self._waiting.append(change)
        changes = []
        while self._waiting and (settled >= now or not self._awaits_bass(self._waiting[0], now)):
            changes.append(self._timed(self._waiting.popleft()))
        pause = _SOONEST_BEATS * self._beat_length if self._was_struck else 0
        soonest = max(self._current.start + pause, self.settled, now - _LONGEST_WAIT)
        settled = min([settled, *(each.time for each in self._attacks if each.time >= soonest and each.is_picked)])
        if not self._waiting:
            self.settled = max(self.settled, settled)
        return changes

    @property
    def _beat_length(self) -> float:
        beat = self._grid.beat_at(self._current.start + _FOUND_WITHIN)
        return beat.length if beat else _USUAL_BEAT

    @property
    def _was_struck(self) -> bool:
        return bool(self._current.chord) and self._current.is_timed

    def _group_notes_until(self, now: float) -> None:
        if self._told and self._told[0].shown <= now:
            while self._told and self._told[0].shown <= now:
                self._notes.append(self._told.popleft())
            self._attacks = attacks_of(self._notes)

    def _beat_near(self, time: float, share: float = 0.0) -> Beat | None:
        """The beat of which about that share has passed at a time, if there is one."""
        beat = self._grid.beat_at(time - self._lag) or self._grid.beat_at(time - self._lag + TOGETHER)
        if beat:
            beat = self._grid.beat_at(time - self._lag + (_IN_PLACE - share) * beat.length)
        is_near = beat and time - self._lag - beat.time <= (share + _IN_PLACE) * beat.length
        return beat if is_near else None

    def _between(self, start: float, end: float) -> list[Attack]:
        return [attack for attack in self._attacks if start - TOGETHER < attack.time < end + TOGETHER]

    def _awaits_bass(self, change: Change, now: float) -> bool:
        beat = self._beat_near(change.start, _OFF_BEAT)
        return bool(self._attacks and beat and now < beat.time + self._lag + beat.length + _FOUND_WITHIN)

    def _timed(self, change: Change) -> Change:
        named_start = change.start
        if named_start == self._named_start or self._completes(change):
            change = replace(self._current, chord=change.chord)
        elif change.chord:
            change = self._on_late_bass(change) or self._after_any_rest(self._from_first_note(change))
        self._named_start = named_start
        self._current = change if change.start > self._current.start else replace(change, start=self._current.start)
        return self._current

    def _completes(self, change: Change) -> bool:
        """Whether the current chord was only a guess at this one from its first few notes."""
        current = self._current
        since = self._between(current.start, change.start)
        if not (current.chord and change.chord and since) or change.start - current.start > _LONGEST_WAIT:
            return False
        if since[0].time > current.start + TOGETHER or since[-1].time < change.start - _FOUND_WITHIN:
            return False
        before_name = [attack for attack in since if attack.time < change.start - TOGETHER]
        if not before_name or len(since[0].pitches) > 2 or not all(attack.is_picked for attack in before_name):
            return False
        played = {pitch % 12 for attack in before_name for pitch in attack.pitches}
        is_a_guess = not current.chord.pitch_classes <= played
        is_fuller = current.chord.pitch_classes < change.chord.simplified("sevenths").pitch_classes
        if current.chord.family == change.chord.family and not (is_a_guess or is_fuller):
            return False
        first = first_attack(since, NO_CHORD if is_a_guess else current.chord, change.chord)
        return first is since[0] and is_bass(first.pitches[0], change.chord)

    def _from_first_note(self, change: Change) -> Change:
        before = self._current
        earliest = max(self.settled, before.start + (_SLOW_STRUM if self._was_struck else TOGETHER))
        leading = [attack for attack in self._between(earliest, change.start) if attack.time >= earliest]
        first = first_attack(leading, before.chord, change.chord)
        struck = self._between(change.start, change.start)
        is_strummed = any(not attack.is_picked for attack in struck)
        if not is_strummed and (on_the_beat := self._without_a_bass(leading, change.chord)):
            return replace(change, start=on_the_beat.time)
        if not first:
            is_a_colour = struck and not is_strummed and has_the_same_bass(before.chord, change.chord)
            return replace(change, is_timed=not is_a_colour)
        # In a band most notes go unheard, so a stray one says little.
        is_stray = (not struck or is_strummed) and not is_bass(first.pitches[0], change.chord)
        if is_stray or leading[-1].time < change.start - (1 + _IN_PLACE) * self._beat_length:
            return change
        is_restruck = is_strummed or any(attack.pitches[0] == first.pitches[0] for attack in struck)
        is_close = change.start - first.time < (_OFF_BEAT + _IN_PLACE) * self._beat_length
        is_a_pickup = is_restruck and is_close and not self._beat_near(first.time)
        return change if first in struck or is_a_pickup else replace(change, start=first.time)

    def _without_a_bass(self, leading: list[Attack], chord: Chord) -> Attack | None:
        """Of the notes that both chords have, one on a strong beat gets the benefit of the doubt."""
        if any(attack.pitches[0] < ABOVE_THE_BASS for attack in leading):
            return None
        new_notes = chord.pitch_classes - self._current.chord.pitch_classes
        strong = None
        for attack in reversed(leading):
            classes = {pitch % 12 for pitch in attack.pitches}
            if not classes <= chord.pitch_classes:
                break
            beat = self._beat_near(attack.time)
            if beat and 2 * (beat.number - 1) % beat.tempo.meter.beats == 0 and (not strong or beat.number == 1):
                strong = attack
            elif classes & new_notes:
                strong = None
        return strong

    def _on_late_bass(self, change: Change) -> Change | None:
        """The right hand may bring a chord half a beat before the left brings its bass."""
        beat = self._beat_near(change.start, _OFF_BEAT)
        if not beat:
            return None
        line = beat.time + self._lag + beat.length
        reach = _IN_PLACE * beat.length - TOGETHER
        lowest = [attack.pitches[0] for attack in self._between(change.start - beat.length / 2, change.start)]
        if not lowest or lowest[-1] < ABOVE_THE_BASS or any(is_bass(pitch, change.chord) for pitch in lowest):
            return None
        for attack in self._between(line - reach, line + reach):
            if attack.is_picked and is_bass(attack.pitches[0], change.chord):
                return replace(change, start=attack.time)
        return None

    def _after_any_rest(self, change: Change) -> Change:
        """A hand that is in time, strums on two off-beats and skips the beat between, changes chord for that beat."""
        beat = self._beat_near(change.start, _OFF_BEAT)
        if not beat or beat.number == 1 or self._beat_near(self._current.start) in (None, beat):
            return change
        earlier = [attack.time for attack in self._attacks if attack.time < change.start - _IN_PLACE * beat.length]
        if not earlier or abs(change.start - earlier[-1] - beat.length) > _IN_PLACE * beat.length:
            return change
        rest = _OFF_BEAT * beat.length
        return replace(change, start=change.start - rest, rest=rest)
