"""learn a song from its recording"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from chordtui.audio.output.mixer import Mixer
from chordtui.cli.given_settings import settings_from
from chordtui.cli.options import ENGINE_OPTIONS, MIDI_OPTIONS, OUTLET_OPTIONS, add_setting, add_shared
from chordtui.cli.outlets import open_with_outlets, outlets_of
from chordtui.cli.running import run_screen, wants_screen
from chordtui.cli.sheet_option import add_sheet, sheet_for
from chordtui.errors import ChordtuiError
from chordtui.player.opening import open_record
from chordtui.session.opening import RunOptions
from chordtui.theory.shapes.instruments import INSTRUMENTS
from chordtui.ui import terminal


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="AUDIO", type=Path, help="an audio file")
    add_shared(parser, "--mute")
    add_sheet(parser)
    add_setting(parser, "--device", "DEVICE", "the microphone for playing along, by number or part of its name")
    add_shared(parser, "--output", *ENGINE_OPTIONS, "--bpm", "--theme")
    add_setting(parser, "--instrument", "NAME", f"fingerings for {', '.join(INSTRUMENTS)}")
    add_shared(parser, "--tuning", "--capo", "--click-volume", "--duration", *MIDI_OPTIONS, *OUTLET_OPTIONS)


def run(options: Namespace) -> None:
    # --channel and --bpm describe the file, and the config's describe the microphone and the metronome.
    settings = settings_from(Namespace(**vars(options) | {"channel": None, "bpm": None}))
    for_file = replace(settings, channel=options.channel, bpm=options.bpm)
    mixer = Mixer(settings.output)
    song = open_record(options.audio, for_file, None if options.mute else mixer)
    assert song.record
    with closing(song.record) as record:
        song = song._replace(sheet=sheet_for(options.audio, options))
        if not terminal.claim():
            raise ChordtuiError("the player needs a terminal: 'chordtui show AUDIO' prints the chords")
        record.play_from(record.position)  # before the screen is even imported
        record.analysis.start()
        wants_screen(options, settings)  # it checks the theme
        # A microphone that was asked for by name must be there. Otherwise the player does without.
        run = RunOptions(
            log_on_demand=True,
            duration=options.duration,
            microphone_optional=not options.device,
            outlets=outlets_of(options),
        )
        session = open_with_outlets(replace(settings, bpm=None, record=False), run, mixer)
        run_screen(session, lambda app: app.open_song(song))
