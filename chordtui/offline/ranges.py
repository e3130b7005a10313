"""Cuts whatever a command has opened to the range of time that was asked for."""

import math
from dataclasses import replace
from typing import NamedTuple

from chordtui.analysis.recording import Recording
from chordtui.errors import ChordtuiError
from chordtui.theory.songs.excerpts import chords_between, nearest_edge, song_between, timeline_as_played
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import SAME_MOMENT, Stretch, clock


class TimeRange(NamedTuple):
    """The seconds that were asked for."""

    start: float = 0.0
    end: float = math.inf

    def within(self, played: Annotation) -> Stretch:
        """Find its stretch of some playing, from beat to beat where there are beats."""
        if self.start >= played.duration:
            raise ChordtuiError(f"it is only {clock(played.duration)} long: give an earlier --from")
        start, end = (nearest_edge(played, time) for time in self)
        return (start, end) if end - start > SAME_MOMENT else (self.start, min(self.end, played.duration))


def excerpt_of(
    document: Annotation | Song, wanted: TimeRange, recording: Recording | None = None, *, from_zero: bool = False
) -> tuple[Annotation | Song, Stretch]:
    """Cut a document, which may be a recording's in any key, and tell where. Its times stay unless `from_zero`."""
    stretch = wanted.within(as_annotation(document))
    origin = stretch[0] if from_zero else 0.0
    if isinstance(document, Annotation):
        return chords_between(document, stretch, origin), stretch
    if recording:
        # Its sheet has each repeat once, so the bars are taken from its timeline, which is at concert pitch.
        key = document.performance.key if document.performance else None
        moved = key.tonic - recording.key.tonic if key and recording.key else 0
        part = song_between(recording.timeline, stretch).transposed(moved)
        part = replace(part.with_capo(document.capo), shapes=document.shapes)
    else:
        part = song_between(timeline_as_played(document), stretch)
    if not part.sections:
        raise ChordtuiError(f"there are no chords from {clock(stretch[0])} until {clock(stretch[1])}: give other times")
    performance = chords_between(document.performance, stretch, origin) if document.performance else None
    return replace(part, performance=performance), stretch
