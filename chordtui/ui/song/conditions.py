"""When each of the song screen's actions can be used. One that cannot leaves the keys, the footer and the help."""

from collections.abc import Callable

from chordtui.player.player import Player
from chordtui.practice.events import Phase
from chordtui.practice.modes import Mode
from chordtui.ui.state import State

_Condition = Callable[[Player, State], object]


def _has_begun(player: Player, state: State) -> bool:
    return player.take is not None and state.exercise.phase is not Phase.READY


def _has_beat(player: Player, state: State) -> bool:
    return player.plan.mode.has_beat or (state.player is not None and state.player.is_demonstrating)


def _has_found_beats(player: Player, _: State) -> bool:
    """The even bars that a record's notes are given are not its own."""
    return player.plan.song.measured and (not player.record or bool(player.record.recording.beats))


def _can_rewind(player: Player, state: State) -> bool:
    was_drowned = state.player is not None and state.player.was_drowned
    return player.plan.plays_freely or _has_begun(player, state) or was_drowned or bool(player.plan.part_name)


_CONDITIONS: dict[str, _Condition] = {
    "play": lambda player, state: _has_beat(player, state) or _has_begun(player, state),
    "rewind": _can_rewind,
    "end": lambda player, state: _has_begun(player, state) and player.plan.judged,
    "follow_pitch": lambda _, state: state.exercise.off_by and not state.hears_midi,
    "hear_song": lambda player, state: player.plan.mode is not Mode.RECORD and not state.status.file,
    "tempo speed_up count_in": _has_beat,
    "mode judge": lambda player, _: not player.plan.drills_strum,
    "strict": lambda player, _: player.plan.judged,
    "strum": lambda player, state: (
        not player.plan.plays_freely and (not state.instrument.is_keyboard or player.plan.strum)
    ),
    "record": lambda player, _: not player.plan.plays_freely,
    "mute": lambda player, _: player.plan.band and player.plan.mode is Mode.IN_TIME,
    "hear_notes": lambda player, _: player.plan.mode is Mode.IN_TIME and player.plan.song.has_notes,
    "metronome": lambda player, state: (
        player.plan.mode is Mode.WAIT or (player.plan.mode is Mode.RECORD and _has_found_beats(player, state))
    ),
    "beat mark_beat hold": lambda player, _: player.plan.plays_freely,
    "chord": lambda player, _: player.plan.plays_freely or player.plan.mode is Mode.WAIT,
    "go_to_section name_section": lambda player, _: player.plan.original.has_form,
    "easy": lambda player, _: (
        player.plan.original.bars and (player.plan.setup.easy_for or not player.plan.song.is_a_piece)
    ),
    "capo": lambda player, state: state.capo_in_use is not None or (player.plan.setup.capo and not player.record),
    "tuning": lambda _, state: state.instrument.strings,
    "part": lambda player, _: len(player.plan.original.song.parts) > 1 and not player.record,
    "edit": lambda player, _: player.plan.source and not player.record,
    "lengths": lambda player, _: player.plan.source and not player.record and not player.plan.song.measured,
    "export": lambda player, _: player.plan.source,
    "correct sheet save": lambda player, _: player.record,
    "next_focus": lambda player, _: player.plan.mode is Mode.RECORD,
    "retune": lambda player, _: player.record and player.record.recording.overview.cents is not None,
    "scale_tempo bar_line meter move_change split_section": _has_found_beats,
}
_BY_NAME = {name: condition for names, condition in _CONDITIONS.items() for name in names.split()}


def is_usable(action: str, player: Player, state: State) -> bool:
    """Say whether the action of this name makes sense for a song as it now stands."""
    return action not in _BY_NAME or bool(_BY_NAME[action](player, state))
