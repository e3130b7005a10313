"""The plan of a drill: changes, calls, a progression through the keys, or a strumming pattern."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from chordtui.errors import ChordtuiError, quoted
from chordtui.evaluation.rule import USUAL_RULE, Rule
from chordtui.formats.registry import parse_songs
from chordtui.formats.text import chord_remedy
from chordtui.practice.history.records import Conditions
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.session.metronome import DEFAULT_BPM
from chordtui.settings import Settings
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord, symbol
from chordtui.theory.harmony.key import main_key
from chordtui.theory.harmony.progression import Progression, parse_progression
from chordtui.theory.pitch import plain
from chordtui.theory.shapes.tunings import STANDARD, Tuning
from chordtui.theory.songs.form import MOST_BARS
from chordtui.theory.time.spans import Span
from chordtui.theory.time.strum import STRUMS, chosen_strum, meter_for

DRILL_SECONDS = 60.0
# A call that stands this many seconds counts as that slow, and the next is made. A beginner needs three to five.
CALL_LIMIT = 10.0
AT_RANDOM = " at random"
_STRUMMING_BARS = 8
_MOST_DRILLED = 24


@dataclass(frozen=True, kw_only=True)
class DrillPlan:
    """The chords of a drill, and how they are to be played."""

    chords: tuple[Chord, ...]
    # As a sheet spells them, if they come from one.
    names: tuple[str, ...] = ()
    random: bool = False
    seed: int | None = None
    seconds: float = DRILL_SECONDS
    capo: int = 0
    tuning: Tuning = STANDARD
    rule: Rule = USUAL_RULE
    # If there is one, `chords` are its own on C, and it goes through the keys, in random order if `random`.
    progression: Progression | None = None

    @property
    def name(self) -> str:
        """The name that its results are kept under. The same chords in another order are the same drill."""
        if self.progression:
            name = " ".join(self.progression.numerals) + (AT_RANDOM if self.random else "")
            return name if self.seconds == _seconds_through_keys(self.progression) else f"{name} in {self.seconds:g} s"
        name = " ".join(sorted(map(symbol, self.chords)))
        return name if self.seconds == DRILL_SECONDS else f"{name} in {self.seconds:g} s"

    @property
    def kind(self) -> str:
        """The kind of result that a log stores for it."""
        if self.progression:
            return "keys"
        if len(self.chords) == 1:
            return "clean"
        return "calls" if self.random else "changes"

    def name_of(self, chord: Chord) -> str:
        """Spell one of its chords."""
        return self.names[self.chords.index(chord)] if self.names else symbol(chord)

    @property
    def conditions(self) -> Conditions:
        """What a log stores of it."""
        return Conditions(
            kind=self.kind,
            name=self.name,
            capo=self.capo,
            detune=self.tuning.detune,
            strict=self.rule.strict,
            vocabulary=self.rule.vocabulary,
        )


def plan_drill(chords: tuple[Chord, ...], settings: Settings, *, random: bool = False) -> DrillPlan:
    """Plan a drill of changes, or of random calls."""
    rule = Rule(vocabulary=settings.vocabulary)
    return DrillPlan(chords=chords, random=random, capo=settings.capo or 0, tuning=settings.own_tuning, rule=rule)


def _seconds_through_keys(progression: Progression) -> float:
    return CALL_LIMIT * len(progression.chords) * len(progression.keys)


def plan_typed_drill(
    words: Iterable[str], settings: Settings, *, random: bool = False, transpose: int = 0
) -> DrillPlan:
    """Plan a drill of the chords or the numerals that were typed. Numerals go through the keys."""
    text = " ".join(words)
    progression = parse_progression(text)
    if not progression:
        chords = drill_chords([text], transpose)
        key = main_key([Span(0, 1, chord) for chord in chords])
        return replace(plan_drill(chords, settings, random=random), names=tuple(symbol(chord, key) for chord in chords))
    plan = plan_drill(progression.chords, settings, random=random)
    return replace(plan, progression=progression, seconds=_seconds_through_keys(progression))


def is_drillable(text: str) -> bool:
    """Say whether a text is chords or numerals."""
    try:
        return bool(parse_progression(text) or drill_chords([text]))
    except ChordtuiError:
        return False


def plan_strumming(chords: tuple[Chord, ...], settings: Settings, seconds: float | None = None) -> SongPlan:
    """Plan each chord for a bar in turn, with the easiest pattern unless the settings have one."""
    strum = chosen_strum(settings.strum, None) or STRUMS[0].strum
    meter = settings.meter or meter_for(strum)
    bpm = settings.bpm or DEFAULT_BPM
    bars = min(MOST_BARS, seconds * bpm / 60 / meter.beats) if seconds else _STRUMMING_BARS
    rounds = max(1, int(bars / len(chords)))
    names = [plain(symbol(chord)) for chord in chords]
    [song] = parse_songs(f"title: {' '.join(names)}\ntime: {meter}\n| {' | '.join(names * rounds)} |")
    return replace(plan_song(song, "", replace(settings, transpose=0)), drills_strum=True).with_strum(strum)


def drill_chords(words: Iterable[str], transpose: int = 0) -> tuple[Chord, ...]:
    """Read the different chords of a drill from what was typed."""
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
