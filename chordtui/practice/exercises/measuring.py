"""Going through a sheet once, by playing or tapping, to give its chords their lengths."""

from dataclasses import replace
from itertools import pairwise

from chordtui.evaluation.rule import is_a_change
from chordtui.practice.events import Phase
from chordtui.practice.exercises.notes.untimed import UntimedNotes
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.modes import Judging
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.theory.time.tapping import beats_of

# A chord's section, line and index on the sheet.
SheetPlace = tuple[int, int, int]
# Seconds. Any less is a bounce of the key.
_SHORTEST = 0.15


class Measuring(SongTake):
    """A take that times each chord, with the cursor on the one to come. Nothing is judged, and nothing is logged."""

    def __init__(self, session: Session, plan: SongPlan) -> None:
        super().__init__(session, replace(plan, judged=False, judging=Judging.CHORDS))
        self._notes = UntimedNotes(session, self._plan, self._announce_note)
        self._places = [(cell.section, cell.line, cell.index) for cell in self._route.cells]
        self._began: dict[int, float] = {}
        self._is_tapped = False
        self._bpm: float | None = None
        self._set: dict[SheetPlace, float] = {}

    def _move_on(self, time: float) -> None:
        if self._cursor <= len(self._places) and time >= max(self._began.values(), default=-1.0) + _SHORTEST:
            self._began[self._cursor] = time
            self._cursor += 1
            self._phase = Phase.PLAYING

    def tap(self) -> None:
        """Begin the next chord now. From the first tap on, playing no longer moves the cursor."""
        self._is_tapped = True
        self._move_on(self._session.now)
        self._show()

    def set_section(self, beats: float) -> None:
        """Give each chord of the cursor's section so many beats, and go on to the next section."""
        cells = self._route.cells
        cell = cells[min(self._cursor, len(cells) - 1)]
        played, self._bpm = self.lengths()
        self._set = played | {place: beats for place in self._places if place[0] == cell.section}
        later = (index for index in range(self._cursor, len(cells)) if self._places[index] not in self._set)
        self._cursor = next(later, len(cells))
        self._began = {}
        self._show()

    def _step(self) -> None:
        cells = self._route.cells
        if self._is_tapped or self._cursor >= len(cells):
            return
        before = self._route.chord_before(self._cursor)
        wanted = cells[self._cursor].chord
        self._update_feedback(wanted, excused=[before])
        if not wanted or (self._began and not is_a_change(before, wanted, self._rule)):
            self._cursor += 1  # it cannot be heard to begin, so it shares the time of the one before
        elif self._feedback.right:
            self._move_on(self._hearing.struck_at)

    @property
    def progress(self) -> object:
        """A value that changes whenever the lengths may have."""
        return self._cursor, len(self._began), tuple(self._set.values())

    def lengths(self) -> tuple[dict[SheetPlace, float], float | None]:
        """Return the lengths so far, and any tempo. A line that was not reached takes those of one like it."""
        seconds: dict[int, float] = {}
        for (first, start), (stop, end) in pairwise(self._began.items()):
            seconds |= dict.fromkeys(range(first, stop), (end - start) / (stop - first))
        if not seconds:
            return dict(self._set), self._bpm
        song = self._plan.song
        beats, bpm = beats_of(list(seconds.values()), song.meter, song.bpm)
        played = dict(reversed([(self._places[index], each) for index, each in zip(seconds, beats, strict=True)]))
        lengths = played | self._set
        for before, place in pairwise(self._places):
            if place not in lengths and before in lengths and place[:2] == before[:2]:
                lengths[place] = lengths[before]  # the tapping stopped within this line
        models: dict[object, float] = {}
        for place in sorted(self._places, key=lambda place: place not in lengths):
            section, line, index = place
            pattern = (tuple(each.chord for each in song.sections[section].lines[line].chords), index)
            if place in lengths:
                models.setdefault(pattern, lengths[place])
            elif pattern in models:
                lengths[place] = models[pattern]
        return lengths, bpm
