"""A song's set-up: what the player chose for it last time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from chordtui.band.notes import PARTS
from chordtui.band.style import NO_BAND, chosen_style
from chordtui.errors import ChordtuiError
from chordtui.practice.plans import Mode, SongPlan
from chordtui.preferences import PREFERENCES
from chordtui.settings import PARSERS, Settings, number
from chordtui.theory.time.strum import NO_STRUM, chosen_strum

_SEMITONES = number(-12, 12, whole=True)


def _with_parts(plan: SongPlan, text: str) -> SongPlan:
    return replace(plan, band_parts=frozenset(text.split()) & frozenset(PARTS))


# How each value, as text, goes into a plan. They raise ValueError or ChordtuiError.
_SETTERS: dict[str, Callable[[SongPlan, str], SongPlan]] = {
    "capo": lambda plan, text: replace(plan, capo=PARSERS["capo"](text)),
    "detune": lambda plan, text: replace(plan, detune=_SEMITONES(text)),
    "eased_by": lambda plan, text: replace(plan, eased_by=_SEMITONES(text)),
    "transpose": lambda plan, text: replace(plan, transpose=PARSERS["transpose"](text)),
    "bpm": lambda plan, text: replace(plan, bpm=PARSERS["bpm"](text)),
    "mode": lambda plan, text: replace(plan, mode=Mode(text)),
    "band": lambda plan, text: replace(plan, band=chosen_style(text, plan.original)),
    "parts": _with_parts,
    "strum": lambda plan, text: replace(plan, strum=chosen_strum(text, None)),
}


def setup_of(plan: SongPlan) -> dict[str, object]:
    return {
        "capo": plan.capo,
        "eased_by": plan.eased_by,
        "detune": plan.detune,
        "transpose": plan.transpose,
        "bpm": plan.bpm,
        "mode": plan.mode.value,
        "band": plan.band.name if plan.band else NO_BAND,
        "parts": " ".join(sorted(plan.band_parts)),
        "strum": str(plan.strum or NO_STRUM),
        "easy": bool(plan.easy_for),
    }


def keep_setup(plan: SongPlan, before: SongPlan) -> None:
    """Only what has changed, so that the rest still follows the sheet and the config."""
    old = setup_of(before)
    if changed := {name: value for name, value in setup_of(plan).items() if value != old[name]}:
        PREFERENCES.keep("songs", plan.source, plan.original.title, "setup", **changed)


def as_set_up(plan: SongPlan, settings: Settings) -> SongPlan:
    """An option on the command line wins, and a value that no longer makes sense is passed over."""
    setup = PREFERENCES.recall("songs", plan.source, plan.original.title, "setup")
    for name, setter in _SETTERS.items():
        if name in setup and name not in settings.given:
            with suppress(ValueError, ChordtuiError):
                plan = setter(plan, str(setup[name]))
    if "capo" in settings.given or setup.get("easy") is not True:
        plan = replace(plan, eased_by=0)
    return replace(plan, easy_for=settings.instrument if setup.get("easy") is True else "")
