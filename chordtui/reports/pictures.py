"""The picture that `plot` writes. It can be imported without matplotlib, and says so if that is missing."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_document
from chordtui.formats.text import write_file
from chordtui.installing import install_command
from chordtui.offline.features import analyse_features
from chordtui.offline.opening import damage_in
from chordtui.settings import Settings


def write_plot(audio: Path, reference: Path | None, out: Path, settings: Settings, warn: Callable[[str], None]) -> None:
    """Analyse a recording and write its picture, of the kind that the suffix of `out` names."""
    kind = out.suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf"):
        raise ChordtuiError(f"cannot tell the kind of picture from {out}: end the name with .png, .svg or .pdf")
    if not find_spec("matplotlib"):
        raise ChordtuiError(f"plot needs matplotlib: run '{install_command('matplotlib')}'")
    from chordtui.reports.plot import draw_plot

    document = read_document(reference) if reference else None
    features = analyse_features(audio, settings)
    if damage := damage_in(features.chords):
        warn(damage)
    write_file(out, draw_plot(features, document, kind))
