"""How soon a block chord is named, through real ports: tests/virtual-midi python -m benchmarks.keyboard_delay

It times from sending a chord's last note until `--headless` has printed its whole name.
"""

import subprocess
import sys
import time

import numpy as np
import supriya_midi as rtmidi

from benchmarks.measuring import cpu_seconds, report

_CHORDS = {"C:maj7": (48, 64, 67, 71), "A:min": (57, 60, 64), "D:min9": (38, 53, 57, 60, 64), "G:7": (43, 59, 62, 65)}
_ROUNDS = 25
_BETWEEN_NOTES = 0.002
_HELD = 0.2
_STARTING = 8


def main() -> None:
    """Play a hundred chords to the app."""
    keys = rtmidi.MidiOut(rtmidi.RtMidiAPI.UNIX_JACK, "piano").open_virtual_port("out")
    command = [sys.executable, "-m", "chordtui", "--midi", "piano", "--headless", "--no-log"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
        assert app.stdout
        time.sleep(_STARTING)
        began = time.perf_counter()
        used = cpu_seconds(app.pid)
        delays = []
        right = 0
        for label, pitches in list(_CHORDS.items()) * _ROUNDS:
            for pitch in pitches:
                time.sleep(_BETWEEN_NOTES)
                keys.send_message([0x90, pitch, 90])
            sent = time.perf_counter()
            right += app.stdout.readline().split()[1:].count(label)
            delays.append(1000 * (time.perf_counter() - sent))
            time.sleep(_HELD)
            for pitch in pitches:
                keys.send_message([0x80, pitch, 0])
        share = (cpu_seconds(app.pid) - used) / (time.perf_counter() - began)
        app.terminate()
    report("first names that were right", f"{right} of {len(delays)}")
    report(
        "delay: median, 90th percentile, longest",
        ", ".join(f"{ms:.0f} ms" for ms in np.percentile(delays, (50, 90, 100))),
    )
    report("share of a core", f"{share:.1%}")


if __name__ == "__main__":
    main()
