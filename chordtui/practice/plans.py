"""The plan of a song: how the player has chosen to practise it. A command and a screen build the same plan."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import Any

from chordtui.audio.output.ear import Focus
from chordtui.band.notes import PARTS, WRITTEN, parts_beside
from chordtui.band.style import BandStyle, chosen_style
from chordtui.errors import ChordtuiError
from chordtui.evaluation.rule import USUAL_RULE, Rule
from chordtui.practice.modes import Judging, Mode, View
from chordtui.session.metronome import DEFAULT_BPM
from chordtui.settings import Settings
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.easing import easing_words
from chordtui.theory.shapes.instruments import INSTRUMENTS, Instrument
from chordtui.theory.shapes.tunings import Tuning
from chordtui.theory.songs.form import MOST_BARS
from chordtui.theory.songs.fretting import neck_for
from chordtui.theory.songs.picking import in_pattern
from chordtui.theory.songs.setup import SetUp
from chordtui.theory.songs.song import CHORDS_FROM_NOTES, Song
from chordtui.theory.songs.timeline import Bar, Cell, Timeline
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter
from chordtui.theory.time.spans import Stretch
from chordtui.theory.time.strum import Strum, chosen_strum
from chordtui.theory.time.transport import Transport

# The speeds between which a record still sounds like itself.
SLOWEST_RECORD = 0.25
FASTEST_RECORD = 2.0
# A loop is written out to about this many bars, which is over an hour of playing.
_LOOP_BARS = 1500


@lru_cache(maxsize=4)
def _as_set_up(original: Timeline, setup: SetUp, picking: Strum | None) -> tuple[Timeline, Key | None]:
    """A plan is made anew for each key that is pressed, and a long song is slow to rewrite."""
    song = setup.shapes_of(original.song)
    timeline = original.rewritten(in_pattern(song, picking, setup.instrument) if picking else song)
    return timeline, timeline.song.written_key()


@dataclass(frozen=True, kw_only=True)
class SongPlan:
    """A song and how it is to be played: its set-up, its transport, what keeps time, what is judged and shown."""

    original: Timeline
    # The file or bundled name that it was read from.
    source: str = ""
    # The tempo at full speed.
    own_bpm: float = DEFAULT_BPM
    setup: SetUp = field(default_factory=SetUp)
    transport: Transport = field(default_factory=Transport)
    repeat: int = 1

    mode: Mode = Mode.IN_TIME
    # In place of the song's own.
    meter: Meter | None = None
    count_in: int = 1
    band: BandStyle | None = None
    band_parts: frozenset[str] = frozenset(PARTS)
    # These two are only for the record: a click on its beats, and the part of its sound that is heard.
    clicking: bool = False
    focus: Focus = Focus.ALL

    judged: bool = True
    judging: Judging = Judging.CHORDS
    rule: Rule = USUAL_RULE
    # These two are only for a take with a beat. In a strumming drill the rhythm is the score.
    strum: Strum | None = None
    drills_strum: bool = False
    # Whether a record's chords come from a sheet. Otherwise they are only the app's own guesses.
    is_a_pair: bool = False

    view: View = View.WORDS

    @property
    def timeline(self) -> Timeline:
        """The song in the shapes that the player holds."""
        return _as_set_up(self.original, self.setup, self.picking)[0]

    @property
    def picking(self) -> Strum | None:
        """Its pattern, if that is picked and so gives the chords their notes."""
        return self.strum if self.strum and self.strum.picks else None

    @cached_property
    def neck(self) -> Instrument:
        """The tuned instrument that its tab is for."""
        return neck_for(self.song, self.setup.instrument)

    @cached_property
    def shows_notes(self) -> bool:
        """Whether any notes are in view, as a riff's are among the words too."""
        return self.song.has_riffs or (self.view is View.TAB and self.song.has_notes)

    @property
    def notice(self) -> str:
        """What was skipped, guessed or moved. A tune that is out of view moves without a word."""
        return (self.song if self.shows_notes or not self.song.has_notes else self.original.song).notice

    @cached_property
    def is_accompanied(self) -> bool:
        """Whether the band plays, if only the song's own notes beside the click."""
        return self.band is not None or (WRITTEN in self.band_parts and self.song.has_notes)

    @property
    def key(self) -> Key | None:
        """The key of the shapes."""
        return _as_set_up(self.original, self.setup, self.picking)[1]

    @property
    def song(self) -> Song:
        """The sheet, in the shapes that the player holds."""
        return self.timeline.song

    @property
    def tuning(self) -> Tuning:
        """The tuning that it is played in."""
        return self.setup.tuning_of(self.original.song)

    @property
    def bpm(self) -> float:
        """The tempo at the chosen speed, within what the metronome or the record can do."""
        if self.mode is Mode.RECORD:
            return round(self.own_bpm * min(FASTEST_RECORD, max(SLOWEST_RECORD, self.transport.speed)), 6)
        return round(min(FASTEST, max(SLOWEST, self.own_bpm * self.transport.speed)), 6)

    @property
    def plays_freely(self) -> bool:
        """Whether the record plays by itself, as it does when nothing is judged or until it has been analysed."""
        return self.mode is Mode.RECORD and not (self.judged and self.original.song.measured)

    def asks_notes_of(self, bar: Bar) -> bool:
        """Say whether a bar is played by its notes, and not by its chords."""
        return self.judging is Judging.NOTES or (self.judging is Judging.BOTH and bar.is_riff)

    # The bars of a take

    @property
    def loop(self) -> Stretch | None:
        """The seconds that go round until the take is ended."""
        return self.transport.loop

    @property
    def bars(self) -> range:
        """The indexes of the loop's bars, or else of those from the position to the end."""
        if self.loop:
            return self.original.bars_between(*self.loop)
        return range(self.original.bar_at(self.transport.position), len(self.original.bars))

    @property
    def has_music(self) -> bool:
        """Whether its bars hold anything to judge."""
        bars = (self._as_asked(self.original.bars[index]) for index in self.bars)
        return self.has_notes or any(cell.is_judged for bar in bars for cell in bar.cells)

    @property
    def has_notes(self) -> bool:
        """Whether its bars ask for any notes."""
        bars = (self.timeline.bars[index] for index in self.bars)
        return any(not note.is_optional for bar in bars if self.asks_notes_of(bar) for note in bar.notes)

    @cached_property
    def judgings(self) -> list[Judging]:
        """The ways in which the song can be judged, with the usual one first."""
        bars = self.timeline.bars
        named = [bar for bar in bars if any(cell.is_judged for cell in bar.cells)]
        has_notes = any(bar.notes for bar in bars)
        has_riffs = any(bar.is_riff and bar.notes for bar in bars)
        is_offered = {
            Judging.BOTH: has_riffs and not all(bar.is_riff for bar in named),
            Judging.CHORDS: bool(named) or not has_notes,
            Judging.NOTES: has_notes,
        }
        order = [Judging.BOTH, Judging.NOTES, Judging.CHORDS] if has_riffs else [Judging.CHORDS, Judging.NOTES]
        return [judging for judging in order if is_offered[judging]]

    def _as_asked(self, bar: Bar) -> Bar:
        """The chords of a bar that is played by its notes are only shown."""
        if not self.asks_notes_of(bar):
            return bar
        return replace(bar, cells=tuple(replace(cell, optional=True) for cell in bar.cells))

    @cached_property
    def route(self) -> Timeline:
        """The bars of one take in the order of playing, with its repeats or its loop written out."""
        timeline = replace(self.timeline, bars=tuple(map(self._as_asked, self.timeline.bars)))
        rounds = max(2, _LOOP_BARS // len(self.bars)) if self.loop else self.repeat
        roots = {cell.chord.root for bar in self.bars for cell in timeline.bars[bar].cells if cell.chord}
        if self.loop and not self.mode.has_beat and len(roots) < 2 and not self.has_notes:
            rounds = 1  # with no beat, only a change of chord shows that the player has gone round
        rests = bool(self.loop) and self.transport.counts_in and self.mode.has_beat
        return timeline.excerpt(self.bars, rounds, self.meter, rests=rests)

    @cached_property
    def asked(self) -> list[Cell]:
        """The cells that must be played for a take to be complete, which in a loop are those of one round."""
        bars = takewhile(lambda bar: not (self.loop and bar.round), self.route.bars)
        return [cell for bar in bars for cell in bar.cells]

    @cached_property
    def riff_repeats(self) -> frozenset[int]:
        """The route's bars that only repeat a riff before chords go on, which a player may leave out."""
        repeats: set[int] = set()
        seen: set[tuple[int, int, int, int]] = set()
        again: list[int] = []
        for number, bar in enumerate(self.route.bars):
            if any(cell.is_judged for cell in bar.cells):
                repeats.update(again)
                seen = set()
                again = []
            elif bar.is_riff:
                written_at = (bar.round, bar.cells[0].section, bar.cells[0].line, bar.cells[0].index)
                again += [number] if written_at in seen else []
                seen.add(written_at)
        return frozenset(repeats)

    def bar_number(self, bar: Bar) -> int:
        """Return the number that the player is told for a bar of the route."""
        return bar.index + 1 if self.loop else bar.index + 1 + bar.round * len(self.bars)

    # In words

    @property
    def kind(self) -> str:
        """The kind of result that a log stores for it."""
        if self.mode is Mode.RECORD and self.is_a_pair:
            return "pair"
        return "strumming" if self.drills_strum else self.mode.value

    @property
    def name(self) -> str:
        """The name that its results are kept under."""
        return f"{self.song.title} {self.strum}" if self.drills_strum else self.song.title

    @property
    def unit(self) -> str:
        """What the player calls one of `bars`. Without bar lines or tab, each is a chord."""
        song = self.original.song
        return "bar" if song.measured or song.has_riffs else "chord"

    @property
    def part_name(self) -> str:
        """Its bars in words such as "bars 5-8 looped", or nothing for the whole song."""
        bars = self.bars
        words = f"{self.unit} {bars.stop}" if len(bars) == 1 else f"{self.unit}s {bars.start + 1}-{bars.stop}"
        if self.loop:
            return f"{words} looped"
        return "" if len(bars) == len(self.original.bars) else words

    @property
    def tempo_text(self) -> str:
        """The tempo with the note that it counts, or the speed of a record that has no beat."""
        if self.mode is Mode.RECORD and not self.original.song.measured:
            return f"{self.bpm / self.own_bpm:.2f}×"
        return f"{(self.meter or self.original.song.meter).note} {self.bpm:.0f}"

    @property
    def easing_words(self) -> str:
        """What was changed to make it easier."""
        written = self.setup.as_written()
        return easing_words(written.shapes_of(self.original.song), self.song, written.capo, self.setup.capo)

    # Other plans

    def with_transport(self, **changes: Any) -> "SongPlan":
        """Change some fields of the transport."""
        return replace(self, transport=replace(self.transport, **changes))

    def with_setup(self, **changes: Any) -> "SongPlan":
        """Change some fields of the set-up."""
        return replace(self, setup=replace(self.setup, **changes))

    def at_tempo(self, bpm: float) -> "SongPlan":
        """Set the speed that gives a tempo, or the nearest that can be played."""
        playable = self.with_transport(speed=bpm / self.own_bpm).bpm
        return self.with_transport(speed=playable / self.own_bpm)

    def over(self, bars: range, *, looped: bool) -> "SongPlan":
        """Loop some bars, or else play from the first of them to the end."""
        start, end = self.original.seconds_of(bars)
        loop = (max(0.0, start), min(end, self.original.ruler.steps[-1]))
        transport = self.transport.looping(loop) if looped else self.transport.looping()
        return replace(self, transport=replace(transport, position=loop[0]))

    def with_strum(self, strum: Strum | None) -> "SongPlan":
        """Take another pattern. Picking brings its tab with it, and in a drill it is judged by its notes."""
        plan = replace(self, strum=strum)
        if plan.picking:
            return replace(plan, judging=Judging.NOTES if self.drills_strum else self.judging, view=View.TAB)
        if self.picking and plan.song.has_riffs == plan.song.has_notes:
            return replace(plan, judging=plan.judgings[0], view=View.WORDS).in_its_view()
        return plan

    @property
    def is_a_piano_piece(self) -> bool:
        """Whether a keyboard player has a song with no words, whose chords were only worked out from its notes."""
        song = self.original.song
        has_no_chart = not song.has_words and any(notice.what == CHORDS_FROM_NOTES for notice in song.notices)
        return has_no_chart and song.has_notes and INSTRUMENTS[self.setup.instrument].is_keyboard

    def in_its_view(self) -> "SongPlan":
        """Show the notes if they are most of what is played."""
        bars = self.original.bars
        is_mostly_riffs = 2 * len([bar for bar in bars if bar.is_riff]) > len(bars)
        is_of_notes = is_mostly_riffs or self.is_a_piano_piece or self.picking or self.judging is Judging.NOTES
        return replace(self, view=View.TAB) if is_of_notes else self

    def made_easy(self, instrument: Instrument, *, keeping_capo: bool = False) -> "SongPlan":
        """Make the chords plain and move the capo, so that it sounds at the same pitch."""
        return replace(self, setup=self.setup.made_easy(self.original.song, instrument, keeping_capo=keeping_capo))


def plan_song(song: Song, source: str, settings: Settings, *, repeat: int = 1) -> SongPlan:
    """Plan a sheet as it asks to be played: in time if it has bar lines, and else following the player."""
    if not any(written.chord for written in song.chords) and not song.has_notes:
        raise ChordtuiError(f"{source} has no chords: write them as | C | Am | F G |")
    tuning = settings.tuning_for(song)
    setup = SetUp(
        capo=song.capo if settings.capo is None else settings.capo,
        detune=tuning.detune,
        transpose=settings.transpose,
        strings=None if tuning.strings == song.strings else tuning.strings,
        instrument=settings.instrument,
    )
    plan = SongPlan(
        original=unroll(song),
        source=source,
        mode=Mode.IN_TIME if song.measured else Mode.FOLLOW,
        own_bpm=song.bpm or settings.bpm or DEFAULT_BPM,
        count_in=1 if settings.count_in is None else settings.count_in,
        setup=setup,
        rule=Rule(vocabulary=settings.vocabulary),
        repeat=repeat,
        strum=chosen_strum(settings.strum, song.strum),
        band=chosen_style(settings.band, song),
        band_parts=parts_beside(settings.played),
    )
    if len(plan.bars) * repeat > MOST_BARS:
        raise ChordtuiError(f"that makes over {MOST_BARS:,} bars: give a smaller --repeat")
    return replace(plan, judging=plan.judgings[0]).in_its_view()
