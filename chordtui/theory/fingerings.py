"""Where the fingers go: the shapes that players know first, then a search of the neck."""

from functools import lru_cache
from itertools import product

from chordtui.theory.chord import QUALITIES, Chord
from chordtui.theory.pitch import pitch_class

# A fret for each string from the lowest, None where the string is not played.
Shape = tuple[int | None, ...]

STRINGS = {"guitar": (40, 45, 50, 55, 59, 64), "ukulele": (67, 60, 64, 69)}

_OPEN_SHAPES = {
    "guitar": """
        C:x32010 D:xx0232 E:022100 F:133211 G:320003 A:x02220 Am:x02210 Dm:xx0231 Em:022000
        C7:x32310 D7:xx0212 E7:020100 G7:320001 A7:x02020 B7:x21202
        Cmaj7:x32000 Dmaj7:xx0222 Emaj7:021100 Fmaj7:xx3210 Gmaj7:320002 Amaj7:x02120
        Am7:x02010 Dm7:xx0211 Em7:020000 C6:x32210 D6:xx0202 E6:022120 G6:320000 A6:x02222
        Am6:x02212 Dm6:xx0201 Em6:022020 Dsus2:xx0230 Asus2:x02200 Csus2:x30013
        Csus4:x33011 Dsus4:xx0233 Esus4:022200 Gsus4:330013 Asus4:x02230
        A7sus4:x02030 D7sus4:xx0213 E7sus4:020200 Cadd9:x32030 Gadd9:320203 Fadd9:xx3213
        E9:020102 Ddim:xx0131 Ddim7:xx0101 Dm7b5:xx0111 Caug:x32110 Eaug:032110 D5:xx02xx
        C/G:332010 C/E:032010 C/B:x22010 D/F#:200232 D/A:x00232 G/B:x20003 G/D:xx0003
        Am/G:302210 Am/E:002210 A/E:002220 F/C:x33211 F/A:x03211 Dm/F:xx3231 E/G#:4x2100
    """,
    "ukulele": """
        C:0003 C#:1114 D:2220 Eb:0331 E:1402 F:2010 F#:3121 G:0232 Ab:5343 A:2100 Bb:3211 B:4322
        Cm:0333 C#m:1104 Dm:2210 Ebm:3321 Em:0432 Fm:1013 F#m:2120 Gm:0231 Abm:4342 Am:2000
        Bbm:3111 Bm:4222 C7:0001 C#7:1112 D7:2223 Eb7:3334 E7:1202 F7:2313 F#7:3424 G7:0212
        Ab7:1323 A7:0100 Bb7:1211 B7:2322 Cmaj7:0002 Dmaj7:2224 Fmaj7:2413 Gmaj7:0222 Amaj7:1100
        Bbmaj7:3210 Cm7:3333 Dm7:2213 Em7:0202 Gm7:0211 Am7:0000 Bm7:2222 C6:0000 G6:0202
        Csus4:0013 Dsus4:0230 Gsus4:0233 Asus4:2200 Csus2:0233 Dsus2:2200 Cadd9:0203
        Bb5:3x11 B5:4x22
    """,
}

# Guitar barre shapes, as frets above the root on the sixth or the fifth string; "-" is one below.
_MOVABLE_SHAPES = {
    "": "022100 x02220", "m": "022000 x02210", "7": "020100 x02020", "maj7": "0x110x x02120",
    "m7": "020000 x02010", "6": "0x-10x x02222", "m6": "0x-00x x0x-12", "dim": "0120xx x0121x",
    "dim7": "0x-0-x x01-1x", "m7b5": "0x00-x x0101x", "mMaj7": "021000 x02110", "sus2": "x02200",
    "sus4": "022200 x02230", "7sus4": "020200 x02030", "9": "020102 x0-000", "maj9": "x0-10x",
    "m9": "020002", "5": "022xxx x022xx", "7#9": "x0-01x", "7b9": "x0-0-x", "13": "0x012x",
}  # fmt: skip


