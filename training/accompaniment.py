"""Playing in time: strumming, picking, bass and chord, and comping."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from chordtui.theory.chords.chord import Chord
from training.playing import Player
from training.progressions import Change
from training.randomness import Rng, from_db, happens, pick
from training.score import Label
from training.voicings import Voicing, coloured

# One letter for each eighth note. D and U: strokes. x: muted. B and b: the bass and its alternate.
# w: a bass note that leads on. f: a note of a fill. o: open strings.
# C: the upper notes. A: all at once. P: bass and top note. 1 to 4: one note, from the top. _: damp.
_PATTERNS = {
    "strum": ("D.DU.UDU", "D.D.DUDU", "DUDUDUDU", "D.D.D.D.", "D..U.UD.", "D.xU.UxU", "D...D.DU",
              "B.DUb.DU", "D..D..D.", "_D_D_D_D", "D.......", "D...D..."),
    "pick": ("B3213231", "B321b321", "P.b2B1b2", "B4321234", "P.3.2.3.", "B.C.b.C.", "B32C.23.",
             "P3231323", "B.2.1.3.", "A..3.21.", "B3C.b3C."),
    "oompah": ("B.C_b.C_", "B_C_b_C_", "B.C_C_", "BCbCBCbC", "B.C.C.", "B..Cb.C_"),
    "comp": ("A_A_A_A_", "A._A____", "A..A....", "B.C_bC_C", "P.C.bC.B", "A.CBb_C.", "B_.C_.C_", "_A__A_._",
             "A._C.bC_", "A...A._A", "BC_Cb.C_", "A.x.A_xA", "A.......", "B.C.b..C"),
}  # fmt: skip


@dataclass
class _Habits:
    patterns: list[str]
    swing: float
    colour: float  # how often a chord gets notes that the sheet lacks
    decoration: float  # how often a stroke has a neighbour note or a fill
    walking: float  # how often the bass leads into the next chord
    push: float  # how often a chord comes an eighth early
    rootless: float


def _habits(rng: Rng, style: str) -> _Habits:
    first = pick(rng, _PATTERNS[style])
    alike = [pattern for pattern in _PATTERNS[style] if len(pattern) == len(first)]
    comping = style == "comp"
    return _Habits(
        patterns=[first, first, *(pick(rng, alike) for _ in range(pick(rng, (0, 1, 4))))],
        swing=pick(rng, (0.0, 0.0, 0.3)) if comping else pick(rng, (0.0, 0.0, 0.0, 0.25)),
        colour=pick(rng, (0.2, 0.6, 0.9) if comping else (0.0, 0.0, 0.15, 0.4)),
        decoration=pick(rng, (0.0, 0.08, 0.2, 0.3)),
        walking=pick(rng, (0.0, 0.2, 0.6)),
        push=pick(rng, (0.0, 0.1, 0.4)),
        rootless=pick(rng, (0.0, 0.0, 0.0, 0.3)) if comping else 0.0,
    )


def scale_around(chord: Chord) -> list[int]:
    """Pitch classes that a tune would use over the chord."""
    minor = 3 in chord.intervals
    steps = set(chord.intervals) | {2, 5}
    if not steps & {8, 9}:
        steps.add(9)
    if not steps & {10, 11}:
        steps.add(10 if minor else 11)
    return [(chord.root + step) % 12 for step in sorted(steps)]


def _neighbour(rng: Rng, pitch: int, chord: Chord) -> int:
    scale = scale_around(chord)
    return pick(rng, [pitch + step for step in (-2, -1, 1, 2) if (pitch + step) % 12 in scale] or [pitch])


class _Accompanist:
    def __init__(self, player: Player, style: str, beat: float) -> None:
        self.player = player
        self.rng = player.rng
        self.eighth = beat / 2
        self.habits = _habits(self.rng, style)
        self.style = style
        self.pattern = self.habits.patterns[0]

    def voice(self, written: Chord) -> Voicing:
        chord = coloured(self.rng, written) if happens(self.rng, self.habits.colour) else written
        voicing = self.player.hands.voice(chord)
        rich = len(voicing.notes) > 3 and len(voicing.name.degrees) > 3
        if rich and happens(self.rng, self.habits.rootless):
            return Voicing(sorted(voicing.notes)[1:], voicing.name)
        return voicing

    def _strokes(self, slots: range) -> list[str]:
        """A letter for each eighth note of one chord."""
        rng = self.rng
        habits = self.habits
        strokes = []
        for slot in slots:
            if slot % len(self.pattern) == 0:
                self.pattern = pick(rng, habits.patterns)
            strokes.append(self.pattern[slot % len(self.pattern)])
        if strokes[0] in ".x_b1234U":
            strokes[0] = {"strum": "D", "pick": "P"}.get(self.style, "A")
        if len(strokes) > 3 and happens(rng, habits.walking):
            strokes[-pick(rng, (1, 2))] = "w"
        elif self.style == "strum" and self.player.hands.kind == "guitar" and strokes[-1] == "U":
            strokes[-1] = "o" if happens(rng, 0.3) else "U"
        elif len(strokes) > 3 and happens(rng, habits.decoration):
            fill = pick(rng, (2, 3))
            strokes[-fill:] = "f" * fill
        return strokes

    def play(self, voicing: Voicing, following: Chord, slots: range, clock: Callable[[int], float]) -> bool:
        """Play one chord over some eighth notes, and tell whether it was decorated."""
        rng = self.rng
        strokes = self._strokes(slots)
        decorated = False
        for index, stroke in enumerate(strokes):
            stops = (later for later in range(index + 1, len(strokes)) if strokes[later] in "_xo")
            time = clock(slots[index]) + (rng.normal(0, 0.008) if index else 0)
            end = clock(slots.start + next(stops, len(strokes))) - rng.uniform(0, 0.06)
            if stroke == "w":
                lead = following.bass_class + pick(rng, (-1, -1, 1, -2, 2))
                self.player.pluck(time, end, nearest_pitch(lead, min(voicing.notes)))
            elif stroke == "f":
                scale = scale_around(voicing.name)
                pitch = nearest_pitch(pick(rng, scale), max(voicing.notes) - pick(rng, (0, 2, 7)))
                self.player.pluck(time, min(end, time + 1.2 * self.eighth), pitch, 1.3)
                decorated = True
            elif stroke == "o":
                self.player.brush_open_strings(time, end, 0.5)
            elif stroke == "x":
                self.player.score.knocks += [time, time + 0.01]
            elif stroke not in "._":
                decorate = happens(rng, self.habits.decoration) and (index > 0 or happens(rng, 0.4))
                self._stroke(stroke, voicing, time, end, decorate)
                decorated |= decorate
        return decorated

    def _stroke(self, stroke: str, voicing: Voicing, time: float, end: float, decorate: bool) -> None:
        rng = self.rng
        notes = voicing.notes
        chord = voicing.name
        bass = min(notes)
        top = sorted(notes, reverse=True)
        upper = top[: max(2, min(len(notes) - 1, 4))][::-1]
        if stroke in "Bb":
            if self.player.hands.kind != "ukulele" and stroke == "b" and 7 in chord.intervals and not chord.bass:
                bass = nearest_pitch(chord.root + 7, bass if bass > 44 else bass + 6)
            self.player.pluck(time, min(end, time + 4 * self.eighth), bass, 1.3)
            return
        played = {
            "D": notes if happens(rng, 0.7) else notes[: max(3, len(notes) - 2)],
            "U": notes[::-1][: rng.integers(3, 6)],
            "C": upper,
            "A": notes,
            "P": [bass, top[0]] if happens(rng, 0.5) else [bass, *top[:2]],
        }.get(stroke) or [top[min(int(stroke), len(top)) - 1]]
        gain = from_db(rng.normal(-4 if stroke == "U" else 0, 2))
        if decorate:
            # A hammer-on, a suspension or a passing chord: it soon gives way to the chord's own notes.
            targets = {pick(rng, sorted(played)[-3:]) for _ in range(pick(rng, (1, 1, 3)))}
            resolves = min(end, time + self.eighth * pick(rng, (0.5, 1, 1, 2)))
            for target in sorted(targets):
                self.player.pluck(time, resolves, _neighbour(rng, target, chord), gain * rng.uniform(0.8, 1.6))
                self.player.pluck(resolves, end, target, gain * 0.7)
            played = [note for note in played if note not in targets]
        self.player.strike(time, end, played, gain, 0.004 if stroke in "PC" else 0)


def nearest_pitch(pitch_class: int, pitch: int) -> int:
    return pitch - 6 + (pitch_class - pitch + 6) % 12


def accompany(player: Player, changes: Iterator[Change], style: str, beat: float, start: float, stop: float) -> None:
    rng = player.rng
    score = player.score
    accompanist = _Accompanist(player, style, beat)
    habits = accompanist.habits
    score.beat = beat

    def clock(slot: int) -> float:
        return start + (slot + habits.swing * (slot % 2)) * beat / 2

    slot = 0
    bar_line = 0
    written, beats = next(changes)
    while clock(slot) < stop:
        following, following_beats = next(changes)
        bar_line += beats * 2 if len(accompanist.pattern) == 8 else 6 * max(1, round(beats / 4))
        pushed = bar_line - slot > 3 and happens(rng, habits.push)
        last = bar_line - 1 if pushed else bar_line
        # A chord that came early has an eighth more in its bar.
        bar = 9 if slot % 2 else 8
        for first in range(slot, last, bar):
            # A long chord is voiced afresh in some bars.
            if first == slot or happens(rng, 0.5):
                voicing = accompanist.voice(written)
            slots = range(first, min(last, first + bar))
            if clock(first) >= stop:
                break
            decorated = accompanist.play(voicing, following if slots.stop == last else written, slots, clock)
            hold = max(0.6, 2.2 * beat)
            label = Label(clock(first), clock(slots.stop), voicing.name, exact=not decorated, hold=hold)
            label.written_bass = written.bass
            score.labels.append(label)
        slot = last
        written = following
        beats = following_beats
    score.cut(stop)
