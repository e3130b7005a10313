"""Plain-text tab found in a sheet, and read as notes."""

import io

import mido
import pytest
from helpers import played, song, write
from tabs import TUNE, VERSE, by_line, frets, notes, open_strings, sounds, staff

from chordtui.formats import midi
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.sheet.lengths import with_lengths
from chordtui.theory.songs.notes import Technique
from chordtui.theory.songs.unrolling import unroll

RIFF = """\
   Am               G
e|-----------------|-----------------|
B|-------1---------|-----------------|
G|-----2---2---0h2-|---------0-------|
D|---2-------2-----|-----0-------0---|
A|-0---------------|-----------------|
E|-----------------|-3---------------|  x2
"""
SHEET = f"Lamp\n\n[Intro]\n{RIFF}\n[Verse]\nC        F\nWalk the lane to town\n"


def test_a_riff_is_played_twice_under_its_chords():
    bars = unroll(song(SHEET)).bars
    assert played(SHEET) == "Am G Am G C F"
    assert sounds(SHEET) == " ".join(["A2 E3 A3 C4 A3 E3 G3 A3 G2 D3 G3 D3"] * 2)
    assert [note.start for note in bars[0].notes] == [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5]
    assert [(note.start, note.beats, note.string) for note in bars[1].notes] == [
        (0, 1, 0), (1, 1, 2), (2, 1, 3), (3, 1, 2)
    ]  # fmt: skip
    assert bars[0].notes[-1].technique is Technique.HAMMER_ON
    assert [(bar.is_riff, bar.rhythm_is_guessed) for bar in bars[3:5]] == [(True, True), (False, False)]


@pytest.mark.parametrize("text", [SHEET, staff("-0-3-5-3-|-0---0---"), f"[Verse]\nC  G\n\n{staff('-0-|-3-')}"])
def test_tab_reads_the_same_from_chordpro(text):
    assert song(write_chordpro(song(text))) == song(text)


def test_tab_alone_gets_the_chords_of_its_notes():
    alone = song(RIFF.partition("\n")[2])
    assert [written.name for written in alone.chords] == ["Am", "G"]
    assert "worked the chords out from the notes" in alone.notice


@pytest.mark.parametrize(
    ("string", "expected"),
    [("-5h7p5-", "5 h7 p5"), ("-5/7\\5-", "5 /7 \\5"), ("-5s7s3-", "5 /7 \\3"), ("-5^7^5-", "5 h7 p5"),
     ("-7b9-7b(8)r7-7b--", "7+2 7+1 7+2"), ("-7b1/2-7b9r7p5-", "7+1 7+2 p5"), ("-10-12h14-22-", "10 12 h14 22"),
     ("-3535-02-22--", "3 5 3 5 0 2 2 2"), ("-1012-", "10 12"), ("-3-x-X-5~~-", "3 5"), ("-<12>-<7>-[5]-", "12 19 24"),
     ("-3-(5)-3-", "3 (5) 3"), ("-/5--5\\-O-", "/5 5 0"), ("-3--(let ring)--x2-----", "3 2"),
     ("0h2p0h2p0h2p0h2p0-", "0 h2 p0 h2 p0 h2 p0 h2 p0"), ("-3b4.5-0-", "3+1 0")],
)  # fmt: skip
def test_frets_and_their_signs(string, expected):
    def shown(note):
        text = f"{note.technique.value}{note.pitch - 64}" + (f"+{note.bend:g}" if note.bend else "")
        return f"({text})" if note.is_optional else text

    assert " ".join(map(shown, notes(staff(string)))) == expected


def test_a_fret_under_either_digit_of_another_is_played_with_it():
    assert [note.start for note in notes(staff("-10--10--|-0-", "-9----9--|---"))][:4] == [0, 0, 2, 2]


SHAPES = ("-0---3--", "-1---0--", "-0---0--", "-2---0--", "-3---2--", "-----3--")


@pytest.mark.parametrize(
    "legend",
    ["    C   G\n" + staff(*SHAPES), "Chords used:\n\n" + staff(*SHAPES), staff(*(each[:3] for each in SHAPES)),
     staff("---|---|---", "-1-|---|---", "---|---|---", "---|-2-|---", "---|---|-3-"),
     staff("-5h7-").replace("|\n", "| hammer-on\n", 1), staff("-x-x-x-x-", "-o---o---")],
    ids=range(6),
)  # fmt: skip
def test_a_diagram_or_a_legend_is_shown_and_not_played(legend):
    sheet = song(legend + VERSE)
    assert not sheet.has_notes
    assert " tab " in sheet.notice
    assert legend.splitlines()[-1] in write_chordpro(sheet)


