"""The one judge of practice, drills and scores: how well does the sound support the expected chord?"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.rule import Grade, Rule, grade_of, grade_without_root, needed_notes
from chordtui.theory.chords.chord import NO_CHORD, Chord, semitones
from chordtui.theory.chords.symbols import note_names, symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import pitch_class, plain

# A good player's bar also holds passing chords and the tail of the last one, so the expected chord need not fill it.
# It must have this share of the sound, and this much against the strongest chord that does not pass.
_LEAST_SHARE = 0.24
_LEAST_AGAINST_RIVAL = 0.6
# Passing chords share notes with the written one. Those that share fewer than two count this much more against it.
_FOREIGN_PENALTY = 1.0
# A strum with a faint third sounds like a power chord for much of its length, so that counts for less against it.
_POWER_CHORD_FORCE = 0.25
# The shortest stab that counts as played, in seconds, or as a share of a stretch that is shorter still.
_SHORTEST_STAB = 0.12
_SHORTEST_STAB_SHARE = 0.25
# A wrong chord that fills less of the stretch than this is only the last one dying away.
_LEAST_SHARE_SOUNDING = 0.2
# A wrong chord is named only if it has this share of the sound.
_CLEAR_SHARE = 0.4
# Shares of the sounding time under which a note is called missing, and over which it is called extra.
_ABSENT = 0.25
_PRESENT = 0.5
# The share of the sounding time for which a written bass must be the lowest note.
_BASS_HEARD = 0.25
# The evidence for chords with other notes must outweigh that for the written one so far before it is remarked on.
_REMARK_MARGIN = 2.0
# Against the pitch class that was played longest, the share with which another is in the voicing, and is not played.
_IN_THE_VOICING = 0.2
_NOT_PLAYED = 0.02
# A note to which the engine gives less than this share of the sounding time was imagined.
_RULED_OUT = 0.1
# Seconds after which a chord's notes have all had time to come, unless they are strictly wanted at once.
_ALL_NOTES_COME = 0.55

NOT_HEARD = "not heard"


@dataclass(frozen=True)
class Judgement:
    """A grade for a stretch of sound, and the reason for it."""

    grade: Grade
    # The chord that the sound supports best, among those of this grade.
    heard: Chord = NO_CHORD
    # What to tell the player. Empty for a chord that was just right.
    remark: str = ""
    # Pitch classes of the expected chord that did not sound.
    missing: frozenset[int] = frozenset()


def _strongest(chords: dict[Chord, float]) -> tuple[Chord, float]:
    """The likeliest chord of the likeliest triad, and the weight of that whole triad."""
    families: dict[Chord, float] = defaultdict(float)
    for chord, weight in chords.items():
        families[chord.family] += weight
    best = max(chords, key=lambda chord: (families[chord.family], chords[chord]), default=NO_CHORD)
    return best, families[best.family]


def _force_against(wanted: Chord, heard: Chord) -> float:
    return _POWER_CHORD_FORCE if heard.root == wanted.root and heard.triad == "5" else 1.0


def _names(chord: Chord, notes: frozenset[int], key: Key | None) -> str:
    return " ".join(name for name in note_names(chord, key) if pitch_class(plain(name)) in notes)


def _described(grade: Grade, wanted: Chord, heard: Chord, evidence: Evidence, key: Key | None) -> Judgement:
    """The two names differ in some notes, but only those that the sound bears out are told."""
    shares = evidence.notes / evidence.sounding
    missing = frozenset(note for note in needed_notes(wanted) - heard.pitch_classes if shares[note] < _ABSENT)
    extra = frozenset(note for note in heard.pitch_classes - wanted.pitch_classes if shares[note] > _PRESENT)
    parts = []
    if missing:
        parts.append(f"{'without' if grade.passes else 'missing'} {_names(wanted, missing, key)}")
    if extra:
        parts.append(f"{'added' if grade.passes else 'extra'} {_names(heard, extra, key)}")
    if grade.passes and not parts:
        return Judgement(Grade.RIGHT, wanted)
    remark = f"{'played as' if grade.passes else 'heard'} {symbol(heard, key)}"
    return Judgement(grade, heard, f"{remark}: {', '.join(parts)}" if parts else remark, missing)


def _by_bass(wanted: Chord, evidence: Evidence, rule: Rule, key: Key | None) -> Judgement:
    """For a chord that has the right notes."""
    bass = int(evidence.basses.argmax())
    bass_is_right = evidence.basses[wanted.bass_class] >= _BASS_HEARD * evidence.sounding
    is_rootless = rule.keyboard and not wanted.bass and evidence.notes[wanted.root] < _ABSENT * evidence.sounding
    if bass_is_right or is_rootless or not evidence.basses[bass] or rule.vocabulary != "full":
        return Judgement(Grade.RIGHT, wanted)
    heard = Chord(wanted.root, wanted.degrees, (bass - wanted.root) % 12)
    if rule.strict:
        return Judgement(Grade.WRONG, heard, f"heard {symbol(heard, key)}: another bass")
    return Judgement(Grade.REMARK, heard, f"played as {symbol(heard, key)}: another bass")


def _by_names(wanted: Chord, evidence: Evidence, rule: Rule, key: Key | None) -> Judgement:
    graded: dict[Grade, dict[Chord, float]] = defaultdict(dict)
    for chord, weight in evidence.chords.items():
        graded[grade_of(wanted, chord, rule)][chord] = weight
    exact = sum(graded[Grade.RIGHT].values())
    varied = sum(graded[Grade.REMARK].values())
    rival, rival_weight = _strongest(graded[Grade.WRONG])
    against = {chord: weight * _force_against(wanted, chord) for chord, weight in graded[Grade.WRONG].items()}
    foreign = [weight for chord, weight in against.items() if len(chord.pitch_classes & wanted.pitch_classes) < 2]
    weighed = exact + varied + sum(against.values()) + _FOREIGN_PENALTY * sum(foreign)
    shortest = min(_SHORTEST_STAB, _SHORTEST_STAB_SHARE * evidence.seconds)
    needed = max(shortest, _LEAST_SHARE * weighed, _LEAST_AGAINST_RIVAL * _strongest(against)[1])
    if exact + varied >= needed > 0:
        if _force_against(wanted, rival) * rival_weight > exact + varied:
            return Judgement(Grade.REMARK, wanted, f"only briefly, with more of {symbol(rival, key)}")
        if varied <= _REMARK_MARGIN * exact:
            return _by_bass(wanted, evidence, rule, key)
        return _described(Grade.REMARK, wanted, _strongest(graded[Grade.REMARK])[0], evidence, key)
    if not rival or evidence.sounding < max(shortest, _LEAST_SHARE_SOUNDING * evidence.seconds):
        return Judgement(Grade.NOT_HEARD, remark=NOT_HEARD)
    if rival_weight < _CLEAR_SHARE * evidence.sounding:
        return Judgement(Grade.WRONG, remark="no clear chord")
    return _described(Grade.WRONG, wanted, rival, evidence, key)


def _classes_played(evidence: Evidence, least_share: float) -> frozenset[int]:
    longest = evidence.played.max()
    if longest <= _LEAST_SHARE_SOUNDING * evidence.seconds:
        return frozenset()
    return frozenset(np.flatnonzero(evidence.played >= least_share * longest).tolist())


def _by_voicing(wanted: Chord, evidence: Evidence, rule: Rule, key: Key | None) -> Judgement:
    """The engine has no name for many a voicing, and is slow to name a broken chord."""
    played = _classes_played(evidence, _IN_THE_VOICING)
    voicing = frozenset(note for note in played if evidence.notes[note] >= _RULED_OUT * evidence.sounding)
    if needed_notes(wanted) <= voicing <= wanted.pitch_classes:
        return _by_bass(wanted, evidence, rule, key)
    grade = grade_without_root(wanted, voicing, rule)
    if grade is Grade.RIGHT:
        return _by_bass(wanted, evidence, rule, key) if wanted.bass else Judgement(grade, wanted)
    missing = needed_notes(wanted) - voicing
    return Judgement(grade, wanted, f"played without {_names(wanted, missing, key)}", missing)


def _silent_note(wanted: Chord, evidence: Evidence, rule: Rule) -> int | None:
    """The one note of a chord that no string sounded. A fifth cannot be told from the root's own partials."""
    asked = wanted.simplified(rule.vocabulary)
    absent = needed_notes(asked) - _classes_played(evidence, _NOT_PLAYED)
    if len(absent) != 1 or (evidence.seconds < _ALL_NOTES_COME and not rule.strict):
        return None
    [note] = absent
    is_unsure = (note - wanted.root) % 12 in (0, 7) or evidence.notes[note] >= _PRESENT * evidence.sounding
    return None if is_unsure else note


