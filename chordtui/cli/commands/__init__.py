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
    """What `chordtui FILE` means."""
    from chordtui.offline.file_kinds import FileKind, kind_of

    commands = {FileKind.AUDIO: "play", FileKind.LOG: "show", FileKind.SONG: "practice"}
    return commands[kind_of(path)]
