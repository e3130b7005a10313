"""What gives a take its beats: the metronome, with or without the band."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Protocol

from chordtui.band.accompanist import Accompanist
from chordtui.band.arranger import Arranger
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.theory.songs.timeline import Bar
from chordtui.theory.time.grid import BarChange


class Pacer(Protocol):
    """Gives a take its beats, through the session's grid."""

    def begin(self, bars: Sequence[Bar], bpm: float) -> None:
        """Play these bars as bars 1, 2 and so on. The bars of a count-in are numbered below 1."""

    def halt(self) -> None: ...


class MetronomePacer:
    def __init__(self, session: Session, plan: SongPlan) -> None:
        self._session = session
        self._plan = plan
        self._parts: Collection[str] = plan.band_parts
        self._band: Accompanist | None = None

    def begin(self, bars: Sequence[Bar], bpm: float) -> None:
        plan = self._plan
        pace = plan.timeline.pace
        changes = []
        for number, (before, bar) in enumerate(pairwise(bars), 2):
            if (bar.meter, pace(bar)) != (before.meter, pace(before)):
                changes.append(BarChange(number, bar.meter, pace(bar) / pace(before)))
        earlier = set(self._session.status.grid.tempos)
        self._session.beat.start(bpm * pace(bars[0]), bars[0].meter, plan.count_in, tuple(changes))
        if plan.band:
            arranger = Arranger([bar.transposed(plan.shift) for bar in bars], plan.band, strum=plan.strum)
            self._band = Accompanist(arranger, len(bars), self._parts, earlier, self._session.settings.a4)
            self._session.beat.accompany(self._band)

    def set_parts(self, parts: Collection[str]) -> None:
        self._parts = parts
        if self._band:
            self._band.parts = parts

    def halt(self) -> None:
        self._session.beat.stop()
        if self._band:
            self._band.stop()
