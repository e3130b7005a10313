"""Riffs, takes of them, and ways to have those judged."""

import json
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr
from helpers import RATE, pluck, spans, strums
from scripted import Script

from chordtui.dsp.notes.tracking import FaintNote, PlayedNote
from chordtui.formats.registry import parse_songs, read_song
from chordtui.practice.events import Finished, SongView
from chordtui.practice.exercises.starting import take_for
from chordtui.practice.plans import plan_song
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.pitch import midi_to_hz

RIFF = """
e|-----------------|-----------------|
B|-------------1---|-----------------|
G|---------0-------|-2---0-----------|
D|-----2-----------|---------3---0---|
A|-3---------------|-----------------|
E|-----------------|-----------------|
"""
PITCHES = [48, 52, 55, 60, 57, 55, 53, 50]
TAB = f"title: Steps\ntempo: 120\n{RIFF}"
SHEET = f"title: Steps\ntempo: 120\n\n[Intro]{RIFF}\n[Verse]\n| G | D | Em | C |\n"
REPEATED = SHEET.replace("-|\n\n[Verse]", "-|  x2\n\n[Verse]")
ALL_RIGHT = ["right"] * len(PITCHES)


def evenly(pitches, start=0.0, step=0.5):
    return [(start + step * index, pitch) for index, pitch in enumerate(pitches) if pitch]


def midi_file(name, *tracks):
    """Each track is a General MIDI program and its (seconds, pitch) pairs, at 120."""
    file = mido.MidiFile(ticks_per_beat=500)
    for channel, (program, notes) in enumerate(tracks):
        moves = sorted([(time, 80, pitch) for time, pitch in notes] + [(time + 0.2, 0, pitch) for time, pitch in notes])
        track = file.add_track()
        track.append(mido.Message("program_change", channel=channel, program=program))
        ticks = [0, *(round(1000 * time) for time, _, _ in moves)]
        for (_, velocity, pitch), wait in zip(moves, np.diff(ticks).tolist(), strict=True):
            track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=velocity, time=wait))
        track.append(mido.MetaMessage("end_of_track", time=3000))
    file.save(name)
    return name


def score(notes=None):
    return midi_file("score.mid", (0, notes or evenly(PITCHES)))


def keys(notes):
    return midi_file("take.mid", (0, notes))


def plucked(notes, seconds, rate=RATE):
    sound = np.random.default_rng(0).normal(0, 1e-4, round(seconds * RATE))
    for time, pitch in notes:
        note = pluck(midi_to_hz(pitch), 0.5)
        at = round(time * RATE)
        sound[at : at + len(note)] += note * np.minimum(1, np.arange(len(note))[::-1] / 300)
    return soxr.resample(sound, RATE, rate).astype(np.float32)


def guitar_take(notes, names="", chords_at=0.0, seconds=7.0):
    sound = plucked(notes, seconds)
    if names:
        strummed = strums(spans(names, 2, chords_at), tail=0)[: len(sound)]
        sound[: len(strummed)] += strummed
    soundfile.write("take.wav", sound, RATE)
    return "take.wav"


def but(place, words):
    return [words if index == place else "right" for index in range(len(PITCHES))]


def practise(cli, part, played, *options):
    """It gives each verdict's words, and the take's result."""
    outcome = cli("practice", part, "--input", played, "--headless", "--speed", 1000, *options)
    assert outcome.status == 0, outcome.err
    sessions = json.loads(cli("sessions", "--json").out)
    verdicts = [line.split("\t")[2] for line in outcome.out.splitlines() if line.startswith("bar ")]
    return verdicts, sessions[-1]["result"] if sessions else None


POWER_CHORDS = """tempo: 120

[Intro]
e|-----------------|
B|-----------------|
G|-----5---7-------|
D|-2---5---7---2---|
A|-0---3---5---0---|
E|-----------------|

[Verse]
| Am | F |
"""


def power_chords(second):
    steps = [(45, 52), (second, second + 7, second + 12), (50, 57, 62), (45, 52)]
    return [(0.5 + index / 2, pitch) for index, step in enumerate(steps) for pitch in step]


class Sitting:
    def __init__(self, plan, *, at_once=True, instrument="guitar"):
        self.script = Script(instrument=instrument)
        self.events = []
        self.script.session.subscribe(self.events.append)
        self.take = take_for(self.script.session, replace(plan, count_in=0), at_once=at_once)
        self.script.session.start_activity(self.take)

    def play(self, notes, until, faint=(), *, told_as=None, pedalled=False):
        """Times count from the latest first beat, if there is a beat. `told_as` has what is unusual in a pitch."""
        origin = max((tempo.start for tempo in self.script.session.beat.grid.tempos if tempo.bpm), default=0)
        faint = [(origin + time, pitch) for time, pitch in faint]
        for time, pitch in sorted([(origin + time, pitch) for time, pitch in notes] + faint):
            self.script.hold(NO_CHORD, time + 0.1)
            played = replace(PlayedNote(time, time, pitch, strength=0.8, shown=time), **(told_as or {}).get(pitch, {}))
            self.script.session.publish(FaintNote(time, pitch) if (time, pitch) in faint else played)
            if not pedalled:
                self.script.session.publish(replace(played, end=time + 0.3, has_ended=True))
        self.script.hold(NO_CHORD, until)

    def all(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def view(self):
        return self.all(SongView)[-1]

    @property
    def grades(self):
        return [verdict.grade for verdict in self.all(Finished)[-1].take.note_verdicts]


def planned(text):
    return plan_song(parse_songs(text)[0], "", Settings())


def scored(notes=None):
    return plan_song(read_song(Path(score(notes)), part=""), "", Settings(instrument="piano"))
