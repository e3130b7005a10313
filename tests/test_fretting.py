"""Written notes on a neck: through a capo or a transposition, on another instrument, and from a picking pattern."""

from random import Random

import pytest

from chordtui.formats.registry import parse_songs
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS
from chordtui.theory.songs.fretting import fretted, neck_for, strokes_of, within_reach
from chordtui.theory.songs.notes import Technique, WrittenNote
from chordtui.theory.songs.picking import in_pattern
from chordtui.theory.songs.setup import SetUp
from chordtui.theory.songs.song import Line, Measure, Section, Song, WrittenChord
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.strum import PICKINGS, Strum, meter_for


def song_of_notes(*bars, **fields):
    measures = tuple(Measure((WrittenChord(NO_CHORD, "N.C."),), notes=tuple(notes)) for notes in bars)
    return Song((Section(lines=(Line(measures=measures, barred=True),)),), **fields)


def on_guitar(*places):
    """An eighth note for each string and fret."""
    return [
        WrittenNote(index / 2, 0.5, GUITAR.strings[string] + fret, string, *technique)
        for index, (string, fret, *technique) in enumerate(places)
    ]


def places_of(song, instrument="guitar"):
    neck = neck_for(song, instrument)
    bars = fretted(tuple(song.measures()), neck)
    return [[(note.string, note.pitch - neck.strings[note.string]) for note in notes] for notes in bars]


def test_a_transposition_slides_a_riff_along_its_strings():
    riff = song_of_notes(on_guitar((1, 1), (2, 3), (3, 3), (3, 5, Technique.HAMMER_ON)))
    moved = SetUp(transpose=2).shapes_of(riff)
    assert places_of(moved) == [[(1, 3), (2, 5), (3, 5), (3, 7)]]
    assert not moved.notices
    assert [note.pitch for note in unroll(riff).rewritten(moved).bars[0].notes] == [48, 55, 60, 62]
    assert places_of(SetUp(transpose=12).shapes_of(riff)) == [[(1, 13), (2, 15), (3, 15), (3, 17)]]


def test_a_note_behind_the_capo_goes_to_a_lower_string_and_keeps_its_sound():
    riff = song_of_notes(on_guitar((1, 1), (2, 3), (3, 3), (3, 5, Technique.HAMMER_ON)))
    moved = within_reach(riff.with_capo(3), "guitar", 3)
    assert places_of(moved) == [[(0, 3), (2, 0), (3, 0), (3, 2)]]
    assert moved.notice == "to fit the neck, 1 note moved to another string"
    assert fretted(tuple(moved.measures()), GUITAR)[0][-1].technique is Technique.HAMMER_ON


def test_a_note_below_the_neck_goes_up_an_octave():
    moved = SetUp(transpose=-1).shapes_of(song_of_notes(on_guitar((0, 0), (0, 3), (0, 5), (1, 5))))
    assert [note.pitch for note in next(moved.measures()).notes] == [51, 42, 44, 49]
    assert moved.notice == "to fit the neck, 1 note moved by an octave"


def test_a_hammer_on_whose_notes_are_parted_is_plucked():
    moved = SetUp(transpose=-1).shapes_of(song_of_notes(on_guitar((3, 0), (3, 9, Technique.HAMMER_ON))))
    first, second = fretted(tuple(moved.measures()), GUITAR)[0]
    assert first.string != second.string
    assert second.technique is Technique.PLUCKED


def test_a_low_riff_moves_as_a_whole_for_a_ukulele_and_not_at_all_for_a_piano():
    riff = song_of_notes(on_guitar((1, 3), (2, 0), (2, 2), (3, 0), (4, 1)))
    moved = within_reach(riff, "ukulele", 0)
    assert [note.pitch for note in next(moved.measures()).notes] == [60, 62, 64, 67, 72]
    assert "moved up by octaves" in moved.notice
    assert within_reach(moved, "ukulele", 0).sections == moved.sections
    assert within_reach(riff, "piano", 0) is riff


