"""ChordPro: chords in brackets over lyrics, or in a grid."""

import re
from dataclasses import replace

from chordtui.formats.chart import ChartBuilder
from chordtui.formats.documents import Bar, Cell, Chart, Log
from chordtui.formats.engraving import chart_of
from chordtui.formats.text import chord_on_line
from chordtui.theory.key import main_key
from chordtui.theory.pitch import plain
from chordtui.theory.symbols import parse_chord, symbol

_DIRECTIVE = re.compile(r"\{\s*(\w+)[:\s]*(.*)\}")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]")
_SECTION_NAME = re.compile(
    r"(pre-?|post-?)?(intro|verse|chorus|bridge|outro|solo|interlude|instrumental|coda|tag)", re.I
)
_SHORT_NAMES = {
    "t": "title", "soc": "start_of_chorus", "eoc": "end_of_chorus", "sog": "start_of_grid",
    "eog": "end_of_grid", "sot": "start_of_tab", "eot": "end_of_tab",
}  # fmt: skip


def is_chordpro(text: str) -> bool:
    """It has a directive, or chords in brackets that are more than the [A] of a chart's section."""
    lines = [line.strip() for line in text.split("\n")]
    if any(_DIRECTIVE.fullmatch(line) for line in lines):
        return True
    bracketed = [(line, sum(bool(parse_chord(name)) for name in _BRACKETS.findall(line))) for line in lines]
    return any(count > 1 or (count and "|" not in text) for line, count in bracketed if not line.startswith("#"))


def read_chordpro(text: str, name: str) -> Chart:
    builder, section, chorus_from = ChartBuilder(name), "", 0
    chorus: list[Bar] = []
    for number, line in enumerate((line.strip() for line in text.split("\n")), 1):
        if directive := _DIRECTIVE.fullmatch(line):
            key = _SHORT_NAMES.get(directive[1].lower(), directive[1].lower())
            if key.startswith("start_of_"):
                section, chorus_from = key.removeprefix("start_of_"), len(builder.bars)
            elif key.startswith("end_of_"):
                section, chorus = "", builder.bars[chorus_from:] if key == "end_of_chorus" else chorus
            elif key == "chorus":
                builder.extend(chorus, number, line)
            else:
                builder.set(key, directive[2].strip(), number, line)
        elif line.startswith("#") or section in ("tab", "abc", "ly"):
            continue
        elif "|" in line and (section == "grid" or line.startswith("|")):
            # A grid may have a label before its first bar line.
            bars = line[line.index("|") :].replace("|.", "|")
            builder.add_bars(_BRACKETS.sub(r" \1 ", bars), number)
        else:
            for word in _BRACKETS.findall(line):
                if word.strip(" |/.") and not word.startswith("*") and not _SECTION_NAME.match(word):
                    cell = Cell(chord_on_line(word, name, number), builder.chart.meter.beats)
                    builder.extend([(cell,)], number, line)
                    builder.chart = replace(builder.chart, measured=False)
    return builder.finish()


def write_chordpro(log: Log) -> str:
    """Chords in brackets between bar lines, which every ChordPro reader shows."""
    chart, key = chart_of(log), main_key(log.spans)
    lines = [f"{{title: {log.title.translate(str.maketrans('{}', '()'))}}}"]
    if key:
        lines.append(f"{{key: {key.tonic_name}{'m' * key.minor}}}")
    if chart.measured:
        lines += [f"{{tempo: {chart.bpm:g}}}", f"{{time: {chart.meter}}}"]
    lines.append("")

    def written(cell: Cell, held: bool) -> str:
        name = plain(symbol(cell.chord, key, stacked=False))
        return f"[{name}]" + " ." * (round(cell.beats) - 1) * held

    for first in range(0, len(chart.bars), 4):
        bars = [" ".join(written(cell, len(bar) > 1) for cell in bar) for bar in chart.bars[first : first + 4]]
        lines.append(f"| {' | '.join(bars)} |" if chart.measured else " ".join(bars))
    return "\n".join(lines) + "\n"
