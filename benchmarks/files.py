"""The cost of `transcribe`."""

import shutil
import sys

from benchmarks import chordino
from benchmarks.measuring import Cost, cost_of, long_recording, report
from tests.rig import CHORDTUI


def _transcribe(minutes: float, channels: int = 1, tries: int = 3) -> Cost:
    command = [*CHORDTUI, "transcribe", str(long_recording(minutes, channels=channels))]
    return sorted(cost_of(command) for _ in range(tries))[tries // 2]


def files() -> None:
    ten = _transcribe(10)
    costs = {
        "1 minute": _transcribe(1),
        "10 minutes": ten,
        "10 minutes, stereo": _transcribe(10, channels=2),
        "an hour": _transcribe(60, tries=1),
    }
    for name, cost in costs.items():
        report(f"transcribe, {name}", f"{cost.cpu:.2f} s of CPU, {cost.megabytes:.0f} MB")
    if chordino.plugin_folder():
        peer = cost_of([sys.executable, chordino.__file__, str(long_recording(10))])
        report(
            "Chordino, 10 minutes", f"{peer.cpu:.2f} s, {peer.megabytes:.0f} MB: {peer.cpu / ten.cpu:.1f} times ours"
        )
    else:
        report("Chordino", "not installed: see docs/evaluation.md")
    copies = [shutil.copy(long_recording(10), f"copy-{number}.wav") for number in range(4)]
    many = cost_of([*CHORDTUI, "transcribe", *copies, "-o", "many"])
    report("transcribe, four files of 10 minutes", f"{many.wall:.2f} s on {many.cpu / many.wall:.1f} cores")
