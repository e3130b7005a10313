"""A sheet's tempo, which counts the beat that is felt, and ours, which counts the meter's own unit."""

import re
from typing import NamedTuple

from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

# Each note of a metronome mark, and how many of it make a whole note.
_NOTES = {"half|minim": 2, "♩|quarter|crotchet|q": 4, "♪|eighth|quaver": 8, "♬": 16}
# What stands before the figure in "♪ = 180" or "dotted quarter = 60".
NOTE_EQUALS = rf"(?<!\w)(?:dotted[\ -])?(?:{'|'.join(_NOTES)})(?:\ note)?\ ?\.?\ ?(?:=|(?<=♩)|(?<=♩\.))"


class TempoMark(NamedTuple):
    """A tempo as a sheet writes it. `note` is the length of what it counts, in whole notes, where the sheet says."""

    figure: float
    note: float | None = None

    def bpm(self, meter: Meter) -> float:
        """Count it in the meter's unit. A bare figure that is too fast for dotted beats counts that unit already."""
        if self.note:
            return round(self.figure * self.note * meter.unit, 3)
        if meter.is_compound and 3 * self.figure <= FASTEST:
            return round(3 * self.figure, 3)
        return self.figure


def read_tempo(text: str) -> TempoMark | None:
    """Read "96", "96 bpm" or a metronome mark such as "♩. = 60"."""
    figure = re.search(r"-?\d{1,6}(?:[.,]\d+)?", text)
    if not figure:
        return None
    number = float(figure[0].replace(",", "."))
    mark = re.search(rf"{NOTE_EQUALS}|♪", text[: figure.start()].lower())
    if not mark:
        return TempoMark(number)
    note = next(1 / parts for names, parts in _NOTES.items() if re.search(rf"(?:{names})(?!\w)", mark[0]))
    is_dotted = "." in mark[0] or "dotted" in mark[0]
    return TempoMark(number, 1.5 * note if is_dotted else note)


def written_tempo(bpm: float, meter: Meter) -> str:
    """Write a tempo that reads back the same: as a bare figure, which other programs need, wherever one will do."""
    if not meter.is_compound:
        return f"{bpm:g}"
    if bpm / 3 < SLOWEST:
        return f"{meter.note} = {bpm:g}"
    return f"{round(bpm / 3, 4):.7g}"
