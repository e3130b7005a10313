"""A score's chord symbols, notes, words, repeats and changes of time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate
from xml.etree.ElementTree import Element

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.musicxml.guitar import with_capo_and_tuning
from chordtui.formats.musicxml.harmony import SOFTWARE, number, read_frame, read_harmony
from chordtui.formats.musicxml.notes import ScoreNote, strings_of_part, voices_of
from chordtui.formats.naming_notes import with_chords_of
from chordtui.formats.parts import choose_part
from chordtui.formats.raw_file import RawFile
from chordtui.formats.scores import (
    SILENCE,
    ScoreBar,
    Syllable,
    in_beats,
    sections_of,
    timed,
    verses_in_beats,
    with_direction,
)
from chordtui.formats.sheet.measures import shares
from chordtui.formats.sheet.wording.headings import read_heading
from chordtui.formats.text import as_phrase
from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.songs.form import MOST_BARS, Jump, Signs, TooManyBars
from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.songs.song import CHORDS_FROM_NOTES, Caveat, Measure, Song, WrittenChord
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

_QUARTERS = {"whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25}
# A chord up to this many beats from a beat is on it. A scanner places symbols by eye, and so less exactly.
_NEAR_A_BEAT = 0.13
_NEAR_A_BEAT_BY_EYE = 0.34
# In quarter notes. Nobody writes a bar's first chord less than an eighth after the bar line.
_EIGHTH = 0.5


@dataclass
class _MergedMeasure:
    """One measure, as all the parts together have it. Places are in quarter notes."""

    meter: Meter | None = None
    quarters_a_minute: float | None = None
    length: float = 0
    signs: Signs = field(default_factory=Signs)
    heading: str = ""
    begins_line: bool = False
    chords: list[tuple[float, WrittenChord]] = field(default_factory=list)
    verses: dict[int, list[Syllable]] = field(default_factory=dict)
    # The beats of silence before a pickup.
    lead: float = 0


def _parts(root: Element) -> list[tuple[str | None, list[Element]]]:
    """The id and the measures of each part. A timewise score has its parts inside its measures."""
    if root.tag != "score-timewise":
        return [(part.get("id"), part.findall("measure")) for part in root.findall("part")]
    parts: dict[str | None, list[Element]] = {}
    for part in root.findall("measure/part"):
        parts.setdefault(part.get("id"), []).append(part)
    return list(parts.items())


def _count(measures: list[Element], path: str) -> int:
    return sum(len(measure.findall(path)) for measure in measures)


def _meter(time: Element) -> Meter | None:
    beats = sum(int(each) for each in re.findall(r"[0-9]{1,2}", time.findtext("beats") or ""))  # as in 3+2
    with suppress(ValueError):
        return Meter.parse(f"{beats}/{round(number(time, 'beat-type'))}")
    return None


def _tempo(direction: Element) -> float | None:
    for sound in direction.iter("sound"):
        if re.fullmatch(r"[0-9]{1,3}(?:\.[0-9]+)?", sound.get("tempo", "")):
            return float(sound.get("tempo", ""))
    for mark in direction.iter("metronome"):
        beat = _QUARTERS.get(mark.findtext("beat-unit") or "", 1)
        dotted = mark.find("beat-unit-dot") is not None
        return number(mark, "per-minute") * (1.5 * beat if dotted else beat) or None
    return None


def _with_marks(signs: Signs, element: Element) -> Signs:
    """Segno, coda and jumps, whether they are given as sounds, as signs or in words."""
    for words in element.iter("words"):
        signs = with_direction(signs, words.text or "")
    sounds = {name for sound in element.iter("sound") for name in sound.attrib}
    if "segno" in sounds or (element.find(".//segno") is not None and not signs.jump):
        signs = replace(signs, segno=True)
    if sounds & {"coda", "tocoda"} or (element.find(".//coda") is not None and not signs.jump):
        signs = replace(signs, coda=True, to_coda=True)  # which of the two it is follows from its place
    if "fine" in sounds:
        signs = replace(signs, fine=True)
    if sounds & {"dacapo", "dalsegno"} and not signs.jump:
        signs = replace(signs, jump=Jump(to_segno="dalsegno" in sounds))
    return signs


def _with_barline(signs: Signs, barline: Element) -> Signs:
    for repeat in barline.findall("repeat"):
        times = repeat.get("times", "")
        if repeat.get("direction") == "forward":
            signs = replace(signs, opens=1)
        else:
            signs = replace(signs, closes=(int(times) if re.fullmatch(r"[1-9][0-9]?", times) else 2,))
    for ending in barline.findall("ending[@type='start']"):
        signs = replace(signs, ending=tuple(map(int, re.findall(r"[1-9]", ending.get("number", "")[:20]))))
    return _with_marks(signs, barline)


def _syllable(lyric: Element) -> str:
    text = as_phrase(" ".join(each.text or "" for each in lyric.findall("text")))
    inside_word = lyric.findtext("syllabic") in ("begin", "middle") or text.endswith("-")
    return text.rstrip("-") if inside_word or not text else text + " "


class _Score:
    def __init__(self, parts: list[list[Element]]) -> None:
        if max(map(len, parts)) > MOST_BARS:
            raise TooManyBars
        self.bars = [_MergedMeasure() for _ in max(parts, key=len)]
        self.shapes: dict[Chord, Shape] = {}
        self.notices: list[Caveat] = []
        self._divisions = 1.0
        self._last_chord = SILENCE
        self.chord_part = max(parts, key=lambda part: _count(part, "harmony"))
        self._word_part = max(parts, key=lambda part: _count(part, "note/lyric"))
        for part in parts:
            for index, measure in enumerate(part):
                self._read_measure(measure, index, part)

    def _read_measure(self, measure: Element, index: int, part: list[Element]) -> None:
        bar = self.bars[index]
        at = 0.0
        waiting: list[Element] = []  # the harmonies before the next note
        last_length = 0.0
        for element in measure:
            quarters = max(0, number(element, "duration")) / self._divisions
            if quarters:
                last_length = 0 if element.tag == "backup" else quarters
                self._read_chords(waiting, index, at, last_length)
                waiting = []
            if element.tag == "attributes":
                self._divisions = max(1e-3, number(element, "divisions", self._divisions))
                bar.meter = next(map(_meter, element.findall("time")), bar.meter)
            elif element.tag == "harmony" and part is self.chord_part:
                waiting.append(element)
            elif element.tag == "note":
                if part is self._word_part:
                    self._read_words(element, bar, at)
                if element.find("chord") is None:
                    at += quarters
            elif element.tag in ("forward", "backup"):
                at += quarters if element.tag == "forward" else -quarters
            elif element.tag == "barline":
                bar.signs = _with_barline(bar.signs, element)
            elif element.tag in ("direction", "sound"):
                self._read_direction(element, bar, at)
            elif element.tag == "print":
                bar.begins_line = "yes" in (element.get("new-system"), element.get("new-page"))
            bar.length = max(bar.length, at)
        if any(number(harmony, "offset") for harmony in waiting):
            last_length = 0
        self._read_chords(waiting, index, at - last_length / 2, last_length / 2)  # they come during the last note

    def _read_chords(self, harmonies: list[Element], index: int, at: float, quarters: float) -> None:
        """Several before one long note, with no offsets to place them, follow each other while it lasts."""
        if not harmonies:
            return
        starts = [number(harmony, "offset") / self._divisions for harmony in harmonies]
        if not any(starts):
            whole = quarters == int(quarters) and quarters > 0
            lengths = shares(len(harmonies), int(quarters)) if whole else [quarters / len(harmonies)] * len(harmonies)
            starts = list(accumulate(lengths[:-1], initial=0.0))
        for harmony, start in zip(harmonies, starts, strict=True):
            self._read_chord(harmony, index, at + start)

    def _read_chord(self, harmony: Element, index: int, at: float) -> None:
        written = read_harmony(harmony, self._last_chord)
        if not written:
            self.notices.append(Caveat("skipped a symbol that is no chord", text=f"bar {index + 1}"))
            written = WrittenChord(UNKNOWN, "?")
        self._last_chord = written
        chords = self.bars[index].chords
        if not chords or chords[-1][1] != written:  # some programs write a chord again over every note
            chords.append((at, written))
        if written.chord and (shape := read_frame(harmony)):
            self.shapes.setdefault(written.chord, shape)

    def _read_words(self, note: Element, bar: _MergedMeasure, at: float) -> None:
        for position, lyric in enumerate(note.findall("lyric"), 1):
            numbers = re.findall(r"[0-9]{1,2}", lyric.get("number", ""))  # Sibelius writes part1verse2
            if text := _syllable(lyric):
                bar.verses.setdefault(int(numbers[-1]) if numbers else position, []).append(Syllable(at, text))

    def _read_direction(self, direction: Element, bar: _MergedMeasure, at: float) -> None:
        bar.quarters_a_minute = _tempo(direction) or bar.quarters_a_minute
        bar.signs = _with_marks(bar.signs, direction)
        bar.heading = direction.findtext("direction-type/rehearsal") or bar.heading
        for words in direction.iter("words"):
            text = (words.text or "").strip()
            heading = read_heading(text)
            if heading and heading.sure and heading.end >= len(text) and "repeat" not in text.lower():
                bar.heading = bar.heading or heading.name
            elif text in ("N.C.", "NC", "N.C"):
                bar.chords.append((at, SILENCE))


def _is_placed_by_eye(bar: _MergedMeasure) -> bool:
    return bool(bar.chords) and 0 < bar.chords[0][0] < _EIGHTH


def _on_beats(places: list[float], *, by_eye: bool) -> list[float]:
    """Move each chord to the beat that was meant, unless another chord has it."""
    starts: list[float] = []
    for place in places:
        start = round(2 * place) / 2 if by_eye else place
        if abs(place - round(place)) <= (_NEAR_A_BEAT_BY_EYE if by_eye else _NEAR_A_BEAT):
            start = round(place)
        is_taken = by_eye and start in starts and place not in places[: len(starts)]
        starts.append(place if is_taken else start)
    return starts


def _score_bars(bars: list[_MergedMeasure]) -> list[ScoreBar]:
    """A pickup is filled with silence. A short bar later on has a meter of its own."""
    meter = Meter()
    quarters_a_minute = None
    held = SILENCE
    late: list[tuple[float, WrittenChord]] = []
    by_eye = any(map(_is_placed_by_eye, bars))
    result = []
    for index, bar in enumerate(bars):
        meter = bar.meter or meter
        quarters_a_minute = bar.quarters_a_minute or quarters_a_minute
        scale = meter.unit / 4
        length = round(bar.length * scale, 3)
        is_short = 0 < length < meter.beats
        lead = meter.beats - length if is_short and index == 0 and len(bars) > 1 else 0
        bar.lead = lead
        own = meter
        if is_short and 0 < index < len(bars) - 1 and length == int(length):
            own = Meter(int(length), meter.unit)
        places = [lead + at * scale for at, _ in bar.chords]
        if _is_placed_by_eye(bar):
            places[0] = lead
        starts = list(zip(_on_beats(places, by_eye=by_eye), (written for _, written in bar.chords), strict=True))
        chords = timed([*starts, *late], own.beats, held)
        late = [(0, written) for start, written in starts if start >= own.beats]
        held = chords[-1]
        bpm = round((quarters_a_minute or 0) * scale, 3)
        measure = Measure(chords, bar.signs, own, bpm if SLOWEST <= bpm <= FASTEST else None)
        verses = verses_in_beats(bar.verses, scale, lead)
        result.append(ScoreBar(measure, bar.heading, begins_line=bar.begins_line, verses=verses))
    return result


def _key(part: list[Element]) -> Key | None:
    """A signature without a mode leaves open whether the key is major or minor."""
    signature = part[0].find("attributes/key")
    mode = signature.findtext("mode") if signature is not None else None
    if signature is None or mode not in ("major", "minor"):
        return None
    major = 7 * round(number(signature, "fifths")) % 12
    return Key((major - 3) % 12, minor=True) if mode == "minor" else Key(major)


def _first_text(root: Element, *paths: str) -> str:
    texts = (" ".join((root.findtext(path) or "").split()) for path in paths)
    return printable(next((text for text in texts if text), ""))


def _by_bar(notes: Sequence[ScoreNote], score: _Score, bars: Sequence[ScoreBar]) -> list[tuple[WrittenNote, ...]]:
    """Notes that come after the end of their bar are a scanner's or a typist's slip."""
    in_bars: list[list[WrittenNote]] = [[] for _ in bars]
    for index, note in notes:
        in_bars[index].append(note)
    placed = []
    for own, merged, bar in zip(in_bars, score.bars, bars, strict=True):
        meter = bar.measure.meter or Meter()
        placed.append(tuple(note for note in in_beats(own, meter.unit / 4, merged.lead) if note.start < meter.beats))
    return placed


def _as_held(song: Song, strings: tuple[int, ...], capo: int) -> Song:
    """Turn sounding pitches into those of the shapes, and keep the strings that can have them."""
    held = tuple(string - song.detune for string in strings)

    def moved(note: WrittenNote) -> WrittenNote:
        pitch = note.pitch - capo - song.detune
        string = len(held) - (note.string or 0)
        is_on_it = 0 <= string < len(held) and pitch >= held[string]
        return replace(note, pitch=pitch, string=string if is_on_it else None)

    return replace(song.with_notes(lambda notes: tuple(map(moved, notes))), strings=held or song.strings)


def read_score(root: Element, source: RawFile) -> Song:
    """Read a score's chords, or name them from its notes, and give it the notes of the part that is asked for."""
    name = source.name
    listed = {each.get("id"): each for each in root.iter("score-part")}
    parts = [(listed.get(key), part) for key, part in _parts(root) if part]
    voices = [voice for index, (about, part) in enumerate(parts) for voice in voices_of(part, about, str(index))]
    has_chords = any(_count(part, "harmony") for _, part in parts)
    if not has_chords and not voices:
        raise ChordtuiError(f"{name} has no chord symbols and no notes: export it again")
    score = _Score([part for _, part in parts])
    bars = _score_bars(score.bars)
    measures = [bar.measure for bar in bars]
    if not has_chords:
        measures = with_chords_of(_by_bar([note for voice in voices for note in voice.notes], score, bars), measures)
        score.notices.append(Caveat(CHORDS_FROM_NOTES))
    chosen = choose_part(voices, source.part, name, lambda placed: placed.note.pitch) if voices else None
    owners = {voices[index].instrument for index in chosen.voices} if chosen else set()
    own = parts[int(owners.pop())][1] if len(owners) == 1 else None
    strings = strings_of_part(own) if own else ()
    is_riff = source.part is not None or not has_chords or bool(strings)
    handed = (
        [each._replace(note=replace(each.note, hand=chosen.hand_of(each))) for each in chosen.notes] if chosen else []
    )
    for bar, measure, notes in zip(bars, measures, _by_bar(handed, score, bars), strict=True):
        bar.measure = replace(measure, notes=notes, is_riff=is_riff and bool(notes))
    held_on = score.chord_part if has_chords or not own else own
    song = Song(
        sections_of(bars),
        title=_first_text(root, "work/work-title", "movement-title", "credit/credit-words"),
        artist=_first_text(root, "identification/creator[@type='composer']", "identification/creator"),
        key=_key(held_on),
        shapes=score.shapes,
        notices=tuple(score.notices),
        part=chosen.name if chosen else "",
        parts=chosen.names if chosen else (),
    ).with_opening_time()
    song = with_capo_and_tuning(song, root, held_on)
    if not has_chords or root.findtext("identification/encoding/software") == SOFTWARE:  # named as they sound
        shapes = {chord.transposed(-song.shift): shape for chord, shape in song.shapes.items()}
        return _as_held(replace(_with_chords_moved(song, -song.shift), shapes=shapes), strings, song.capo)
    if not any(written.chord for written in song.chords):
        raise ChordtuiError(f"{name} has no chord symbols with a root: write names such as Am7, not numerals")
    to_concert = round(number(score.chord_part[0], "attributes/transpose/chromatic")) % 12
    if to_concert not in (0, song.capo):  # some programs give the capo as a transposition too
        notice = Caveat("moved a transposing instrument's chords to concert pitch")
        song = replace(_with_chords_moved(song, to_concert), notices=(*song.notices, notice))
    # Under a capo that is only named in words, the tune is written in the key of the shapes.
    is_sounding = bool(strings) or to_concert == song.capo
    return _as_held(song, strings, song.capo if is_sounding else 0)


def _with_chords_moved(song: Song, by: int) -> Song:
    return song.transposed(by).with_notes(lambda notes: tuple(replace(each, pitch=each.pitch - by) for each in notes))
