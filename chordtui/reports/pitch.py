"""The pitch of a note or of a strum's strings, as `tune AUDIO` prints it."""

import json

from chordtui.analysis.tuning.strings import STRUM_IN_TUNE_CENTS, NoteReading
from chordtui.analysis.tuning.strum import StrumCents, worst_string
from chordtui.theory.pitch import note_name
from chordtui.theory.shapes.tunings import strings_of


def _rounded(cents: float) -> float:
    return round(cents, 2) + 0.0  # the sum turns -0.0 into 0.0


def _against_string(hz: float, a4: float, tuning: str | None) -> tuple[str, NoteReading] | None:
    strings = strings_of(tuning) if tuning else {}
    if not strings:
        return None
    reading = NoteReading.of(hz, a4, strings)
    return strings[reading.note], reading


def _pitch_json(hz: float, a4: float, tuning: str | None) -> str:
    nearest = NoteReading.of(hz, a4)
    fields = {"note": note_name(nearest.note), "hz": round(hz, 4), "cents": _rounded(nearest.cents)}
    if string := _against_string(hz, a4, tuning):
        name, reading = string
        fields |= {"string": name, "string_cents": _rounded(reading.cents)}
    return json.dumps(fields)


def _pitch_text(hz: float, a4: float, tuning: str | None) -> str:
    nearest = NoteReading.of(hz, a4)
    text = f"{note_name(nearest.note)}  {hz:.2f} Hz  {_rounded(nearest.cents):+.1f} cents"
    if string := _against_string(hz, a4, tuning):
        name, reading = string
        text += f"  (string {name}: {_rounded(reading.cents):+.1f} cents)"
    return text


def _string_fields(name: str, cents: float | None) -> dict[str, str | float | None]:
    return {"string": name, "string_cents": None if cents is None else _rounded(cents)}


def _strum_json(strum: StrumCents, tuning: str) -> str:
    names = strings_of(tuning)
    worst, worst_cents = worst_string(strum)
    strings = [_string_fields(names[string], cents) for string, cents in strum.items()]
    return json.dumps({"strings": strings, "worst": _string_fields(names[worst], worst_cents)})


def _strum_text(strum: StrumCents, tuning: str) -> str:
    names = strings_of(tuning)
    worst, worst_cents = worst_string(strum)
    lines = []
    for string, cents in strum.items():
        line = f"{names[string]:4}"
        line += "cannot be told" if cents is None else f"{_rounded(cents):+5.1f} cents"
        if string == worst and abs(worst_cents) > STRUM_IN_TUNE_CENTS:
            line += "  furthest out"
        lines.append(line)
    return "\n".join(lines)


def tuning_report(heard: float | StrumCents, a4: float, tuning: str | None, *, as_json: bool) -> str:
    """Say how far out a note of so many hertz is, or each string of a strum in this tuning."""
    if isinstance(heard, dict):
        assert tuning  # a strum is only looked for among a tuning's strings
        return _strum_json(heard, tuning) if as_json else _strum_text(heard, tuning)
    return _pitch_json(heard, a4, tuning) if as_json else _pitch_text(heard, a4, tuning)
