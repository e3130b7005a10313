"""Corrections to a recording's chords and beats, format 1. See docs/player.md."""

import math
import re
from collections.abc import Sequence

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.text import line_error
from chordtui.theory.chords.harte import harte
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.time.corrections import BarLineAt, ChordIs, Correction, MeterIs, SplitAt, TempoIs
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

VERSION = 1
_MARK = re.compile(r"#\s*chordtui corrections (\d{1,9})")


def _line(correction: Correction) -> str:
    match correction:
        case ChordIs(start, end, chord):
            return f"chord\t{start:.3f}\t{end:.3f}\t{harte(chord)}"
        case SplitAt(time):
            return f"split\t{time:.3f}"
        case BarLineAt(time):
            return f"bar\t{time:.3f}"
        case TempoIs(bpm):
            return f"tempo\t{bpm:.1f}"
        case MeterIs(beats):
            return f"meter\t{beats}"


def write_corrections(corrections: Sequence[Correction], source: str) -> str:
    lines = [f"# chordtui corrections {VERSION}", f"# source: {printable(source)}", *map(_line, corrections)]
    return "\n".join(lines) + "\n"


def _seconds(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def _correction(words: list[str]) -> Correction:
    match words:
        case ["chord", start, end, name]:
            chord = parse_chord(name)
            if chord is not None and _seconds(start) < _seconds(end):
                return ChordIs(float(start), float(end), chord)
        case ["split", time]:
            return SplitAt(_seconds(time))
        case ["bar", time]:
            return BarLineAt(_seconds(time))
        case ["tempo", bpm] if SLOWEST <= float(bpm) <= FASTEST:
            return TempoIs(float(bpm))
        case ["meter", beats]:
            return MeterIs(Meter.parse(beats).beats)
    raise ValueError(words)


def read_corrections(text: str, name: str) -> list[Correction]:
    mark = _MARK.match(text.lstrip())
    if not mark:
        raise ChordtuiError(f"{name} does not begin with '# chordtui corrections {VERSION}': mend it or move it away")
    if int(mark[1]) > VERSION:
        raise ChordtuiError(f"{name} is from a newer chordtui: upgrade to read it")
    corrections = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                corrections.append(_correction(line.split()))
            except ValueError:
                raise line_error(name, number, line, "is not a correction: mend or delete the line") from None
    return corrections
