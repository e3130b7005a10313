"""Chord diagrams: a fretboard for guitar and ukulele, a keyboard for piano."""

from collections.abc import Set
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style

from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import COMMON_NAMES
from chordtui.theory.shapes.fingerings import STRINGS, fingering_of, string_notes
from chordtui.theory.shapes.hand import THUMB, Fingering, Shape, pressed_frets
from chordtui.theory.shapes.keyboard import piano_hand
from chordtui.ui.grip import Grip
from chordtui.ui.lines import Line
from chordtui.ui.theme import Styles

_FRETS = 4
_WHITE_KEYS = (0, 2, 4, 5, 7, 9, 11)
_KEY_WIDTH = 3
_KEYBOARD_WIDTH = _KEY_WIDTH * len(_WHITE_KEYS) + 1
_FRET_NUMBER_WIDTH = 2
_REVERSED = Style(reverse=True)
# What each piece of a string becomes when its note is missing.
_HEAVY = str.maketrans("│├┼┤┌┬┐└┴┘╒╤╕", "┃┠╂┨┎┰┒┖┸┚┏┳┓")


class _Size(NamedTuple):
    string_gap: int  # columns from one string to the next
    fret_rows: int  # rows between two fret wires; with none, a finger is drawn on the wire itself
    margin: int  # columns that a finger covers on each side of its string

    @property
    def height(self) -> int:
        return 2 + _FRETS * (self.fret_rows + 1) if self.fret_rows else 1 + _FRETS

    def width(self, strings: int) -> int:
        return self.column(strings - 1) + 1 + max(1, self.margin) + _FRET_NUMBER_WIDTH

    def column(self, string: int) -> int:
        return self.margin + string * self.string_gap

    def row(self, place: int) -> int:
        """The row of a finger on the first, second... fret that is drawn, counting from 0."""
        return 2 + place * (self.fret_rows + 1) + self.fret_rows // 2 if self.fret_rows else 1 + place


_SMALL = _Size(string_gap=2, fret_rows=0, margin=0)
_MEDIUM = _Size(string_gap=3, fret_rows=1, margin=1)
_LARGE = _Size(string_gap=6, fret_rows=3, margin=2)


class _Canvas:
    def __init__(self, width: int, height: int, styles: Styles) -> None:
        self._cells = [[Segment(" ", styles.text)] * width for _ in range(height)]

    def write(self, row: int, column: int, text: str, style: Style) -> None:
        self._cells[row][column : column + len(text)] = [Segment(character, style) for character in text]

    def thicken(self, column: int, style: Style) -> None:
        for row in self._cells:
            row[column] = Segment(row[column].text.translate(_HEAVY), style)

    def lines(self) -> list[Line]:
        return [list(Segment.simplify(row)) for row in self._cells]


def _rule(pieces: str, uprights: int, gap: int) -> str:
    left, rail, cross, right = tuple(pieces)
    return left + cross.join([rail * (gap - 1)] * (uprights - 1)) + right


def _frets_drawn(shape: Shape) -> list[int]:
    """Four frets in a row, or for a wider stretch only the frets that are pressed."""
    pressed = sorted(set(pressed_frets(shape)))
    if not pressed or pressed[-1] <= _FRETS:
        return list(range(1, _FRETS + 1))
    if pressed[-1] - pressed[0] < _FRETS:
        return list(range(pressed[0], pressed[0] + _FRETS))
    return pressed


def _draw_neck(canvas: _Canvas, size: _Size, strings: int, frets: list[int], styles: Styles) -> None:
    if size.fret_rows:
        space = ["│ ││"] * size.fret_rows
        top = "╒═╤╕" if frets[0] == 1 else "┌─┬┐"
        rows = [top, *[*space, "├─┼┤"] * (_FRETS - 1), *space, "└─┴┘"]
    else:
        rows = ["├─┼┤"] * _FRETS
    for row, pieces in enumerate(rows, start=1):
        canvas.write(row, size.margin, _rule(pieces, strings, size.string_gap), styles.dim)
    for place, fret in enumerate(frets):
        fret_above = frets[place - 1] if place else 0
        if fret != fret_above + 1:
            canvas.write(size.row(place), size.width(strings) - _FRET_NUMBER_WIDTH, str(fret), styles.strong)


def _draw_finger(canvas: _Canvas, size: _Size, row: int, first: int, last: int, style: Style) -> None:
    """A solid block from the string `first` to the string `last`."""
    left = size.column(first) - size.margin
    width = size.column(last) + size.margin + 1 - left
    canvas.write(row, left, " " * width, style + _REVERSED)
    if size == _MEDIUM:
        canvas.write(row, left, "▐", style)
        canvas.write(row, left + width - 1, "▌", style)
    if size == _LARGE:
        canvas.write(row - 1, left, "▗" + "▄" * (width - 2) + "▖", style)
        canvas.write(row + 1, left, "▝" + "▀" * (width - 2) + "▘", style)


