"""From the network's probabilities to one steady name, frame by frame."""

from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.bass import over_bass
from chordtui.engines.neural.layout import (
    CLASS_TO_FAMILY,
    CLASSES,
    FAMILIES,
    INDEX_OF_FAMILY,
    MEMBERS_OF_FAMILY,
    NO_CHORD_CLASS,
    NO_CHORD_FAMILY,
)
from chordtui.engines.neural.params import Params
from chordtui.theory.chords.chord import NO_CHORD, Chord

_THIRD_OF_TRIAD = {"": 4, "m": 3}
# Any note but its root, its fifth and the other third shows that a chord is there in full.
_TELLING_NOTES = {"": np.delete(np.arange(12), [0, 7, 3]), "m": np.delete(np.arange(12), [0, 7, 4])}
_MAJOR_MINOR_POWER = [[INDEX_OF_FAMILY[Chord.of(root, triad)] for triad in ("", "m", "5")] for root in range(12)]
# A leader short of `switch` is still shown if it has this probability, and this many times that of the name on show.
_LEAST_LEADER = 0.5
_OVERWHELMING = 30
# The upper strings of Em7 are a G chord, and the bass takes a frame longer to hear. So a major chord is allowed no
# more doubt than this in its first frame.
_FIRST_FRAME_DOUBT = 0.08
# An upstroke on Em7 may catch only those strings, so a part of the chord on show must lead for these many frames.
_UPPER_STRINGS_WAIT = 3
# A root and a fifth are bare while no other note is as likely as this, and the network is no surer than this of the
# chord. Its third is then awaited for at most these many frames.
_FAINT = 0.4
_SURE_WITHOUT_THIRD = 0.8
_LONGEST_BARE = 26
# A name that has been less likely than this for these many frames gives way, however unsure the next one is.
_UNHEARD = 0.03
_LONGEST_UNHEARD = 10
# A chord that has been on show for half a second is favoured for the next minute, as songs keep to a few.
_FAMILIAR_AFTER = 14
_FAMILIAR_FRAMES = 1720
_FAMILIAR_PRIOR = 1.5
# Added notes are averaged over all of a young chord's frames, and then with this weight for the newest.
_SLOWEST_RATE = 0.2
# They change only when the new name leads by this much.
_COLOUR_LEAD = 0.25
# The bass is followed more slowly still. A frame knows less of it than a transcript, and needs a higher threshold.
_BASS_RATE = 0.8
_LIVE_BASS_DOUBT = 1.18
# An inversion on show stays until its probability falls to this share of the threshold.
_INVERSION_KEPT = 0.6


class Belief(NamedTuple):
    """What the network makes of one frame."""

    # The probability of each family, and of each class within its family, after the priors.
    families: Array
    within: Array
    bass: Array
    pitch_classes: Array
    # The probability of each class before the priors.
    classes: Array


class Decision(NamedTuple):
    """The name for one frame, and how sure it is."""

    chord: Chord
    # The probability that the name is right, and that its root and triad are.
    confidence: float
    triad_confidence: float
    # Frames for which the root and triad have been on show, from 1.
    age: int
    # Whether the third is still to come, so that only the root is sure.
    is_guess: bool


def _awaits_third(family: int, heard: Belief) -> bool:
    """Whether only a root and a fifth sound, and the network expects more, as it does when a chord is picked."""
    chord = FAMILIES[family]
    if chord.triad not in _THIRD_OF_TRIAD:
        return False
    if heard.pitch_classes[(chord.root + _TELLING_NOTES[chord.triad]) % 12].max() >= _FAINT:
        return False
    families = heard.classes @ CLASS_TO_FAMILY
    major, minor, power = families[_MAJOR_MINOR_POWER[chord.root]]
    return power < major + minor and families[family] < _SURE_WITHOUT_THIRD


