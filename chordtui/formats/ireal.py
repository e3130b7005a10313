"""iReal Pro links and playlists, in the open irealbook:// scheme and the scrambled irealb:// one."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any
from urllib.parse import unquote

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.raw_file import RawFile
from chordtui.formats.scores import SILENCE, ScoreBar, named, sections_of, timed, with_direction
from chordtui.formats.sheet.measures import shares
from chordtui.formats.sheet.wording.tempo import TempoMark
from chordtui.theory.chords.chord import UNKNOWN
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.songs.form import MOST_BARS, Signs, TooManyBars, play_order, without_unclosed_repeats
from chordtui.theory.songs.song import Caveat, Measure, Song, WrittenChord
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

_LINK = re.compile(r'ireal(?P<scheme>b|book)://(?P<fields>[^"\n]*)')
_SCRAMBLED = "1r34LbKcu7"
# Each block of a scrambled chart has the characters at these places swapped with their mirror images.
_BLOCK = 50
_SWAPPED = (*range(5), *range(10, 24))
_ABBREVIATIONS = {"XyQ": "   ", "Kcl": "| x", "LZ": " |"}
_TOKEN = re.compile(
    r"""  < (?: \*\d\d )? (?P<words> [^<>]* ) >          # text, perhaps with its height
        | \( [^()]* \)                                   # an alternative chord, printed above
        | (?P<root> [A-GW] [b#]? )
          (?P<quality> \* [^*|<]{1,12} \* | (?: sus | alt | add | min | maj | \(add\d\d?\) | [-+^\dhob#] )* )
          (?: / (?P<bass> [A-G] [b#]? ) )?
        | \* (?P<section> \w )
        | T (?P<meter> \d\d )
        | N (?P<ending> \d )
        | (?P<bar_line> [|\[\]{}Z] )
        | (?P<cell> [ npxr] )                            # empty, no chord, slash, one or two bars again
        | (?P<sign> [SQ] )                               # segno, coda""",
    re.VERBOSE,
)
_SECTIONS = {"i": "Intro", "v": "Verse", "V": "Verse"}
_TIMES = re.compile(r"(?<![\w.])(\d\d?) ?x\b|\bx ?(\d\d?)\b", re.IGNORECASE)


def claims(source: RawFile) -> bool:
    """A link that begins a line, or one on a page. A sheet may merely mention one."""
    if not source.head:
        return False
    return bool(re.search(r'(?:^[ \t]*|href=")irealb(?:ook)?://', source.text, re.MULTILINE))


def _unscrambled(chart: str) -> str:
    blocks = []
    for start in range(0, len(chart), _BLOCK):
        block = list(chart[start : start + _BLOCK])
        if len(chart) - start > _BLOCK + 1:  # the last block stays as it is
            for place in _SWAPPED:
                block[place], block[-1 - place] = block[-1 - place], block[place]
        blocks.append("".join(block))
    text = "".join(blocks)
    for short, long in _ABBREVIATIONS.items():
        text = text.replace(short, long)
    return text


@dataclass
class _Chart:
    """A chart is a row of cells, most of them empty, with bar lines and signs between them."""

    meter: Meter = field(default_factory=Meter)
    bars: list[ScoreBar] = field(default_factory=list)
    notices: list[Caveat] = field(default_factory=list)
    _cells: list[WrittenChord | str] = field(default_factory=list)
    _signs: Signs = field(default_factory=Signs)
    _heading: str = ""
    _remark: str = ""
    _times: int = 2
    # After a closing bar line, empty cells only move the next bar across the page.
    _padding: bool = True
    _second_of_two: bool = False
    _last: WrittenChord = SILENCE

    def _chord(self, token: re.Match[str]) -> WrittenChord:
        quality = token["quality"].strip("*").replace("h", "ø")
        upper = self._last.name.partition("/")[0] if token["root"] == "W" else token["root"] + quality
        chord = parse_chord(f"{upper}/{token['bass']}" if token["bass"] else upper)
        root = re.match("[A-G][b#]?", upper)
        if not chord or not root:
            self.notices.append(Caveat("skipped a name that is no chord", text=printable(token[0])))
            return WrittenChord(UNKNOWN, "?")
        return named(chord, root[0], token["bass"] or "")

    def _words(self, words: str) -> None:
        signs = with_direction(self._signs, words)
        if times := _TIMES.search(words):
            self._times = max(1, int(times[1] or times[2]))
        elif signs == self._signs and any(character.isalnum() for character in words):
            self._remark += " " + words
        self._signs = signs

    def _chords(self) -> tuple[WrittenChord, ...]:
        beats = self.meter.beats
        chords = [(index, cell) for index, cell in enumerate(self._cells) if isinstance(cell, WrittenChord)]
        held = self.bars[-1].measure.chords[-1] if self.bars else SILENCE
        if not chords:
            return timed([], beats, held)
        first = 0 if "p" in self._cells[: chords[0][0]] else chords[0][0]
        starts: list[float] = [int((index - first) * beats / (len(self._cells) - first) + 0.5) for index, _ in chords]
        if len(set(starts)) < len(starts) or starts[-1] >= beats:
            lengths = shares(len(chords), beats)
            starts = list(accumulate(lengths[:-1], initial=0.0))
        return timed([(start, chord) for start, (_, chord) in zip(starts, chords, strict=True)], beats, held)

    def _add_bar(self, chords: tuple[WrittenChord, ...]) -> None:
        if len(self.bars) >= MOST_BARS:
            raise TooManyBars
        scale = self.meter.beats / sum(each.beats for each in chords)
        chords = tuple(replace(each, beats=round(each.beats * scale, 9)) for each in chords)
        self.bars.append(ScoreBar(Measure(chords, self._signs, self.meter), self._heading, self._remark))
        self._signs = Signs()
        self._heading = self._remark = ""
        self._padding = False

    def _end_bar(self, bar_line: str) -> None:
        cells = self._cells
        has_chords = any(isinstance(cell, WrittenChord) for cell in cells)
        blank = all(cell == " " for cell in cells)
        if ("r" in cells or (self._second_of_two and blank)) and len(self.bars) > 1:
            self._add_bar(self.bars[-2].measure.chords)
            self._second_of_two = "r" in cells
        elif "x" in cells and self.bars and not has_chords:
            self._add_bar(self.bars[-1].measure.chords)
        elif not blank or (len(cells) > 1 and not self._padding and bar_line not in "[{"):
            self._add_bar(self._chords())
            self._second_of_two = False
        elif self.bars and (self._signs.jump or self._signs.fine):  # written just past the bar that it ends
            self._amend_last(jump=self._signs.jump, fine=self._signs.fine)
            self._signs = replace(self._signs, jump=None, fine=False)
        self._cells = []

    def _amend_last(self, **changes: Any) -> None:
        last = self.bars[-1]
        last.measure = replace(last.measure, signs=replace(last.measure.signs, **changes))

    def _bar_line(self, bar_line: str) -> None:
        self._end_bar(bar_line)
        if bar_line == "}" and self.bars:
            self._amend_last(closes=(self._times,))
            self._times = 2
        if bar_line == "{":
            self._signs = replace(self._signs, opens=1)
        self._padding = self._padding or bar_line in "]}Z"

    def take(self, token: re.Match[str]) -> None:
        if token["root"]:
            self._last = self._chord(token)
            self._cells.append(self._last)
        elif token["cell"]:
            self._cells.append(SILENCE if token["cell"] == "n" else token["cell"])
        elif token["bar_line"]:
            self._bar_line(token["bar_line"])
        elif token["words"]:
            self._words(token["words"])
        elif token["section"]:
            self._heading = _SECTIONS.get(token["section"], token["section"])
        elif token["meter"]:
            with suppress(ValueError):
                self.meter = Meter(12, 8) if token["meter"] == "12" else Meter.parse("/".join(token["meter"]))
        elif token["ending"] and token["ending"] != "0":
            self._signs = replace(self._signs, ending=(int(token["ending"]),))
        elif token["sign"] == "S":
            self._signs = replace(self._signs, segno=True)
        elif token["sign"] == "Q":  # the same sign marks the way out and the coda itself
            self._signs = replace(self._signs, coda=True, to_coda=True)

    def read(self, text: str) -> None:
        for token in _TOKEN.finditer(text):
            self.take(token)
        self._end_bar("[")
        self._take_coda()

    def _take_coda(self) -> None:
        """With no D.C. or D.S., the coda is taken on the last pass. The chart is played once, so this is that pass."""
        signs = without_unclosed_repeats([bar.measure.signs for bar in self.bars])
        marked = [index for index, each in enumerate(signs) if each.coda]
        if len(marked) < 2 or any(each.jump for each in signs):
            return
        order = play_order(signs)
        leaves = max(place for place, index in enumerate(order) if index == marked[0]) + 1
        if marked[-1] not in order[leaves + 1 :] or order[leaves] == marked[-1]:
            return
        del order[leaves : order.index(marked[-1], leaves)]
        self.bars = [replace(self.bars[at], measure=replace(self.bars[at].measure, signs=Signs())) for at in order]
        self.notices.append(Caveat("took the coda, and left out the bars that lead back to the top"))


def _bpm(tempo: str, meter: Meter) -> float | None:
    bpm = TempoMark(float(tempo)).bpm(meter) if re.fullmatch(r"[0-9]{1,3}", tempo) else 0
    return bpm if SLOWEST <= bpm <= FASTEST else None


def _song(title: str, composer: str, style: str, key: str, text: str, tempo: str = "") -> Song:
    chart = _Chart()
    chart.read(_unscrambled(text.removeprefix(_SCRAMBLED)) if text.startswith(_SCRAMBLED) else text)
    tonic = parse_chord(key)
    song = Song(
        sections_of(chart.bars),
        title=printable(re.sub(r"^(.*), (The|A)$", r"\2 \1", title.strip())),
        artist=printable(composer.strip()),
        key=Key(tonic.root, tonic.triad == "m") if tonic else None,
        notices=tuple(chart.notices),
        style=printable(style.strip()),
    ).with_opening_time()
    return replace(song, bpm=_bpm(tempo, song.meter))


def _songs_of_link(link: re.Match[str]) -> Iterator[Song]:
    fields = unquote(link["fields"].replace("&amp;", "&")).split("=")
    if link["scheme"] == "book":
        for start in range(0, len(fields) - 5, 6):
            title, composer, style, key, unused, chart = fields[start : start + 6]
            yield _song(title, composer, style, unused if key == "n" else key, chart)
        return
    # Fields may be empty, so that "===" is no sure sign of a new song. The chart itself is.
    for at, chart in enumerate(fields):
        if chart.startswith(_SCRAMBLED) and at >= 6:
            title, composer, _, style, key, _transposition = fields[at - 6 : at]
            yield _song(title, composer, style, key, chart, "".join(fields[at + 2 : at + 3]))


def read(source: RawFile) -> list[Song]:
    """Read the songs that have chords, from every link in a file."""
    songs = [song for link in _LINK.finditer(source.text) for song in _songs_of_link(link)]
    songs = [song for song in songs if any(written.chord for written in song.chords)]
    if not songs:
        raise ChordtuiError(f"{source.name} has an iReal Pro link with no chords: share it again, and copy all of it")
    return songs
