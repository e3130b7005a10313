"""Edits that have not been saved: each is kept on disk as it is typed, and offered next time. See docs/formats.md."""

import uuid
from typing import NamedTuple

from chordtui.errors import ChordtuiError, printable, warn
from chordtui.formats.store import Store
from chordtui.paths import data_folder
from chordtui.practice.editing import Draft, set_aside
from chordtui.practice.history.renames import SongName
from chordtui.session.log_writer import dated_name

_FOLDER = "drafts"


class UnsavedEdit(NamedTuple):
    """The text that was left in an editor, the draft that it began from, and the store that holds the two."""

    draft: Draft
    text: str
    store: Store


def unsaved_edits(name: SongName | None = None) -> list[UnsavedEdit]:
    """List the edits that were left unsaved, from the latest, of one song or of all."""
    edits = []
    for path in sorted((data_folder() / _FOLDER).glob("*.json"), reverse=True):
        store = Store(f"{_FOLDER}/{path.name}")
        match store.recall():
            case {"source": str(source), "title": str(title), "original": str(original), "text": str(text)} as kept:
                draft = Draft(SongName(source, title), original, kept.get("converted") is True)
                edits.append(UnsavedEdit(draft, text, store))
    return [edit for edit in edits if name in (None, edit.draft.name)]


def discard(edit: UnsavedEdit) -> None:
    """Move an edit among the deleted songs, so that it is not offered again."""
    set_aside(edit.draft, edit.text)
    edit.store.remove()


class Autosave:
    """Keeps one editor's text on disk. The editor sets `text`, and one other thread calls the methods.

    Each editor has a file of its own, so that two on one song cannot spoil each other's.
    """

    def __init__(self, draft: Draft, resumed: UnsavedEdit | None = None) -> None:
        self._draft = draft
        self._resumed = resumed
        self._store = Store(f"{_FOLDER}/{dated_name()}-{uuid.uuid4().hex[:8]}.json")
        # None while there is nothing to keep.
        self.text: str | None = resumed.text if resumed else None
        self._written: str | None = None
        # Why the text is not on disk, while it is not.
        self.trouble = ""

    def write(self) -> None:
        """Bring the disk up to date with the text."""
        text = self.text
        try:
            if text is None:
                self._store.remove()
            elif text != self._written:
                name, original, converted = self._draft
                self._store.keep(
                    source=name.source, title=name.title, converted=converted, original=original, text=text
                )
            if self._resumed:
                self._resumed.store.remove()
        except ChordtuiError as error:
            self.trouble = str(error)
            return
        self._resumed = None
        self._written = text
        self.trouble = ""

    def close(self) -> None:
        """Write the text for the last time. If the disk refuses it, it goes to the user whole, in a warning."""
        self.write()
        if self.trouble and self.text is not None:
            title = printable(self._draft.name.title)
            warn(f"the edit of {title} is on no disk, so copy it from the terminal after quitting\n{self.text}")
