"""A song with its chords over its words, as `show` prints it."""

from dataclasses import replace

from rich.console import Console
from rich.text import Text

from chordtui.reports.console import console, counted
from chordtui.reports.harmony import print_chromatic, print_form, print_harmony, print_played_bars
from chordtui.reports.voices import print_voices
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.harmony.analysis import Analysed, analyse
from chordtui.theory.harmony.numerals import numeral
from chordtui.theory.pitch import engrave
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.shapes.tunings import strings_words
from chordtui.theory.songs.layout import lay_out
from chordtui.theory.songs.retuning import with_every_shape
from chordtui.theory.songs.song import Line, Section, Song, usual_name
from chordtui.theory.songs.tab_text import with_tab
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import NoteEvent

# A notice quotes this much of its line.
_EXCERPT = 40


def _facts(song: Song) -> list[str]:
    facts = [song.artist] if song.artist else []
    if song.capo:
        facts.append(f"capo {song.capo}")
    if song.tuning:
        facts.append(song.tuning if "tun" in song.tuning.lower() else f"tuning: {song.tuning}")
    return facts


def _print_heading(out: Console, song: Song) -> None:
    facts = [*_facts(song), counted(len({each.chord for each in song.chords if each.chord}), "chord")]
    if song.bpm:
        facts.append(f"{song.meter.tempo_text(song.bpm)} in {song.meter}")
    elif song.measured or song.meter != Song().meter:
        facts.append(f"in {song.meter}")
    out.print(song.title, style="bold")
    out.print(" · ".join(facts), style="dim")


def _print_line(out: Console, line: Line) -> None:
    if line.tab and not line.measures:
        out.print(line.tab, style="dim")
        return
    for row in lay_out(line, out.width):
        labels = Text()
        for label in row.labels:
            labels.append(" " * (label.x - labels.cell_len))
            labels.append(label.text, "dim" if label.index is None else "bold cyan")
        if labels.plain.strip():
            out.print(labels)
        if row.words.strip():
            out.print(row.words.rstrip(), style="" if line.lyric else "dim")


def _section_name(section: Section) -> str:
    name = f"{section.name} x{section.times}".strip() if section.times > 1 else section.name
    return name if section.recalls is None else f"{name} (as before)"


def _print_sheet(out: Console, song: Song) -> None:
    time = (song.bpm, song.meter)
    for section in song.sections:
        out.print()
        if name := _section_name(section):
            out.print(name, style="bold")
        for line in section.lines:
            for measure in line.measures:
                bpm = measure.bpm or song.bpm
                meter = measure.meter or song.meter
                if (bpm, meter) != time:
                    out.print(f"{meter.tempo_text(bpm)} in {meter}" if bpm else f"in {meter}", style="dim")
                time = (bpm, meter)
            _print_line(out, line)


def _print_chords(out: Console, song: Song) -> None:
    """Each chord once with its numeral, and those from outside the key."""
    key = song.written_key()
    if not key:
        return
    sounding = key.transposed(song.shift)
    out.print(f"\nKey: {key}" + ("" if sounding == key else f", which sounds as {sounding}"), style="bold")
    names = {each.chord: engrave(each.name) for each in song.chords if each.chord}
    line = Text()
    for chord, name in names.items():
        pair = Text.assemble("  ", (name, "bold"), " ", (numeral(chord, key).text, "cyan"), " ")
        if line and line.cell_len + pair.cell_len > out.width:
            out.print(line)
            line = Text()
        line.append(pair)
    out.print(line)
    played = [span for span in unroll(song).annotation().transposed(-song.shift).spans if span.chord]
    following = [span.chord for span in played[1:]] + [NO_CHORD]
    numerals = [numeral(span.chord, key, after) for span, after in zip(played, following, strict=True)]
    print_chromatic(out, {index: Analysed(span, key, numerals[index]) for index, span in enumerate(played)})


def _frets(shape: Shape) -> str:
    frets = ["x" if fret is None else str(fret) for fret in shape]
    return "".join(frets) if all(len(fret) == 1 for fret in frets) else "-".join(frets)


def _print_shapes(out: Console, song: Song) -> None:
    """In another tuning a name does not tell the shape, so there each chord has one."""
    names = {each.chord: each.name for each in song.chords}
    found = {chord: shape for chord, shape in with_every_shape(song).shapes.items() if chord not in song.shapes}
    for heading, shapes in (("The sheet's shapes", song.shapes), (f"Shapes in {strings_words(song.strings)}", found)):
        if shapes:
            out.print(f"\n{heading}", style="bold")
        for chord, shape in shapes.items():
            out.print(f"  {engrave(names.get(chord) or usual_name(chord)):9} {_frets(shape)}")


def _print_notices(out: Console, song: Song) -> None:
    if song.notices:
        out.print("\nSkipped or guessed", style="bold")
    for notice in sorted(song.notices, key=lambda notice: notice.line):
        excerpt = " ".join(notice.text.split())
        if len(excerpt) > _EXCERPT:
            excerpt = excerpt[: _EXCERPT - 1] + "…"
        place = f"line {notice.line}: " if notice.line else ""
        out.print(Text.assemble(f"  {place}{notice.what}", (f"  {excerpt}".rstrip(), "dim")))


def _print_song(song: Song, notes: list[NoteEvent] | None, *, as_shapes: bool, every_change: bool) -> None:
    """A chart without words is written out in bars, as it sounds unless its shapes were asked for."""
    out = console()
    shapes = replace(song, capo=0, detune=0, performance=None)
    is_bare = not any(section.name for section in song.sections)
    is_chart = not song.has_words and not any(line.tab for line in song.lines())
    is_recorded = song.performance and song.performance.metadata.get("beats") == "found"
    if is_recorded and not song.has_words and not any(line.remark for line in song.lines()):
        print_form(out, song, [f"capo {song.capo}"] if song.capo else [])
    elif is_chart and (song.measured or is_bare) and not is_recorded:
        facts = _facts(song)
        if not as_shapes and song.shift:
            facts.append("named as they sound")
        print_played_bars(out, unroll(shapes if as_shapes else song), facts)
    else:
        _print_heading(out, song)
        _print_sheet(out, song)
        _print_chords(out, song)
    _print_shapes(out, song)
    if notes is not None:
        print_voices(out, notes, analyse(unroll(song).annotation().spans), every_change=every_change)
    _print_notices(out, song)


def print_document(
    document: Annotation | Song,
    notes: list[NoteEvent] | None,
    *,
    capo: int | None,
    every_change: bool = False,
    instrument: str = GUITAR.name,
) -> None:
    """Print a song or a log's chart. With a `capo`, the chords are the shapes to hold behind it."""
    if isinstance(document, Song):
        song = document if capo is None else document.with_capo(capo)
        _print_song(with_tab(song, instrument), notes, as_shapes=capo is not None, every_change=every_change)
    else:
        print_harmony(document, notes, capo or 0, every_change=every_change)
