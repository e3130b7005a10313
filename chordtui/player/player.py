"""One open recording: commands come in through its methods, and a screen draws from its views."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TypeVar

from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.audio.output.deck import Deck
from chordtui.audio.output.ear import NEED_STEREO, Focus
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.output.playback import Loop
from chordtui.errors import ChordtuiError, printable
from chordtui.offline.recording import recall_or_analyse, study_of
from chordtui.offline.recording_store import RecordingStore
from chordtui.offline.study import Study
from chordtui.player.editor import Editor
from chordtui.player.events import PlayerView
from chordtui.player.looper import Looper
from chordtui.player.place import VIEWS, Place, place_from
from chordtui.player.transcription import Transcription
from chordtui.settings import MOST_TRANSPOSED, Settings
from chordtui.theory.songs.song import Song
from chordtui.theory.time.timeline import SAME_MOMENT

Outcome = TypeVar("Outcome")

SPEEDS = (0.25, 0.33, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1, 1.1, 1.25, 1.5, 1.75, 2)
# While it plays, a step back within this long of a line means the line before: the hand is slower than the music.
_GRACE_SECONDS = 0.35
# A loop that is to speed up, and is at full speed already, begins again at this one.
_SLOW_START = 0.7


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
        # Whether the record is moved by the cents that it is off concert pitch.
        self.retuned = False
        self.semitones = 0
        self.speeds_up = False
        # None until one is chosen for this recording.
        self.capo: int | None = None
        self.view_name = VIEWS[0]
        # One that has been given, and is to be laid on the record when that has been analysed.
        self.waiting_sheet: Song | None = None
        self._unanalysed = Transcription(self.deck.duration, None)
        self.looper = Looper(self.deck, lambda: self.transcription, settings.click_volume)
        self._resumes = False
        self._store: RecordingStore | None = None
        self._closed = False
        self._analysis = threading.Thread(target=self._analyse, daemon=True, name="analysis")

    def start(self, *, playing: bool = True, resume: bool = False) -> None:
        """To `resume` is to go back to where the recording was left, and to keep that for next time."""
        self._resumes = resume
        if playing:
            self.deck.play()
        self._analysis.start()

    def wait_for_chords(self) -> None:
        self._analysis.join()

    def _analyse(self) -> None:
        try:
            name = self._resume() if self._resumes else ""
            overview, store = recall_or_analyse(self._file, self._settings, self._note_progress, name)
            if not store:
                raise ChordtuiError(f"{printable(str(self.path))} is no longer there: open it again")
            self.deck.duration = overview.duration
            self.editor = Editor(overview, store, self._settings.chords_from)
            self.looper.set(self.loop)
            if self.retuned:
                self.set_pitch(self.semitones, retuned=True)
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

    # Where it was left

    def _resume(self) -> str:
        """Returns the recording's fingerprint."""
        name = fingerprint(self.path)
        store = RecordingStore(name)
        with suppress(ChordtuiError):  # the reason is told when there is something to keep
            if kept := store.place():
                self._go_to(place_from(kept, self.deck.duration))
        self._store = store
        return name

    def _go_to(self, place: Place) -> None:
        self.set_speed(place.speed)
        self.set_pitch(place.semitones, retuned=place.retuned)
        self.seek(place.position)
        self.looper.counts_in = place.count_in
        self.looper.set(place.loop)
        self.view_name = place.view
        if self.capo is None:
            self.capo = place.capo

    @property
    def place(self) -> Place | None:
        """None if it is not to be kept."""
        if not self._store:
            return None
        position = 0.0 if self.deck.at_end else round(self.position, 3)
        looper = self.looper
        return Place(
            position, looper.loop, looper.counts_in, self.speed, self.semitones, self.retuned, self.capo, self.view_name
        )

    def keep_place(self, place: Place) -> None:
        """If it fails, it is not tried again."""
        store = self._store
        try:
            if store:
                store.keep_place(asdict(place))
        except ChordtuiError:
            self._store = None
            raise

    # What there is to show

    @property
    def transcription(self) -> Transcription:
        return self.editor.transcription if self.editor else self._unanalysed

    @property
    def position(self) -> float:
        """It waits at the start of the loop while that is counted in."""
        position = self.deck.position
        quiet = self.deck.playback.quiet
        return max(0.0, quiet[1] if quiet and self.playing and quiet[0] <= position < quiet[1] else position)

    @property
    def playing(self) -> bool:
        return self.deck.playing and not self.deck.playback.is_held

    @property
    def speed(self) -> float:
        return self.deck.playback.speed

    @property
    def loop(self) -> Loop | None:
        return self.looper.loop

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
            clicking=self.looper.clicking,
            focus=self.deck.playback.focus,
            is_held=self.deck.playback.is_held,
            counts_in=self.looper.counts_in,
            speeds_up=self.speeds_up,
            loop=self.loop,
            loop_start=self.looper.mark[0] if self.looper.mark else None,
            progress=self.progress,
            failure=self.failure,
            trouble=next(filter(None, troubles), ""),
            silence=self.deck.trouble,
            muted=self.muted,
        )

    def study(self) -> Study:
        """The corrected recording, at its own pitch."""
        transcription = self.need_editor().transcription
        if not transcription.has_chords:
            raise ChordtuiError("no chords were heard in this recording: enter names one")
        return study_of(self._file, self._settings, transcription)

    @property
    def why_no_chords(self) -> str:
        return self.failure or "the chords are still being found: wait a moment"

    def need_editor(self) -> Editor:
        if not self.editor:
            raise ChordtuiError(self.why_no_chords)
        return self.editor

    def correct(self, change: Callable[[Editor], Outcome]) -> Outcome:
        """The click and the loop keep to the beats, wherever the change leaves those."""
        beats = self.transcription.beats
        outcome = change(self.need_editor())
        if self.transcription.beats != beats:
            self.looper.refit()
        return outcome

    # Moving

    @property
    def _beginning(self) -> float:
        """That of the loop with its count-in, or of the file."""
        return self.deck.playback.loop[0] if self.deck.playback.loop else 0

    def toggle_playing(self) -> None:
        if self.playing:
            self.deck.pause()
        elif self.deck.at_end or (self.loop and self.position == self.loop[0]):
            self.deck.play(self._beginning)
        else:
            self.deck.play()

    def toggle_holding(self) -> None:
        if self.deck.playback.is_held:
            self.deck.pause()
        else:
            self.deck.hold()

    def pause(self) -> None:
        self.deck.pause()

    def seek(self, seconds: float) -> None:
        self.deck.seek(seconds)

    def seek_beat(self, time: float) -> None:
        """To the start of the beat that holds a time."""
        ruler = self.transcription.ruler
        self.seek(ruler.steps[ruler.step_index(time)])

    def step(self, direction: int) -> None:
        self._to_next(self.transcription.ruler.steps, direction)

    def step_bar(self, direction: int) -> None:
        self._to_next(self.transcription.ruler.bar_lines, direction)

    def step_section(self, direction: int) -> None:
        self._to_next(self.transcription.section_starts, direction)

    def rewind(self) -> None:
        if self.playing:
            self.deck.play(self._beginning)
        else:
            self.seek(self.loop[0] if self.loop else 0)

    def step_chord(self, direction: int) -> None:
        self._to_next([span.start for span in self.transcription.spans], direction)

    def to_next_doubt(self) -> None:
        """Round to the first after the last. A bar's repeats are passed over, as they are put right with it."""
        now = self.need_editor().transcription
        if not now.doubts:
            raise ChordtuiError("no bar is in doubt")
        firsts = sorted({now.repeats.get(bar, (bar,)): bar for bar in reversed(now.doubts)}.values())
        bar = next((bar for bar in firsts if bar > now.ruler.bar_index(self.position)), firsts[0])
        start, end = now.ruler.bar_lines[bar : bar + 2]
        self.seek(next((span.start for span in now.disputes if start <= span.start < end), start))

    def _to_next(self, lines: list[float], direction: int) -> None:
        position = self.position
        if direction > 0:
            self.seek(next((line for line in lines if line > position + SAME_MOMENT), position))
            return
        grace = _GRACE_SECONDS * self.speed if self.playing else SAME_MOMENT
        self.seek(next((line for line in reversed(lines) if line < position - grace), 0))

    # Loops

    def lengthen_loop(self, bars: int) -> None:
        was_inside = self.loop and self.position < self.loop[1]
        self.looper.lengthen(bars, self.position)
        if was_inside and self.loop and self.position >= self.loop[1]:
            self.seek(self.loop[0])

    def toggle_count_in(self) -> None:
        self.looper.counts_in = not self.looper.counts_in
        self.looper.cue()

    def toggle_speeding_up(self) -> None:
        """From the present speed to the record's own, a step for each round of the loop."""
        self.speeds_up = not self.speeds_up
        if self.speeds_up:
            if not self.loop:
                self.looper.toggle(self.position)
            self.set_speed(self.speed if self.speed < 1 else _SLOW_START)

    def keep_up(self) -> None:
        """To be called often, so that a loop that speeds up does so as it goes round."""
        playback, seconds = self.deck.played()
        if self.speeds_up and playback is self.deck.playback and playback.has_gone_round(seconds) and self.speed < 1:
            self.change_speed(1)
        self.speeds_up = self.speeds_up and self.speed < 1 and self.loop is not None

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
        self.looper.clicking = clicking
        self.looper.cue()

    def next_focus(self) -> Focus:
        """A mono recording has only its bass to bring out."""
        is_stereo = self._file.channels == 2 and not self._settings.channel
        choices = [focus for focus in Focus if is_stereo or focus not in NEED_STEREO]
        focus = choices[(choices.index(self.deck.playback.focus) + 1) % len(choices)]
        self.deck.change(focus=focus)
        return focus
