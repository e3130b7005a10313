"""Real MIDI ports with no hardware, on a private JACK server."""

import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
# Where there is a sequencer, the app would use that and not the private server.
_CAN_RUN = all(map(shutil.which, ("jackd", "jack_wait", "setpriv"))) and not Path("/dev/snd/seq").exists()
needs_ports = pytest.mark.skipif(not _CAN_RUN, reason="virtual MIDI ports need jackd2, and no ALSA sequencer")

# `piano` is a keyboard and `synth` a synthesiser, as other programs would offer them.
_PRELUDE = """
import faulthandler, subprocess, sys, time
import supriya_midi as rtmidi

CHORDTUI = [sys.executable, "-m", "chordtui"]
faulthandler.dump_traceback_later(120, exit=True, file=sys.__stderr__)

def piano(name="piano"):
    return rtmidi.MidiOut(rtmidi.RtMidiAPI.UNIX_JACK, name).open_virtual_port("out")

def synth(name="synth"):
    return rtmidi.MidiIn(rtmidi.RtMidiAPI.UNIX_JACK, name).open_virtual_port("in")

def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return found
"""


def with_ports(script):
    """Run Python beside the server, and return what it printed."""
    command = [TESTS / "virtual-midi", sys.executable, "-c", _PRELUDE + textwrap.dedent(script)]
    environment = os.environ | {"PYTHONPATH": f"{TESTS.parent}:{TESTS}"}
    done = subprocess.run(command, capture_output=True, text=True, timeout=180, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout
