import gc
import multiprocessing
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from dataclasses import dataclass

import pytest
import soundfile
from fake_devices import FakeDevices
from hypothesis import HealthCheck, settings

from chordtui.cli.main import run
from chordtui.session.opening import DEMO

# Screens make many small objects, and sifting them as often as Python likes slows their tests.
gc.set_threshold(50_000, 20, 100)
# A forked worker would inherit the decoders of earlier tests without their threads, and hang on freeing one.
multiprocessing.set_start_method("spawn", force=True)

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=150,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


# The variables that tell each system where the user's files are. A program that a test starts has them too.
FOLDERS = {
    "HOME": "",
    "USERPROFILE": "",
    "XDG_CONFIG_HOME": "config",
    "XDG_DATA_HOME": "data",
    "XDG_CACHE_HOME": "cache",
    "LOCALAPPDATA": "data",
    "WIN_PD_OVERRIDE_LOCAL_APPDATA": "data",
}


def move_home(monkeypatch, folder):
    for variable, name in FOLDERS.items():
        monkeypatch.setenv(variable, str(folder / name))


@pytest.fixture(autouse=True, scope="session")
def home_of_shared_fixtures(tmp_path_factory):
    """A fixture that several tests share is made before any of their homes."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        move_home(monkeypatch, tmp_path_factory.mktemp("home"))
        yield


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test sees the user's config or writes to the user's logs or cache."""
    move_home(monkeypatch, tmp_path)
    for name in ("NO_COLOR", "FORCE_COLOR", "CHORDTUI_AUDIO"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def fake_devices(monkeypatch, tmp_path):
    devices = FakeDevices(monkeypatch, tmp_path)
    yield devices
    devices.remove()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def refused(self, *words):
        """One line on standard error that holds the words, and a failing status."""
        return self.status == 2 and self.err.count("\n") == 1 and all(word in self.err for word in words)


@pytest.fixture
def cli(capsys):
    def command(*words):
        status = run([str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return command


@pytest.fixture(scope="session")
def guitar():
    """Samples and rate of the demo's first four bars: G, D/F#, Em7 and Cadd9 from 0.5 s, at 96 bpm."""
    samples, rate = soundfile.read(DEMO, dtype="float32")
    return samples[: int(10.4 * rate)], rate


@pytest.fixture
def guitar_file(guitar, tmp_path):
    soundfile.write(tmp_path / "guitar.wav", *guitar)
    return tmp_path / "guitar.wav"


def pytest_collection_modifyitems(items):
    """Tests of devices mostly wait, so they go first, while the other workers have plenty to do."""
    items.sort(key=lambda item: "devices" not in item.nodeid)
