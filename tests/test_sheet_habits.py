"""How other countries write chords, headings and repeats, and the notices for whatever is not played."""

import pytest
from helpers import played, song

from chordtui.errors import ChordtuiError
from chordtui.formats.chordpro.writing import write_chordpro

VERSE = "D      A\nRain on the river\n"


@pytest.mark.parametrize(
    ("text", "names"),
    [("<Em   D>\nДождь над рекой\n<Hm>\nи ветер", "Em D Bm"),
     ("Em   D     :\nRain on    :\nG     :\nthe river", "Em D G"),
     ("Dm  /C  /B  /Bb\nRain on", "Dm Dm/C Dm/B Dm/Bb"), ("[C]Rain [/B]on\n[/A]the river", "C C/B C/A"),
     ("E   E7  [ A ]  [Am]\nRain on the river", "E E7 A Am"), ("G   DDsus4  EmC\nRain on the river", "G D Dsus4 Em C"),
     ("D  AonC#  Bm7(onA)\n雨の川", "D A/C# Bm7/A"), ("D  Gm#  C7#\nДождь над рекой", "D G#m C#7"),
     ("D  Fm#7  Am#7\nRain on the river", "D F#m7 Am#7"),
     ("Припев: 2 р.\nD  A", "D A D A"), ("D   A\nДождь над рекой } 2 раза", "D A D A"),
     ("#Fm   D\n雨落在我的河上\n#Cm  bB\n你的船过了桥", "F#m D C#m Bb"),
     ("E7 #9   Am7 b5  D sus4\nRain on the river", "E7#9 Am7b5 Dsus4"),
     ("D7+   A9-\nEu não vejo o rio", "D7M A7(b9)"), ("D7+   G\nRain on the river", "D7+ G"),
     ("Gm   B   F  Dm\nДождь идёт над рекой", "Gm Bb F Dm"), ("e   a7   D  g\nDeszcz pada już na łąkę", "Em Am7 D Gm"),
     ("Проигрыш:Еm С G\n", "Em C G"), ("[Аm]Дождь над [С]рекой", "Am C"), ("Opening:Em C\n", "Em C"),
     ("Проигрыш: Em С (3 раза)", "Em C Em C Em C"), ("Em С х2", "Em C Em C"), ("Em C (x2 then stop)", "Em C Em C"),
     ("D   A\nLlueve en el río (bis)", "D A D A"), ("D   A\nДождь над рекой   2 раза", "D A D A"),
     ("D\n///Llueve en el río///\nA\ny ya", "D D D A"), ("D\n// Llueve en\nA\nel río //", "D A D A"),
     ("D\n/: Prší na\nA\nřeku :/", "D A D A"), ("{t: x}\n//[D]Llueve en\n[A]el río//", "D A D A"),
     ("// for the gig\nD  A\nDAD and GoD", "D A"), ("#C G Am\n| D | A |", "D A")],
)  # fmt: skip
def test_a_habit_is_read_and_survives_export(text, names):
    assert played(text) == names
    assert song(write_chordpro(song(text))) == song(text)


@pytest.mark.parametrize(
    ("heading", "again"),
    [("Припев:", "ПРИПЕВ"), ("Приспів", "Приспів"), ("【副歌】", "副歌："), ("サビ", "サビ"),
     ("Coro:", "Repetir el coro"),
     ("Refrén:", "Refrén")],
)  # fmt: skip
def test_a_chorus_is_recalled_in_any_language(heading, again):
    assert played(f"{heading}\n{VERSE}\nG\noh oh\n\n{again}\n") == "D A G D A"


@pytest.mark.parametrize(
    "line", ["Каподастр на 4 ладу", "Капо: 4", "капо на четвёртом ладу", "Kapodaster na 4 progu", "变调夹4品", "カポ4"]
)
def test_capos_in_other_scripts(line):
    sheet = song(f"{line}\n\n{VERSE}")
    assert (sheet.capo, sheet.title, sheet.notice) == (4, "", "")


@pytest.mark.parametrize("lyric", ["А в поле ветер", "Последний бой", "А он сказал:", "el ritmo", "Ах", "A dim light"])
def test_words_that_resemble_labels_or_chords_are_sung(lyric):
    (line,) = song(f"D   A\n{lyric}").lines()
    assert line.lyric == lyric


@pytest.mark.parametrize(
    ("text", "line"),
    [("G   C\nRain on F#m the river", 5), ("[G]Rain on the Bm7 river", 4), ("G  C (or Cadd9)\nRain", 4),
     ("[Bridge, on Bm7]\nG", 4), ("G  C (capo 3 here)\nRain", 4), ("Grab a capo for this bit", 4),
     ("# with capo on 3", 4),
     ("GD Em", 4), ("Em   Cmаj7", 4),
     ("#G Em C", 4), ("G  C (x2 on the way out)", 4), ("G   C\nRain (x3) on the river", 5),
     ("G\nRain //on the// sea", 5),
     ("G\nRain on the river (repeat and fade)", 5), ("| 1 | 4 | 5 |", 4), ("Outro: 4 5 6m", 4),
     ("G   D9-   C\nRain", 4),
     ("G   C7+\nRain", 4), ("/F#   Em\nRain", 4), ("G  EmC\nRain", 4), ("{c: then Bm7}", 4),
     ("{t: x}\n[G]la [^]la", 5)],
)  # fmt: skip
def test_what_looks_like_a_chord_capo_or_repeat_gets_a_notice_on_its_line(text, line):
    assert [notice.line for notice in song(f"{VERSE}\n{text}").notices] == [line]


@pytest.mark.parametrize("lyric", ["Am I a fool", "A day in 1979", "Em casa", "Plan B is fine", "B4 you go", "4 or 5"])
def test_plain_words_get_no_notice(lyric):
    assert song(f"{VERSE}G   D\nand {lyric}").notices == ()


