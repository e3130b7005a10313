"""A picture of a recording's spectrogram, chromagram, chordgram and chords on one time axis."""

import colorsys
import io
import math
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.spectrum import BINS_PER_SEMITONE
from chordtui.evaluation.lining_up import line_up
from chordtui.evaluation.scoring import overlap_ratio
from chordtui.offline.features import LOWEST_NOTE, NOTES, SPECTRUM_LAG, Features
from chordtui.theory.chords.chord import MAJOR_MINOR, Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key, main_key
from chordtui.theory.pitch import note_name
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import Span

# More columns than pixels would only make a long recording slow to draw.
_MOST_COLUMNS = 4000
_RANGE_DECIBELS = 60
_SECONDS_AN_INCH = 4
_NARROWEST_INCHES = 12
_WIDEST_INCHES = 24
_LETTER_INCHES = 0.08
# A name stands on end where it does not fit across, and a letter is this much taller than it is wide.
_LETTER_HEIGHT = 1.3


def _chord_colour(chord: Chord) -> tuple[float, float, float]:
    """Hue goes round the circle of fifths, and minor is darker."""
    hue = chord.root * 7 % 12 / 12
    lightness = 0.66 if chord.triad in ("m", "dim") else 0.82
    return colorsys.hls_to_rgb(hue, lightness, 0.6)


def _draw_image(axes: Axes, values: Array, lag: float, title: str, ticks: dict[int, str]) -> None:
    extent = (-lag, len(values) * FRAME_SECONDS - lag, -0.5, values.shape[1] - 0.5)
    frames_a_column = math.ceil(len(values) / _MOST_COLUMNS)
    pooled = np.maximum.reduceat(values, np.arange(0, len(values), frames_a_column))
    axes.imshow(
        pooled.T, "magma", aspect="auto", interpolation="nearest", origin="lower", extent=extent, vmin=0, vmax=1
    )
    axes.set_facecolor("black")
    axes.set_yticks(list(ticks), list(ticks.values()), fontsize=7)
    axes.set_ylabel(title)


def _draw_spectrogram(axes: Axes, spectra: Array) -> None:
    decibels = 20 * np.log10(spectra / (spectra.max() + 1e-12) + 1e-6)
    every_c = [note for note in range(LOWEST_NOTE, LOWEST_NOTE + NOTES) if note % 12 == 0]
    ticks = {BINS_PER_SEMITONE * (note - LOWEST_NOTE) + 1: note_name(note) for note in every_c}
    _draw_image(axes, 1 + decibels / _RANGE_DECIBELS, SPECTRUM_LAG, f"spectrogram ({_RANGE_DECIBELS} dB)", ticks)


def _draw_chords(axes: Axes, spans: list[Span], title: str, key: Key | None, seconds_a_letter: float) -> None:
    for span in spans:
        if not span.chord:
            continue
        axes.axvspan(span.start, span.end, facecolor=_chord_colour(span.chord), edgecolor="white")
        name = symbol(span.chord, key)
        letters_of_room = span.duration / seconds_a_letter
        if letters_of_room > _LETTER_HEIGHT:
            rotation = 0 if letters_of_room > len(name) + 0.5 else 90
            middle = (span.start + span.end) / 2
            axes.text(middle, 0.5, name, ha="center", va="center", fontsize=8, rotation=rotation, clip_on=True)
    axes.set_yticks([])
    axes.set_ylabel(title, rotation=0, ha="right", va="center")


def draw_plot(features: Features, reference: Annotation | Timeline | None, kind: str) -> bytes:
    """Draw a recording's features and any reference, as a file of this kind: png, svg or pdf."""
    estimate = features.chords
    lanes = {"estimated": estimate.spans}
    title = f"{estimate.title}  ·  {features.engine}"
    if reference:
        take = line_up(estimate.title, estimate, reference)
        title += f"  ·  {overlap_ratio([take]):.0%} right"
        if not take.sequence:
            lanes["reference"] = take.reference
    inches = min(_WIDEST_INCHES, max(_NARROWEST_INCHES, estimate.duration / _SECONDS_AN_INCH))
    figure = Figure((inches, 9.5), dpi=110, layout="constrained")
    axes = figure.subplots(3 + len(lanes), sharex=True, height_ratios=[5, 3, 5.5] + [1] * len(lanes))
    key = main_key(estimate.spans)
    lag = features.engine_delay / 2
    _draw_spectrogram(axes[0], features.spectra)
    _draw_image(axes[1], features.chroma, lag, "chromagram", {note: symbol(Chord.of(note), key) for note in range(12)})
    chord_names = {row: symbol(chord, key) for row, chord in enumerate(MAJOR_MINOR)}
    _draw_image(axes[2], features.chordgram, lag, "chordgram", chord_names)
    seconds_a_letter = _LETTER_INCHES * estimate.duration / (inches - 1)
    for lane, (name, spans) in zip(axes[3:], lanes.items(), strict=True):
        _draw_chords(lane, spans, name, key, seconds_a_letter)
    axes[-1].set(xlim=(0, estimate.duration), xlabel="seconds")
    axes[0].set_title(title, parse_math=False)
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a file name in a script that the font lacks
        figure.savefig(picture, format=kind)
    return picture.getvalue()
