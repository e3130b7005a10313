"""The names that found sections get from a sheet's words."""

import re

import pytest
from helpers import write
from made_up_records import BARE_VERSE, BRIDGE, FIRST_VERSE, VERSE, remembered_record

from chordtui.analysis.words.section_names import named_by_words
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.passages import Passage, SungLine
from chordtui.theory.time.ruler import Ruler


def renamed(form):
    """Each section is a name and its bars of two seconds, with a star if it is sung."""
    sections, sung, bar = [], [], 0
    for each in form.split():
        name, bars = each.rstrip("*").split(":")
        sections.append(Passage(name, range(bar, bar + int(bars))))
        sung += [SungLine("la", ((0, 2 * bar), (2, 2 * bar + 3)))] if each.endswith("*") else []
        bar += int(bars)
    ruler = Ruler(Beats(tuple(index / 2 for index in range(4 * bar)), (1, 2, 3, 4) * bar), 2 * bar)
    return " ".join(f"{each.name}:{len(each.bars)}" for each in named_by_words(sections, ruler, sung))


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


def test_a_section_that_the_sheet_gives_no_words_is_printed_as_an_instrumental(cli):
    record = remembered_record([VERSE, (BRIDGE[0], BRIDGE[1], False), VERSE])
    stanzas = [FIRST_VERSE.partition("\n")[2], "[F] [Bb] [F] [A7] [D]\n", BARE_VERSE.partition("\n")[2]]
    page = cli("export", record, "--sheet", write("sheet.txt", "\n".join(stanzas)), "--to", "html").out
    assert re.findall("<h2><bdi>(.*?)<", page) == ["A", "Instrumental", "A 2"]
