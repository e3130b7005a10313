"""drill changes, one chord or a strum"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from chordtui.cli.exercising import exercise_headless, exercise_on_screen, run_take
from chordtui.cli.given_settings import check_offset, settings_for_input
from chordtui.cli.options import INPUT_OPTIONS, add_session_options, add_shared
from chordtui.cli.running import run_options, wants_screen
from chordtui.errors import ChordtuiError
from chordtui.practice.drill_plans import plan_strumming, plan_typed_drill
from chordtui.practice.exercises.starting import drill_for
from chordtui.theory.time.strum import NO_STRUM

# The clock starts with the first chord, which a run without a screen waits this many seconds for.
_PATIENCE = 10


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "chords",
        metavar="CHORD",
        nargs="+",
        help="such as G C D, one for a clean sound, or ii V I for every key",
    )
    parser.add_argument("--random", action="store_true", help="call the chords in random order and time each answer")
    parser.add_argument("--seed", metavar="N", type=int, help="fixes the random order")
    add_shared(parser, "--strict", "--strum", *INPUT_OPTIONS)
    add_session_options(parser)


def run(options: Namespace) -> None:
    settings = settings_for_input(options)
    plan = plan_typed_drill(options.chords, settings, random=options.random, transpose=settings.transpose)
    if plan.progression and options.strum not in (None, NO_STRUM):
        raise ChordtuiError("numerals go through the keys with no beat: leave out --strum, or name the chords")
    if options.random and (options.strum or plan.kind == "clean"):
        raise ChordtuiError("--random calls two or more chords, with no strum: give more chords, or leave it out")
    if options.strum not in (None, NO_STRUM):
        strumming = plan_strumming(plan.chords, settings, options.duration)
        options.duration = None  # the drill ends with its last bar
        run_take(strumming, options, settings, screen=wants_screen(options, settings))
        return
    check_offset(options, settings)
    rule = replace(plan.rule, strict=options.strict)
    plan = replace(plan, seed=options.seed, seconds=options.duration or plan.seconds, rule=rule)
    how = run_options(options, options.input)
    if wants_screen(options, settings):
        exercise_on_screen(settings, replace(how, duration=None), lambda app: app.drill(plan))
    else:
        how = replace(how, duration=plan.seconds + _PATIENCE)
        exercise_headless(settings, how, lambda session: drill_for(session, plan))
