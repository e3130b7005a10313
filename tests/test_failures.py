"""What nobody foresaw gives one sentence and a report and loses nothing, and no damage to a cache matters."""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import DATA, spans, strummed_file, write
from made_up_records import remembered_record
from rig import Terminal, wait_for

import chordtui
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.formats.registry import read_annotation
from chordtui.offline.overview_cache import cache_path, recall
from chordtui.paths import cache_folder, data_folder
from chordtui.practice.history.past_sessions import log_files
from chordtui.practice.library import read_library, songs_folder
from chordtui.practice.unsaved import unsaved_edits
from chordtui.settings import Settings

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SENTENCE = r"chordtui: something unforeseen went wrong \(ZeroDivisionError\): .* the report (.*)"
# Ways to run `fail`, for code that has been given a fault.
WAYS = {
    "at once": "fail()",
    "in a thread": "threading.Thread(target=fail).start()",
    "in a callback": "asyncio.get_running_loop().call_soon(fail)",
}
SCREENS_WAYS = WAYS | {
    "in a worker": "self.run_worker(fail, thread=True)",
    "in a timer": "self.set_timer(0.01, fail)",
    "in a save": "self.attempt(fail)",
    "in a reading": "self.load(fail, print, 'other')",
}


def with_a_fault(module, method, way, condition="True"):
    """The program, with a method that also fails once the condition holds."""
    script = f"""
import asyncio, threading
import {module} as module
from chordtui.cli.main import main
def fail():
    1 / 0
def faulty(self, *values, sound=module.{method}):
    sound(self, *values)
    if {condition}:
        {way}
module.{method} = faulty
main()
"""
    return [sys.executable, str(write("faulty.py", script))]


def assert_reported(output):
    assert "Traceback" not in output and "1 / 0" not in output
    [name] = re.findall(SENTENCE, output)
    report = Path(name.strip()).read_text()
    assert f"chordtui {chordtui.__version__}\n" in report and platform.system() in report
    assert "Traceback" in report and "1 / 0" in report


@pytest.mark.parametrize("way", WAYS)
def test_a_failure_while_listening_is_reported_and_the_log_is_kept(way):
    take = strummed_file("take.wav", spans("C G " * 20))
    faulty = with_a_fault("chordtui.session.storage", "Storage.log_change", WAYS[way], "values[0].start > 1.5")
    words = ["replay", take, "--headless", "--mute", "--speed", "4", "--log", "out.lab"]
    done = subprocess.run([*faulty, *words], capture_output=True, text=True)
    assert done.returncode == 1 and "log: out.lab" in done.stderr
    assert_reported(done.stderr)
    log = read_annotation(Path("out.lab"))
    assert 1.5 < log.duration < 30 and len([span for span in log.spans if span.chord]) >= 2


def test_a_report_that_the_data_folder_refuses_goes_to_the_temporary_one(tmp_path):
    write(data_folder() / "reports", "a file is in the way")
    faulty = with_a_fault("chordtui.cli.commands.sessions", "add_options", "fail()")
    done = subprocess.run(
        [*faulty, "sessions"], capture_output=True, text=True, env=os.environ | {"TMPDIR": str(tmp_path)}
    )
    assert_reported(done.stderr)
    assert done.stderr.count("\n") == 1 and list(tmp_path.glob("chordtui-*.txt"))


@pytest.mark.parametrize("way", SCREENS_WAYS)
def test_a_failure_on_the_screen_is_reported_and_the_edit_is_kept(way, fake_devices):
    write(songs_folder() / "Lamp.txt", "G   Hx7   C  D\nWalk the lane\n")
    method = "EditorScreen.action_next_doubt"
    faulty = with_a_fault("chordtui.ui.sheets.editor_screen", method, SCREENS_WAYS[way])
    with Terminal(faulty, os.environ) as terminal:
        steps = {"": "history", "p": "yours", "\x05": "skipped a name", "Am ": "Am G   Hx7"}
        for keys, answer in steps.items():
            terminal.press(keys)
            wait_for(lambda answer=answer: terminal.shows(answer))
        terminal.press("\x0e")
        wait_for(lambda: not terminal.read() and terminal.process.poll() is not None)
        terminal.shows("")
    assert terminal.process.returncode == 1
    assert_reported(terminal.raw.decode().rpartition("\x1b[?1049l")[2])
    assert [edit.text for edit in unsaved_edits()] == ["Am G   Hx7   C  D\nWalk the lane\n"]


def one_wrong_byte(data):
    return [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in range(0, len(data), len(data) // 12 + 1)]


def damages(data):
    others = [b"", data[: len(data) // 2], bytes(len(data)), b"[]", b"null", b'{"digest": 1, "files": 2}', b"[" * 10**5]
    return [*one_wrong_byte(data), *others]


def test_a_damaged_index_of_logs_is_made_again():
    shutil.copy(DATA / "format-1.lab", write(Settings().log_folder / "old.lab", ""))
    [sound] = map(vars, log_files(Settings().log_folder))
    index = cache_folder() / "logs.json"
    whole = index.read_bytes()
    for data in (*damages(whole), whole.replace(b"started", b"stprted")):
        index.write_bytes(data)
        assert list(map(vars, log_files(Settings().log_folder))) == [sound]
        assert index.read_bytes() == whole


def test_a_damaged_index_of_songs_is_made_again():
    *_, sound = read_library(Settings())
    index = cache_folder() / "songs.json"
    for data in damages(index.read_bytes())[::4]:
        index.write_bytes(data)
        assert list(read_library(Settings()))[-1] == sound


def test_a_damaged_analysis_is_not_used_and_is_made_again(cli):
    record = remembered_record()
    path = cache_path(fingerprint(record), Settings())
    assert recall(path)
    for data in damages(path.read_bytes()):
        path.write_bytes(data)
        assert recall(path) is None
    assert cli("export", record, "--to", "lab").status == 0 and recall(path)


@pytest.mark.parametrize("in_the_way", ["", "logs.json/file", "recordings"])
def test_a_cache_that_cannot_be_written_does_no_harm(cli, in_the_way):
    write(cache_folder() / in_the_way, "")
    shutil.copy(DATA / "format-1.lab", write(Settings().log_folder / "old.lab", ""))
    assert "Waltz" in cli("sessions").out
    assert "C:maj" in cli("export", strummed_file("take.wav", spans("C", 2)), "--to", "lab").out
