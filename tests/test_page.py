"""The page to print."""

from html.parser import HTMLParser

import pytest
from helpers import write
from made_up_records import SHEET, remembered_record

from chordtui.formats.registry import bundled_charts


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags = []
        self.attributes = set()
        self._texts = []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        if self.lasttag != "style":
            self._texts.append(data)

    @property
    def text(self):
        return "".join(self._texts)


def test_a_recording_has_its_facts_its_shapes_each_section_once_and_their_order(cli):
    page = Page(cli("export", remembered_record(), "--to", "html", "--capo", 2).out)
    assert "A major, played as G major · capo 2 · ♩ = 120 · 4/4" in page.text
    assert "Intro › Verse › Chorus › Verse › Chorus › Bridge › Chorus" in page.text
    assert (page.tags.count("h2"), page.tags.count("svg")) == (4, 8)


def test_a_pair_has_its_words_and_calls_for_the_chorus_again(cli):
    page = Page(cli("export", remembered_record(), "--sheet", write("sheet.txt", SHEET), "--to", "html").out)
    assert (page.text.count("autumn rain"), page.text.count("as before")) == (1, 2)
    assert "across the bay" in page.text


def test_a_users_text_stays_text_and_the_page_needs_nothing_else(cli):
    nasty = "<script>a&b</script><img src=x>"
    sheet = f"{{title: {nasty}}}\n{{artist: {nasty}}}\n{{sov: {nasty}}}\n[C]{nasty}\n{{c: {nasty}}}\n{{eov}}\n"
    page = Page(cli("export", write("a.cho", f"{sheet}{{sot}}\n{nasty}\n{{eot}}"), "--to", "html").out)
    assert page.text.count(nasty) >= 6
    assert not {"script", "img", "link"} & set(page.tags) and not {"src", "href"} & page.attributes


@pytest.mark.parametrize("instrument", ["guitar", "ukulele", "piano"])
def test_every_bundled_song_has_a_page_with_shapes(cli, instrument):
    for name in bundled_charts():
        assert "<svg" in cli("export", name, "--to", "html", "--instrument", instrument).out


def test_repeat_signs_and_endings_are_kept(cli):
    page = Page(cli("export", write("a.txt", "|: C | G |1. F :|2. Am |"), "--to", "html").out)
    assert "|:CG|1.F:||2.Am" in page.text
