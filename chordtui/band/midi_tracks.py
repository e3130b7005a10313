"""A whole song played by the band, as MIDI with a track for each part."""

from collections import defaultdict
from typing import Any

from chordtui.band.notes import WRITTEN, BandNote
from chordtui.band.rendering import backing_track
from chordtui.band.written_part import LOUDNESS
from chordtui.formats.midi import write_parts
from chordtui.formats.midi_parts import VOICES, WRITTEN_CHANNEL, MidiPart, StruckNote, velocity_of
from chordtui.theory.songs.fretting import voice_for
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.spans import Span, merged

# A drum rings on whatever its note's length, and a short one is easier to edit.
_DRUM_BEATS = 0.125


def _struck(note: BandNote, tempo: Tempo) -> StruckNote:
    beat_seconds = 60 / tempo.bpm
    beats = _DRUM_BEATS if note.part == "drums" else note.beats
    start = tempo.start + note.beat * beat_seconds
    loudness = note.loudness / LOUDNESS if note.voice else note.loudness
    return StruckNote(start + note.late, start + beats * beat_seconds, note.pitch, velocity_of(loudness), note.bend)


def write(document: Annotation | Song, **settings: Any) -> bytes:
    """Write the band's parts as a MIDI file, with the settings of a backing track."""
    track = backing_track(document, **settings)
    tempos: list[Tempo] = []
    spans = []
    struck = defaultdict(list)
    time = 0.0
    for number, (bar, bpm, notes) in enumerate(track.played_bars(), 1 - track.count_in):
        tempo = Tempo(time, bpm, bar.meter, number)
        if not tempos or (tempos[-1].bpm, tempos[-1].meter) != (bpm, bar.meter):
            tempos.append(tempo)
        if number > 0:  # the count-in has no chords
            for cell in bar.cells:
                start = time + (cell.start - bar.start) * 60 / bpm
                spans.append(Span(start, start + cell.beats * 60 / bpm, cell.chord))
        for note in notes:
            struck[WRITTEN if note.voice else note.part].append(_struck(note, tempo))
        time = tempo.start_of_bar(number + 1)
    parts = [MidiPart(part, *voice, struck[part]) for part, voice in VOICES.items() if struck[part]]
    if struck[WRITTEN]:
        parts.append(MidiPart(WRITTEN, WRITTEN_CHANNEL, VOICES[voice_for(track.song)][1], struck[WRITTEN]))
    return write_parts(Annotation(merged(spans), Grid(tuple(tempos)), title=track.song.title), parts)
