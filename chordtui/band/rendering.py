"""A whole song played by the band, from bar 1 and at its own tempo."""

import io
from collections.abc import Collection, Iterator

import soundfile

from chordtui.band.arranger import Arranger
from chordtui.band.bank import load_band
from chordtui.band.notes import PARTS
from chordtui.band.sampler import Sampler
from chordtui.band.style import BandStyle, chosen_style, style_for
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError
from chordtui.theory.pitch import STANDARD_A4
from chordtui.theory.songs.bars import as_song
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.timeline import ASSUMED_BPM
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.strum import Strum, chosen_strum

WAV_RATE = 44100
# By this tag an earlier export is told from a recording, which is never replaced.
SOFTWARE = "the band of chordtui"
# The file is made in memory, at 10 MB a minute.
_LONGEST_MINUTES = 30
_TAIL_BLOCK = 4096


def song_blocks(
    song: Song,
    style: BandStyle,
    rate: int,
    *,
    parts: Collection[str] = PARTS,
    strum: Strum | None = None,
    a4: float = STANDARD_A4,
) -> Iterator[Array]:
    """A stereo block for each bar, and then more until the last chord has died away."""
    bars = [bar.transposed(song.capo + song.detune) for bar in unroll(song).bars]
    arranger = Arranger(bars, style, parts, strum)
    sampler = Sampler(load_band(rate, a4, parts))
    bar_line = 0.0
    for index, bar in enumerate(bars):
        beat_samples = rate * 60 / (bar.bpm or ASSUMED_BPM)
        sampler.start_bar(arranger.notes(index), bar_line, beat_samples)
        bar_line += bar.meter.beats * beat_samples
        yield sampler.render(round(bar_line) - sampler.position)
    while not sampler.silent:
        yield sampler.render(_TAIL_BLOCK)


def song_wav(
    song: Song, style: BandStyle, *, parts: Collection[str] = PARTS, strum: Strum | None = None, a4: float = STANDARD_A4
) -> bytes:
    """A 16-bit stereo WAV file."""
    minutes = sum(bar.meter.beats / (bar.bpm or ASSUMED_BPM) for bar in unroll(song).bars)
    if minutes > _LONGEST_MINUTES:
        raise ChordtuiError(f"the song lasts over {_LONGEST_MINUTES} minutes: take out repeats, or raise its tempo")
    data = io.BytesIO()
    with soundfile.SoundFile(data, "w", WAV_RATE, channels=2, subtype="PCM_16", format="WAV") as file:
        file.software = SOFTWARE
        for block in song_blocks(song, style, WAV_RATE, parts=parts, strum=strum, a4=a4):
            file.write(block)
    return data.getvalue()


def write(
    document: Annotation | Song, band: str | None = None, strum: str | None = None, a4: float = STANDARD_A4
) -> bytes:
    """Write the band's playing as a WAV file, with the style and the strum as the options name them."""
    song = as_song(document)
    if not any(written.chord for written in song.chords):
        raise ChordtuiError("there are no chords for the band to play: give a song that has some")
    return song_wav(song, chosen_style(band, song) or style_for(song), strum=chosen_strum(strum, song.strum), a4=a4)
