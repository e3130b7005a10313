"""How well MIDI is named: python -m benchmarks.keyboard MATERIAL [--rendered FOLDER] [--check]

MATERIAL holds training/pop909/, with MIDI files, each beside a .lab file of its chords. FOLDER holds the same songs as
WAV files, for the default engine to name.
"""

import asyncio
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from benchmarks.grader import conclude, grader_parser
from benchmarks.grading.chords import grade_chords
from benchmarks.measuring import report
from chordtui.analysis.events import Change, Heard
from chordtui.analysis.transcript import spans_of_changes
from chordtui.session.events import Event
from chordtui.session.opening import RunOptions, open_session
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.harte import harte
from chordtui.theory.time.spans import Span

# The weights were chosen on songs 1 to 40, and every twelfth from 44.
_SONGS = range(101, 900, 40)
_SPEED = 1000
_COLUMNS = ("triad", "exact", "named", "delay", "flashes", "names")
# These lie just short of the figures in docs/evaluation.md.
_FLOORS = {"as shown": {"triad": 84.5, "exact": 72.5}, "in the log": {"triad": 89.4, "exact": 78.4}}
_CEILINGS = {"as shown": {"flashes": 0.27, "names": 1.06, "delay": 40}, "in the log": {"flashes": 0.2, "names": 0.9}}


def _replayed(path: Path) -> dict[str, list[Span]]:
    """The names as they were shown, and as the finished log has them."""
    session = open_session(Settings(instrument="piano"), RunOptions(audio=path, speed=_SPEED, mute=True, logged=False))
    shown = [Change(0.0, NO_CHORD)]

    def handle(event: Event) -> None:
        if isinstance(event, Heard):
            shown.append(Change(event.time, event.shown))

    session.subscribe(handle)
    asyncio.run(session.run())
    session.finish()
    logged = session.history.annotation(session.time).spans
    return {"as shown": spans_of_changes(shown, session.time), "in the log": logged}


def _grade(source: str, songs: Iterable[Path], scratch: Path) -> list[str]:
    """Print the figures, and return whatever is worse than it should be."""
    for song in songs:
        for view, spans in _replayed(song).items():
            (scratch / view).mkdir(exist_ok=True)
            rows = (f"{span.start} {span.end} {harte(span.chord)}\n" for span in spans)
            (scratch / view / f"{song.stem}.lab").write_text("".join(rows))
    faults = []
    for view in ("as shown", "in the log"):
        [figures] = grade_chords(scratch / view, scratch / "references").values()
        report(f"{source}, {view}", "  ".join(f"{column} {figures[column]:g}" for column in _COLUMNS))
        worse = [column for column, floor in _FLOORS[view].items() if figures[column] < floor]
        worse += [column for column, ceiling in _CEILINGS[view].items() if figures[column] > ceiling]
        faults += [f"{column}, {view}, is {figures[column]}" for column in worse]
    return faults


def main() -> None:
    """Grade the names of twenty songs, from their MIDI and perhaps from their sound."""
    parser = grader_parser("keyboard")
    parser.add_argument("--rendered", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    pop909 = options.material / "training" / "pop909"
    names = [f"{number:03}" for number in _SONGS]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        (scratch / "references" / "songs").mkdir(parents=True)
        for name in names:
            shutil.copy(pop909 / f"{name}.lab", scratch / "references" / "songs")
        faults = _grade("MIDI", (pop909 / f"{name}.mid" for name in names), scratch)
        if options.rendered:
            _grade("audio", (options.rendered / f"{name}.wav" for name in names), scratch)
    conclude(faults, options)


if __name__ == "__main__":
    main()
