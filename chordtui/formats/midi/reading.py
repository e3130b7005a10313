"""The chords of a MIDI file, on its own beats and bars, with any words that it has."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from chordtui.engines.notes.assembly import Params, chords_of_notes
from chordtui.engines.notes.by_beat import are_block_chords, chords_by_beat, onsets_of, strength_of, without_the_tune
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.code_pages import CODE_PAGE_NAMES
from chordtui.formats.midi.beats import MidiBeats, file_beats, played_beats
from chordtui.formats.midi.events import LYRIC, MARKER, TEXT, TRACK_NAME, Events, read_events
from chordtui.formats.midi.notes import in_bars, part_of
from chordtui.formats.naming_notes import with_chords_of
from chordtui.formats.parts import ChosenPart
from chordtui.formats.raw_file import RawFile
from chordtui.formats.scores import ScoreBar, Syllable, sections_of
from chordtui.formats.text import as_words
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.songs.bars import all_bars_of, bars_of, measures_of, song_of
from chordtui.theory.songs.song import CHORDS_FROM_NOTES, Caveat, Measure, Song
from chordtui.theory.songs.timeline import Bar
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.spans import NoteEvent, Span, covering, merged

# The beats of block chords mean something if this share of the changes are near one.
_MOSTLY_ON_BEATS = 0.8
_NEAR_A_BEAT = 0.15
# Seconds. A shorter gap between two strokes is no rest.
_SHORTEST_REST = 1.0
# Without beats, a chord may change at any onset that is this many seconds after the last such place.
_SHORTEST_FREE_BEAT = 0.4
# The file's bar lines are kept unless others put the changes on beats this many times as strong, over enough changes.
_CLEARLY_BETTER = 1.4
_ENOUGH_CHANGES = 16


def _marked_chords(events: Events, notes: list[NoteEvent]) -> list[Span]:
    """The chords that markers name, as in our exports. A marker that is not what sounds is a section's letter."""
    struck: dict[float, list[NoteEvent]] = {}
    for note in notes:
        struck.setdefault(note.start, []).append(note)
    markers = {text.time: parse_chord(text.text) for text in events.texts if text.kind == MARKER}
    if markers.keys() != struck.keys():
        return []
    spans = []
    for time, chord in markers.items():
        if not chord or {note.pitch % 12 for note in struck[time]} != chord.pitch_classes | {chord.bass_class}:
            return []
        spans.append(Span(time, max(note.end for note in struck[time]), chord))
    return spans


def _block_chords(notes: list[NoteEvent], end: float) -> list[Span]:
    """With no tune to pass over, every chord is meant, and has its full name."""
    if not are_block_chords(notes):
        return []
    spans = chords_of_notes(notes, end, Params(shortest_note=0))
    for index, (span, after) in enumerate(pairwise(spans), 1):
        if span.chord and not after.chord and after.duration < _SHORTEST_REST and index < len(spans) - 1:
            spans[index] = replace(after, chord=span.chord)
    return spans


def _changes_on_beats(spans: list[Span], beats: MidiBeats) -> bool:
    places = beats.places(np.array([span.start for span in spans if span.chord]))
    return int(np.count_nonzero(np.abs(places - np.round(places)) <= _NEAR_A_BEAT)) >= _MOSTLY_ON_BEATS * len(places)


def _in_free_time(notes: list[NoteEvent], end: float) -> list[Span]:
    times: list[float] = []
    for time, _ in onsets_of(notes):
        if not times or time - times[-1] >= _SHORTEST_FREE_BEAT:
            times.append(time)
    return chords_by_beat(notes, np.array([*times, max(end, times[-1] + _SHORTEST_FREE_BEAT)]))


def _strengths(beats: MidiBeats) -> list[int]:
    return [strength_of(number, meter) for number, meter in zip(beats.numbers, beats.meters, strict=True)]


def _with_played_bars(beats: MidiBeats, notes: list[NoteEvent]) -> MidiBeats:
    """A recording that was begun on any beat has its bar lines in the wrong place."""
    starts = np.array([span.start for span in chords_by_beat(notes, beats.times) if span.chord])
    changes = [round(place) for place in beats.places(starts)]
    if len(changes) < _ENOUGH_CHANGES:
        return beats

    def fit(candidate: MidiBeats) -> int:
        return sum(strength_of(candidate.numbers[beat], candidate.meters[beat]) for beat in changes)

    best = max((beats.with_bars_from(number) for number in set(beats.numbers)), key=fit)
    return best if fit(best) > _CLEARLY_BETTER * fit(beats) else beats


def _chords(events: Events, notes: list[NoteEvent], end: float) -> tuple[list[Span], MidiBeats | None]:
    beats = file_beats(events, end)
    if blocks := merged(_marked_chords(events, notes) or _block_chords(notes, end)):
        return blocks, beats if _changes_on_beats(blocks, beats) else None
    weighted = without_the_tune(list(events.voices.values()))
    if not weighted:
        return [], None
    played = played_beats(beats, notes)
    if not played:
        return _in_free_time(weighted, end), None
    played = _with_played_bars(played, weighted)
    return chords_by_beat(weighted, played.times, _strengths(played)), played


