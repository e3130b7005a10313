"""The tuning in which a player takes a song, and the song rewritten for it."""

from dataclasses import replace

from chordtui.theory.shapes.fingerings import fingering_of
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS, Instrument
from chordtui.theory.shapes.tunings import Tuning
from chordtui.theory.songs.song import Song

# How the notice begins that tells of a sheet's `detune`.
TUNED_NOTICE = "took the guitar to be tuned"


def is_tuning_for(song: Song, instrument: Instrument) -> bool:
    """Tell whether the tuning that a sheet states asks anything of this instrument."""
    return instrument.follows_guitar or instrument.takes(song.strings)


def _has_own_tuning(song: Song) -> bool:
    """Diagrams and tab are for standard tuning where a sheet says nothing else."""
    has_tab = song.has_notes or any(line.tab for line in song.lines())
    return bool(song.tuning or song.strings or song.detune or song.shapes or has_tab)


def tuning_for(song: Song, instrument: Instrument, own: Tuning, *, keeping_own: bool = False) -> Tuning:
    """Choose the sheet's tuning, or the player's `own` if the sheet has none or they are `keeping_own`.

    A guitar's tuning asks nothing of a ukulele or a piano, which play the chords as they are written.
    """
    if _has_own_tuning(song) and not keeping_own:
        return Tuning(song.strings, song.detune if is_tuning_for(song, instrument) else 0)
    changes_strings = instrument.is_retuned or instrument.takes(song.strings or GUITAR.strings)
    changes_strings |= bool(instrument.extra_strings(song.strings))
    return Tuning(own.strings if changes_strings else song.strings, own.detune)


def retuned(song: Song, tuning: Tuning) -> Song:
    """Put the same chords and notes in another tuning. Diagrams no longer hold, nor do retuned strings' frets."""
    if tuning == (song.strings, song.detune):
        return song
    if tuning.strings != song.strings:
        before = song.strings or GUITAR.strings
        after = tuning.strings or GUITAR.strings
        same = [string for string, pitch in enumerate(before) if len(before) == len(after) and pitch == after[string]]
        song = replace(song, shapes={}).with_notes(
            lambda notes: tuple(note if note.string in same else replace(note, string=None) for note in notes)
        )
    notices = tuple(notice for notice in song.notices if not notice.what.startswith(TUNED_NOTICE))
    words = tuning.words if any(tuning) else ""
    return replace(song, tuning=words, strings=tuning.strings, detune=tuning.detune, notices=notices)


def with_every_shape(song: Song) -> Song:
    """Give each chord a diagram if the song is in an unusual tuning, since no reader would know those shapes."""
    instrument = next((each.tuned(song.strings) for each in INSTRUMENTS.values() if each.takes(song.strings)), GUITAR)
    if not instrument.is_retuned:
        return song
    chords = dict.fromkeys(written.chord for written in song.chords)
    held = ((chord, fingering_of(chord, instrument)) for chord in chords if chord not in song.shapes)
    return replace(song, shapes={**song.shapes, **{chord: fingering.shape for chord, fingering in held if fingering}})
