"""What the player chose for a song last time, and where they left it. See docs/formats.md."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from chordtui.band.notes import ALL_PARTS
from chordtui.band.style import NO_BAND, chosen_style
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_song
from chordtui.formats.store import Table
from chordtui.practice.modes import Judging, Mode, View
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.preferences import PREFERENCES
from chordtui.settings import PARSERS, Settings, number
from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.shapes.tunings import open_strings, tuning_name
from chordtui.theory.time.strum import NO_STRUM, chosen_strum

_SHORTEST_LOOP = 0.05
_SEMITONES = number(-12, 12, whole=True)
_SPEED = number(0.01, 10)


class _Value(NamedTuple):
    """How a stored value is taken from a plan, and put into one. One that makes no sense raises an error."""

    of: Callable[[SongPlan], object]
    into: Callable[[SongPlan, Any], SongPlan]


def _seconds(plan: SongPlan, value: object) -> float:
    return number(0, plan.original.ruler.steps[-1] + 1)(str(value))


def _with_loop(plan: SongPlan, loop: Any) -> SongPlan:
    start, end = (_seconds(plan, time) for time in loop)
    if end - start < _SHORTEST_LOOP or start > plan.original.ruler.steps[-1] - _SHORTEST_LOOP:
        raise ValueError(loop)
    return plan.with_transport(loop=(start, end))


def _with_mode(plan: SongPlan, mode: object) -> SongPlan:
    return plan if mode == Mode.RECORD else replace(plan, mode=Mode(str(mode)))


def _with_judging(plan: SongPlan, judging: object) -> SongPlan:
    return replace(plan, judging=Judging(str(judging))) if judging in plan.judgings else plan


def _with_parts(plan: SongPlan, parts: object) -> SongPlan:
    return replace(plan, band_parts=frozenset(str(parts).split()) & frozenset(ALL_PARTS))


def _with_strings(plan: SongPlan, name: object) -> SongPlan:
    strings = open_strings(PARSERS["tuning"](str(name)))
    return plan.with_setup(strings=() if strings == GUITAR.strings else strings)


def _in_setup(name: str, parse: Callable[[str], object]) -> _Value:
    return _Value(
        lambda plan: getattr(plan.setup, name), lambda plan, value: plan.with_setup(**{name: parse(str(value))})
    )


_VALUES = {
    "capo": _in_setup("capo", PARSERS["capo"]),
    "detune": _in_setup("detune", _SEMITONES),
    "tuning": _Value(lambda plan: tuning_name(plan.tuning.strings or GUITAR.strings), _with_strings),
    "eased_by": _in_setup("eased_by", _SEMITONES),
    "transpose": _in_setup("transpose", PARSERS["transpose"]),
    "retuned": _in_setup("retuned", lambda text: text == "True"),
    "semitones": _Value(
        lambda plan: plan.setup.pitch,
        lambda plan, value: plan.with_setup(transpose=_SEMITONES(str(value)) - plan.setup.detune),
    ),
    "bpm": _Value(lambda plan: plan.bpm, lambda plan, value: plan.at_tempo(PARSERS["bpm"](str(value)))),
    "speed": _Value(
        lambda plan: plan.transport.speed, lambda plan, value: plan.with_transport(speed=_SPEED(str(value)))
    ),
    "position": _Value(
        lambda plan: round(plan.transport.position, 3),
        lambda plan, value: plan.with_transport(position=_seconds(plan, value)),
    ),
    "loop": _Value(lambda plan: plan.loop, _with_loop),
    "count_in": _Value(
        lambda plan: plan.transport.counts_in, lambda plan, on: plan.with_transport(counts_in=on is True)
    ),
    "mode": _Value(lambda plan: plan.mode.value, _with_mode),
    "band": _Value(
        lambda plan: plan.band.name if plan.band else NO_BAND,
        lambda plan, name: replace(plan, band=chosen_style(str(name), plan.original.song)),
    ),
    "parts": _Value(lambda plan: " ".join(sorted(plan.band_parts)), _with_parts),
    "strum": _Value(
        lambda plan: str(plan.strum or NO_STRUM), lambda plan, text: replace(plan, strum=chosen_strum(str(text), None))
    ),
    "judged": _Value(lambda plan: plan.judged, lambda plan, on: replace(plan, judged=on is not False)),
    "judging": _Value(lambda plan: plan.judging.value, _with_judging),
    "view": _Value(lambda plan: plan.view.value, lambda plan, name: replace(plan, view=View(name))),
}
# A sheet has its set-up however it is opened, and its place only when it is taken up again.
_SHEET_SETUP = ("capo", "eased_by", "tuning", "detune", "transpose", "bpm", "mode", "band", "parts", "strum", "judging")
_OF_A_PART = ("capo", "eased_by", "easy", "tuning", "detune", "judging", "view")
_SHEET_PLACE = ("position", "loop", "count_in", "judged", "view")
_RECORD_PLACE = ("position", "loop", "count_in", "speed", "semitones", "retuned", "capo", "eased_by", "tuning", "view")


def changes_to_keep(plan: SongPlan, before: SongPlan) -> Table:
    """List the values that differ between two plans. The rest still follow the sheet and the config."""
    names = _RECORD_PLACE if plan.setup.is_of_a_record else _SHEET_SETUP + _SHEET_PLACE
    changes = {name: _VALUES[name].of(plan) for name in names if _VALUES[name].of(plan) != _VALUES[name].of(before)}
    if plan.setup.easy_for != before.setup.easy_for:
        changes["easy"] = bool(plan.setup.easy_for)
    return changes


def keep_setup(plan: SongPlan, changes: Table) -> None:
    """Store values for a sheet."""
    PREFERENCES.keep("songs", plan.source, plan.original.song.title, "setup", **changes)


def _restored(plan: SongPlan, stored: Table, names: Iterable[str], settings: Settings) -> SongPlan:
    """An option on the command line wins, and a value that no longer makes sense is passed over."""
    given = settings.given | {"detune"} if "tuning" in settings.given else settings.given
    for name in names:
        if stored.get(name) is not None and name not in given:
            with suppress(ValueError, TypeError, ChordtuiError):
                plan = _VALUES[name].into(plan, stored[name])
    is_easy = stored.get("easy") is True
    eased_by = plan.setup.eased_by if is_easy and "capo" not in given else 0
    return plan.with_setup(easy_for=settings.played if is_easy else None, eased_by=eased_by)


def _for_part(plan: SongPlan, part: str, settings: Settings) -> SongPlan:
    return plan_song(read_song(Path(plan.source), part=part), plan.source, settings, repeat=plan.repeat)


def with_part(plan: SongPlan, part: str, settings: Settings) -> SongPlan:
    """Read a song again for another part or hand, and remember that. A part has its own capo and tuning."""
    chosen = _for_part(plan, part, settings)
    keep_setup(plan, dict.fromkeys(_OF_A_PART) | {"part": part})
    return as_set_up(chosen, settings)


def as_set_up(plan: SongPlan, settings: Settings, *, resume: bool = False, keeps_part: bool = False) -> SongPlan:
    """Give a sheet the part and set-up that it had last time. To `resume` is also to go back to where it was left."""
    song = plan.original.song
    stored = PREFERENCES.recall("songs", plan.source, song.title, "setup")
    if keeps_part and stored.get("part") != song.part:
        stored = stored | dict.fromkeys(_OF_A_PART)
    elif stored.get("part") in song.parts and not keeps_part:
        plan = _for_part(plan, stored["part"], settings)
    if plan.is_a_piano_piece:  # only here, as a script counts on its chords being judged
        plan = replace(plan, judging=Judging.NOTES)
    plan = _restored(plan, stored, _SHEET_SETUP, settings).in_its_view()
    resumed = _restored(plan, stored, _SHEET_PLACE if resume else (), settings)
    return resumed if resumed.has_music else plan


def as_left(plan: SongPlan, stored: Table, settings: Settings) -> SongPlan:
    """Give a recording the set-up and the place that are stored for it."""
    return _restored(plan, stored, _RECORD_PLACE, settings)
