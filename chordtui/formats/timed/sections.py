"""A list of sections: the seconds at which each starts and ends, and its name, with tabs."""

from collections.abc import Sequence

from chordtui.theory.time.passages import Passage
from chordtui.theory.time.ruler import Ruler


def write_sections(sections: Sequence[Passage], ruler: Ruler) -> str:
    """They cover the file: any silence at either end goes with the section beside it."""
    edges = [0.0, *(ruler.bar_lines[section.bars.start] for section in sections[1:]), ruler.bar_lines[-1]]
    rows = zip(edges, edges[1:], sections, strict=False)
    return "".join(f"{start:.3f}\t{end:.3f}\t{section.name}\n" for start, end, section in rows)
