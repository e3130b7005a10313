"""A recording as it has been worked out, in the shapes that views and exports take."""

from dataclasses import dataclass, replace
from functools import cached_property

from chordtui.analysis.rendition import Rendition
from chordtui.theory.shapes.difficulty import capo_helps
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation

ANOTHER_SONG = "this seems to be the sheet of another song, as its chords do not follow the record's"


@dataclass(frozen=True)
class Study:
    rendition: Rendition
    # The chords in time, with the record's title.
    annotation: Annotation
    instrument: str = "guitar"

    @cached_property
    def capo(self) -> int:
        """The fret at which the sheet's shapes sound as the record does, or 0 if they are no easier to play."""
        fret = self.rendition.pairing.shift if self.rendition.pairing else 0
        chords = ((span.chord.family, span.duration) for span in self.rendition.spans)
        return fret if fret and capo_helps(chords, self.instrument, fret) else 0

    @property
    def sheet_remark(self) -> str:
        """How the sheet stands to the record."""
        pairing = self.rendition.pairing
        if not pairing:
            return ""
        if not pairing.fits:
            return ANOTHER_SONG
        if self.capo == pairing.shift:
            remark = f"capo {self.capo} matches the record" if self.capo else "it matches the record with no capo"
        else:
            way, steps = ("up", pairing.shift) if pairing.shift <= 6 else ("down", 12 - pairing.shift)
            semitones = "a semitone" if steps == 1 else f"{steps} semitones"
            remark = f"the sheet's chords are moved {way} {semitones}, to the record's key"
        if self.rendition.disputes:
            bars = len(self.rendition.doubts)
            remark += f"; the record has other chords in {bars} {'bar' if bars == 1 else 'bars'}"
        return remark

    @property
    def is_a_song(self) -> bool:
        """Whether there is more to it than chords at their times."""
        return bool(self.rendition.pairing or (self.rendition.beats and self.rendition.key))

    def song(self, transpose: int = 0, capo: int | None = None) -> Song:
        """Write the recording out as a song, in the shapes for a capo, which is by default `self.capo`."""
        heard = self.annotation.transposed(transpose)
        fret = self.capo if capo is None else capo
        pairing = self.rendition.pairing
        if not self.is_a_song:
            return song_of(heard).with_capo(fret)
        shapes = self.rendition.recorded_song().transposed(transpose - fret).song()
        song = replace(shapes, title=heard.title, artist=heard.artist, capo=fret, performance=heard)
        if not pairing:
            return song
        sheet = pairing.sheet
        is_sung = any(line.words == sheet.title for line in self.rendition.sung[:1])
        return replace(
            song,
            title=heard.title if is_sung else sheet.title or heard.title,
            artist=sheet.artist or heard.artist,
            shapes=sheet.shapes if (pairing.shift + transpose - fret) % 12 == 0 else {},
            strum=sheet.strum,
            style=sheet.style,
        )
