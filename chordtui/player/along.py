"""Playing along with the record: it takes the metronome's place in a take, which judges the microphone as ever."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from chordtui.analysis.events import Heard
from chordtui.audio.output.playback import BeatClicks, Playback
from chordtui.audio.source import Notice
from chordtui.errors import ChordtuiError
from chordtui.player.player import SPEEDS, Player
from chordtui.practice.exercises.beat.in_time import InTime
from chordtui.practice.exercises.performance import Performance
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.settings import Settings
from chordtui.theory.songs.timeline import Bar
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.timeline import SAME_MOMENT

# The kinds of result that a log stores. Without a sheet, the chords are only the app's own guesses.
_WITH_THE_RECORD = "record"
_WITH_ITS_SHEET = "pair"
_SPEAKER_LOST = "the speaker stopped"
# Whole bars of the record lead in, for at least so many seconds.
_LEAST_LEAD_IN = 2.0
# By then the speaker's clock is steady enough to say when the beats will sound.
_SETTLED_SECONDS = 0.5
# Seconds by which the sound may stray from the beats, as two clocks drift or a speaker stalls, before they follow it.
_MOST_ASTRAY = 0.025


@dataclass(frozen=True)
class RecordedBar:
    """In the file's seconds."""

    start: float
    end: float
    meter: Meter


@dataclass(frozen=True)
class Choices:
    """What a command may ask of a take, beyond what the player itself holds."""

    strict: bool = False
    repeat: int = 1
    easy: bool = False


class PlayAlong:
    """A recording as a song, each of whose bars has its place in the file."""

    def __init__(self, player: Player) -> None:
        self.player = player
        self._study = player.study()
        transcription = player.transcription
        if not transcription.beats:
            raise ChordtuiError("playing along needs a beat, and this recording has none: save it, and practise that")
        self.kind = _WITH_ITS_SHEET if transcription.pairing else _WITH_THE_RECORD
        timeline = unroll(self._study.song())
        lines = transcription.ruler.bar_lines
        self.bars = [
            RecordedBar(lines[bar], lines[bar + 1], written.meter)
            for bar, written in zip(transcription.played, timeline.bars, strict=True)
        ]
        # A pickup is filled out to a whole bar, and so is a bar that either end of the file cuts short.
        beat = 60 / transcription.beats.bpm
        first = self.bars[0]
        if transcription.played.start == 0:
            self.bars[0] = replace(first, start=first.end - first.meter.beats * beat)
        last = self.bars[-1]
        if transcription.played.stop == len(transcription.ruler.bars):
            self.bars[-1] = replace(last, end=last.start + last.meter.beats * beat)
        self._bpm = timeline.song.bpm or transcription.beats.bpm

    def plan(self, settings: Settings, capo: int, choices: Choices) -> SongPlan:
        """At the player's speed and pitch: its loop, or else from its playhead to the end."""
        player = self.player
        song = self._study.song(0, capo)
        plan = plan_song(song, str(player.path.absolute()), replace(settings, capo=capo, band=None))
        plan = replace(plan, repeat=choices.repeat, rule=replace(plan.rule, strict=choices.strict))
        start, end = player.loop or (0 if player.deck.at_end else player.position, math.inf)
        inside = [
            at for at, bar in enumerate(self.bars) if bar.end > start + SAME_MOMENT and bar.start < end - SAME_MOMENT
        ]
        part = range(inside[0], inside[-1] + 1) if inside else None
        if player.loop and not (part and replace(plan, part=part).has_chords):
            raise ChordtuiError("this loop has no chords to play: move it, or press l to stop it")
        plan = replace(
            plan, bpm=self._bpm * player.speed, transpose=player.semitones, part=part, loop=bool(player.loop)
        )
        return plan.made_easy(settings.instrument, keeping_capo="capo" in settings.given) if choices.easy else plan

    def speed_of(self, bpm: float) -> float:
        return min(max(SPEEDS[0], bpm / self._bpm), SPEEDS[-1])

    def playable(self, plan: SongPlan) -> SongPlan:
        """At a tempo that the record can be played at."""
        return replace(plan, bpm=self.speed_of(plan.bpm) * self._bpm)

    def performance(self, session: Session, plan: SongPlan) -> Performance:
        pacer = RecordPacer(self, session, plan, on_speaker_lost=lambda: performance.end())
        performance = Performance(session, plan, None, pacer)
        return performance

    def take(self, session: Session, plan: SongPlan, *, at_once: bool = False) -> InTime:
        def lose_speaker() -> None:
            if at_once:  # there is no screen on which to go on
                take.withhold_score(f"{_SPEAKER_LOST}: plug it in, and start again")
            else:
                take.toggle()
                session.publish(Notice("speaker", f"{_SPEAKER_LOST}: plug it in, and press space"))

        pacer = RecordPacer(self, session, plan, on_speaker_lost=lose_speaker)
        take = InTime(session, plan, at_once=at_once, pacer=pacer, kind=self.kind)
        return take


