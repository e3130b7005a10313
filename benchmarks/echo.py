"""How often the judge is right while the speaker plays: python -m benchmarks.echo MATERIAL [--check]

Real guitar is mixed with the band or a record that has gone through a measured speaker and room. Each take is then
heard three ways: with the guitar on the chart's chords, with the guitar on other chords, and with no guitar at all.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.echo_room import Mishap, Placing
from benchmarks.echo_takes import Backing, Conditions, CountIn, Scene, backing_bars, hear_take, played_bars, wrong_bars
from benchmarks.grader import grader_parser

# Each is a guitar, a song, a style, a speaker, a room, whether the speaker is beside the microphone,
# and how much later it sounds than is reported.
_SCENES = (
    ("comping/03_Jazz2-110-Bb", "jonathan-coulton-code-monkey", "swing",
     "laptop-2011-light-speakers", "DomesticLivingRoom", False, 0.02),
    ("strums/guitar2-dry", "yuanan-j-a-r-miedo", "rock",
     "smartphone-2020-speaker-dispersion", "EmptyApartmentBedroom", False, 0.25),
    ("patterns/patterns-a", "jonathan-coulton-not-about-you", "pop",
     "practice-bass-amp-2--30db", "EmptyApartmentBedroom", True, -0.12),
    ("comping/03_SS1-68-E", "dead-smiling-pirates-i", "ballad",
     "tiny-t-shirt-amplifier-tone-0", "DomesticLivingRoom", False, 0.1),
    ("strums/hyllesen", "jonathan-coulton-a-talk-with-george", "folk",
     "laptop-2011-light-speakers", "EmptyApartmentBedroom", True, 0.05),
)  # fmt: skip
_LOUD_DB = 6
_LEVELS_DB = (-math.inf, -20, -10, 0, _LOUD_DB, 15)
# The mishaps are tried on the first scenes only, to save time.
_MISHAP_SCENES = 3


class _Floor(NamedTuple):
    """The fewest good bars that must pass, the most that may fail, and the most takes that may blame the speaker."""

    good_passed: int
    good_failed: int
    blamed: int


_FLOORS = {
    Conditions(Backing.BAND, _LOUD_DB): _Floor(42, 0, 2),
    Conditions(Backing.BAND, 0, count_in=CountIn.STRUMMED): _Floor(60, 1, 0),
    Conditions(Backing.BAND, 0, count_in=CountIn.STRUMMED_AGAIN): _Floor(63, 0, 0),
}


@dataclass
class _EchoTally:
    """Whether each bar passed, or None if it was left unjudged. A take that was withheld counts all the same."""

    good: list[bool | None] = field(default_factory=list)
    wrong: list[bool | None] = field(default_factory=list)
    silent: list[bool | None] = field(default_factory=list)
    blamed: list[bool] = field(default_factory=list)
    shares_of_core: list[float] = field(default_factory=list)

    def __str__(self) -> str:
        return (
            f"good pass {_count_of(self.good, True)}  wrong fail {_count_of(self.wrong, False)}  "
            f"silent pass {self.silent.count(True)}/{len(self.silent)} fail {self.silent.count(False)}  "
            f"unjudged {self.good.count(None)}/{len(self.good)}  "
            f"blamed {self.blamed.count(True)}/{len(self.blamed)}  core {median(self.shares_of_core):.1%}"
        )


def _share(verdicts: list[bool | None], wanted: bool) -> float:
    return verdicts.count(wanted) / max(1, len(verdicts) - verdicts.count(None))


def _count_of(verdicts: list[bool | None], wanted: bool) -> str:
    if not verdicts:
        return "not tried"
    return f"{verdicts.count(wanted)}/{len(verdicts) - verdicts.count(None)} {_share(verdicts, wanted):.0%}"


def scenes_in(material: Path) -> Iterator[Scene]:
    corpus = material / "corpus"
    training = material / "training"
    for guitar, song, style, speaker, room, is_near, late in _SCENES:
        placing = Placing(training / "speakers" / f"{speaker}.flac", training / "rooms" / f"{room}.flac", is_near, late)
        yield Scene(corpus / f"{guitar}.flac", corpus / "songs" / f"{song}.opus", style, placing)


def _measure(scenes: list[Scene], conditions: Conditions) -> _EchoTally:
    tally = _EchoTally()
    backing = conditions.backing
    for scene in scenes:
        take = hear_take(scene, conditions, is_playing=True)
        tally.good += take.verdicts(played_bars(scene))
        tally.blamed.append(take.is_speaker_blamed)
        tally.shares_of_core.append(take.share_of_core)
        # A record has chords of its own, so the same take serves for wrong bars.
        if backing is Backing.RECORD:
            tally.wrong += take.verdicts(wrong_bars(scene, backing))
        elif backing is Backing.BAND:
            other = Backing.BAND_ON_OTHER_CHORDS
            take = hear_take(scene, replace(conditions, backing=other), is_playing=True)
            tally.wrong += take.verdicts(wrong_bars(scene, other))
        take = hear_take(scene, conditions, is_playing=False)
        tally.silent += take.verdicts([bar for bar in backing_bars(scene, backing) if bar.chord])
    name = backing if conditions.mishap is Mishap.NONE else conditions.mishap
    print(f"{name:26}{conditions.count_in:26}{conditions.level_db:+5.0f} dB  {tally}", flush=True)
    return tally


def _holds(tally: _EchoTally, floor: _Floor) -> bool:
    return (
        tally.good.count(True) >= floor.good_passed
        and tally.good.count(False) <= floor.good_failed
        and tally.blamed.count(True) <= floor.blamed
        and not any(tally.wrong)
        and not any(tally.silent)
    )


def main() -> None:
    """Print a line for each way of playing, and with --check fail if one is under its floor."""
    options = grader_parser("echo").parse_args()
    scenes = list(scenes_in(options.material))
    holding = [_holds(_measure(scenes, conditions), floor) for conditions, floor in _FLOORS.items()]
    if options.check:
        if not all(holding):
            sys.exit("a row is under its floor, or a bar passed on a wrong chord or with nobody playing")
        return
    for level_db in _LEVELS_DB:
        for conditions in (Conditions(Backing.BAND, level_db), Conditions(Backing.RECORD, level_db)):
            if conditions not in _FLOORS:
                _measure(scenes, conditions)
    _measure(scenes, Conditions(Backing.BAND, _LOUD_DB, count_in=CountIn.STRUMMED))
    _measure(scenes, Conditions(Backing.BAND_AFTER_CLICKS, _LOUD_DB))
    for mishap in Mishap:
        if mishap is not Mishap.NONE:
            _measure(scenes[:_MISHAP_SCENES], Conditions(Backing.BAND, _LOUD_DB, mishap))


if __name__ == "__main__":
    main()
