"""The page's heading, diagrams and sections. Whatever comes from the song passes through `escape`."""

from collections.abc import Iterator
from html import escape
from pathlib import Path

from chordtui.formats.page.diagrams import diagram_svg
from chordtui.formats.page.fitting import page_type
from chordtui.formats.page.music import Music, direction_of, tempo_mark
from chordtui.formats.page.rows import BarRow, BarRows
from chordtui.formats.sheet.wording.tuning import is_understood
from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import engrave
from chordtui.theory.shapes.instruments import GUITAR, Instrument
from chordtui.theory.shapes.tunings import letters_of
from chordtui.theory.songs.folding import order_of
from chordtui.theory.songs.retuning import is_tuning_for
from chordtui.theory.songs.song import Line, Section, Song
from chordtui.theory.time.grid import Meter

_STYLE = Path(__file__).with_name("page.css")


def _facts(song: Song, instrument: Instrument) -> Iterator[str]:
    if key := song.written_key():
        sounding = key.transposed(song.shift)
        yield str(key) if sounding == key else f"{sounding}, played as {key}"
    if song.capo:
        yield f"capo {song.capo}"
    if song.tuning and is_tuning_for(song, instrument):
        yield song.tuning if "tun" in song.tuning.lower() else f"tuning: {song.tuning}"
    if song.bpm:
        yield tempo_mark(song.bpm, song.meter)
    if song.measured or song.meter != Meter():
        yield str(song.meter)


def _without_a_shape(song: Song, instrument: Instrument) -> set[Chord]:
    """In a tuning whose words were not understood, only the sheet's own shapes can be drawn."""
    if instrument != GUITAR or song.strings or is_understood(song.tuning):
        return set()
    chords = {written.chord for written in song.chords if written.chord}
    return {chord for chord in chords if len(song.shapes.get(chord, ())) != len(instrument.strings)}


def shapes_notice(song: Song, instrument: Instrument) -> str:
    """Say that the page lacks diagrams because of the sheet's tuning, or say nothing if it has them all."""
    if not _without_a_shape(song, instrument):
        return ""
    return "the usual chord shapes do not fit this tuning, so they are left out"


def _figures(song: Song, instrument: Instrument, hand: str) -> list[str]:
    left_out = _without_a_shape(song, instrument)
    names = {each.chord: engrave(each.name) for each in song.chords if each.chord and each.chord not in left_out}
    pictures = ((name, diagram_svg(chord, instrument, song.shapes.get(chord), hand)) for chord, name in names.items())
    return [f"<figure>{escape(name)}{picture}</figure>" for name, picture in pictures if picture]


def _shapes(song: Song, instrument: Instrument, hand: str, figures: list[str]) -> str:
    notice = shapes_notice(song, instrument)
    notes = [f"{notice.capitalize()}." if notice else ""]
    if figures and instrument.strings and instrument.usual != GUITAR:
        strings = letters_of([note + song.detune for note in instrument.strings])
        notes.append(f"{instrument.title.capitalize()}, {strings}")
    if figures and instrument.extra_strings(song.strings):
        notes.append("The shapes leave out the lowest string")
    if figures and hand == "left" and instrument.strings:
        notes.append("Left-handed")
    return f'<div class="shapes">{"".join(figures)}{"".join(f"<em>{note}</em>" for note in notes if note)}</div>'


def _heading(section: Section, bar_rows: BarRows, *, counts: bool) -> str:
    after = [f"×{section.times}"] if counts and section.times > 1 else []
    if section.recalls is not None:
        number = bar_rows.first_number(section.recalls)
        after.append(f"as before, from bar {number}" if number else "as before")
    name = f"<bdi>{escape(section.name)}</bdi>" if section.name else ""
    heading = f"{name} <small>{', '.join(after)}</small>" if after else name
    return f"<h2>{heading}</h2>" if heading else ""


def _section(heading: str, items: list[BarRow | Line], music: Music, *, has_margin: bool) -> str:
    if has_margin and items and isinstance(items[0], BarRow):
        body = [music.markup(items[0], heading), *map(music.markup, items[1:])]
    else:
        body = [heading, *map(music.markup, items)]
    return "\n".join(["<section>", *filter(None, body), "</section>"])


def _is_played(section: Section) -> bool:
    return any(line.measures or line.lyric for line in section.lines)


def _main(song: Song, shapes: int, order: str) -> list[str]:
    # Among words a section that comes again is called for in its place. A chart leaves that to the order.
    is_chart = bool(order) and not song.has_words
    bar_rows = BarRows(song)
    printed = [
        (_heading(section, bar_rows, counts=not is_chart), bar_rows.of_section(index))
        for index, section in enumerate(song.sections)
        if section.lines or not is_chart
    ]
    items = [item for _, own in printed for item in own]
    has_pickups = any(isinstance(item, BarRow) and item.pickup for item in items)
    has_margin = song.measured and (has_pickups or any(heading for heading, _ in printed))
    music = Music(song)
    sections = [_section(heading, own, music, has_margin=has_margin) for heading, own in printed]
    size = page_type(song, items, shapes, order)
    direction = direction_of(" ".join(line.lyric for line in song.lines()))
    style = f"font-size:{size.points:g}pt;columns:{size.columns}"
    return [
        f'<main class="{"chart" if has_margin else "sheet"}" dir="{direction}" style="{style}">',
        *sections,
        "</main>",
    ]


def write_page(song: Song, instrument: Instrument, hand: str = "right") -> str:
    """Write the whole page, with diagrams for an instrument and for the hand that strums it."""
    order = order_of(song) if all(each.name for each in song.sections if _is_played(each)) else []
    order = order if len(order) > 1 else []
    figures = _figures(song, instrument, hand)
    listed = " › ".join(f"<bdi>{escape(name)}</bdi>" for name in order)
    rows = [
        "<!DOCTYPE html>",
        '<html><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f"<title>{escape(song.title)}</title>",
        f"<style>\n{_STYLE.read_text(encoding='utf-8')}</style></head><body>",
        f'<header dir="{direction_of(song.title)}"><h1>{escape(song.title)}</h1><p>{escape(song.artist)}</p>',
        f'<p class="facts"><bdi dir="ltr">{escape(" · ".join(_facts(song, instrument)))}</bdi></p></header>',
        _shapes(song, instrument, hand, figures),
        f'<p class="order" dir="{direction_of("".join(order))}">{listed}</p>' if order else "",
        *_main(song, len(figures), " › ".join(order)),
        "</body></html>",
    ]
    return "".join(f"{row}\n" for row in rows if row)