def _finger_label(finger: int | None) -> str:
    if finger is None:
        return "●"
    return "T" if finger == THUMB else str(finger)


def _draw_fingers(canvas: _Canvas, size: _Size, fingering: Fingering, silent: Set[int], styles: Styles) -> None:
    """`silent` holds the strings whose note is missing."""
    rows = {fret: size.row(place) for place, fret in enumerate(_frets_drawn(fingering.shape))}
    for barre in fingering.barres:
        _draw_finger(canvas, size, rows[barre.fret], barre.first, barre.last, styles.accent)
    barring = {barre.finger for barre in fingering.barres}
    for string, (fret, finger) in enumerate(zip(fingering.shape, fingering.fingers, strict=True)):
        style = styles.bad if string in silent else styles.accent
        if fret and finger not in barring:
            _draw_finger(canvas, size, rows[fret], string, string, style)
        if fret:
            canvas.write(rows[fret], size.column(string), _finger_label(finger), style + _REVERSED)


def _fretboard(fingering: Fingering | None, grip: Grip, missing: Set[int], size: _Size, styles: Styles) -> list[Line]:
    strings = len(STRINGS[grip.instrument])
    canvas = _Canvas(size.width(strings), size.height, styles)
    _draw_neck(canvas, size, strings, _frets_drawn(fingering.shape if fingering else ()), styles)
    if fingering is None:
        return canvas.lines()
    notes = string_notes(fingering.shape, grip.instrument)
    if grip.left_handed:
        notes.reverse()
        fingering = Fingering(fingering.shape[::-1], fingering.fingers[::-1])
    silent = set()
    for string, note in enumerate(notes):
        column = size.column(string)
        if note is None:
            canvas.write(0, column, "×", styles.text)
        elif note % 12 in missing:
            silent.add(string)
            canvas.thicken(column, styles.bad)
            canvas.write(0, column, "!", styles.bad)
        elif fingering.shape[string] == 0:
            canvas.write(0, column, "○", styles.strong)
    _draw_fingers(canvas, size, fingering, silent, styles)
    return canvas.lines()


def _keyboard(chord: Chord, missing: Set[int], height: int, styles: Styles) -> list[Line]:
    """An octave from the thumb up. A key to press is filled and has its finger, or if missing an exclamation mark."""
    rows = min(height, _MEDIUM.height) - 2
    black_rows = (rows + 2) // 2
    canvas = _Canvas(_KEYBOARD_WIDTH, rows + 2, styles)
    for row, pieces in enumerate(["┌─┬┐", *["│ ││"] * rows, "└─┴┘"]):
        canvas.write(row, 0, _rule(pieces, len(_WHITE_KEYS) + 1, _KEY_WIDTH), styles.dim)
    fingers = dict(piano_hand(chord))
    thumb = min(fingers, default=0)
    whites = [note for note in range(thumb, thumb + 12) if note % 12 in _WHITE_KEYS]
    for note in range(whites[0] - 1, whites[-1] + 2):
        label = "!" if note % 12 in missing else str(fingers.get(note))
        column = _KEY_WIDTH * len([white for white in whites if white < note])
        key_rows = range(1, black_rows + 1)
        if note in whites:
            column += 1
            label = COMMON_NAMES[note % 12] + label
            key_rows = range(black_rows + 1, rows + 1)
        if note in fingers:
            style = (styles.bad if note % 12 in missing else styles.accent) + _REVERSED
            for row in key_rows:
                canvas.write(row, column, " " * len(label), style)
            canvas.write(key_rows[-1], column, label, style)
        elif note % 12 not in _WHITE_KEYS:
            for row in key_rows:
                canvas.write(row, column, "█", styles.dim)
    return canvas.lines()


def diagram(
    chord: Chord,
    grip: Grip,
    height: int,
    styles: Styles,
    *,
    own: Shape | None = None,
    missing: Set[int] = frozenset(),
    most_width: int = _KEYBOARD_WIDTH,
) -> tuple[list[Line], int]:
    """Return the lines of a chord's diagram, and the width to leave for them, which is the same for every chord.

    `own` is a sheet's shape for the chord. `missing` holds the pitch classes of `chord` that were not heard, so with
    a capo both are counted from the capo. The fretboard is the largest that fits `height` and `most_width`.
    """
    instrument = grip.instrument
    own = grip.shape(chord, own)
    if instrument == "none" or height < _SMALL.height:
        return [], 0
    if instrument == "piano":
        return _keyboard(chord, missing, height, styles), _KEYBOARD_WIDTH
    if own and len(_frets_drawn(own)) > _FRETS:
        own = None  # five different frets are more than a hand or the diagram can hold
    strings = len(STRINGS[instrument])
    fitting = (size for size in (_LARGE, _MEDIUM) if size.height <= height and size.width(strings) <= most_width)
    size = next(fitting, _SMALL)
    return _fretboard(fingering_of(chord, instrument, own), grip, missing, size, styles), size.width(strings)
