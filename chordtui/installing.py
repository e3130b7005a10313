"""How to add a package to the environment that chordtui runs in, which a bare `pip` seldom belongs to."""

import sys
from pathlib import Path


def install_command(arguments: str) -> str:
    """pipx and uv each leave a record in an environment of theirs, which has no pip of its own."""
    environment = Path(sys.prefix)
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if (environment / "pipx_metadata.json").exists():
        return f"pipx runpip {environment.name} install {arguments}"
    if (environment / "uv-receipt.toml").exists():
        return f"uv pip install --python {python} {arguments}"
    return f"{python} -m pip install {arguments}"
