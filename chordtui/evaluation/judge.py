"""The one judge of practice, drills and scores: how well does the sound support the expected chord?"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.rule import Grade, Rule, grade_of, needed_notes
from chordtui.theory.chords.chord import NO_CHORD, Chord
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

NOT_HEARD = "not heard"


@dataclass(frozen=True)
class Judgement:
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


def judge(wanted: Chord, evidence: Evidence, rule: Rule, key: Key | None = None) -> Judgement:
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


def best_supported(chords: Sequence[Chord], evidence: Evidence, rule: Rule) -> Chord | None:
    """The one that passes best, as G7 passes for G too. None if none passes."""

    def merit(chord: Chord) -> tuple[float, float]:
        same_notes = sum(
            weight for heard, weight in evidence.chords.items() if heard.pitch_classes == chord.pitch_classes
        )
        same_root = sum(weight for heard, weight in evidence.chords.items() if heard.root == chord.root)
        return same_notes + same_root, float(evidence.basses[chord.bass_class])

    passing = [chord for chord in chords if judge(chord, evidence, rule).grade.passes]
    return max(passing, key=merit, default=None)
