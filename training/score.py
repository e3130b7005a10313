"""Music before it is sound: notes, and the chords that they are meant to be."""

from dataclasses import dataclass, field

from chordtui.theory.chords.chord import Chord


@dataclass
class Note:
    start: float
    end: float
    pitch: int
    gain: float = 1.0
    release: float = 0.03
    # With the palm on the strings.
    muted: bool = False


@dataclass
class Label:
    start: float
    end: float
    chord: Chord
    # False where only the triad is certain: decorated playing, or labels made by an algorithm.
    exact: bool = True
    # How long the name outlasts the sound, as between the stabs of an accompaniment.
    hold: float = 0.15
    # The power chord on the same root is right too.
    or_power: bool = False
    # The bass note on the chart, in semitones above the root. This player may have another at the bottom.
    written_bass: int = 0


@dataclass
class Score:
    """One player's part, and perhaps a tune over it."""

    notes: list[Note] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    melody: list[Note] = field(default_factory=list)
    # Times of pick, key and muted-string noises.
    knocks: list[float] = field(default_factory=list)
    beat: float | None = None

    def cut(self, stop: float) -> None:
        self.notes = [note for note in self.notes if note.start < stop]
        sounds: list[Note | Label] = [*self.notes, *self.labels]
        for sound in sounds:
            sound.end = min(sound.end, stop)
