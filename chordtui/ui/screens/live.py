"""What the screens that are played to have in common: the keys for the input and the metronome."""

from chordtui.ui.screens.base import PanelScreen


class LiveScreen(PanelScreen):
    """A screen that the user plays to, where the input can be paused or recorded and the metronome can run."""

    def action_play(self) -> None:
        self.session.set_paused(not self.state.status.paused)

    def action_record(self) -> None:
        self.session.set_recording(not self.state.status.recording)
        self.state.say("recording" if self.state.status.recording else "recording stopped")

    def action_metronome(self) -> None:
        if self.state.status.metronome_on:
            self.session.beat.stop()
        else:
            self.session.beat.start()

    def action_tempo(self, by: float) -> None:
        self.session.beat.change_tempo(by)
        self._say_tempo()

    def action_tap(self) -> None:
        self.session.beat.tap()
        self._say_tempo()

    def _say_tempo(self) -> None:
        status = self.state.status
        self.state.say(f"♩ {status.bpm:g}" if status.metronome_on else f"♩ {status.bpm:g}: m starts the metronome")
