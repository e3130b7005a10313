"""Chords in seconds: a log, a transcript or a reference."""

from dataclasses import dataclass, field, replace

from chordtui.theory.harmony.key import Key
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.spans import Span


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
    # Where it is settled, and need not be found from the chords.
    key: Key | None = None

    @property
    def duration(self) -> float:
        """The seconds until the last span ends."""
        return self.spans[-1].end if self.spans else 0.0

    def transposed(self, by: int) -> "Annotation":
        """Move the chords and the key by some semitones."""
        spans = [replace(span, chord=span.chord.transposed(by)) for span in self.spans]
        return replace(self, spans=spans, key=self.key.transposed(by) if self.key else None)