def test_a_guitarist_is_shown_a_bass_tab_as_it_is():
    bass = INSTRUMENTS["bass"]
    line = song_of_notes([WrittenNote(0, 1, 31, 0)], strings=bass.strings)
    assert neck_for(line, "guitar") == bass
    assert places_of(within_reach(line, "guitar", 0)) == [[(0, 3)]]


@pytest.mark.parametrize("instrument", [name for name, each in INSTRUMENTS.items() if each.strings])
def test_any_notes_get_a_string_each_and_a_fret_that_exists(instrument):
    chance = Random(3)
    bars = [
        [
            WrittenNote(beat, 1, pitch)
            for beat in range(4)
            for pitch in chance.sample(range(21, 109), chance.randint(1, 8))
        ]
        for _ in range(3)
    ]
    song = within_reach(song_of_notes(*bars), instrument, 0)
    neck = neck_for(song, instrument)
    for written, notes in zip(bars, fretted(tuple(song.measures()), neck), strict=True):
        for before, stroke in zip(strokes_of(written), strokes_of(notes), strict=True):
            assert {note.pitch % 12 for note in stroke} <= {note.pitch % 12 for note in before}
            assert len({note.string for note in stroke}) == len(stroke)
            assert all(0 <= note.pitch - neck.strings[note.string] <= 24 for note in stroke)
            assert not neck.has_drone or all(note.string for note in stroke)


@pytest.mark.parametrize("named", PICKINGS, ids=lambda named: named.name)
def test_a_named_picking_fills_its_meter_and_is_written_as_it_is_read(named):
    strum = Strum.parse(named.name)
    assert strum.picks
    assert strum.fits(named.meter)
    assert meter_for(strum) == named.meter
    assert Strum.parse(str(strum)) == strum


def test_picking_is_read_as_teachers_write_it():
    assert Strum.parse("p-i-m-a") == Strum.parse("P I M A") == Strum.parse("arpeggio")
    assert [stroke.beat for stroke in Strum.parse("p-i-m-a-").strokes(1, Meter(4))] == [0, 1, 2, 3]


def test_travis_picking_alternates_the_thumb_from_each_chords_own_bass():
    [song] = parse_songs("| C | G D |")
    c, g_and_d = places_of(in_pattern(song, Strum.parse("travis"), "guitar"))
    assert c == [(1, 3), (4, 1), (2, 2), (3, 0), (1, 3), (5, 0), (2, 2), (4, 1)]
    assert g_and_d == [(0, 3), (4, 0), (2, 0), (3, 0), (2, 0), (5, 2), (3, 2), (4, 3)]


def test_a_picked_string_rings_until_it_is_picked_again():
    [song] = parse_songs("| Am | N.C. |")
    am, rest = in_pattern(song, Strum.parse("arpeggio"), "guitar").measures()
    assert [(note.pitch, note.beats) for note in am.notes][::4] == [(45, 2), (45, 2)]
    assert am.notes[-1].beats == 0.5
    assert not rest.notes


def test_a_bass_takes_only_the_root_of_a_strum():
    [song] = parse_songs("| A7 |")
    [measure] = in_pattern(song, Strum.parse("D-DU----"), "bass").measures()
    assert [(note.start, note.pitch) for note in measure.notes] == [(0, 33), (1, 33), (1.5, 33)]


@pytest.mark.parametrize(
    ("lyric", "instrument", "moved"), [("Should auld", "guitar", -12), ("", "guitar", 0), ("Should auld", "ukulele", 0)]
)
def test_a_singers_tune_goes_down_an_octave_into_first_position(lyric, instrument, moved):
    tune = [60, 65, 64, 65, 69, 67, 72, 74]
    measures = tuple(song_of_notes(WrittenNote(at / 2, 0.5, pitch) for at, pitch in enumerate(tune)).measures())
    held = within_reach(Song((Section(lines=(Line(lyric, measures),)),)), instrument, 0)
    assert [note.pitch - moved for note in next(held.measures()).notes] == tune
    assert (max(fret for _, fret in places_of(held, instrument)[0]) <= 5) == bool(lyric)
