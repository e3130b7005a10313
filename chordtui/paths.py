"""Where things are kept."""

from pathlib import Path

import platformdirs


def config_folder() -> Path:
    return platformdirs.user_config_path("chordtui", appauthor=False)


def data_folder() -> Path:
    return platformdirs.user_data_path("chordtui", appauthor=False)


def cache_folder() -> Path:
    return platformdirs.user_cache_path("chordtui", appauthor=False)


def bundled(name: str) -> Path:
    """themes, recordings or charts: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def ideas_folder() -> Path:
    """Return the folder that holds the sound of kept ideas."""
    return data_folder() / "ideas"
