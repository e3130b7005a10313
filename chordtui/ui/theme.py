"""Themes: a file of colours by meaning, and the styles made from it."""

from dataclasses import dataclass, fields
from pathlib import Path

from rich.color import Color as RichColor
from rich.style import Style
from textual.color import Color, ColorParseError, Gradient
from textual.theme import Theme

from chordtui.errors import ChordtuiError, quoted
from chordtui.formats.text import read_toml
from chordtui.paths import bundled, config_folder
from chordtui.settings import Settings, unknown_key

HEAT_LEVELS = 8


@dataclass(frozen=True)
class Palette:
    """A theme's colours, by their meanings."""

    background: Color
    text: Color
    dim: Color
    border: Color
    accent: Color
    good: Color
    warn: Color
    bad: Color
    heat: tuple[Color, ...]


def theme_files() -> dict[str, Path]:
    """Find each theme's file by its name. A user's theme takes the place of a bundled one."""
    folders = (bundled("themes"), config_folder() / "themes")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def _colour(path: Path, key: str, value: object) -> Color:
    try:
        if isinstance(value, str):
            return Color(*Color.parse(value.strip().lower()).rgb)
    except (ColorParseError, ValueError):
        pass
    raise ChordtuiError(f'{path}: {key} is {quoted(str(value))}: give a colour such as "#ffc66d"')


def load_palette(name: str) -> Palette:
    """Read a theme by its name or path. Keys that the file leaves out come from the default theme."""
    files = theme_files()
    name = next((known for known in files if known.casefold() == name.casefold()), name)
    if name not in files and not name.endswith(".toml"):
        raise ChordtuiError(f"there is no theme {quoted(name)}: choose from {', '.join(files)}, or give a .toml file")
    path = files.get(name, Path(name))
    known = [field.name for field in fields(Palette)]
    values = read_toml(bundled("themes") / f"{Settings.theme}.toml") | read_toml(path)
    if stray := next((key for key in values if key not in known), None):
        raise unknown_key(path, stray, known)
    heat = values.pop("heat")
    if not isinstance(heat, list) or len(heat) < 2:
        raise ChordtuiError(f"{path}: heat is {quoted(str(heat))}: list two or more colours, from faint to strong")
    colours = {key: _colour(path, key, value) for key, value in values.items()}
    return Palette(heat=tuple(_colour(path, "heat", value) for value in heat), **colours)


def textual_theme(name: str, palette: Palette) -> Theme:
    """Make a theme for Textual's own widgets from a palette."""
    return Theme(
        name=f"chordtui-{name.encode(errors='replace').hex()}",  # it becomes a CSS class, and may be any path
        primary=palette.accent.hex,
        accent=palette.accent.hex,
        secondary=palette.dim.hex,
        success=palette.good.hex,
        warning=palette.warn.hex,
        error=palette.bad.hex,
        foreground=palette.text.hex,
        background=palette.background.hex,
        surface=palette.background.hex,
        panel=palette.background.blend(palette.border, 0.4).hex,
        dark=palette.background.brightness < 0.5,
        variables={
            "text-muted": palette.dim.hex,
            "border": palette.accent.hex,
            "border-blurred": palette.border.hex,
            "block-cursor-background": palette.accent.hex,
            "block-cursor-foreground": palette.background.hex,
            "block-cursor-blurred-background": palette.accent.hex,
            "block-cursor-blurred-foreground": palette.background.hex,
            "scrollbar": palette.border.hex,
            "scrollbar-background": palette.background.hex,
        },
    )


class Styles:
    """What the hand-drawn panels draw with. Without colour they keep only bold, dim and reverse."""

    def __init__(self, palette: Palette, *, coloured: bool = True) -> None:
        self.palette = palette
        self.coloured = coloured
        self.text = self._style(palette.text)
        self.blank = self.text.background_style if coloured else self.text
        self.strong = self._style(palette.text, bold=True)
        self.dim = self._style(palette.dim, dim=True)
        self.border = self._style(palette.border, dim=True)
        self.accent = self._style(palette.accent, bold=True)
        self.good = self._style(palette.good, bold=True)
        self.warn = self._style(palette.warn, bold=True)
        self.bad = self._style(palette.bad, bold=True)
        self.marked = self._style(palette.background, on=palette.accent, bold=True)
        self.alert = self._style(palette.background, on=palette.warn, bold=True)
        dark, light = sorted((palette.background, palette.text), key=lambda colour: colour.brightness)
        # Both are dull enough for a lit key to stand out.
        self.white_key = self._style(light.blend(palette.background.blend(palette.border, 0.5), 0.55))
        self.black_key = self._style(dark.blend(palette.background, 0.45))
        gradient = Gradient.from_colors(*palette.heat)
        self.heat = [self._style(gradient.get_color(level / (HEAT_LEVELS - 1))) for level in range(HEAT_LEVELS)]

    def _style(self, colour: Color, *, on: Color | None = None, bold: bool = False, dim: bool = False) -> Style:
        # None leaves an attribute out, where False would spend bytes on turning it off.
        if not self.coloured:
            return Style(bold=bold or None, dim=dim or None, reverse=True if on else None)
        background = on or self.palette.background
        return Style(
            color=RichColor.from_rgb(*colour.rgb), bgcolor=RichColor.from_rgb(*background.rgb), bold=bold or None
        )
