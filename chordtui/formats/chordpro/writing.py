"""A song as ChordPro that any reader shows, and that ours reads back the same."""

import math
from fractions import Fraction
from itertools import groupby

from chordtui.formats.sheet.measures import MOST_PLACES_IN_A_BAR, shares
from chordtui.formats.sheet.wording.headings import identity, is_chorus
from chordtui.formats.sheet.wording.strumming import stated_strum
from chordtui.formats.sheet.wording.tempo import written_tempo
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.songs.layout import bar_line
from chordtui.theory.songs.song import Line, Measure, Section, Song, WrittenChord, usual_name
from chordtui.theory.time.grid import Meter

# A chord diagram shows this many frets.
_DIAGRAM_FRETS = 4


def _directive(name: str, value: object = "") -> str:
    text = str(value).replace("{", "(").replace("}", ")")
    return f"{{{name}: {text}}}" if text else f"{{{name}}}"


def _definition(name: str, frets: Shape) -> str:
    stopped = [fret for fret in frets if fret]
    base = min(stopped) if stopped and max(stopped) > _DIAGRAM_FRETS else 1
    from_base = [fret - base + 1 if fret else fret for fret in frets]
    written = ["x" if fret is None else str(fret) for fret in from_base]
    return _directive("define", f"{name} base-fret {base} frets {' '.join(written)}")


def _heading(song: Song) -> list[str]:
    lines = [_directive("title", song.title)]
    if song.artist:
        lines.append(_directive("artist", song.artist))
    if song.key:
        lines.append(_directive("key", song.key.tonic_name + ("m" if song.key.minor else "")))
    # "Capo 0" keeps a remark about some other capo from being taken for the song's.
    if song.capo or any("capo" in (line.remark + line.lyric).lower() for line in song.lines()):
        lines.append(_directive("capo", song.capo))
    if song.tuning:
        lines.append(_directive("meta", f"tuning {song.tuning}"))
    tempo = [_directive("tempo", written_tempo(song.bpm, song.meter))] if song.bpm else []
    time = [_directive("time", song.meter)] if song.measured or song.meter != Meter() else []
    meters = [song.meter, *(measure.meter for line in song.lines() for measure in line.measures if measure.meter)]
    # The order tells the reader that the tempo counts dotted beats, and not eighths as version 0.1 wrote it.
    lines += time + tempo if any(meter.is_compound for meter in meters) else tempo + time
    # Where a remark spells the strum, it stays the one place to change it.
    if song.strum and song.strum != stated_strum([line.remark for line in song.lines() if not line.measures]):
        lines.append(_directive("meta", f"strum {song.strum}"))
    names = {written.chord: written.name for written in song.chords}
    for chord, frets in song.shapes.items():
        lines.append(_definition(names.get(chord) or usual_name(chord), frets))
    return lines


