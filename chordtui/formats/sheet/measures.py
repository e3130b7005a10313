"""The tokens of a line of chords, made into measures."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import dropwhile, pairwise

from chordtui.formats.sheet.rows import Row
from chordtui.formats.sheet.tokens import Is, Token, times_of
from chordtui.formats.sheet.wording.names import Name, Naming, guess_about, read_name
from chordtui.formats.sheet.wording.tempo import TempoMark
from chordtui.formats.text import chord_remedy
from chordtui.theory.chords.chord import NO_CHORD, UNKNOWN
from chordtui.theory.songs.form import MOST_BARS, Signs, TooManyBars
from chordtui.theory.songs.song import Measure, WrittenChord
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

# Sixteenth notes in the longest meter's four beats and more: beyond this, bar lines are missing.
MOST_PLACES_IN_A_BAR = 64
# In a line that leaves its outer bars open, as ". | C | G" does, the first dot holds the chord before it.
_BULLET = re.compile(r"\s*[.·–-]+(?::?\|| +:?\|.*\|[^A-Z]*$)")
# Takes what the notice says, what the error says in a strict chart, and the text at fault.
Doubt = Callable[[str, str, str], None]


def shares(places: int, beats: int) -> list[float]:
    """Three chords in four beats are two, one and one; two in three are two and one."""
    each, spare = divmod(beats, places)
    if not each:
        return [beats / places] * places
    return [each + 1 if place < spare else each for place in range(places)]


@dataclass
class Staff:
    """What goes on from one line to the next."""

    meter: Meter = field(default_factory=Meter)
    bpm: float | None = None
    tempo: TempoMark | None = None
    # What `tempo` counts depends on the meter, which may be stated after it, so the next measure settles `bpm`.
    tempo_is_new: bool = False
    # The sheet's bare figures count the meter's unit, in compound time too.
    counts_units: bool = False
    # Every measure so far, for % and for a :| that begins a line.
    measures: list[Measure] = field(default_factory=list)
    # The signs that wait for the next measure.
    waiting: Signs = field(default_factory=Signs)
    open_repeats: int = 0

    def settle_tempo(self) -> None:
        """Count a new tempo in the meter that is now in force."""
        if self.tempo and self.tempo_is_new:
            is_as_written = self.counts_units and not self.tempo.note
            self.bpm = min(FASTEST, max(SLOWEST, self.tempo.figure if is_as_written else self.tempo.bpm(self.meter)))
        self.tempo_is_new = False

    def change_meter(self, meter: Meter) -> None:
        """Take a meter stated between lines. From 6/8 to 3/8 the eighth stays, and to 4/4 the felt beat does."""
        self.tempo_is_new = self.tempo_is_new or meter.unit != self.meter.unit
        self.meter = meter

    def add_riff(self, measure: Measure) -> None:
        """Add a measure of tab, which has signs and a meter of its own."""
        self.change_meter(measure.meter or self.meter)
        self.add(measure.chords)
        self.measures[-1] = replace(measure, meter=self.meter, bpm=self.bpm)

    def add(self, chords: tuple[WrittenChord, ...]) -> None:
        """Add a measure of chords, with the signs that were waiting for it."""
        if len(self.measures) >= MOST_BARS:
            raise TooManyBars
        self.settle_tempo()
        self.measures.append(Measure(chords, self.waiting, self.meter, self.bpm))
        self.waiting = Signs()

    def close_repeat(self, times: int) -> None:
        """End a repeat on the last measure."""
        last = self.measures[-1]
        self.measures[-1] = replace(last, signs=replace(last.signs, closes=(*last.signs.closes, times)))
        self.open_repeats = max(0, self.open_repeats - 1)


class LineReader:
    """Adds one row's measures to the staff, and gathers its count and remarks."""

    def __init__(self, row: Row, staff: Staff, naming: Naming, doubt: Doubt) -> None:
        self._row = row
        self._staff = staff
        self._naming = naming
        self._doubt = doubt
        self._first = len(staff.measures)
        self._bar: list[Token] = []
        self._blank_bar_is_due = False
        self.times = 1
        self.remarks: list[str] = []

    def read(self) -> None:
        """Read the row from left to right."""
        self._tell_of_guesses()
        tokens = self._over_new_basses(self._without_strangers())
        if self._row.barred:
            self._read_bars(_without_bullet(tokens, self._row))
        else:
            self._read_chords(tokens)

    def _tell_of_guesses(self) -> None:
        row = self._row
        for token in row.chords:
            loses_a_minus = not row.bracketed and row.text[token.end : token.end + 2].rstrip() == "-"
            if guess := guess_about(token.text + "-" if loses_a_minus else token.text, self._naming):
                self._doubt(guess, "", "")
        if not row.bracketed and any(a.end == b.column and not b.optional for a, b in pairwise(row.chords)):
            self._doubt("parted chords that had no space between them", "", "")

    def _over_new_basses(self, tokens: list[Token]) -> list[Token]:
        """A note after a slash goes under the chord before it, which may be on an earlier line."""
        last = self._staff.measures[-1].chords[-1].name if self._staff.measures else ""
        settled = []
        for token in tokens:
            if token.name and token.text.startswith("/"):
                if token is tokens[0] and not self._row.bracketed:
                    self._doubt("read a note after a slash as a new bass", "", "")
                over_bass = read_name(f"{last.partition('/')[0]}/{token.name.text}", Naming())
                token = replace(token, name=over_bass or token.name)
            last = token.name.text if token.name else last
            settled.append(token)
        return settled

    def _stranger(self, token: Token, in_a_bar: bool) -> Token | None:
        """A word among the chords. In a bar, a mistyped name keeps its beats as a chord that is not judged."""
        if in_a_bar and (name := read_name(token.text, self._naming)):
            return replace(token, kind=Is.CHORD, name=name)  # "rest", X or ?
        if token.kind is Is.WORD and not in_a_bar:
            self._doubt("skipped words among the chords", "", token.text)
            self.remarks.append(token.text)
            return None
        name = read_name(token.text[0].upper() + token.text[1:], self._naming)
        if name and token.kind is Is.MISTYPED and "m" in token.text:
            self._doubt("read a small letter as a chord", chord_remedy(token.text), token.text)
            return replace(token, kind=Is.CHORD, name=name)
        self._doubt("skipped a name that is no chord", chord_remedy(token.text), token.text)
        self.remarks.append(token.text)
        if not in_a_bar:
            return None
        return replace(token, kind=Is.CHORD, name=Name(UNKNOWN, "?")) if token.kind is Is.MISTYPED else token

    def _without_strangers(self) -> list[Token]:
        tokens = self._row.tokens
        bars = [index for index, token in enumerate(tokens) if token.kind is Is.BAR]
        kept = []
        for index, token in enumerate(tokens):
            if token.kind is Is.REMARK:
                self.remarks.append(token.text)
            elif token.kind in (Is.WORD, Is.MISTYPED):
                in_a_bar = bool(bars) and (
                    bars[0] < index < bars[-1] or token.kind is Is.MISTYPED or len(token.text) == 1
                )
                if read := self._stranger(token, in_a_bar):
                    kept.append(read)
            else:
                kept.append(token)
        return kept

    def _count(self, token: Token) -> int:
        times = times_of(token.text)
        if times > MOST_BARS:
            problem = f"has a repeat count outside 1 to {MOST_BARS:,}: mend the count"
            self._doubt("skipped a repeat count", problem, self._row.text)
            return 1
        return times

    def _repeat_so_far(self, token: Token, first: int) -> None:
        """A count in the middle of a line repeats what came before it."""
        passage = self._staff.measures[first:]
        for _ in range(self._count(token) - 1 if passage else 0):
            for measure in passage:
                self._staff.add(tuple(replace(each, column=token.column) for each in measure.chords))

    def _read_chords(self, tokens: list[Token]) -> None:
        # In "C / G /" a stroke is another bar. Where there are more, as in "C / / /", they count beats.
        beats_marked = any(a.kind is b.kind is Is.HOLD for a, b in pairwise(tokens)) or bool(self._row.lyric)
        # In "G / D / Em" the strokes only part the chords.
        kinds = [token.kind for token in tokens if token.kind is not Is.COUNT]
        only_part = len(kinds) > 3 and kinds == [Is.CHORD, *[Is.HOLD, Is.CHORD] * (len(kinds) // 2)]
        last_chord = max((index for index, token in enumerate(tokens) if token.kind is Is.CHORD), default=0)
        passage = self._first
        counts = sum(token.kind is Is.COUNT for token in tokens)
        for index, token in enumerate(tokens):
            stands_alone = self._row.text[token.column - 1 : token.column] == " "
            another_bar = token.text in (".", "/") and stands_alone and not beats_marked and not only_part
            if token.name:
                self._staff.add((_written(token, self._staff.meter.beats),))
            elif (token.kind is Is.SIMILE or another_bar) and self._staff.measures:
                last = self._staff.measures[-1].chords[-1]
                self._staff.add((replace(last, beats=self._staff.meter.beats, column=token.column),))
            elif token.kind is Is.COUNT and counts == 1 and (index > last_chord or index == 0):
                self.times = self._count(token)
            elif token.kind is Is.COUNT:
                self._repeat_so_far(token, passage)
                passage = len(self._staff.measures)

    def _read_bars(self, tokens: list[Token]) -> None:
        passage = self._first
        last_chord = max(
            (index for index, token in enumerate(tokens) if token.kind in (Is.CHORD, Is.SIMILE)), default=0
        )
        for index, token in enumerate(tokens):
            before = tokens[index - 1] if index else None
            after = tokens[index + 1] if index + 1 < len(tokens) else None
            if token.kind is Is.BAR:
                # An empty bar holds the last chord, but ":| |:" has no bar in it.
                if before and before.text == token.text == "|" and self._staff.measures:
                    self._bar.append(Token(Is.HOLD, before.column, "."))
                self._end_bar()
                self._bar_line(token, after)
            elif token.kind is Is.METER:
                self._staff.meter = Meter.parse(token.text)
            elif token.kind is not Is.COUNT:
                self._bar.append(token)
            elif before and before.kind is Is.BAR and before.text.startswith(":"):
                continue  # the repeat has taken it
            elif passage == self._first and (index > last_chord or index == 0):
                self.times = self._count(token)
            else:
                problem = "has a repeat count in the middle: put it after :| or at the end of the line"
                self._doubt("guessed what a count repeats", problem, self._row.text)
                self._end_bar()
                self._repeat_so_far(token, passage)
                passage = len(self._staff.measures)
        self._end_bar()

    def _bar_line(self, token: Token, after: Token | None) -> None:
        staff = self._staff
        if token.text.startswith(":") and staff.waiting.opens:  # a repeat with nothing in it
            staff.waiting = replace(staff.waiting, opens=staff.waiting.opens - 1)
            staff.open_repeats -= 1
        elif token.text.startswith(":") and staff.measures:
            staff.close_repeat(self._count(after) if after and after.kind is Is.COUNT else 2)
        if "|:" in token.text:
            staff.waiting = replace(staff.waiting, opens=staff.waiting.opens + 1)
            staff.open_repeats += 1
        if passes := re.findall(r"\d", token.text):
            staff.waiting = replace(staff.waiting, ending=tuple(map(int, passes)))

    def _end_bar(self) -> None:
        tokens = self._bar
        self._bar = []
        if not tokens:
            return
        blank_bar_is_due = self._blank_bar_is_due
        self._blank_bar_is_due = False
        kinds = {token.kind for token in tokens}
        if tokens[0].kind is Is.SIMILE and Is.CHORD not in kinds:
            self._repeat_bars(tokens[0])
        elif kinds == {Is.WORD}:
            self._staff.add((WrittenChord(UNKNOWN, "?", self._staff.meter.beats, tokens[0].column),))
        elif kinds - {Is.JOIN} and not (blank_bar_is_due and kinds == {Is.HOLD}):
            self._staff.add(self._chords_of([token for token in tokens if token.kind is not Is.WORD]))

    def _repeat_bars(self, simile: Token) -> None:
        count = len(simile.text)
        if len(self._staff.measures) < count:
            problem = "repeats a bar that is not there: write the chord out"
            self._doubt("skipped a % with no bar before it", problem, self._row.text)
            return
        for measure in self._staff.measures[-count:]:
            scale = self._staff.meter.beats / sum(each.beats for each in measure.chords)
            self._staff.add(tuple(replace(c, column=simile.column, beats=c.beats * scale) for c in measure.chords))
        # A ChordPro grid leaves the second of the two bars blank.
        self._blank_bar_is_due = count == 2 and self._row.in_grid

    def _held(self, token: Token, beats: float) -> WrittenChord:
        if self._staff.measures:
            return replace(self._staff.measures[-1].chords[-1], beats=beats, column=token.column)
        problem = "holds a chord that is not there: begin with a chord or N.C."
        self._doubt("read a rest before the first chord", "" if self._row.in_grid else problem, self._row.text)
        return WrittenChord(NO_CHORD, "N.C.", beats, token.column)

    def _chords_of(self, tokens: list[Token]) -> tuple[WrittenChord, ...]:
        places = _places(tokens, self._row)
        if len(places) > MOST_PLACES_IN_A_BAR:
            problem = f"has over {MOST_PLACES_IN_A_BAR} chords in a bar: add bar lines"
            self._doubt("squeezed many chords into one bar", problem, self._row.text)
        chords: list[WrittenChord] = []
        for place, share in zip(places, shares(len(places), self._staff.meter.beats), strict=True):
            for token in place:
                beats = share / len(place)
                if token.name:
                    chords.append(_written(token, beats))
                elif chords:
                    chords[-1] = replace(chords[-1], beats=chords[-1].beats + beats)
                else:
                    chords.append(self._held(token, beats))
        return tuple(replace(each, beats=round(each.beats, 9)) for each in chords)


def _without_bullet(tokens: list[Token], row: Row) -> list[Token]:
    """Drop the dot of ".| C |" or the dash of "- | C |", which marks the line and is no bar."""
    bullet = _BULLET.match(row.text)
    return list(dropwhile(lambda token: token.kind is Is.HOLD, tokens)) if bullet else tokens


def _written(token: Token, beats: float) -> WrittenChord:
    assert token.name
    return WrittenChord(token.name.chord, token.name.text, beats, token.column, token.optional)


def _places(tokens: list[Token], row: Row) -> list[list[Token]]:
    """Each place in a bar holds a chord or a hold, or several that ~ joins. "~A" is the second half of a place."""
    places: list[list[Token]] = []
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token.kind is Is.JOIN:
            touches = before is not None and (row.bracketed or before.end == token.column)
            if not touches:
                places.append([token])
        elif before and before.kind is Is.JOIN and (row.bracketed or before.end == token.column):
            places[-1].append(token)
        else:
            places.append([token])
    return places