def test_examples_after_the_music_are_not_played():
    assert frets(staff("-1---|-2---") + "\nLegend\n------\n\n" + staff("-5h7--|-7p5--")) == "12"


def test_notes_above_the_music_do_not_silence_it():
    music = staff("-1---|-2---") + "\n"
    assert frets(staff("-0---|-0---") + "\nNotes\n\n" + music * 2) == "001212"


def test_a_key_or_a_fermata_in_a_long_piece_is_no_chord():
    piece = song(
        "Study\nKey signature : C (no sharps)\n\n" + (staff("-1---|-3---") + "\n") * 10 + "    F\n" + staff("-0-0-")
    )
    assert "worked the chords out" in piece.notice


def test_a_second_persons_tab_of_the_piece_is_another_song(cli):
    first, second = (f"{staff(*[bar] * 6)}\n" * 4 for bar in ("-1---|-1---", "-2---|-2---"))
    path = write("study.txt", f"Study\n\n{first}{'*' * 40}\n\nStudy\nTabbed by Nobody\n\n{second}")
    outcome = cli("notes", path)
    assert (len(outcome.out.splitlines()), "took the first of 2 songs" in outcome.err) == (48, True)
    assert cli("notes", path, "--song", "2").out.split("\t")[2] == "42"


def test_a_riff_keeps_its_notes_when_the_verse_is_given_lengths():
    timed = with_lengths(SHEET, {(1, 0, 0): 2, (1, 0, 1): 2})
    assert (notes(timed), played(timed), song(timed).measured) == (notes(SHEET), played(SHEET), True)


def test_what_is_not_understood_has_a_notice_on_its_line():
    sheet = song("Lamp\n\n" + staff("-1---|-2---", "-----|-3?z-") + "\nA|--3--5--|\n")
    assert {("skipped signs in the tab", 4), ("skipped tab that is not a whole staff", 10)} <= {
        (notice.what, notice.line) for notice in sheet.notices
    }


def test_notes_prints_a_sheets_riffs_at_the_pitch_that_sounds(cli):
    outcome = cli("notes", write("lamp.txt", "Capo 1\n60 bpm\n" + SHEET))
    lines = outcome.out.splitlines()
    assert (lines[0], lines[-1], len(lines)) == ("0.000\t0.500\t46\t5", "15.000\t16.000\t51\t4", 24)
    assert "guessed the rhythm" in outcome.err
    assert cli("notes", write("chart.txt", "| C | G |")).refused("has chords but no notes")


@pytest.mark.parametrize(
    "text",
    [*(TUNE.replace("-", dash) for dash in "−‑‐─="), TUNE.replace("-", "─").replace("|", "│"),
     TUNE.replace("|", "&#124;").replace(" ", "&nbsp;"), by_line(lambda _, line: f"> {line}"),
     by_line(lambda index, line: " " * 6 * (index > 0) + line), by_line(lambda index, line: "\t" * (index == 2) + line),
     by_line(lambda index, line: ("" if index else "Intro:").ljust(7) + line), TUNE.replace(" |", "\t|"),
     by_line(lambda _, line: f"{line[:10]}\n{line[10:]}"), by_line(lambda _, line: f"{line[2:]}\n"),
     by_line(lambda index, line: f"{index + 1}{line[3:]}"), TUNE.replace(" |", "]"), TUNE + "   |--PM--|\n"],
    ids=range(17),
)  # fmt: skip
def test_a_staff_is_read_however_it_was_copied(text):
    assert frets(text) == "12"
    assert frets(write_chordpro(song(text))) == "12"
    assert "skipped" not in song(text).notice


def test_a_list_of_shapes_is_no_staff():
    sheet = song("D - x-0-0-2-3-2\n\nC - x-3-2-0-3-3\n\nG - 3-2-0-0-3-3\n" + VERSE)
    assert (len(sheet.shapes), sheet.notice) == (3, "")


def test_tab_that_cannot_be_played_is_refused_with_its_line(cli):
    outcome = cli("notes", write("eight.txt", "Lamp\n" + open_strings("e B G D A E B F#")))
    assert outcome.refused("line 2: skipped tab that is not a whole staff")


