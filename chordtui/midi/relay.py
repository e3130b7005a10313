"""A process of its own that holds a MIDI output, so that its notes are ended even if the app is killed.

It reports one line, which is empty once the port is open and otherwise says what went wrong. It then passes on the
messages of three bytes that reach its standard input. When that closes, it ends the notes that still sound. So it
does when the app's signs of life stop, as after Ctrl-Z.
"""

import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from chordtui.errors import ChordtuiError, printable, warn
from chordtui.midi.keys import NOTE_OFF, NOTE_ON

VIRTUAL = "virtual"
_ACTIVE_SENSING = 0xFE
_MESSAGE_BYTES = 3
# Seconds between signs of life, and without one after which the app has stopped.
_SENSING_SECONDS = 0.2
_STOPPED_SECONDS = 1.0
# JACK delivers a message on its next cycle.
_DELIVERY_SECONDS = 0.1
_PARTING_SECONDS = 2.0


class MidiRelay:
    """The app's end of the relay, for the output of a number or a part of a name, or for a VIRTUAL one."""

    def __init__(self, wanted: str) -> None:
        self._lost = f"the MIDI output {printable(wanted)} takes no notes: check it with 'chordtui devices'"
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__, wanted],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            cwd=Path(__file__).parents[2],  # so that it finds this very package, and none of the user's files
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        self._messages = self._process.stdin
        with self._process.stdout as reports:
            report = reports.readline()
        if report != b"\n":
            self.close()
            raise ChordtuiError(report.decode().strip() or self._lost)
        threading.Thread(target=self._give_signs_of_life, name="MIDI out", daemon=True).start()

    def _give_signs_of_life(self) -> None:
        with suppress(OSError, ValueError):  # the pipe has been closed
            while True:
                self._messages.write(bytes([_ACTIVE_SENSING, 0, 0]))
                time.sleep(_SENSING_SECONDS)

    def strike(self, pitch: int, velocity: int) -> None:
        """Begin a note on channel 1."""
        self._send(NOTE_ON, pitch, velocity)

    def release(self, pitch: int) -> None:
        """End a note."""
        self._send(NOTE_OFF, pitch, 0)

    def _send(self, *message: int) -> None:
        try:
            self._messages.write(bytes(message))
        except OSError:
            warn(self._lost)

    def close(self) -> None:
        """End every note, and close the port. It is safe to call twice."""
        self._messages.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_PARTING_SECONDS)


def _report(text: str) -> None:
    sys.stdout.buffer.write(f"{text}\n".encode())
    sys.stdout.buffer.flush()


def _messages() -> Iterator[bytes | None]:
    """Each message of the app's, and None whenever its notes must end."""
    arrived: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        while message := sys.stdin.buffer.read(_MESSAGE_BYTES):
            arrived.put(message)
        arrived.put(b"")

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            message = arrived.get(timeout=_STOPPED_SECONDS)
        except queue.Empty:
            yield None
            continue
        yield message or None
        if not message:
            return


def _relay(wanted: str) -> None:
    from chordtui.midi.ports import MidiPort

    with closing(MidiPort("output")) as port:
        if wanted == VIRTUAL:
            port.open_virtual()
        else:
            port.open(wanted)
        _report("")
        sounding: set[int] = set()
        for message in _messages():
            if not message:
                while sounding:
                    port.send([NOTE_OFF, sounding.pop(), 0])
            elif message[0] == NOTE_ON:
                port.send(list(message))
                sounding.add(message[1])
            elif message[1] in sounding and message[0] == NOTE_OFF:
                port.send(list(message))
                sounding.remove(message[1])
        time.sleep(_DELIVERY_SECONDS)


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM):  # one that is meant for the app may reach it too
        signal.signal(number, signal.SIG_IGN)
    try:
        _relay(sys.argv[1])
    except ChordtuiError as error:
        _report(str(error))
