"""A chord in large letters beside its fingering."""

from collections.abc import Set

from rich.segment import Segment
from rich.style import Style

from chordtui.theory.chords.chord import Chord
from chordtui.theory.shapes.hand import Shape
from chordtui.ui.diagrams import diagram
from chordtui.ui.grip import Grip
from chordtui.ui.letters import large
from chordtui.ui.lines import Line, centred, middle
from chordtui.ui.theme import Styles

_LEAST_FOR_LETTERS = 14
# Columns that the shape may always have, and that the letters keep before it grows to its largest.
_USUAL_DIAGRAM = 22
_ROOMY_LETTERS = 44


def card(
    name: str,
    shape: Chord,
    grip: Grip,
    style: Style,
    width: int,
    height: int,
    styles: Styles,
    *,
    own: Shape | None = None,
    missing: Set[int] = frozenset(),
) -> list[Line]:
    """Draw a chord's name in large letters beside its diagram.

    `name` is empty for no chord. `own` is a sheet's shape, and `missing` the pitch classes to mark.
    """
    fingering, taken = diagram(
        shape,
        grip,
        height,
        styles,
        own=own,
        missing=missing,
        most_width=max(_USUAL_DIAGRAM, width - _ROOMY_LETTERS),
    )
    if width - taken < _LEAST_FOR_LETTERS:
        fingering = []
    room = width - taken - 1 if fingering else width
    rows = large(name, room, height) if name else large("–", room, min(height, 5))
    letters = middle([[Segment(row, style if name else styles.border)] for row in rows], height)
    return [
        [*centred(left, room, styles), Segment(" ", styles.text), *right]
        for left, right in zip(letters, middle(fingering, height), strict=True)
    ]
