"""The rhythm, bars, repeats and jumps of plain-text tab."""

import pytest
from helpers import played, song
from tabs import TUNE, by_line, frets, notes, staff

from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.sheet.tab.writing import write as write_tab
from chordtui.theory.songs.tab_text import with_tab
from chordtui.theory.songs.unrolling import unroll


@pytest.mark.parametrize(
    ("meter", "bar", "expected"),
    [("4/4", "-0-------0---0-0-", [0, 2, 3, 3.5]), ("4/4", "-0-----0-0---0---", [0, 1.5, 2, 3]),
     ("4/4", "-----0---0---0---", [1, 2, 3]), ("4/4", "-0---0----0---0--", [0, 1, 2, 3]),
     ("4/4", "-0-0-0-0-0-0-0-|", [0, 0.5, 1, 1.5, 2, 2.5, 3]), ("3/4", "-0--0-0-0--", [0, 1, 1.5, 2]),
     ("6/8", "-0---0-0-0-0-", [0, 2, 3, 4, 5]), ("2/4", "-0-0-0-0-----", [0, 1 / 3, 2 / 3, 1])],
)  # fmt: skip
def test_the_rhythm_is_the_plainest_that_fits_the_spacing(meter, bar, expected):
    text = f"Time: {meter}\n\n" + staff(bar.strip("|") + "|-0-0-0-0-|-0-0-0-0-0-0-")
    assert [note.start for note in next(song(text).measures()).notes] == pytest.approx(expected)


def test_a_waltz_is_told_by_its_spacing_and_has_its_pickup_on_the_last_beat():
    waltz = song(staff("-0---|" + "|".join(["-0---0-0-0---", "-0---0---0---"] * 4)))
    assert (str(waltz.meter), next(waltz.measures()).notes[0].start) == ("3/4", 2)
    assert "took the tab to be in 3/4" in waltz.notice


def test_letters_over_a_staff_give_its_rhythm_and_are_no_chords():
    lettered = song("    Q. E E E Q   W\n" + staff("-0--0-0-0-0-|-3-"))
    first, _ = lettered.measures()
    assert ([note.start for note in first.notes], first.rhythm_is_guessed) == ([0, 1.5, 2, 2.5, 3], False)
    assert "worked the chords out" in lettered.notice


def test_a_line_holds_a_note_past_the_next():
    assert [note.beats for note in notes(staff("-0======-0---0---|-0-", "-----1-----------|---"))][:2] == [2, 1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [(staff("-1---|:-2---:|-3---"), "1223"), (staff("-1---||*-2---*||o-3---o|"), "12233"),
     (staff("-1---|-2---") + "(x3)\n", "121212"), (staff("-1---|-2---").replace("|\n", "| 2 times\n", 1), "1212"),
     ("        x3\n" + staff(":-1---:|-2---"), "1112"), ("       x2\n" + staff("-1----|-2----"), "112"),
     ("         1.___  2.___\n" + staff("-1---|-2---:|-3---"), "1213"), (staff("-1---|--%--"), "11"),
     ("         1st ending  2nd ending\n" + staff("-1---|-2---------|-3---"), "1213"),
     ("[Riff] x2\n" + staff("-1---|-2---"), "1212"), ("   Am    C    x2\n" + staff("-1---|-2---"), "1212"),
     (staff(":-1---|-2---") + "\n" + staff("-3---|-4---:"), "12341234"),
     (staff("-1---|-2---*").replace(" |", "*"), "1212")],
    ids=range(13),
)  # fmt: skip
def test_repeats_are_written_out(text, expected):
    assert frets(text) == expected
    assert frets(write_chordpro(song(text))) == expected


def test_a_repeat_that_only_closes_does_not_reach_back_into_the_verse():
    assert played("C   G\nla la\n" + staff("-1---|-2---:")) == "C G N.C. N.C. N.C. N.C."


@pytest.mark.parametrize(
    ("over", "string", "expected"),
    [("   Am      F   G\n", "-0-0-0-0-0-0-0-0-|-0-0-0-0-", [[("Am", 2), ("F", 1), ("G", 1)], [("G", 4)]]),
     ("    Am      F\n", "-0-0-0-0-0-0-0-0-", [[("Am", 4)], [("F", 4)]]),
     ("    Am          F           G\n", "-0-0" * 9 + "-|-0-0-", [[("Am", 4)], [("F", 4)], [("G", 4)], [("G", 4)]]),
     ("| Am | F G |\n", "-0-0-0-0-|-0-0-0-0-", [[("Am", 4)], [("F", 2), ("G", 2)]])],
)  # fmt: skip
def test_chords_are_named_over_their_beats(over, string, expected):
    text = over + staff(string)
    for each in (text, f"{{start_of_tab}}\n{text}{{end_of_tab}}", write_chordpro(song(text))):
        assert [[(cell.name, cell.beats) for cell in bar.cells] for bar in unroll(song(each)).bars] == expected


@pytest.mark.parametrize(("under", "bars"), [("", 2), ("    1   2   3   4   1   2   3   4   1   2   3   4", 3)])
def test_a_staff_without_bar_lines_is_cut_into_bars(under, bars):
    string = "-0---0---0---0---0---0---0---0---0---0---0---0--" if under else "-0" * 16 + "-"
    assert len(unroll(song(staff(string) + under)).bars) == bars


def test_a_count_in_the_margin_is_for_the_whole_staff():
    assert frets("Lamp\n\nPlay 3 times\n" + staff("-1-------|-2-------")) == "121212"


FOUR = staff("-1------------|-2------------|-3------------|-4------------")


def over(*words):
    """Each is at the end of its bar of FOUR."""
    return "  " + "".join(each.rjust(15) for each in words) + "\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [(over("", "Fine", "", "D.C. al Fine") + FOUR, "123412"),
     (over("Fine") + FOUR + "Da Capo al Fine\n".rjust(63), "12341"),
     (over("", "Fine") + by_line(lambda index, line: line + {2: " DC al", 3: " Fine"}.get(index, ""), FOUR), "123412"),
     (" " * 18 + "$\n" + over("", "To Coda", "D.S. al Coda") + FOUR, "12324"),
     (over("", "", "", "D.C.") + "   1 3 4\n" + FOUR, "12341234")],
    ids=range(5),
)  # fmt: skip
def test_jumps_are_followed(text, expected):
    moved = with_tab(song(text).transposed(1).transposed(-1))
    assert frets(text) == frets(write_chordpro(song(text))) == frets(write_chordpro(moved)) == expected
    assert "did not follow" not in song(text).notice


@pytest.mark.parametrize("words", ["D.S.", "D.C. al Fine", "DC al Coda"])
def test_a_jump_to_a_place_that_is_not_marked_has_a_notice(words):
    text = over("", "", "", words) + FOUR
    assert (frets(text), "did not follow a direction" in song(text).notice) == ("1234", True)


def test_a_meter_holds_from_the_bar_that_it_stands_over():
    text = f"   {'3/4':15}{'':8}{'3/4':7}{'2/4':15}1/2\n{FOUR}\nTime: 3/4\n\n{TUNE}"
    for each in (text, write_chordpro(song(text)), write_tab(song(text))):
        assert [bar.meter.beats for bar in unroll(song(each)).bars] == [3, 3, 2, 2, 3, 3]
