"""How practice is going. Results are compared only with others of the same conditions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from chordtui.evaluation.rule import Grade, Rule
from chordtui.evaluation.verdicts import Verdict
from chordtui.evaluation.weak_changes import WeakChange, weak_changes
from chordtui.formats.parts import part_words
from chordtui.practice.history.past_sessions import LogFile, log_files
from chordtui.practice.history.records import KINDS, Take

# A change is judged by its latest tries, about two takes' worth.
_LATEST_TRIES = 12
# Weak changes are looked for among so many chords, which is some weeks of practice.
_LATEST_VERDICTS = 3000
_STEP = 0.1
_JUDGING_WORDS = {"both": "with riffs", "notes": "notes"}
_SPARKS = "▁▂▃▄▅▆▇█"


class Terms(NamedTuple):
    """All that makes one result harder to get than another. A capo is left out, as it does not change the shapes."""

    name: str
    kind: str
    bpm: float | None
    part: str
    transpose: int
    rule: Rule
    by_first_release: bool
    # Two songs may share a title, and a sheet may be edited.
    chart: str
    easy: bool
    judging: str = "chords"
    notes_digest: str = ""
    notes_part: str = ""

    @staticmethod
    def of(take: Take) -> "Terms":
        """Return the terms on which a take was played."""
        asked = take.conditions
        return Terms(
            name=asked.name,
            kind=asked.kind,
            bpm=take.bpm,
            part=asked.part,
            transpose=asked.transpose,
            rule=asked.rule,
            by_first_release=take.by_first_release,
            chart=asked.chart,
            easy=asked.easy,
            judging=asked.judging,
            notes_digest=asked.notes_digest,
            notes_part=asked.notes_part,
        )

    @property
    def description(self) -> str:
        """The terms in words, such as "♩ 80, bars 5-8, easy"."""
        words = [f"♩ {self.bpm:g}" if self.bpm and self.kind == "practice" else KINDS[self.kind].title]
        if self.bpm and self.kind != "practice":
            words.append(f"♩ {self.bpm:g}")
        words += [self.part, f"moved {self.transpose:+d}" if self.transpose else "", str(self.rule)]
        words += ["easy"] if self.easy else []
        words.append(part_words(self.notes_part) or _JUDGING_WORDS.get(self.judging, ""))
        if self.by_first_release:
            words.append("earlier rule")
        return ", ".join(word for word in words if word)


def best_of(takes: Iterable[Take]) -> Take | None:
    """Return the take with the best score, if any has one."""
    best = None
    for take in takes:
        if take.score is not None and (best is None or take.is_better_than(best)):
            best = take
    return best


@dataclass(frozen=True)
class Trend:
    """The finished takes on the same terms, from the oldest."""

    terms: Terms
    takes: list[Take]

    @property
    def best(self) -> Take:
        """The take with the best score."""
        return best_of(self.takes) or self.takes[-1]

    def sparkline(self, length: int) -> str:
        """Draw the latest scores as a row of blocks, where taller is better."""
        sign = -1 if KINDS[self.terms.kind].lower_is_better else 1
        scores = [sign * (take.score or 0.0) for take in self.takes[-length:]]
        spread = max(scores) - min(scores)
        if not spread:
            return _SPARKS[3] * len(scores)
        return "".join(_SPARKS[round((len(_SPARKS) - 1) * (score - min(scores)) / spread)] for score in scores)


@dataclass(frozen=True)
class Progress:
    """The minutes of each day, the trends and the weak changes."""

    minutes: dict[date, float]
    # The most recently practised first, with the tempos of one song together.
    trends: list[Trend]
    weak_changes: list[WeakChange]


def _is_apart(take: Take) -> bool:
    return not take.complete or bool(take.conditions.part)


def as_sections(take: Take) -> Iterator[Take]:
    """Yield each section of a take as a take of its own."""
    for name, score in take.sections.items():
        conditions = replace(take.conditions, part=name, chart="", notes_digest="")
        yield Take(conditions=conditions, score=score, bpm=take.bpm, complete=True)


def _trends(takes: list[Take]) -> list[Trend]:
    grouped: dict[Terms, list[Take]] = defaultdict(list)
    last_played = {}
    apart = {(take.conditions.name, name) for take in takes if _is_apart(take) for name in take.sections}
    listed = []
    for take in takes:
        listed.append(take)
        if take.sections:  # a section has a trend of its own once it has been practised apart
            listed += [each for each in as_sections(take) if (each.conditions.name, each.conditions.part) in apart]
    for order, take in enumerate(listed):
        if take.complete and take.score is not None:
            grouped[Terms.of(take)].append(take)
            last_played[take.conditions.name] = order
    in_order = sorted(grouped, key=lambda terms: (-last_played[terms.name], terms.part, terms.kind, terms.bpm or 0))
    return [Trend(terms, grouped[terms]) for terms in in_order]


def _while_playing(take: Take) -> list[Verdict]:
    """Bars that went by in silence after the player had stopped say nothing of their changes."""
    verdicts = list(take.verdicts)
    while verdicts and verdicts[-1].grade is Grade.NOT_HEARD:
        verdicts.pop()
    return verdicts


def _latest_verdicts(files: list[LogFile]) -> list[Verdict]:
    verdicts: list[Verdict] = []
    for file in reversed(files):
        if len(verdicts) >= _LATEST_VERDICTS:
            break
        # A record's chords are the app's own guesses, so a miss may be its mistake and not the player's.
        takes = (take for take in file.takes_with_verdicts() if take.conditions.kind != "record")
        scored = (take for take in takes if take.score is not None)
        verdicts = [verdict for take in scored for verdict in _while_playing(take)] + verdicts
    return verdicts


def progress_of(files: list[LogFile]) -> Progress:
    """Work out the progress that some logs show."""
    minutes: dict[date, float] = defaultdict(float)
    for file in files:
        for day, seconds in file.seconds_by_day.items():
            minutes[day] += seconds / 60
    takes = [take for file in files for take in file.takes]
    return Progress(dict(minutes), _trends(takes), weak_changes(_latest_verdicts(files), latest=_LATEST_TRIES))


def _can_be_a_best(take: Take) -> bool:
    """Stopping early only lowers a song's score or a count. It flatters the rest, as did the first release's rule."""
    if take.conditions.kind in ("calls", "keys", "clean", "strumming"):
        return take.complete and not take.by_first_release
    return True


def personal_best(earlier: Iterable[Take], take: Take) -> Take | None:
    """Find the best result so far under the conditions of `take`."""
    terms = Terms.of(take)
    as_first_stored = terms._replace(by_first_release=True, chart="")
    as_a_section = terms._replace(chart="", notes_digest="")
    namesakes = (other for other in earlier if other.conditions.name == terms.name)
    alike = (other for other in namesakes if Terms.of(other) in (terms, as_first_stored, as_a_section))
    return best_of(filter(_can_be_a_best, alike))


def best_before(take: Take, folder: Path, log: Path | None) -> Take | None:
    """Find the personal best before a take that has just gone into `log`, if there is one."""
    earlier = []
    for file in log_files(folder):
        is_this_log = log is not None and file.path.absolute() == log.absolute()
        earlier += [each for each in file.takes if not is_this_log or each.conditions.start < take.conditions.start]
    return personal_best(earlier, take)


def next_target(take: Take, best: Take | None) -> Take:
    """Return a drill's best so far, made a step better."""
    best = take if best is None or is_new_best(take, best) else best
    score = best.score or 0.0
    quicker = score * (1 - _STEP)
    targets = {"calls": quicker, "keys": quicker, "changes": score + max(1, round(score * _STEP))}
    return replace(best, score=targets.get(best.conditions.kind, min(1.0, score + _STEP)))


def is_new_best(take: Take, best: Take | None) -> bool:
    """Say whether a take beats the personal best."""
    return best is not None and take.is_better_than(best) and _can_be_a_best(take)
