"""Makes a text of one file or many, on every core."""

import os
import signal
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from chordtui.analysis.transcript import Progress
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.errors import ChordtuiError, reason
from chordtui.formats.files import folded, numbered_stems
from chordtui.formats.inputs import note_inputs, noted_inputs
from chordtui.formats.text import write_file


class Outcome(NamedTuple):
    """How one file of a batch went."""

    worked: bool
    # What to tell the user, and the text if it was not written to a file.
    message: str = ""
    text: str = ""


# Takes a source, the file that its text is for if there is one, and where to tell of its progress. It returns the text,
# and what to tell the user.
Work = Callable[[Path, Path | None, Progress | None], tuple[str, str]]
# Chooses among the files of a folder that has no recordings.
Fallback = Callable[[list[Path]], list[Path]]


def _files_in(folder: Path, suffixes: Collection[str], or_else: Fallback | None) -> list[Path]:
    try:
        # macOS keeps a hidden ._take.wav beside each take.wav on other systems' disks.
        own = sorted(path for path in folder.iterdir() if not path.name.startswith(".") and not path.is_dir())
    except OSError as error:
        raise ChordtuiError(f"cannot read the folder {folder} ({reason(error)}): check the path") from None
    files = [path for path in own if path.suffix.lower() in suffixes]
    files = or_else(own) if or_else and not files else files
    if not files:
        raise ChordtuiError(f"the folder {folder} has no recordings: give the one that they lie in, or name them")
    return files


def with_folders_opened(paths: list[Path], suffixes: Collection[str], or_else: Fallback | None = None) -> list[Path]:
    """Put in the place of each folder those of its own files that have one of the suffixes."""
    files = []
    for path in paths:
        is_folder = str(path) != STANDARD_INPUT and os.path.isdir(path)  # noqa: PTH112 (Path's own may raise)
        files += _files_in(path, suffixes, or_else) if is_folder else [path]
    return files


def _outcome(work: Work, source: Path, target: Path | None, progress: Progress | None) -> Outcome:
    try:
        text, message = work(source, target, progress)
        if target:
            write_file(target, text)
    except ChordtuiError as error:
        return Outcome(worked=False, message=str(error))
    return Outcome(worked=True, message=message, text="" if target else text)


def _target_files(sources: list[Path], folder: Path, suffix: str, warn: Callable[[str], None]) -> list[Path]:
    """Makes the folder, and names STEM, or STEM-2 where a stem is taken. Case is ignored, as some disks do."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ChordtuiError(f"cannot make the folder {folder} ({reason(error)}): give -o another") from None
    stems = ["stdin" if str(path) == STANDARD_INPUT else path.stem for path in sources]
    reserved = {folded(stem) for stem in stems}
    used: set[str] = set()
    targets = []
    for source, stem in zip(sources, stems, strict=True):
        name = stem
        if folded(stem) in used:
            name = next(each for each in numbered_stems(stem) if folded(each) not in used | reserved)
            warn(f"{source} has the same stem as another file, so it goes to {folder / name}{suffix}")
        used.add(folded(name))
        targets.append(folder / f"{name}{suffix}")
    return targets


def _begin_worker(inputs: list[Path]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C reaches the workers too, and should end them without a word
    note_inputs(inputs)


def _in_parallel(work: Work, jobs: list[tuple[Path, Path]], progress: Progress) -> list[Outcome]:
    from concurrent.futures import ProcessPoolExecutor, as_completed

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    inputs = [*noted_inputs(), *(source for source, _ in jobs)]
    outcomes = []
    with ProcessPoolExecutor(min(cores, len(jobs)), initializer=_begin_worker, initargs=(inputs,)) as pool:
        for future in as_completed([pool.submit(_outcome, work, source, target, None) for source, target in jobs]):
            outcomes.append(future.result())
            progress(len(outcomes) / len(jobs))
    return outcomes


def work_through(
    work: Work, sources: list[Path], folder: Path | None, suffix: str, progress: Progress, warn: Callable[[str], None]
) -> list[Outcome]:
    """Do some work on each file. A bad one is reported in its outcome, and the rest go on."""
    if len(sources) == 1:
        target = _target_files(sources, folder, suffix, warn)[0] if folder else None
        return [_outcome(work, sources[0], target, progress)]
    if STANDARD_INPUT in map(str, sources):
        raise ChordtuiError("standard input goes alone: leave out -, or the other files")
    if not folder:
        raise ChordtuiError(f"{len(sources)} files need a folder to write to: give -o DIR")
    targets = _target_files(sources, folder, suffix, warn)
    return _in_parallel(work, list(zip(sources, targets, strict=True)), progress)
