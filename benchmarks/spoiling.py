"""The corpus's tidy sheets, spoilt as real ones are."""

import random
from collections.abc import Callable
from dataclasses import replace

from chordtui.theory.chords.chord import Chord
from chordtui.theory.songs.song import Line, Section, Song, WrittenChord, usual_name

_NAMES = {"V": "Verse", "P": "Pre-chorus", "C": "Chorus", "B": "Bridge", "O": "Outro"}
# The sheets name no sections. These are model-labelled: each one's letter, and the index of its first sung line.
_FORMS = {
    "dead-smiling-pirates-i": "C0 V10 C16 V26 C32 C42 O53",
    "doromusis-veranderung": "V0 C4 V8 C12 V16 C20 B24 C27 O31",
    "fabios-la-nueva-expresion-de-l-te-amo": "B0 V5 V12 V16 V20 V24",
    "jonathan-coulton-a-talk-with-george": "V0 V8 C16 V24 C32 B39 V44 C52",
    "jonathan-coulton-better": "V0 C16 V22 C39 V45 C61",
    "jonathan-coulton-code-monkey": "V0 P8 C15 V21 P29 C36 V43 P51 C58",
    "jonathan-coulton-flickr": "V0 C11 V20 C30",
    "jonathan-coulton-furry-old-lobster": "V0 C11 V17 C29",
    "jonathan-coulton-not-about-you": "V0 C8 V13 C21 V26 C34",
    "le-nez-tordu-de-bonne-humeur": "V0 C8 V12 C20 V24 C32 C36",
    "steven-dunston-northern-star": "V0 P4 C7 V15 P19 C22",
    "yuanan-j-a-r-miedo": "B0 C1 V5 C11 V15 C21 V25 C29",
}
# A chorus is the first one again if it has this share of its lines from it.
_SAME_WORDS = 0.6


def _renamed(written: WrittenChord, chord: Chord) -> WrittenChord:
    return replace(written, chord=chord, name=usual_name(chord))


def with_wrong_chords(song: Song, chance: random.Random, wrong: float, left_out: float = 0) -> Song:
    """Return the sheet in another key, with these shares of its chords wrong and left out."""

    def mistaken(written: WrittenChord) -> WrittenChord:
        other = Chord.of(written.chord.root + chance.choice([2, 5, 7, 9]), chance.choice(["", "m"]))
        return _renamed(written, other if chance.random() < wrong else written.chord.family)

    def spoilt(line: Line) -> Line:
        kept = tuple(measure for measure in line.measures if chance.random() >= left_out)
        return replace(line, measures=kept).with_chords(mistaken)

    sections = tuple(replace(each, lines=tuple(map(spoilt, each.lines))) for each in song.sections)
    return replace(song, sections=sections).transposed(chance.randrange(1, 12))


def with_headings(song: Song) -> Song:
    """Return the sheet in named sections. Chords that are played between two of them are an instrumental."""
    openings = {int(each[1:]): _NAMES[each[0]] for each in _FORMS[song.title].split()}
    sections: list[tuple[str, list[Line]]] = []
    sung = 0
    for line in (line for line in song.lines() if line.lyric or line.measures):
        if sung in openings:
            sections.append((openings[sung] if line.lyric else "Instrumental", []))
        sections[-1][1].append(line)
        sung += 1 if line.lyric else 0
    return replace(song, sections=tuple(Section(name, tuple(lines)) for name, lines in sections))


def with_one_chorus(song: Song, *, signed: bool) -> Song:
    """Return the sheet with its chorus written once, and then either as a bare heading or not at all."""
    first = next((index for index, each in enumerate(song.sections) if each.name == "Chorus"), len(song.sections))
    kept = list(song.sections[: first + 1])
    words = {line.lyric for line in kept[-1].lines}
    for section in song.sections[first + 1 :]:
        shared = len([line for line in section.lines if line.lyric in words])
        if section.name != "Chorus" or shared < _SAME_WORDS * len(section.lines):
            kept.append(section)
        elif signed:
            kept.append(Section("Chorus", recalls=first))
    return replace(song, sections=tuple(kept))


def with_bare_verses(song: Song) -> Song:
    """Return the sheet with no chords in any verse or pre-chorus but the first."""
    sections: list[Section] = []
    for section in song.sections:
        is_later = section.name in {"Verse", "Pre-chorus"} and any(each.name == section.name for each in sections)
        bare = tuple(Line(line.lyric) for line in section.lines if line.lyric)
        sections.append(replace(section, lines=bare) if is_later else section)
    return replace(song, sections=tuple(sections))


def without_headings(song: Song) -> Song:
    """Return the sheet as paragraphs with no names."""
    return replace(song, sections=tuple(replace(each, name="") for each in song.sections))


def _short(song: Song, *, signed: bool) -> Song:
    return with_bare_verses(with_one_chorus(with_headings(song), signed=signed))


SPOILINGS: dict[str, Callable[[Song, random.Random], Song]] = {
    "tidy": lambda song, _: song,
    "careless": lambda song, chance: with_wrong_chords(song, chance, 0.15, 0.15),
    "short": lambda song, chance: with_wrong_chords(_short(song, signed=True), chance, 0.1),
    "unsigned": lambda song, chance: with_wrong_chords(_short(song, signed=False), chance, 0.1),
    "worst": lambda song, chance: with_wrong_chords(without_headings(_short(song, signed=False)), chance, 0.15, 0.15),
}
