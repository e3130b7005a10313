"""Excerpts of the POP909 piano arrangements."""

from pathlib import Path

import mido

from chordtui.theory.chords.chord import UNKNOWN
from chordtui.theory.chords.harte import parse_harte
from training.progressions import nearest_name
from training.randomness import Rng, happens
from training.score import Label, Note, Score


def read_arrangement(path: Path) -> Score:
    song = mido.MidiFile(path)
    score = Score()
    tunes = {m.channel for track in song.tracks if track.name != "PIANO" for m in track if m.type == "note_on"}
    time = 0.0
    pedal = False
    held: dict[tuple[int, int], Note] = {}
    pedalled: list[Note] = []
    for message in song:
        time += message.time
        if message.type == "control_change" and message.control == 64:
            pedal = message.value >= 64
            while pedalled and not pedal:
                pedalled.pop().end = time
        elif message.type in ("note_on", "note_off"):
            key = (message.channel, message.note)
            if key in held and pedal and message.channel not in tunes:
                pedalled.append(held.pop(key))
            elif key in held:
                held.pop(key).end = time
            if message.type == "note_on" and message.velocity:
                held[key] = Note(time, time + 4, message.note, (message.velocity / 80) ** 1.5, 0.08)
                part = score.melody if message.channel in tunes else score.notes
                part.append(held[key])
    for start, end, label in (line.split() for line in path.with_suffix(".lab").read_text().splitlines()):
        if chord := parse_harte(label):
            # The labelling algorithm hears the tune's passing notes as suspensions.
            chord = UNKNOWN if chord.triad == "sus2" else nearest_name(chord)
            score.labels.append(Label(float(start), float(end), chord, exact=False, hold=1.0))
    return score


def excerpt(rng: Rng, song: Score, seconds: float) -> Score:
    begin = song.labels[rng.integers(max(1, len(song.labels) - 12))].start - rng.uniform(0.02, 1)
    shift = int(rng.integers(-5, 6))
    labels = [
        Label(label.start - begin, label.end - begin, label.chord.transposed(shift), exact=False, hold=label.hold)
        for label in song.labels
        if begin <= label.start < begin + seconds
    ]
    first = labels[0].start + begin - 0.05

    def moved(notes: list[Note]) -> list[Note]:
        return [
            Note(max(0, n.start - begin), n.end - begin, n.pitch + shift, n.gain, n.release)
            for n in notes
            if first <= n.start < begin + seconds
        ]

    melody = moved(song.melody) if happens(rng, 0.5) else []
    return Score(moved(song.notes), labels, melody)
