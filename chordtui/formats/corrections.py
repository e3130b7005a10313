"""Corrections to a recording's chords, beats, key and sections, formats 1 and 2. See docs/formats.md."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.text import as_words, line_error
from chordtui.theory.chords.harte import harte
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import pitch_class
from chordtui.theory.time.corrections import (
    BarLineAt,
    ChordIs,
    Correction,
    KeyIs,
    MeterIs,
    SectionIs,
    SplitAt,
    Stretch,
    TempoIs,
)
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

VERSION = 2
_MARK = re.compile(r"#\s*chordtui corrections (\d{1,9})")
_IN_FORMAT_1 = re.compile(r"(chord|split|bar|tempo)\t.*|meter\t\d+")


def _also(stretches: Sequence[Stretch]) -> str:
    return "".join(f"\nalso\t{start:.3f}\t{end:.3f}" for start, end in stretches)


def _line(correction: Correction) -> str:
    match correction:
        case ChordIs(start, end, chord, also):
            return f"chord\t{start:.3f}\t{end:.3f}\t{harte(chord)}{_also(also)}"
        case SectionIs(start, end, name, also):
            return f"section\t{start:.3f}\t{end:.3f}\t{name}{_also(also)}"
        case SplitAt(time):
            return f"split\t{time:.3f}"
        case BarLineAt(time):
            return f"bar\t{time:.3f}"
        case TempoIs(bpm):
            return f"tempo\t{bpm:.1f}"
        case MeterIs(beats, unit, bpm):
            meter = beats if unit == 4 else Meter(beats, unit)
            return f"meter\t{meter}\t{bpm:.1f}" if bpm else f"meter\t{meter}"
        case KeyIs(key):
            return f"key\t{key.tonic_name}\t{'minor' if key.minor else 'major'}"


def write_corrections(corrections: Sequence[Correction], source: str) -> str:
    """In the oldest format that holds them, so that an earlier release can still read as much as may be."""
    lines = list(map(_line, corrections))
    version = 1 if all(map(_IN_FORMAT_1.fullmatch, lines)) else VERSION
    return "\n".join([f"# chordtui corrections {version}", f"# source: {printable(source)}", *lines]) + "\n"


def _seconds(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def _stretch(start: str, end: str) -> Stretch:
    if _seconds(start) >= _seconds(end):
        raise ValueError(end)
    return float(start), float(end)


def _tempo(text: str) -> float:
    if not SLOWEST <= float(text) <= FASTEST:
        raise ValueError(text)
    return float(text)


def _correction(words: list[str]) -> Correction:
    match words:
        case ["chord", start, end, name] if (chord := parse_chord(name)) is not None:
            return ChordIs(*_stretch(start, end), chord)
        case ["section", start, end, *words_of_name] if words_of_name:
            return SectionIs(*_stretch(start, end), as_words(" ".join(words_of_name)))
        case ["split", time]:
            return SplitAt(_seconds(time))
        case ["bar", time]:
            return BarLineAt(_seconds(time))
        case ["tempo", bpm]:
            return TempoIs(_tempo(bpm))
        case ["meter", written, *pace] if len(pace) < 2:
            meter = Meter.parse(written)
            return MeterIs(meter.beats, meter.unit, *map(_tempo, pace))
        case ["key", tonic, "major" | "minor" as mode] if re.fullmatch("[A-G][#b]?", tonic):
            return KeyIs(Key(pitch_class(tonic), minor=mode == "minor"))
    raise ValueError(words)


def _take(words: list[str], corrections: list[Correction]) -> None:
    match words, corrections:
        case ["also", start, end], [*_, ChordIs() | SectionIs() as last]:
            corrections[-1] = replace(last, also=(*last.also, _stretch(start, end)))
        case _:
            corrections.append(_correction(words))


def read_corrections(text: str, name: str) -> list[Correction]:
    """Read the corrections in a file's text."""
    mark = _MARK.match(text.lstrip())
    if not mark:
        raise ChordtuiError(f"{name} does not begin with '# chordtui corrections {VERSION}': mend it or move it away")
    if int(mark[1]) > VERSION:
        raise ChordtuiError(f"{name} is from a newer chordtui: upgrade to read it")
    corrections: list[Correction] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                _take(line.split(), corrections)
            except ValueError:
                raise line_error(name, number, line, "is not a correction: mend or delete the line") from None
    return corrections
