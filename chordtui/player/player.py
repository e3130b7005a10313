"""One open recording: commands come in through its methods, and a screen draws from its views."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.audio.output.deck import Deck
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.output.playback import BeatClicks, Loop
from chordtui.errors import ChordtuiError, printable
from chordtui.offline.recording import annotation_of, recall_or_analyse
from chordtui.player.editor import Editor
from chordtui.player.events import PlayerView
from chordtui.player.transcription import Transcription
from chordtui.settings import MOST_TRANSPOSED, Settings
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.timeline import SAME_MOMENT

SPEEDS = (0.25, 0.33, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1, 1.1, 1.25, 1.5, 1.75, 2)
# While it plays, a step back within this long of a line means the line before: the hand is slower than the music.
_GRACE_SECONDS = 0.35
_PHRASE_BARS = 4


def for_recordings(settings: Settings) -> Settings:
    """A session's channel is the microphone's and its tempo the metronome's, so neither describes a file."""
    return replace(settings, channel=None, bpm=None)


class _ClosedError(Exception):
    """Ends the analysis of a player that has been closed."""


class Player:
    """It can play at once; the chords come when a thread has analysed the file, or recalled it."""

    def __init__(self, path: Path, settings: Settings, mixer: Mixer | None) -> None:
        """It is silent without a mixer."""
        if str(path) == STANDARD_INPUT or path.is_fifo():
            raise ChordtuiError("the player needs a file that it can go back in: save the audio, or use 'replay'")
        self.path = path
        self.muted = mixer is None
        self._settings = settings
        file = AudioFile(path, settings.channel)
        self._file = file.twin()
        self.deck = Deck(file, mixer)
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
        self._unanalysed = Transcription(self.deck.duration, None)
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
            overview, store = recall_or_analyse(self._file, self._settings, self._note_progress)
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
        return self.deck.playback.speed

    @property
    def loop(self) -> Loop | None:
        return self.deck.playback.loop

    def view(self) -> PlayerView:
        overview = self.transcription.overview
        troubles = (self.failure, self.editor.trouble if self.editor else "", overview.warning if overview else "")
        return PlayerView(
            title=" · ".join(filter(None, (self._file.title, self._file.artist))),
            transcription=self.transcription,
            position=self.position,
            playing=self.playing,
            at_end=self.deck.at_end,
            speed=self.speed,
            semitones=self.semitones,
            retuned=self.retuned,
            clicking=self.clicking,
            loop=self.loop,
            loop_start=self.loop_start,
            progress=self.progress,
            failure=self.failure,
            trouble=next(filter(None, troubles), ""),
            silence=self.deck.trouble,
            muted=self.muted,
        )

    def annotation(self) -> Annotation:
        """The corrected chords, as they sound now."""
        transcription = self.need_editor().transcription
        if not transcription.has_chords:
            raise ChordtuiError("no chords were heard in this recording: enter names one")
        return annotation_of(self._file, self._settings, transcription.spans, transcription.beats).transposed(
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

    def step_phrase(self, direction: int) -> None:
        self._to_next(
            self.transcription.bar_lines[self.transcription.first_phrase % _PHRASE_BARS :: _PHRASE_BARS], direction
        )

    def rewind(self) -> None:
        self.seek(self.loop[0] if self.loop else 0)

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

    def mark_loop(self) -> None:
        """This bar becomes the first of a loop, or if that is marked already, its last."""
        if self.loop_start is None:
            self.clear_loop()
            self.loop_start = self.transcription.bar_lines[self.transcription.bar_index(self.position)]
        else:
            self.loop_over(self.loop_start, self.position)

    def toggle_loop(self) -> None:
        if self.loop:
            self.clear_loop()
        else:
            self.loop_over(self.position, self.position)

    def lengthen_loop(self, bars: int) -> None:
        if not self.loop:
            self.toggle_loop()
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

    def change_speed(self, steps: int) -> None:
        index = bisect_right(SPEEDS, self.speed) - 1 if steps > 0 else bisect_left(SPEEDS, self.speed)
        self.set_speed(SPEEDS[min(max(0, index + steps), len(SPEEDS) - 1)])

    def set_pitch(self, semitones: int, *, retuned: bool) -> None:
        self.semitones = min(max(-MOST_TRANSPOSED, semitones), MOST_TRANSPOSED)
        self.retuned = retuned
        correction = (self.transcription.cents or 0) / 100 if retuned else 0
        self.deck.change(semitones=self.semitones - correction)

    def set_clicking(self, clicking: bool) -> None:
        self.clicking = clicking
        overlay = BeatClicks(self.transcription.beats, self._settings.click_volume) if clicking else None
        if overlay != self.deck.playback.overlay:
            self.deck.change(overlay=overlay)
