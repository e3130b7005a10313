"""Name the chords of raw samples as they come: arecord -t raw -f S16_LE -r 44100 | python live_chords.py"""

import sys

import numpy as np

import chordtui
from chordtui.events import ChordEvent

listener = chordtui.Listener(44100)
while data := sys.stdin.buffer.read(2048):
    for event in listener.feed(np.frombuffer(data, "<i2")):
        if isinstance(event, ChordEvent):
            print(f"{event.time:.2f} {event.name}", *event.notes, flush=True)
