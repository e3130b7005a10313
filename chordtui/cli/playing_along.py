"""`practice` with a recording."""

from argparse import Namespace
from contextlib import closing
from dataclasses import replace

from chordtui.audio.output.mixer import Mixer
from chordtui.band.style import NO_BAND
from chordtui.cli.exercising import exercise_headless, exercise_on_screen
from chordtui.cli.messages import complain
from chordtui.cli.running import run_options
from chordtui.errors import ChordtuiError
from chordtui.player.along import Choices, PlayAlong
from chordtui.player.player import SPEEDS, Player, for_recordings
from chordtui.settings import Settings
from chordtui.theory.songs.song import Song


def _check(options: Namespace) -> None:
    if options.input:
        raise ChordtuiError("playing along takes the microphone: for a take on file, use 'chordtui score TAKE AUDIO'")
    if options.wait or options.follow:
        raise ChordtuiError("a record does not wait: save its chords with s in 'chordtui play', and practise those")
    if options.band not in (None, NO_BAND):
        raise ChordtuiError("the record is the band here: leave out --band, or save its chords and practise those")
    if options.speed and options.speed > SPEEDS[-1]:
        raise ChordtuiError(
            f"a record plays at {SPEEDS[0]:g} to {SPEEDS[-1]:g} times its speed: give a smaller --speed"
        )


def play_along(options: Namespace, settings: Settings, *, screen: bool, sheet: Song | None = None) -> None:
    _check(options)
    for_file = replace(for_recordings(settings), bpm=options.bpm)
    listening = replace(settings, bpm=None, transpose=0)
    choices = Choices(strict=options.strict, repeat=options.repeat, easy=options.easy)
    run = run_options(options, audio=None)
    mixer = Mixer(settings.output)
    with closing(Player(options.chart, for_file, None if options.mute else mixer)) as player:
        player.set_speed(options.speed or 1)
        player.set_pitch(settings.transpose, retuned=False)
        player.start(playing=False)
        if screen:
            player.capo = options.capo
            player.waiting_sheet = sheet
            exercise_on_screen(listening, run, lambda app: app.open_player(player, along=choices), mixer)
            return
        player.wait_for_chords()
        if sheet:
            player.need_editor().use_sheet(sheet)
        found = player.study()
        if found.sheet_remark:
            complain(found.sheet_remark)
        along = PlayAlong(player)
        capo = found.capo if settings.capo is None else settings.capo
        plan = along.plan(listening, capo, choices)
        exercise_headless(listening, run, lambda session: along.take(session, plan, at_once=True), mixer)
        if player.deck.trouble:
            complain(f"it was played silently: {player.deck.trouble}")
