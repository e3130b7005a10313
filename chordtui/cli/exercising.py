"""Runs a take or a drill for a command."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from chordtui.audio.output.mixer import Mixer
from chordtui.cli.messages import tell
from chordtui.cli.running import print_line, run_headless, run_screen
from chordtui.practice.events import Finished
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.history.progress import best_before
from chordtui.reports.exercise_lines import Comments, exercise_line, result_line, worth_telling
from chordtui.session.events import Event
from chordtui.session.opening import RunOptions, open_session
from chordtui.session.session import Session
from chordtui.settings import Settings

if TYPE_CHECKING:
    from chordtui.ui.app import Opener


def _collect_results(session: Session, *, stop_at_first: bool) -> list[Finished]:
    results = []

    def hear(event: Event) -> None:
        if isinstance(event, Finished):
            results.append(event)
            if stop_at_first and event.take.complete:
                session.stop()

    session.subscribe(hear)
    return results


def _print_results(session: Session, results: list[Finished]) -> None:
    log = session.status.log_path
    for finished in worth_telling(results):
        print_line(session, result_line(finished, best_before(finished.take, session.settings.log_folder, log)))


def exercise_headless(
    settings: Settings, run: RunOptions, make: Callable[[Session], Exercise], mixer: Mixer | None = None
) -> None:
    session, storage = open_session(settings, run, mixer)
    results = _collect_results(session, stop_at_first=False)
    comments = Comments()

    def hear(event: Event) -> None:
        if text := comments(event):
            tell(text)
        if isinstance(event, Finished):  # even if it was cut short, as nobody can start another
            session.stop()

    session.subscribe(hear)
    run_headless(session, storage, exercise_line, make(session))
    _print_results(session, results)


def exercise_on_screen(settings: Settings, run: RunOptions, first: "Opener", mixer: Mixer | None = None) -> None:
    """With a file as the input there can be no second try, so the app ends with the exercise."""
    session, storage = open_session(settings, run, mixer)
    results = _collect_results(session, stop_at_first=run.audio is not None)
    run_screen(session, storage, first)
    _print_results(session, results)
