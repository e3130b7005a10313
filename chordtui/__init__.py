"""A live chord recogniser for the terminal. The names in __all__ are its whole public interface."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from chordtui import events
from chordtui.errors import ChordtuiError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from chordtui.settings import Settings

__version__ = "0.4.0"
__all__ = ["ChordtuiError", "Label", "Listener", "Note", "__version__", "events", "notes", "read_labels", "transcribe"]

# The functions import what they need, so that the command line can set numpy up before it loads.


class Label(NamedTuple):
    """Seconds, and a Harte label such as A:min7."""

    start: float
    end: float
    chord: str


class Note(NamedTuple):
    """Seconds, a MIDI number, and the likely string if a tuning was given. String 1 is the top line of a tab."""

    start: float
    end: float
    pitch: int
    string: int | None


def _settings(**given: object) -> "Settings":
    from chordtui.settings import Settings, parse_setting

    return Settings(**{name: parse_setting(name, str(value)) for name, value in given.items()})


def _file(source: object, rate: float | None) -> Path | None:
    if not isinstance(source, str | PathLike):
        return None
    if rate is not None:
        raise ChordtuiError("a file has its own rate: leave out rate, or give an array of samples")
    return Path(source)


def transcribe(
    path: "str | PathLike[str] | ArrayLike",
    *,
    rate: float | None = None,
    engine: str = "neural",
    vocabulary: str = "full",
    a4: float = 440.0,
) -> list[Label]:
    """Find the chords of a file, or of samples at a `rate`, as `chordtui transcribe` does.

    Samples have the shape (frames,) or (frames, channels). They are floats from -1 to 1, int16 or int32.
    """
    from chordtui.analysis.transcript import Reading, transcript
    from chordtui.audio.samples import Samples
    from chordtui.offline.transcription import transcribe_file
    from chordtui.settings import engine_for
    from chordtui.theory.chords.harte import harte
    from chordtui.theory.time.grid import Grid

    settings = _settings(engine=engine, vocabulary=vocabulary, a4=a4)
    if file := _file(path, rate):
        spans = transcribe_file(file, settings).spans
    else:
        spans = transcript(Reading(Samples(path, rate)), engine_for(settings), settings, Grid())
    return [Label(span.start, span.end, harte(span.chord)) for span in spans]


def notes(
    path: "str | PathLike[str] | ArrayLike", *, rate: float | None = None, tuning: str | None = None, a4: float = 440.0
) -> list[Note]:
    """Find the notes of a file, or of samples at a `rate`, as `chordtui notes` does.

    A `tuning` such as "guitar" or "D2 A2 D3" gives each note a string. Samples are as for `transcribe`.
    """
    from chordtui.analysis.transcript import Reading
    from chordtui.audio.samples import Samples
    from chordtui.offline.note_lists import NoteLister
    from chordtui.theory.shapes.tunings import strings_of

    settings = _settings(a4=a4, tuning=tuning or "chromatic")
    lister = NoteLister(settings, tuple(strings_of(settings.tuning or "")))
    file = _file(path, rate)
    listed = lister.notes_in(file)[0] if file else lister.notes_heard(Reading(Samples(path, rate)))
    return [Note(round(note.start, 3), round(note.end, 3), note.pitch, note.string) for note in listed]


def read_labels(path: str | PathLike[str]) -> list[Label]:
    """The chords of a log, or of any other file that `chordtui score` reads."""
    from chordtui.formats.registry import read_annotation
    from chordtui.theory.chords.harte import harte

    if not isinstance(path, str | PathLike):
        raise ChordtuiError(f"the path is of the type {type(path).__name__}: give a string or a Path")
    return [Label(span.start, span.end, harte(span.chord)) for span in read_annotation(Path(path)).spans]


class Listener:
    """Hears one stream of audio at `rate` as it comes, and gives the events that `chordtui --json` would print."""

    def __init__(self, rate: float, *, engine: str = "neural", vocabulary: str = "full", a4: float = 440.0) -> None:
        from chordtui.analysis.settled.history import History
        from chordtui.analysis.settled.settling import Settling
        from chordtui.audio.channels import ChannelFollower
        from chordtui.audio.samples import whole_rate
        from chordtui.reports.live_events import PublicEvents
        from chordtui.session.audio_pipeline import AudioPipeline
        from chordtui.settings import engine_for

        settings = _settings(engine=engine, vocabulary=vocabulary, a4=a4)
        self._rate = whole_rate(rate)
        self._pipeline = AudioPipeline(self._rate, engine_for(settings), settings)
        self._settling = Settling(self._pipeline, History())
        self._mix = ChannelFollower(self._rate, every_channel=True)
        self._made_public = PublicEvents()
        self._channels = 0
        self._frames_fed = 0
        self._has_finished = False

    def feed(self, samples: "ArrayLike") -> list[events.Event]:
        """Hear the next block, of any length, and return the events that it brings. Samples are as for `transcribe`."""
        from chordtui.audio.samples import as_frames, mono_blocks

        if self._has_finished:
            raise ChordtuiError("this listener has finished: make a new one for more audio")
        frames = as_frames(samples)
        if not len(frames):
            return []
        if self._channels not in (0, frames.shape[1]):
            raise ChordtuiError(f"the channels went from {self._channels} to {frames.shape[1]}: make a new listener")
        self._channels = frames.shape[1]
        self._frames_fed += len(frames)
        told = []
        for block in mono_blocks(frames, self._rate, self._mix):
            heard = self._pipeline.feed(block)
            self._settling.hear(self._pipeline.audio)
            for event in heard:
                told += self._made_public(event)
                if settled := self._settling.handle(event):
                    told += self._made_public(settled)
        return told

    def finish(self) -> list[events.Event]:
        """End the stream, and return the last beats, the ends of the notes that still sound and the `end` event."""
        from chordtui.session.events import Ended

        self._has_finished = True
        end = self._frames_fed / self._rate
        for change in self._pipeline.finish():
            self._settling.handle(change)
        told = [event for settled in self._settling.finish(end) for event in self._made_public(settled)]
        return told + self._made_public(Ended(end))
