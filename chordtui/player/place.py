"""Where a recording was left, and how it was set."""

from dataclasses import dataclass
from typing import Any

from chordtui.audio.output.playback import Loop
from chordtui.settings import HIGHEST_CAPO

VIEWS = ("notes", "chart", "words")
_SHORTEST_LOOP = 0.05


@dataclass(frozen=True)
class Place:
    position: float = 0.0
    loop: Loop | None = None
    count_in: bool = False
    speed: float = 1.0
    semitones: int = 0
    retuned: bool = False
    capo: int | None = None
    view: str = VIEWS[0]


def _within(value: object, lowest: float, highest: float) -> bool:
    return isinstance(value, int | float) and lowest <= value <= highest


def place_from(kept: dict[str, Any], duration: float) -> Place:
    """A value that makes no sense is passed over."""
    loop = kept.get("loop")
    is_loop = isinstance(loop, list) and len(loop) == 2 and _within(loop[0], 0, duration - _SHORTEST_LOOP)
    usable = {
        "position": _within(kept.get("position"), 0, duration),
        "loop": is_loop and _within(kept["loop"][1], kept["loop"][0] + _SHORTEST_LOOP, duration + 1),
        "count_in": kept.get("count_in") is True,
        "speed": _within(kept.get("speed"), 0, 10),
        "semitones": isinstance(kept.get("semitones"), int),
        "retuned": kept.get("retuned") is True,
        "capo": isinstance(kept.get("capo"), int) and _within(kept["capo"], 0, HIGHEST_CAPO),
        "view": kept.get("view") in VIEWS,
    }
    values = {name: kept[name] for name, is_usable in usable.items() if is_usable}
    if "loop" in values:
        values["loop"] = tuple(values["loop"])
    return Place(**values)
