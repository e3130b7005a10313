"""The tests keep away from the folders of whoever runs them, on every system."""

import subprocess
import sys
from pathlib import Path

import pytest

from chordtui import paths

FOLDERS = [name for name in vars(paths) if name.endswith("_folder")]


def folders():
    return [Path.home(), *(getattr(paths, name)() for name in FOLDERS)]


@pytest.fixture(scope="module")
def folders_of_a_shared_fixture():
    return folders()


def test_a_test_has_folders_of_its_own(home):
    assert len(FOLDERS) >= 3
    assert [folder for folder in folders() if not folder.is_relative_to(home)] == []


def test_a_shared_fixture_has_folders_of_its_own(folders_of_a_shared_fixture, tmp_path_factory):
    scratch = tmp_path_factory.getbasetemp()
    assert [folder for folder in folders_of_a_shared_fixture if not folder.is_relative_to(scratch)] == []


def test_a_program_that_a_test_starts_has_the_same_folders():
    script = f"from chordtui import paths\nfor name in {FOLDERS}: print(getattr(paths, name)())"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert list(map(Path, printed.splitlines())) == folders()[1:]
