"""The settings that follow from a command's options and the config file."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from chordtui.audio.files.kinds import is_midi
from chordtui.errors import ChordtuiError
from chordtui.midi.keyboard import remembered_keyboard
from chordtui.settings import Settings, at_a_keyboard, load_settings
from chordtui.ui import terminal


def settings_from(options: Namespace) -> Settings:
    """Read the config file, and lay the options over it."""
    given = vars(options)
    # A script must not depend on what was last chosen on the screen.
    has_screen = "theme" in given and not given.get("headless") and terminal.is_there()
    remembering = has_screen or given.get("easy", False)
    settings = load_settings(options.config, given, dict(given.get("param") or ()), remembering=remembering)
    return _with_keyboard(settings, given, has_screen=has_screen)


def _with_keyboard(settings: Settings, given: dict[str, Any], *, has_screen: bool) -> Settings:
    """Settle whether a keyboard is heard, for a command that can hear one."""
    rival = next((name for name in ("device", "input") if given.get(name)), None)
    if rival and given.get("midi"):
        raise ChordtuiError(f"--midi and --{rival} each choose the input: give one of them")
    if rival or "midi" not in given:
        return replace(settings, midi=None)
    if has_screen and not settings.midi and not settings.device:
        settings = replace(settings, midi=remembered_keyboard())
    return at_a_keyboard(settings) if settings.midi else settings


def settings_for_file(options: Namespace, *, metronome: bool = False) -> Settings:
    """Return the settings for a file, without the config's channel and tempo, which describe live playing."""
    given = vars(options)
    settings = settings_from(options)
    return replace(
        settings,
        channel=given.get("channel"),
        bpm=settings.bpm if metronome else given.get("bpm"),
        output=given.get("output") or given.get("device") or settings.output,
    )


def settings_for_replay(options: Namespace, path: Path) -> Settings:
    """Return the settings for a session whose input is a file of audio or of MIDI."""
    settings = settings_for_file(options, metronome=True)
    return at_a_keyboard(settings) if is_midi(path) else settings


def settings_for_input(options: Namespace) -> Settings:
    """Return the settings for a command that listens to the microphone unless it is given --input."""
    if not options.input:
        return settings_from(options)
    settings = settings_for_replay(options, options.input)
    # The config's tuning is that of the player's instrument today, and says nothing of a file.
    return settings if "tuning" in settings.given else replace(settings, tuning=settings.played.tuning)


def check_offset(options: Namespace, settings: Settings) -> None:
    """Refuse --offset without a tempo."""
    if options.offset is not None and not settings.bpm:
        raise ChordtuiError("--offset places a beat grid: give --bpm too")
