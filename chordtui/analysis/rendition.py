"""A recording as a song: what was found in it, with its repeats pooled, its sheet and the user's corrections."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.form.finder import find_sections
from chordtui.analysis.form.pooling import bars_in_doubt, find_repeats, pooled
from chordtui.analysis.form.sound import sound_between
from chordtui.analysis.overview import Overview
from chordtui.analysis.words.pairing import Pairing
from chordtui.analysis.words.script import Script
from chordtui.analysis.words.sheet_chords import disputes, sheet_chords
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import main_key
from chordtui.theory.songs.recorded import RecordedSong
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
from chordtui.theory.time.passages import Passage
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.timeline import Span, covering, merged


class _Heard:
    """What stays the same until the beats are corrected."""

    def __init__(self, overview: Overview, beats: Beats) -> None:
        self.ruler = Ruler(beats, overview.duration)
        self.spans = on_beats(overview.spans, beats)
        self.chords = self.ruler.chords_of(self.spans)
        self.odds = ChordOdds(overview.spans, overview.alternatives, self.ruler.steps)
        self.levels, voice = sound_between(overview.sound, self.ruler.steps)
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


class Rendition:
    """A recording's chords, sections and sung lines, made afresh for each correction.

    With a sheet, `chords_from` says whose chords to take: "sheet" or "record".
    """

    def __init__(
        self,
        overview: Overview,
        corrections: Sequence[Correction] = (),
        script: Script | None = None,
        chords_from: str = "sheet",
    ) -> None:
        self.beats = corrected_beats(overview.beats, overview.spans, corrections)
        heard = _heard(overview, self.beats)
        self.ruler = ruler = heard.ruler
        self.pairing = _pairing(script, overview, ruler) if script else None
        self.sections = corrected_sections(
            _with_sheet(heard, self.pairing) if self.pairing else heard.sections, ruler, corrections
        )
        self.repeats = find_repeats(ruler, self.sections, heard.chords) if self.beats else {}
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
            self.doubts = sorted(bars_in_doubt(ruler, self.repeats, chords, heard.odds) - settled) if self.beats else []
        self.spans = corrected_chords(heard.spans_with(chords), self.beats, corrections)
        self.key = corrected_key(corrections) or main_key(self.spans)
        self.sections = self._over(ruler.played_bars(self.spans))
        self.sung = self.pairing.sung_lines() if self.pairing else []

    def _over(self, played: range) -> list[Passage]:
        """The outer sections also take in any bars to which a sheet or a correction has given a chord."""
        first, *rest = self.sections
        *rest, last = [replace(first, bars=range(min(played.start, first.bars.start), first.bars.stop)), *rest]
        return [*rest, replace(last, bars=range(last.bars.start, max(played.stop, last.bars.stop)))]

    def recorded_song(self) -> RecordedSong:
        return RecordedSong(self.ruler, self.spans, self.sections, self.key, self.sung)
