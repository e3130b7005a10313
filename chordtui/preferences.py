"""What the player has chosen on the screen, kept for next time. See docs/formats.md."""

from chordtui.formats.store import Store

PREFERENCES = Store("setups.json")
