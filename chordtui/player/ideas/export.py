"""Writes an idea to a file of any format."""

from dataclasses import replace
from pathlib import Path

from chordtui.errors import printable
from chordtui.formats.files import file_stem
from chordtui.formats.registry import WRITERS
from chordtui.formats.text import write_file
from chordtui.offline.export import TAB, export_song
from chordtui.player.export import targets_named
from chordtui.player.ideas.idea import Idea
from chordtui.settings import Settings


def idea_targets(idea: Idea) -> dict[str, Path]:
    """Name the file that each format would be written to. A line of single notes has only its sound and its notes."""
    targets = targets_named(file_stem(idea.title), unfit=("words",))
    if idea.steps or idea.sound is None:
        idea.need_chords()
        return {"wav": targets["wav"], **targets}
    return {name: targets[name] for name in ("wav", "midi", TAB)}


def export_idea(idea: Idea, format_name: str, settings: Settings) -> str:
    """Export an idea to the current folder, and return what to tell the user."""
    target = idea_targets(idea)[format_name]
    writer = WRITERS[format_name]
    wrote = f"wrote {printable(target.name)}"
    if writer.holds == "sound" and idea.sound is not None:
        write_file(target, idea.audio_file("WAV"))
        return wrote
    if format_name == TAB:
        write_file(target, export_song(idea.song(settings.a4), TAB, replace(settings, strum=None)))
        return wrote
    notes = idea.with_notes(settings.a4).notes if writer.holds == "notes" else ()
    chosen = {name: getattr(settings, name) for name in ("instrument", "hand", "tuning", "a4")}
    chosen["notes"] = notes or None
    write_file(target, writer.write(replace(idea.chords, title=idea.title), chosen))
    if writer.holds == "sound":
        return f"{wrote}: its own sound was not kept, so the band plays it"
    if writer.holds == "notes" and not notes:
        return f"{wrote}: its notes are not known, so it has block chords"
    if writer.has_bars and not all(step.beats for step in idea.steps):
        return f"{wrote}: where there was no beat, each chord has a bar"
    return wrote
