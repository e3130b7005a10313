"""measure the delay from speaker to microphone"""

import asyncio
from argparse import ArgumentParser, Namespace

from chordtui.cli.given_settings import settings_from
from chordtui.cli.options import add_shared
from chordtui.errors import printable
from chordtui.session.calibration import measure_round_trip
from chordtui.session.calibration_store import save_correction


def add_options(parser: ArgumentParser) -> None:
    add_shared(parser, "--device", "--output", "--channel")


def run(options: Namespace) -> None:
    settings = settings_from(options)
    print("Listening for eight clicks. Keep quiet, with the speaker where the microphone can hear it.", flush=True)
    trip = asyncio.run(measure_round_trip(settings))
    print(f"Round trip: {1000 * trip.total:.0f} ms, of which the devices report {1000 * trip.reported:.0f} ms.")
    saved = save_correction(trip.devices, trip.total, trip.correction)
    print(f"Saved for {trip.devices} in {printable(str(saved))}")
