"""The page's markup. Whatever comes from the song passes through `escape`."""

import re
from collections.abc import Iterator
from html import escape
from itertools import groupby
from pathlib import Path

from chordtui.formats.page.diagrams import diagram_svg
from chordtui.formats.page.fitting import page_type
from chordtui.theory.pitch import engrave
from chordtui.theory.songs.folding import order_of
from chordtui.theory.songs.form import Signs
from chordtui.theory.songs.layout import bar_line, shown_name
from chordtui.theory.songs.song import Line, Measure, Section, Song, WrittenChord
from chordtui.theory.time.grid import Meter

_STYLE = Path(__file__).with_name("page.css")
_BARS_ACROSS = 4
_MOST_BARS_ACROSS = 8


def _tempo(bpm: float, meter: Meter) -> str:
    if meter.is_compound:
        return f"{Meter(unit=meter.unit // 2).note}. = {bpm / 3:.0f}"
    return f"{meter.note} = {bpm:.0f}"


def _facts(song: Song) -> Iterator[str]:
    if key := song.written_key():
        sounding = key.transposed(song.capo + song.detune)
        yield str(key) if sounding == key else f"{sounding}, played as {key}"
    if song.capo:
        yield f"capo {song.capo}"
    if song.tuning:
        yield song.tuning
    if song.bpm:
        yield _tempo(song.bpm, song.meter)
    if song.measured or song.meter != Meter():
        yield str(song.meter)


def _figures(song: Song, instrument: str) -> list[str]:
    names = {written.chord: engrave(written.name) for written in song.chords if written.chord}
    pictures = ((name, diagram_svg(chord, instrument, song.shapes.get(chord))) for chord, name in names.items())
    return [f"<figure>{escape(name)}{picture}</figure>" for name, picture in pictures if picture]


def _name(written: WrittenChord) -> str:
    return escape(shown_name(written) if written.chord else written.name)


def _signs(text: str) -> str:
    return f"<i>{escape(text)}</i>" if text else ""


def _opening_signs(signs: Signs) -> str:
    repeats = bar_line(None, signs) if signs.opens or signs.ending else ""
    return " ".join(filter(None, ["Segno" if signs.segno else "", "Coda" if signs.coda else "", repeats]))


def _closing_signs(signs: Signs) -> str:
    jump = ""
    if signs.jump:
        jump = "D.S." if signs.jump.to_segno else "D.C."
    words = ["To Coda" if signs.to_coda else "", "Fine" if signs.fine else "", jump]
    return " ".join(filter(None, [*words, bar_line(signs, None) if signs.closes else ""]))


