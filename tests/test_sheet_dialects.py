"""Pasted text in other languages, and in the habits of worship, folk and ukulele sheets."""

import pytest
from helpers import played, song

from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.theory.chords.symbols import parse_chord, symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.grid import Meter

VERSE = "D      A\nRain on the river\n"
DOUBT = "read B as B natural: write Bb if the sheet means the German B"


def lyrics(text):
    return [line.lyric for line in song(text).lines() if line.lyric]


@pytest.mark.parametrize(
    ("chords", "lyric", "names"),
    [("E   H7", lyric, "E B7") for lyric in
     ["Bis wir uns sehen", "Des Müllers Hund", "Eis im Glas", "Eis", "Es regnet", "As we go", "Am Fluss", "bis bald",
      "Ab morgen früh", "Des    Müllers Hund"]]
    + [("E   B7", lyric, "E B7") for lyric in ["Em cada rua", "A lua vem", "E a chuva cai"]]
    + [("Mim   Si7", lyric, "Em B7") for lyric in
       ["Do meu lado", "La barca va", "Mi vida", "Si te vas", "Sim, eu vou", "Dom de amar", "Lá vem ela"]],
)  # fmt: skip
@pytest.mark.parametrize("after", ["", "oh oh oh\n"])
def test_a_lyric_may_begin_with_a_chords_name(chords, lyric, names, after):
    text = f"{chords}\noh oh\n{chords}\n{lyric}\n{after}"
    assert played(text) == f"{names} {names}"
    assert lyrics(text)[1] == lyric


def test_a_verse_without_chords_may_begin_with_a_chords_name():
    assert played("E   H7\nRegen am Fluss\n\nDes Müllers Hund\nBis wir uns sehen\nAb morgen früh") == "E B7"


@pytest.mark.parametrize(("line", "names"), [("Em strum slowly", "Em"), ("A E Am softly", "A E Am")])
def test_a_remark_on_the_playing_leaves_its_chords(line, names):
    assert played(f"G  C\n{line}\n") == f"G C {names}"


@pytest.mark.parametrize(
    ("text", "names"),
    [("F   C   B   F\nWir gehen mit dem Wind", "F C Bb F"),
     ("Vorspiel: F C\nStrophe\nDm   B   C\nla la la", "F C Dm Bb C"),
     ("F   B   C\noh oh oh\nd   g\nla la la\ng  C\nla la", "F Bb C Dm Gm Gm C"),
     ("B   F   Gm\noh oh oh\nB   Es  F\nla la la", "Bb F Gm Bb Eb F"),
     ("C   a   G\ndeszcz na rzece\nd   G   C\ni wiatr", "C Am G Dm G C")],
)  # fmt: skip
def test_german_names_without_an_h(text, names):
    assert played(text) == names
    assert song(text).notice.startswith("read the names as German")
    assert played(write_chordpro(song(text))) == names


@pytest.mark.parametrize(
    ("text", "names", "notice"),
    [("F   C   B   F\nRain on the river", "F C B F", DOUBT),
     ("title: Wir und der Wind\n| F | C | B | F |", "F C B F", DOUBT),
     ("[F]Wir gehen [C]mit dem [B]Wind", "F C B", DOUBT),
     ("E   A   B\nWir gehen mit dem Wind", "E A B", ""),
     ("C   F   B7   Em\nWir gehen mit dem Wind", "C F B7 Em", ""),
     ("F   Bb   B   C\nWir gehen mit dem Wind", "F Bb B C", "")],
)  # fmt: skip
def test_b_stays_natural_without_enough_evidence(text, names, notice):
    assert played(text) == names
    assert song(text).notice == notice


def test_the_notes_of_a_run_are_no_minor_chords():
    assert "m" not in played("G   g a b   C\nRain on the river\nC  c d e  D\nBoats in the bay")


@pytest.mark.parametrize(
    ("heading", "again"),
    [("Chorus 1A", "Chorus 1A"), ("CHORUS 2B", "REPEAT CHORUS"), ("Verse 3b", "Repeat verse 3b"), ("V2", "Verse 2"),
     ("Chorus", "Cho."), ("Ref.:", "Refrain"), ("B Part", "B part"), ("2. Strophe", "2. Strophe")],
)  # fmt: skip
def test_headings_and_their_repeats(heading, again):
    text = f"Intro\nG  C\n{heading}\n{VERSE}\n{again}\n"
    assert played(text) == "G C D A D A"
    assert lyrics(text) == ["Rain on the river"]


def test_counts_beside_headings_and_words():
    assert played(f"G  C\nVamp (2x)\n{VERSE}") == "G C D A D A"
    assert played(f"Refrão 2 vezes\n{VERSE}") == "D A D A"
    assert played("D   A\nTe lo dije 3 veces") == "D A"