def _title(events: Events) -> str:
    """After @T in a karaoke file. Otherwise the name of the first track, unless that is one instrument's."""
    tracks = {track for track, _ in events.voices}
    titles = [text.text[2:] for text in events.texts if text.text.startswith("@T")]
    if tracks == {0} or 0 not in tracks:
        titles += [text.text for text in events.texts if text.kind == TRACK_NAME and text.track == 0]
    return printable(titles[0].strip("\0 ")) if titles else ""


def _syllables(events: Events) -> list[tuple[float, str]]:
    """Karaoke files keep their words in text events, with / or \\ before a new line."""
    is_karaoke = any(text.text.startswith("@") for text in events.texts)
    sung = [text for text in events.texts if text.kind == LYRIC]
    if not sung and is_karaoke:
        sung = [text for text in events.texts if text.kind == TEXT and not text.text.startswith("@")]
    spaced = any(re.search(r"\s", text.text) for text in sung)
    syllables: list[tuple[float, str]] = []
    for text in sung:
        words = as_words(re.sub(r"[/\\\s\0]+", " ", text.text))
        if words.startswith(" ") and syllables:
            syllables[-1] = (syllables[-1][0], syllables[-1][1].rstrip() + " ")
        if words.strip():
            ends_word = not spaced and not words.endswith("-")
            syllables.append((text.time, words + " " if ends_word else words.lstrip().removesuffix("-")))
    if syllables:
        syllables[-1] = (syllables[-1][0], syllables[-1][1].rstrip() + " ")
    return syllables


def _with_notes(
    annotation: Annotation, bars: list[Bar], part: ChosenPart[NoteEvent], *, is_riff: bool
) -> list[Measure]:
    measures = measures_of(annotation, bars)
    placed = zip(measures, bars, in_bars(part, annotation, bars, measures), strict=True)
    return [replace(each, notes=own, is_riff=is_riff, rhythm_is_guessed=not bar.bpm) for each, bar, own in placed]


def _with_words(annotation: Annotation, measures: list[Measure], syllables: list[tuple[float, str]]) -> list[ScoreBar]:
    bars = [ScoreBar(measure) for measure in measures]
    index_of = {bar.index + 1: index for index, bar in enumerate(all_bars_of(annotation)) if bar.bpm}
    for time, text in syllables:
        beat = annotation.grid.beat_at(time)
        index = index_of.get(beat.bar, len(bars) - 1) if beat else 0
        place = beat.number - 1 + (time - beat.time) / beat.length if beat else 0
        bars[index].verses.setdefault(1, []).append(Syllable(place, text))
    return bars


def _is_used(bar: ScoreBar) -> bool:
    measure = bar.measure
    return bool(bar.verses or (measure.is_riff and measure.notes) or any(each.chord for each in measure.chords))


def _song(events: Events, annotation: Annotation, part: ChosenPart[NoteEvent], *, is_riff: bool) -> Song:
    """A chart runs from its first chord or word. Where the notes are what is played, it has all their bars too."""
    song = song_of(annotation)
    syllables = _syllables(events)
    if not is_riff and not (song.measured and syllables):
        measures = iter(_with_notes(annotation, bars_of(annotation), part, is_riff=False))
        return song.with_measures(lambda _: next(measures)).with_opening_time()
    logged = all_bars_of(annotation)
    if not logged:
        return song
    noted = _with_notes(annotation, logged, part, is_riff=is_riff)
    if not song.chords:
        noted = with_chords_of([measure.notes for measure in noted], noted)
    bars = _with_words(annotation, noted, syllables)
    used = [index for index, bar in enumerate(bars) if _is_used(bar)] or [0]
    return replace(song, sections=sections_of(bars[used[0] : used[-1] + 1])).with_opening_time()


def read_song(source: RawFile) -> Song:
    """Read a file as a song, with chords named from its notes."""
    events = read_events(source)
    notes = [note for note in events.notes if note.end > note.start]
    if not notes:
        raise ChordtuiError(f"{source.name} has no notes, or only drums: export it again")
    end = max(note.end for note in notes)
    spans, beats = _chords(events, notes, end)
    rounded = (Span(round(span.start, 3), round(span.end, 3), span.chord) for span in spans)
    spans = merged(covering(rounded, 0, max(0.001, round(end, 3))))
    annotation = Annotation(spans, beats.grid() if beats else Grid(), title=_title(events))
    part = part_of(events, source)
    is_riff = source.part is not None or not any(span.chord for span in spans)
    ruled = replace(annotation, grid=file_beats(events, end).grid()) if is_riff and not beats else annotation
    song = _song(events, ruled, part, is_riff=is_riff)
    notices = [Caveat(CHORDS_FROM_NOTES)]
    if not beats and not is_riff:
        notices.append(Caveat("found no bars, as the playing does not follow the file's beats"))
    if events.encoding in CODE_PAGE_NAMES and song.has_words:
        notices.append(Caveat(f"read the words as {CODE_PAGE_NAMES[events.encoding]}"))
    return replace(song, notices=tuple(notices), performance=annotation, part=part.name, parts=part.names)
