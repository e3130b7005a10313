"""Runs every engine on one recording."""

import time
from dataclasses import dataclass, replace
from pathlib import Path

from chordtui.analysis.transcript import Progress
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.engines.registry import ENGINES
from chordtui.errors import ChordtuiError
from chordtui.evaluation.lining_up import LinedUp, line_up
from chordtui.formats.registry import read_document, read_notes
from chordtui.offline.opening import damage_in
from chordtui.offline.transcription import transcribe_file
from chordtui.settings import Settings, engine_for
from chordtui.theory.time.spans import Span


@dataclass(frozen=True)
class EngineRun:
    """What one engine made of a recording, and the time that it took."""

    engine: str
    spans: list[Span]
    cpu_seconds: float
    # The spans lined up with the reference, if there is one.
    take: LinedUp | None
    # What was wrong with the audio, if anything.
    damage: str = ""


def compare_engines(
    audio: Path, reference: Path | None, settings: Settings, progress: Progress, *, as_shown: bool
) -> list[EngineRun]:
    """Transcribe a recording with each engine, and line each up with any reference."""
    if str(audio) == STANDARD_INPUT or read_notes(audio):
        raise ChordtuiError("compare plays the same audio to every engine: give it an audio file by name")
    wanted = read_document(reference) if reference else None
    runs = []
    for name in ENGINES:
        engine_for(settings, name)  # so that its imports are not timed
        began = time.process_time()
        estimate = transcribe_file(audio, replace(settings, engine=name), shown=as_shown)
        seconds = time.process_time() - began
        take = line_up(name, estimate, wanted) if wanted else None
        runs.append(EngineRun(name, estimate.spans, seconds, take, damage_in(estimate)))
        progress(len(runs) / len(ENGINES))
    return runs
