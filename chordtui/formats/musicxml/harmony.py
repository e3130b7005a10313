"""A <harmony> element to a chord, and back."""

from xml.etree.ElementTree import Element, SubElement

from chordtui.formats.scores import named
from chordtui.theory.chords.chord import QUALITIES, Chord, Degrees, ascending, degree_number
from chordtui.theory.chords.symbol_grammar import suffix_degrees
from chordtui.theory.chords.symbols import bass_name, parse_chord, root_name
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import LETTERS, accidentals, alteration, pitch_class, plain
from chordtui.theory.shapes.hand import Shape, pressed_frets
from chordtui.theory.songs.song import WrittenChord, usual_name

_KINDS = {
    "": "major", "m": "minor", "7": "dominant", "maj7": "major-seventh", "m7": "minor-seventh",
    "6": "major-sixth", "m6": "minor-sixth", "dim": "diminished", "dim7": "diminished-seventh",
    "m7b5": "half-diminished", "mMaj7": "major-minor", "aug": "augmented", "7#5": "augmented-seventh",
    "sus2": "suspended-second", "sus4": "suspended-fourth", "9": "dominant-ninth", "maj9": "major-ninth",
    "m9": "minor-ninth", "11": "dominant-11th", "m11": "minor-11th", "13": "dominant-13th",
    "m13": "minor-13th", "maj13": "major-13th", "5": "power",
}  # fmt: skip
# The standard's rarer kinds, and those that programs write although it lacks them.
_SUFFIXES = {kind: suffix for suffix, kind in _KINDS.items()} | {
    "major-11th": "maj11", "dominant-seventh": "7", "half-diminished-seventh": "m7b5", "augmented-ninth": "9#5",
    "minor-major": "mMaj7", "minor-major-seventh": "mMaj7", "augmented-major-seventh": "maj7#5",
    "suspended-fourth-seventh": "7sus4", "seventh-flat-five": "7b5", "half-diminished-ninth": "m9b5",
    "Neapolitan": "", "Italian": "7(no5)", "French": "7b5", "German": "7", "Tristan": "m7b5", "pedal": "(no3,no5)",
}  # fmt: skip
# A score that has this as its software names its chords as they sound, even beside a capo.
SOFTWARE = "chordtui"
_MOST_STRINGS = 12
_FRAME_FRETS = 4
_HIGHEST_DEGREE = 13


def number(element: Element, path: str, default: float = 0) -> float:
    """The figure in a child element, or the default if it has none that makes sense."""
    try:
        value = float(element.findtext(path) or "")
    except ValueError:
        return default
    return value if abs(value) < 1e9 else default  # NaN fails the comparison too


def _note(harmony: Element, role: str) -> str:
    step = (harmony.findtext(f"{role}/{role}-step") or "").strip().upper()
    alter = round(number(harmony, f"{role}/{role}-alter"))
    return step + accidentals(alter) if len(step) == 1 and step in LETTERS and abs(alter) <= 2 else ""


def _with_degree(degrees: Degrees, change: Element) -> Degrees:
    value = round(number(change, "degree-value"))
    alter = round(number(change, "degree-alter"))
    if not 1 <= value <= _HIGHEST_DEGREE or abs(alter) > 2:
        return degrees
    own = [degree for degree in ascending(degrees) if degree_number(degree) == value]
    action = (change.findtext("degree-type") or "").strip()
    if action == "subtract":
        return degrees - set(own)
    if action == "alter" and own:
        # It counts from the chord's own note. But programs write the ♭5 of m7♭5 on a kind that has it already.
        already = alteration(own[0])
        altered = already if alter == already else max(-2, min(2, already + alter))
        return degrees - set(own) | {accidentals(altered) + str(value)}
    if value == 7:
        alter = max(-2, alter - 1)  # an added seventh is measured from a dominant chord's
    return degrees | {accidentals(alter) + str(value)}


def _rootless(text: str, bass: str, before: WrittenChord) -> WrittenChord | None:
    """MuseScore gives a symbol with no root, such as /E or %, only as text."""
    if text in ("%", "/"):
        return before
    if text.startswith("/") or bass:
        text = before.name.partition("/")[0] + "/" + (bass or text[1:])
    chord = parse_chord(text.strip("()") or "N.C.")
    if chord is None:
        return None
    return WrittenChord(chord, usual_name(chord))


