"""One open recording: commands come in through its methods, and a screen draws from its attributes."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from chordtui.audio.files.audio_file import STANDARD_INPUT, AudioFile
from chordtui.audio.output.speaker import Speaker
from chordtui.errors import ChordtuiError, printable
from chordtui.offline.recording import annotation_of, open_recording
from chordtui.player.deck import Deck
from chordtui.player.editor import Editor
from chordtui.player.route import Loop
from chordtui.player.transcription import Transcription
from chordtui.settings import Settings
from chordtui.theory.chords.chord import Chord
from chordtui.theory.shapes.difficulty import easiest_capo
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.timeline import SAME_MOMENT

SPEEDS = (0.25, 0.33, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1, 1.1, 1.25, 1.5, 1.75, 2)
MOST_SEMITONES = 12
# While it plays, a step back within this long of a line means the line before: the hand is slower than the music.
_GRACE_SECONDS = 0.35


def for_recordings(settings: Settings) -> Settings:
    """A session's channel is the microphone's and its tempo the metronome's, so neither describes a file."""
    return replace(settings, channel=None, bpm=None)


class _ClosedError(Exception):
    """Ends the analysis of a player that has been closed."""


class Player:
    """It can play at once; the chords come when a thread has analysed the file, or recalled it."""

    def __init__(self, path: Path, settings: Settings, *, mute: bool = False) -> None:
        if str(path) == STANDARD_INPUT or path.is_fifo():
            raise ChordtuiError("the player needs a file that it can go back in: save the audio, or use 'replay'")
        self.path = path
        self.title = printable(path.stem)
        self.muted = mute
        self._settings = settings
        self.deck = Deck(AudioFile(path, settings.channel), None if mute else partial(Speaker, settings.output))
        self.editor: Editor | None = None
        # The share that has been analysed, and why the rest could not be.
        self.progress = 0.0
        self.failure = ""
        self.clicking = False
        # Whether the record is moved by the cents that it is off concert pitch.
        self.retuned = False
        self.semitones = 0
        # The start of a loop whose end is not yet marked.
        self.loop_start: float | None = None
        self._set_loop: Loop | None = None
        self._fitted_loop: Loop | None = None
        self._unanalysed = Transcription(self.deck.duration or 0, None)
        self._capos: dict[tuple[Transcription, int, str], int] = {}
        self._closed = False
        self._analysis = threading.Thread(target=self._analyse, daemon=True, name="analysis")

    def start(self, *, playing: bool = True) -> None:
        if playing:
            self.deck.play()
        self._analysis.start()

    def wait_for_chords(self) -> None:
        self._analysis.join()

    def _analyse(self) -> None:
        try:
            overview, store = open_recording(self.path, self._settings, self._note_progress)
            if not store:
                raise ChordtuiError(f"{printable(str(self.path))} is no longer there: open it again")
            self.deck.duration = overview.duration
            self.editor = Editor(overview, store)
        except ChordtuiError as error:
            self.failure = str(error)
        except _ClosedError:
            pass

    def _note_progress(self, share: float) -> None:
        if self._closed:
            raise _ClosedError
        self.progress = share

    def use_output(self, wanted: str | None) -> None:
        self.deck.change_speaker(partial(Speaker, wanted))

    def close(self) -> None:
        self._closed = True
        self.deck.close()

    # What there is to show

    @property
    def transcription(self) -> Transcription:
        return self.editor.transcription if self.editor else self._unanalysed

    @property
    def position(self) -> float:
        return max(0.0, self.deck.position)

    @property
    def playing(self) -> bool:
        return self.deck.playing

    @property
    def speed(self) -> float:
        return self.deck.route.speed

    @property
    def loop(self) -> Loop | None:
        return self.deck.route.loop

    @property
    def cents(self) -> float | None:
        overview = self.transcription.overview
        return overview.cents if overview else None

    def sounding(self, chord: Chord) -> Chord:
        return chord.transposed(self.semitones)

    def easiest_capo(self, instrument: str) -> int:
        question = (self.transcription, self.semitones, instrument)
        if question not in self._capos:
            chords = [(self.sounding(span.chord), span.duration) for span in self.transcription.spans]
            self._capos = {question: easiest_capo(chords, instrument)}
        return self._capos[question]

    @property
    def trouble(self) -> str:
        """Whatever the user must be told for as long as it holds."""
        overview = self.transcription.overview
        troubles = (
            self.failure,
            self.editor.trouble if self.editor else "",
            overview.warning if overview else "",
        )
        return next((trouble for trouble in troubles if trouble), "")

    def annotation(self) -> Annotation:
        """The corrected chords, as they sound now."""
        transcription = self.need_editor().transcription
        if not transcription.has_chords:
            raise ChordtuiError("no chords were heard in this recording: enter names one")
        return annotation_of(self.path, self._settings, transcription.spans, transcription.beats).transposed(
            self.semitones
        )

    @property
    def why_no_chords(self) -> str:
        return self.failure or "the chords are still being found: wait a moment"

    def need_editor(self) -> Editor:
        if not self.editor:
            raise ChordtuiError(self.why_no_chords)
        return self.editor

    def correct(self, change: Callable[[Editor], object]) -> None:
        """The click and the loop keep to the beats, wherever the change leaves those."""
        beats = self.transcription.beats
        change(self.need_editor())
        if self.transcription.beats != beats:
            self.set_clicking(self.clicking)
            if self.loop:
                self._refit_loop(self.loop)

    def _refit_loop(self, loop: Loop) -> None:
        """From the loop as the player set it, so that corrections do not make it creep, and an undo restores it."""
        if loop != self._fitted_loop:
            self._set_loop = loop
        first, last = map(self.transcription.nearest_bar_line, self._set_loop or loop)
        self.loop_over(first, max(first, last - 2 * SAME_MOMENT))
        self._fitted_loop = self.loop

    # Moving

    def toggle_playing(self) -> None:
        if self.deck.playing:
            self.deck.pause()
        elif self.deck.at_end:
            self.deck.play(self.loop[0] if self.loop else 0)
        else:
            self.deck.play()

    def pause(self) -> None:
        self.deck.pause()

    def seek(self, seconds: float) -> None:
        self.deck.seek(seconds)

    def seek_beat(self, time: float) -> None:
        """To the start of the beat that holds a time."""
        self.seek(self.transcription.steps[self.transcription.step_index(time)])

    def step(self, direction: int) -> None:
        self._to_next(self.transcription.steps, direction)

    def step_bar(self, direction: int) -> None:
        self._to_next(self.transcription.bar_lines, direction)

    def step_chord(self, direction: int) -> None:
        self._to_next([span.start for span in self.transcription.spans], direction)

    def _to_next(self, lines: list[float], direction: int) -> None:
        position = self.position
        if direction > 0:
            self.seek(next((line for line in lines if line > position + SAME_MOMENT), position))
            return
        grace = _GRACE_SECONDS * self.speed if self.playing else SAME_MOMENT
        self.seek(next((line for line in reversed(lines) if line < position - grace), 0))

    # Loops

    def loop_over(self, one: float, other: float) -> None:
        """The whole bars that hold two times, and those between."""
        transcription = self.transcription
        first, last = sorted((transcription.bar_index(one), transcription.bar_index(other)))
        self.loop_start = None
        self.deck.change(loop=(transcription.bar_lines[first], transcription.bar_lines[last + 1]))

    def mark_loop_start(self) -> None:
        """This bar becomes the loop's first. If there is no loop that ends after it, the end is still to be marked."""
        position = self.position
        if self.loop and position < self.loop[1]:
            self.loop_over(position, self.loop[1] - 2 * SAME_MOMENT)
            return
        self.clear_loop()
        self.loop_start = self.transcription.bar_lines[self.transcription.bar_index(position)]

    def mark_loop_end(self) -> None:
        position = self.position
        start = self.loop[0] if self.loop else self.loop_start
        self.loop_over(position if start is None else start, position)

    def lengthen_loop(self, bars: int) -> None:
        if not self.loop:
            self.mark_loop_end()
            return
        transcription = self.transcription
        looped = transcription.bars_between(*self.loop)
        last = min(max(looped[0], looped[-1] + bars), len(transcription.bar_lines) - 2)
        was_inside = self.position < self.loop[1]
        self.loop_over(self.loop[0], transcription.bar_lines[last])
        if was_inside and self.position >= self.loop[1]:
            self.seek(self.loop[0])

    def clear_loop(self) -> None:
        self.loop_start = None
        if self.loop:
            self.deck.change(loop=None)

    # The sound

    def set_speed(self, speed: float) -> None:
        self.deck.change(speed=min(max(SPEEDS[0], speed), SPEEDS[-1]))

    def change_speed(self, direction: int) -> None:
        if direction > 0:
            self.set_speed(next((speed for speed in SPEEDS if speed > self.speed), SPEEDS[-1]))
        else:
            self.set_speed(next((speed for speed in reversed(SPEEDS) if speed < self.speed), SPEEDS[0]))

    def set_pitch(self, semitones: int, *, retuned: bool) -> None:
        self.semitones = min(max(-MOST_SEMITONES, semitones), MOST_SEMITONES)
        self.retuned = retuned
        correction = (self.cents or 0) / 100 if retuned else 0
        self.deck.change(semitones=self.semitones - correction)

    def set_clicking(self, clicking: bool) -> None:
        self.clicking = clicking
        beats = self.transcription.beats if clicking else Beats()
        if beats != self.deck.route.clicks:
            self.deck.change(clicks=beats, click_volume=self._settings.click_volume)