def _read_open_shapes(table: str) -> dict[Chord, Shape]:
    shapes = {}
    for name, frets in (entry.split(":") for entry in table.split()):
        name, _, bass = name.partition("/")
        split = 2 if name[1:2] in ("#", "b") else 1
        root = pitch_class(name[:split])
        chord = Chord.of(root, name[split:], pitch_class(bass) - root if bass else 0)
        shapes[chord] = tuple(None if fret == "x" else int(fret) for fret in frets)
    return shapes


OPEN_SHAPES = {instrument: _read_open_shapes(table) for instrument, table in _OPEN_SHAPES.items()}


def notes_of(shape: Shape, instrument: str) -> list[int]:
    """MIDI notes in the order that a downstroke meets them."""
    return [open_ + fret for open_, fret in zip(STRINGS[instrument], shape, strict=True) if fret is not None]


def barre_shapes(chord: Chord) -> list[Shape]:
    """The movable guitar shapes of a chord, nearest the nut first."""
    patterns = next((p for quality, p in _MOVABLE_SHAPES.items() if QUALITIES[quality] == chord.degrees), "")
    shapes = []
    for pattern in patterns.split():
        fret = (chord.root - STRINGS["guitar"][pattern.index("0")]) % 12
        if fret == 0 and "-" in pattern:
            fret = 12
        shapes.append(tuple(None if c == "x" else fret + (-1 if c == "-" else int(c)) for c in pattern))
    return sorted(shapes, key=lambda shape: max(fret or 0 for fret in shape))


def essential_notes(chord: Chord, most: int) -> frozenset[int]:
    """The pitch classes that a voicing of at most `most` notes cannot do without."""
    intervals = set(chord.intervals)
    if len(intervals) > 3:
        intervals.discard(7)
    if "13" in chord.degrees:
        intervals -= {2, 5}
    for spare in (2, 0, 5, 9):
        if len(intervals) > most:
            intervals.discard(spare)
    return frozenset((chord.root + interval) % 12 for interval in intervals)


def _effort(shape: Shape) -> float | None:
    """How hard a shape is to hold, or None if a hand cannot."""
    pressed = [fret for fret in shape if fret]
    if not pressed:
        return 0.0
    barre = 0 not in shape[shape.index(min(pressed)) :]
    fingers = len(pressed) - (pressed.count(min(pressed)) - 1 if barre else 0)
    played = [string for string, fret in enumerate(shape) if fret is not None]
    gaps = played[-1] - played[0] + 1 - len(played)
    if fingers > 4 or gaps > 1:
        return None
    return max(pressed) + 1.5 * (max(pressed) - min(pressed)) + 0.5 * fingers + 3 * gaps + shape.count(None)


@lru_cache(maxsize=4096)
def playable_shapes(chord: Chord, instrument: str) -> list[Shape]:
    """Every shape within four frets that sounds the chord, easiest first."""
    guitar = instrument == "guitar"
    allowed = chord.pitch_classes | ({chord.bass_class} if guitar else set())
    needed = essential_notes(chord, 5 if guitar else 4)
    found: dict[Shape, float] = {}
    for low in range(1, 10):
        frets = (0, *range(low, low + 4))
        options: list[list[int | None]] = [
            [*(fret for fret in frets if (string + fret) % 12 in allowed), *([None] if guitar else [])]
            for string in STRINGS[instrument]
        ]
        for shape in product(*options):
            notes = notes_of(shape, instrument)
            if len(notes) < 3 or (guitar and min(notes) % 12 != chord.bass_class):
                continue
            if needed <= {note % 12 for note in notes} and (effort := _effort(shape)) is not None:
                found[shape] = effort
    return sorted(found, key=found.__getitem__)


def fingering(chord: Chord, instrument: str) -> Shape | None:
    """The shape that a chord book would print, or that of the plain seventh if no hand can play the chord."""
    if not chord:
        return None
    if instrument == "ukulele":
        chord = Chord(chord.root, chord.degrees)  # its tuning has no bass string
    if chord in OPEN_SHAPES[instrument]:
        return OPEN_SHAPES[instrument][chord]
    barres = barre_shapes(chord) if instrument == "guitar" and not chord.bass else []
    shapes = barres or playable_shapes(chord, instrument)
    plainer = chord.simplified("sevenths")
    return shapes[0] if shapes else fingering(plainer, instrument) if plainer != chord else None
