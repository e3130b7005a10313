"""Where a MIDI file's beats and bar lines fall."""

from dataclasses import dataclass, replace

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.formats.midi.events import DEFAULT_QUARTER_SECONDS, Events
from chordtui.theory.songs.form import MOST_BARS, TooManyBars
from chordtui.theory.time.grid import FASTEST, SLOWEST, Grid, Meter, Tempo
from chordtui.theory.time.spans import NoteEvent

# The parts into which music divides a beat.
_DIVISIONS = (1, 2, 3, 4, 6)
# How closely onsets must gather on one of those divisions, from 0 to 1. Playing that ignores the click gives about 0.1.
_ON_THE_GRID = 0.3
# The beat's true place is sought in steps of this share of it.
_PHASE_STEPS = 48
# An onset within about this share of a beat counts as on it.
_ONSET_SPREAD = 0.06
# The file's own beats are kept unless others gather this many times the weight of onsets.
_CLEARLY_BETTER = 2.0


@dataclass(frozen=True)
class MidiBeats:
    """`times` has one more entry than the others: the end of the last beat. `numbers` count from 1 in each bar."""

    times: Array
    numbers: list[int]
    meters: list[Meter]

    def places(self, times: Array) -> Array:
        """Seconds as beats from the first."""
        return np.interp(times, self.times, np.arange(len(self.times)))

    def delayed(self, share: float) -> "MidiBeats":
        """Every beat later by a share of itself."""
        lengths = np.diff(self.times, append=2 * self.times[-1] - self.times[-2])
        return replace(self, times=self.times + share * lengths)

    def with_bars_from(self, number: int) -> "MidiBeats":
        """With bar lines before the beats that have this number."""
        numbers = [(old - number) % meter.beats + 1 for old, meter in zip(self.numbers, self.meters, strict=True)]
        return replace(self, numbers=numbers)

    def grid(self) -> Grid:
        """Turn the beats into a grid of tempos and bars."""
        tempos: list[Tempo] = []
        bar = 0 if self.numbers[0] == 1 else 1
        expected = 0
        for index, (number, meter) in enumerate(zip(self.numbers, self.meters, strict=True)):
            if number == 1:
                bar += 1
            start = float(self.times[index])
            bpm = round(60 / float(self.times[index + 1] - start), 3)
            if not SLOWEST <= bpm <= FASTEST:
                bpm = 0  # a pause, or a bar squeezed in before the music
            if not tempos or (tempos[-1].bpm, tempos[-1].meter, expected) != (bpm, meter, number):
                tempos.append(Tempo(start, bpm, meter, bar, number))
            expected = number % meter.beats + 1
        return Grid(tuple(tempos))


def _meter(beats: int, unit: int) -> Meter:
    """Sequencers write 1/4 where they do not know the bars."""
    try:
        return Meter.parse(f"{beats}/{unit}") if beats > 1 else Meter()
    except ValueError:
        return Meter()


def file_beats(events: Events, end: float) -> MidiBeats:
    """As its tempos and time signatures have them, to just past `end`."""
    changes = {0.0: DEFAULT_QUARTER_SECONDS} | {time: length for time, length in events.tempos if time < end}
    lengths = np.array(list(changes.values()))
    # Two quarter notes past the end hold the last beat of any meter.
    seconds = np.array([*changes, end + 4 * lengths[-1]])
    quarters = np.concatenate([[0], np.cumsum(np.diff(seconds) / lengths)])
    last = float(np.interp(end, seconds, quarters))
    if last > 4 * MOST_BARS:
        raise TooManyBars
    waiting = [(float(np.interp(time, seconds, quarters)), _meter(*numbers)) for time, *numbers in events.meters][::-1]
    places = [0.0]
    numbers: list[int] = []
    meters: list[Meter] = []
    meter = Meter()
    number = 1
    while places[-1] < last - 1e-6 or not numbers:
        while waiting and waiting[-1][0] <= places[-1] + 1e-3:
            meter = waiting.pop()[1]
            number = 1
        numbers.append(number)
        meters.append(meter)
        places.append(places[-1] + 4 / meter.unit)
        number = number % meter.beats + 1
    return MidiBeats(np.interp(places, quarters, seconds), numbers, meters)


def played_beats(beats: MidiBeats, notes: list[NoteEvent]) -> MidiBeats | None:
    """The file's beats, moved if the whole piece is played a little off them. None if it ignores them."""
    places = beats.places(np.array([note.start for note in notes]))
    gathering = max(abs(np.exp(2j * np.pi * parts * places).mean()) for parts in _DIVISIONS)
    if gathering < _ON_THE_GRID:
        return None
    # Long, low notes mark the beat.
    lengths = beats.places(np.array([note.end for note in notes])) - places
    weights = np.minimum(lengths, 4) * 2 ** (-np.array([note.pitch for note in notes]) / 12)
    shares = np.arange(_PHASE_STEPS) / _PHASE_STEPS
    gathered = [weights @ np.exp(-((((places - share + 0.5) % 1 - 0.5) / _ONSET_SPREAD) ** 2)) for share in shares]
    best = int(np.argmax(gathered))
    return beats.delayed(float(shares[best])) if gathered[best] > _CLEARLY_BETTER * gathered[0] else beats
