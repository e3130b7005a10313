import json

import numpy as np
import pytest
import soundfile
from helpers import RATE, pluck
from scipy import signal
from scripted import drive, listening_app, screen_text, shows_large

from chordtui.analysis.events import Pitch
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.tuning.strings import Strings
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.engines.registry import make_engine
from chordtui.theory.pitch import midi_to_hz, parse_note

LEAD = 0.4
NOISE = np.random.default_rng(0).standard_normal(10 * RATE)


def pitches(sound, rate=RATE):
    pipeline = Pipeline(rate, make_engine("neural"))
    pipeline.tuner = Tuner(440)
    events = pipeline.feed(np.concatenate([np.zeros(round(LEAD * rate)), sound]).astype(np.float32))
    return [event for event in events if isinstance(event, Pitch)]


def readings(sound, hz):
    """Seconds since the attack, and cents from `hz`."""
    return np.array([(p.time - LEAD, 1200 * np.log2(p.hz / hz)) for p in pitches(sound) if p.hz]).reshape(-1, 2).T


@pytest.mark.parametrize("note", ["B0", "E1", "E2", "A4", "E6", "C7"])
def test_a_steady_tone_within_a_tenth_of_a_cent(note):
    hz = midi_to_hz(parse_note(note) + 0.137)
    times, cents = readings(0.2 * np.sin(2 * np.pi * hz * np.arange(2 * RATE) / RATE), hz)
    assert len(cents[times > 1]) > 10
    assert np.abs(cents[times > 1]).max() < 0.1


@pytest.mark.parametrize("note", ["B0", "E2", "G3", "E4", "A5"])
def test_a_stiff_string_with_a_weak_fundamental_in_noise(note):
    hz = midi_to_hz(parse_note(note) - 0.08)
    string = pluck(hz, 2, fundamental=0.05, stiffness=3e-4)
    times, cents = readings(string + NOISE[: len(string)] * string[:RATE].std() / 10, hz)
    settled = cents[(times > 0.5) & (times < 1.5)]
    assert len(settled) > 10 and np.abs(settled).max() < 1


@pytest.mark.parametrize("note", ["E2", "A2", "D3", "G3", "B3", "E4"])
def test_a_first_reading_within_150_ms_and_no_octave_jump_through_a_laptop(note):
    hz = midi_to_hz(parse_note(note))
    times, cents = readings(signal.sosfilt(signal.butter(4, 250, "high", fs=RATE, output="sos"), pluck(hz, 3)), hz)
    assert times[0] <= 0.15
    assert np.abs(cents).max() < 20


def test_no_jump_when_the_fundamental_dies_before_its_octave():
    time = np.arange(4 * RATE) / RATE
    sound = 0.3 * np.exp(-6 * time) * np.sin(2 * np.pi * 110 * time) + 0.1 * np.exp(-time / 2) * np.sin(
        2 * np.pi * 220 * time
    )
    times, cents = readings(sound, 110)
    assert times[-1] > 3.5 and np.abs(cents).max() < 5


def test_a_new_note_an_octave_up_is_followed():
    times, cents = readings(np.concatenate([pluck(110, 1), pluck(220, 1)]), 110)
    assert cents[times > 1.3] == pytest.approx(1200, abs=3)


@pytest.mark.parametrize("pole", [0, 0.9, 0.999])
def test_noise_gives_no_reading(pole):
    noise = signal.lfilter([1], [1, -pole], NOISE)
    assert not readings(0.05 * noise / noise.std(), 440).size


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_gives_no_reading(mains):
    time = np.arange(3 * RATE) / RATE
    assert not readings(0.01 * sum(np.sin(2 * np.pi * mains * k * time) / k for k in (1, 2, 3)), mains).size


def test_chords_give_the_instruments_offset(guitar):
    samples, rate = guitar
    in_tune, sharp = (pitches(samples, each)[-1].offset for each in (rate, 44800))
    assert in_tune == pytest.approx(0, abs=5)
    assert sharp - in_tune == pytest.approx(1200 * np.log2(44800 / rate), abs=2)


def test_a_string_is_ticked_when_it_stays_in_tune_and_unticked_when_it_slips():
    strings = Strings("drop-d", 440)
    for start, cents, ticked in ((0, 12, set()), (1, 1, {38}), (2, -20, set())):
        for step in range(10):
            strings.handle(Pitch(start + step / 10, midi_to_hz(38 + cents / 100), None))
        assert strings.in_tune == ticked


