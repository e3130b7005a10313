"""The listening screen's actions on a jam."""

from functools import partial
from typing import TYPE_CHECKING

from chordtui.ui.screens.base import PanelScreen

if TYPE_CHECKING:  # the listening screen starts sooner without the band
    from chordtui.band.style import BandStyle
    from chordtui.player.ideas.jam import Jam
    from chordtui.theory.songs.timeline import Timeline


class Jamming:
    """The part of a screen that starts and stops its jam, and changes the band."""

    def __init__(self, screen: PanelScreen) -> None:
        self._screen = screen
        self._jam: Jam | None = None

    def begin(self, loop: "Timeline", style: "BandStyle") -> None:
        """Have the band take up a loop, in place of any that it is playing."""
        from chordtui.player.ideas.jam import Jam

        self.stop()
        self._jam = Jam(self._screen.session, loop, style)

    def stop(self) -> None:
        """Stop the band, if it is playing."""
        if self._jam:
            self._jam.stop()
        self._jam = None

    def choose_style(self) -> None:
        """Ask for the band's style."""
        from chordtui.band.style import styles_for

        def ask(jam: "Jam", styles: list["BandStyle"]) -> None:
            choices = [(style.name, style.about, style) for style in styles]
            self._screen.ask("the band's style", choices, jam.set_style, jam.style)

        if jam := self._jam:
            self._screen.attempt(partial(styles_for, jam.loop.song, self._screen.state.say), partial(ask, jam))

    def mute(self, part: str) -> None:
        """Silence one of the band's parts, or bring it back."""
        if self._jam:
            self._screen.state.say(f"the band: {', '.join(self._jam.toggle_part(part)) or 'nobody'}")
