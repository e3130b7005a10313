"""What a log keeps of each exercise: its conditions, its verdicts and its result. See docs/formats.md."""

import json
import math
import re
from dataclasses import asdict, dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

from chordtui.errors import printable
from chordtui.evaluation.hesitation import with_pulse
from chordtui.evaluation.note_verdicts import NoteVerdict, note_timings
from chordtui.evaluation.rule import Grade, Rule
from chordtui.evaluation.verdicts import Verdict, timing_habit, usual_fault
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.harte import harte, parse_harte
from chordtui.theory.songs.timeline import Cell

# The key, and a JSON object.
_LINE = re.compile(r"^# (take|verdict|result): (\{.*)$", re.MULTILINE)
_FIRST_BPM = re.compile(r"^# tempo: (\d+(?:\.\d+)?) ", re.MULTILINE)
_DECIMALS = 4
_DAMAGE = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class Kind:
    """A kind of exercise: its title, and how its score is written."""

    title: str
    template: str
    lower_is_better: bool = False


KINDS = {
    "practice": Kind("in time", "{:.0%}"),
    "follow": Kind("following", "{:.0%}"),
    "wait": Kind("waiting", "{:.0%}"),
    "record": Kind("with the record", "{:.0%}"),
    "pair": Kind("with the record", "{:.0%}"),
    "strumming": Kind("strumming drill", "{:.0%}"),
    "clean": Kind("one chord", "{:.0%} clean"),
    "changes": Kind("drill", "{:.0f} changes"),
    "calls": Kind("random drill", "{:.2f} s", lower_is_better=True),
    "keys": Kind("through the keys", "{:.2f} s", lower_is_better=True),
}


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What was asked of the player. Each field is a key of the log's `take` line."""

    kind: str
    name: str
    # Seconds into the log. It also ties the take's other lines to it.
    start: float = 0.0
    song: str = ""
    capo: int = 0
    detune: int = 0
    transpose: int = 0
    strict: bool = False
    vocabulary: str = "full"
    # Such as "bars 5-8", or empty for the whole song.
    part: str = ""
    # The shapes that were asked for, as Harte labels with their beats: "C:maj*4 | F:maj*2 G:7*2".
    chart: str = ""
    strum: str = ""
    easy: bool = False
    # The frets by which the easier chords moved the capo.
    eased_by: int = 0
    # A value of `Judging`, and where that has notes a digest of them, as `chart` tells songs apart by their chords.
    judging: str = "chords"
    notes_digest: str = ""
    # The part or the hand of a score that those notes are from.
    notes_part: str = ""

    @property
    def is_song(self) -> bool:
        """Whether it was played from bars, and was no drill against the clock."""
        return self.kind not in ("changes", "calls", "keys", "clean")

    @property
    def rule(self) -> Rule:
        """The rule that it was judged by."""
        return Rule(self.strict, self.vocabulary)

    @property
    def shift(self) -> int:
        """The semitones from the shapes up to their sound."""
        return self.capo + self.detune

    @property
    def cells(self) -> list[Cell]:
        """The chords of `chart`, or none if it is damaged."""
        try:
            return [_cell(text) for text in self.chart.replace("|", " ").split()]
        except ValueError:
            return []


@dataclass(frozen=True, kw_only=True)
class Take:
    """One go at an exercise. `score` is None if it was cut off, or too little was played."""

    conditions: Conditions
    verdicts: list[Verdict] = field(default_factory=list)
    # They are not stored.
    note_verdicts: list[NoteVerdict] = field(default_factory=list)
    # Of the chords and the notes together, by their beats, and then of the notes alone if any were asked for.
    score: float | None = None
    notes: float | None = None
    timing: float | None = None
    rhythm: float | None = None
    # For a song, the score of as much as was played, and of each named section that was played through.
    played: float | None = None
    sections: dict[str, float] = field(default_factory=dict)
    # With no beat, the seconds in which the player's next stroke is due.
    pulse: float | None = None
    # The slowest tempo that was set during it.
    bpm: float | None = None
    end: float | None = None
    complete: bool = False
    # Release 0.1 stored only the kind, name and score, and judged by another rule.
    by_first_release: bool = False

    @property
    def score_text(self) -> str:
        """The score with its unit."""
        text = KINDS[self.conditions.kind].template.format(self.score)
        return "1 change" if text == "1 changes" else text

    @property
    def is_of_a_part(self) -> bool:
        """Whether `played` says more than the score, which counts all that was not reached as wrong."""
        return self.played is not None and not self.complete and self.conditions.kind != "strumming"

    @property
    def summary(self) -> str:
        """The score in words, or that of the part that was played."""
        return f"{self.played:.0%} of a part" if self.is_of_a_part else self.score_text

    @property
    def timing_habit(self) -> str:
        """How the player stood to the beat, in words. It goes by the notes or by the changes, whichever were more."""
        timings = note_timings(self.note_verdicts)
        if len(timings) > len([verdict for verdict in self.verdicts if verdict.timing is not None]):
            return usual_fault(timings) or "usually on the beat"
        return timing_habit(self.verdicts)

    def is_better_than(self, other: "Take") -> bool:
        """Say whether it has a better score than another take of its kind."""
        if self.score is None or other.score is None:
            return self.score is not None
        if KINDS[self.conditions.kind].lower_is_better:
            return self.score < other.score
        return self.score > other.score


def _dumped(values: dict[str, Any]) -> str:
    rounded = {key: round(value, _DECIMALS) if isinstance(value, float) else value for key, value in values.items()}
    return json.dumps(rounded, ensure_ascii=False)


