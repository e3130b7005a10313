"""A sheet laid on its record: in which key, how well it fits, and when each of its lines, chords and sections comes."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from operator import attrgetter
from statistics import median

import numpy as np

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.form.sound import sound_between
from chordtui.analysis.overview import Overview
from chordtui.analysis.words.alignment import Aligner, Alignment, PlacedLine
from chordtui.analysis.words.script import Script, ScriptState, StateKind
from chordtui.analysis.words.section_names import named_by_words
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.passages import Passage, SungLine
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import Span

_LONGEST_FRAME = 0.5
_LONGEST_MINUTES = 30
# The keys whose chords suit the record best are each tried in full.
_KEYS_TRIED = 3
# The shares of a record that the sheet's words may fill. Keys are tried at the first, and the best key at the rest.
_SUNG_SHARES = (0.6, 0.3, 0.38, 0.48, 0.76)
# A sheet with few words is taken to cover only so many seconds of the record for each letter.
_MOST_SECONDS = 0.4
# A sheet is the record's own if this share of its chords are heard. One that agrees by so much on average is heard.
_LEAST_FIT = 0.62
_HEARD = 0.3
# A record may be shorter than its sheet, but it keeps at least this share of it.
_LEAST_KEPT = 0.5
_LONGEST_HOLD = 1.5
# Music that the sheet leaves out is a section of its own from so many bars on.
_SHORTEST_INTERLUDE = 4


def _frame_times(ruler: Ruler) -> list[float]:
    """The steps, cut evenly where they are long."""
    parts = math.ceil(median(end - start for start, end in pairwise(ruler.steps)) / _LONGEST_FRAME)
    places = np.arange(parts * len(ruler.numbers) + 1) / parts
    return np.interp(places, np.arange(len(ruler.steps)), ruler.steps).tolist()


def _states(path: list[PlacedLine]) -> Iterator[tuple[PlacedLine, ScriptState, range]]:
    for placed in path:
        for state, frames in zip(placed.line.states, placed.frames, strict=True):
            yield placed, state, frames


class Pairing:
    """A sheet aligned with its record, in the key and at the pace of singing that fit best."""

    def __init__(self, script: Script, overview: Overview, ruler: Ruler) -> None:
        if overview.duration > 60 * _LONGEST_MINUTES:
            raise ChordtuiError(f"a sheet is for one song, and this lasts over {_LONGEST_MINUTES} minutes: cut it out")
        self.sheet = script.sheet
        self._script = script
        self._ruler = ruler
        self._times = _frame_times(ruler)
        frame = overview.duration / (len(self._times) - 1)
        odds = ChordOdds(overview.spans, overview.alternatives, self._times)
        _, voice = sound_between(overview.sound, self._times)
        self._aligner = Aligner(odds, voice, frame, 60 / ruler.beats.bpm if ruler.beats else 0)
        alignment = self._best_alignment()
        self._path = alignment.path
        # Semitones from the sheet's chords up to the record's.
        self.shift = alignment.shift
        self.fit = self._fit()

    def _agreement(self, written: Chord, shift: int) -> Array:
        return self._aligner.agreement(written.transposed(shift))

    def _suitability(self, shift: int) -> float:
        """The overlap of the sheet's chords with the record's, whatever their order."""
        counts = Counter(written.chord.family for written in self.sheet.chords if written.chord)
        return sum(math.sqrt(count * self._agreement(chord, shift).mean()) for chord, count in counts.items())

    def _best_alignment(self) -> Alignment:
        letters = sum(len(line.words) for stanza in self._script.stanzas for line in stanza.lines)
        usual, *others = (share * min(_MOST_SECONDS, self._times[-1] / max(1, letters)) for share in _SUNG_SHARES)
        align = partial(self._aligner.align, self._script.choices)
        shifts = sorted(range(12), key=self._suitability, reverse=True)[:_KEYS_TRIED]
        best = max((align(shift, usual) for shift in shifts), key=attrgetter("score"))
        return max(best, *(align(best.shift, pace) for pace in others), key=attrgetter("score"))

    def _fit(self) -> float:
        """The share of the sheet's chords that are heard in their places."""
        changes = [
            (state.chord, frames)
            for placed, state, frames in _states(self._path)
            if state.is_change and state.chord and not placed.branch.is_guess
        ]
        agreements = {chord: self._agreement(chord, self.shift) for chord in {chord for chord, _ in changes}}
        heard = [chord for chord, frames in changes if frames and agreements[chord][frames].mean() > _HEARD]
        written = [each for stanza in self._script.stanzas for line in stanza.lines for each in line.chords]
        return len(heard) / max(len(changes), _LEAST_KEPT * len(written))

    @property
    def fits(self) -> bool:
        """Tell whether enough of the sheet's chords are heard for it to be this record's."""
        return self.fit >= _LEAST_FIT

    def sung_lines(self) -> list[SungLine]:
        """List the lines of words in the order of singing, each with its times."""
        return self._sung(self._path)

    def _sung(self, path: list[PlacedLine]) -> list[SungLine]:
        lines = []
        for placed in path:
            sung = [(state, frames) for _, state, frames in _states([placed]) if state.kind is StateKind.SUNG]
            if sung:
                marks = [(state.columns.start, self._times[frames.start]) for state, frames in sung]
                end = (sung[-1][0].columns.stop, self._times[sung[-1][1].stop])
                lines.append(SungLine(placed.line.words, (*marks, end), self._held(placed)))
        return lines

    def _held(self, placed: PlacedLine) -> float:
        """A short pause straight after a line's words is taken for its last syllable."""
        for (_, before, _), (_, state, frames) in pairwise(_states([placed])):
            if before.kind is StateKind.SUNG and state.kind is StateKind.PAUSE:
                seconds = self._times[frames.stop] - self._times[frames.start]
                return seconds if seconds <= _LONGEST_HOLD else 0
        return 0

    def voice(self) -> Array:
        """Return 1 for each of the ruler's steps that is sung, and -1 for each that is not."""
        middles = np.array(self._ruler.middles)
        voice = np.full(len(middles), -1.0)
        for line in self.sung_lines():
            voice[(line.start <= middles) & (middles < line.end)] = 1
        return voice

    def renamed(self, found: list[Passage]) -> list[Passage]:
        """Correct the names of sections that were found in the record, by where the sheet's words are sung."""
        return named_by_words(found, self._ruler, self.sung_lines())

    def chords(self, *, guessed: bool) -> list[Span]:
        """List the sheet's chords in time and at the record's pitch: the written ones, or else the guessed ones."""
        return [
            Span(self._times[frames.start], self._times[frames.stop], state.chord.transposed(self.shift))
            for placed, state, frames in _states(self._path)
            if state.chord and guessed == (placed.branch.is_guess or state.kind is StateKind.OPENING)
        ]

    def _opening_bar(self, placed: PlacedLine) -> int:
        """Words often begin before their section's bar line, and its first chord on it."""
        heard = [(state, self._times[frames.start]) for _, state, frames in _states([placed])]
        start = next(time for state, time in heard if state.kind is not StateKind.PAUSE)
        bar = self._ruler.bar_index(start)
        change = self._ruler.nearest_bar(next((time for state, time in heard if state.is_change), start))
        opening = change if change <= bar + 1 else self._ruler.nearest_bar(start)
        # The sheet says that the line is this section's, so most of it must lie there.
        return min([opening, *(self._ruler.bar_index(line.middle) for line in self._sung([placed]))])

    def sections(self, played: range) -> list[Passage]:
        """Lay the sheet's sections over the played bars, or return none if it names fewer than two."""
        if len([stanza for stanza in self._script.stanzas if stanza.name]) < 2:
            return []
        names = {played.start: "Intro"}
        openings = [placed for placed in self._path if placed.branch.opens and placed.line is placed.branch.lines[0]]
        if (
            len(openings) > 1
            and openings[0].branch.opens is openings[1].branch.opens
            and not openings[0].line.has_chords
        ):
            del openings[1]  # the words before the first chord have begun that stanza
        for placed, following in zip(self._path, [*self._path[1:], None], strict=True):
            if (stanza := placed.branch.opens) and placed in openings:
                has_words = any(line.words for line in stanza.lines)
                bar = max(played.start, self._opening_bar(placed))
                is_first = len(names) == 1 and bar <= played.start + 1
                names[played.start if is_first else bar] = stanza.name or ("Verse" if has_words else "Instrumental")
            gap = [self._ruler.nearest_bar(self._times[at]) for at in (placed.frames[-1].start, placed.frames[-1].stop)]
            ends_a_stanza = not following or following in openings
            if ends_a_stanza and min(gap[1], played.stop) - gap[0] >= _SHORTEST_INTERLUDE and gap[0] > played.start:
                names.setdefault(gap[0], "Instrumental" if following else "Outro")
        edges = [*sorted(bar for bar in names if bar < played.stop), played.stop]
        return [Passage(names[start], range(start, stop)) for start, stop in pairwise(edges)]