class RecordPacer:
    """Plays the record, and lays its bars on the session's clock. Afterwards the player is just as it was."""

    def __init__(
        self,
        along: PlayAlong,
        session: Session,
        plan: SongPlan,
        *,
        on_speaker_lost: Callable[[], None],
    ) -> None:
        self._along = along
        self._deck = along.player.deck
        self._session = session
        self._plan = plan
        self._on_speaker_lost = on_speaker_lost
        self._losses = 0
        self.grid = Grid()
        self._playback = Playback()
        # The tempos of the take, in seconds from the start of the sound, and the session's time of that start.
        self._tempos: list[Tempo] = []
        self._origin: float | None = None
        self._correction = 0.0
        self._undo: Callable[[], None] | None = None

    def begin(self, bars: Sequence[Bar], bpm: float) -> None:
        before = replace(self._deck.playback, start=self._deck.position)
        places = [self._along.bars[bar.index] for bar in bars]
        speed = self._along.speed_of(bpm)
        lead_in = _lead_in(places[0], speed)
        self._tempos = _tempos(lead_in, places, speed)
        self._playback = self._playback_from(before, lead_in, speed)
        self._origin = None
        self._losses = self._session.mixer.losses
        self.grid = self._session.status.grid
        self._session.beat.follow(self)
        unsubscribe = self._session.subscribe(self._handle)

        def undo() -> None:
            unsubscribe()
            self._deck.load(before, playing=False)

        self._undo = undo
        self._deck.load(self._playback, playing=True)

    def halt(self) -> None:
        self._session.beat.stop()
        if self._undo:
            self._undo()
            self._undo = None
            self.grid = self.grid.then(Tempo(self._session.now, 0))

    def _playback_from(self, before: Playback, lead_in: list[RecordedBar], speed: float) -> Playback:
        plan = self._plan
        first = self._along.bars[plan.bars[0]].start
        loop = (first, self._along.bars[plan.bars[-1]].end) if plan.loop or plan.repeat > 1 else None
        # The record follows the capo and the transposition, so that it always sounds as the user's chords do.
        retuning = before.semitones - self._along.player.semitones
        semitones = plan.transpose - plan.eased_by + plan.shift - plan.original.capo + retuning
        counted_until = first if loop else lead_in[-1].end
        clicks = [
            (time, number) for bar in lead_in for time, number in _beats_of(bar) if time < counted_until - SAME_MOMENT
        ]
        chosen = self._along.player.transcription.beats if self._along.player.looper.clicking else Beats()
        later = zip(chosen.times, chosen.numbers, strict=True)
        clicks += [(time, number) for time, number in later if time >= counted_until - SAME_MOMENT]
        beats = Beats(tuple(time for time, _ in clicks), tuple(number for _, number in clicks))
        clicking = BeatClicks(beats, self._session.settings.click_volume)
        return Playback(lead_in[0].start, speed, semitones, loop, clicking, focus=before.focus)

    def _handle(self, event: Event) -> None:
        if not isinstance(event, Heard) or not self._undo:
            return
        if self._session.mixer.losses > self._losses:
            self._on_speaker_lost()
            return
        self._keep_in_step()

    def _keep_in_step(self) -> None:
        now = self._session.now
        _, seconds = self._deck.played()
        if self._deck.at_end or seconds < _SETTLED_SECONDS:
            return
        if self._origin is None:
            self._correction = self._session.devices.delay_beyond_reported()
        origin = now + self._correction - seconds
        if self._origin is not None and abs(origin - self._origin) <= _MOST_ASTRAY:
            return
        moved = [replace(tempo, start=tempo.start + origin) for tempo in self._tempos]
        if self._origin is not None:  # from the next bar on, as the past has been judged
            moved = [
                new
                for new, old in zip(moved, self._tempos, strict=True)
                if min(new.start, old.start + self._origin) > now
            ]
        if moved:
            kept = [tempo for tempo in self.grid.tempos if tempo.start < min(now, moved[0].start)]
            self.grid = Grid((*kept, *moved))
        self._origin = origin


def _beats_of(bar: RecordedBar) -> list[tuple[float, int]]:
    length = (bar.end - bar.start) / bar.meter.beats
    return [(bar.start + index * length, index + 1) for index in range(bar.meter.beats)]


def _lead_in(first: RecordedBar, speed: float) -> list[RecordedBar]:
    length = first.end - first.start
    count = math.ceil(_LEAST_LEAD_IN * speed / length - SAME_MOMENT)
    return [
        RecordedBar(first.start - back * length, first.start - (back - 1) * length, first.meter)
        for back in range(count, 0, -1)
    ]


def _tempos(lead_in: list[RecordedBar], bars: list[RecordedBar], speed: float) -> list[Tempo]:
    tempos = []
    time = 0.0
    for number, bar in enumerate([*lead_in, *bars], 1 - len(lead_in)):
        seconds = (bar.end - bar.start) / speed
        tempos.append(Tempo(time, 60 * bar.meter.beats / seconds, bar.meter, number))
        time += seconds
    return tempos
