"""One module for each command, with its options and the function that runs it."""

from pathlib import Path

# In the order of the help.
COMMANDS = (
    "listen",
    "replay",
    "demo",
    "tune",
    "practice",
    "play",
    "drill",
    "transcribe",
    "notes",
    "beats",
    "form",
    "score",
    "sessions",
    "show",
    "export",
    "compare",
    "plot",
    "devices",
    "calibrate",
    "engines",
    "completion",
)
DEFAULT_COMMAND = "listen"


def command_for_file(path: Path) -> str:
    """Name the command that `chordtui FILE` stands for."""
    from chordtui.audio.files.kinds import is_audio
    from chordtui.formats.registry import read_file
    from chordtui.theory.songs.song import Song

    if is_audio(path):
        return "play"
    return "practice" if isinstance(read_file(path), Song) else "show"
