"""A take in which the record keeps the time."""

from chordtui.band.style import BandStyle
from chordtui.player.along import PlayAlong
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.ui.practice.take_screen import TakeScreen
from chordtui.ui.state import State


class AlongScreen(TakeScreen):
    def __init__(self, session: Session, state: State, along: PlayAlong, plan: SongPlan) -> None:
        super().__init__(session, state, plan)
        self._along = along

    @property
    def has_a_sheet(self) -> bool:
        return False

    def make_take(self, plan: SongPlan) -> SongTake:
        return self._along.take(self.session, plan)

    def make_performance(self, plan: SongPlan, band: BandStyle) -> SongTake:
        return self._along.performance(self.session, plan)

    def invitation(self) -> str:
        if self._along.player.deck.trouble:
            return "there is no speaker: space starts it silently"
        return super().invitation()

    def begin(self, take: SongTake | None = None) -> None:
        self._plan = self._along.playable(self._plan)
        super().begin(take)

    def allows(self, action: str) -> bool:
        return action not in ("mode", "band", "speed_up") and super().allows(action)

    def action_tempo(self, by: float) -> None:
        self._replan(self._plan.at_tempo(round(self._plan.bpm + by)))
