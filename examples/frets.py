"""Print the string and the fret of each note of a guitar's recording: python frets.py riff.wav"""

import sys

import chordtui

OPEN_STRINGS = {1: 64, 2: 59, 3: 55, 4: 50, 5: 45, 6: 40}

for note in chordtui.notes(sys.argv[1], tuning="guitar"):
    if note.string:
        print(f"{note.start:.2f} string {note.string} fret {note.pitch - OPEN_STRINGS[note.string]}")
