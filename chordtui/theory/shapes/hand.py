"""The fretting hand: which finger goes where in a shape, and how hard the shape is to hold."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

# A fret for each string, as a chord book prints them from left to right: 0 is open, and None is not played.
Shape = tuple[int | None, ...]

THUMB, INDEX, MIDDLE, RING, LITTLE = range(5)
# The frets that a hand covers with one finger to each, as on a guitar.
USUAL_REACH = 4
# With open strings and nothing above this fret, the hand lies at the nut with one finger to each fret.
_LAST_OPEN_FRET = 3
# Most shapes lie within three frets. Each fret more is a stretch.
_EASY_SPREAD = 2
# The last joint of a finger covers this many strings.
_WIDEST_BENT_BARRE = 3

# What a player avoids in choosing fingers, counted in frets that a finger lies from its natural place.
_AVOID_FINGER = {INDEX: 0.0, MIDDLE: 0.1, RING: 0.2, LITTLE: 0.8}
_AVOID_BARRE = {INDEX: 1.2, MIDDLE: 4.0, RING: 3.5, LITTLE: 6.0}
_AVOID_BENT_BARRE = 4.0  # the finger must bend backwards to clear the strings beyond it
_AVOID_SHORT_BARRE = 2.7  # it passes under another finger and stops before the last string
_AVOID_MUTED_UNDER_BARRE = 2.0
_AVOID_STRETCH = 1.5
_AVOID_LEAVING_THE_NUT = 0.65

# What makes a shape hard, on a scale where the guitar's Em is about 1, its C is 2 and its full F is 6.
_HARD_FINGER = 0.5
_HARD_LITTLE_FINGER = 0.5
_HARD_BARRED_STRING = 0.5
_HARD_FRET_OF_SPREAD = 0.25
_HARD_FRET_OF_STRETCH = 1.0
_HARD_INNER_MUTE = 0.75
_HARD_FRET_FROM_NUT = 0.1
_HARD_THUMB = 2.0
HARDEST = 10.0


class Barre(NamedTuple):
    """One finger laid across the strings from `first` to `last`, which count from 0."""

    finger: int
    fret: int
    first: int
    last: int


@dataclass(frozen=True)
class Fingering:
    """`fingers` has None for each string that is not pressed, and for every string if no hand can hold the shape."""

    shape: Shape
    fingers: tuple[int | None, ...]

    @property
    def playable(self) -> bool:
        """Whether every pressed string has a finger."""
        return all(finger is not None for fret, finger in zip(self.shape, self.fingers, strict=True) if fret)

    @property
    def barres(self) -> list[Barre]:
        """The fingers that lie across several strings."""
        barres = []
        for finger in (INDEX, MIDDLE, RING, LITTLE):
            strings = [string for string, used in enumerate(self.fingers) if used == finger]
            if len(strings) > 1:
                barres.append(Barre(finger, self.shape[strings[0]] or 0, strings[0], strings[-1]))
        return barres


def pressed_frets(shape: Shape) -> list[int]:
    """List a shape's frets, without its open and silent strings."""
    return [fret for fret in shape if fret]


def inner_mutes(shape: Shape) -> int:
    """How many silent strings lie between strings that sound, where a strum cannot leave them out."""
    played = [string for string, fret in enumerate(shape) if fret is not None]
    return shape[played[0] : played[-1]].count(None) if played else 0


def _barre_cost(barre: Barre, shape: Shape) -> float | None:
    """None if the finger would stop a string that must sound lower."""
    under = shape[barre.first : barre.last + 1]
    if any(fret is not None and fret < barre.fret for fret in under):
        return None
    cost = _AVOID_BARRE[barre.finger] + _AVOID_MUTED_UNDER_BARRE * under.count(None)
    if any(fret is not None and fret < barre.fret for fret in shape[barre.last :]):
        if len(under) > _WIDEST_BENT_BARRE or barre.finger == LITTLE:
            return None
        cost += _AVOID_BENT_BARRE
    elif barre.last < len(shape) - 1 and len(set(under)) > 1:
        cost += _AVOID_SHORT_BARRE
    return cost


