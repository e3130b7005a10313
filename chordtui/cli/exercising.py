"""Runs a take or a drill for a command."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from chordtui.audio.output.mixer import Mixer
from chordtui.cli.messages import complain, tell
from chordtui.cli.outlets import open_with_outlets, print_line
from chordtui.cli.running import run_headless, run_options, run_screen
from chordtui.player.opening import OpenSong
from chordtui.practice.events import Finished
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.exercises.starting import take_for
from chordtui.practice.history.progress import best_before
from chordtui.practice.modes import Mode
from chordtui.practice.plans import SongPlan
from chordtui.reports.exercise_lines import Comments, exercise_line, result_line, target_line, worth_telling
from chordtui.session.events import Event
from chordtui.session.opening import RunOptions
from chordtui.session.session import Session
from chordtui.settings import Settings

if TYPE_CHECKING:
    from chordtui.ui.app import Opener


def _collect_results(session: Session, is_last: Callable[[Finished], bool]) -> list[Finished]:
    results = []

    def handle(event: Event) -> None:
        if isinstance(event, Finished):
            results.append(event)
            if is_last(event):
                session.stop()

    session.subscribe(handle)
    return results


def _print_results(session: Session, results: list[Finished], *, for_scripts: bool) -> None:
    log = session.status.log_path
    for finished in worth_telling(results):
        best = best_before(finished.take, session.settings.log_folder, log)
        if for_scripts and (target := target_line(finished.take, best)):
            tell(target)
        print_line(session, result_line(finished, best, of_the_whole=for_scripts))


def exercise_headless(
    settings: Settings, run: RunOptions, make: Callable[[Session], Exercise], mixer: Mixer | None = None
) -> None:
    """Run the exercise that `make` gives without a screen, and print its verdicts and its result."""
    session = open_with_outlets(settings, run, mixer)
    results = _collect_results(session, lambda _: True)  # even if it was cut short, as nobody can start another
    exercise = make(session)
    comments = Comments(settings.played, advises_at_once=exercise.ADVISES_AT_ONCE)

    def handle(event: Event) -> None:
        for line in (comments(event) or "").splitlines():
            tell(line)

    session.subscribe(handle)
    run_headless(session, None if run.outlets.json else exercise_line, exercise)
    if not run.outlets.json:
        _print_results(session, results, for_scripts=True)


def exercise_on_screen(settings: Settings, run: RunOptions, first: "Opener", mixer: Mixer | None = None) -> None:
    """Run the app on the exercise that `first` opens, and then print the results.

    With a file as the input there can be no second try, so the app ends with the exercise.
    """
    session = open_with_outlets(settings, run, mixer)
    results = _collect_results(session, lambda finished: run.audio is not None and finished.take.complete)
    run_screen(session, first)
    _print_results(session, results, for_scripts=run.audio is not None)


def run_take(plan: SongPlan, options: Namespace, settings: Settings, *, screen: bool) -> None:
    """Run one take of a song, on the screen or without it."""
    if options.input and settings.count_in is None:
        plan = replace(plan, count_in=0)
    meter = plan.meter or plan.song.meter
    if plan.strum and plan.mode is Mode.IN_TIME and not plan.strum.fits(meter):
        complain(f"the strum {plan.strum} does not fill a bar of {meter}, so it starts again at each bar line")
    # A take in time starts its own beat. One that waits has the metronome for company only if it is asked for.
    company = options.bpm if plan.mode is Mode.WAIT else None
    settings = replace(settings, bpm=company, meter=meter, count_in=plan.count_in)
    how = run_options(options, options.input)
    if screen:
        exercise_on_screen(settings, how, lambda app: app.open_song(OpenSong(plan)))
    else:
        exercise_headless(settings, how, lambda session: take_for(session, plan, at_once=True))
