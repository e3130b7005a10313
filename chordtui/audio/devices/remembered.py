"""The input, output and MIDI keyboard that were last chosen inside the app. An option or a config key beats them."""

from typing import Literal

from chordtui.errors import ChordtuiError
from chordtui.formats.store import Store

Kind = Literal["input", "output", "keyboard"]
_STORE = Store("devices.json")


def remembered(kind: Kind) -> str | None:
    """Return the name of the device that was chosen, or None for the system's default."""
    name = _STORE.recall().get(kind)
    return name if name and isinstance(name, str) else None


def remember(kind: Kind, name: str | None) -> None:
    """Keep a choice of device for later sessions."""
    try:
        _STORE.keep(**{str(kind): name})
    except ChordtuiError as error:
        raise ChordtuiError(f"the choice holds only until you quit: {error}") from None
