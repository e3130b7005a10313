"""Turns what the user means at the playhead into corrections, and saves each as it is made."""

from chordtui.analysis.overview import Overview
from chordtui.errors import ChordtuiError
from chordtui.offline.correction_store import CorrectionStore
from chordtui.player.transcription import Transcription
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.corrections import BarLineAt, ChordIs, Correction, MeterIs, SplitAt, TempoIs
from chordtui.theory.time.grid import FASTEST, SLOWEST


class Editor:
    """A correction that cannot be made, or cannot be saved, raises ChordtuiError and changes nothing."""

    def __init__(self, overview: Overview, store: CorrectionStore) -> None:
        self._overview = overview
        self._store = store
        # Why the stored corrections cannot be read. The file is then never written to.
        self.trouble = ""
        try:
            self.corrections = store.read()
        except ChordtuiError as error:
            self.corrections = []
            self.trouble = str(error)
        self.transcription = Transcription(overview.duration, overview, self.corrections)

    def _keep(self, corrections: list[Correction]) -> None:
        self._store.write(corrections)
        self.corrections = corrections
        self.transcription = Transcription(self._overview.duration, self._overview, corrections)

    def _add(self, correction: Correction) -> None:
        # Read again, as another window may have corrected the same recording.
        self._keep([*self._store.read(), correction])

    def undo(self) -> Correction:
        corrections = self._store.read()
        if not corrections:
            raise ChordtuiError("there is no correction to undo")
        self._keep(corrections[:-1])
        return corrections[-1]

    def set_chord(self, time: float, chord: Chord) -> None:
        span = self.transcription.spans[self.transcription.span_index(time)]
        if chord != span.chord:
            self._add(ChordIs(span.start, span.end, chord))

    def split(self, time: float) -> float:
        """At the beat in progress, which is returned; without a beat, just here."""
        now = self.transcription
        at = now.steps[now.step_index(time)] if now.beats else round(time, 3)
        if not now.spans[now.span_index(time)].start < at < now.duration:
            raise ChordtuiError("a chord already begins here: move to a later beat to split it")
        self._add(SplitAt(at))
        return at

    def join(self, time: float) -> None:
        """The chord before goes on through this one."""
        index = self.transcription.span_index(time)
        if index == 0:
            raise ChordtuiError("no chord comes before this one: move to the later of the two to join")
        before, span = self.transcription.spans[index - 1 : index + 1]
        self._add(ChordIs(before.start, span.end, before.chord))

    def scale_tempo(self, factor: float) -> None:
        bpm = self._need_beats().beats.bpm * factor
        if not SLOWEST <= bpm <= FASTEST:
            raise ChordtuiError(f"{bpm:.0f} is no tempo: keep between {SLOWEST:g} and {FASTEST:g}")
        self._add(TempoIs(bpm))

    def set_bar_line(self, time: float) -> None:
        beats = self._need_beats().beats
        self._add(BarLineAt(beats.times[max(0, beats.index_at(time))]))

    def switch_meter(self) -> None:
        self._add(MeterIs(4 if self._need_beats().beats.beats_per_bar == 3 else 3))

    def _need_beats(self) -> Transcription:
        if not self.transcription.beats:
            raise ChordtuiError("this recording has no beat to correct")
        return self.transcription
