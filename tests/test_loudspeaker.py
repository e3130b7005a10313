"""Whole commands with the speaker sounding into the microphone, in a simulated room."""

import numpy as np
import pytest
import soxr
from helpers import spans, strums, write
from simulated_room import RATE, SimulatedRoom

BAR = 2.5
DEMO_BARS = ["G", "D", "Em", "C"]
CHART = "G D Em C G D"
# At this volume the band is about as loud as the guitar.
EQUAL = 1.7


@pytest.fixture
def playing(guitar):
    """Splice the demo's bars, with N for a silent one. The first is played through the count-in."""
    sound = soxr.resample(*guitar, RATE)[RATE // 2 :]
    length = round(BAR * RATE)
    damping = np.minimum(1, np.arange(length)[::-1] / 600)
    sound = np.pad(sound, (0, 5 * length - len(sound))).reshape(5, length) * damping
    bars = dict(zip([*DEMO_BARS, "N"], sound, strict=True))
    return lambda names: np.concatenate([bars[name] for name in names.split()])


def with_the_band(cli):
    sheet = write("round.txt", f"tempo: 96\n| {' | '.join(CHART.split())} |")
    return grades_and_result(cli("practice", sheet, "--band", "pop", "--headless"))


def grades_and_result(outcome):
    *verdicts, result = outcome.out.splitlines()
    return [verdict.split("\t")[2].split(":")[0] for verdict in verdicts], result.split(": ")[1]


@pytest.mark.parametrize(
    ("volume", "count_in", "first_bar", "score"),
    [(0, "G", "right", "83%"), (EQUAL, "N", "right", "83%"), (EQUAL, "G", "not judged", "80%")],
    ids=["headphones", "silent count-in", "strummed count-in"],
)
def test_the_player_gets_true_verdicts_over_the_band(cli, monkeypatch, playing, volume, count_in, first_bar, score):
    """Under a strummed count-in, the room takes a bar longer to learn."""
    room = SimulatedRoom(monkeypatch, volume, playing(f"{count_in} G D Em C D D"))
    assert with_the_band(cli) == ([first_bar, "right", "right", "right", "wrong", "right"], score)
    assert room.echo.std() / room.playing.std() == pytest.approx(volume / EQUAL, abs=0.1)


def test_the_band_alone_earns_no_verdict_and_is_not_called_too_loud(cli, monkeypatch):
    SimulatedRoom(monkeypatch, EQUAL)
    assert with_the_band(cli) == (["not judged"] * 6, "too little was heard over the speaker to score")


def test_the_speaker_is_not_blamed_for_a_player_who_stops(cli, monkeypatch, playing):
    SimulatedRoom(monkeypatch, EQUAL, playing("N G D"))
    assert with_the_band(cli) == (["right", "right", "wrong", "wrong", "wrong", "wrong"], "33%")


def test_a_player_who_is_drowned_gets_no_verdict_and_is_told_why(cli, monkeypatch, playing):
    SimulatedRoom(monkeypatch, 1, playing(f"N {CHART}") / 6)
    assert with_the_band(cli) == (["not judged"] * 3, "turn the speaker down or use headphones")


@pytest.mark.parametrize(("volume", "first_bar", "score"), [(0, "right", "50%"), (0.5, "not judged", "33%")])
def test_with_a_record_the_player_is_judged_and_not_the_record(cli, monkeypatch, guitar_file, volume, first_bar, score):
    """It plays G, D, Em7 and C, and the room is learnt in its first bar. The player's G will do for Em7."""
    SimulatedRoom(monkeypatch, volume, strums(spans("G " * 24, BAR / 4), RATE))
    outcome = cli("practice", guitar_file, "--headless")
    assert grades_and_result(outcome) == ([first_bar, "wrong", "right", "wrong"], score)