def _holds(measure: Measure, meter: Meter, always: bool) -> list[int]:
    """How many dots follow each chord to give it its length."""
    lengths = [written.beats for written in measure.chords]
    if len(lengths) == 1 or (not always and lengths == shares(len(lengths), meter.beats)):
        return [0] * len(lengths)
    finest = max(1, MOST_PLACES_IN_A_BAR // meter.beats)
    if all(math.isclose(length, lengths[0]) for length in lengths) and len(lengths) > meter.beats:
        return [0] * len(lengths)
    to_a_beat = min(finest, math.lcm(*(Fraction(length).limit_denominator(finest).denominator for length in lengths)))
    return [max(1, round(length * to_a_beat)) - 1 for length in lengths]


def _chord(written: WrittenChord) -> str:
    return f"[({written.name})]" if written.optional else f"[{written.name}]"


def _staff(line: Line) -> list[str]:
    """The chords are spaced so that each is shown over its own column of the tab."""
    names = ""
    at = 0
    if any(written.chord for written in line.chords):
        for written in line.chords:
            names += " " * (written.column - at) + _chord(written)
            at = max(at, written.column)
    if line.remark:
        names += f" [*{line.remark}]"
    return [*([names] if names else []), "{start_of_tab}", line.tab, "{end_of_tab}"]


class _Writer:
    def __init__(self, song: Song) -> None:
        self._song = song
        self._meter = song.meter
        self._bpm = song.bpm
        self._last_chorus: int | None = None

    def _marks(self, line: Line) -> list[tuple[int, str]]:
        """Each chord and sign with its column. Among words, a sign needs brackets too."""

        def sign(text: str) -> str:
            if not line.lyric:
                return text
            return "[|]" if text == "|" else f"[*{text}]"

        marks = []
        before = None
        for measure in line.measures:
            meter = measure.meter or self._song.meter
            column = measure.chords[0].column
            if line.barred:
                marks.append((column, sign(bar_line(before, measure.signs))))
            if meter != self._meter:
                marks.append((column, sign(str(meter))))
                self._meter = meter
            for written, holds in zip(measure.chords, _holds(measure, meter, always=not line.lyric), strict=True):
                marks.append((written.column, _chord(written)))
                if holds:
                    marks.append((written.column, sign(" ".join("." * holds))))
            before = measure.signs
        if line.barred:
            marks.append((len(line.lyric), sign(bar_line(before, None))))
        return marks

    def _music(self, line: Line) -> str:
        if not line.lyric:
            text = " ".join(mark for _, mark in self._marks(line))
        else:
            text = ""
            at = 0
            for column, mark in self._marks(line):
                text += line.lyric[at:column] + (" " if column == len(line.lyric) else "") + mark
                at = column
            text += line.lyric[at:]
        if line.remark:
            text += f" [*{line.remark}]"
        if line.times > 1:
            # Straight after :| a count would be the repeat's.
            closes_repeat = line.measures and line.measures[-1].signs.closes and not line.lyric
            text += f" || x{line.times}" if closes_repeat else f" (x{line.times})"
        return " " + text if text.startswith("#") else text  # or it would be a comment

    def _changes(self, first: Measure) -> list[str]:
        changes = []
        bpm = first.bpm or self._song.bpm
        meter = first.meter or self._song.meter
        if bpm and (bpm != self._bpm or meter.unit != self._meter.unit):
            changes.append(_directive("tempo", written_tempo(bpm, meter)))
        if meter != self._meter:
            changes.append(_directive("time", meter))
        self._bpm = bpm
        self._meter = meter
        return changes

    def _lines(self, section: Section) -> list[str]:
        written: list[str] = []
        for is_tab, run in groupby(section.lines, lambda line: bool(line.tab) and "\n" not in line.tab):
            if is_tab:
                written += ["{start_of_tab}", *(line.tab for line in run), "{end_of_tab}"]
                continue
            for line in run:
                if line.measures:
                    written += self._changes(line.measures[0])
                if line.tab:
                    # An empty comment keeps a row of chords before the staff from being taken for its names.
                    is_after_chords = line.measures and written and written[-1].startswith(("[", "|"))
                    is_nameless = not any(each.chord for each in line.chords)
                    written += ["#", *_staff(line)] if is_after_chords and is_nameless else _staff(line)
                    if line.measures:  # the staff has any change of meter over it
                        self._meter = line.measures[-1].meter or self._song.meter
                elif line.measures or line.lyric:
                    written.append(self._music(line))
                else:
                    written.append(_directive("comment", line.remark))
        return written

    def section(self, index: int) -> list[str]:
        section = self._song.sections[index]
        label = f"{section.name} x{section.times}".strip() if section.times > 1 else section.name
        lines = self._lines(section)
        if section.recalls is not None and section.recalls == self._last_chorus and not lines:
            return [_directive("chorus", "" if label == "Chorus" else label)]
        if not label:
            return lines
        # Environments do not nest, and an empty one shows nothing.
        if section.recalls is not None or any(line.tab for line in section.lines) or not lines:
            return [_directive("comment", f"{label}:"), *lines]
        kind = "verse"
        if is_chorus(section.name):
            kind = "chorus"
            self._last_chorus = index
        elif identity(section.name).startswith("bridge"):
            kind = "bridge"
        return [_directive(f"start_of_{kind}", label), *lines, _directive(f"end_of_{kind}")]


def write_chordpro(song: Song) -> str:
    """Write a song's heading and its sections."""
    writer = _Writer(song)
    paragraphs = [_heading(song), *(writer.section(index) for index in range(len(song.sections)))]
    return "\n\n".join("\n".join(lines) for lines in paragraphs) + "\n"