def test_tune_prints_json_for_a_file(cli):
    soundfile.write("e.wav", pluck(82.407, 2), RATE)
    assert json.loads(cli("tune", "e.wav", "--json").out) == {
        "note": "E2",
        "hz": pytest.approx(82.407, abs=0.02),
        "cents": pytest.approx(0, abs=0.3),
    }
    assert json.loads(cli("tune", "e.wav", "--json", "--a4", 435).out)["cents"] == pytest.approx(19.8, abs=0.3)
    soundfile.write("hiss.wav", NOISE / 20, RATE)
    assert cli("tune", "hiss.wav", "--json").refused("no steady note", "hiss.wav")


@pytest.mark.parametrize(
    ("tuning", "cents", "added"),
    [
        ("guitar", -100, {"string": "G3", "string_cents": pytest.approx(-100, abs=0.5)}),
        ("guitar", -70, {"string": "G3", "string_cents": pytest.approx(-70, abs=0.5)}),
        ("half-step-down", -95, {"string": "Gb3", "string_cents": pytest.approx(5, abs=0.5)}),
        ("chromatic", -100, {}),
    ],
)
def test_with_a_tuning_the_json_adds_the_string(cli, tuning, cents, added):
    soundfile.write("g.wav", pluck(midi_to_hz(55 + cents / 100), 2), RATE)
    plain = json.loads(cli("tune", "g.wav", "--json").out)
    assert plain["note"] == "F#3" and len(plain) == 3
    assert json.loads(cli("tune", "g.wav", "--json", "--tuning", tuning).out) == plain | added


def sound_note(app, midi):
    """The screen's text, once the needle has settled."""
    for step in range(30):
        app.session.publish(Pitch(100 + step / 14, midi_to_hz(midi), None))
        app.draw_loop.draw()
    return screen_text(app)


def colours(app, panel):
    widget = app.screen.query_one(panel)
    return {segment.style for line in widget.draw(*widget.size) for segment in line if segment.text.strip()}


@pytest.mark.parametrize("cents", [-100, -70])
def test_a_flat_g_string_is_never_shown_as_an_f_sharp_in_tune(cents):
    async def steps(pilot):
        app = pilot.app
        app.script.play("N")
        line = next(line for line in sound_note(app, 55 + cents / 100).splitlines() if " tuner " in line)
        assert "G3" in line and "♭ ◀─" in line and f"{cents} ¢" in line
        assert app.state.styles.good not in colours(app, "TunerLine")
        await pilot.press("t", "backspace")
        text = sound_note(app, 55 + cents / 100)
        assert shows_large(text, "G3") and f"{cents:.1f} ¢   ▲ tune up" in text
        rows = text.splitlines()
        assert next(row for row in rows if "◀" in row).index("◀") == next(row for row in rows if "╋" in row).index("┬")
        assert app.state.styles.good not in colours(app, "Dial")

    drive(listening_app(), steps)


def test_chromatic_goes_by_the_nearest_note():
    async def steps(pilot):
        await pilot.press("t")
        text = sound_note(pilot.app, 54)
        assert shows_large(text, "F♯3", height=10) and "✓ in tune" in text and "lock" not in text

    drive(listening_app(tuning="chromatic"), steps)


def test_a_locked_string_is_tuned_to_however_far_off_it_is():
    async def steps(pilot):
        app = pilot.app
        await pilot.press("t", "backspace")
        sound_note(app, 54.6)
        await pilot.press("enter")
        text = sound_note(app, 50)
        assert "locked on G3" in text and shows_large(text, "G3") and "tune up 5 semitones" in text
        assert "✓" not in text
        await pilot.press("right")
        assert "locked on B3" in screen_text(app)
        rows = screen_text(app).splitlines()
        y = next(y for y, row in enumerate(rows) if "· E2" in row)
        await pilot.click(offset=(rows[y].index("E2"), y))
        assert "[· E2]" in screen_text(app)
        await pilot.press("enter")
        assert "✓ D3" in sound_note(app, 50)

    drive(listening_app(), steps)


def test_the_bodys_thump_an_octave_below_is_let_go():
    time = np.arange(2 * RATE) / RATE
    thump = 0.2 * np.exp(-time / 0.02) * np.sin(2 * np.pi * 98 * time)
    heard = [pitch.hz for pitch in pitches(pluck(196, 2) + thump) if pitch.hz and 0.6 < pitch.time - LEAD < 1.5]
    assert heard and heard == pytest.approx([196] * len(heard), abs=1)
