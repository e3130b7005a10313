"""A chart as musicians type it: | C | Am | F G |. See docs/formats.md."""

import re
from dataclasses import dataclass, field, replace

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.documents import Bar, Cell, Chart
from chordtui.formats.text import chord_on_line, line_error
from chordtui.theory.chord import Chord
from chordtui.theory.grid import FASTEST, SLOWEST, Meter
from chordtui.theory.symbols import parse_chord

MOST_BARS = 10_000
_MOST_CHORDS_IN_A_BAR = 32
_HOLDS = {".", "/", "-", "·", "–", "_"}
_SETTING = re.compile(
    r"(title|tempo|bpm|♩|capo|meter|time signature|time|key|artist|composer)\b\s*([:=]?)\s*(.*)", re.I
)
_SECTION = re.compile(r"\s*(?:\[[^\]|]*\]|[^\W\d][\w '-]{0,40}:(?=\s|\||$))")
_TOKEN = re.compile(
    r":?\|[|\]]*:?(?:\[?[1-9]\.?(?=\s|[A-G]))?|\(?(?:[x×]\s?\d+|\d+[x×])\)?(?![^\s|])|(?:(?!:\|)[^\s|])+"
)
_COUNT = re.compile(r"\(?(?:[x×]\s?(\d+)|(\d+)[x×])\)?")


@dataclass
class _Repeat:
    first: int
    # Where the first ending begins, if there is one.
    ending: int | None = None


@dataclass
class ChartBuilder:
    """Takes a chart line by line; ChordPro's grids use it too."""

    name: str
    chart: Chart = field(default_factory=lambda: Chart([]))
    _open: list[_Repeat] = field(default_factory=list)
    _after_last_repeat: int = 0
    _line: tuple[int, str] = (0, "")

    @property
    def bars(self) -> list[Bar]:
        return self.chart.bars

    def _fail(self, problem: str) -> ChordtuiError:
        return line_error(self.name, *self._line, problem)

    def set(self, key: str, value: str, number: int, line: str) -> None:
        self._line, key = (number, line), key.lower()
        figure = re.search(r"-?\d{1,6}(?:[.,]\d+)?", value)
        amount = float(figure[0].replace(",", ".")) if figure else None
        changed = self.chart
        if key == "title":
            changed = replace(changed, title=changed.title or printable(value))
        elif key in ("tempo", "bpm", "♩"):
            if amount is None or not SLOWEST <= amount <= FASTEST:
                raise self._fail(f"is not a tempo: give {SLOWEST:g} to {FASTEST:g} beats a minute")
            changed = replace(changed, bpm=amount)
        elif key == "capo":
            if value.lower() not in ("no", "none") and amount not in range(13):
                raise self._fail("is not a capo: give a fret from 0 to 12")
            changed = replace(changed, capo=int(amount or 0))
        elif key in ("meter", "time", "time signature"):
            try:
                changed = replace(changed, meter=Meter.parse(value))
            except ValueError as error:
                raise self._fail(f"is not a meter: {error}") from None
        late = key in ("tempo", "bpm", "♩") and not self.chart.bpm
        if self.bars and changed != self.chart and key != "title" and not late:
            raise self._fail("comes after the first bar: a chart has one tempo, meter and capo, so split it in two")
        self.chart = changed

    def extend(self, bars: list[Bar], number: int, line: str, times: int = 1) -> None:
        if len(self.bars) + len(bars) * times > MOST_BARS:
            raise line_error(self.name, number, line, f"makes the chart over {MOST_BARS:,} bars: repeat it less")
        self.bars.extend(bars * times if bars else [])

    def _end_bar(self, words: list[str]) -> None:
        if words in (["%"], ["%%"]):
            if len(self.bars) < len(words[0]):
                raise self._fail("repeats a bar that is not there: write the chord out")
            self.extend(self.bars[-len(words[0]) :], *self._line)
        elif words:
            self.extend([self._cells(words)], *self._line)

    def _cells(self, words: list[str]) -> Bar:
        if len(words) > _MOST_CHORDS_IN_A_BAR:
            raise self._fail(f"has over {_MOST_CHORDS_IN_A_BAR} chords in a bar: add bar lines")
        beats = self.chart.meter.beats
        each, spare = divmod(beats, len(words))
        cells: list[Cell] = []
        for index, word in enumerate(words):
            # Three chords in four beats are two, one and one; two in three are two and one.
            length = each + (index < spare) if each else beats / len(words)
            if word not in _HOLDS:
                cells.append(Cell(chord_on_line(word, self.name, self._line[0]), length))
            elif cells:
                cells[-1] = Cell(cells[-1].chord, cells[-1].beats + length)
            elif self.bars:
                cells.append(Cell(self.bars[-1][-1].chord, length))
            else:
                raise self._fail("holds a chord that is not there: begin with a chord or N.C.")
        return tuple(cells)

    def _close_repeat(self, times: int) -> None:
        repeat = self._open.pop() if self._open else _Repeat(self._after_last_repeat)
        passage, last_time = self.bars[repeat.first :], self.bars[repeat.first : repeat.ending]
        if times > 1:
            self.extend(passage, *self._line, times - 2)
            self.extend(last_time, *self._line)
        self._after_last_repeat = len(self.bars)

    def _times(self, token: str) -> int | None:
        match = _COUNT.fullmatch(token)
        if match and not 0 < int((match[1] or match[2])[:9]) <= MOST_BARS:
            raise self._fail(f"has a repeat count outside 1 to {MOST_BARS:,}: mend the count")
        return int((match[1] or match[2])[:9]) if match else None

    def add_bars(self, line: str, number: int) -> None:
        self._line, first = (number, line), len(self.bars)
        tokens, at = _TOKEN.findall(line.replace("𝄆", "|:").replace("𝄇", ":|")), 0
        words: list[str] = []
        while at < len(tokens):
            token, at = tokens[at], at + 1
            if (times := self._times(token)) is not None:
                if "".join(tokens[at:]).strip("|]"):
                    raise self._fail("has a repeat count in the middle: put it after :| or at the end of the line")
                self._end_bar(words)
                self.extend(self.bars[first:], number, line, times - 1)
                return
            if "|" not in token:
                words.append(token)
                continue
            # An empty bar holds the last chord, but ":| |:" has no bar in it.
            empty = at > 1 and token == tokens[at - 2] == "|" and self.bars
            self._end_bar(["."] if empty else words)
            words = []
            if token.startswith(":"):
                times = self._times(tokens[at]) if at < len(tokens) else None
                at += times is not None
                self._close_repeat(times or 2)
            if token.rstrip("[123456789.").endswith(":"):
                self._open.append(_Repeat(len(self.bars)))
            if token.rstrip(".").endswith("1"):
                self._open = self._open or [_Repeat(self._after_last_repeat)]
                self._open[-1].ending = len(self.bars)
        self._end_bar(words)

    def finish(self) -> Chart:
        if self._open:
            raise self._fail("ends the chart inside a repeat: close |: with :|")
        if not any(cell.chord for bar in self.bars for cell in bar):
            raise ChordtuiError(
                f"{self.name} has no chords: write them as | C | Am | F G |, or as start, end and chord"
            )
        return self.chart


