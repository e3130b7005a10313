"""Checks that chordtui installs without a compiler on each system that the README names: python scripts/check_wheels.py

It needs `uv` and `packaging`, and asks the package index. An installer takes the newest version that is allowed, even
if that has no wheel, so it is not enough that some version has one.
"""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

PYTHONS = ("3.11", "3.12", "3.13", "3.14")


class System(NamedTuple):
    """A system as uv names it, and as it describes itself to a requirement's marker."""

    target: str
    sys_platform: str
    platform_machine: str
    platform_release: str
    macos: str = ""
    pythons: tuple[str, ...] = PYTHONS


SYSTEMS = {
    "Linux on x86-64": System("x86_64-manylinux_2_28", "linux", "x86_64", "6.1.0-18-amd64"),
    "Linux on ARM64": System("aarch64-manylinux_2_28", "linux", "aarch64", "6.6.22-v8+"),
    "Windows on x86-64": System("x86_64-pc-windows-msvc", "win32", "AMD64", "10"),
    "Windows on ARM64": System("aarch64-pc-windows-msvc", "win32", "ARM64", "11"),
    "macOS 12 on Intel": System("x86_64-apple-darwin", "darwin", "x86_64", "21.6.0", "12.0"),
    "macOS 12 on Apple Silicon": System("aarch64-apple-darwin", "darwin", "arm64", "21.6.0", "12.0", PYTHONS[:3]),
    "macOS 13 on Apple Silicon": System("aarch64-apple-darwin", "darwin", "arm64", "22.6.0", "13.0"),
    "macOS 14 on Apple Silicon": System("aarch64-apple-darwin", "darwin", "arm64", "23.6.0", "14.0"),
}


def requirements_on(system: System, python: str) -> list[str]:
    """List the dependencies that apply. Their markers are judged here, because uv cannot be told a system's release."""
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    environment = {
        "sys_platform": system.sys_platform,
        "platform_machine": system.platform_machine,
        "platform_release": system.platform_release,
        "python_version": python,
    }
    declared = map(Requirement, project["dependencies"])
    return [f"{each.name}{each.specifier}" for each in declared if not each.marker or each.marker.evaluate(environment)]


def resolve(requirements: list[str], system: System, python: str, *options: str) -> list[str]:
    """Pin the versions that would be installed. It raises CalledProcessError if there are none."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate"]
    command += ["--no-python-downloads", "--python-platform", system.target, "--python-version", python, *options]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": system.macos}
    done = subprocess.run(
        command, input="\n".join(requirements), env=environment, capture_output=True, text=True, check=True
    )
    return done.stdout.split()


def fault_on(name: str, python: str) -> str:
    """Say why the system would need a compiler, or nothing."""
    system = SYSTEMS[name]
    try:
        taken = resolve(requirements_on(system, python), system, python)
        resolve(taken, system, python, "--no-deps", "--only-binary", ":all:")
    except subprocess.CalledProcessError as error:
        return f"{name}, Python {python}: {error.stderr}"
    return ""


def main() -> None:
    """Try every pair of system and Python, and fail if any lacks a wheel."""
    pairs = [(name, python) for name, system in SYSTEMS.items() for python in system.pythons]
    with ThreadPoolExecutor(4) as pool:
        faults = [fault for fault in pool.map(lambda pair: fault_on(*pair), pairs) if fault]
    print(f"{len(pairs) - len(faults)} of {len(pairs)} pairs of system and Python install from wheels")
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()
