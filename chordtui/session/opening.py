"""Puts a session together from the settings and the options of one run."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.files.kinds import is_midi
from chordtui.audio.files.pipe import Pipe, is_pipe
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.source import PlayableFile, Source
from chordtui.errors import ChordtuiError
from chordtui.midi.keyboard import MidiKeyboard
from chordtui.paths import bundled
from chordtui.session.audio_pipeline import AudioPipeline
from chordtui.session.events import MIDI_ENGINE
from chordtui.session.log_writer import LogWriter, check_unused
from chordtui.session.metronome import Metronome
from chordtui.session.session import Session
from chordtui.session.storage import Storage
from chordtui.session.timekeeping import FileTimekeeper, PipeTimekeeper, SpeakerTimekeeper
from chordtui.settings import Settings, engine_for
from chordtui.theory.pitch import STANDARD_A4

if TYPE_CHECKING:
    from chordtui.audio.replay import Replay

DEMO = bundled("recordings") / "demo.ogg"
# With no screen to keep moving, a line may come 0.1 s later, for under half the processor time.
_HEADLESS_HOPS = 3
# A replay ends once its file has run out, so an endless one turns back this many seconds sooner.
_LOOP_MARGIN = 0.2


class Outlets(NamedTuple):
    """The other programs that are told what is heard, as the options name them."""

    json: bool = False
    events: Path | None = None
    midi_out: str | None = None
    midi_chords: bool = False
    # Whether the file of events is that of a session before this one, on another input.
    events_go_on: bool = False


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """What belongs to one run, and so has no place in the config. Without `audio` the input is live."""

    audio: Path | None = None
    speed: float = 1.0
    mute: bool = False
    endless: bool = False
    # A pipe that is still going is heard as it comes, and not read to its end first.
    may_stream: bool = False
    offset: float = 0.0
    logged: bool = True
    # The log is written only if an activity or a recording begins, as when a player goes on from the tuner.
    log_on_demand: bool = False
    log: Path | None = None
    duration: float | None = None
    headless: bool = False
    outlets: Outlets = Outlets()  # noqa: RUF009 (it is a tuple)
    # For a screen that needs no microphone, though the user may plug one in and go on to a screen that does.
    microphone_optional: bool = False
    # With nobody at a screen to plug it in, a missing MIDI keyboard is refused.
    waits_for_keyboard: bool = True


def open_session(settings: Settings, options: RunOptions, mixer: Mixer | None = None) -> Session:
    """Open the source, the pipeline and the log, and make a session of them.

    Whatever can be refused is tried before the log is made. The session takes over a mixer that is playing.
    """
    if options.logged and options.log:
        check_unused(options.log)
    mixer = mixer or Mixer(settings.output)
    if options.audio and is_midi(options.audio):
        return _open_midi_file(options.audio, settings, options, mixer)
    if options.audio:
        return _open_audio(options.audio, settings, options, mixer)
    if settings.midi:
        return _open_keyboard(settings.midi, settings, options, mixer)
    return _open_microphone(settings, options, mixer)


def open_stand_in(settings: Settings, duration: float | None) -> Session:
    """Open the demo, round and round and never logged, for a machine with no microphone."""
    plain = replace(settings, record=False, channel=None, bpm=None)
    return open_session(plain, RunOptions(audio=DEMO, endless=True, logged=False, duration=duration))


def _open_microphone(settings: Settings, options: RunOptions, mixer: Mixer) -> Session:
    engine = engine_for(settings)
    hops = _HEADLESS_HOPS if options.headless else 1
    microphone = Microphone(settings.device, settings.channel, hops=hops, optional=options.microphone_optional)
    storage = _open_storage(microphone, settings, options)
    clicks = SpeakerTimekeeper(microphone, Metronome(settings), mixer)
    pipeline = AudioPipeline(microphone.rate, engine, settings)
    session = Session(
        microphone, pipeline, settings, storage, clicks, mixer, microphone=microphone, duration=options.duration
    )
    pipeline.canceller = session.sound.canceller
    return session


def _open_audio(path: Path, settings: Settings, options: RunOptions, mixer: Mixer) -> Session:
    engine = engine_for(settings)
    pipe = Pipe(path) if options.may_stream and is_pipe(path) else None
    if pipe and pipe.is_streaming():
        from chordtui.audio.piped import PipedAudio

        piped = PipedAudio(pipe, settings.channel, options.speed)
        storage = _open_storage(piped, settings, options)
        shown = PipeTimekeeper(piped, Metronome(settings), options.offset)
        pipeline = AudioPipeline(piped.rate, engine, settings)
        return Session(piped, pipeline, settings, storage, shown, mixer, duration=options.duration)
    from chordtui.audio.files.audio_file import AudioFile  # a microphone starts sooner without the decoders

    replay = _open_replay(AudioFile(path, settings.channel, pipe), options, mixer)
    storage = _open_storage(replay, settings, options)
    in_file = FileTimekeeper(replay, Metronome(settings), options.offset)
    pipeline = AudioPipeline(replay.rate, engine, settings)
    return Session(replay, pipeline, settings, storage, in_file, mixer, replay=replay, duration=options.duration)


def _open_keyboard(name: str, settings: Settings, options: RunOptions, mixer: Mixer) -> Session:
    from chordtui.session.keyboard.pipeline import MidiPipeline
    from chordtui.session.keyboard.source import KeyboardSource

    keyboard = MidiKeyboard(name, patient=options.waits_for_keyboard)
    source = KeyboardSource(keyboard, mixer, settings.a4, aloud=settings.midi_sound)
    storage = _open_storage(source, replace(settings, engine=MIDI_ENGINE), options)
    clicks = SpeakerTimekeeper(source, Metronome(settings), mixer)
    pipeline = MidiPipeline(source.rate, source.moves, settings)
    source.due = lambda: pipeline.due
    return Session(source, pipeline, settings, storage, clicks, mixer, keyboard=source, duration=options.duration)


def _open_midi_file(path: Path, settings: Settings, options: RunOptions, mixer: Mixer) -> Session:
    from chordtui.session.keyboard.file import PianoFile, ReplayedKeys
    from chordtui.session.keyboard.pipeline import MidiPipeline

    file = PianoFile(path, settings.a4)
    replay = _open_replay(file, options, mixer)
    storage = _open_storage(replay, replace(settings, engine=MIDI_ENGINE), options)
    in_file = FileTimekeeper(replay, Metronome(settings), options.offset)
    pipeline = MidiPipeline(replay.rate, ReplayedKeys(file, replay).moves, settings)
    return Session(replay, pipeline, settings, storage, in_file, mixer, replay=replay, duration=options.duration)


def _open_replay(file: PlayableFile, options: RunOptions, mixer: Mixer) -> "Replay":
    from chordtui.audio.replay import Replay

    replay = Replay(file, None if options.mute else mixer, options.speed)
    if options.offset >= replay.duration:
        replay.close()
        raise ChordtuiError(f"--offset lies past the end of {replay.name}: give less than {replay.duration:.1f}")
    if options.endless:
        replay.transport = replay.transport.looping((0.0, replay.duration - _LOOP_MARGIN))
    return replay


def _open_storage(source: Source, settings: Settings, options: RunOptions) -> Storage:
    log = None
    if options.logged:
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        metadata = {"started": started, "engine": settings.engine, "source": source.name}
        if settings.a4 != STANDARD_A4:
            metadata["a4"] = f"{settings.a4:g}"
        log = LogWriter(options.log, settings.log_folder, metadata, held_back=options.log_on_demand)
    return Storage(log, settings.log_folder, source.rate, recording=settings.record)
