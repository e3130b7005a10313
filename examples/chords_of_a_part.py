"""Print the chords of a part of a recording: python chords_of_a_part.py take.wav 30 45"""

import sys

import soundfile

import chordtui

samples, rate = soundfile.read(sys.argv[1])
first, last = map(float, sys.argv[2:])
for start, _, chord in chordtui.transcribe(samples[round(first * rate) : round(last * rate)], rate=rate):
    print(f"{first + start:.1f} {chord}")
