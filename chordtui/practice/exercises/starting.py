"""The exercise that carries out a plan."""

from chordtui.practice.drill_plans import DrillPlan
from chordtui.practice.exercises.beat.in_time import InTime
from chordtui.practice.exercises.beat.pacers import Pacer
from chordtui.practice.exercises.drills import CallDrill, ChangeDrill, CleanDrill, Drill, KeysDrill
from chordtui.practice.exercises.following import Following
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.exercises.waiting import Waiting
from chordtui.practice.modes import Mode
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session

_DRILLS: dict[str, type[Drill]] = {"changes": ChangeDrill, "calls": CallDrill, "keys": KeysDrill, "clean": CleanDrill}


def take_for(session: Session, plan: SongPlan, pacer: Pacer | None = None, *, at_once: bool = False) -> SongTake:
    """Make the take that carries out a plan. The record keeps time through its own `pacer`.

    `at_once` is for when nobody can say that they are ready: with a file as the input, or with no screen.
    """
    if plan.mode.has_beat:
        return InTime(session, plan, at_once=at_once, pacer=pacer)
    return Following(session, plan) if plan.mode is Mode.FOLLOW else Waiting(session, plan)


def drill_for(session: Session, plan: DrillPlan) -> Drill:
    """Make the drill that carries out a plan."""
    return _DRILLS[plan.kind](session, plan)
