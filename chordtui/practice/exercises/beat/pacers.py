"""What gives a take its beats: the metronome, with or without the band."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

from chordtui.band.accompanist import Accompanist
from chordtui.band.arranger import Arranger
from chordtui.band.bars import BandBar, band_bars
from chordtui.practice.exercises.route import RouteBar
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.theory.time.grid import BarChange


class Pacer(Protocol):
    """Gives a take its beats, through the session's grid."""

    def begin(self, bars: list[RouteBar], bpm: float) -> None:
        """Play these bars as bars 1, 2 and so on. The bars of a count-in are numbered below 1."""

    def halt(self) -> None: ...


def _in_meter(bar: BandBar, played: RouteBar) -> BandBar:
    scale = played.meter.beats / sum(beats for _, beats in bar.chords)
    if bar.meter == played.meter and scale == 1:
        return bar
    return replace(bar, chords=tuple((chord, beats * scale) for chord, beats in bar.chords), meter=played.meter)


class MetronomePacer:
    def __init__(self, session: Session, plan: SongPlan) -> None:
        self._session = session
        self._plan = plan
        self._parts: Collection[str] = plan.band_parts
        self._band: Accompanist | None = None

    def begin(self, bars: list[RouteBar], bpm: float) -> None:
        plan = self._plan
        changes = []
        for number, (before, bar) in enumerate(pairwise(bars), 2):
            if (bar.meter, bar.pace) != (before.meter, before.pace):
                changes.append(BarChange(number, bar.meter, bar.pace / before.pace))
        earlier = set(self._session.status.grid.tempos)
        self._session.beat.start(bpm * bars[0].pace, bars[0].meter, plan.count_in, tuple(changes))
        if plan.band:
            written = band_bars(plan.unrolled, [bar.index for bar in bars], plan.shift)
            arranger = Arranger(list(map(_in_meter, written, bars)), plan.band, strum=plan.strum)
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
