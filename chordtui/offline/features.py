"""A recording's spectrogram, chromagram and chordgram, beside its transcript."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chordtui.analysis.transcript import Reading, transcript
from chordtui.audio.files.audio_file import AudioFile
from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import BINS_PER_SEMITONE, PitchBank, Spectra, pitch_axis
from chordtui.settings import Settings, engine_for
from chordtui.theory.chords.chord import MAJOR_MINOR
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid

# Six octaves from A1, which holds the notes of a guitar and the middle of a piano.
LOWEST_NOTE = 33
NOTES = 72
_WINDOW = 2048
# Seconds by which a spectrum describes earlier audio: half its window.
SPECTRUM_LAG = _WINDOW / 2 / RATE


@dataclass(frozen=True)
class Features:
    """A recording's transcript with the arrays to plot beside it, which have one row for each frame."""

    chords: Annotation
    engine: str
    engine_delay: float
    spectra: Array
    chroma: Array
    chordgram: Array


def _stacked(rows: list[Array], width: int) -> Array:
    return np.array(rows, np.float32) if rows else np.zeros((1, width), np.float32)


def analyse_features(audio: Path, settings: Settings) -> Features:
    """Work out a recording's transcript, spectrogram, chromagram and chordgram in one pass."""
    live = engine_for(settings)
    framer = Framer(_WINDOW)
    transform = Spectra(np.hanning(_WINDOW), 2 * _WINDOW)
    bank = PitchBank(pitch_axis(LOWEST_NOTE, NOTES, settings.a4), 2 * _WINDOW)
    spectra: list[Array] = []
    chroma: list[Array] = []
    chordgram: list[Array] = []

    def observe(block: Array) -> None:
        spectra.extend(bank(transform(framer.feed(block))))
        for frame in live.feed(block):
            chroma.append(frame.chroma)
            chordgram.append(frame.chordgram)

    with AudioFile(audio, settings.channel) as file:
        spans = transcript(Reading(file), engine_for(settings), settings, Grid(), observe)
    return Features(
        chords=Annotation(spans, metadata={"warning": file.warning}, title=file.name),
        engine=settings.engine,
        engine_delay=live.delay,
        spectra=_stacked(spectra, BINS_PER_SEMITONE * NOTES),
        chroma=_stacked(chroma, 12),
        chordgram=_stacked(chordgram, len(MAJOR_MINOR)),
    )
