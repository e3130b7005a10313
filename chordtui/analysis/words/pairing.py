"""A sheet laid on its record: in which key, how well it fits, and when each of its lines, chords and sections comes."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

import numpy as np

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.form.sound import sound_between
from chordtui.analysis.overview import Overview
from chordtui.analysis.words.aligning import Aligner, PlacedLine
from chordtui.analysis.words.script import Script, ScriptPiece, Sounding
from chordtui.analysis.words.section_names import named_by_words
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError
from chordtui.theory.time.passages import Passage, SungLine
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import Span

_LONGEST_FRAME = 0.5
_LONGEST_MINUTES = 30
# The keys whose chords suit the record best are each tried in full.
_KEYS_TRIED = 3
# Before the first try, words are taken to fill this share of a record, at a pace in seconds a letter between these.
_SUNG_SHARE = 0.6
_PACES = (0.05, 0.16)
# A sheet is the record's own if this share of its chords are heard. One that agrees by so much on average is heard.
_LEAST_FIT = 0.62
_HEARD = 0.3
# A record may be shorter than its sheet, but it keeps at least this share of it.
_LEAST_KEPT = 0.5
# Music that the sheet leaves out is a section of its own from so many bars on.
_SHORTEST_INTERLUDE = 4


def _frame_times(ruler: Ruler) -> list[float]:
    """The steps, cut evenly where they are long."""
    parts = math.ceil(median(end - start for start, end in pairwise(ruler.steps)) / _LONGEST_FRAME)
    places = np.arange(parts * len(ruler.numbers) + 1) / parts
    return np.interp(places, np.arange(len(ruler.steps)), ruler.steps).tolist()


def _pieces(path: list[PlacedLine]) -> Iterator[tuple[PlacedLine, ScriptPiece, range]]:
    for placed in path:
        for piece, frames in zip(placed.line.pieces, placed.frames, strict=True):
            yield placed, piece, frames


class Pairing:
    def __init__(self, script: Script, overview: Overview, ruler: Ruler) -> None:
        if overview.duration > 60 * _LONGEST_MINUTES:
            raise ChordtuiError(f"a sheet is for one song, and this lasts over {_LONGEST_MINUTES} minutes: cut it out")
        self.sheet = script.sheet
        self._script = script
        self._ruler = ruler
        self._times = _frame_times(ruler)
        self._frame = overview.duration / (len(self._times) - 1)
        self._odds = ChordOdds(overview.spans, overview.alternatives, self._times)
        _, voice = sound_between(overview.sound, self._times)
        beat = 60 / ruler.beats.bpm if ruler.beats else 0
        aligners = [Aligner(self._odds, voice, self._frame, beat, shift) for shift in range(12)]
        self._aligner, self._path = self._best_of(sorted(aligners, key=self._suitability, reverse=True)[:_KEYS_TRIED])
        # Semitones from the sheet's chords up to the record's.
        self.shift = self._aligner.shift
        self.fit = self._fit()

    def _suitability(self, aligner: Aligner) -> float:
        """The overlap of the sheet's chords with the record's, whatever their order."""
        counts = Counter(written.chord.family for written in self.sheet.chords if written.chord)
        return sum(math.sqrt(count * aligner.agreement(chord).mean()) for chord, count in counts.items())

    def _best_of(self, aligners: list[Aligner]) -> tuple[Aligner, list[PlacedLine]]:
        letters = sum(len(line.words) for stanza in self._script.stanzas for line in stanza.lines)
        pace = float(np.clip(_SUNG_SHARE * self._times[-1] / max(1, letters), *_PACES))
        plainest = [[way for way in ways if not way.is_guess][:3] for ways in self._script.choices]
        tries = {aligner: aligner.align(plainest, pace) for aligner in aligners}
        aligner = max(tries, key=lambda each: tries[each][0])
        sung = [(piece, frames) for _, piece, frames in _pieces(tries[aligner][1]) if piece.kind is Sounding.SUNG]
        if sung:
            pace = self._frame * sum(len(frames) for _, frames in sung) / sum(piece.size for piece, _ in sung)
        return aligner, aligner.align(self._script.choices, pace)[1]

    def _fit(self) -> float:
        """The share of the sheet's chords that are heard in their places."""
        changes = [
            (piece.chord, frames)
            for placed, piece, frames in _pieces(self._path)
            if piece.is_change and piece.chord and not placed.way.is_guess
        ]
        agreements = {chord: self._aligner.agreement(chord) for chord in {chord for chord, _ in changes}}
        heard = [chord for chord, frames in changes if frames and agreements[chord][frames].mean() > _HEARD]
        written = [each for stanza in self._script.stanzas for line in stanza.lines for each in line.chords]
        return len(heard) / max(len(changes), _LEAST_KEPT * len(written))

    @property
    def fits(self) -> bool:
        return self.fit >= _LEAST_FIT

    def sung_lines(self) -> list[SungLine]:
        return self._sung(self._path)

    def _sung(self, path: list[PlacedLine]) -> list[SungLine]:
        lines = []
        for placed in path:
            sung = [(piece, frames) for _, piece, frames in _pieces([placed]) if piece.kind is Sounding.SUNG]
            if sung:
                marks = [(piece.columns.start, self._times[frames.start]) for piece, frames in sung]
                end = (sung[-1][0].columns.stop, self._times[sung[-1][1].stop])
                lines.append(SungLine(placed.line.words, (*marks, end)))
        return lines

    def voice(self) -> Array:
        """For each step, 1 if it is sung and -1 if it is not."""
        middles = np.array(self._ruler.middles)
        voice = np.full(len(middles), -1.0)
        for line in self.sung_lines():
            voice[(line.start <= middles) & (middles < line.end)] = 1
        return voice

    def renamed(self, found: list[Passage]) -> list[Passage]:
        """Correct the names of sections that were found in the record, by where the sheet's words are sung."""
        return named_by_words(found, self._ruler, self.sung_lines())

    def chords(self, *, guessed: bool) -> list[Span]:
        """At the record's pitch: those that the sheet has written, or else those that it leaves to be guessed."""
        return [
            Span(self._times[frames.start], self._times[frames.stop], piece.chord.transposed(self.shift))
            for placed, piece, frames in _pieces(self._path)
            if piece.chord and guessed == (placed.way.is_guess or piece.kind is Sounding.OPENING)
        ]

    def _opening_bar(self, placed: PlacedLine) -> int:
        """Words often begin before their section's bar line, and its first chord on it."""
        heard = [(piece, self._times[frames.start]) for _, piece, frames in _pieces([placed])]
        start = next(time for piece, time in heard if piece.kind is not Sounding.PAUSE)
        bar = self._ruler.bar_index(start)
        change = self._ruler.nearest_bar(next((time for piece, time in heard if piece.is_change), start))
        opening = change if change <= bar + 1 else self._ruler.nearest_bar(start)
        # The sheet says that the line is this section's, so most of it must lie there.
        return min([opening, *(self._ruler.bar_index(line.middle) for line in self._sung([placed]))])

    def sections(self, played: range) -> list[Passage]:
        """The sheet's, which cover these bars; none if it names fewer than two."""
        if len([stanza for stanza in self._script.stanzas if stanza.name]) < 2:
            return []
        names = {played.start: "Intro"}
        openings = [placed for placed in self._path if placed.way.opens and placed.line is placed.way.lines[0]]
        if len(openings) > 1 and openings[0].way.opens is openings[1].way.opens and not openings[0].line.has_chords:
            del openings[1]  # the words before the first chord have begun that stanza
        for placed, following in zip(self._path, [*self._path[1:], None], strict=True):
            if (stanza := placed.way.opens) and placed in openings:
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