@pytest.mark.parametrize("heading", ["REPEAT BRIDGE", "[Chorus]", "Verse 2 (same as before)"])
def test_a_repeat_of_no_section_is_told(heading):
    notices = song(f"Verse 1\n{VERSE}\n{heading}\n").notices
    assert [(notice.line, notice.what) for notice in notices] == [(5, "found no section to repeat")]


def test_lines_after_a_repeat_do_not_replace_it():
    assert played(f"Verse\nG  C\noh oh\n\nChorus 1\n{VERSE}\nRepeat chorus\n\nE\nla la") == "G C D A D A E"


@pytest.mark.parametrize("line", ["Key - Bb | Tempo - 84 | Time - 3/4", "Key – Bb, Tempo – 84, Time Signature – 3/4"])
def test_settings_after_dashes(line):
    sheet = song(f"{line}\n{VERSE}")
    assert (sheet.key, sheet.bpm, sheet.meter, sheet.notice) == (Key(10), 84, Meter.parse("3/4"), "")


@pytest.mark.parametrize(
    "line",
    ["© 1999 River Songs", "(C) 1999 River Songs", "Copyright River Songs", "CCLI Licence No. 42", "Page 2 of 2",
     "Used by permission.", "Words and music by Ada Brook"],
)  # fmt: skip
def test_small_print_is_not_sung(line):
    assert lyrics(f"{VERSE}G  D\n{line}") == ["Rain on the river"]
    assert played(f"{VERSE}G  D\n{line}") == "D A G D"


@pytest.mark.parametrize("lyric", ["Music by the river", "To the bridge we go"])
def test_words_like_small_print_or_a_direction_are_sung(lyric):
    assert lyrics(f"{VERSE}{lyric}") == ["Rain on the river", lyric]


@pytest.mark.parametrize(
    "line",
    ["Capotasto 4", "Capotasto al quarto tasto", "Cejilla en el traste 4", "Cejilla: 4to traste", "Kapo 4. Bund",
     "Kapodaster im vierten Bund", "Capodastre : 4ème case", "Capo case 4", "Capo à la 4e case", "4. Bund Kapo",
     "Capotraste na 4ª casa", "Capotraste no 4º traste", "Capo na quarta casa", "Capo en 4° traste"],
)  # fmt: skip
def test_capos_in_other_languages(line):
    sheet = song(f"{line}\n\n{VERSE}")
    assert (sheet.capo, sheet.title, sheet.notice) == (4, "", "")


@pytest.mark.parametrize("line", ["Sem capotraste", "Ohne Kapo", "Capo: no", "Da capo 2 times"])
def test_no_capo(line):
    assert song(f"{line}\n\n{VERSE}").capo == 0


def test_a_capo_that_is_not_understood_is_told():
    sheet = song(f"Cejilla donde quieras\n\n{VERSE}")
    assert (sheet.title, sheet.notice) == ("", "skipped a remark on the capo or tuning")


@pytest.mark.parametrize(
    ("line", "key", "detune"),
    [("Tonalité : Ré", Key(2), 0), ("Tonalidad: Si menor", Key(11, True), 0), ("Tonart: h-Moll", Key(11, True), 0),
     ("Tonart: B-Dur", Key(10), 0), ("Afinação: E A D G B E", None, 0), ("Afinação: meio tom abaixo", None, -1)],
)  # fmt: skip
def test_keys_and_tunings_in_other_languages(line, key, detune):
    sheet = song(f"{line}\n\n{VERSE}")
    assert (sheet.key, sheet.detune) == (key, detune)
    assert [written.name for written in sheet.chords] == ["D", "A"]


@pytest.mark.parametrize("endings", ["1st time: A  2nd time: Bm", "First ending: A\nSecond ending: Bm"])
def test_endings_in_words_keep_their_chords(endings):
    text = f"Intro\nD  G\n{endings}\n"
    assert played(text) == "D G A Bm"
    assert song(text).notice == "played the endings one after the other"
    assert [section.name for section in song(text).sections] == ["Intro"]


def test_chords_lost_in_a_remark_are_told():
    assert song(f"{VERSE}G  Bm  and on the way out play F#m").notice == "skipped chords named in a sentence"


@pytest.mark.parametrize(
    ("line", "meant"), [("C7M  F7+", "Fmaj7"), ("C7M  F7+(9)", "Fmaj9"), ("C7M  F7+5", "F7#5"), ("Cmaj7  F7+", "F7#5")]
)
def test_seven_plus(line, meant):
    sheet = song(f"{line}\nchuva no rio")
    assert sheet.chords[1].chord == parse_chord(meant)
    assert song(write_chordpro(sheet)).chords[1].chord == parse_chord(meant)


