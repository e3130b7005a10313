"""Names beyond the network's classes, such as G7♭9 and F/G, from the notes that it hears."""

from functools import lru_cache
from itertools import dropwhile, groupby

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.layout import CLASSES, LOWEST_NOTE, OCTAVES
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.naming import chord_of_notes

_KNOWN_KINDS = {chord.degrees for chord in CLASSES}
_FEWEST_NOTES = 4
# Notes name a chord when they are this likely, and give the same name for these many frames.
_CLEAR = 0.6
_STEADY_FRAMES = 4
# A plain triad gains only a note that is this likely, and likelier still if it may be the third harmonic of another.
_CLEAR_OVER_A_TRIAD = 0.72
_CLEAR_HARMONIC = 0.87
_FIFTH = 7
_TWELFTH = 19
# From G3 up, as on a ukulele, the lowest note says little about the bass.
_HIGHEST_BASS = 55
# The top note of a held chord fades first, so the name stays until a note is less likely than this under a clear triad.
_GONE = 0.1
# In a transcript, a colour that lasts for fewer seconds than this is a passing note's.
_SHORTEST = 0.8


def _notes_of(chord: Chord) -> frozenset[int]:
    return chord.pitch_classes | {chord.bass_class}


def _clear_pitches(heard: Chord, notes: Array) -> tuple[int, ...]:
    likely = (LOWEST_NOTE + (notes > _CLEAR).nonzero()[0]).tolist()
    if len(heard.degrees) >= _FEWEST_NOTES:
        return tuple(likely)
    expected = _notes_of(heard)
    clear = []
    for pitch in likely:
        needed = _CLEAR_HARMONIC if pitch - _TWELFTH in likely else _CLEAR_OVER_A_TRIAD
        if pitch % 12 in expected or notes[pitch - LOWEST_NOTE] > needed:
            clear.append(pitch)
    return tuple(clear)


def _renames(heard: Chord, named: Chord) -> bool:
    """Whether both have the same notes and bass, as C6/G and Am/G have."""
    return bool(named) and named.bass_class == heard.bass_class and _notes_of(named) == _notes_of(heard)


def _adds_to(heard: Chord, named: Chord, lowest: int) -> bool:
    """Among the names that it has, the network knows better which notes are meant."""
    if named.bass not in named.intervals:
        # F/G is heard as Fadd9, or as G7sus4 with a fifth that nobody played.
        is_alike = _notes_of(named) == _notes_of(heard) or heard == Chord.of(named.bass_class, "7sus4")
        return bool(named) and ((is_alike and lowest < _HIGHEST_BASS) or _renames(heard, named))
    # Overtones and singers add notes too, but seldom over the root, and a plain triad is not heard in a rich chord.
    is_too_rich = len(heard.degrees) < _FEWEST_NOTES < len(named.degrees)
    core = heard.simplified("sevenths").pitch_classes - {(heard.root + _FIFTH) % 12}
    is_new = named.degrees not in _KNOWN_KINDS
    return is_new and core <= named.pitch_classes and not named.bass and not is_too_rich


@lru_cache(maxsize=4096)
def _fuller_name(heard: Chord, pitches: tuple[int, ...]) -> Chord:
    if not heard or len({pitch % 12 for pitch in pitches}) < _FEWEST_NOTES:
        return NO_CHORD
    # A low note may have a ghost an octave under it, which the network's own bass leaves out.
    from_its_bass = list(dropwhile(lambda pitch: pitch % 12 != heard.bass_class, pitches))
    names = (chord_of_notes(each, heard) for each in (pitches, from_its_bass))
    named = next((named for named in names if _adds_to(heard, named, pitches[0])), NO_CHORD)
    # Players leave out the fifth under a ♭13, so with both, one rings on from the chord before.
    has_fifth = any((pitch - named.root) % 12 == _FIFTH for pitch in pitches)
    return NO_CHORD if "b13" in named.degrees and has_fifth else named


class Colourist:
    """Gives the network's chord its full name, frame by frame."""

    def __init__(self) -> None:
        self._candidate = NO_CHORD
        self._frames = 0
        # The full name in use, the network's name under it, and the pitch classes that gave it.
        self._name = NO_CHORD
        self._heard = NO_CHORD
        self._notes: set[int] = set()

    def step(self, heard: Chord, notes: Array) -> Chord:
        """Return the next frame's full name. `notes` holds the probability of each note from LOWEST_NOTE up."""
        pitches = _clear_pitches(heard, notes)
        candidate = _fuller_name(heard, pitches)
        self._frames = self._frames + 1 if candidate == self._candidate else 1
        self._candidate = candidate
        sounding = {pitch % 12 for pitch in pitches}
        if self._name and (self._is_another_chord(heard) or self._has_lost_a_note(notes, sounding)):
            self._name = NO_CHORD
        is_proven = candidate and (_renames(heard, candidate) or self._frames >= _STEADY_FRAMES)
        if is_proven and not (self._name and sounding < self._notes):
            self._name = candidate
            self._heard = heard
            self._notes = sounding
        return self._name or heard

    def _is_another_chord(self, heard: Chord) -> bool:
        basses = (self._heard.bass_class, self._name.bass_class)
        if heard.family != self._heard.family or heard.bass_class not in basses:
            return True
        return not heard.pitch_classes <= self._heard.pitch_classes | _notes_of(self._name)

    def _has_lost_a_note(self, notes: Array, sounding: set[int]) -> bool:
        pitch_classes = notes.reshape(OCTAVES, 12).max(axis=0)
        return len(sounding) >= _FEWEST_NOTES - 1 and any(pitch_classes[note] < _GONE for note in self._notes)


def _is_bare_triad(heard: Chord, notes: Array) -> bool:
    """Most chords of most recordings are, and are spared the work."""
    if len(_notes_of(heard)) >= _FEWEST_NOTES:
        return False
    clear_frames = (notes > _CLEAR_OVER_A_TRIAD).reshape(-1, OCTAVES, 12).any(axis=1).sum(axis=0)
    clear_frames[list(heard.pitch_classes)] = 0
    return not heard or clear_frames.max() < _STEADY_FRAMES


def colour_line(heard: Chord, notes: Array, frame_seconds: float) -> list[Chord]:
    """Return the full name for each frame of one chord of a transcript."""
    shortest = round(_SHORTEST / frame_seconds)
    if len(notes) < shortest or _is_bare_triad(heard, notes):
        return [heard] * len(notes)
    colourist = Colourist()
    named = [colourist.step(heard, frame) for frame in notes]
    # A name is given only when it has been steady, so it was played that many frames earlier.
    named = named[_STEADY_FRAMES - 1 :] + named[-1:] * (_STEADY_FRAMES - 1)
    runs = [(chord, len(list(frames))) for chord, frames in groupby(named)]
    lasting = next((chord for chord, length in runs if length >= shortest), heard)
    line: list[Chord] = []
    for chord, length in runs:
        if length >= shortest:
            lasting = chord
        line += [lasting] * length
    return line[: len(notes)]
