"""Runs a take or a drill for a command."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from chordtui.cli.messages import tell
from chordtui.cli.running import print_line, run_headless, run_screen
from chordtui.practice.events import Finished
from chordtui.practice.exercises.exercise import TOO_LITTLE, Exercise
from chordtui.reports.exercise_lines import Comments, exercise_line, result_line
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


def exercise_headless(settings: Settings, run: RunOptions, make: Callable[[Session], Exercise]) -> None:
    session, storage = open_session(settings, run)
    results = _collect_results(session, stop_at_first=False)
    comments = Comments()

    def hear(event: Event) -> None:
        if text := comments(event):
            tell(text)
        if isinstance(event, Finished):  # even if it was cut short, as nobody can start another
            session.stop()

    session.subscribe(hear)
    run_headless(session, storage, exercise_line, make(session))
    for finished in results:
        print_line(session, result_line(finished))


def _worth_telling(results: list[Finished]) -> list[Finished]:
    """Every score, or failing that the last reason for having none. Any reason says more than too little playing."""
    scored = [each for each in results if each.take.score is not None]
    if scored:
        return scored
    with_a_cause = [each for each in results if each.unscored != TOO_LITTLE]
    if with_a_cause:
        return with_a_cause[-1:]
    return results[-1:]


def exercise_on_screen(settings: Settings, run: RunOptions, first: "Opener") -> None:
    """With a file as the input there can be no second try, so the app ends with the exercise."""
    session, storage = open_session(settings, run)
    results = _collect_results(session, stop_at_first=run.audio is not None)
    run_screen(session, storage, first)
    for finished in _worth_telling(results):
        print_line(session, result_line(finished))
