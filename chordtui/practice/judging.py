"""Whether a chord is the one asked for, and what to tell the player if not."""

from chordtui.theory.chord import NO_CHORD, Chord
from chordtui.theory.key import Key
from chordtui.theory.pitch import pitch_class, plain
from chordtui.theory.symbols import note_names, symbol


def matches(wanted: Chord, heard: Chord, vocabulary: str = "full") -> bool:
    """The same triad and seventh over any bass, or the same notes by another name, as C6 and Am7."""
    if not wanted or not heard:
        return not wanted
    level = "triads" if vocabulary == "triads" else "sevenths"
    return wanted.pitch_classes == heard.pitch_classes or wanted.simplified(level) == heard.simplified(level)


def advice(wanted: Chord, heard: Chord, key: Key | None = None) -> str:
    if not heard:
        return "nothing heard"
    parts = []
    for verdict, chord, other in (("missing", wanted, heard), ("extra", heard, wanted)):
        names = [n for n in note_names(chord, key) if pitch_class(plain(n)) not in other.pitch_classes]
        parts += [f"{verdict} {' '.join(names)}"] * bool(names)
    return f"heard {symbol(heard, key)}: {', '.join(parts)}"


class Held:
    """The name on the screen, and since when its triad has stood."""

    def __init__(self) -> None:
        self.chord, self.since = NO_CHORD, 0.0

    def lasted(self, time: float, chord: Chord) -> float:
        self.since = self.since if chord.family == self.chord.family else time
        self.chord = chord
        return time - self.since
