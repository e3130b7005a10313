"""Makes a song of a score that comes bar by bar: MusicXML, iReal Pro and MIDI."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from chordtui.formats.text import as_phrase
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import suffix
from chordtui.theory.pitch import plain
from chordtui.theory.songs.bars import BARS_TO_A_LINE
from chordtui.theory.songs.form import Jump, Signs, play_order, without_unclosed_repeats
from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.songs.song import Line, Measure, Section, WrittenChord

SILENCE = WrittenChord(NO_CHORD, "N.C.")
# A score's own systems are kept as lines, up to this many bars.
_LONGEST_LINE = 2 * BARS_TO_A_LINE
# A syllable this many beats ahead of a chord is sung with it.
_ANTICIPATION = 0.01
_JUMP = re.compile(r"\b(?:(?P<capo>D\.? ?C\b|da capo)|D\.? ?S\b|dal segno)(?:.{0,8}?al (?P<ending>[1-3]))?", re.I)


class Syllable(NamedTuple):
    """A sung syllable at its beat. `text` ends with a space where its word does."""

    beat: float
    text: str


@dataclass
class ScoreBar:
    """A measure, with the heading and the words that a score has there."""

    measure: Measure
    heading: str = ""
    remark: str = ""
    begins_line: bool = False
    verses: dict[int, list[Syllable]] = field(default_factory=dict)


def named(chord: Chord, root: str, bass: str = "") -> WrittenChord:
    """Name a chord with the score's spelling of its notes, and the usual name for the rest."""
    name = root + plain(suffix(chord.degrees))
    return WrittenChord(chord, f"{name}/{bass}" if chord.bass else name)


def with_direction(signs: Signs, text: str) -> Signs:
    """The signs with what words such as "D.S. al Coda" or "Fine" add to them."""
    words = text.strip(" .:()").lower()
    if jump := _JUMP.search(words):
        return replace(signs, jump=Jump(not jump["capo"], int(jump["ending"]) if jump["ending"] else None))
    if words == "fine":
        return replace(signs, fine=True)
    if re.fullmatch(r"(?:to|al) coda\W*", words):
        return replace(signs, to_coda=True)
    return replace(signs, coda=True) if words == "coda" else signs


def timed(starts: list[tuple[float, WrittenChord]], beats: float, held: WrittenChord) -> tuple[WrittenChord, ...]:
    """A bar's chords with their lengths, from the beats at which they start. `held` sounds until the first."""
    by_start = {0.0: held}
    for start, written in sorted(starts, key=lambda each: each[0], reverse=True):
        by_start[round(max(0.0, start), 6)] = written  # of two at once, the second is an alternative
    order = sorted(start for start in by_start if start < beats)
    ends = [*order[1:], beats]
    return tuple(replace(by_start[start], beats=round(end - start, 9)) for start, end in zip(order, ends, strict=True))


def in_beats(notes: Iterable[WrittenNote], scale: float, lead: float = 0.0) -> tuple[WrittenNote, ...]:
    """Order a bar's notes, and turn their quarter notes into beats after a rest. Of two in unison, one is kept."""
    placed: dict[tuple[float, int], WrittenNote] = {}
    for note in notes:
        start = round(lead + note.start * scale, 9)
        placed.setdefault((start, note.pitch), replace(note, start=start, beats=round(note.beats * scale, 9)))
    return tuple(placed[key] for key in sorted(placed))


def verses_in_beats(verses: dict[int, list[Syllable]], scale: float, lead: float = 0.0) -> dict[int, list[Syllable]]:
    """Turn the quarter notes of a bar's syllables into beats after a rest."""
    return {verse: [Syllable(lead + at * scale, text) for at, text in sung] for verse, sung in verses.items()}


def _line(bars: list[tuple[ScoreBar, list[Syllable]]]) -> Line:
    lyric = ""
    measures = []
    for bar, syllables in bars:
        waiting = sorted(syllables, key=lambda syllable: syllable.beat)[::-1]
        chords = []
        beat = 0.0
        for written in bar.measure.chords:
            while waiting and waiting[-1].beat < beat - _ANTICIPATION:
                lyric += waiting.pop().text
            chords.append(replace(written, column=len(lyric)))
            beat += written.beats
        lyric += "".join(syllable.text for syllable in reversed(waiting))
        measures.append(replace(bar.measure, chords=tuple(chords)))
    if lyric[-1:].isalpha():
        lyric += "-"  # the word goes on in the next line
    lyric = lyric.rstrip()
    remark = as_phrase(" ".join(bar.remark for bar, _ in bars))
    line = Line(lyric, tuple(measures), barred=True, remark=remark)
    return line.with_chords(lambda written: replace(written, column=min(written.column, len(lyric))))


def _sections(bars: list[tuple[ScoreBar, list[Syllable]]]) -> list[Section]:
    longest = _LONGEST_LINE if any(bar.begins_line for bar, _ in bars[1:]) else BARS_TO_A_LINE
    grouped: list[tuple[str, list[list[tuple[ScoreBar, list[Syllable]]]]]] = []
    bpm = None
    for bar, syllables in bars:
        if bar.heading or not grouped:
            grouped.append((as_phrase(bar.heading), []))
        lines = grouped[-1][1]
        changes_tempo = bar.measure.bpm != bpm
        if not lines or len(lines[-1]) >= longest or bar.begins_line or changes_tempo:
            lines.append([])
        lines[-1].append((bar, syllables))
        bpm = bar.measure.bpm
    return [Section(name, tuple(map(_line, lines))) for name, lines in grouped]


def _further_verses(bars: list[ScoreBar], sung: set[int]) -> list[Section]:
    """The verses for which the score has no repeat, as words alone."""
    words: dict[int, dict[int, str]] = {}
    for index, bar in enumerate(bars):
        for verse in bar.verses.keys() - sung:
            lines = words.setdefault(verse, {})
            text = "".join(syllable.text for syllable in bar.verses[verse])
            last = next(reversed(lines), None)
            inside_word = last is not None and not lines[last].endswith(" ")
            line = last if last is not None and inside_word else index // BARS_TO_A_LINE
            lines[line] = lines.get(line, "") + text
    return [
        Section(f"Verse {verse}", tuple(Line(text.strip()) for text in lines.values() if text.strip()))
        for verse, lines in sorted(words.items())
    ]


def sections_of(bars: list[ScoreBar]) -> tuple[Section, ...]:
    """Set bars in lines and sections. Jumps are written out, as are repeats that have other words the second time."""
    written = without_unclosed_repeats([bar.measure.signs for bar in bars])
    order = play_order(written)
    plays = Counter(order)
    jumps = any(bar.measure.signs.jump for bar in bars)
    written_out = jumps or any(len(bars[index].verses) > 1 and times > 1 for index, times in plays.items())
    passes: Counter[int] = Counter()
    sung: set[int] = set()
    sequence = []
    for index in order if written_out else range(len(bars)):
        bar = bars[index]
        verses = sorted(bar.verses)
        syllables: list[Syllable] = []
        if verses:
            verse = verses[passes[index] % len(verses)]
            syllables = bar.verses[verse]
            sung.add(verse)
        passes[index] += 1
        old = written[index]
        signs = Signs() if written_out else Signs(opens=old.opens, ending=old.ending, closes=old.closes)
        sequence.append((replace(bar, measure=replace(bar.measure, signs=signs)), syllables))
    return (*_sections(sequence), *_further_verses(bars, sung))
