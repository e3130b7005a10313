"""The instrument and the tuning that a tab's strings are taken for."""

import pytest
from helpers import song
from tabs import VERSE, open_strings, sounds, staff

from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.sheet.tab.writing import write as write_tab
from chordtui.theory.songs.unrolling import unroll

UNNAMED = open_strings(". . . . . .")


@pytest.mark.parametrize(
    ("text", "expected"),
    [(open_strings("e B G D A D"), "E4 B3 G3 D3 A2 D2"), (open_strings("eb Bb Gb Db Ab Eb"), "D#4 A#3 F#3 C#3 G#2 D#2"),
     (open_strings("e H G D A E"), "E4 B3 G3 D3 A2 E2"), (open_strings("1 2 3 4 5 6"), "E4 B3 G3 D3 A2 E2"),
     (open_strings("Mi Si Sol Re La Re").replace("Sol|-", "Sol|"), "E4 B3 G3 D3 A2 D2"),
     (open_strings("E A D G B e"), "E2 A2 D3 G3 B3 E4"), (open_strings("e B G D A E B"), "E4 B3 G3 D3 A2 E2 B1"),
     (open_strings("G D A E"), "G2 D2 A1 E1"), (open_strings("G D A E B"), "G2 D2 A1 E1 B0"),
     (open_strings("A E C G"), "A4 E4 C4 G4"), (open_strings("d B G D g"), "D4 B3 G3 D3 G4"),
     (open_strings("e B G"), "E4 B3 G3"), (open_strings(". . . ."), "G2 D2 A1 E1"),
     ("For ukulele\n\n" + open_strings(". . . ."), "A4 E4 C4 G4"), (open_strings(". . . . ."), "D4 B3 G3 D3 G4"),
     ("Tuning: DADGAD\n\n" + UNNAMED, "D4 A3 G3 D3 A2 D2"), ("Lamp\n6 = D\n\n" + UNNAMED, "E4 B3 G3 D3 A2 D2"),
     ("Lamp\nsee below    tuning - E A D F# B E    key - Am\n\n" + UNNAMED, "E4 B3 F#3 D3 A2 E2"),
     ("Tuning: Drop D\n\n" + open_strings("e B G D A E"), "E4 B3 G3 D3 A2 D2"),
     ("Half step down\n\n" + open_strings("eb Bb Gb Db Ab Eb"), "D#4 A#3 F#3 C#3 G#2 D#2"),
     ("Capo 2\n\n" + UNNAMED, "F#4 C#4 A3 E3 B2 F#2"),
     ("Capo 2\n\n" + open_strings("F# C# A E B F#"), "F#4 C#4 A3 E3 B2 F#2"),
     (UNNAMED + "\nNotes\n\nA lute would be a guitar with a capo on the 3rd fret.", "E4 B3 G3 D3 A2 E2"),
     (open_strings("e B G D A E").replace("\n", "\n\n"), "E4 B3 G3 D3 A2 E2"),
     (UNNAMED.replace("|", "").replace("-", "–"), "E4 B3 G3 D3 A2 E2")],
    ids=range(25),
)  # fmt: skip
def test_the_tuning_comes_from_labels_or_words(text, expected):
    assert sounds(text) == expected
    assert sounds(write_chordpro(song(text))) == expected


def test_a_staff_may_leave_out_a_guitars_strings_but_a_basss_is_not_played():
    thick = staff("-2-2-4-", "-0-0-2-", labels="G D A E")
    text = f"{UNNAMED}\n{thick}\nBass:\n{thick}"
    assert sounds(text).removeprefix(sounds(UNNAMED)) == " D3 A3 D3 A3 E3 B3"
    assert "skipped tab for other strings" in song(text).notice


def test_a_banjos_short_string_begins_at_the_fifth_fret():
    assert sounds(staff("-0-0-", "-----", "-----", "-----", "---7-", labels="d B G D g")) == "D4 A4 D4"


@pytest.mark.parametrize(
    ("text", "expected"),
    [(open_strings("G D A E") * 3, " ".join(["G2 D2 A1 E1"] * 3)), (open_strings("G C E A"), "G4 C4 E4 A4"),
     ("Lamp\nFor low G\n\n" + open_strings("A E C G"), "A4 E4 C4 G3"),
     ("Tuning: Drop D\n\n" + open_strings(". . . ."), "G2 D2 A1 D1"),
     (open_strings(". . . . . D"), "E4 B3 G3 D3 A2 D2"),
     (staff("-2-5-", "-2-5-", "-0-3-", labels="D A E"), "E2 B2 E3 G2 D3 G3")],
    ids=range(6),
)  # fmt: skip
def test_other_necks_keep_their_pitches_when_exported(text, expected):
    assert sounds(text) == sounds(write_chordpro(song(text))) == expected


@pytest.mark.parametrize(
    ("words", "expected"),
    [("Gtr I (C F Bb Eb G C) - 'Lead'", "C4 G3 D#3 A#2 F2 C2"), ("5 = G\n6 = D", "E4 B3 G3 D3 G2 D2"),
     ("Tune down 1/2 step\n1 = Eb 4 = Db\n2 = Bb 5 = Ab\n3 = Gb 6 = Eb", "D#4 A#3 F#3 C#3 G#2 D#2"),
     ("Tune the 3rd string to F#", "E4 B3 F#3 D3 A2 E2"), ("(6) en Re", "E4 B3 G3 D3 A2 D2"),
     ("1 = C", "E4 B3 G3 D3 A2 E2"), ("bar 2: changed the note on the 3rd string to A", "E4 B3 G3 D3 A2 E2")],
    ids=range(7),
)  # fmt: skip
def test_strings_are_tuned_by_a_table_or_one_by_one(words, expected):
    text = f"Lamp\n{words}\n\n{UNNAMED}"
    assert sounds(text) == sounds(write_chordpro(song(text))) == expected
    assert all(bar.is_riff for bar in unroll(song(text)).bars)


@pytest.mark.parametrize(("labels", "chord"), [("e B G D A E B", "C3 E3 G3 C4 E4"), ("G D A E B", "C2")])
def test_a_neck_with_an_extra_low_string_holds_its_chords_on_the_others(labels, chord):
    riff = open_strings(labels)
    assert sounds(write_tab(song(riff + VERSE))).startswith(f"{sounds(riff)} {chord} {chord}")
    assert "C" in write_tab(song(riff + VERSE), strum="travis")


def test_a_name_on_the_top_line_places_a_short_staff_and_one_without_is_skipped():
    text = "\n".join([UNNAMED, open_strings("B . . ."), open_strings("e . . ."), open_strings(". . . .")])
    assert sounds(text).removeprefix(sounds(UNNAMED)) == " B3 G3 D3 A2 E4 B3 G3 D3"
    assert "name its top string" in song(text).notice
