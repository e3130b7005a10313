"""The top line: the time, the input and its level, the key and the beat."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.audio.replay import Replay
from chordtui.theory.timeline import clock
from chordtui.ui.lines import Line, shortened, spread, width_of
from chordtui.ui.widgets.panel import Panel

_METER = "▁▂▃▄▅▆▇"
_QUIETEST = -66


class Header(Panel):
    def showing(self) -> Hashable:
        state, session = self.state, self.state.session
        beat = session.beat
        position = (beat.bar, beat.number, beat.tempo.bpm) if beat else None
        return self._status(), round(max(-99, state.decibels)), state.clipping, state.key, position

    def _status(self) -> tuple[str, str]:
        session, source = self.state.session, self.state.session.source
        sign = "‖ paused" if source.paused else "● REC" if session.keeper.recording else "●"
        if not isinstance(source, Replay):
            return sign, clock(session.time)
        text = clock(source.position) + (f"/{clock(source.duration)}" if source.duration else "")
        text += f" ×{source.speed:g}" * (source.speed != 1)
        if source.loop:
            text += " A–" if source.loop[1] is None else " A–B"
        return "▶" if sign == "●" else sign, text

    def _level(self) -> Line:
        state, ink = self.state, self.state.ink
        lit = min(len(_METER), max(0, round((1 - state.decibels / _QUIETEST) * (len(_METER) + 1))))
        reading = (
            Segment("  CLIP ", ink.bad) if state.clipping else Segment(f" {max(-99, state.decibels):3.0f} dB", ink.dim)
        )
        return [
            Segment(_METER[:lit], ink.bad if state.clipping else ink.good),
            Segment(_METER[lit:], ink.border),
            reading,
        ]

    def _beat(self) -> Line:
        ink, beat = self.state.ink, self.state.session.beat
        if not beat:
            return []
        beats = beat.tempo.meter.beats
        mode = "count " if beat.bar < 1 else "silent " if self.state.session.metronome.is_silent(beat) else ""
        gap = " " * (beats <= 6)
        return [
            Segment(f"  {mode}", ink.warn),
            Segment(f"♩ {beat.tempo.bpm:.4g} ", ink.text),
            Segment(f"○{gap}" * (beat.number - 1), ink.dim),
            Segment(f"●{gap}", ink.accent if beat.number == 1 else ink.strong),
            Segment(f"○{gap}" * (beats - beat.number), ink.dim),
        ]

    def draw(self, width: int, height: int) -> list[Line]:
        state, ink = self.state, self.state.ink
        sign, time = self._status()
        right = [Segment("  key ", ink.dim), Segment(f"{state.key} ", ink.text)] if state.key else []
        right += self._beat()
        left = [Segment(f" {sign} ", ink.bad if "REC" in sign else ink.good), Segment(f"{time}  ", ink.text)]
        level = self._level()
        room = width - width_of(left + level + right) - 1
        if room >= 18:
            left, room = [Segment(" chordtui ", ink.accent), *left], room - 10
        name = [Segment(shortened(state.session.source.name, room) + " ", ink.dim)] if room > 4 else []
        return [spread(left + name + level, right, width, ink)]
