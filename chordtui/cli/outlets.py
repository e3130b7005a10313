"""Opens a session whose events also go to the other programs that the options name."""

import os
import sys
from collections.abc import Callable

from chordtui import events as public
from chordtui.audio.output.mixer import Mixer
from chordtui.session.events import Event
from chordtui.session.opening import RunOptions, open_session
from chordtui.session.session import Session
from chordtui.settings import Settings

Outlet = Callable[[public.Event], None]


def print_line(session: Session, line: str) -> None:
    """Print at once, and stop the session if nobody reads."""
    try:
        print(line, flush=True)
    except OSError:  # the reader has gone, as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        session.stop()


def open_with_outlets(settings: Settings, run: RunOptions, mixer: Mixer | None = None) -> Session:
    """Open a session with its outlets. One that is refused leaves no log behind."""
    outlets: list[Outlet] = []
    if run.json:
        outlets.append(lambda event: print_line(session, event.to_json()))
    if run.events:
        from chordtui.cli.event_file import EventFile

        outlets.append(EventFile(run.events).send)
    session = open_session(settings, run, mixer)
    if outlets:
        _connect(session, outlets)
    return session


def _connect(session: Session, outlets: list[Outlet]) -> None:
    from chordtui.reports.live_events import PublicEvents

    made_public = PublicEvents()

    def handle(event: Event) -> None:
        for told in made_public(event):
            for outlet in outlets:
                outlet(told)

    session.subscribe(handle)