def _displacement(places: list[tuple[int, float]], position: float) -> float:
    """How far the fingers lie from one to a fret, with the index finger at `position`."""
    return sum(abs(position + finger - INDEX - fret) for finger, fret in places)


def _frets_a_finger(reach: int) -> float:
    return (reach - 1) / (LITTLE - INDEX)


def _awkwardness(fingering: Fingering, reach: int) -> float | None:
    """How much a player would avoid this choice of fingers, or None if it cannot be done."""
    shape = fingering.shape
    pairs = zip(fingering.fingers, shape, strict=True)
    # A short neck is measured in the frets of a guitar.
    places = sorted({(finger, fret / _frets_a_finger(reach)) for finger, fret in pairs if finger and fret})
    pressed = [fret for _, fret in places]
    cost = _displacement(places, min(pressed))
    if 0 in shape and max(pressed) <= _LAST_OPEN_FRET:
        cost = min(_displacement(places, 1), cost + _AVOID_LEAVING_THE_NUT)
    cost += sum(_AVOID_FINGER[finger] for finger, _ in places)
    for (finger, fret), (next_finger, next_fret) in pairwise(places):
        if finger == next_finger:
            return None
        cost += _AVOID_STRETCH * max(0, (next_fret - fret) - (next_finger - finger))
    for barre in fingering.barres:
        barre_cost = _barre_cost(barre, shape)
        if barre_cost is None:
            return None
        cost += barre_cost
    return cost


def _best_fingers(shape: Shape, reach: int) -> tuple[int | None, ...] | None:
    """Fingers never cross: they go up the frets in order, and within a fret from the left."""
    places = sorted((fret, string) for string, fret in enumerate(shape) if fret)
    if not places:
        return (None,) * len(shape)
    costs = {}
    for choice in combinations_with_replacement((INDEX, MIDDLE, RING, LITTLE), len(places)):
        finger_on = {string: finger for (_, string), finger in zip(places, choice, strict=True)}
        fingers = tuple(finger_on.get(string) for string in range(len(shape)))
        cost = _awkwardness(Fingering(shape, fingers), reach)
        if cost is not None:
            costs[fingers] = cost
    return min(costs, key=costs.__getitem__, default=None)


@lru_cache(maxsize=4096)
def fingered(shape: Shape, reach: int = USUAL_REACH) -> Fingering:
    """The usual fingers for any shape. The thumb takes the lowest string only if four fingers are too few."""
    if fingers := _best_fingers(shape, reach):
        return Fingering(shape, fingers)
    if shape[0] and (others := _best_fingers(shape[1:], reach)):
        return Fingering(shape, (THUMB, *others))
    return Fingering(shape, (None,) * len(shape))


def difficulty(fingering: Fingering, reach: int = USUAL_REACH) -> float:
    """From 0 for open strings to HARDEST."""
    pressed = pressed_frets(fingering.shape)
    if not pressed:
        return 0.0
    if not fingering.playable:
        return HARDEST
    used = set(fingering.fingers) - {None}
    spread = (max(pressed) - min(pressed)) / _frets_a_finger(reach)
    total = (
        _HARD_FINGER * len(used)
        + _HARD_BARRED_STRING * sum(barre.last - barre.first + 1 for barre in fingering.barres)
        + _HARD_FRET_OF_SPREAD * spread
        + _HARD_FRET_OF_STRETCH * max(0, spread - _EASY_SPREAD)
        + _HARD_INNER_MUTE * inner_mutes(fingering.shape)
        + _HARD_FRET_FROM_NUT * max(0, min(pressed) - _LAST_OPEN_FRET)
    )
    if LITTLE in used:
        total += _HARD_LITTLE_FINGER
    if THUMB in used:
        total += _HARD_THUMB
    return min(HARDEST, total)
