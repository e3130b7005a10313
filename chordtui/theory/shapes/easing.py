"""A song made easier: plain chords, and the capo that gives their easiest shapes."""

from dataclasses import replace

from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import engrave
from chordtui.theory.shapes.difficulty import chord_difficulty, easiest_capo
from chordtui.theory.shapes.fingerings import small_shape
from chordtui.theory.shapes.instruments import Instrument
from chordtui.theory.songs.song import Song, WrittenChord, usual_name

# A chord keeps or loses its seventh if it is easier by this much, as without a barre.
_MUCH_EASIER = 1.5


def _plainest(chord: Chord) -> Chord:
    """A dominant keeps its seventh, which is what drives it on."""
    return chord.simplified("sevenths") if chord.is_dominant_seventh else chord.family


def _plain(chord: Chord, instrument: Instrument) -> Chord:
    plainest = _plainest(chord)
    # In another tuning a sheet's Dsus4 or Gadd9 may be its open strings.
    others = [chord.family, chord.simplified("sevenths"), *([chord] if instrument.is_retuned else [])]
    other = min(others, key=lambda each: chord_difficulty(each, instrument))
    saved = chord_difficulty(plainest, instrument) - chord_difficulty(other, instrument)
    return other if saved >= _MUCH_EASIER else plainest


def frets_to_ease(song: Song, capo: int, instrument: Instrument) -> int:
    """By how many frets to move a capo that is at `capo`. The song's shapes then go down by as many semitones."""
    sounding = ((_plainest(each.chord).transposed(capo), each.beats) for each in song.chords)
    return easiest_capo(sounding, instrument.or_guitar) - capo


def with_plain_chords(song: Song, instrument: Instrument) -> Song:
    """A barre that is left gets a smaller shape, if it has one."""
    key = song.written_key()
    plain = {chord: _plain(chord, instrument) for chord in dict.fromkeys(each.chord for each in song.chords)}

    def eased(written: WrittenChord) -> WrittenChord:
        chord = plain[written.chord]
        return written if chord == written.chord else replace(written, chord=chord, name=usual_name(chord, key))

    shapes = {chord: shape for chord, shape in song.shapes.items() if plain.get(chord) == chord}
    for chord in plain.values():
        if small := small_shape(chord, instrument):
            shapes[chord] = small
    sections = (replace(each, lines=tuple(line.with_chords(eased) for line in each.lines)) for each in song.sections)
    return replace(song, sections=tuple(sections), shapes=shapes, performance=None)


def easing_words(before: Song, after: Song, capo_before: int, capo: int) -> str:
    """Say which chords were changed, and where the capo went."""
    pairs = ((engrave(old.name), engrave(new.name)) for old, new in zip(before.chords, after.chords, strict=True))
    changes = [f"{old} → {new}" for old, new in dict.fromkeys(pairs) if old != new]
    if capo != capo_before:
        changes.insert(0, f"capo {capo}" if capo else "no capo")
    if smaller := [engrave(usual_name(chord)) for chord in after.shapes if chord not in before.shapes]:
        changes.append(f"a smaller shape for {' and '.join(smaller)}")
    return f"made easier: {', '.join(changes)}" if changes else "it is as easy as it gets already"


def eased(song: Song, capo: int | None, instrument: Instrument) -> tuple[Song, str]:
    """With the same sounds, and the words for what was changed. A `capo` that is given stays."""
    instrument = instrument.tuned(song.strings)
    if capo is None:
        capo = song.capo + frets_to_ease(song, song.capo, instrument)
    easier = with_plain_chords(song.with_capo(capo), instrument)
    return easier, easing_words(song, easier, song.capo, capo)
