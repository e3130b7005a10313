"""Properties of all the song readers: none crashes, what is written reads back, and work grows with size."""

import contextlib
import sys

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from test_midi import WALTZ
from test_scores import LEAD_SHEET, harmony, link, note, score, zipped

from chordtui.errors import ChordtuiError
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.registry import WRITERS, parse_songs
from chordtui.reports.song import print_document
from chordtui.theory.songs.unrolling import unroll

PIECES = [
    *"|:%.,-~/()[]{}<>*#= \t", "\n", "\n", "\n\n", "  ", "C", "Am7", "H", "Do", "N.C.", "[G]", "(D)", "la", "river",
    "x2", "|:", ":|", "|1.", ":|2.", "%%", "3/4",
    "x32010", "e|--0--2--|", "[Chorus]", "Verse:", "Capo 2", "tempo: 90",
    "Key:", "Flow: C V",
    "{soc}", "{eoc}", "{chorus}", "{sog}", "{eog}", "{sot}", "{ns}", "{transpose: 2}", "{c: ", "{t: x}",
]  # fmt: skip
IREAL_PIECES = [*"[]{}|Z xrnpSQW,", "C^7", "A-", "/E", "N1", "N2", "T34", "*A", "<3x>", "<D.C. al 2nd>", "<Fine>"]
LINES = [
    "", "", "[Verse]", "[Chorus]", "Chorus x2", "Bridge:", "C     G", "  Am7  (F)   D/F#", "Em  C  (let it ring)",
    "G x2", "Rain on the river", "  boats in the bay (x2)", "| C . . G | % |", "|: F |1. G :|2. C |", "| C D E F G |",
    "|: C | G :| x3", "| 2/4 C | 4/4 G |", "tempo: 80", "tempo: 132", "e|--0--2--|", "Capo 3",
    "Bm x24432", "D DU UDU",
    "[C]Row the [G]boat", "Tune down a half step",
]  # fmt: skip


def use(content):
    """Whatever opens can be played, shown, transposed and written."""
    with contextlib.suppress(ChordtuiError):
        song = parse_songs(content)[0]
        for bar in unroll(song).bars:
            assert sum(cell.beats for cell in bar.cells) == pytest.approx(bar.meter.beats)
        print_document(song.transposed(1), None, capo=2)
        assert all(writer.write(song) for writer in WRITERS.values() if writer.holds not in ("sound", "words"))


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_no_text_crashes_a_reader(text):
    use(text)
    use("C G\nla la\n" + text)


@given(st.lists(st.sampled_from(IREAL_PIECES), max_size=30).map("".join))
def test_no_ireal_chart_crashes_its_reader(chart):
    use(link(chart))


@given(
    st.sampled_from([WALTZ, LEAD_SHEET.encode(), zipped(LEAD_SHEET)]),
    st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255)), min_size=1, max_size=3),
)
def test_no_damage_crashes_a_reader(whole, changes):
    data = bytearray(whole)
    for place, byte in changes:
        data[int(place * len(data))] = byte
    use(bytes(data))


@given(st.lists(st.sampled_from(LINES), max_size=14))
@example(["[Chorus]", "e|--0--2--|", "C     G", "Rain on the river", "[Verse]", "G x2", "Chorus x2"])
def test_any_sheet_reads_back_from_chordpro(lines):
    (song,) = parse_songs("\n".join(["Title: Rain", *lines, "", "D     A", "Home again"]))
    assert parse_songs(write_chordpro(song)) == [song]


def calls_to_read(content):
    """Counted and not timed, so that a busy machine changes nothing. benchmarks/sheets.py has the seconds."""
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    parse_songs(content)  # imports and caches
    sys.setprofile(count)
    try:
        parse_songs(content)
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize(
    "make",
    [lambda n: "[Chorus]\nC  G\nla la\n\n[Chorus]\n" * n, lambda n: "| C " * n, lambda n: "{t: x}\n" + "[C]la " * n,
     lambda n: "{t: x}\n[C]la\n{ns}\n" * n, lambda n: link("{C |G }" * n),
     lambda n: score(*[harmony("C") + note()] * n)],
    ids=["sections", "one line of bars", "one line of words", "songs", "ireal", "musicxml"],
)  # fmt: skip
def test_work_grows_in_step_with_size(make):
    assert calls_to_read(make(200)) < 4.4 * calls_to_read(make(50))
