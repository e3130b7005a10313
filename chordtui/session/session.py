"""The long-lived session: commands come in through it and its parts, and events go out to its listeners."""

from collections.abc import Callable
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from chordtui.analysis.events import Change, Heard, Settled
from chordtui.analysis.settled.history import History
from chordtui.analysis.settled.settling import Settling
from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.source import Notice, Source
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.formats.file_index import LISTENING_FIRST
from chordtui.session.device_choice import DeviceChoice
from chordtui.session.events import MIDI_ENGINE, Ended, Event, FileStatus, Position, Status
from chordtui.session.memory import PlayingMemory
from chordtui.session.monitor import InputMonitor
from chordtui.session.own_sound import OwnSound
from chordtui.session.protocols import Activity, LivePipeline, ReplayedFile
from chordtui.session.storage import Storage
from chordtui.session.timekeeping import Timekeeper
from chordtui.settings import Settings

if TYPE_CHECKING:  # a microphone starts sooner without the piano
    from chordtui.session.keyboard.source import KeyboardSource

Listener = Callable[[Event], None]

# Seconds of audio taken at a time while nothing is played. Hardly any chord is named from its first block alone, so
# waiting for a second one costs no time.
_GATHERING_IN_SILENCE = 2 * FRAME_SECONDS
_GATHERING_IN_A_PAUSE = 4 * FRAME_SECONDS