def test_a_strum_with_chucks_is_no_title():
    sheet = song(f"D DU TU DUC\n\n{VERSE}")
    assert (sheet.title, sheet.notice) == ("", "skipped strumming or counting")


@pytest.mark.parametrize(
    ("name", "key", "shown"),
    [("Cadd9/F#", Key(7), "Cadd9/F♯"), ("C/F#", None, "C/F♯"), ("Am/D#", Key(4), "Am/D♯"), ("C/Bb", Key(0), "C/B♭"),
     ("Am/G#", Key(0), "Am/G♯"), ("Cdim/Gb", None, "Cdim/G♭")],
)  # fmt: skip
def test_a_bass_outside_the_chord_follows_the_key(name, key, shown):
    assert symbol(parse_chord(name), key) == shown


def test_a_transposed_bass_follows_the_key():
    assert song("Key: F\nF  Bb/E\noh oh").transposed(2).chords[1].name == "C/F#"


@pytest.mark.parametrize(
    ("written", "meant"),
    [("Asus4/7", "A7sus4"), ("A4/7", "A7sus4"), ("Dsus2/7", "D7sus2"), ("Em9/7", "Em9"), ("Cadd9/7", "C9"),
     ("G7/6", "G7add6"), ("G6/7", "G7add6"), ("C7M/6", "Cmaj7add6"), ("C9/6", "C6/9"), ("C:sus4/7", "Csus4/B"),
     ("Cmaj7/7", "Cmaj7/B")],
)  # fmt: skip
def test_a_number_after_a_slash_is_a_note_of_the_chord(written, meant):
    assert song(f"| {written} |").chords[0].chord == parse_chord(meant)


def test_the_letter_of_a_section_says_nothing_of_the_names():
    assert song("[A]\n| C | G |\n[B]\n| F | Am |").notice == ""


@pytest.mark.parametrize(
    ("text", "names"),
    [("[D]Vítr [Hmi]fouká [Emi7]dál", "D Bm Em7"), ("D   Hmi7\nvítr fouká", "D Bm7"), ("E  Hsus4\nla la", "E Bsus4"),
     ("E  H-dur\nla la", "E B"), ("A   CIS   FISm  D/FIS\nvjetar puše", "A C# F#m D/F#"), ("A  hmi\nla la", "A Bm"),
     ("A   f#   CIS7\nvjetar puše", "A F#m C#7"), ("H   GIS  ASUS4\nHIS OWN WAY", "B G# Asus4"),
     ("e     a7    D    G\nwiatr od morza wieje", "Em Am7 D G"), ("e   a   d\nwiatr się niesie łąką", "Em Am Dm"),
     ("[e]Wiatr od [a7]morza [D]wieje [G]nam", "Em Am7 D G"), ("G   e   C  D  x2\nwiatr wieje", "G Em C D G Em C D")],
)  # fmt: skip
def test_central_european_names(text, names):
    assert [parse_chord(name) for name in played(text).split()] == [parse_chord(name) for name in names.split()]
    assert song(text).notice.removesuffix(", with B as B♭") == "read the names as German"


def test_small_letters_that_stay_unread_are_told_and_not_sung():
    sheet = song("Am  F\noh oh\nc      e7      G     C\nRain on the river")
    assert [line.lyric for line in sheet.lines()] == ["oh oh", "Rain on the river"]
    assert "skipped" in sheet.notice


@pytest.mark.parametrize(
    "ending",
    ["      G e a D", "  G e a D", " G e a D", "\tG e a D", "   | G e a D", " / G e a D", "   G, e, a, D", "   GeaD",
     "   G-e-a-D"],
)  # fmt: skip
def test_chords_beside_the_words(ending):
    lines = ["Wiatr od morza wieje", "A co dalej, bo nie wiem", "Do domu go niesie tak:"]
    text = "Wiatr\n\n" + "\n".join(line + ending for line in lines)
    assert played(text) == " ".join(["G Em Am D"] * 3)
    assert (song(text).title, lyrics(text)) == ("Wiatr", lines)
    assert played(write_chordpro(song(text))) == played(text)


@pytest.mark.parametrize(
    ("text", "names"),
    [("Wiatr od morza   d\nniesie piach     A\ni wieje nam znow g", "Dm A Gm"),
     ("Wiatr od morza   d g\nniesie piach     B F", "Dm Gm Bb F"),
     ("Wiatr od morza   D h\nniesie piach     fis A /x2", "D Bm F#m A F#m A"),
     ("Ref.: Wiatr wieje   C a\nniesie piach   F G bis", "C Am F G F G"),
     ("Intro: C G\n\nRain on the river  Am F\nHere I am\nBoats in the bay  Bb C", "C G Am F Bb C")],
)  # fmt: skip
def test_songbooks_with_chords_beside_the_words(text, names):
    assert played(text) == names
