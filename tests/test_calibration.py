"""The round trip from speaker to microphone, measured and used in a simulated room."""

import pytest
import soundfile
from helpers import click_times, read
from simulated_room import SimulatedRoom


def lateness_of_the_click(cli, log):
    cli("--headless", "--bpm", 90, "--duration", 3, "--log", log.with_suffix(".lab"), "--record")
    times, _ = click_times(*soundfile.read(log.with_suffix(".wav")))
    return times[0] - read(log.with_suffix(".lab").read_text()).grid.tempos[0].start


@pytest.mark.parametrize(("hidden_delay", "round_trip"), [(0.03, "190 ms"), (0.137, "297 ms")])
def test_calibration_is_remembered_and_puts_the_click_on_the_beat(cli, monkeypatch, home, hidden_delay, round_trip):
    SimulatedRoom(monkeypatch, volume=1, hidden_delay=hidden_delay)
    assert lateness_of_the_click(cli, home / "before") == pytest.approx(hidden_delay, abs=0.002)
    assert f"Round trip: {round_trip}, of which the devices report 160 ms." in cli("calibrate").out
    assert lateness_of_the_click(cli, home / "after") == pytest.approx(0, abs=0.002)


def test_with_headphones_nothing_is_measured_or_stored(cli, monkeypatch, home):
    SimulatedRoom(monkeypatch, volume=0)
    assert cli("calibrate").refused("did not hear the clicks")
    assert not list(home.rglob("calibration.json"))