class _Lines:
    """It tells each change of meter and tempo where it comes."""

    def __init__(self, song: Song) -> None:
        self._song = song
        self._meter = song.meter
        self._bpm = song.bpm

    def _opening(self, measure: Measure) -> str:
        meter = measure.meter or self._song.meter
        bpm = measure.bpm or self._song.bpm
        words = [_opening_signs(measure.signs), str(meter) if meter != self._meter else ""]
        if bpm and bpm != self._bpm:
            words.append(_tempo(bpm, meter))
        self._meter = meter
        self._bpm = bpm
        return " ".join(filter(None, words))

    def _bars(self, line: Line) -> str:
        across = min(max(_BARS_ACROSS, len(line.measures)), _MOST_BARS_ACROSS)
        cells = []
        for number, measure in enumerate(line.measures, 1):
            names = "".join(f'<b style="flex-grow:{each.beats:g}">{_name(each)}</b>' for each in measure.chords)
            inside = _signs(self._opening(measure)) + names + _signs(_closing_signs(measure.signs))
            is_last = number == len(line.measures)
            cells.append(
                f'<div class="last">{inside}</div>' if is_last or number % across == 0 else f"<div>{inside}</div>"
            )
            if number % across == 0 and not is_last:
                cells.append("<span></span>")
        cells.append(f"<span>×{line.times}</span>" if line.times > 1 else "")
        cells.append(f"<em>{escape(line.remark)}</em>" if line.remark else "")
        return f'<div class="bars" style="--across:{across}">{"".join(cells)}</div>'

    def _labels(self, line: Line) -> Iterator[tuple[int, str]]:
        for measure in line.measures:
            opening = self._opening(measure)
            if line.barred and "|" not in opening:
                opening = f"| {opening}".strip()
            for written in measure.chords:
                closing = _closing_signs(measure.signs) if written is measure.chords[-1] else ""
                yield written.column, " ".join(filter(None, [_signs(opening), _name(written), _signs(closing)]))
                opening = ""

    def _sung(self, line: Line) -> str:
        """Each word is a piece of its own, so that a long line can wrap."""
        by_column = groupby(self._labels(line), lambda label: label[0])
        labels = [(0, ""), *((column, " ".join(text for _, text in same)) for column, same in by_column)]
        pieces = []
        for (start, label), (stop, _) in zip(labels, [*labels[1:], (len(line.lyric), "")], strict=True):
            words = re.findall(r"\s*\S+\s*|\s+", line.lyric[start:stop])
            if label:
                # A chord stands over two words, so that it seldom pushes them apart. A parted word gets a dash.
                under = escape("".join(words[:2]) or (" " if line.lyric else ""))
                is_parted = 0 < len(words) <= 2 and stop < len(line.lyric) and line.lyric[stop - 1 : stop + 1].isalpha()
                pieces.append(f"<span><b>{label}</b>{f'<u>{under}</u>' if is_parted else under}</span>")
            pieces += [f"<span>{escape(word)}</span>" for word in words[2 if label else 0 :]]
        after = [f"×{line.times}" if line.times > 1 else "", line.remark]
        pieces += [f"<em>&ensp;{escape(text)}</em>" for text in after if text]
        return f'<div class="sung">{"".join(pieces)}</div>'

    def line(self, line: Line) -> str:
        if line.tab:
            return f"<pre>{escape(line.tab)}</pre>"
        if not line.measures and not line.lyric:
            return f'<p class="remark"><em>{escape(line.remark)}</em></p>'
        return self._bars(line) if line.barred and not line.lyric else self._sung(line)


def _section(section: Section, lines: _Lines, *, counts: bool) -> str:
    after = [f"×{section.times}"] if counts and section.times > 1 else []
    after += ["as before"] if section.recalls is not None else []
    heading = f"{escape(section.name)} <small>{', '.join(after)}</small>" if after else escape(section.name)
    body = "\n".join(map(lines.line, section.lines))
    return f"<section>{f'<h2>{heading}</h2>' if heading else '<span></span>'}<div>\n{body}\n</div></section>"


def _is_played(section: Section) -> bool:
    return any(line.measures or line.lyric for line in section.lines)


def write_page(song: Song, instrument: str) -> str:
    order = order_of(song) if all(each.name for each in song.sections if _is_played(each)) else []
    has_order = len(order) > 1
    # Among words a section that comes again is called for in its place. A chart leaves that to the order.
    is_chart = has_order and not song.has_words
    lines = _Lines(song)
    sections = [_section(each, lines, counts=not is_chart) for each in song.sections if each.lines or not is_chart]
    figures = _figures(song, instrument)
    size = page_type(song, len(figures), has_order=has_order)
    listed = " › ".join(f"<span>{escape(name)}</span>" for name in order)
    rows = [
        "<!DOCTYPE html>",
        '<html><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f"<title>{escape(song.title)}</title>",
        f"<style>\n{_STYLE.read_text(encoding='utf-8')}</style></head><body>",
        f"<header><h1>{escape(song.title)}</h1><p>{escape(song.artist)}</p>",
        f'<p class="facts">{escape(" · ".join(_facts(song)))}</p></header>',
        f'<div class="shapes">{"".join(figures)}</div>',
        f'<p class="order">{listed}</p>' if has_order else "",
        f'<main class="{"chart" if is_chart else "sheet"}" style="font-size:{size.points:g}pt;columns:{size.columns}">',
        *sections,
        "</main></body></html>",
    ]
    return "".join(f"{row}\n" for row in rows if row)
