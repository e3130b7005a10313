"""The demo that stands in for a microphone, until one is plugged in."""

from chordtui.audio.devices.lookout import Lookout
from chordtui.audio.source import Notice
from chordtui.ui.app import ChordApp
from chordtui.ui.input_watch import is_free

_CHECK_SECONDS = 0.5
_NOTICE = Notice("device", "no microphone found: this is the demo, and nothing is logged", lasting=True)


class StandIn:
    """A watch on the demo, which ends it when a microphone turns up."""

    def __init__(self, lookout: Lookout) -> None:
        self._lookout = lookout
        # Whether the demo ended because there is a microphone now, and not because the player quit.
        self.gave_way = False

    def open(self, app: ChordApp) -> None:
        """Say that this is the demo, and start looking for a microphone."""
        app.session.publish(_NOTICE)
        app.set_interval(_CHECK_SECONDS, lambda: self._give_way_if_free(app))

    def _give_way_if_free(self, app: ChordApp) -> None:
        if self._lookout.found and is_free(app):
            self.gave_way = True
            app.exit()
