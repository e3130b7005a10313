"""Hears, copies, exports and keeps the idea that is selected, or gives it to the band."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

from textual.worker import Worker

from chordtui.band.accompanist import warm_up
from chordtui.band.style import BandStyle, chosen_style, style_for
from chordtui.dsp.arrays import Array
from chordtui.errors import printable
from chordtui.player.ideas.export import export_idea, idea_targets
from chordtui.player.ideas.idea import Idea
from chordtui.player.ideas.library import keep_idea
from chordtui.player.ideas.looping import loop_of
from chordtui.player.ideas.playback import playback_of
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.time.spans import Stretch
from chordtui.ui.exporting import offer_exports
from chordtui.ui.lines import shortened
from chordtui.ui.practice.naming import NamingDialogue

if TYPE_CHECKING:
    from chordtui.ui.app import ChordApp
    from chordtui.ui.history.selecting import SelectingScreen

_COLUMNS_OF_CHORDS = 90


class IdeaUses:
    """The part of a screen that hears, copies, exports, keeps or jams over its selection as it then stands."""

    def __init__(self, screen: "SelectingScreen") -> None:
        self._screen = screen
        self._state = screen.state
        self._playback: Worker[None] | None = None
        self._heard: Stretch | None = None

    def _with_idea(self, then: Callable[[Idea], None]) -> None:
        if stretch := self._screen.selection.stretch:
            with self._state.saying_errors():
                self._screen.attempt(self._screen.idea_at(stretch), then)

    def hear(self) -> None:
        """Play the idea, or stop it if it is playing."""
        is_playing = self._playback is not None and not self._playback.is_finished
        was_heard = self._heard
        self._heard = self._screen.selection.stretch
        self.fall_silent()
        if not is_playing or self._heard != was_heard:
            self._with_idea(self._hear)

    def _hear(self, idea: Idea) -> None:
        async def play(samples: Array, rate: int) -> None:
            with self._state.saying_errors():
                await self._screen.session.sound.play_back(samples, rate)

        def start(sound: tuple[Array, int]) -> None:
            what = "playing it back" if idea.sound is not None else "its sound was not kept, so the piano plays it"
            self._state.say(f"{what}: h stops")
            self._playback = self._screen.run_worker(partial(play, *sound), group="sound", exclusive=True)  # type: ignore[arg-type]

        self._screen.attempt(partial(playback_of, idea, self._state.settings.a4), start)

    def fall_silent(self) -> None:
        """Stop an idea that is being played back."""
        if self._playback:
            self._playback.cancel()
        self._playback = None

    def copy(self) -> None:
        """Put the idea's chords on the clipboard, as the player reads them."""

        def copy(idea: Idea) -> None:
            line = idea.line(self._state.settings.transpose)
            self._screen.app.copy_to_clipboard(line)
            self._state.say(f"copied {line}")

        self._with_idea(copy)

    def export(self) -> None:
        """Ask for a format, and write the idea in it."""

        def offer(idea: Idea) -> None:
            write = partial(export_idea, idea, settings=self._state.settings)
            offer_exports(self._screen, partial(idea_targets, idea), write)

        self._with_idea(offer)

    def keep(self) -> None:
        """Ask for a name, and save the idea among the songs."""

        def kept(idea: Idea, song: Path) -> None:
            sound = "with its sound" if idea.sound is not None else "as chords alone"
            self._state.say(f"kept {printable(song.stem)} among your songs, {sound}: p lists them")

        def save(title: str, idea: Idea) -> None:
            settings = self._state.settings
            self._screen.attempt(partial(keep_idea, idea, title, settings.a4, settings.instrument), partial(kept, idea))

        def named(title: str) -> None:
            self._with_idea(partial(save, title))  # afresh, as more of it may have settled meanwhile

        def ask(idea: Idea) -> None:
            is_a_tune = idea.sound is not None and not idea.steps
            chords = "none, as it is single notes" if is_a_tune else idea.line(self._state.settings.transpose)
            self._screen.push(NamingDialogue(idea.title, shortened(chords, _COLUMNS_OF_CHORDS)), named)

        self._with_idea(ask)

    def jam(self) -> None:
        """Make a loop of the idea, and have the band take it up on the listening screen."""
        settings = self._state.settings
        rate = self._screen.session.sound.speaker_rate

        def prepare(idea: Idea) -> tuple[Timeline, BandStyle]:
            loop = loop_of(idea.steps)
            warm_up(rate, settings.a4)
            return loop, chosen_style(settings.band, loop.song) or style_for(loop.song)

        def begin(ready: tuple[Timeline, BandStyle]) -> None:
            if self._screen.is_active:
                self._state.say("")
                cast("ChordApp", self._screen.app).jam(*ready)

        self.fall_silent()
        self._state.say("getting the band ready")
        self._with_idea(lambda idea: self._screen.attempt(partial(prepare, idea), begin))
