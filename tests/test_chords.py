import mir_eval
import pytest
from helpers import chords
from hypothesis import given
from hypothesis import strategies as st

from chordtui.theory.chords.chord import QUALITIES, Chord
from chordtui.theory.chords.harte import SHORTHANDS, harte, parse_harte
from chordtui.theory.chords.symbols import note_names, parse_chord, spell, symbol
from chordtui.theory.harmony.key import KEYS, Key
from chordtui.theory.pitch import engrave

DEGREES = [
    "1",
    "2",
    "b3",
    "3",
    "4",
    "b5",
    "5",
    "#5",
    "6",
    "bb7",
    "b7",
    "7",
    "b9",
    "9",
    "#9",
    "11",
    "#11",
    "b13",
    "13",
]
any_chord = st.builds(
    Chord,
    st.integers(0, 11),
    st.sampled_from(list(QUALITIES.values())) | st.frozensets(st.sampled_from(DEGREES), min_size=1, max_size=7),
    st.integers(0, 11),
)


TYPED_AND_HARTE = """
Am7=A:min7 Bb=Bb:maj B♭=Bb:maj C/E=C:maj/3 CΔ7=C:maj7 CΔ=C:maj7 C-7=C:min7 Cø=C:hdim7 Cø7=C:hdim7 N.C.=N NC=N
C°=C:dim Co7=C:dim7 C+=C:aug CM7=C:maj7 Cmaj=C:maj Cmin=C:min Cm(maj7)=C:minmaj7 CmM7=C:minmaj7 Cm7b5=C:hdim7
Cm7-5=C:hdim7 C7sus4=C:sus4(b7) Csus=C:sus4 Cadd9=C:maj(9) C6=C:maj6 Cmadd9=C:min(9) C6/9=C:maj6(9) C5=C:5
C7#9=C:7(#9) C7(b9,#11)=C:7(b9,#11) C9=C:9 Cm11=C:min11 F♯m/A=F#:min/b3 C/D=C:maj/2 C:6=C:maj6 C:add9=C:maj(9)
C:7sus4=C:sus4(b7) B♭:maj=Bb:maj A:m7=A:min7 C/3=C:maj/3 Cb=B:maj Caug/G#=C:aug/#5 D|C=C:maj(9,#11,13)
C+7=C:aug(b7) Cma7=C:maj7 Cm+7=C:minmaj7 Cm(#7)=C:minmaj7 C(+7)=C:maj7 Cm7(5b)=C:hdim7 C7(9#)=C:7(#9)
C7maj=C:maj7 C7Madd9=C:maj9 Cj7=C:maj7
C7M=C:maj7 C7/9=C:9 CMA7=C:maj7 DMI7=D:min7 G7SUS=G:sus4(b7) CmiMa7=C:minmaj7 C07=C:dim7 Bh7=B:hdim7 Gdom7=G:7
A7/13=A:13 G7/4=G:sus4(b7) Bm7/b5=B:hdim7 E7/9-=E:7(b9) C7/3=C:7/3 Am/maj7=A:minmaj7 D/f#=D:maj/3 C7(no3rd)=C:5(b7)
"""


@pytest.mark.parametrize(("typed", "label"), [pair.split("=") for pair in TYPED_AND_HARTE.split()])
def test_names_as_musicians_type_them(typed, label):
    assert harte(parse_chord(typed)) == label


@pytest.mark.parametrize("text", ["", "H7", "c", "Cxyz", "C77", "C/", "C(9", "Chorus", "Bridge", "C:maj(14)", "7"])
def test_other_words_are_not_chords(text):
    assert parse_chord(text) is None


@given(any_chord, st.none() | st.sampled_from(KEYS))
def test_any_chord_survives_printing_and_parsing(chord, key):
    assert parse_chord(harte(chord)) == chord
    assert parse_chord(symbol(chord, key)) == chord


@given(any_chord)
def test_mir_eval_reads_any_label_as_the_same_notes(chord):
    root, bitmap, bass = mir_eval.chord.encode(harte(chord), reduce_extended_chords=True)
    assert (root, bass) == (chord.root, chord.bass)
    assert {i for i in range(12) if bitmap[i]} == chord.intervals | {chord.bass}


@pytest.mark.parametrize(
    "label", [*(f"Eb:{name}" for name in SHORTHANDS), "C:(1,5)", "C:min(*b3,9)/5", "A:7(*1)/3", "D/b7"]
)
def test_a_label_means_to_us_what_it_means_to_mir_eval(label):
    for reduce in (False, True):
        theirs, ours = (mir_eval.chord.encode(each, reduce) for each in (label, harte(parse_harte(label))))
        assert (theirs[0], list(theirs[1]), theirs[2]) == (ours[0], list(ours[1]), ours[2])


@pytest.mark.parametrize("name", ["Cmaj7♯5", "G7sus2", "D6sus4", "E7alt", "A13sus4", "FmMaj9"])
def test_rarer_chords_are_printed_under_their_usual_names(name):
    assert symbol(parse_chord(name)) == name


def test_spelling_suits_the_key():
    chord = parse_chord("F#")
    assert symbol(chord, Key(11)) == "F♯"
    assert symbol(chord, Key(1)) == "G♭"
    assert symbol(parse_chord("D/Gb"), Key(7)) == "D/F♯"
    assert symbol(parse_chord("Bb"), Key(4, minor=True)) == "B♭"
    assert symbol(parse_chord("Dbdim7"), Key(0)) == "C♯dim7"
    assert note_names(parse_chord("Gm7"), Key(5)) == ["G", "B♭", "D", "F"]


@pytest.mark.parametrize(
    ("name", "key", "notes"),
    [("B", None, "B D♯ F♯"), ("Bbm", None, "B♭ D♭ F"), ("C#/E#", Key(6, minor=True), "C♯ E♯ G♯"),
     ("Db7", Key(0), "D♭ F A♭ C♭"), ("G7#9", Key(0), "G B D F A♯"), ("E7#9", None, "E G♯ B D G")],
)  # fmt: skip
def test_a_note_has_one_spelling_under_its_chord(name, key, notes):
    chord = parse_chord(name)
    assert symbol(chord, key) == engrave(name)
    assert note_names(chord, key) == notes.split()
    assert {spell(60 + note, chord, key) for note in chord.pitch_classes} == set(notes.split())


def test_a_note_outside_the_chord_is_spelled_as_the_key_has_it():
    assert [spell(8, parse_chord("A"), Key(9)), spell(8, parse_chord("Eb"), Key(3))] == ["G♯", "A♭"]


def test_vocabularies_simplify():
    rich = chords("Cmaj9/E Am6 Bm7b5 G7sus4 Dadd9 N")
    assert [c.simplified("sevenths") for c in rich] == chords("Cmaj7 Am Bm7b5 G7sus4 D N")
    assert [c.simplified("triads") for c in rich] == chords("C Am Bdim Gsus4 D N")
