"""A song as a value: unrolled, transposed, laid out, and made from an annotation."""

import os
from pathlib import Path

import pytest
from helpers import song, spans
from hypothesis import given
from hypothesis import strategies as st

from chordtui.theory.harmony.key import Key
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.form import Jump, Signs, play_order
from chordtui.theory.songs.layout import lay_out
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.spans import Span

PLAIN = Signs()


def names(sheet):
    return " ".join(each.name for each in sheet.chords)


def test_every_cell_leads_back_to_its_place():
    sheet = song("[Chorus]\n[C]Row the [G]boat\n[F]Home\n[Verse]\nOnly words\n[Chorus] x2")
    timeline = unroll(sheet)
    assert [(each.name, list(each.bars)) for each in timeline.occurrences] == [
        ("Chorus", [0, 1, 2]),
        ("Verse", []),
        ("Chorus", [3, 4, 5]),
        ("Chorus", [6, 7, 8]),
    ]
    cell = timeline.cells[7]
    line = sheet.sections[cell.section].lines[cell.line]
    assert (cell.occurrence, line.chords[cell.index].name, line.lyric[cell.column :]) == (3, "G", "boat")


def test_a_repeat_across_sections_visits_each_again():
    occurrences = unroll(song("[A]\n|: C |\n[B]\n| G :|")).occurrences
    assert [each.name for each in occurrences] == ["A", "B", "A", "B"]


@pytest.mark.parametrize(
    ("bars", "order"),
    [([PLAIN, Signs(fine=True), Signs(jump=Jump())], "01201"),
     ([PLAIN, Signs(segno=True), Signs(to_coda=True), Signs(jump=Jump(to_segno=True)), Signs(coda=True)], "0123124"),
     ([PLAIN, Signs(ending=(1,), closes=(2,)), Signs(ending=(2,), fine=True), Signs(jump=Jump())], "0102302"),
     ([PLAIN, Signs(ending=(1,), closes=(2,)), Signs(ending=(2,)), Signs(jump=Jump(ending=3)), Signs(ending=(3,))],
      "0102304")],
)  # fmt: skip
def test_jumps(bars, order):
    assert "".join(map(str, play_order(bars))) == order


@pytest.mark.parametrize(
    ("chords", "by", "moved"),
    [("G D/F# Em7 Cadd9", 3, "Bb F/A Gm7 Ebadd9"), ("C Am F G7", 4, "E C#m A B7"), ("F Bb CM7", 2, "G C DM7"),
     ("Am Dm E7/G#", -2, "Gm Cm D7/F#"), ("F A# C", 12, "F A# C"), ("C C6/9 N.C.", 2, "D D6/9 N.C.")],
)  # fmt: skip
def test_transposing_spells_for_the_new_key_and_keeps_the_suffix(chords, by, moved):
    assert names(song(chords).transposed(by)) == moved


def test_a_capo_changes_the_shapes_and_not_the_sounds():
    sheet = song("Capo 1\nKey: Bb\nA x02220\nD xx0232\n\nA  D  E\nla la la")
    moved = sheet.with_capo(3)
    assert (names(moved), moved.capo, moved.written_key()) == ("G C D", 3, Key(7))
    assert list(moved.shapes.values()) == [(None, None, 0, 2, 3, 2)]
    assert unroll(moved).annotation().spans == unroll(sheet).annotation().spans


def test_chords_that_would_touch_spread_the_words():
    (row,) = lay_out(next(song("[Cmaj7]ri[G]ver [D]bank").lines()), 80)
    assert row.words == "ri----ver bank"
    assert [(label.x, label.text, label.index) for label in row.labels] == [(0, "Cmaj7", 0), (6, "G", 1), (10, "D", 2)]


@given(st.lists(st.sampled_from(["[C]", "[F#m7]", "la ", "river", " ", "雨"]), max_size=30), st.integers(12, 60))
def test_a_wrapped_line_keeps_its_words_and_chords_within_the_width(pieces, width):
    (line,) = song("{t: x}\n[G]oh " + "".join(pieces)).lines()
    rows = lay_out(line, width)
    assert [label.index for row in rows for label in row.labels] == list(range(len(line.chords)))
    assert "".join(row.words for row in rows).replace(" ", "").replace("-", "") == line.lyric.replace(" ", "")
    assert all(row.labels_end <= width and len(row.words.rstrip()) <= width for row in rows)


def drifting(tempos):
    """A tempo entry for every beat, and a chord for every bar."""
    entries = []
    time = 0.0
    for index, bpm in enumerate(tempos):
        entries.append(Tempo(time, bpm, Meter(), 1 + index // 4, 1 + index % 4))
        time += 60 / bpm
    edges = [entry.start for entry in entries[::4]] + [time]
    chords = [span.chord for span in spans("C G " * (len(tempos) // 8))]
    return Annotation([Span(*each) for each in zip(edges, edges[1:], chords, strict=False)], Grid(tuple(entries)))


def test_drift_is_averaged_and_a_real_change_of_tempo_is_kept():
    wobble = [97, 100, 103, 101, 99] * 16
    steady = song_of(drifting(wobble))
    assert {bar.bpm for bar in unroll(steady).bars} == {100}
    assert [len(line.measures) for line in steady.lines()] == [4] * 5
    faster = unroll(song_of(drifting(wobble + [bpm + 40 for bpm in wobble])))
    assert [bar.bpm for bar in faster.bars] == [100] * 20 + [140] * 20


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="no pipe has a path here")
def test_a_sheet_may_be_shown_from_a_pipe(cli):
    out, into = os.pipe()
    os.write(into, b"G    C\nRain on the river\n")
    os.close(into)
    outcome = cli("show", f"/dev/fd/{out}")
    os.close(out)
    assert "Rain on the river" in outcome.out
    assert outcome.err == ""
