"""show and log the chords at the microphone (the default)"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from typing import TYPE_CHECKING

from chordtui.audio.devices.backend import NoDeviceError
from chordtui.audio.devices.lookout import Lookout
from chordtui.cli.given_settings import settings_from
from chordtui.cli.options import MIDI_OPTIONS, add_session_options, add_shared
from chordtui.cli.outlets import open_with_outlets
from chordtui.cli.running import run_listening, run_options, run_screen, tell_gist, wants_screen
from chordtui.session.device_choice import OtherInput
from chordtui.session.opening import open_stand_in
from chordtui.session.session import Session
from chordtui.settings import Settings

if TYPE_CHECKING:
    from chordtui.ui.app import ChordApp
    from chordtui.ui.input_watch import InputWatch


def add_options(parser: ArgumentParser) -> None:
    add_session_options(parser)
    add_shared(parser, *MIDI_OPTIONS)


def run(options: Namespace) -> None:
    settings = settings_from(options)
    if not wants_screen(options, settings):
        run_listening(options, settings, run_options(options, audio=None))
        return
    while following := _listen_on_screen(options, settings):
        options = following
        settings = settings_from(options)


def _listen_on_screen(options: Namespace, settings: Settings) -> Namespace | None:
    """Return the options to go on with, or None if the player quit."""
    try:
        session = open_with_outlets(settings, run_options(options, audio=None))
    except NoDeviceError:
        if options.device:
            raise
        return _demo_until_an_input(options, settings)
    watch = _watch(session, settings)

    def begin(app: "ChordApp") -> None:
        app.invite_newcomer()
        watch.open(app)

    run_screen(session, begin)
    tell_gist(session)
    going_on = {"log": None, "events_go_on": True}  # neither is written over
    return _with_input(Namespace(**vars(options) | going_on), watch.chosen)


def _demo_until_an_input(options: Namespace, settings: Settings) -> Namespace | None:
    session = open_stand_in(settings, options.duration)
    with closing(Lookout()) as lookout:
        watch = _watch(session, settings, lookout)
        run_screen(session, watch.open)
    return options if watch.found_microphone else _with_input(options, watch.chosen)


def _watch(session: Session, settings: Settings, lookout: Lookout | None = None) -> "InputWatch":
    from chordtui.ui.input_watch import InputWatch

    return InputWatch(session.devices, awaits_keyboard=not settings.midi and not settings.device, lookout=lookout)


def _with_input(options: Namespace, chosen: OtherInput | None) -> Namespace | None:
    if not chosen:
        return None
    given = vars(options) | {"device": None, "midi": chosen.name}
    if chosen.kind == "input":
        del given["midi"]  # which sets the config's aside too
    return Namespace(**given)
