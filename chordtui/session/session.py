"""The long-lived session: commands come in through its methods, and events go out to its listeners."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from chordtui.analysis.events import Change, Heard
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.tuner import Tuner
from chordtui.audio import clock
from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.source import Notice, Source
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.engines.base import Engine, Hints
from chordtui.errors import ChordtuiError
from chordtui.session.device_choice import DeviceChoice
from chordtui.session.events import Event, FileStatus, Position, Status
from chordtui.session.monitor import InputMonitor
from chordtui.session.own_sound import OwnSound
from chordtui.session.protocols import Accompaniment, Activity, BeatSource, Transport
from chordtui.session.storage import Storage
from chordtui.session.take_audio import TakeAudio, made_audible
from chordtui.session.timekeeping import Timekeeper
from chordtui.settings import Settings, engine_for
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.grid import BarChange, Meter

Listener = Callable[[Event], None]

# Seconds of audio taken at a time while nothing is played. Hardly any chord is named from its first block alone, so
# waiting for a second one costs no time.
_GATHERING_IN_SILENCE = 2 * FRAME_SECONDS
_GATHERING_IN_A_PAUSE = 4 * FRAME_SECONDS
_USUAL_SPEAKER_RATE = 48000


class Session:
    """It listens to one source from start to end, and outlives the activities that it runs meanwhile."""

    def __init__(
        self,
        source: Source,
        engine: Engine,
        settings: Settings,
        storage: Storage,
        timekeeper: Timekeeper,
        mixer: Mixer,
        *,
        microphone: Microphone | None = None,
        transport: Transport | None = None,
        duration: float | None = None,
    ) -> None:
        self.settings = settings
        self._source = source
        self._microphone = microphone
        self.mixer = mixer
        self.devices = DeviceChoice(microphone, mixer, self.publish)
        self._storage = storage
        self._timekeeper = timekeeper
        self._metronome = timekeeper.metronome
        self._beats: BeatSource = self._metronome
        self._transport = transport
        self._engine_name = settings.engine
        self._pipeline = Pipeline(source.rate, engine, settings.vocabulary, by_bar=settings.per == "bar")
        self._own_sound = OwnSound(microphone, mixer, self.devices) if microphone else None
        self._pipeline.canceller = self._own_sound.canceller if self._own_sound else None
        self._pipeline.hints = self._hints = Hints(settings.instrument)
        self._monitor = InputMonitor(source.rate)
        self._take_audio = TakeAudio(source.rate)
        self._listeners: list[Listener] = []
        self._activity: Activity | None = None
        self._loading: asyncio.Task[None] | None = None
        self._announced: Status | None = None
        self._gathering = 0.0
        self._samples = 0
        self._last_sample = round(duration * source.rate) if duration else None
        self._device_lost = False
        self._stopping = False
        self._finished = False

    # Events out

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """The listener hears the status at once. Calling what is returned ends its subscription."""
        self._listeners = [*self._listeners, listener]
        listener(self.status)

        def unsubscribe() -> None:
            self._listeners = [other for other in self._listeners if other is not listener]

        return unsubscribe

    def publish(self, event: Event) -> None:
        if isinstance(event, Change):
            self._storage.log_change(event, self._beats.grid)
        elif isinstance(event, Heard):
            self._storage.log_tempos(self._beats.grid, event.settled)
        for listener in self._listeners:
            listener(event)
        if self._activity:
            self._activity.hear(event)

    @property
    def time(self) -> float:
        return self._samples / self._source.rate

    @property
    def now(self) -> float:
        """The moment that the player is living in. `time` trails it by the audio that is still on its way."""
        return self._source.now()

    @property
    def beat_lag(self) -> float:
        """Seconds from a beat of the grid to the moment when the player hears it."""
        return self._timekeeper.lag

    def recent_sound(self, start: float, end: float) -> tuple[Array, int]:
        """A stretch of what the latest activities heard, brought up to a level for playing back, and its rate."""
        samples = self._take_audio.between(start, end)
        if not len(samples):
            raise ChordtuiError("that was too long ago to play back: r records a whole session")
        return made_audible(samples, self._source.rate), self._source.rate

    @property
    def is_deaf(self) -> bool:
        """While a short sound of its own is playing."""
        return self._own_sound is not None and self._own_sound.is_deaf_at(self.time)

    def may_be_echo(self, start: float, end: float) -> bool:
        """Whether the player cannot be told from the speaker in this stretch."""
        return self._own_sound is not None and self._own_sound.canceller.unsure(start, end)

    def is_drowned(self, since: float) -> bool:
        """Whether the speaker has been too loud since then for the player to be judged."""
        return self._own_sound is not None and self._own_sound.canceller.too_loud(since)

    @property
    def speaker_rate(self) -> int:
        """A guess, until the speaker has been opened."""
        return self.mixer.speaker.rate if self.mixer.speaker else _USUAL_SPEAKER_RATE

    @property
    def has_microphone(self) -> bool:
        return self._microphone is not None and self._microphone.has_been_found

    @property
    def status(self) -> Status:
        transport = self._transport
        return Status(
            source=self._source.name,
            file=FileStatus(transport.duration, transport.speed, transport.loop) if transport else None,
            paused=self._source.paused,
            recording=self._storage.recording,
            log_path=self._storage.log_path,
            engine=self._engine_name,
            engine_delay=self._pipeline.engine.delay,
            vocabulary=self._pipeline.vocabulary,
            by_bar=self._pipeline.quantiser.by_bar,
            bpm=self._metronome.bpm,
            meter=self._metronome.meter,
            metronome_on=self._timekeeper.on,
            grid=self._beats.grid,
        )

    def _announce(self) -> None:
        status = self.status
        if status != self._announced:
            self._announced = status
            self.publish(status)

    def report_position(self) -> None:
        """A screen asks for this with each frame, as audio arrives in bursts and the beat must look steady."""
        grid = self._beats.grid
        beat = grid.beat_at(self._source.now() - self._timekeeper.lag) if grid.tempos else None
        silent = beat is not None and self._metronome.is_silent(beat)
        in_file = self._transport.position if self._transport else 0.0
        self.publish(Position(self.time, beat, silent, in_file))

    # Running

    async def run(self) -> None:
        """Until the source ends, the time is up, `stop` is called or the task is cancelled."""
        if self.settings.bpm and not self._timekeeper.on:
            self.start_metronome()
        try:
            async for item in self._source.blocks():
                if self._finished:
                    break
                if isinstance(item, Notice):
                    self._hear_notice(item)
                elif len(item):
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
        elif self._pipeline.idle:
            least = _GATHERING_IN_SILENCE
        self._microphone.gathering = max(least, self._gathering)

    def _hear_notice(self, notice: Notice) -> None:
        if notice.topic == "device":
            self._device_lost = notice.lasting
            if not notice.lasting:
                self.log_metadata("input", f"{self._source.name} at {self.time:.3f}")
        elif notice.topic == "gap":
            woke = datetime.now().astimezone().isoformat(timespec="seconds")
            self.log_metadata("pause", f"at {self.time:.3f} until {woke}")
        self.publish(notice)

    def feed(self, samples: Array) -> None:
        if self._last_sample:
            samples = samples[: self._last_sample - self._samples]
        for notice in self._storage.store(self._samples, samples):
            self.publish(notice)
        if self._activity:
            self._take_audio.add(self._samples, samples)
        self._samples += len(samples)
        self._announce()
        self._pipeline.grid = self._beats.grid
        self._pipeline.beat_lag = self._timekeeper.lag
        microphone_is_live = not self._transport and not self._device_lost and not self._source.paused
        for event in self._monitor.feed(samples, hints=microphone_is_live):
            self.publish(event)
        if self._own_sound:
            samples = self._own_sound.admit(self.time - len(samples) / self._source.rate, samples)
        for event in self._pipeline.feed(samples):
            self.publish(event)

    def stop(self) -> None:
        self._stopping = True

    def finish(self) -> None:
        """Close the files, then the devices, which may be slow about it. Safe to call twice."""
        if self._finished:
            return
        self._finished = True
        try:
            for change in self._pipeline.finish():
                self.publish(change)
            self.stop_activity()
        finally:
            self._storage.close(self.time)
            if self._loading:
                self._loading.cancel()
            self._timekeeper.close()
            self._source.close()
            self.mixer.close()

    # Activities

    def start_activity(self, activity: Activity) -> None:
        self.stop_activity()
        self._storage.keep_log()
        self._activity = activity
        self._pipeline.find_strokes(wanted=True)
        activity.start()

    def stop_activity(self, activity: Activity | None = None) -> None:
        """The one that is running; or the one given, unless another has already taken its place."""
        running = self._activity
        if running and activity in (None, running):
            self._activity = None
            self._pipeline.find_strokes(wanted=False)
            self.expect_key(None)
            running.stop()

    async def play(self, samples: Array, rate: int) -> None:
        """A short sound. Nothing is heard meanwhile, or the sound itself would be taken for playing."""
        if self._own_sound:
            self._own_sound.begin_short_sound()
        try:
            await self.mixer.play(samples, rate)
        except ChordtuiError as error:
            self.publish(Notice("speaker", str(error)))
        finally:
            if self._own_sound:
                self._own_sound.end_short_sound()

    def accompany(self, accompaniment: Accompaniment) -> None:
        """It plays on the metronome's beats, until that is stopped."""
        self._metronome.accompaniment = accompaniment

    def log_metadata(self, key: str, value: str) -> None:
        self._storage.log_metadata(key, value)

    def follow_beats(self, beats: BeatSource | None) -> None:
        """Put the chords on other beats than the metronome's, or with None on those again."""
        self._beats = beats or self._metronome
        self._announce()

    # The metronome

    def start_metronome(
        self,
        bpm: float | None = None,
        meter: Meter | None = None,
        count_in: int | None = None,
        changes: tuple[BarChange, ...] = (),
    ) -> None:
        """From a count-in and bar 1, even if it was running."""
        self.stop_metronome()
        self._beats = self._metronome
        self._metronome.prepare(bpm, meter, count_in, changes)
        self._timekeeper.start(self.publish)
        self._announce()

    def stop_metronome(self) -> None:
        if self._timekeeper.on:
            self._timekeeper.stop()
            self._announce()

    def change_tempo(self, by: float) -> None:
        now = self._source.now()
        self._metronome.set_bpm(self._metronome.current_bpm(now) + by, now)
        self._announce()

    def tap_tempo(self) -> None:
        # A replay's own time moves in steps of a whole block, which is 3% of a beat.
        speed = self._transport.speed if self._transport else 1
        self._metronome.tap(self._source.now(), clock.now() * speed)
        self._announce()

    def set_by_bar(self, by_bar: bool) -> None:
        self._pipeline.quantiser.by_bar = by_bar
        self._announce()

    # The source and the recording

    def set_paused(self, paused: bool) -> None:
        self._source.paused = paused
        self._announce()

    def set_recording(self, recording: bool) -> None:
        self._storage.recording = recording
        self._announce()

    def seek_by(self, seconds: float) -> None:
        if self._transport:
            self._transport.seek(self._transport.position + seconds)
            self._announce()

    def mark_loop(self) -> None:
        if self._transport:
            self._transport.mark_loop()
            self._announce()

    # The analysis

    def set_attention(self, *, gathering: float, tuner: type[Tuner] | None) -> None:
        """For how many seconds the microphone's audio may wait to be analysed, and which tuner runs."""
        self._gathering = gathering
        if not tuner:
            self._pipeline.tuner = None
        elif type(self._pipeline.tuner) is not tuner:
            self._pipeline.tuner = tuner(self.settings.a4)

    def set_instrument(self, instrument: str) -> None:
        self._pipeline.hints = self._hints = replace(self._hints, instrument=instrument)

    def expect_key(self, key: Key | None) -> None:
        """The one that sounds. With the instrument, it decides between chords of the same notes."""
        self._pipeline.hints = self._hints = replace(self._hints, key=key)

    def set_vocabulary(self, vocabulary: str) -> None:
        self._pipeline.vocabulary = vocabulary
        self._announce()

    def switch_engine(self, name: str) -> None:
        if self._loading:
            self._loading.cancel()
        self._engine_name = name
        self._loading = asyncio.create_task(self._load_engine(name))
        self._announce()

    async def _load_engine(self, name: str) -> None:
        try:
            # In a thread, because importing scipy takes a second.
            self._pipeline.engine = await asyncio.to_thread(engine_for, self.settings, name)
        except ChordtuiError as error:
            self.publish(Notice("engine", str(error)))
        else:
            self.log_metadata("switch", f"{name} at {self.time:.3f}")
            self._announce()
