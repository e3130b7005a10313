"""play a song from its sheet, and have it judged"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from chordtui.audio.files.kinds import is_audio
from chordtui.band.style import NO_BAND
from chordtui.cli.exercising import run_take
from chordtui.cli.given_settings import settings_for_input
from chordtui.cli.messages import complain, tell
from chordtui.cli.options import INPUT_OPTIONS, add_session_options, add_shared
from chordtui.cli.running import wants_screen
from chordtui.cli.sheet_option import add_sheet, sheet_for
from chordtui.errors import ChordtuiError
from chordtui.practice.history.past_sessions import find_log
from chordtui.practice.library import find_song, open_song, source_of
from chordtui.practice.modes import Judging, Mode
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.practice.setups import as_set_up
from chordtui.reports.songs import song_listing
from chordtui.settings import Settings
from chordtui.theory.songs.song import Song
from chordtui.theory.time.strum import NO_STRUM, chosen_strum


def add_options(parser: ArgumentParser) -> None:
    what = "a sheet, a recording to play along with, or a bundled song; leave it out to list those"
    parser.add_argument("chart", metavar="CHART", type=Path, nargs="?", help=what)
    add_shared(parser, "--song", "--part")
    add_sheet(parser)
    parser.add_argument("--wait", action="store_true", help="move on only when the chord or note is heard")
    parser.add_argument("--follow", action="store_true", help="follow you at your own pace, past any slips")
    parser.add_argument("--notes", action="store_true", help="judge the written notes throughout, and no chords")
    add_shared(parser, "--strict", "--easy", "--band", "--strum", "--repeat", *INPUT_OPTIONS)
    add_session_options(parser)
    parser.set_defaults(repeat=1)


def _is_picked(options: Namespace) -> bool:
    strum = chosen_strum(options.strum, None)
    return strum is not None and bool(strum.picks)


def _mode(options: Namespace, usual: Mode, *, screen: bool) -> Mode:
    if (options.wait or options.follow) and options.band not in (None, NO_BAND):
        raise ChordtuiError("the band keeps its own time: leave out --band, or --wait and --follow")
    if (options.wait or options.follow) and options.strum not in (None, NO_STRUM) and not _is_picked(options):
        raise ChordtuiError("a strum is judged against a beat: leave out --strum, or --wait and --follow")
    if options.wait:
        return Mode.WAIT
    if options.follow:
        return Mode.FOLLOW
    needs_a_beat = options.bpm or options.band not in (None, NO_BAND) or options.strum not in (None, NO_STRUM)
    return usual if screen and not needs_a_beat else Mode.IN_TIME


def _song(path: Path, options: Namespace, settings: Settings) -> Song:
    """Where notes are judged, a bass player gets the bass's part unless another is asked for."""
    opened = partial(open_song, path, options.song, options.bpm, options.meter)
    song = opened(options.part or ("" if options.notes else None))
    basses = [name for name in song.parts if "bass" in name.casefold().split()]
    is_for_bass = settings.instrument == "bass" and not options.part and song.part not in basses
    return opened(basses[0]) if is_for_bass and song.has_riffs and basses else song


def _plan(options: Namespace, settings: Settings, *, screen: bool) -> SongPlan:
    path = find_song(find_log(options.chart, settings.log_folder))
    song = _song(path, options, settings)
    plan = plan_song(song, source_of(path), settings, repeat=options.repeat)
    if screen:  # a script must not depend on what was last chosen there
        plan = as_set_up(plan, settings, keeps_part=bool(options.part))
    if options.notes or options.part or (_is_picked(options) and (options.wait or options.follow)):
        if Judging.NOTES not in plan.judgings:
            raise ChordtuiError(f"{options.chart} has no notes: give a tab or a score, or leave out --notes")
        plan = replace(plan, judging=Judging.NOTES).in_its_view()
    if options.easy:
        plan = plan.made_easy(settings.played, keeping_capo=options.capo is not None)
    return replace(
        plan.at_tempo(options.bpm or plan.bpm),
        mode=_mode(options, plan.mode, screen=screen),
        meter=options.meter,
        rule=replace(plan.rule, strict=options.strict),
    )


def run(options: Namespace) -> None:
    settings = settings_for_input(options)
    if not options.chart:
        print(song_listing())
        return
    screen = wants_screen(options, settings)
    if not screen:
        settings = replace(settings, band=options.band)
    sheet = sheet_for(options.chart, options)
    if is_audio(options.chart):
        from chordtui.cli.playing_along import play_along

        play_along(options, settings, screen=screen, sheet=sheet)
        return
    plan = _plan(options, settings, screen=screen)
    if plan.mode is Mode.IN_TIME and not plan.song.measured:
        complain(f"{options.chart} has no bar lines, so each chord gets one bar: --wait or --follow may suit it better")
    if plan.notice and not screen:
        complain(f"{options.chart}: {plan.notice}")
    if options.easy and not screen:
        tell(plan.easing_words)
    run_take(plan, options, settings, screen=screen)
