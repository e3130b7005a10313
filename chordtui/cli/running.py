"""Runs a session for a command, with a screen or without."""

import gc
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from chordtui.audio.source import Notice
from chordtui.cli.endings import run_until_ended
from chordtui.cli.messages import complain, tell
from chordtui.cli.outlets import open_with_outlets, outlets_of, print_line
from chordtui.errors import warnings_to
from chordtui.reports.lines import ChangeLines
from chordtui.session.events import Event
from chordtui.session.opening import RunOptions
from chordtui.session.protocols import Activity
from chordtui.session.session import Session
from chordtui.session.storage import Storage
from chordtui.settings import Settings
from chordtui.ui import terminal

if TYPE_CHECKING:
    from chordtui.ui.app import Opener

# The line to print for an event, if any.
LineMaker = Callable[[Event], str | None]


def run_options(options: Namespace, audio: Path | None) -> RunOptions:
    """Gather the options that say how a session runs, with `audio` or else a device as its input."""
    given = vars(options)
    return RunOptions(
        audio=audio,
        speed=given.get("speed") or 1.0,
        mute=given.get("mute", False),
        offset=given.get("offset") or 0.0,
        logged=not options.no_log,
        log=options.log,
        duration=options.duration,
        headless=options.headless,
        waits_for_keyboard=not options.headless and terminal.is_there(),
        outlets=outlets_of(options),
    )


def wants_screen(options: Namespace, settings: Settings) -> bool:
    """Say whether a command gets a screen. It also checks the theme, so that a mistake is told at once."""
    screen = not vars(options).get("headless") and terminal.claim()
    if screen:
        gc.disable()  # until the first frame: imports make little garbage, and sifting it takes a tenth of the start
    if screen or options.theme:
        from chordtui.ui.theme import load_palette

        load_palette(settings.theme)
    return screen


def run_headless(session: Session, line_for: LineMaker | None, activity: Activity | None = None) -> None:
    """Run a session without a screen, printing its notices and the line that `line_for` gives for an event."""

    def handle(event: Event) -> None:
        if isinstance(event, Notice) and event.text:
            complain(event.text)
        elif line_for and (line := line_for(event)):
            print_line(session, line)

    async def work() -> None:
        if activity:
            session.start_activity(activity)
        await session.run()

    session.subscribe(handle)
    try:
        run_until_ended(session, work)
    finally:
        _tell_files(session.storage)


def run_screen(session: Session, first: "Opener | None" = None) -> None:
    """Run a session in the app. `first` opens the screen that the command asked for."""
    from chordtui.ui.app import ChordApp
    from chordtui.ui.background import finish_work

    terminal.claim_keyboard()
    app = ChordApp(session, first)
    warnings: list[str] = []

    def show(text: str) -> None:
        app.state.say(text.partition("\n")[0])
        warnings.append(text)

    try:
        with warnings_to(show):
            run_until_ended(session, app.run_async, app.exit, finish_work)
    finally:
        for text in (*warnings, *app.state.notices.about_files()):
            first_line, *rest = text.split("\n")
            complain(first_line)
            for line in rest:
                tell(line.expandtabs())
        _tell_files(session.storage)
    if app.failure:
        raise app.failure
    if app.return_code:
        sys.exit(app.return_code)


def run_listening(options: Namespace, settings: Settings, run: RunOptions) -> None:
    """Run a session of free playing, on the screen or as lines, and then sum it up."""
    screen = wants_screen(options, settings)
    session = open_with_outlets(settings, run)
    if screen:
        run_screen(session)
    else:
        run_headless(session, None if run.outlets.json else ChangeLines())
    if screen or sys.stderr.isatty():  # a script may count on what it finds there
        tell_gist(session)


def tell_gist(session: Session) -> None:
    """Sum up the playing of a session that has ended."""
    from chordtui.practice.history.gist import gist_of
    from chordtui.reports.notebook import parting_lines

    gist = gist_of(session.history.annotation(session.time))
    log = None if session.storage.log_trouble else session.storage.log_path
    for line in parting_lines(gist, log, session.settings.log_folder):
        tell(line)


def _tell_files(storage: Storage) -> None:
    if storage.log_trouble:
        where = f"{storage.log_path} ({storage.log_trouble})"
        complain(f"the log could not be written to {where}: free some space, or use --log")
    elif storage.log_path:
        tell(f"log: {storage.log_path}")
    if storage.recording_path:
        tell(f"recording: {storage.recording_path}")
