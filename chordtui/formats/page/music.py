"""The markup of rows of bars and of sung lines. Whatever comes from the song passes through `escape`."""

import re
from collections.abc import Iterator
from html import escape
from itertools import groupby

from chordtui.formats.page.rows import BarRow, PrintedBar, is_inside_a_word, reads_from_the_right
from chordtui.theory.songs.form import Signs
from chordtui.theory.songs.layout import bar_line, shown_name
from chordtui.theory.songs.song import Line, Measure, Song, WrittenChord
from chordtui.theory.time.grid import Meter

# Two Arabic letters, of which the first is not one of those that never join the next.
_JOINED = re.compile("(?![ءآأؤإاةدذرزوژ])[ء-يپ-ۓ]{2}")


def tempo_mark(bpm: float, meter: Meter) -> str:
    """Write a metronome mark, for the beat that is felt."""
    if meter.is_compound:
        return f"{Meter(unit=meter.unit // 2).note}. = {bpm / 3:.0f}"
    return f"{meter.note} = {bpm:.0f}"


def _name(written: WrittenChord) -> str:
    """It is isolated, so that C♯ keeps its order among words that run from the right."""
    return f"<bdi>{escape(shown_name(written) if written.chord else written.name)}</bdi>"


def _signs(text: str) -> str:
    return f"<i>{escape(text)}</i>" if text else ""


def _opening_signs(signs: Signs) -> str:
    repeats = bar_line(None, signs) if signs.opens or signs.ending else ""
    return " ".join(filter(None, ["Segno" if signs.segno else "", "Coda" if signs.coda else "", repeats]))


def _closing_signs(signs: Signs) -> str:
    jump = signs.jump.words if signs.jump else ""
    words = ["To Coda" if signs.to_coda else "", "Fine" if signs.fine else "", jump]
    return " ".join(filter(None, [*words, bar_line(signs, None) if signs.closes else ""]))


def _further_beats(written: WrittenChord, measure: Measure) -> str:
    """Chords that share a bar unequally get a stroke for each further beat."""
    lengths = {each.beats for each in measure.chords}
    is_counted = len(lengths) > 1 and all(length % 1 == 0 for length in lengths)
    return f"<s>{' /' * (int(written.beats) - 1)}</s>" if is_counted and written.beats > 1 else ""


class Music:
    """Writes a song's rows and lines in order, and tells each change of meter and tempo where it comes."""

    def __init__(self, song: Song) -> None:
        self._song = song
        self._meter = song.meter
        self._bpm = song.bpm

    def _opening(self, measure: Measure) -> str:
        meter = measure.meter or self._song.meter
        bpm = measure.bpm or self._song.bpm
        words = [_opening_signs(measure.signs), str(meter) if meter != self._meter else ""]
        if bpm and bpm != self._bpm:
            words.append(tempo_mark(bpm, meter))
        self._meter = meter
        self._bpm = bpm
        return " ".join(filter(None, words))

    def _bar(self, bar: PrintedBar) -> str:
        measure = bar.measure
        pieces = [_signs(self._opening(measure))]
        for written, words in zip(measure.chords, bar.words, strict=True):
            sung = escape(words)
            chord = f"<b>{_name(written)}{_further_beats(written, measure)}</b>"
            pieces.append(f'<div style="flex-grow:{written.beats:g}">{chord}{f"<p>{sung}</p>" if sung else ""}</div>')
        return f'<div class="bar">{"".join(pieces)}{_signs(_closing_signs(measure.signs))}</div>'

    def _bars(self, row: BarRow, heading: str) -> str:
        pickup = f'<p class="pickup">{escape(row.pickup)}</p>' if row.pickup else ""
        number = f'<small class="number">{row.bars[0].number}</small>' if row.bars[0].number else ""
        cells = [f"<aside>{heading}{number}{pickup}</aside>", *map(self._bar, row.bars)]
        cells.append(f'<span class="end">{f"×{row.times}" if row.times > 1 else ""}</span>')
        cells.append(f'<em dir="auto">{escape(row.remark)}</em>' if row.remark else "")
        return f'<div class="bars" style="--across:{row.across}">{"".join(cells)}</div>'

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
            words = re.findall(r"\s*\S+\s*|\s+", _piece_of(line.lyric, start, stop))
            if label:
                # A chord stands over two words, so that it seldom pushes them apart. A parted word gets a dash.
                under = escape("".join(words[:2]) or (" " if line.lyric else ""))
                is_parted = 0 < len(words) <= 2 and is_inside_a_word(line.lyric, stop)
                pieces.append(f"<span><b>{label}</b>{f'<u>{under}</u>' if is_parted else under}</span>")
            pieces += [f"<span>{escape(word)}</span>" for word in words[2 if label else 0 :]]
        after = [f"×{line.times}" if line.times > 1 else "", line.remark]
        pieces += [f"<em>&ensp;<bdi>{escape(text)}</bdi></em>" for text in after if text]
        direction = f' dir="{direction_of(line.lyric)}"' if line.lyric else ""
        return f'<div class="sung"{direction}>{"".join(pieces)}</div>'

    def markup(self, item: BarRow | Line, heading: str = "") -> str:
        """Write the song's next row of bars, with any heading in its margin, or its next line."""
        if isinstance(item, BarRow):
            return self._bars(item, heading)
        if item.tab:
            return _tab(item)
        if not item.measures and not item.lyric:
            return f'<p class="remark"><em dir="auto">{escape(item.remark)}</em></p>'
        return self._sung(item)


def _tab(line: Line) -> str:
    names = ""
    for written in line.chords:
        if written.chord:
            names = f"{names} ".ljust(written.column) + shown_name(written)
    over = f"<b>{escape(names)}</b>\n" if names else ""
    return f'<pre dir="ltr">{over}{escape(line.tab)}</pre>'


def direction_of(text: str) -> str:
    """Return the value of `dir` for a text. HTML's own "auto" would go by the first chord's name."""
    return "rtl" if reads_from_the_right(text) else "ltr"


def _piece_of(lyric: str, start: int, stop: int) -> str:
    """Cut a piece out of a line. Where that parts an Arabic word, its letters keep their joined forms."""
    before, after = ("\u200d" if _JOINED.fullmatch(lyric[max(0, at - 1) : at + 1]) else "" for at in (start, stop))
    return before + lyric[start:stop] + after if start < stop else ""
