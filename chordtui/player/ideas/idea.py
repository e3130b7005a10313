"""A stretch of free playing as a value, taken from the running session or from a past one."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice
from pathlib import Path

import numpy as np
import soundfile

from chordtui.audio.files.audio_file import BLOCK_SECONDS, AudioFile
from chordtui.dsp.arrays import Array
from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.notes.finder import notes_with_hindsight
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.dsp.playback.levelling import levelled
from chordtui.errors import ChordtuiError
from chordtui.offline.opening import recording_beside
from chordtui.session.session import Session
from chordtui.theory.harmony.key import main_key
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.excerpts import notes_within
from chordtui.theory.songs.recorded import timeline_of_notes
from chordtui.theory.songs.song import Song, usual_name
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.spans import SAME_MOMENT, Span, Stretch, covering, merged, shifted
from chordtui.theory.time.steps import Step, steps_of

# The sound begins so many seconds early, as a strum's first string comes before its beat.
LEAD_SECONDS = 0.08
_LONGEST_MINUTES = 30
_CHORDS_IN_A_TITLE = 4


@dataclass(frozen=True, eq=False)
class Idea:
    """An idea is a stretch of playing: its chords and bars, and its notes and sound where those are known.

    Its times count from its own start. The sound is mono, and begins LEAD_SECONDS before that.
    """

    chords: Annotation
    notes: Sequence[PlayedNote] = ()
    sound: Array | None = None
    rate: int = 0

    @cached_property
    def steps(self) -> list[Step]:
        """Its bars, and its chords in free time."""
        return steps_of(self.chords)

    def need_chords(self) -> Annotation:
        """Return its chords, or raise a ChordtuiError if it has none."""
        if not self.steps:
            raise ChordtuiError("there is no chord in the selection: widen it with the arrows")
        return self.chords

    @property
    def title(self) -> str:
        """A name to suggest for it, which is its first chords."""
        triads = dict.fromkeys(span.chord.family for span in self.chords.spans if span.chord)
        return " ".join(usual_name(triad, self.chords.key) for triad in islice(triads, _CHORDS_IN_A_TITLE)) or "Idea"

    def line(self, transpose: int = 0) -> str:
        """Write it as a line that a sheet would have, such as "| Am | F | C . . G |". Free time has no bar lines."""
        key = self.need_chords().transposed(transpose).key

        def names(step: Step) -> str:
            lengths = [round(span.duration / step.beats[0].length) if step.beats else 1 for span in step.spans]
            holds = [0] * len(lengths) if len(set(lengths)) == 1 else [length - 1 for length in lengths]
            chords = (usual_name(span.chord.transposed(transpose), key) for span in step.spans)
            return " ".join(name + " ." * count for name, count in zip(chords, holds, strict=True))

        runs = groupby(self.steps, lambda step: bool(step.beats))
        return " ".join(
            f"| {' | '.join(map(names, run))} |" if is_barred else " ".join(map(names, run)) for is_barred, run in runs
        )

    def with_notes(self, a4: float) -> "Idea":
        """Find its notes in its sound, unless it has them already."""
        if self.notes or self.sound is None:
            return self
        found = notes_with_hindsight([Conditioner(self.rate).feed(self.sound)], a4)
        return replace(self, notes=notes_within(found, (LEAD_SECONDS, LEAD_SECONDS + self.chords.duration)))

    def song(self, a4: float) -> Song:
        """Write it out with its notes on its beats, or as chords alone if its notes are not known."""
        chords = replace(self.chords, title=self.title)
        notes = self.with_notes(a4).notes
        if not notes:
            return song_of(chords)
        counted = [(beat.time, beat.number) for beat in chords.grid.beats(-SAME_MOMENT, chords.duration)]
        # The beats are counted on through free time at either end, but not across it from one bar to another.
        runs_of_bars = sum(is_barred for is_barred, _ in groupby(self.steps, lambda step: bool(step.beats)))
        beats = Beats.of(counted) if len(counted) > 1 and runs_of_bars <= 1 else Beats()
        return replace(timeline_of_notes(notes, chords.spans, beats, chords.key).song, title=self.title).as_riffs()

    def audio_file(self, kind: str) -> bytes:
        """Make the content of a 16-bit file of its sound. `kind` is "WAV" or "FLAC"."""
        assert self.sound is not None
        data = io.BytesIO()
        soundfile.write(data, levelled(self.sound, self.rate), self.rate, "PCM_16", format=kind)
        return data.getvalue()


def _chords_within(played: Annotation, stretch: Stretch) -> Annotation:
    """Just as the chart draws them, with each change on its beat."""
    start, end = stretch
    if end - start > 60 * _LONGEST_MINUTES:
        raise ChordtuiError(f"the selection lasts over {_LONGEST_MINUTES} minutes: select a part of it")
    spans = shifted(covering(played.spans, start, end), -start)
    part = Annotation(spans, played.grid.excerpt(start, end))
    drawn = [replace(span, timing=None) for step in steps_of(part) for span in step.spans]
    spans = merged(covering(_joined(drawn), 0.0, end - start))
    return replace(part, spans=spans, key=main_key(spans))


def _joined(spans: list[Span]) -> list[Span]:
    """A gap that is only an error of rounding is no rest."""
    joined = []
    end = 0.0
    for span in spans:
        joined.append(replace(span, start=end) if span.start - end < SAME_MOMENT else span)
        end = span.end
    return joined


def with_recorded_sound(idea: Idea, recording: Path | None, stretch: Stretch) -> Idea:
    """Give an idea that has no sound its stretch of a session's recording, if that was running. It reads the disk."""
    if not recording or idea.sound is not None:
        return idea
    start, end = stretch
    sound = np.zeros(0, np.float32)
    with suppress(ChordtuiError), AudioFile(recording) as file:  # a damaged recording does not spoil the chords
        first = round((start - LEAD_SECONDS) * file.rate)
        count = round(end * file.rate) - first
        blocks = islice(file.blocks(max(0, first)), int(count / file.rate / BLOCK_SECONDS) + 2)
        sound = np.concatenate([np.zeros(max(0, -first), np.float32), *blocks])[:count]
    return replace(idea, sound=np.pad(sound, (0, count - len(sound))), rate=file.rate) if sound.any() else idea


def idea_just_played(session: Session, stretch: Stretch) -> Idea:
    """Take a stretch of the running session. It has no sound if that has left the memory."""
    start, end = stretch
    memory = session.memory
    chords = _chords_within(session.history.annotation(end, start), stretch)
    sound = memory.sound_between(start - LEAD_SECONDS, end)
    if sound is None or not sound.any():
        return Idea(chords)
    return Idea(chords, notes_within(memory.notes_between(start - LEAD_SECONDS, end), stretch), sound, memory.rate)


def idea_in_log(log: Path, played: Annotation, stretch: Stretch) -> Idea:
    """Take a stretch of what a log holds, with the sound of any recording beside it. It reads the disk."""
    return with_recorded_sound(Idea(_chords_within(played, stretch)), recording_beside(log), stretch)
