"""The song played for the user, with the sheet moving and nothing judged."""

from dataclasses import replace

from chordtui.band.notes import PARTS
from chordtui.band.style import BandStyle
from chordtui.practice.events import Feedback, SongView
from chordtui.practice.exercises.beat.in_time import InTime
from chordtui.practice.exercises.beat.pacers import Pacer
from chordtui.practice.plans import Mode, SongPlan
from chordtui.session.session import Session
from chordtui.theory.chords.chord import Chord


class Performance(InTime):
    """By the whole band, unless a `pacer` has a record to play."""

    def __init__(self, session: Session, plan: SongPlan, band: BandStyle | None, pacer: Pacer | None = None) -> None:
        plan = replace(plan, mode=Mode.IN_TIME, band=band, band_parts=frozenset(PARTS), count_in=1, speeds_up=False)
        super().__init__(session, plan, pacer=pacer)

    def start(self) -> None:
        super().start()
        self.toggle()

    def _view(self) -> SongView:
        return replace(super()._view(), is_played_for_you=True)

    def _handle_change(self) -> None:
        pass

    def _update_feedback(self, wanted: Chord, excused: list[Chord]) -> None:
        self._feedback = Feedback()

    def _judge(self, index: int) -> None:
        pass

    def _doubt(self) -> str:
        return ""
