"""What flawless picking and strumming score: python -m benchmarks.timing MATERIAL [--tuned-on] [--check]

Each take is practised against its own chart, on time and 200 ms late. Its log is then scored by its names and times
alone, as that of a session with the metronome is. FluidSynth and TimGM6mb must be installed.
"""

import json
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import soundfile

from benchmarks.grader import conclude, grader_parser
from benchmarks.measuring import empty_home, printed
from benchmarks.timing_takes import HELD_OUT, TUNED_ON, Take, takes
from chordtui.dsp.arrays import RATE
from chordtui.formats.timed.log import write_log
from chordtui.practice.history.records import takes_in
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import shifted

_LATE = 0.2
_LEAST_ON_TIME = 0.9
_LEAST_OF_A_KIND = {"picked on a ukulele": 0.8}
_MOST_WHEN_LATE = 0.5


def _sheet(take: Take) -> str:
    [tempo] = take.grid.tempos
    names = [symbol(span.chord) for span in take.chart]
    step = take.figure.chords_to_a_bar
    bars = (" ".join(names[at : at + step]) for at in range(0, len(names), step))
    return f"tempo: {tempo.bpm}\ntime: {tempo.meter}\n| {' | '.join(bars)} |"


def _figures(take: Take, late: float) -> dict[str, float]:
    log = Path("take.lab")
    log.unlink(missing_ok=True)
    soundfile.write("take.wav", take.audio, RATE)
    Path("song.txt").write_text(_sheet(take), encoding="utf-8")
    Path("chart.lab").write_text(write_log(Annotation(shifted(take.chart, -late))), encoding="utf-8")
    options = ("--offset", take.chart[0].start - late, "--instrument", take.figure.instrument, "--log", log)
    told = printed("practice", "song.txt", "--input", "take.wav", "--headless", "--speed", 1000, *options)
    [result] = takes_in(log.read_text(encoding="utf-8"))
    scored = json.loads(printed("score", log, "chart.lab", "--json"))
    if late:
        return {"late take": result.timing or 0, "late score": scored["timing_score"] or 0}
    return {
        "take": result.timing or 0,
        "score": scored["timing_score"] or 0,
        "chords": result.score or 0,
        "called a strum": float("you played" in told),
    }


def main() -> None:
    parser = grader_parser("timing")
    parser.add_argument("--tuned-on", action="store_true", help="use the takes on which the settings were chosen")
    options = parser.parse_args()
    material = options.material
    figures: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with empty_home():
        for take in takes(material, TUNED_ON if options.tuned_on else HELD_OUT):
            for name, figure in (_figures(take, 0) | _figures(take, _LATE)).items():
                figures[take.figure.kind][name].append(figure)
    faults = []
    for kind, columns in figures.items():
        means = {name: fmean(each) for name, each in columns.items()}
        print(f"{kind:24}{len(columns['take']):3} takes", *(f"  {name} {mean:.2f}" for name, mean in means.items()))
        if min(means["take"], means["score"]) < _LEAST_OF_A_KIND.get(kind, _LEAST_ON_TIME):
            faults.append(f"{kind}: flawless playing is called out of time")
        if max(means["late take"], means["late score"]) > _MOST_WHEN_LATE:
            faults.append(f"{kind}: late playing is called in time")
    conclude(faults, options)


if __name__ == "__main__":
    main()
