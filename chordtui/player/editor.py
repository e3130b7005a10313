"""Turns what the user means at the playhead into corrections, and saves each as it is made."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from chordtui.analysis.form.naming import unused_letter
from chordtui.analysis.overview import Overview
from chordtui.analysis.recording import ANOTHER_SONG, Recording
from chordtui.analysis.words.script import Script
from chordtui.errors import ChordtuiError
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.text import as_words
from chordtui.offline.recording_store import KeptSheet, RecordingStore
from chordtui.player.reach import Reach, chord_repeats, chord_stretch, section_repeats
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.corrections import (
    BarLineAt,
    ChordIs,
    Correction,
    KeyIs,
    MeterIs,
    SectionIs,
    SplitAt,
    TempoIs,
)
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter
from chordtui.theory.time.spans import Stretch

_LONGEST_NAME = 24


class AnotherSong(ChordtuiError):
    """The refusal of a sheet whose chords do not follow the record's."""

    def __init__(self) -> None:
        super().__init__(f"{ANOTHER_SONG}: choose the right one")


class Editor:
    """Makes and stores the corrections to one recording.

    A correction that cannot be made, or cannot be saved, raises ChordtuiError and changes nothing.
    Those that may reach to repeats return the number of places that they changed.
    """

    def __init__(
        self, overview: Overview, store: RecordingStore, chords_from: str = "sheet", about: Annotation | None = None
    ) -> None:
        self._corrected = partial(Recording, overview, chords_from=chords_from, about=about)
        self._store = store
        self.reach = Reach.REPEATS
        self._undone: list[Correction] = []
        # Why the stored corrections or sheet cannot be read. That file is then never written to.
        self.trouble = ""
        corrections = []
        try:
            corrections = store.corrections()
        except ChordtuiError as error:
            self.trouble = str(error)
        try:
            sheet = store.sheet().read()
            self.recording = self._corrected(corrections, Script(sheet) if sheet else None)
        except ChordtuiError as error:
            self.recording = self._corrected(corrections)
            self.trouble = str(error)

    # The sheet

    def use_sheet(self, sheet: Song) -> None:
        """Lay a sheet on the record for now, without keeping it."""
        self.recording = self._corrected(self.recording.corrections, Script(sheet))

    def keep_sheet(self, sheet: Song | None, *, anyway: bool = False) -> None:
        """Lay a sheet on the record and keep it, or with None take it off. Another song's raises AnotherSong."""
        recording = self._corrected(self.recording.corrections, Script(sheet) if sheet else None)
        if recording.pairing and not recording.pairing.fits and not anyway:
            raise AnotherSong
        self._store.keep_sheet(replace(self._store.sheet(), text=write_chordpro(sheet)) if sheet else KeptSheet())
        self.recording = recording

    # The list of corrections

    def _keep(self, corrections: list[Correction]) -> None:
        recording = self._corrected(corrections, self.recording.script)
        self._store.keep_corrections(corrections)
        self.recording = recording

    def _add(self, correction: Correction) -> None:
        # Read again, as another window may have corrected the same recording.
        self._keep([*self._store.corrections(), correction])
        self._undone.clear()

    def undo(self) -> None:
        """Take back the last correction, even one from another day."""
        corrections = self._store.corrections()
        if not corrections:
            raise ChordtuiError("there is no correction to undo")
        self._keep(corrections[:-1])
        self._undone.append(corrections[-1])

    def redo(self) -> None:
        """Make again the correction that was last taken back."""
        if not self._undone:
            raise ChordtuiError("there is no correction to redo")
        self._keep([*self._store.corrections(), self._undone[-1]])
        self._undone.pop()

    # Chords

    def _put_chord(self, stretch: Stretch, chord: Chord, time: float) -> int:
        also = chord_repeats(self.recording, stretch, time, self.reach)
        self._add(ChordIs(*stretch, chord, also))
        return 1 + len(also)

    def set_chord(self, time: float, chord: Chord) -> int:
        """Name the chord at a time. Naming the one that is there already settles a bar that was in doubt."""
        now = self.recording
        if chord == now.spans[now.span_index(time)].chord and now.ruler.bar_index(time) not in now.doubts:
            return 0
        return self._put_chord(chord_stretch(now, time, self.reach), chord, time)

    def split(self, time: float) -> float:
        """Split the chord at the beat in progress, or without a beat just here, and return that time."""
        now = self.recording
        at = now.ruler.steps[now.ruler.step_index(time)] if now.beats else round(time, 3)
        if not now.spans[now.span_index(time)].start < at < now.overview.duration:
            raise ChordtuiError("a chord already begins here: move to a later beat to split it")
        self._add(SplitAt(at))
        return at

    def _later_span(self, time: float) -> int:
        index = self.recording.span_index(time)
        if index == 0:
            raise ChordtuiError("no chord comes before this one: move to the later of the two")
        return index

    def join(self, time: float) -> int:
        """Let the chord before go on through this one, as far as the bar that the playhead is in."""
        now = self.recording
        index = self._later_span(time)
        before, span = now.spans[index - 1 : index + 1]
        start = max(before.start, now.ruler.steps[max(0, now.ruler.step_index(span.start) - 1)])
        return self._put_chord((start, chord_stretch(now, time, self.reach)[1]), before.chord, time)

    def move_change(self, time: float, beats: int) -> float:
        """Move the start of the chord at a time a beat earlier or later, and return where it is then."""
        now = self._need_beats()
        index = self._later_span(time)
        before, span = now.spans[index - 1 : index + 1]
        steps = now.ruler.steps
        step = steps.index(now.ruler.nearest_step(span.start))
        if not 0 < step < len(steps) - 1 or not before.start < steps[step + beats] < span.end:
            raise ChordtuiError("that would leave a chord with no beat: J joins two chords")
        self._put_chord((steps[step - 1], steps[step + 1]), before.chord if beats > 0 else span.chord, span.start)
        return steps[step + beats]

    def set_key(self, key: Key) -> None:
        """Set the key, which the names are spelt for."""
        self._add(KeyIs(key))

    # Beats

    def scale_tempo(self, factor: float) -> None:
        """Halve or double the beats that were found."""
        bpm = self._need_beats().beats.bpm * factor
        if not SLOWEST <= bpm <= FASTEST:
            raise ChordtuiError(f"{bpm:.0f} is no tempo: keep between {SLOWEST:g} and {FASTEST:g}")
        self._add(TempoIs(bpm))

    def set_bar_line(self, time: float) -> None:
        """Begin a bar on the beat in progress."""
        beats = self._need_beats().beats
        self._add(BarLineAt(beats.times[max(0, beats.index_at(time))]))

    def set_meter(self, meter: Meter) -> None:
        """Set the meter. Beats that were counted in threes are the eighths of 6/8, and others its dotted quarters."""
        beats = self._need_beats().beats
        bpm = 0.0
        if meter.unit == 8 and beats.beats_per_bar % 3:
            bpm = beats.bpm * 3
        elif beats.unit == 8 and meter.beats % 3:
            bpm = beats.bpm / 3
        if meter != beats.meter:
            self._add(MeterIs(meter.beats, meter.unit, bpm if SLOWEST <= bpm <= FASTEST else None))

    def _need_beats(self) -> Recording:
        if not self.recording.beats:
            raise ChordtuiError("this recording has no beat to correct")
        return self.recording

    # Sections

    def _put_section(self, index: int, name: str, part_of: Callable[[int], range | None]) -> int:
        now = self.recording
        also = section_repeats(now, index, self.reach, part_of)
        self._add(SectionIs(*now.ruler.times_of(part_of(index) or range(0)), name, also))
        return 1 + len(also)

    def name_section(self, time: float, name: str) -> int:
        """Name the section at a time."""
        name = " ".join(as_words(name)[:_LONGEST_NAME].split())
        if not any(map(str.isalpha, name)):
            raise ChordtuiError("a section's name needs a letter: type one such as Verse or B")
        sections = self.recording.sections
        return self._put_section(self.recording.section_index(time), name, lambda index: sections[index].bars)

    def split_section(self, time: float) -> int:
        """Begin a new section with the bar at a time."""
        now = self.recording
        sections = now.sections
        index = now.section_index(time)
        kept = now.ruler.bar_index(time) - sections[index].bars.start
        if not 0 < kept < len(sections[index].bars):
            raise ChordtuiError("a section already begins here: move to a later bar to split it")
        name = unused_letter({section.name for section in sections})
        return self._put_section(index, name, lambda at: sections[at].bars[kept:])

    def join_section(self, time: float) -> int:
        """Let the section before go on through this one."""
        sections = self.recording.sections
        index = self.recording.section_index(time)
        if index == 0:
            raise ChordtuiError("no section comes before this one: move to the later of the two to join")
        name = sections[index - 1].name

        def both(at: int) -> range | None:
            # Where a section is joined to its own repeat, the others would overlap.
            follows = at == index or (at and sections[at - 1].name == name != sections[at].name)
            return range(sections[at - 1].bars.start, sections[at].bars.stop) if follows else None

        return self._put_section(index, name, both)
