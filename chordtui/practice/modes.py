"""The three choices in practising a song: what keeps time, what is judged and what is shown."""

from enum import StrEnum


class Mode(StrEnum):
    """What keeps time. The values are the kinds of result that a log stores."""

    # The click, or the band if the plan has one.
    IN_TIME = "practice"
    FOLLOW = "follow"
    WAIT = "wait"
    RECORD = "record"

    @property
    def has_beat(self) -> bool:
        """Whether the song goes on without waiting for the player."""
        return self in (Mode.IN_TIME, Mode.RECORD)


class Judging(StrEnum):
    """What is judged of a song, while anything is. The values are those that are stored."""

    CHORDS = "chords"
    # Riffs are judged by their notes, and the rest by their chords.
    BOTH = "both"
    # A bar that has no notes is a rest.
    NOTES = "notes"


class View(StrEnum):
    """What is shown of a song. The values are those that are stored."""

    WORDS = "words"
    CHART = "chart"
    # A record's bars over its heatmap.
    HEATMAP = "notes"
    # The written notes, which for a keyboard fall onto its keys.
    TAB = "tab"
