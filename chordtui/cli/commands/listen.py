"""show and log the chords at the microphone (the default)"""

from argparse import ArgumentParser, Namespace
from contextlib import closing

from chordtui.audio.devices.backend import NoDeviceError
from chordtui.audio.devices.lookout import Lookout
from chordtui.cli.options import add_session_options, add_tuning, settings_from
from chordtui.cli.running import run_listening, run_options, run_screen, wants_screen
from chordtui.session.opening import open_stand_in
from chordtui.settings import Settings


def add_options(parser: ArgumentParser) -> None:
    add_session_options(parser)
    add_tuning(parser)


def run(options: Namespace) -> None:
    settings = settings_from(options)
    while True:
        try:
            run_listening(options, settings, run_options(options, audio=None))
            return
        except NoDeviceError:
            if options.device or not wants_screen(options, settings):
                raise
        if not _demo_until_microphone(settings, options.duration):
            return


def _demo_until_microphone(settings: Settings, duration: float | None) -> bool:
    """False if it ended for any other reason."""
    from chordtui.ui.stand_in import StandIn

    session = open_stand_in(settings, duration)
    with closing(Lookout()) as lookout:
        stand_in = StandIn(lookout)
        run_screen(session, stand_in.open)
    return stand_in.gave_way
