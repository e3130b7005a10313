"""Turns a session's own events into the public ones."""

from chordtui import events as public
from chordtui.analysis.events import Heard, Settled
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.evaluation.note_verdicts import NoteVerdict
from chordtui.formats.timed.event_lines import beat_event, chord_event, key_event
from chordtui.practice.events import Advised, Answered, Called, Counted, Finished, Judged, NoteJudged
from chordtui.session.events import Ended, Event, Status
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.harte import harte
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import note_name, plain
from chordtui.theory.time.grid import Grid


class PublicEvents:
    """Follows one session, and gives the public events that each of its own brings."""

    def __init__(self) -> None:
        self._time = 0.0
        self._grid = Grid()
        self._found = Grid()
        # Found beats before this have been told, and are not told again if later playing moves them.
        self._found_until = 0.0
        self._chord = NO_CHORD
        self._key: Key | None = None
        # The start of each pitch that sounds.
        self._sounding: dict[int, float] = {}

    def __call__(self, event: Event) -> list[public.Event]:
        match event:
            case Heard():
                return self._frame(event)
            case Settled():
                return self._found_beats(event)
            case PlayedNote(has_ended=False):
                self._sounding[event.pitch] = event.start
                name = note_name(event.pitch)
                return [public.NoteStartEvent(event.start, event.pitch, name, event.strength, event.confidence)]
            case PlayedNote() if event.pitch in self._sounding:
                return [self._end_note(event.pitch, event.end)]
            case Status():
                self._grid = event.grid
            case Ended(time):
                return [*(self._end_note(pitch, time) for pitch in list(self._sounding)), public.EndEvent(time)]
            case Judged():
                return [self._verdict(event)]
            case Advised(verdict):
                return [public.AdviceEvent(self._time, verdict.bar, harte(verdict.chord), verdict.advice)]
            case NoteJudged(verdict):
                return [self._note_verdict(verdict)]
            case Called(chord):
                return [public.CallEvent(self._time, harte(chord))]
            case Answered(chord, seconds, answered):
                return [public.AnswerEvent(self._time, harte(chord), seconds if answered else None)]
            case Counted(count, chord):
                return [public.CountEvent(self._time, harte(chord), count)]
            case Finished():
                return [self._result(event)]
        return []

    def _frame(self, heard: Heard) -> list[public.Event]:
        told: list[public.Event] = [beat_event(beat) for beat in self._grid.beats(self._time, heard.time)]
        self._time = heard.time
        if heard.key and heard.key != self._key:
            self._key = heard.key
            told.append(key_event(heard.time, heard.key))
        if heard.shown != self._chord:
            self._chord = heard.shown
            told.append(chord_event(heard.time, self._chord, self._key, confidence=heard.frame.confidence))
        return told

    def _found_beats(self, settled: Settled) -> list[public.Event]:
        earlier = [tempo for tempo in self._found.tempos if tempo.start < settled.since]
        self._found = Grid((*earlier, *(tempo for tempo in settled.tempos if tempo.is_found)))
        beats = list(self._found.beats(self._found_until, settled.until))
        if beats:
            self._found_until = beats[-1].time + beats[-1].length / 2
        return [beat_event(beat) for beat in beats]

    def _end_note(self, pitch: int, time: float) -> public.NoteEndEvent:
        return public.NoteEndEvent(time, pitch, self._sounding.pop(pitch))

    def _verdict(self, judged: Judged) -> public.VerdictEvent:
        verdict = judged.verdict
        return public.VerdictEvent(
            self._time,
            bar=verdict.bar,
            chord=harte(verdict.chord),
            name=plain(verdict.name or symbol(verdict.chord)),
            grade=verdict.grade.value if verdict.was_tried else "not judged",
            heard=harte(verdict.heard),
            remark=verdict.remark,
            timing=verdict.timing,
            start=verdict.start,
            end=verdict.end,
            advice=verdict.advice,
        )

    def _note_verdict(self, verdict: NoteVerdict) -> public.NoteVerdictEvent:
        return public.NoteVerdictEvent(
            self._time,
            bar=verdict.bar,
            pitch=verdict.pitch,
            name=plain(verdict.name),
            grade=verdict.grade.value,
            heard=verdict.heard,
            remark=verdict.remark,
            timing=verdict.timing,
            start=verdict.time,
        )

    def _result(self, finished: Finished) -> public.ResultEvent:
        take = finished.take
        return public.ResultEvent(
            self._time,
            kind=take.conditions.kind,
            name=take.conditions.name,
            score=take.score,
            timing=take.timing,
            rhythm=take.rhythm,
            complete=take.complete,
            remark=finished.unscored,
            notes=take.notes,
        )
