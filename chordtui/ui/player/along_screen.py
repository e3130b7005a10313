"""A take in which the record keeps the time."""

from chordtui.player.along import NEEDS_HEADPHONES, PlayAlong
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.ui.practice.panels.prompt import Prompt
from chordtui.ui.practice.take_screen import TakeScreen
from chordtui.ui.state import State


class AlongScreen(TakeScreen):
    def __init__(self, session: Session, state: State, along: PlayAlong, plan: SongPlan) -> None:
        super().__init__(session, state, plan)
        self._along = along
        self._heard_record = False

    def make_take(self, plan: SongPlan) -> SongTake:
        take = self._along.take(self.session, plan, on_bleed=self._note_bleed)
        # The record's last moments are still on their way from the microphone, and would start it again.
        take.starts_on_strum = not self._heard_record
        return take

    def _note_bleed(self) -> None:
        self._heard_record = True

    def begin(self) -> None:
        self._plan = self._along.playable(self._plan)
        super().begin()
        invitation = "put on headphones, then strum {} or press space"
        if self._heard_record:
            invitation = f"{NEEDS_HEADPHONES}; space retries"
        elif self._along.player.deck.trouble:
            invitation = "there is no speaker: space starts it silently"
        self.query_one(Prompt).invitation = invitation
        self._heard_record = False

    def allows(self, action: str) -> bool:
        return action != "mode" and super().allows(action)

    def action_tempo(self, by: float) -> None:
        self._replan(self._plan.at_tempo(round(self._plan.bpm + by)))
