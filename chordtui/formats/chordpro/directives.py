"""One directive, such as {title: Rain} or {start_of_verse-guitar}."""

import re
from typing import NamedTuple

_DIRECTIVE = re.compile(r"\s*\{\s*(?P<name>[A-Za-z]\w*)(?:-(?P<selector>!?\w+!?))?(?:[:\s](?P<value>.*))?\}")
SHORT_NAMES = {
    "t": "title", "st": "subtitle", "su": "subtitle", "a": "artist", "k": "key", "ns": "new_song",
    "c": "comment", "ci": "comment", "cb": "comment", "comment_italic": "comment", "comment_box": "comment",
    "highlight": "comment", "guitar_comment": "comment", "gc": "comment",
    "soc": "start_of_chorus", "eoc": "end_of_chorus", "sov": "start_of_verse", "eov": "end_of_verse",
    "sob": "start_of_bridge", "eob": "end_of_bridge", "sog": "start_of_grid", "eog": "end_of_grid",
    "sot": "start_of_tab", "eot": "end_of_tab", "sop": "start_of_part", "eop": "end_of_part",
    "time": "meter", "bpm": "tempo", "metronome": "tempo", "chord": "define", "strumming": "strum",
}  # fmt: skip


class Directive(NamedTuple):
    """A directive's name and value, without its braces."""

    name: str
    value: str
    # The instrument or voice for which alone it holds, as in {define-ukulele}. With a ! it holds for all others.
    selector: str

    @property
    def is_for_guitar(self) -> bool:
        """Whether it holds for a guitar, as any without a selector does."""
        names_guitar = self.selector.strip("!") == "guitar"
        return not names_guitar if "!" in self.selector else names_guitar or not self.selector


def directive_of(line: str) -> Directive | None:
    """Read a line as a directive, if it is one."""
    match = _DIRECTIVE.fullmatch(line)
    if not match:
        return None
    name = match["name"].lower()
    value = (match["value"] or "").lstrip(": ")
    if name == "meta":
        name, _, value = value.partition(" ")
        name = name.lower().rstrip(":")
    return Directive(SHORT_NAMES.get(name, name), value.strip(), (match["selector"] or "").lower())
