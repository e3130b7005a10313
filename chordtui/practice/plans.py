"""What the player has chosen to practise. A command and a screen build the same plan."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from chordtui.band.notes import PARTS, parts_beside
from chordtui.band.style import BandStyle, chosen_style
from chordtui.errors import ChordtuiError, quoted
from chordtui.evaluation.rule import USUAL_RULE, Rule
from chordtui.formats.registry import parse_songs
from chordtui.formats.text import chord_remedy
from chordtui.practice.history.records import Conditions
from chordtui.session.metronome import DEFAULT_BPM
from chordtui.settings import HIGHEST_CAPO, MOST_TRANSPOSED, Settings
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord, symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import plain
from chordtui.theory.shapes.easing import easing_words, frets_to_ease, with_plain_chords
from chordtui.theory.songs.form import MOST_BARS
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.timeline import Bar, Timeline
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter
from chordtui.theory.time.strum import STRUMS, Strum, chosen_strum, meter_for

DRILL_SECONDS = 60.0
_STRUMMING_BARS = 8
FASTER_BY = 5
_MOST_DRILLED = 24
# A loop is written out to about this many bars, which is over an hour of playing.
_LOOP_BARS = 1500


class Mode(StrEnum):
    """The values are the kinds of result that a log stores."""

    IN_TIME = "practice"
    FOLLOW = "follow"
    WAIT = "wait"


@dataclass(frozen=True, kw_only=True)
class SongPlan:
    """A song's chords are the shapes that the player holds. They sound `capo + detune` semitones higher."""

    original: Song
    # The file or bundled name that it was read from.
    source: str = ""
    mode: Mode = Mode.IN_TIME
    bpm: float = DEFAULT_BPM
    # In place of the song's own.
    meter: Meter | None = None
    count_in: int = 1
    capo: int = 0
    detune: int = 0
    transpose: int = 0
    # The instrument for which the chords are made plain, if they are, and the frets that the capo was moved for it.
    easy_for: str = ""
    eased_by: int = 0
    rule: Rule = USUAL_RULE
    repeat: int = 1
    # Indexes into the unrolled bars; None is the whole song. A loop goes round them until it is ended.
    part: range | None = None
    loop: bool = False
    # After each clean round of a loop.
    speeds_up: bool = False
    # These two are only for a take in time. In a strumming drill the rhythm is the score.
    strum: Strum | None = None
    drills_strum: bool = False
    band: BandStyle | None = None
    band_parts: frozenset[str] = frozenset(PARTS)

    @property
    def kind(self) -> str:
        return "strumming" if self.drills_strum else self.mode.value

    @property
    def name(self) -> str:
        return f"{self.song.title} {self.strum}" if self.drills_strum else self.song.title

    @property
    def unit(self) -> str:
        """What the player calls one of `bars`. Without bar lines, each is a chord."""
        return "bar" if self.original.measured else "chord"

    @property
    def part_name(self) -> str:
        """Such as "bars 5-8 looped", and empty for the whole song."""
        bars = self.bars
        words = f"{self.unit} {bars.stop}" if len(bars) == 1 else f"{self.unit}s {bars.start + 1}-{bars.stop}"
        if self.loop:
            return f"{words} looped"
        return "" if len(bars) == len(self.timeline.bars) else words

    @cached_property
    def timeline(self) -> Timeline:
        song = self.original.transposed(self.transpose - self.eased_by)
        return unroll(with_plain_chords(song, self.easy_for) if self.easy_for else song)

    @cached_property
    def key(self) -> Key | None:
        return self.song.written_key()

    @property
    def song(self) -> Song:
        return self.timeline.song

    @property
    def bars(self) -> range:
        return self.part or range(len(self.timeline.bars))

    @property
    def has_chords(self) -> bool:
        """Whether its bars hold anything to judge."""
        cells = (cell for bar in self.bars for cell in self.timeline.bars[bar].cells)
        return any(cell.chord and not cell.optional for cell in cells)

    def route(self) -> Timeline:
        """Write out the bars of one take in the order of playing, with its repeats or its loop."""
        rounds = max(2, _LOOP_BARS // len(self.bars)) if self.loop else self.repeat
        roots = {cell.chord.root for bar in self.bars for cell in self.timeline.bars[bar].cells if cell.chord}
        if self.loop and self.mode is not Mode.IN_TIME and len(roots) < 2:
            rounds = 1  # with no beat, only a change of chord shows that the player has gone round
        return self.timeline.excerpt(self.bars, rounds, self.meter)

    def bar_number(self, bar: Bar) -> int:
        """Return the number that the player is told for a bar of the route."""
        return bar.index + 1 if self.loop else bar.index + 1 + bar.round * len(self.bars)

    @property
    def shift(self) -> int:
        return self.capo + self.detune

    def as_written(self) -> "SongPlan":
        return replace(self, easy_for="", eased_by=0).with_capo(self.capo - self.eased_by)

    def made_easy(self, instrument: str, *, keeping_capo: bool = False) -> "SongPlan":
        """It sounds at the same pitch."""
        plan = self.as_written()
        frets = 0 if keeping_capo else frets_to_ease(plan.song, plan.capo, instrument)
        return replace(plan, easy_for=instrument, eased_by=frets, capo=plan.capo + frets)

    @property
    def easing_words(self) -> str:
        written = self.as_written()
        return easing_words(written.song, self.song, written.capo, self.capo)

    def with_capo(self, fret: int) -> "SongPlan":
        return replace(self, capo=min(HIGHEST_CAPO, max(0, fret)))

    def transposed(self, semitones: int) -> "SongPlan":
        return replace(self, transpose=min(MOST_TRANSPOSED, max(-MOST_TRANSPOSED, self.transpose + semitones)))

    @property
    def tempo_text(self) -> str:
        """The tempo with the note that it counts."""
        return f"{(self.meter or self.original.meter).note} {self.bpm:.0f}"

    def at_tempo(self, bpm: float) -> "SongPlan":
        return replace(self, bpm=min(FASTEST, max(SLOWEST, bpm)))

    def from_bar(self, bar: int) -> "SongPlan":
        """To the end of the song, with no loop."""
        bars = len(self.timeline.bars)
        bar = min(bars - 1, max(0, bar))
        return replace(self, part=range(bar, bars) if bar else None, loop=False)

    def from_section(self, bar: int, direction: int) -> "SongPlan":
        """From the first section that begins after a bar, or the last that begins before it."""
        starts = [each.bars.start for each in self.timeline.occurrences if each.bars]
        if direction > 0:
            return self.from_bar(min((start for start in starts if start > bar), default=bar))
        return self.from_bar(max((start for start in starts if start < bar), default=0))

    def looping(self, one: int, other: int) -> "SongPlan":
        """Two bars, and those between."""
        last = min(len(self.timeline.bars) - 1, max(one, other))
        return replace(self, part=range(min(one, other), last + 1), loop=True)

    def looping_section(self, bar: int) -> "SongPlan":
        return replace(self, part=next(each.bars for each in self.timeline.occurrences if bar in each.bars), loop=True)

    def shifted(self, semitones: int) -> "SongPlan":
        """For a player who sounds that much higher: the capo explains it where it can, and else the tuning."""
        shift = self.shift + semitones
        plan = self.with_capo(shift - self.original.detune)
        return replace(plan, detune=shift - plan.capo)


@dataclass(frozen=True, kw_only=True)
class DrillPlan:
    chords: tuple[Chord, ...]
    # As a sheet spells them, if they come from one.
    names: tuple[str, ...] = ()
    random: bool = False
    seed: int | None = None
    seconds: float = DRILL_SECONDS
    capo: int = 0
    detune: int = 0
    rule: Rule = USUAL_RULE

    @property
    def name(self) -> str:
        """The same chords in another order are the same drill."""
        name = " ".join(sorted(map(symbol, self.chords)))
        return name if self.seconds == DRILL_SECONDS else f"{name} in {self.seconds:g} s"

    @property
    def kind(self) -> str:
        if len(self.chords) == 1:
            return "clean"
        return "calls" if self.random else "changes"

    def name_of(self, chord: Chord) -> str:
        return self.names[self.chords.index(chord)] if self.names else symbol(chord)

    @property
    def conditions(self) -> Conditions:
        return Conditions(
            kind=self.kind,
            name=self.name,
            capo=self.capo,
            detune=self.detune,
            strict=self.rule.strict,
            vocabulary=self.rule.vocabulary,
        )


def plan_song(song: Song, source: str, settings: Settings, *, repeat: int = 1) -> SongPlan:
    """The song as it asks to be played: in time if it has bar lines, and else following the player."""
    if not any(written.chord for written in song.chords):
        raise ChordtuiError(f"{source} has no chords: write them as | C | Am | F G |")
    plan = SongPlan(
        original=song,
        source=source,
        mode=Mode.IN_TIME if song.measured else Mode.FOLLOW,
        bpm=song.bpm or settings.bpm or DEFAULT_BPM,
        count_in=1 if settings.count_in is None else settings.count_in,
        capo=song.capo if settings.capo is None else settings.capo,
        detune=song.detune,
        transpose=settings.transpose,
        rule=Rule(vocabulary=settings.vocabulary),
        repeat=repeat,
        strum=chosen_strum(settings.strum, song.strum),
        band=chosen_style(settings.band, song),
        band_parts=parts_beside(settings.instrument),
    )
    if len(plan.bars) * repeat > MOST_BARS:
        raise ChordtuiError(f"that makes over {MOST_BARS:,} bars: give a smaller --repeat")
    return plan


def plan_drill(chords: tuple[Chord, ...], settings: Settings, *, random: bool = False) -> DrillPlan:
    return DrillPlan(chords=chords, random=random, capo=settings.capo or 0, rule=Rule(vocabulary=settings.vocabulary))


def plan_strumming(chords: tuple[Chord, ...], settings: Settings, seconds: float | None = None) -> SongPlan:
    """Each chord for a bar in turn, with the easiest pattern unless the settings have one."""
    strum = chosen_strum(settings.strum, None) or STRUMS[0].strum
    meter = settings.meter or meter_for(strum)
    bpm = settings.bpm or DEFAULT_BPM
    bars = min(MOST_BARS, seconds * bpm / 60 / meter.beats) if seconds else _STRUMMING_BARS
    rounds = max(1, int(bars / len(chords)))
    names = [plain(symbol(chord)) for chord in chords]
    [song] = parse_songs(f"title: {' '.join(names)}\ntime: {meter}\n| {' | '.join(names * rounds)} |")
    return replace(plan_song(song, "", replace(settings, transpose=0)), strum=strum, drills_strum=True)


def drill_chords(words: Iterable[str], transpose: int = 0) -> tuple[Chord, ...]:
    chords = []
    for word in " ".join(words).replace(", ", " ").split():
        chord = parse_chord(word)
        if not chord:
            raise ChordtuiError(f"{quoted(word)} {chord_remedy(word).replace(' or N.C.', '')}")
        chords.append(chord.transposed(transpose))
    different = tuple(dict.fromkeys(chords))
    if not 1 <= len(different) <= _MOST_DRILLED:
        raise ChordtuiError(f"a drill needs 1 to {_MOST_DRILLED} different chords, such as G C D")
    return different
