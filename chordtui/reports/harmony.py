"""A chart with its keys and Roman numerals, as `show` prints it."""

from collections import Counter
from dataclasses import replace
from itertools import groupby
from statistics import median
from textwrap import fill
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

from chordtui.reports.console import console, counted
from chordtui.reports.voices import print_voices
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.analysis import Analysed, analyse
from chordtui.theory.harmony.key import Key
from chordtui.theory.harmony.numerals import numeral
from chordtui.theory.songs.bars import bars_of, steady_tempos
from chordtui.theory.songs.folding import order_of
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.timeline import ASSUMED_BPM, Bar, Timeline
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import NoteEvent, clock

Analysis = dict[int, Analysed]
# A bar is at least this many characters wide, and so is the margin before each row.
_NARROWEST = 8
# The most that fit are taken, so that rows follow the phrases.
_BARS_ACROSS = (8, 4, 2)


def _print_heading(out: Console, annotation: Annotation, analysis: Analysis, more: list[str]) -> None:
    tempos = [tempo for tempo in annotation.grid.tempos if tempo.bpm and tempo.start < annotation.duration]
    facts = [annotation.artist] if annotation.artist else []
    since = "".join(f"{clock(span.start)} to " for span in annotation.spans[:1] if span.start > 0)
    facts += [since + clock(annotation.duration), counted(len(analysis), "chord")]
    if tempos and not annotation.tempo_assumed:
        marked = [tempo.bpm for tempo in tempos]
        # Found beats have a tempo for each bar, which all differ a little.
        if annotation.metadata.get("beats") == "found" or any(tempo.is_found for tempo in tempos):
            marked = [round(bpm) for bpm in steady_tempos(marked)]
        slowest = min(marked)
        fastest = max(marked)
        bpm = f"{slowest:.5g}" if f"{slowest:.5g}" == f"{fastest:.5g}" else f"{slowest:.5g} to {fastest:.5g}"
        meter = tempos[0].meter
        tempo = meter.tempo_text(slowest) if meter.is_compound and slowest == fastest else f"{meter.note} {bpm}"
        facts.append(f"{tempo} in {meter}")
    if timings := [1000 * span.timing for span in annotation.spans if span.timing is not None]:
        facts.append(f"median timing {median(timings):+.0f} ms")
    out.print(annotation.title, style="bold")
    out.print(" · ".join([*facts, *more]), style="dim")


class _PrintedBar(NamedTuple):
    names: str
    numerals: str
    margin: str
    key: Key | None
    section: str


def _printed_bars(
    annotation: Annotation, bars: list[Bar], analysis: Analysis, sections: dict[int, str]
) -> list[_PrintedBar]:
    printed = []
    key = next((each.key for each in analysis.values()), None)
    for position, bar in enumerate(bars):
        names = []
        numerals = []
        places = [cell.place for cell in bar.cells]
        for index in places:
            analysed = analysis.get(index)
            name = symbol(annotation.spans[index].chord, analysed.key if analysed else None)
            degree = analysed.numeral.text if analysed else ""
            names.append(name.ljust(len(degree)))
            numerals.append(degree.ljust(len(name)))
        key = next((analysis[index].key for index in places if index in analysis), key)
        margin = f"bar {bar.index + 1}" if bar.bpm else clock(annotation.spans[places[0]].start)
        printed.append(_PrintedBar(" ".join(names), " ".join(numerals), margin, key, sections.get(position, "")))
    return printed


def _print_row(out: Console, row: list[_PrintedBar], width: int) -> None:
    if row[0].section:
        out.print(row[0].section)
    names = Text.assemble((row[0].margin.ljust(_NARROWEST), "dim"))
    numerals = Text(" " * _NARROWEST)
    for bar in row:
        names.append("│ ", "dim").append(bar.names.ljust(width), "bold")
        numerals.append("│ ", "dim").append(bar.numerals.ljust(width), "cyan")
    out.print(names.append("│", "dim"))
    out.print(numerals.append("│", "dim"))