class Session:
    """A session listens to one source from start to end, and outlives the activities that it runs meanwhile.

    Most commands go to its parts: `beat`, `pipeline`, `sound`, `replay`, `devices`, `storage` and `memory`.
    """

    def __init__(
        self,
        source: Source,
        pipeline: LivePipeline,
        settings: Settings,
        storage: Storage,
        beat: Timekeeper,
        mixer: Mixer,
        *,
        microphone: Microphone | None = None,
        keyboard: "KeyboardSource | None" = None,
        replay: ReplayedFile | None = None,
        duration: float | None = None,
    ) -> None:
        self.settings = settings
        self.mixer = mixer
        self.beat = beat
        self.pipeline = pipeline
        self.replay = replay
        self.storage = storage
        self.devices = DeviceChoice(microphone, mixer, self.publish, keyboard)
        self.sound = OwnSound(microphone, mixer, self.devices, self.publish)
        self.memory = PlayingMemory(source.rate)
        # All that has been played. It has taken in each event before any listener is told of it.
        self.history = History()
        self._settling = Settling(pipeline, self.history, hears_keys=pipeline.engine_name == MIDI_ENGINE)
        beat.on_notice = self.publish
        beat.on_change = pipeline.on_change = self._announce
        if replay:
            replay.on_change = self._announce
        self._source = source
        self._microphone = microphone
        self._hears_a_room = not replay and not keyboard
        self._monitor = InputMonitor(source.rate)
        self._listeners: list[Listener] = []
        self._activity: Activity | None = None
        self._announced: Status | None = None
        self._logged_engine = pipeline.engine_name
        self._gathering = 0.0
        self._samples = 0
        self._last_sample = round(duration * source.rate) if duration else None
        self._device_lost = False
        self._stopping = False
        self._finished = False

    # Events out

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Give the listener the status now, and every event from now on. Calling what is returned ends that."""
        self._listeners = [*self._listeners, listener]
        listener(self.status)

        def unsubscribe() -> None:
            self._listeners = [other for other in self._listeners if other is not listener]

        return unsubscribe

    def publish(self, event: Event) -> None:
        """Give an event to the log, then to the listeners, then to the activity."""
        if isinstance(event, Change):
            self.storage.log_change(event, self.beat.grid)
        elif isinstance(event, Heard):
            self.storage.log_tempos(self.beat.grid, event.settled)
        elif isinstance(event, Settled):
            self.storage.log_settled(event)
        if isinstance(event, Heard | PlayedNote):
            self.memory.handle(event)
        for listener in self._listeners:
            listener(event)
        if self._activity:
            self._activity.handle(event)
        if settled := self._settling.handle(event):
            self.publish(settled)

    @property
    def time(self) -> float:
        """The seconds of the source that have been analysed."""
        return self._samples / self._source.rate

    @property
    def now(self) -> float:
        """The moment that the player is living in. `time` trails it by the audio that is still on its way."""
        return self._source.now()

    @property
    def status(self) -> Status:
        """Everything that a command can change, as it is at this moment."""
        replay = self.replay
        return Status(
            source=self._source.name,
            file=FileStatus(replay.duration, replay.transport) if replay else None,
            paused=self._source.paused,
            recording=self.storage.recording,
            log_path=self.storage.log_path,
            engine=self.pipeline.engine_name,
            engine_delay=self.pipeline.delay,
            vocabulary=self.pipeline.vocabulary,
            by_bar=self.pipeline.by_bar,
            bpm=self.beat.metronome.bpm,
            meter=self.beat.metronome.meter,
            metronome_on=self.beat.on,
            grid=self.beat.grid,
        )

    def _announce(self) -> None:
        status = self.status
        if status.engine != self._logged_engine:
            self._logged_engine = status.engine
            self.storage.log_metadata("switch", f"{status.engine} at {self.time:.3f}")
        if status != self._announced:
            self._announced = status
            self.publish(status)

    def report_position(self) -> None:
        """Publish the time and the beat. Each frame asks for it, as audio comes in bursts and a beat must look even."""
        grid = self.beat.grid
        heard = self.now - self.beat.lag
        beat = grid.beat_at(heard) if grid.tempos else None
        silent = beat is not None and self.beat.metronome.is_silent(beat)
        into_beat = max(0.0, (heard - beat.time) / beat.length) if beat else 0.0
        self.publish(Position(self.time, beat, silent, self.replay.position if self.replay else 0.0, into_beat))

    # Running

    async def run(self) -> None:
        """Listen until the source ends, the time is up, `stop` is called or the task is cancelled."""
        if self.settings.bpm and not self.beat.on:
            self.beat.start()
        try:
            async for item in self._source.blocks():
                if self._finished:
                    break
                if isinstance(item, Notice):
                    self._handle_notice(item)
                elif len(item):
                    with LISTENING_FIRST:
                        self.feed(item)
                    self._pace_microphone()
                if self._stopping or self._samples == self._last_sample:
                    break
        finally:
            self.finish()

    def _pace_microphone(self) -> None:
        if not self._microphone:
            return
        least = 0.0
        if self._source.paused:
            least = _GATHERING_IN_A_PAUSE
        elif self.pipeline.idle:
            least = _GATHERING_IN_SILENCE
        self._microphone.gathering = max(least, self._gathering)

    def _handle_notice(self, notice: Notice) -> None:
        if notice.topic == "device":
            self._device_lost = notice.lasting
            if not notice.lasting:
                self.storage.log_metadata("input", f"{self._source.name} at {self.time:.3f}")
        elif notice.topic == "gap":
            woke = datetime.now().astimezone().isoformat(timespec="seconds")
            self.storage.log_metadata("pause", f"at {self.time:.3f} until {woke}")
        self.publish(notice)

    def feed(self, samples: Array) -> None:
        """Record and analyse the source's next block, and publish what it brings."""
        if self._last_sample:
            samples = samples[: self._last_sample - self._samples]
        for notice in self.storage.store(self._samples, samples):
            self.publish(notice)
        if self._activity:  # a bar may be played back just because nothing was heard in it
            self.memory.note_playing(self.time)
        self._samples += len(samples)
        self._announce()
        self.pipeline.grid = self.beat.grid
        self.pipeline.beat_lag = self.beat.lag
        microphone_is_live = self._hears_a_room and not self._device_lost and not self._source.paused
        for event in self._monitor.feed(samples, hints=microphone_is_live):
            self.publish(event)
        admitted = self.sound.admit(samples)
        events = self.pipeline.feed(admitted)
        self._settling.hear(self.pipeline.audio)
        for event in events:
            self.publish(event)
        self.memory.add(np.zeros_like(admitted) if self.sound.may_hear_playback else admitted)

    def stop(self) -> None:
        """Make `run` end after the block in hand."""
        self._stopping = True

    def finish(self) -> None:
        """Close the files, then the devices, which may be slow about it. It is safe to call twice."""
        if self._finished:
            return
        self._finished = True
        try:
            for change in self.pipeline.finish():
                self.publish(change)
            for settled in self._settling.finish(self.time):
                self.publish(settled)
            self.stop_activity()
        finally:
            self.storage.close(self.time, self.history)
            self.publish(Ended(self.time))
            self.memory.close()
            self.beat.close()
            self._source.close()
            self.mixer.close()

    # Commands

    def start_activity(self, activity: Activity) -> None:
        """Run an activity, in place of any that is running."""
        self.stop_activity()
        self.storage.keep_log()
        self._activity = activity
        self.pipeline.find_strokes(wanted=True)
        self.sound.set_wary(False)
        activity.start()

    def stop_activity(self, activity: Activity | None = None) -> None:
        """Stop the running activity. If one is given, do nothing where another has already taken its place."""
        running = self._activity
        if running and activity in (None, running):
            self._activity = None
            self.pipeline.find_strokes(wanted=False)
            self.sound.set_wary(True)
            self.pipeline.expect_key(None)
            running.stop()

    def set_paused(self, paused: bool) -> None:
        """Pause the source, or let it go on."""
        self._source.paused = paused
        self._announce()

    def set_recording(self, recording: bool) -> None:
        """Start or stop writing the source's audio beside the log."""
        self.storage.recording = recording
        self._announce()

    def set_gathering(self, seconds: float) -> None:
        """Let the microphone's audio wait this long to be analysed, which spares the battery."""
        self._gathering = seconds