@pytest.mark.parametrize("line", ["From https://example.org/rain", "Original key: F#m"])
def test_a_link_or_another_versions_key_gets_no_notice(line):
    assert song(f"Rain\n{line}\n\n{VERSE}").notices == ()


def test_each_line_with_a_doubtful_b_is_marked():
    assert [notice.line for notice in song("F  B\nRain on\nF  C\nthe river\nB  F\nand on").notices] == [1, 5]


@pytest.mark.parametrize(
    "text",
    ["Key: G\n\n1     4\nRain on the river\n5    6m\nBoats", "{key: G}\n[1]Rain on the [4]river", "Intro: 1 - 5/7 - 4",
     "Verse\nI    IV   V\nRain on the river"],
)  # fmt: skip
def test_nashville_numbers_are_refused_by_name(text):
    with pytest.raises(ChordtuiError, match=r"line \d: Nashville"):
        song(text)


@pytest.mark.parametrize(
    ("words", "encoding", "name"),
    [("Дождь идёт над рекой", "cp1251", "Windows-1251"), ("Дождь идет над рекой", "koi8-r", "KOI8-R"),
     ("川に雨が降っている", "shift_jis", "Shift-JIS"), ("我们在河边等着下雨", "gbk", "GBK"),
     ("我們在河邊等著下雨", "big5", "Big5"), ("Deszcz pada już na łąkę, świeci słońce", "cp1250", "Windows-1250"),
     ("Don’t go", "cp1252", "Windows-1252"), ("Là où l’été dort", "cp1252", "Windows-1252"),
     ("Não há canção", "cp1252", "Windows-1252"), ("På ön står en båt", "cp1252", "Windows-1252"),
     ("El niño del río", "cp1252", "Windows-1252"), ("Grüße über die Brücke", "cp1252", "Windows-1252")],
)  # fmt: skip
def test_old_encodings_are_told_apart(words, encoding, name):
    sheet = song(f"D   A\n{words}\n".encode(encoding))
    assert [line.lyric for line in sheet.lines()] == [words]
    assert name in sheet.notice


def test_a_stray_byte_in_utf8_is_marked():
    (notice,) = song("D   A\nÉté à la rivière\nG\nCaf".encode() + b"\xe9 noir").notices
    assert (notice.line, notice.what) == (4, "found a damaged letter")


@pytest.mark.parametrize(
    ("above", "title", "sung"),
    [("Morning comes over the hill\nAll the town is still\n", "", 2), ("Morning comes over the hill,\n", "", 1),
     ("Lamp\nMorning comes over the hill\nAll the town is still\n", "Lamp", 2),
     ("Row your boat\n", "Row your boat", 0), ("Row your boat\nas sung by Ada Brook\n", "Row your boat", 0),
     ("Row your boat\nan old round for three\n\n", "Row your boat", 0)],
)  # fmt: skip
def test_lines_of_words_that_run_into_the_first_chords_are_sung(above, title, sung):
    sheet = song(above + VERSE)
    assert (sheet.title, len([line for line in sheet.lines() if line.lyric])) == (title, sung + 1)
    assert bool(sheet.notices) == bool(sung)


def test_a_capo_that_cannot_be_read_leaves_room_for_one_that_can():
    sheet = song(f"Capo: see below\nCapo 2\n\n{VERSE}")
    assert (sheet.capo, sheet.notice) == (2, "skipped a capo")


@pytest.mark.parametrize("remark", ["record: Em for G", "record: F#m for A7, D/F# for G"])
def test_the_remark_on_a_records_own_chords_gets_no_notice(remark):
    sheet = song(f"{{title: Rain}}\n[|][G]Rain on [|][C]the river [|] [*{remark}]")
    assert (next(sheet.lines()).remark, sheet.notices) == (remark, ())


@pytest.mark.parametrize("bullet", [".", ". ", "- ", "..."])
def test_a_dot_before_a_line_of_bars_is_no_bar(bullet):
    sheet = song(f"{{title: Boat}}\n{bullet}| [D] . . . | [A] . . . |\n{bullet}|: [G] :|")
    assert [written.name for written in sheet.chords] == ["D", "A", "G"]
    assert sheet.notice == ""


def test_a_dot_in_an_open_first_bar_holds_the_chord():
    assert played("D | A\n. | G | D") == "D A A G D"


def test_verses_without_labels_are_named():
    verse = "{sov}\n[D]Rain on\n{eov}\n"
    sheet = song(f"{{c: Intro}}\n| G |\n{verse}{{soc}}\n[A]Row\n{{eoc}}\n{verse}{{c: Chorus}}\n{verse}")
    assert [each.name for each in sheet.sections] == ["Intro", "Verse", "Chorus", "Verse", "Chorus", "Verse"]


def test_a_comment_names_the_section_that_starts_under_it():
    text = "{c: Verse 1}\n{sov}\n[D]Rain\n{eov}\n" + "{c: Chorus}\n{soc}\n[A]Row\n{eoc}\n" * 2
    assert [each.name for each in song(text).sections] == ["Verse 1", "Chorus", "Chorus"]
    assert played(text) == "D A A"


@pytest.mark.parametrize("lyric", ["#9 on the door", "#lucky to be here"])
@pytest.mark.parametrize("chords", ["", "E      A\n", "    E\n"])
def test_a_sung_line_may_begin_with_a_hash(chords, lyric):
    sheet = song(f"#typed in May\nD    G\nRain on the river\n{chords}{lyric}\n# a comment\n")
    assert [line.lyric for line in sheet.lines()] == ["Rain on the river", lyric]
    assert song(write_chordpro(sheet)) == sheet