def read_harmony(harmony: Element, before: WrittenChord) -> WrittenChord | None:
    """None if it names no chord that can be played, as a Roman numeral does not."""
    kind = harmony.find("kind")
    kind_name = (harmony.findtext("kind") or "").strip()
    text = plain(kind.get("text", "")) if kind is not None else ""
    if kind_name == "none":
        return _rootless(text.strip(), _note(harmony, "bass"), before)
    root = _note(harmony, "root")
    printed = suffix_degrees(text[:30]) if text else None
    degrees = suffix_degrees(_SUFFIXES.get(kind_name, kind_name[:30]))
    changes = harmony.findall("degree")
    # Some programs put what the kind lacks only in its text, as "7sus" on a suspended fourth.
    if printed and (degrees is None or not kind_name or (not changes and len(printed) > len(degrees))):
        degrees = printed
    if kind_name == "other" and degrees is None and changes:
        degrees = frozenset({"1"})
    if not root or degrees is None:
        return None
    for change in changes:
        degrees = _with_degree(degrees, change)
    bass = _note(harmony, "bass") or root
    chord = Chord(pitch_class(root), degrees or frozenset({"1"}), (pitch_class(bass) - pitch_class(root)) % 12)
    return named(chord, root, bass)


def read_frame(harmony: Element) -> Shape | None:
    """Read a chord symbol's diagram, if it has a sound one."""
    strings = round(number(harmony, "frame/frame-strings"))
    frets = {round(number(note, "string")): round(number(note, "fret")) for note in harmony.iter("frame-note")}
    if not frets or not 1 <= strings <= _MOST_STRINGS or not all(0 <= fret < 100 for fret in frets.values()):
        return None
    # Only the two ends of a barre are written.
    ends = [round(number(note, "string")) for note in harmony.iter("frame-note") if note.find("barre") is not None]
    for string in range(1, strings + 1):
        if ends and min(ends) < string < max(ends):
            frets.setdefault(string, min(frets[end] for end in ends))
    return tuple(frets.get(string) for string in range(strings, 0, -1))


def add(parent: Element, tag: str, children: dict[str, object], **attributes: str) -> Element:
    """Add an element that has a child for each tag and text."""
    element = SubElement(parent, tag, attributes)
    for child, text in children.items():
        SubElement(element, child).text = str(text)
    return element


def _add_pitch(harmony: Element, role: str, name: str) -> None:
    add(harmony, role, {f"{role}-step": name[0], f"{role}-alter": alteration(name[1:])})


def _distance(kind: Degrees, degrees: Degrees) -> int:
    """Readers disagree about the size of an added seventh, so the kind should bring its own."""
    added = degrees - kind
    return 3 * len(kind - degrees) + len(added) + 4 * len(added & {"7", "b7"})


def _add_degree(harmony: Element, degree: str, alter: int, action: str) -> None:
    add(harmony, "degree", {"degree-value": degree_number(degree), "degree-alter": alter, "degree-type": action})


def add_harmony(measure: Element, chord: Chord, name: str, key: Key | None) -> Element:
    """The root is spelled as in `name`."""
    harmony = SubElement(measure, "harmony")
    if not chord:
        add(harmony, "root", {"root-step": "C"})[0].set("text", "")
        SubElement(harmony, "kind", text="N.C.").text = "none"
        return harmony
    kind = min(_KINDS, key=lambda kind: _distance(QUALITIES[kind], chord.degrees))
    spelled = [root for root in (name[:2], name[:1]) if root[1:] in "#b" and pitch_class(root) == chord.root]
    _add_pitch(harmony, "root", spelled[0] if spelled else root_name(chord, key))
    SubElement(harmony, "kind").text = _KINDS[kind]
    if chord.bass:
        _add_pitch(harmony, "bass", bass_name(chord, key))
    for degree in ascending(QUALITIES[kind] - chord.degrees):
        _add_degree(harmony, degree, 0, "subtract")
    for degree in ascending(chord.degrees - QUALITIES[kind]):
        # Added degrees are measured from a dominant chord, whose seventh is flat.
        alter = alteration(degree) + 1 if degree_number(degree) == 7 else alteration(degree)
        _add_degree(harmony, degree, alter, "add")
    return harmony


def add_frame(harmony: Element, shape: Shape) -> None:
    """Give a chord symbol its diagram."""
    pressed = pressed_frets(shape) or [1]
    first = 1 if max(pressed) <= _FRAME_FRETS else min(pressed)
    size = {"frame-strings": len(shape), "frame-frets": max(_FRAME_FRETS, max(pressed) - first + 1)}
    frame = add(harmony, "frame", size | {"first-fret": first})
    for string, fret in enumerate(shape):
        if fret is not None:
            add(frame, "frame-note", {"string": len(shape) - string, "fret": fret})