def _chords_of(words: list[str]) -> list[Chord | None]:
    return [parse_chord(word) for word in words if word not in _HOLDS and word != "%" and not _COUNT.fullmatch(word)]


def read_chart(text: str, name: str) -> Chart:
    builder, barred = ChartBuilder(name), "|" in text
    for number, whole in enumerate(text.split("\n"), 1):
        commented = whole.lstrip().startswith(("#", "//"))
        line = whole.strip().lstrip("#/ ") if commented else whole.strip()
        setting = _SETTING.fullmatch(line.replace("♩", "bpm", 1))
        if setting and (setting[2] or (not commented and setting[3][:1].isdigit())):
            builder.set(setting[1], setting[3], number, whole)
            continue
        line = re.split(r"\s(?:#|//)\s", line + " ")[0].strip()
        if commented or not line:
            continue
        if section := _SECTION.match(line):
            line = line[section.end() :].strip()
        words = line.replace(", ", " ").split()
        chords = _chords_of(words)
        if "|" in line:
            builder.add_bars(line, number)
        elif chords and None not in chords and (builder.bars or not barred or len(chords) > 1):
            builder.add_bars(" | ".join(word for word in words if word not in ("-", "–")), number)
            builder.chart = replace(builder.chart, measured=barred)
        elif 2 * chords.count(None) <= len(chords) and len(chords) > 2:
            chord_on_line(next(word for word in words if None in _chords_of([word])), name, number)
        elif re.fullmatch(r"\d{2,3} ?bpm", line, re.I):
            builder.set("tempo", line, number, whole)
        elif line and not builder.bars:
            builder.set("title", line, number, whole)
    return builder.finish()
