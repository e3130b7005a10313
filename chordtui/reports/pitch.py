"""A note's pitch, as `tune AUDIO` prints it."""

import json

from chordtui.analysis.strings import NoteReading
from chordtui.theory.pitch import note_name
from chordtui.theory.shapes.tunings import strings_of


def _cents(reading: NoteReading) -> float:
    return round(reading.cents, 2) + 0.0  # the sum turns -0.0 into 0.0


def _against_string(hz: float, a4: float, tuning: str | None) -> tuple[str, NoteReading] | None:
    strings = strings_of(tuning) if tuning else {}
    if not strings:
        return None
    reading = NoteReading.of(hz, a4, strings)
    return strings[reading.note], reading


def pitch_json(hz: float, a4: float, tuning: str | None) -> str:
    nearest = NoteReading.of(hz, a4)
    fields = {"note": note_name(nearest.note), "hz": round(hz, 4), "cents": _cents(nearest)}
    if string := _against_string(hz, a4, tuning):
        name, reading = string
        fields |= {"string": name, "string_cents": _cents(reading)}
    return json.dumps(fields)


def pitch_text(hz: float, a4: float, tuning: str | None) -> str:
    nearest = NoteReading.of(hz, a4)
    text = f"{note_name(nearest.note)}  {hz:.2f} Hz  {_cents(nearest):+.1f} cents"
    if string := _against_string(hz, a4, tuning):
        name, reading = string
        text += f"  (string {name}: {_cents(reading):+.1f} cents)"
    return text
