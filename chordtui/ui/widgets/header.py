"""The top line: the time, the input and its level, the key and the beat."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.theory.harmony.key import Key
from chordtui.theory.time.spans import clock
from chordtui.ui.lines import Line, abridged, spread, width_of
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel

_METER = "▁▂▃▄▅▆▇"
# Decibels at which the meter is dark, and the lowest figure that fits beside it.
_QUIETEST = -66
_LOWEST_FIGURE = -99
_MOST_SPACED_BEATS = 6
# Columns that the input's name needs to be worth showing, and that it keeps before the app's name appears.
_LEAST_FOR_INPUT = 5
_INPUT_BEFORE_TITLE = 8
_TITLE = " chordtui "
_RECORDING = "● REC"
_NO_INPUT = "○ no input"


class Header(Panel):
    """The top line of a screen."""

    DEFAULT_CSS = "Header { height: 1; }"

    def key(self) -> Key | None:
        """Return the key to show, which here is the one that is heard."""
        return self.state.key

    def showing(self) -> Hashable:
        state = self.state
        level = (round(max(_LOWEST_FIGURE, state.decibels)), state.clipping)
        return self._sign(), self._time(), state.status.source, level, self.key(), state.position.beat

    def _sign(self) -> str:
        status = self.state.status
        if status.paused:
            return "‖ paused"
        if self.state.notices.microphone_is_missing and not status.file:
            return _NO_INPUT
        if status.recording:
            return _RECORDING
        return "▶" if status.file else "●"

    def _time(self) -> str:
        file = self.state.status.file
        if not file:
            return clock(self.state.position.time)
        text = clock(self.state.position.in_file)
        if file.duration:
            text += f"/{clock(file.duration)}"
        if file.transport.speed != 1:
            text += f" ×{file.transport.speed:g}"
        if file.transport.loop or file.transport.mark:
            text += " A–B" if file.transport.loop else " A–"
        return text

    def _level(self) -> Line:
        state = self.state
        styles = state.styles
        lit = max(0, round((1 - state.decibels / _QUIETEST) * (len(_METER) + 1)))
        dark = Segment(_METER[lit:], styles.border)
        if state.clipping:
            return [Segment(_METER[:lit], styles.bad), dark, Segment("  CLIP ", styles.bad)]
        figure = f" {max(_LOWEST_FIGURE, state.decibels):3.0f} dB"
        return [Segment(_METER[:lit], styles.good), dark, Segment(figure, styles.dim)]

    def _beat(self) -> Line:
        styles = self.state.styles
        beat = self.state.position.beat
        if not beat:
            return []
        mode = ""
        if beat.bar < 1:
            mode = "count "
        elif self.state.position.beat_is_silent:
            mode = "silent "
        beats = beat.tempo.meter.beats
        gap = " " if beats <= _MOST_SPACED_BEATS else ""
        return [
            Segment(f"  {mode}", styles.warn),
            Segment(f"{beat.tempo.meter.note} {beat.tempo.bpm:.0f} ", styles.text),
            Segment(f"○{gap}" * (beat.number - 1), styles.dim),
            Segment(f"●{gap}", styles.accent if beat.number == 1 else styles.strong),
            Segment(f"○{gap}" * (beats - beat.number), styles.dim),
        ]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        right = self._beat()
        if key := self.key():
            right = [Segment("  key ", styles.dim), Segment(f"{key} ", styles.text), *right]
        sign = self._sign()
        left = [
            Segment(f" {sign} ", styles.bad if sign in (_RECORDING, _NO_INPUT) else styles.good),
            Segment(f"{self._time()}  ", styles.text),
        ]
        level = self._level()
        room = width - width_of(left + level + right) - 1
        if room >= len(_TITLE) + _INPUT_BEFORE_TITLE:
            left.insert(0, Segment(_TITLE, styles.accent))
            room -= len(_TITLE)
        if room >= _LEAST_FOR_INPUT:
            left.append(Segment(abridged(self.state.status.source, room) + " ", styles.dim))
        return [spread(left + level, right, width, styles)]


class SongHeader(Header):
    """The top line while a song is open, with the song's key in place of the one that is heard."""

    def __init__(self, state: State, song_key: Key | None = None) -> None:
        super().__init__(state)
        self.song_key = song_key

    def key(self) -> Key | None:
        return self.song_key
