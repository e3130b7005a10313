"""How a verdict looks. Each has a sign of its own, so that none depends on colour."""

from rich.segment import Segment
from rich.style import Style

from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import OFF_TIME, ON_TIME, Verdict
from chordtui.formats.parts import part_words
from chordtui.practice.events import SongView
from chordtui.practice.modes import Mode
from chordtui.practice.plans import SongPlan
from chordtui.theory.shapes.instruments import Instrument
from chordtui.theory.shapes.tunings import Tuning, strings_words
from chordtui.ui.lines import Line
from chordtui.ui.theme import Styles

SIGNS = {Grade.RIGHT: "✓", Grade.REMARK: "~", Grade.WRONG: "✗", Grade.NOT_HEARD: "?"}
MODE_NAMES = {Mode.FOLLOW: "following you", Mode.WAIT: "waiting for you"}


def grade_style(grade: Grade, styles: Styles) -> Style:
    if grade.passes:
        return styles.good
    return styles.bad if grade is Grade.WRONG else styles.warn


def timing_style(timing: float, styles: Styles) -> Style:
    if abs(timing) <= ON_TIME:
        return styles.good
    return styles.warn if abs(timing) < OFF_TIME else styles.bad


def time_style(verdict: Verdict, styles: Styles) -> Style:
    if verdict.slip or verdict.is_hesitant:
        return styles.warn
    return styles.dim if verdict.timing is None else timing_style(verdict.timing, styles)


def tally(view: SongView, styles: Styles) -> Line:
    """Word the score so far, once anything has been judged."""
    return [Segment(f"{view.right} of {view.judged} right", styles.dim)] if view.judged else []


def pitch_words(capo: int, tuning: Tuning, instrument: Instrument) -> list[str]:
    """Word the capo and whatever is unusual in a tuning."""
    strings, detune = tuning
    words = [strings_words(strings)] if instrument.usual.tuned(strings).is_retuned else []
    if instrument.extra_strings(strings):
        words = [f"{strings_words(strings)}, shapes on the top {len(instrument.strings)}"]
    words += [f"capo {capo}"] if capo else []
    if detune:
        words.append(f"tuned {'up' if detune > 0 else 'down'} {abs(detune)}")
    return words


def plan_words(plan: SongPlan, instrument: Instrument) -> str:
    """Word what follows the song's title."""
    words = [part_words(plan.song.part) if len(plan.song.parts) > 1 and plan.has_notes else ""]
    words += [plan.tempo_text if plan.mode.has_beat else MODE_NAMES[plan.mode]]
    words += [f"{plan.band.name} band"] if plan.band and plan.mode is Mode.IN_TIME else []
    words += ["easy"] if plan.setup.easy_for else []
    words += pitch_words(plan.setup.capo, plan.tuning, instrument)
    words += [f"moved {plan.setup.transpose:+d}" if plan.setup.transpose else "", str(plan.rule), plan.part_name]
    words += ["speeding up"] if plan.transport.speeds_up and plan.loop else []
    return "".join(f" · {word}" for word in words if word)
