from unicodedata import normalize

import music21
import pytest
from helpers import chords, spans

from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.harmony.analysis import analyse
from chordtui.theory.harmony.key import Key, RunningKey, keys_through, main_key
from chordtui.theory.harmony.numerals import numeral
from chordtui.theory.harmony.voice_leading import movement, undoubled, voicing
from chordtui.theory.pitch import plain
from chordtui.theory.time.spans import NoteEvent, Span

TEXTBOOK = [
    ("C F G7 C", False, "I IV V7 I"),
    ("C Am Dm7 G7 Cmaj7", False, "I vi ii7 V7 IM7"),
    ("C G/B Am C/G F Dm/F G7/F C/E Bdim C", False, "I V⁶ vi I⁶₄ IV ii⁶ V⁴₂ I⁶ vii° I"),
    ("C A7 Dm D7 G7 C", False, "I V7/ii ii V7/V V7 I"),
    ("C G7/B C G7/D C/E D7/C G/B C", False, "I V⁶₅ I V⁴₃ I⁶ V⁴₂/V V⁶ I"),
    ("Cm Dm7b5/F G Cm Bdim/D Cm/Eb G7 Cm", True, "i iiø⁶₅ V i vii°⁶ i⁶ V7 i"),
    ("C E7 Am C7 F G C", False, "I V7/vi vi V7/IV IV V I"),
    ("C F F#dim7 G C", False, "I IV vii°7/V V I"),
    ("C F Fm C Ab Bb C G C", False, "I IV iv I ♭VI ♭VII I V I"),
    ("Cm Fm G7 Cm", True, "i iv V7 i"),
    ("Cm Bb Ab G Cm Dm7b5 Bdim7 Cm", True, "i VII VI V i iiø7 vii°7 i"),
    ("Cm Db/F G7 Cm", True, "i N⁶ V7 i"),
    ("Cm Ab7 Cm/G G Cm", True, "i Ger+6 i⁶₄ V i"),
    ("Cm Fm Ab7(no5) G Cm", True, "i iv It+6 V i"),
    ("C F D7b5/Ab G C", False, "I IV Fr+6 V I"),
]


def moved(text, by):
    return [Span(span.start, span.end, span.chord.transposed(by)) for span in spans(text)]


@pytest.mark.parametrize("tonic", [0, 2, 3, 6, 9])
@pytest.mark.parametrize(("names", "minor", "numerals"), TEXTBOOK)
def test_textbook_progressions(names, minor, numerals, tonic):
    analysis = analyse(moved(names, tonic)).values()
    assert {each.key for each in analysis} == {Key(tonic, minor)}
    assert " ".join(each.numeral.text for each in analysis) == numerals


@pytest.mark.parametrize("tonic", [0, 4, 10])
@pytest.mark.parametrize(("names", "minor", "_"), TEXTBOOK)
def test_music21_spells_our_numerals_as_the_same_chords(names, minor, _, tonic):
    for each in analyse(moved(names, tonic)).values():
        key = music21.key.Key(each.key.tonic_name.replace("b", "-"), "minor" if minor else "major")
        figure = normalize("NFKC", plain(each.numeral.text)).replace("°", "o").replace("+6", "")
        theirs = music21.roman.RomanNumeral(figure, key)
        assert set(theirs.pitchClasses) == each.span.chord.pitch_classes, figure
        assert theirs.bass().pitchClass == each.span.chord.bass_class, figure


@pytest.mark.parametrize(
    ("name", "text"),
    [("G/B", "V⁶"), ("G6", "Vadd6"), ("Fm6", "iv(add6)"), ("C6/9", "I6/9"), ("Cadd9/E", "I⁶(add9)"),
     ("G9/F", "V⁴₂(9)"), ("D7/F#", "V⁶₅/V"), ("Cmaj7/G", "IM⁴₃"), ("G7b9", "V7♭9"), ("E7#9", "V7♯9/vi"),
     ("G13", "V13"), ("Fmaj7#11", "IVM7♯11"), ("Dm11", "ii11"), ("G7#5", "V+7"), ("Fm6/D", "iiø7"), ("C6/G", "vi⁴₂"),
     ("C/Bb", "V⁴₂/IV"), ("Am/G", "vi⁴₂"), ("D/C", "V⁴₂/V"), ("F/G", "V9sus4"), ("Dm7/G", "V9sus4"),
     ("G/C", "V/1"), ("D/G", "II/5"), ("Csus4/G", "Isus4/5")],
)  # fmt: skip
def test_inversions_and_added_notes_are_written_as_a_textbook_has_them(name, text):
    assert numeral(parse_chord(name), Key(0)).text == text


@pytest.mark.parametrize("tonic", [0, 3, 9])
@pytest.mark.parametrize(
    ("names", "numerals"),
    [
        ("Cmaj7 Dm7 Db7 Cmaj7", "IM7 ii7 subV7 IM7"),
        ("Cmaj7 Em7 Eb7 Dm7 Db9 Cmaj7", "IM7 iii7 subV7/ii ii7 subV9 IM7"),
        ("C Gb7 F Ab7 G7 C", "I subV7/IV IV subV7/V V7 I"),
        ("Cm Fm Db7 Cm", "i iv subV7 i"),
    ],
)
def test_tritone_substitutions_are_named(names, numerals, tonic):
    found = [each.numeral for each in analyse(moved(names, tonic)).values()]
    assert " ".join(each.text for each in found) == numerals
    assert {each.function for each in found} == {"", "tritone substitution"}


