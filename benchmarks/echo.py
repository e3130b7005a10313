"""How often the judge is right while the speaker plays: python -m benchmarks.echo MATERIAL [--check]

Real guitar is mixed with the band or a record that has gone through a measured speaker and room. Each take is then
heard three ways: with the guitar on the chart's chords, with the guitar on other chords, and with no guitar at all.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from benchmarks.echo_room import Mishap, Placing
from benchmarks.echo_takes import Backing, Scene, backing_bars, hear_take, played_bars, wrong_bars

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
_TARGET_DB = 6
_OTHER_LEVELS_DB = (-math.inf, -20, -10, 0, 15)
# The mishaps are tried on the first scenes only, to save time.
_MISHAP_SCENES = 3
_LEAST_SHARE = 0.92


@dataclass
class _EchoTally:
    """Whether each bar passed, or None if it was left unjudged. A take that was withheld counts all the same."""

    good: list[bool | None] = field(default_factory=list)
    wrong: list[bool | None] = field(default_factory=list)
    silent: list[bool | None] = field(default_factory=list)
    withheld: list[bool] = field(default_factory=list)
    shares_of_core: list[float] = field(default_factory=list)

    def __str__(self) -> str:
        return (
            f"good pass {_count_of(self.good, True)}  wrong fail {_count_of(self.wrong, False)}  "
            f"silent pass {self.silent.count(True)}/{len(self.silent)}  "
            f"unjudged {self.good.count(None)}/{len(self.good)}  "
            f"withheld {self.withheld.count(True)}/{len(self.withheld)}  core {median(self.shares_of_core):.1%}"
        )


def _share(verdicts: list[bool | None], wanted: bool) -> float:
    return verdicts.count(wanted) / max(1, len(verdicts) - verdicts.count(None))


def _count_of(verdicts: list[bool | None], wanted: bool) -> str:
    if not verdicts:
        return "not tried"
    return f"{verdicts.count(wanted)}/{len(verdicts) - verdicts.count(None)} {_share(verdicts, wanted):.0%}"


def _scenes(material: Path) -> Iterator[Scene]:
    corpus = material / "corpus"
    training = material / "training"
    for guitar, song, style, speaker, room, is_near, late in _SCENES:
        placing = Placing(training / "speakers" / f"{speaker}.flac", training / "rooms" / f"{room}.flac", is_near, late)
        yield Scene(corpus / f"{guitar}.flac", corpus / "songs" / f"{song}.opus", style, placing)


def _measure(scenes: list[Scene], backing: Backing, level_db: float, mishap: Mishap = Mishap.NONE) -> _EchoTally:
    tally = _EchoTally()
    for scene in scenes:
        take = hear_take(scene, backing, mishap, level_db, is_playing=True)
        tally.good += take.verdicts(played_bars(scene))
        tally.withheld.append(take.canceller.too_loud(since=0))
        tally.shares_of_core.append(take.share_of_core)
        # A record has chords of its own, so the same take serves for wrong bars.
        if backing is Backing.RECORD:
            tally.wrong += take.verdicts(wrong_bars(scene, backing))
        elif backing is Backing.BAND:
            other = Backing.BAND_ON_OTHER_CHORDS
            take = hear_take(scene, other, mishap, level_db, is_playing=True)
            tally.wrong += take.verdicts(wrong_bars(scene, other))
        take = hear_take(scene, backing, mishap, level_db, is_playing=False)
        tally.silent += take.verdicts([bar for bar in backing_bars(scene, backing) if bar.chord])
    name = backing if mishap is Mishap.NONE else mishap
    print(f"{name:26}{level_db:+5.0f} dB  {tally}", flush=True)
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.echo", description=__doc__)
    parser.add_argument("material", type=Path, help="holds corpus/ and training/")
    parser.add_argument(
        "--check", action="store_true", help="try only the band at +6 dB, and fail if it misses a target"
    )
    options = parser.parse_args()
    scenes = list(_scenes(options.material))
    band = _measure(scenes, Backing.BAND, _TARGET_DB)
    if options.check:
        if min(_share(band.good, True), _share(band.wrong, False)) < _LEAST_SHARE or any(band.silent):
            sys.exit(f"a figure is under {_LEAST_SHARE:.0%}, or a bar passed with nobody playing")
        return
    _measure(scenes, Backing.RECORD, _TARGET_DB)
    for level_db in _OTHER_LEVELS_DB:
        _measure(scenes, Backing.BAND, level_db)
        _measure(scenes, Backing.RECORD, level_db)
    _measure(scenes, Backing.BAND_AFTER_CLICKS, _TARGET_DB)
    for mishap in Mishap:
        if mishap is not Mishap.NONE:
            _measure(scenes[:_MISHAP_SCENES], Backing.BAND, _TARGET_DB, mishap)


if __name__ == "__main__":
    main()
