"""Chords in seconds: a log, a transcript or a reference."""

from dataclasses import dataclass, field, replace

from chordtui.theory.time.grid import Grid
from chordtui.theory.time.timeline import Span


@dataclass(frozen=True)
class Annotation:
    """Chords in time, in order and without gaps. `metadata` holds the `# key: value` lines."""

    spans: list[Span]
    grid: Grid = field(default_factory=Grid)
    metadata: dict[str, str] = field(default_factory=dict)
    title: str = ""
    artist: str = ""
    # True for a chart that names no tempo, whose grid is there only to keep its bars.
    tempo_assumed: bool = False

    @property
    def duration(self) -> float:
        return self.spans[-1].end if self.spans else 0.0

    def transposed(self, by: int) -> "Annotation":
        return replace(self, spans=[replace(span, chord=span.chord.transposed(by)) for span in self.spans])
