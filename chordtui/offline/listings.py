"""The beats or the sections of one file or many."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from chordtui.analysis.overview import Overview
from chordtui.analysis.recording import Recording
from chordtui.analysis.transcript import Progress
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.errors import ChordtuiError
from chordtui.formats.text import write_file
from chordtui.formats.timed.beats import write_beats
from chordtui.formats.timed.sections import write_sections
from chordtui.offline.batch import Outcome, work_through
from chordtui.offline.recording import analyse
from chordtui.settings import Settings, engine_for


@dataclass(frozen=True)
class KindOfListing:
    suffix: str
    write: Callable[[Overview], str]
    # What follows from there being no beat.
    without_a_beat: str


def _beats(overview: Overview) -> str:
    return write_beats(overview.beats)


def _sections(overview: Overview) -> str:
    recording = Recording(overview)
    return write_sections(recording.sections, recording.ruler)


BEATS = KindOfListing(".beats", _beats, "none is listed")
SECTIONS = KindOfListing(".sections", _sections, "it is listed as one section")


def list_files(
    listing: KindOfListing,
    sources: list[Path],
    folder: Path | None,
    settings: Settings,
    progress: Progress,
    warn: Callable[[str], None],
) -> list[Outcome]:
    if len(sources) > 1:
        engine_for(settings)  # a missing model is told once, not for each file
    return work_through(partial(_find, listing, settings), sources, folder, listing.suffix, progress, warn)


def _find(
    listing: KindOfListing, settings: Settings, source: Path, target: Path | None, progress: Progress | None
) -> Outcome:
    try:
        with AudioFile(source, settings.channel) as file:
            overview = analyse(file, settings, progress)
        text = listing.write(overview)
        if target:
            write_file(target, text)
    except ChordtuiError as error:
        return Outcome(worked=False, message=str(error))
    messages = [overview.warning] if overview.warning else []
    if not overview.beats:
        name = "standard input" if str(source) == STANDARD_INPUT else source
        messages.append(f"{name} has no steady beat, so {listing.without_a_beat}")
    return Outcome(worked=True, message="; ".join(messages), text="" if target else text)
