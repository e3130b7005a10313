"""The words that say how a song or a drill is set up."""

from chordtui.formats.parts import part_words
from chordtui.practice.modes import Mode
from chordtui.practice.plans import SongPlan
from chordtui.theory.shapes.instruments import Instrument
from chordtui.theory.shapes.tunings import Tuning, strings_words

_MODE_NAMES = {Mode.FOLLOW: "following you", Mode.WAIT: "waiting for you"}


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
    words += [plan.tempo_text if plan.mode.has_beat else _MODE_NAMES[plan.mode]]
    words += [f"{plan.band.name} band"] if plan.band and plan.mode is Mode.IN_TIME else []
    words += ["easy"] if plan.setup.easy_for else []
    words += pitch_words(plan.setup.capo, plan.tuning, instrument)
    words += [f"moved {plan.setup.transpose:+d}" if plan.setup.transpose else "", str(plan.rule), plan.part_name]
    words += ["speeding up"] if plan.transport.speeds_up and plan.loop else []
    return "".join(f" · {word}" for word in words if word)