def test_functions_are_named():
    functions = [numeral(chord, Key(0)).function for chord in chords("G D7 Fm Db Ab7 F#")]
    assert functions == ["", "secondary dominant", "borrowed", "Neapolitan", "augmented sixth", "chromatic"]
    assert numeral(parse_chord("Ab7"), Key(0), parse_chord("Db")).text == "♭VI7"


@pytest.mark.parametrize(
    ("names", "key"),
    [("C G Am F " * 4, "C major"), ("G Em C D " * 4, "G major"),
     ("Am Dm E7 Am", "A minor"), ("Am G F E " * 3, "A minor"),
     ("Dm7 G7 Cmaj7 Cmaj7", "C major"), ("A7 D7 A7 A7 D7 D7 A7 A7 E7 D7 A7 A7", "A major"), ("D G A D", "D major")],
)  # fmt: skip
def test_the_key_is_found_whole_and_live(names, key):
    running = RunningKey()
    for chord in chords(names):
        running.add(chord, 2)
    assert (str(main_key(spans(names))), str(running.key)) == (key, key)


def keys_shown(names, running=None, seconds=2.5):
    """Every key that the screen would show, with each chord heard in short pieces as it is live."""
    running = running or RunningKey()
    shown = []
    for chord in chords(names):
        for _ in range(10):
            running.add(chord, seconds / 10)
            if running.key and str(running.key) not in shown[-1:]:
                shown.append(str(running.key))
    return shown


@pytest.mark.parametrize(
    ("names", "key"),
    [
        ("G D/F# Em7 Cadd9 G B7 Em A7 Cmaj7 Bm7 Am7 D7 G", "G major"),  # the demo
        ("D A Bm F#m G D G A " * 3, "D major"),
        ("C F " * 8, "C major"),
        ("A7 D7 A7 A7 D7 D7 A7 A7 E7 D7 A7 E7 " * 3, "A major"),
        ("Am C D F Am C E E Am C D F Am E Am E " * 2, "A minor"),
        ("Em Em D Em Em G A Em G G Em D Em D D Em", "E minor"),
        ("Am Am G G Am Am E E Am Am G G Am E Am Am C C G G Am Am E E C C G G Am E Am Am", "A minor"),
        ("E5 G5 A5 E5 G5 D5 E5", "E minor"),
        ("Am F C G " * 4, "A minor"),
        ("C G Am F " * 4, "C major"),
    ],
)
def test_a_visit_to_the_relative_key_does_not_change_the_key(names, key):
    assert keys_shown(names) == [key]
    assert {str(each) for each in keys_through(spans(names))} == {key}


def test_the_running_key_waits_for_two_chords_and_follows_a_real_change():
    assert keys_shown("G G7 N G") == []
    assert keys_shown("C F G7 C " * 10 + "E A B7 E " * 2) == ["C major", "E major"]


def test_a_silence_starts_a_new_piece_and_a_slip_does_not_open_it():
    running = RunningKey()
    keys_shown("G C D7 G " * 4 + "N N N N", running)
    keys_shown("G", running, seconds=0.3)
    assert keys_shown("Em C D Em", running)[-1] == "E minor"


@pytest.mark.parametrize(("second", "key"), [("E A B7 E C#m A B7 E", Key(4)), ("G D7 G Em Am D7 G D G", Key(7))])
def test_a_change_of_key(second, key):
    keys = keys_through(spans(f"C F G7 C Am Dm G7 C {second}"))
    assert (set(keys[:7]), set(keys[9:])) == ({Key(0)}, {key})


def test_cadences_move_to_the_relative_major_and_a_blues_stays_put():
    keys = keys_through(spans("Am Dm E7 Am Dm E7 Am E7 Am G7 C F G7 C F G7 C"))
    assert (keys[0], keys[-1]) == (Key(9, minor=True), Key(0))
    assert [each.numeral.text for each in analyse(spans("A7 D7 A7 E7 D7 A7")).values()] == [
        "I7",
        "IV7",
        "I7",
        "V7",
        "IV7",
        "I7",
    ]


def test_a_voicing_has_the_notes_that_were_held_whatever_the_chords_name():
    notes = [NoteEvent(0, 1, pitch) for pitch in (43, 53, 55, 59, 64)] + [NoteEvent(0.5, 0.6, 69)]
    assert voicing(notes, spans("G7")[0]) == [43, 53, 55, 59, 64]
    assert undoubled([43, 53, 55, 59, 64]) == [43, 53, 59, 64]


def test_voice_leading():
    contrary = movement([53, 60, 65, 69], [55, 59, 62, 67])
    assert (contrary.motion, contrary.smooth, contrary.semitones, contrary.parallels) == (
        "contrary",
        False,
        8,
        (),
    )
    parallel = movement([48, 55, 60, 64], [50, 57, 62, 65])
    assert (parallel.motion, parallel.smooth, parallel.parallels) == ("parallel", True, ("fifths", "octaves"))
    assert movement([48, 64, 67], [48, 65, 69]).motion == "oblique"
    assert movement([48], [50, 57]) is None
