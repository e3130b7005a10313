"""The names that found sections get from a sheet's words."""

import re

import pytest
from helpers import write
from made_up_records import BARE_VERSE, BRIDGE, FIRST_VERSE, VERSE, remembered_record

from chordtui.analysis.words.section_names import named_by_words
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.passages import Passage, SungLine
from chordtui.theory.time.ruler import Ruler


def named(sections, sung):
    bars = sections[-1].bars.stop
    ruler = Ruler(Beats(tuple(index / 2 for index in range(4 * bars)), (1, 2, 3, 4) * bars), 2 * bars)
    return " ".join(f"{each.name}:{len(each.bars)}" for each in named_by_words(sections, ruler, sung))


def renamed(form):
    """Each section is a name and its bars of two seconds, with a star if it is sung."""
    sections, sung, bar = [], [], 0
    for each in form.split():
        name, bars = each.rstrip("*").split(":")
        sections.append(Passage(name, range(bar, bar + int(bars))))
        sung += [SungLine("la", ((0, 2 * bar), (2, 2 * bar + 3)))] if each.endswith("*") else []
        bar += int(bars)
    return named(sections, sung)


@pytest.mark.parametrize(
    ("found", "names"),
    [("Verse:4 Verse:8* Verse:4 Chorus:8* B:2", "Intro:4 Verse:8 Instrumental:4 Chorus:8 Outro:2"),
     ("Verse:8* Instrumental:4* Chorus:8* Outro:4*", "Verse:8 Interlude:4 Chorus:8 Outro:4"),
     ("Chorus:8* A:2* Verse:8* Chorus:8* A:2*", "Chorus:8 Post-chorus:2 Verse:8 Chorus:8 Post-chorus:2"),
     ("Chorus:8* A:2* Verse:8* A:2*", "Chorus:8 A:2 Verse:8 A:2"),
     ("Intro:2 A:4* Verse:4* Chorus:8* Verse:8*", "Intro:2 Verse:8 Chorus:8 Verse:8"),
     ("A:4* Verse:8* Chorus:8* Verse:8*", "A:4 Verse:8 Chorus:8 Verse:8"),
     ("Verse:8 Chorus:8", "Verse:8 Chorus:8")],
)  # fmt: skip
def test_words_correct_the_names(found, names):
    assert renamed(found) == names


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [("a b X Y", "c d x! y", "Pre-chorus:4 Chorus:4"), ("a X Y Z", "c d e X", "Chorus:8"),
     ("X Y a b", "X Y c d", "Chorus:8"), ("a b c d", "e f g h", "Chorus:8")],
)  # fmt: skip
def test_new_words_before_those_that_every_chorus_has_are_a_pre_chorus(first, second, names):
    """Each letter is a line of two bars."""
    lines = f"{first} {second}".split()
    sung = [SungLine(words, ((0, 4 * index), (1, 4 * index + 3))) for index, words in enumerate(lines)]
    found = [Passage("Chorus", range(8)), Passage("Chorus", range(8, 16))]
    assert named(found, sung) == f"{names} {names}"


def test_a_section_that_the_sheet_gives_no_words_is_printed_as_an_instrumental(cli):
    record = remembered_record([VERSE, (BRIDGE[0], BRIDGE[1], False), VERSE])
    stanzas = [FIRST_VERSE.partition("\n")[2], "[F] [Bb] [F] [A7] [D]\n", BARE_VERSE.partition("\n")[2]]
    page = cli("export", record, "--sheet", write("sheet.txt", "\n".join(stanzas)), "--to", "html").out
    assert re.findall("<h2><bdi>(.*?)<", page) == ["A", "Instrumental", "A 2"]
