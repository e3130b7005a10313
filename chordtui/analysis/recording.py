"""A recording as a song: what was found in it, with its repeats pooled, its sheet and the user's corrections."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.form.finder import find_sections
from chordtui.analysis.form.pooling import bars_in_doubt, find_repeats, pooled
from chordtui.analysis.form.sound import sound_between
from chordtui.analysis.overview import Overview
from chordtui.analysis.words.pairing import Pairing
from chordtui.analysis.words.script import Script
from chordtui.analysis.words.sheet_chords import disputes, sheet_chords
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import main_key
from chordtui.theory.shapes.difficulty import capo_helps
from chordtui.theory.shapes.instruments import Instrument
from chordtui.theory.shapes.tunings import Tuning
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.quantising import with_played_notes
from chordtui.theory.songs.recorded import Scribe, timeline_of_notes
from chordtui.theory.songs.retuning import retuned
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.corrections import (
    ChordIs,
    Correction,
    corrected_beats,
    corrected_chords,
    corrected_key,
    corrected_sections,
    on_beats,
    stretches_of,
)
from chordtui.theory.time.passages import Passage, bars_of_all, section_index
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import SAME_MOMENT, NoteEvent, Span, covering, merged

ANOTHER_SONG = "this seems to be the sheet of another song, as its chords do not follow the record's"


class _Heard:
    """What stays the same until the beats are corrected."""

    def __init__(self, overview: Overview, beats: Beats) -> None:
        self.ruler = Ruler(beats, overview.duration)
        self.spans = overview.spans if overview.is_an_idea else on_beats(overview.spans, beats)
        self.chords = self.ruler.chords_of(self.spans)
        self.odds = ChordOdds(overview.spans, overview.alternatives, self.ruler.steps)
        self.levels, voice = sound_between(overview.sound, self.ruler.steps)
        self.sections = [Passage("A", self.ruler.played_bars(self.spans))]
        if not overview.is_an_idea:
            self.sections = find_sections(self.ruler, self.spans, self.levels, voice)

    def spans_with(self, chords: Sequence[Chord]) -> list[Span]:
        """A step whose chord is as it was heard keeps any change that lies within it."""
        spans: list[Span] = []
        kept_from = 0.0
        for step, (chord, heard) in enumerate(zip(chords, self.chords, strict=True)):
            if chord != heard:
                start, end = self.ruler.steps[step : step + 2]
                spans += [*covering(self.spans, kept_from, start), Span(start, end, chord)]
                kept_from = end
        return merged([*spans, *covering(self.spans, kept_from, self.ruler.steps[-1])])


@lru_cache(maxsize=1)
def _with_sheet(heard: _Heard, pairing: Pairing) -> list[Passage]:
    """The sheet's own sections. If it names none, it still tells which of the record's are sung."""
    named = pairing.sections(heard.ruler.played_bars(heard.spans))
    return named or pairing.renamed(find_sections(heard.ruler, heard.spans, heard.levels, pairing.voice()))


_heard = lru_cache(maxsize=1)(_Heard)
_pairing = lru_cache(maxsize=1)(Pairing)


class Recording:
    """One analysed file with its sheet and its corrections. It never changes: a correction makes a new one.

    With a sheet, `chords_from` says whose chords to take: "sheet" or "record". `about` has the file's title, artist
    and metadata.
    """

    def __init__(
        self,
        overview: Overview,
        corrections: Sequence[Correction] = (),
        script: Script | None = None,
        chords_from: str = "sheet",
        about: Annotation | None = None,
    ) -> None:
        self.overview = overview
        self.corrections = list(corrections)
        self.script = script
        self.about = about or Annotation([])
        self.beats = corrected_beats(overview.beats, overview.spans, corrections)
        heard = _heard(overview, self.beats)
        self.ruler = ruler = heard.ruler
        self.pairing = _pairing(script, overview, ruler) if script else None
        self.sections = corrected_sections(
            _with_sheet(heard, self.pairing) if self.pairing else heard.sections, ruler, corrections
        )
        is_pooled = self.beats and not overview.is_an_idea
        self.repeats = find_repeats(ruler, self.sections, heard.chords) if is_pooled else {}
        chords = pooled(ruler, self.sections, self.repeats, heard.chords, heard.odds)
        named = [each for line in corrections if isinstance(line, ChordIs) for each in stretches_of(line)]
        settled = {bar for stretch in named for bar in ruler.bars_between(*map(ruler.nearest_step, stretch))}
        # The record's own chords, where they are clearly not the sheet's.
        self.disputes: list[Span] = []
        if self.pairing and chords_from == "sheet":
            own = chords
            chords = sheet_chords(self.pairing, ruler, own, heard.odds)
            found = disputes(ruler, chords, own, heard.odds)
            self.disputes = [span for span in found if ruler.bar_index(span.start) not in settled]
            self.doubts = sorted({ruler.bar_index(span.start) for span in self.disputes})
        else:
            self.doubts = sorted(bars_in_doubt(ruler, self.repeats, chords, heard.odds) - settled) if is_pooled else []
        self.spans = corrected_chords(heard.spans_with(chords), self.beats, corrections)
        self.key = corrected_key(corrections) or main_key(self.spans)
        self.sections = _stretched(self.sections, ruler.played_bars(self.spans))
        # The ruler's bars that are part of the song. The first is bar 1.
        self.played = bars_of_all(self.sections)
        self.sung = self.pairing.sung_lines() if self.pairing else []

    @staticmethod
    def silent(duration: float, about: Annotation) -> "Recording":
        """Stand in for a file that has not been analysed yet."""
        spans = [Span(0, max(2 * SAME_MOMENT, duration), NO_CHORD)]
        overview = Overview(spans, Beats(), np.zeros(1), np.zeros((1, 12)), alternatives=[()] * len(spans))
        return Recording(overview, about=about)

    # What is where

    def span_index(self, time: float) -> int:
        """Return the index of the span that sounds at a time."""
        return max(0, bisect_right(self.spans, time + SAME_MOMENT, key=lambda span: span.start) - 1)

    def section_index(self, time: float) -> int:
        """Return the index of the section that is played at a time, or else of the nearest."""
        return section_index(self.sections, self.ruler.bar_index(time))

    def dispute_at(self, start: float, end: float) -> Chord:
        """Return the chord that the record has between these times, if it is clearly not the sheet's."""
        inside = (span for span in self.disputes if min(end, span.end) - max(start, span.start) > SAME_MOMENT)
        return next((span.chord for span in inside), NO_CHORD)

    # How the sheet stands to the record

    def capo(self, instrument: Instrument) -> int:
        """Return the fret at which the sheet's shapes sound as the record does, or 0 if they are no easier to play."""
        fret = self.pairing.shift if self.pairing else 0
        if self.pairing and self.pairing.sheet.strings:
            instrument = instrument.tuned(self.pairing.sheet.strings)
        chords = ((span.chord.family, span.duration) for span in self.spans)
        return fret if fret and capo_helps(chords, instrument, fret) else 0

    def sheet_remark(self, instrument: Instrument) -> str:
        """Say how the sheet stands to the record, or nothing if there is no sheet."""
        if not self.pairing:
            return ""
        if not self.pairing.fits:
            return ANOTHER_SONG
        shift = self.pairing.shift
        if self.capo(instrument) == shift:
            remark = f"capo {shift} matches the record" if shift else "it matches the record with no capo"
        else:
            way, steps = ("up", shift) if shift <= 6 else ("down", 12 - shift)
            semitones = "a semitone" if steps == 1 else f"{steps} semitones"
            remark = f"the sheet's chords are moved {way} {semitones}, to the record's key"
        if self.disputes:
            bars = len(self.doubts)
            remark += f"; the record has other chords in {bars} {'bar' if bars == 1 else 'bars'}"
        return remark

    # Written out

    @cached_property
    def annotation(self) -> Annotation:
        """The chords at their times, on a grid if the recording has a beat."""
        metadata = self.about.metadata | ({"beats": "found"} if self.beats else {})
        if self.overview.warning:
            metadata["warning"] = self.overview.warning
        grid = self.beats.grid_under(self.spans)
        return replace(self.about, spans=merged(self.spans), grid=grid, metadata=metadata, key=self.key)

    @property
    def is_a_song(self) -> bool:
        """Whether there is more to it than chords at their times."""
        return bool(self.pairing or (self.beats and self.key))

    @cached_property
    def timeline(self) -> Timeline:
        """Its bars at concert pitch, each with its seconds in the file. Without a beat, each chord is a bar."""
        timeline = Scribe(self.ruler, self.spans, self.sections, self.key, self.sung).timeline()
        return with_played_notes(replace(timeline, song=self._titled(timeline.song)), self.overview.notes)

    def timeline_with(self, notes: Sequence[NoteEvent]) -> Timeline:
        """Write notes into its bars. Without a beat they get even bars to stand in, and their rhythm is a guess."""
        if self.beats:
            return with_played_notes(self.timeline, notes)
        timeline = timeline_of_notes(notes, self.spans, self.beats, self.key, self.sung)
        return replace(timeline, song=self._titled(timeline.song))

    def song(self, transpose: int = 0, capo: int = 0) -> Song:
        """Write it out as a sheet that has each repeat once, moved in pitch and in the shapes for a capo."""
        heard = self.annotation.transposed(transpose)
        if not self.is_a_song:
            return song_of(heard).with_capo(capo)
        by = transpose - capo
        shapes = self.annotation.transposed(by)
        song = self._titled(Scribe(self.ruler, shapes.spans, self.sections, shapes.key, self.sung).sheet())
        has_own_shapes = self.pairing and (self.pairing.shift + by) % 12 == 0
        return replace(song, capo=capo, performance=heard, shapes=song.shapes if has_own_shapes else {})

    def document(self, transpose: int, capo: int) -> Annotation | Song:
        """Write it out as `song` does, unless it is no more than chords at their times."""
        return self.song(transpose, capo) if self.is_a_song else self.annotation.transposed(transpose)

    def _titled(self, song: Song) -> Song:
        """What the sheet says of the song wins, unless its title is only its first line."""
        sheet = self.pairing.sheet if self.pairing else Song()
        is_sung = any(line.words == sheet.title for line in self.sung[:1])
        return replace(
            retuned(song, Tuning(sheet.strings)),
            title=self.about.title if is_sung else sheet.title or self.about.title,
            artist=sheet.artist or self.about.artist,
            shapes=sheet.shapes,
            strum=sheet.strum,
            style=sheet.style,
        )


def _stretched(sections: Sequence[Passage], played: range) -> list[Passage]:
    """The outer sections also take in any bars to which a sheet or a correction has given a chord."""
    stretched = list(sections)
    first = stretched[0]
    stretched[0] = replace(first, bars=range(min(played.start, first.bars.start), first.bars.stop))
    last = stretched[-1]
    stretched[-1] = replace(last, bars=range(last.bars.start, max(played.stop, last.bars.stop)))
    return stretched