class Decider:
    """Chooses one steady name.

    Root and third change as soon as they are clear; added notes and the bass only on a lasting lead.
    """

    def __init__(self, params: Params) -> None:
        self._params = params
        self._families = np.eye(len(FAMILIES), dtype=np.float32)[NO_CHORD_FAMILY]
        # What is on show, and for how many frames its family has been.
        self._family = NO_CHORD_FAMILY
        self._class = NO_CHORD_CLASS
        self._member = 0  # the class's place in its family
        self._chord = NO_CHORD
        self._age = 0
        self._is_guess = False
        # Frames for which the family on show has not been heard.
        self._unheard = 0
        # The likeliest family, and for how many frames it has been.
        self._leader = NO_CHORD_FAMILY
        self._leading = 0
        # The frame in which each family was last on show, and the priors that come of that.
        self._frame = 0
        self._last_shown = np.full(len(FAMILIES), -_FAMILIAR_FRAMES)
        self._priors = np.ones(len(FAMILIES), np.float32)
        self._within = np.zeros(1)
        self._bass = np.zeros(12)

    def step(self, heard: Belief) -> Decision:
        """Decide the name for the next frame."""
        self._follow_family(heard)
        self._age += 1
        self._note_familiar()
        if self._age == 1:
            self._begin_colour(heard.within, heard.bass)
        else:
            self._follow_colour(heard.within, heard.bass)
        if self._is_guess or self._age == 1:
            self._is_guess = self._age <= _LONGEST_BARE and _awaits_third(self._family, heard)
        triad = float(heard.families[self._family])
        return Decision(self._chord, triad * float(heard.within[self._class]), triad, self._age, self._is_guess)

    def _note_familiar(self) -> None:
        self._frame += 1
        if self._age % _FAMILIAR_AFTER == 0:
            self._last_shown[self._family] = self._frame
            is_familiar = self._frame - self._last_shown < _FAMILIAR_FRAMES
            self._priors = np.where(is_familiar, _FAMILIAR_PRIOR**self._params.context, 1).astype(np.float32)

    def _follow_family(self, heard: Belief) -> None:
        favoured = heard.families * self._priors
        self._families += (1 - self._params.smoothing) * (favoured / favoured.sum() - self._families)
        leader = int(self._families.argmax())
        self._leading = self._leading + 1 if leader == self._leader else 0
        self._leader = leader
        self._unheard = self._unheard + 1 if self._families[self._family] < _UNHEARD else 0
        if leader != self._family and (self._unheard > _LONGEST_UNHEARD or self._leader_is_clear(heard)):
            self._family = leader
            self._age = 0
            self._unheard = 0

    def _leader_is_clear(self, heard: Belief) -> bool:
        params = self._params
        probability = self._families[self._leader]
        if self._leader == NO_CHORD_FAMILY:
            return probability >= params.release
        overwhelming = max(_LEAST_LEADER, _OVERWHELMING * self._families[self._family])
        if probability < min(params.switch, overwhelming):
            return False
        if self._leading >= params.patience:
            return True
        if self._leading < _UPPER_STRINGS_WAIT and FAMILIES[self._leader].pitch_classes < self._chord.pitch_classes:
            return False
        is_sure = self._third_sounds(heard.pitch_classes) and self._is_sure(heard.classes)
        return is_sure and not _awaits_third(self._leader, heard)

    def _third_sounds(self, pitch_classes: Array) -> bool:
        leader = FAMILIES[self._leader]
        if leader.triad not in _THIRD_OF_TRIAD:
            return True
        return pitch_classes[(leader.root + _THIRD_OF_TRIAD[leader.triad]) % 12] >= self._params.third

    def _is_sure(self, classes: Array) -> bool:
        """The priors choose among names, but are kept out of this: they would make a guess at major look certain."""
        allowed_doubt = 1 - self._params.commit
        if self._leading == 0 and FAMILIES[self._leader].triad == "":
            allowed_doubt = min(allowed_doubt, _FIRST_FRAME_DOUBT)
        return 1 - classes[MEMBERS_OF_FAMILY[self._leader]].sum() <= allowed_doubt

    def _begin_colour(self, within: Array, bass: Array) -> None:
        members = MEMBERS_OF_FAMILY[self._family]
        self._within = within[members]
        self._bass = bass.copy()
        self._member = int(self._within.argmax())
        self._class = int(members[self._member])
        self._chord = over_bass(CLASSES[self._class], self._bass, _LIVE_BASS_DOUBT * self._params.inversion)

    def _follow_colour(self, within: Array, bass: Array) -> None:
        members = MEMBERS_OF_FAMILY[self._family]
        rate = max(_SLOWEST_RATE, 2 / (self._age + 1))
        self._within += rate * (within[members] - self._within)
        self._bass += (_BASS_RATE * rate) * (bass - self._bass)
        leader = int(self._within.argmax())
        if leader != self._member and self._within[leader] > self._within[self._member] + _COLOUR_LEAD:
            self._member = leader
            self._class = int(members[leader])
        threshold = _LIVE_BASS_DOUBT * self._params.inversion
        if self._chord.bass:
            threshold *= _INVERSION_KEPT
        self._chord = over_bass(CLASSES[self._class], self._bass, threshold)
