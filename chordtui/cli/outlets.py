"""Opens a session whose events also go to the other programs that the options name."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing

from chordtui import events as public
from chordtui.audio.output.mixer import Mixer
from chordtui.cli.messages import discard_output
from chordtui.errors import ChordtuiError
from chordtui.session.events import Event
from chordtui.session.opening import Outlets, RunOptions, open_session
from chordtui.session.session import Listener, Session
from chordtui.settings import Settings

Writer = Callable[[public.Event], None]


def print_line(session: Session, line: str) -> None:
    """Print at once, and stop the session if nobody reads."""
    try:
        print(line, flush=True)
    except OSError:
        discard_output()
        session.stop()


def outlets_of(options: Namespace) -> Outlets:
    """Gather the options that name other programs."""
    if options.midi_chords and options.midi_out is None:
        raise ChordtuiError("--midi-chords needs an output to play on: give --midi-out too")
    given = vars(options)
    goes_on = given.get("events_go_on", False)
    return Outlets(given.get("json", False), options.events, options.midi_out, options.midi_chords, goes_on)


def open_with_outlets(settings: Settings, run: RunOptions, mixer: Mixer | None = None) -> Session:
    """Open a session with its outlets. One that is refused leaves no log behind."""
    wanted = run.outlets
    listeners: list[Listener] = []
    writers: list[Writer] = []
    with ExitStack() as on_failure:
        if wanted.midi_out is not None:
            from chordtui.midi.relay import MidiRelay
            from chordtui.session.midi_out import MidiOut

            relay = on_failure.enter_context(closing(MidiRelay(wanted.midi_out)))
            listeners.append(MidiOut(relay, chords=wanted.midi_chords).handle)
        if wanted.json:
            writers.append(lambda event: print_line(session, event.to_json()))
        if wanted.events:
            from chordtui.cli.event_file import EventFile

            writers.append(EventFile(wanted.events, appending=wanted.events_go_on).send)
        if writers:
            listeners.append(_in_public_form(writers))
        session = open_session(settings, run, mixer)
        on_failure.pop_all()
    for listener in listeners:
        session.subscribe(listener)
    return session


def _in_public_form(writers: list[Writer]) -> Listener:
    from chordtui.reports.live_events import PublicEvents

    made_public = PublicEvents()

    def handle(event: Event) -> None:
        for told in made_public(event):
            for write in writers:
                write(told)

    return handle
