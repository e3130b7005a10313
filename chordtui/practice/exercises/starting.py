"""The exercise that carries out a plan."""

from chordtui.practice.exercises.beat.in_time import InTime
from chordtui.practice.exercises.drills import CallDrill, ChangeDrill, CleanDrill, Drill
from chordtui.practice.exercises.following import Following
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.exercises.waiting import Waiting
from chordtui.practice.plans import DrillPlan, Mode, SongPlan
from chordtui.session.session import Session

_DRILLS: dict[str, type[Drill]] = {"changes": ChangeDrill, "calls": CallDrill, "clean": CleanDrill}


def take_for(session: Session, plan: SongPlan, *, at_once: bool = False) -> SongTake:
    """`at_once` is for when nobody can say that they are ready: with a file as the input, or with no screen."""
    if plan.mode is Mode.IN_TIME:
        return InTime(session, plan, at_once=at_once)
    return Following(session, plan) if plan.mode is Mode.FOLLOW else Waiting(session, plan)


def drill_for(session: Session, plan: DrillPlan) -> Drill:
    return _DRILLS[plan.kind](session, plan)