def test_of_two_guitars_that_play_at_once_one_is_chosen(cli):
    second = staff("-7---|-8---")
    text = f"Gtr I\n   Am    C\n{TUNE}Gtr II\n   Am    C\n{second}\nGtr I\n{staff('-3---|-4---')}"
    assert (frets(text), frets(write_chordpro(song(text))), played(text)[:4]) == ("1234", "1234", "Am C")
    assert len(unroll(song(text)).bars) == 4
    path = write("duet.txt", text)
    assert [line.split()[2] for line in cli("notes", path, "--part", "2").out.splitlines()] == ["71", "72", "67", "68"]
    assert cli("notes", path, "--part", "3").refused("1 'Guitar 1', 2 'Guitar 2'")


def test_midi_keeps_a_sheets_block_chords_in_its_first_track_beside_the_riffs():
    def tracks(data):
        return mido.MidiFile(file=io.BytesIO(data)).tracks

    chords, riffs = tracks(midi.write(song(SHEET)))
    assert [chords] == tracks(midi.write(unroll(song(SHEET)).annotation()))
    assert sum(message.type == "note_on" for message in riffs) == len(notes(SHEET))
    assert not any(message.type == "note_on" for message in tracks(midi.write(song(RIFF.partition("\n")[2])))[0])


def test_notes_takes_a_folders_tabs_where_it_has_no_recordings(cli, tmp_path):
    (tmp_path / "tabs").mkdir()
    for name in ("one.txt", "two.tab"):
        (tmp_path / "tabs" / name).write_text(TUNE)
    cli("notes", tmp_path / "tabs", "-o", tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["one.notes", "two.notes"]


def test_chords_stay_with_their_staff_across_power_tabs_rows():
    assert played(f"   G5    A5\n 4/4\n   Gtrs I, II\n   PM--|\n   W     W\n{TUNE}") == "G5 A5"


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ("  |\n", "1212"),
        ("  | 3   1    |\n  |          |\n", "1212"),
        ("   |  |  |  |\n", "12781278"),
        ("\n", "12781278"),
    ],
    ids=range(4),
)
def test_staves_that_a_bar_line_joins_sound_together(between, expected):
    text = (TUNE + between + staff("-7---|-8---") + "\n") * 2
    assert frets(text) == frets(write_chordpro(song(text))) == expected


def test_a_staff_that_frames_a_credit_is_not_played():
    credit = staff("--Tabbed-by:-Nobody-----", "--Finished-on-3-May-1997", "--Look-for-more-soon----")
    assert frets(f"{TUNE}\n{credit}") == "12"


CHIMES = staff("-7--7--7--7--2--|")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"    Harm.\n{CHIMES}", "B5 B5 B4 B4 F#4"),
        (f"       N.H.-------|\n{CHIMES}", "B4 B5 B5 B5 F#4"),
        (f"{CHIMES}    nat. harm.\n", "B5 B5 B5 B5 F#4"),
    ],
)
def test_a_mark_makes_harmonics_of_the_frets_that_it_reaches(text, expected):
    assert sounds(text) == sounds(write_chordpro(song(text))) == expected
    assert any("harmonics" in notice.what for notice in song(text).notices)


@pytest.mark.parametrize(("mark", "is_told"), [("let ring", False), ("P.M.--|", False), ("A.H.", True), ("rit.", True)])
def test_a_mark_is_not_sung_and_has_a_notice_if_it_would_change_the_notes(mark, is_told):
    read = song(f"[Intro]\n    Am\n    {mark}\n{CHIMES}")
    assert not read.has_words
    assert [(measure.chords[0].name, len(measure.notes)) for measure in read.measures()] == [("Am", 5)]
    assert any("a mark" in notice.what for notice in read.notices) == is_told


@pytest.mark.parametrize(
    ("title", "gap", "expected", "told"),
    [
        ("Duet in C", "\n\n", "1256", "--part"),
        ("Air for two guitars", "\n", "12345678", "name them"),
        ("Air", "\n\n", "12345678", "rhythm"),
        ("Duet, arranged for solo guitar", "\n\n", "12345678", "rhythm"),
    ],
)
def test_the_unnamed_staves_of_a_duet_sound_together_where_they_stand_in_pairs(title, gap, expected, told):
    first, second, third, fourth = (staff(f"-{fret}---|-{fret + 1}---") for fret in (1, 3, 5, 7))
    text = f"{title}\n\n{first}\n{second}{gap}{third}\n{fourth}"
    assert frets(text) == expected
    assert told in song(text).notices[-1].what
