"""What is kept about each recording beside its corrections: its sheet, and the place in it. See docs/formats.md."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from chordtui.formats.store import Store


@dataclass(frozen=True)
class KeptSheet:
    # As ChordPro.
    text: str = ""
    # The file among the user's songs that holds the pair, and a hash of what was last written there.
    song: str = ""
    song_hash: str = ""


class RecordingStore:
    """Two files among the user's data, named by the recording's fingerprint."""

    def __init__(self, fingerprint: str) -> None:
        self._place = Store(f"recordings/{fingerprint}-place.json")
        self._sheet = Store(f"recordings/{fingerprint}-sheet.json")

    def place(self) -> dict[str, Any]:
        return self._place.recall()

    def keep_place(self, place: dict[str, Any]) -> None:
        self._place.keep(**place)

    def sheet(self) -> KeptSheet:
        kept = self._sheet.recall()
        return KeptSheet(*(str(kept.get(field.name, "")) for field in fields(KeptSheet)))

    def keep_sheet(self, sheet: KeptSheet) -> None:
        self._sheet.keep(**asdict(sheet))
