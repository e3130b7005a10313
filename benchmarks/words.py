"""How well the lines of spoilt sheets are timed on their records. `benchmarks.form` runs this."""

import random
import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks.grading.form import grade_lines
from benchmarks.measuring import report
from benchmarks.plain_viterbi import plainly_timed
from benchmarks.spoiling import SPOILINGS
from chordtui.analysis.overview import Overview
from chordtui.analysis.words.pairing import Pairing
from chordtui.analysis.words.script import Script
from chordtui.formats.registry import read_song
from chordtui.formats.timed import lrc
from chordtui.theory.songs.song import Song
from chordtui.theory.time.passages import Lyrics, SungLine
from chordtui.theory.time.ruler import Ruler

_SEEDS = 2
_OTHER_SHEETS = 2


def _paired(sheet: Song, overview: Overview) -> Pairing:
    return Pairing(Script(sheet), overview, Ruler(overview.beats, overview.duration))


def _percent_right(record: Path, sung: Sequence[SungLine], folder: Path) -> float:
    estimate = folder / "words.lrc"
    estimate.write_text(lrc.write(Lyrics(sung, "", "")), encoding="utf-8")
    return 100 * grade_lines(record.with_suffix(".lines"), estimate)["lines"]


def words(overviews: dict[Path, Overview], folder: Path) -> dict[str, float]:
    """Grade each kind of spoilt sheet. Every other song is for choosing settings, and the floors hold the rest."""
    records = list(overviews)
    halves = {"tuning": records[::2], "test": records[1::2]}
    sheets = {record: read_song(record.with_suffix(".txt")) for record in records}
    figures = {"own sheets accepted": 0.0}
    seconds = []
    for (name, spoil), (half, own) in product(SPOILINGS.items(), halves.items()):
        ours = []
        plain = []
        for record, seed in product(own, range(_SEEDS)):
            sheet = spoil(sheets[record], random.Random(f"{record.stem} {seed}"))
            began = time.process_time()
            pairing = _paired(sheet, overviews[record])
            seconds.append(time.process_time() - began)
            figures["own sheets accepted"] += pairing.fits
            ours.append(_percent_right(record, pairing.sung_lines(), folder))
            plain.append(_percent_right(record, plainly_timed(sheet, overviews[record]), folder))
        report(f"lines, {name} sheets, {half} songs", f"{fmean(ours):.1f}, and {fmean(plain):.1f} by plain Viterbi")
        if half == "test":
            figures[f"lines, {name}"] = fmean(ours)
    accepted = f"accepted in {figures['own sheets accepted']:.0f} of {len(seconds)}"
    report("a song's own sheet", f"{accepted}, with {fmean(seconds):.2f} s of CPU each")
    others = list(product(range(len(records)), range(1, _OTHER_SHEETS + 1)))
    noticed = sum(not _paired(sheets[records[index - by]], overviews[records[index]]).fits for index, by in others)
    report("the sheet of another song", f"noticed in {noticed} of {len(others)}")
    return figures | {"other sheets noticed": noticed}
