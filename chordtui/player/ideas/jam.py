"""The band going round a progression, while the session listens as ever."""

import math

from chordtui.band.accompanist import Accompanist
from chordtui.band.arranger import LoopingArranger
from chordtui.band.notes import PARTS
from chordtui.band.style import BandStyle
from chordtui.player.events import JamView
from chordtui.player.ideas.joining import LOOK_BACK_SECONDS, beats_into_loop, entry_for, present_pulse
from chordtui.session.events import Event, Position, Status
from chordtui.session.session import Session
from chordtui.theory.harmony.scales import scale_over
from chordtui.theory.songs.timeline import Timeline

# The band needs so many seconds before its first beat, in which the speaker opens.
_NOTICE_SECONDS = 0.4


class Jam:
    """The band going round a loop, from when it is made until the metronome stops. It publishes each `JamView`."""

    def __init__(self, session: Session, loop: Timeline, style: BandStyle) -> None:
        self.loop = loop
        self.style = style
        self._is_on = True
        self._session = session
        self._scale = scale_over(loop.annotation().spans)
        self._view: JamView | None = None
        self._cell: int | None = None
        earlier = set(session.beat.grid.tempos)
        # The metronome's bar in which the band comes in, and the index of the loop's bar that it plays there.
        self._first_bar = 1
        self._place = 0
        if self._join_the_metronome():
            earlier = set()
        elif not self._join_the_player():
            session.beat.start(loop.song.bpm, loop.song.meter, count_in=1)
        self._band = Accompanist(self._arranger(), math.inf, PARTS, earlier, session.settings.a4, self._first_bar)
        session.beat.accompany(self._band)
        self._unsubscribe = session.subscribe(self._handle)

    def _join_the_metronome(self) -> bool:
        session = self._session
        meter = self.loop.song.meter
        lines = (beat for beat in session.beat.grid.beats(self._earliest()) if beat.number == 1 and beat.bar >= 1)
        line = next(lines, None) if session.beat.on else None
        if not line or line.tempo.meter != meter:
            return False
        played = session.history.annotation(session.time, max(0.0, session.time - LOOK_BACK_SECONDS))
        self._first_bar = line.bar
        self._place = round((beats_into_loop(self.loop, played, line) or 0) / meter.beats) % len(self.loop.bars)
        return True

    def _join_the_player(self) -> bool:
        session = self._session
        since = max(0.0, session.time - LOOK_BACK_SECONDS)
        played = session.history.annotation(session.time, since)
        pulse = present_pulse(played, session.memory.notes_between(since, session.time))
        entry = entry_for(self.loop, played, pulse, self._earliest()) if pulse else None
        if entry:
            self._place = entry.place
            session.beat.join(entry.tempo)
        return entry is not None

    def _earliest(self) -> float:
        return self._session.beat.metronome.earliest_change(self._session.now) + _NOTICE_SECONDS

    def _arranger(self) -> LoopingArranger:
        return LoopingArranger(self.loop.bars, self.style, self._place)

    def set_style(self, style: BandStyle) -> None:
        """Have the band play in another style from its next bar."""
        self.style = style
        self._band.arranger = self._arranger()

    def toggle_part(self, part: str) -> list[str]:
        """Silence one of the band's parts or bring it back, and list those that then play."""
        chosen = set(self._band.parts) ^ {part}
        playing = [each for each in PARTS if each in chosen]
        self._band.parts = playing
        return playing

    def stop(self) -> None:
        """Stop the band and its beat."""
        if self._is_on:
            self._is_on = False
            self._unsubscribe()
            self._band.stop()
            self._session.beat.stop()
            self._session.publish(JamView())

    def _handle(self, event: Event) -> None:
        if not self._is_on:
            return
        if isinstance(event, Status) and not event.metronome_on:
            self.stop()
        elif isinstance(event, Status | Position):
            beat = event.beat if isinstance(event, Position) else None
            if beat and beat.bar >= self._first_bar and beat.tempo not in self._band.earlier:
                bar = self.loop.bars[(beat.bar - self._first_bar + self._place) % len(self.loop.bars)]
                self._cell = self.loop.cell_on(bar.start + beat.number - 1)
            cell = self.loop.first_cells[self._place] if self._cell is None else self._cell
            view = JamView(self.loop, self.style.name, self._scale, cell, has_begun=self._cell is not None)
            if view != self._view:
                self._view = view
                self._session.publish(view)
