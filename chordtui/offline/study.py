"""A recording as it has been worked out, in the shapes that views and exports take."""

from dataclasses import dataclass, replace

from chordtui.analysis.rendition import Rendition
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation

# Higher up the neck, a sheet's shapes are no longer what anyone would play.
_HIGHEST_USUAL_CAPO = 7
ANOTHER_SONG = "this seems to be the sheet of another song, as its chords do not follow the record's"


@dataclass(frozen=True)
class Study:
    rendition: Rendition
    # The chords in time, with the record's title.
    annotation: Annotation

    @property
    def matching_capo(self) -> int | None:
        """Where the sheet's shapes sound as the record does, if that is a fret that people use."""
        pairing = self.rendition.pairing
        return pairing.shift if pairing and pairing.shift <= _HIGHEST_USUAL_CAPO else None

    @property
    def sheet_remark(self) -> str:
        """How the sheet stands to the record."""
        pairing = self.rendition.pairing
        if not pairing:
            return ""
        if not pairing.fits:
            return ANOTHER_SONG
        below = 12 - pairing.shift
        remark = f"capo {pairing.shift} matches the record" if pairing.shift else "it matches the record with no capo"
        if self.matching_capo is None:
            semitones = "a semitone" if below == 1 else f"{below} semitones"
            remark = f"the record is {semitones} below the sheet: tune down, or play the chords as they are moved here"
        if bars := len(self.rendition.doubts):
            remark += f"; the record has other chords in {bars} {'bar' if bars == 1 else 'bars'}"
        return remark

    @property
    def is_a_song(self) -> bool:
        """Whether there is more to it than chords at their times."""
        return bool(self.rendition.pairing or (self.rendition.beats and self.rendition.key))

    def song(self, transpose: int = 0, capo: int | None = None, *, remarks: bool = True) -> Song:
        """In the shapes for a capo, by default the sheet's. The `remarks` tell where the record has other chords."""
        heard = self.annotation.transposed(transpose)
        fret = (self.matching_capo or 0) if capo is None else capo
        pairing = self.rendition.pairing
        if not self.is_a_song:
            return song_of(heard).with_capo(fret)
        recorded = self.rendition.recorded_song()
        shapes = (recorded if remarks else replace(recorded, disputes=())).transposed(transpose - fret).song()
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