def _print_chart(out: Console, bars: list[_PrintedBar]) -> None:
    width = max([_NARROWEST, *(len(bar.names) + 2 for bar in bars)])
    across = next((count for count in _BARS_ACROSS if _NARROWEST + count * (width + 2) <= out.width), 1)
    heading = "Key:"
    for key, run in groupby(bars, lambda bar: bar.key):
        out.print(f"\n{heading} {key}", style="bold")
        heading = "Changes key to"
        rows: list[list[_PrintedBar]] = []
        for bar in run:
            if not rows or len(rows[-1]) == across or bar.section:
                rows.append([])
            rows[-1].append(bar)
        for row in rows:
            _print_row(out, row, width)


def print_chromatic(out: Console, analysis: Analysis) -> None:
    """Print the chords from outside the key, each with its function."""
    outside = (each for each in analysis.values() if each.numeral.function)
    found = Counter((symbol(each.span.chord, each.key), each.numeral, each.key) for each in outside)
    if found:
        out.print("\nOutside the key", style="bold")
    for (name, degree, key), times in found.items():
        often = f", {times} times" if times > 1 else ""
        out.print(f"  {name:9} {degree.text:9} {degree.function} in {key}{often}")


def _written_bars(timeline: Timeline) -> list[Bar]:
    """Their cells' places are the indexes of the spans, which are the runs of cells with one chord."""
    runs = groupby(timeline.cells, lambda cell: cell.chord)
    span_of = {cell.place: index for index, (_, run) in enumerate(runs) for cell in run}
    bars = []
    for bar in timeline.bars:
        cells = {span_of[cell.place]: replace(cell, place=span_of[cell.place]) for cell in bar.cells}
        bars.append(replace(bar, cells=tuple(cells.values()), bpm=bar.bpm or ASSUMED_BPM))
    return bars


def print_played_bars(out: Console, timeline: Timeline, facts: list[str]) -> None:
    """Print a song's own bars under the names of its sections. They may hold chords shorter than a beat."""
    annotation = timeline.annotation()
    analysis = analyse(annotation.spans)
    if timeline.song.measured and not timeline.song.performance:
        bars = _written_bars(timeline)
        sections = {each.bars[0]: each.name for each in timeline.occurrences if each.bars}
    else:
        bars = bars_of(annotation)
        sections = {}
    _print_heading(out, annotation, analysis, facts)
    _print_chart(out, _printed_bars(annotation, bars, analysis, sections))
    print_chromatic(out, analysis)


def _in_key(analysis: Analysis, key: Key | None) -> Analysis:
    """A chart has one key, which the user may have set."""
    if not key:
        return analysis
    following = [*(each.span.chord for each in analysis.values()), NO_CHORD][1:]
    pairs = zip(analysis.items(), following, strict=False)
    return {index: Analysed(each.span, key, numeral(each.span.chord, key, after)) for (index, each), after in pairs}


def print_form(out: Console, song: Song, facts: list[str]) -> None:
    """Print a recording's sections, each once at the bar where it first comes, and then their order."""
    timeline = unroll(replace(song, capo=0, performance=None))
    annotation = timeline.annotation()
    analysis = _in_key(analyse(annotation.spans), song.key)
    firsts = {each.section: each for each in reversed(timeline.occurrences)}
    printed = _printed_bars(
        annotation, _written_bars(timeline), analysis, {each.bars[0]: each.name for each in firsts.values()}
    )
    _print_heading(out, song.performance or annotation, analysis, facts)
    _print_chart(out, [printed[bar] for each in sorted(firsts) for bar in firsts[each].bars])
    if order := order_of(song):
        out.print("\nOrder", style="bold")
        out.print(fill(", ".join(order), out.width, initial_indent="  ", subsequent_indent="  "))
    print_chromatic(out, analysis)


def print_harmony(annotation: Annotation, notes: list[NoteEvent] | None, capo: int, *, every_change: bool) -> None:
    """Print a log's chart as the shapes for a capo, and with `notes` its voice leading as it sounds."""
    shapes = annotation.transposed(-capo)
    analysis = analyse(shapes.spans)
    out = console()
    _print_heading(out, shapes, analysis, [f"capo {capo}"] if capo else [])
    _print_chart(out, _printed_bars(shapes, bars_of(shapes), analysis, {}))
    print_chromatic(out, analysis)
    if notes is not None:
        print_voices(out, notes, analyse(annotation.spans) if capo else analysis, every_change=every_change)