def as_stored(take: Take) -> Take:
    """Round a take as a log does, so that it equals an earlier one that went just as well."""
    score = None if take.score is None else round(take.score, _DECIMALS)
    bpm = None if take.bpm is None else round(take.bpm, _DECIMALS)
    return replace(take, score=score, bpm=bpm)


def conditions_text(conditions: Conditions) -> str:
    """Write the value of a log's `take` line."""
    return _dumped(asdict(conditions))


def verdict_text(conditions: Conditions, verdict: Verdict) -> str:
    """Write the value of a log's `verdict` line."""
    values = {"take": conditions.start} | {each.name: getattr(verdict, each.name) for each in fields(verdict)}
    del values["pulse"]  # it is known only at the end
    return _dumped({key: harte(value) if isinstance(value, Chord) else value for key, value in values.items()})


def result_fields(take: Take) -> dict[str, Any]:
    """List the keys and values of a take's result."""
    conditions = take.conditions
    values = {"kind": conditions.kind, "name": conditions.name, "score": take.score}
    if take.by_first_release:
        return values
    return values | {
        "timing": take.timing,
        "bpm": take.bpm,
        "complete": take.complete,
        "end": take.end,
        "take": conditions.start,
        "rhythm": take.rhythm,
        "played": take.played,
        "sections": {name: round(score, _DECIMALS) for name, score in take.sections.items()},
        "pulse": take.pulse,
        "notes": take.notes,
    }


def result_text(take: Take) -> str:
    """Write the value of a log's `result` line."""
    return _dumped(result_fields(take))


def withheld_text(conditions: Conditions, reason: str) -> str:
    """Write the result of a take whose verdicts are not to be believed."""
    return _dumped({"take": conditions.start, "withheld": reason})


def _number(value: Any) -> float:
    if not math.isfinite(float(value)):
        raise ValueError(value)
    return float(value)


def _number_or_none(value: Any) -> float | None:
    return None if value is None else _number(value)


@lru_cache(maxsize=1024)
def _chord(label: str) -> Chord:
    chord = parse_harte(label)
    if chord is None:
        raise ValueError(label)
    return chord


def _cell(text: str) -> Cell:
    label, _, beats = text.rpartition("*")
    return Cell(_chord(label), _number(beats))


_READERS: dict[Any, Any] = {str: printable, float: _number, int: int, bool: bool}
_CONDITION_READERS = {each.name: _READERS[each.type] for each in fields(Conditions)}


def _read_conditions(values: dict[str, Any]) -> Conditions:
    """Each value is brought to the type of its field, and keys from a later release are passed over."""
    known = {name: read(values[name]) for name, read in _CONDITION_READERS.items() if name in values}
    if known["kind"] not in KINDS:
        raise ValueError(known["kind"])
    return Conditions(**known)


def _read_verdict(values: dict[str, Any]) -> Verdict:
    return Verdict(
        chord=_chord(values["chord"]),
        grade=Grade(values["grade"]),
        start=_number(values["start"]),
        end=_number(values["end"]),
        weight=_number(values["weight"]),
        bar=int(values["bar"]),
        after=_chord(values["after"]),
        heard=_chord(values["heard"]),
        remark=printable(values["remark"]),
        timing=_number_or_none(values["timing"]),
        name=printable(values.get("name", "")),
        slip=int(values.get("slip", 0)),
        gap=_number_or_none(values.get("gap")),
        advice=printable(values.get("advice", "")),
    )


def _with_result(take: Take, values: dict[str, Any]) -> Take:
    pulse = _number_or_none(values.get("pulse"))
    return replace(
        take,
        verdicts=with_pulse(take.verdicts, pulse),
        pulse=pulse,
        rhythm=_number_or_none(values.get("rhythm")),
        played=_number_or_none(values.get("played")),
        sections={printable(name): _number(score) for name, score in values.get("sections", {}).items()},
        score=_number(values["score"]),
        notes=_number_or_none(values.get("notes")),
        timing=_number_or_none(values.get("timing")),
        bpm=_number_or_none(values.get("bpm")),
        end=_number_or_none(values.get("end")),
        complete=bool(values.get("complete")),
    )


def _first_release_take(values: dict[str, Any], log_text: str) -> Take:
    conditions = _read_conditions(values)
    tempo = _FIRST_BPM.search(log_text)
    bpm = float(tempo[1]) if tempo and conditions.kind == "practice" else None
    return Take(conditions=conditions, score=_number(values["score"]), bpm=bpm, complete=True, by_first_release=True)


def results_in(log_text: str) -> str:
    """Keep the few lines of a log from which `takes_in` gets all but the verdicts."""
    tempo = _FIRST_BPM.search(log_text)
    lines = [line[0] for line in _LINE.finditer(log_text) if line[1] != "verdict"]
    return "\n".join([tempo[0], *lines] if tempo else lines)


def takes_in(log_text: str) -> list[Take]:
    """Read a log's takes in the order played. A damaged line, as a kill can leave, is passed over."""
    takes: dict[float | None, Take] = {}
    for key, text in _LINE.findall(log_text):
        try:
            values = json.loads(text)
            if key == "take":
                conditions = _read_conditions(values)
                takes[conditions.start] = Take(conditions=conditions)
            elif key == "verdict":
                takes[values["take"]].verdicts.append(_read_verdict(values))
            elif "withheld" in values:
                del takes[values["take"]]
            elif "take" in values:
                takes[values["take"]] = _with_result(takes[values["take"]], values)
            else:
                takes[None] = _first_release_take(values, log_text)
        except _DAMAGE:
            continue
    return list(takes.values())
