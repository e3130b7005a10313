"""Beats on the corpus: python -m benchmarks.beats MATERIAL [--check]

MATERIAL holds corpus/.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.grader import conclude, grader_parser
from benchmarks.grading.beats import grade_beats
from benchmarks.measuring import cost_of, long_mp3, report

_CHORDTUI = [sys.executable, "-m", "chordtui"]
# The floors lie just short of the figures in docs/evaluation.md.
_FLOORS = {
    "songs": {"beats": 90.6, "bars": 82.7, "steady": 94.4},
    "comping": {"beats": 79.7, "bars": 87.9, "steady": 66.4},
}


def check(material: Path) -> list[str]:
    """Prints the figures, and returns whatever is worse than it should be."""
    corpus = material / "corpus"
    takes = sorted([*corpus.glob("*/*.flac"), *corpus.glob("*/*.opus")])
    with_beats = [take for take in takes if take.with_suffix(".beats").exists()]
    without = sorted(corpus.glob("nochord/*.flac"))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*_CHORDTUI, "beats", *map(str, with_beats + without), "-o", folder], check=True)
        table = grade_beats(Path(folder), corpus)
        invented = [take for take in without if Path(folder, f"{take.stem}.beats").read_text()]
    faults = [f"{take.name} has no beat, but one was found" for take in invented]
    for group, floors in _FLOORS.items():
        report(group, "   ".join(f"{column} {value}" for column, value in table[group].items()))
        for column, floor in floors.items():
            if table[group][column] < floor:
                faults.append(f"{group} {column} is {table[group][column]}, against {floor}")
    report("nochord", f"no beat in {len(without) - len(invented)} of {len(without)}")
    return faults


def beat_speed() -> None:
    song = str(long_mp3(4))
    for command in ("transcribe", "beats"):
        cost = sorted(cost_of([*_CHORDTUI, command, song]) for _ in range(3))[1]
        report(f"{command}, a four-minute MP3", f"{cost.cpu:.2f} s of CPU, {cost.megabytes:.0f} MB")


def main() -> None:
    options = grader_parser("beats").parse_args()
    conclude(check(options.material), options)


if __name__ == "__main__":
    main()
