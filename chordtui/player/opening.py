"""Opens a sheet or a recording as a plan, the same way for a command and for the screen."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from chordtui.analysis.recording import Recording
from chordtui.audio.files.kinds import is_audio
from chordtui.audio.output.mixer import Mixer
from chordtui.band.notes import parts_beside
from chordtui.errors import ChordtuiError
from chordtui.evaluation.rule import Rule
from chordtui.paths import ideas_folder
from chordtui.player.record import Record
from chordtui.practice.library import is_own, open_song, source_of
from chordtui.practice.modes import Judging, Mode, View
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.practice.setups import as_left, as_set_up
from chordtui.preferences import PREFERENCES
from chordtui.settings import Settings
from chordtui.theory.songs.setup import SetUp
from chordtui.theory.songs.song import Song
from chordtui.theory.time.strum import chosen_strum

# A record with no beat counts as having this tempo, so that a beat a minute is a hundredth of its speed.
_BPM_WITHOUT_A_BEAT = 100.0


class OpenSong(NamedTuple):
    """A plan with its record, if it has one. What needs the record's chords waits here until they are found."""

    plan: SongPlan
    record: Record | None = None
    sheet: Song | None = None
    easy: bool = False


def for_recordings(settings: Settings) -> Settings:
    """Drop the channel and the tempo, which describe a session's microphone and metronome and not a file."""
    return replace(settings, channel=None, bpm=None)


def plan_record(record: Record, settings: Settings) -> SongPlan:
    """Plan a record to play by itself. `settings.transpose` is for a transposing instrument, and moves no sound."""
    setup = SetUp(
        capo=settings.capo or 0,
        detune=-settings.transpose,
        transpose=settings.transpose,
        is_of_a_record=True,
        instrument=settings.instrument,
    )
    own = settings.own_tuning
    return SongPlan(
        original=record.unanalysed.timeline,
        source=str(record.path.absolute()),
        own_bpm=_BPM_WITHOUT_A_BEAT,
        setup=setup.in_tuning(own) if settings.played.is_retuned else setup,
        mode=Mode.RECORD,
        band_parts=parts_beside(settings.played),
        judged=False,
        rule=Rule(vocabulary=settings.vocabulary),
        view=View.HEATMAP,
    )


def with_recording(plan: SongPlan, record: Record, before: Recording, settings: Settings) -> SongPlan:
    """Bring a plan up to date with a record that has been analysed, corrected or given a sheet since `before`."""
    recording = record.recording
    timeline = record.timeline
    own_bpm = timeline.song.bpm or _BPM_WITHOUT_A_BEAT
    plan = replace(plan, original=timeline, own_bpm=own_bpm, is_a_pair=recording.pairing is not None)
    is_tuning_chosen = "tuning" in settings.given or plan.setup.strings != plan_record(record, settings).setup.strings
    if timeline.song.strings != before.timeline.song.strings and not is_tuning_chosen:
        plan = plan.with_setup(strings=None)
    if before.beats and before.beats != recording.beats:
        plan = replace(plan, transport=plan.transport.refitted(before.ruler, recording.ruler))
    if before is record.unanalysed or before.timeline.song.strum != timeline.song.strum:
        plan = replace(plan, strum=chosen_strum(settings.strum, timeline.song.strum))
    if before is record.unanalysed and plan.judged and settings.capo is None:
        plan = plan.with_setup(capo=recording.capo(settings.played))
    return plan


def check_playable(plan: SongPlan, record: Record | None, *, has_microphone: bool = True) -> None:
    """Raise a ChordtuiError that says why a plan cannot be played, if it cannot."""
    if record and (plan.judged or plan.mode is not Mode.RECORD):
        is_by_notes = plan.judging is Judging.NOTES and plan.song.has_notes
        if not is_by_notes and not record.need_chords().beats and plan.mode is Mode.RECORD:
            raise ChordtuiError("playing along needs a beat, and this recording has none: w lets it follow you instead")
        if not has_microphone and (plan.judged or not plan.mode.has_beat):
            raise ChordtuiError("playing along needs a microphone: plug one in, and try again")
    if not plan.plays_freely and not plan.has_music:
        remedy = "move the loop, or press l to stop it" if plan.loop else "go back a little"
        wanted = "note" if plan.judging is Judging.NOTES else "chord"
        raise ChordtuiError(f"there is no {wanted} to play there: {remedy}")


def open_record(path: Path, settings: Settings, mixer: Mixer | None) -> OpenSong:
    """Open a recording as it was left, with its deck cued there. Its analysis has not been started."""
    record = Record(path, settings, mixer)
    plan = as_left(plan_record(record, settings), record.store.place.recall(), settings)
    record.wants_notes = plan.view is View.TAB
    record.cue(record.playback(plan, plan.loop))
    record.deck.seek(plan.transport.position)
    return OpenSong(plan, record)


def open_to_play_along(
    path: Path, settings: Settings, mixer: Mixer | None, *, speed: float, strict: bool, repeat: int, notes: bool = False
) -> tuple[SongPlan, Record]:
    """Open a recording afresh, to be judged against, and start its analysis. `settings.transpose` moves its pitch."""
    record = Record(path, settings, mixer)
    record.wants_notes = notes
    record.analysis.start()
    plan = plan_record(record, replace(settings, transpose=0)).with_transport(speed=speed)
    plan = replace(plan, judged=True, rule=replace(plan.rule, strict=strict), repeat=repeat, view=View.WORDS)
    if notes:
        plan = replace(plan, judging=Judging.NOTES, view=View.TAB)
    return plan.with_setup(transpose=settings.transpose), record


def once_analysed(song: OpenSong, settings: Settings) -> SongPlan:
    """Wait for a record's chords, and return its plan. Its sheet is laid on for this once, and is not kept."""
    record = song.record
    assert record
    record.analysis.join()
    if song.sheet:
        record.need_editor().use_sheet(song.sheet)
    plan = with_recording(song.plan, record, record.unanalysed, settings)
    check_playable(plan, record)
    return plan.made_easy(settings.played, keeping_capo="capo" in settings.given) if song.easy else plan


def open_file(path: Path, settings: Settings, mixer: Mixer | None) -> OpenSong:
    """Open a sheet or a recording as it was left, from a session with these settings."""
    if is_audio(path):
        return open_record(path, for_recordings(settings), mixer)
    return OpenSong(as_set_up(plan_song(open_song(path, None), source_of(path), settings), settings, resume=True))


def remember_file(source: str) -> None:
    """Note a song's file as the last one opened, unless it is among the user's songs or the bundled ones."""
    if Path(source).is_absolute() and not is_own(Path(source)) and Path(source).parent != ideas_folder():
        PREFERENCES.keep(last_file=source)


def last_file() -> Path | None:
    """Return the file that was opened last, if it is still there."""
    source = PREFERENCES.recall().get("last_file")
    return Path(source) if isinstance(source, str) and Path(source).is_file() else None