def _without(note: int, wanted: Chord, rule: Rule, key: Key | None) -> Judgement:
    degrees = frozenset(degree for degree in wanted.degrees if (wanted.root + semitones(degree)) % 12 != note)
    missing = frozenset({note})
    grade, words = (Grade.WRONG, "missing") if rule.strict else (Grade.REMARK, "played without")
    return Judgement(grade, Chord(wanted.root, degrees), f"{words} {_names(wanted, missing, key)}", missing)


def judge(wanted: Chord, evidence: Evidence, rule: Rule, key: Key | None = None) -> Judgement:
    """Judge a stretch of sound against the chord that was asked for, by the engine's names and by the notes."""
    named = _by_names(wanted, evidence, rule, key)
    note = _silent_note(wanted, evidence, rule)
    if note is not None and (named.grade is Grade.RIGHT or (named.grade.passes and rule.strict)):
        return _without(note, wanted, rule, key)
    # A note is more easily missed than imagined.
    if named.grade in (Grade.RIGHT, Grade.NOT_HEARD) or named.heard.pitch_classes > wanted.pitch_classes:
        return named
    # In a moment's sound, a triad's notes are as likely to be the last chord's and a new bass.
    if evidence.seconds < _ALL_NOTES_COME and len(wanted.degrees) < 4:
        return named
    voiced = _by_voicing(wanted, evidence, rule, key)
    is_better = voiced.grade is Grade.RIGHT or (voiced.grade.passes and not named.grade.passes)
    return voiced if is_better else named


def best_supported(chords: Sequence[Chord], evidence: Evidence, rule: Rule) -> Chord | None:
    """Choose the chord that passes best, if any does, as G7 passes for G too."""

    def merit(chord: Chord) -> tuple[float, float]:
        same_notes = sum(
            weight for heard, weight in evidence.chords.items() if heard.pitch_classes == chord.pitch_classes
        )
        same_root = sum(weight for heard, weight in evidence.chords.items() if heard.root == chord.root)
        return same_notes + same_root, float(evidence.basses[chord.bass_class])

    passing = [chord for chord in chords if judge(chord, evidence, rule).grade.passes]
    return max(passing, key=merit, default=None)
