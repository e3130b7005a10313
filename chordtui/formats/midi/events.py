"""The notes, tempos, meters and texts of a MIDI file, in seconds.

mido refuses many files that every player accepts (unknown chunks, RIFF wrapping, an odd key signature), and
misreads SMPTE time. So the bytes are read here, and whatever does not matter to the chords is passed over.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from chordtui.errors import ChordtuiError
from chordtui.formats.code_pages import code_page_of
from chordtui.formats.raw_file import RawFile
from chordtui.formats.text import is_legacy
from chordtui.theory.time.spans import NoteEvent

# Types of meta event.
TEXT = 0x01
TRACK_NAME = 0x03
LYRIC = 0x05
MARKER = 0x06
_END_OF_TRACK = 0x2F
_TEMPO = 0x51
_TIME_SIGNATURE = 0x58
# Status bytes. Below 0xF0, the lower four bits are the channel.
_NOTE_OFF = 0x80
_NOTE_ON = 0x90
_CONTROL = 0xB0
_PROGRAM = 0xC0
_PRESSURE = 0xD0
_SYSTEM_EXCLUSIVE = 0xF0
_ESCAPE = 0xF7
_META = 0xFF

_DRUM_CHANNEL = 9
_SUSTAIN_PEDAL = 64
_PEDAL_DOWN = 64
# A pedal that stays down for more seconds than this is stuck, and would blur every chord into the next.
_LONGEST_PEDAL = 8.0
DEFAULT_QUARTER_SECONDS = 0.5


class _Event(NamedTuple):
    tick: int
    track: int
    status: int
    data: bytes  # a meta event's begins with its type


class Text(NamedTuple):
    """A text event, such as a lyric or a track's name."""

    time: float
    kind: int
    track: int
    text: str


@dataclass
class Events:
    """All that is taken from a MIDI file."""

    # By track and channel.
    voices: dict[tuple[int, int], list[NoteEvent]] = field(default_factory=dict)
    # The time of each change, and the seconds of a quarter note or the two numbers of the meter.
    tempos: list[tuple[float, float]] = field(default_factory=list)
    meters: list[tuple[float, int, int]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    encoding: str = "utf-8"
    # What a port would carry: the time and the bytes of each message to a channel.
    messages: list[tuple[float, bytes]] = field(default_factory=list)

    @property
    def notes(self) -> list[NoteEvent]:
        """The notes of every voice, in the order of their starts."""
        return sorted((note for notes in self.voices.values() for note in notes), key=lambda note: note.start)


def _variable_number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, in at most four bytes; and where it ends."""
    value = 0
    for end in range(at, at + 4):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    raise ValueError


def _track_events(data: bytes, track: int) -> Iterator[_Event]:
    at = tick = running_status = 0
    while at < len(data):
        delta, at = _variable_number(data, at)
        tick += delta
        status = running_status
        if data[at] >= 0x80:
            status = data[at]
            at += 1
        if status == _META:
            kind = data[at : at + 1]
            length, at = _variable_number(data, at + 1)
            yield _Event(tick, track, status, kind + data[at : at + length])
            if kind[0] == _END_OF_TRACK:
                return
        elif status in (_SYSTEM_EXCLUSIVE, _ESCAPE):
            length, at = _variable_number(data, at)
        elif _NOTE_OFF <= status < _SYSTEM_EXCLUSIVE:
            running_status = status
            length = 1 if status & 0xF0 in (_PROGRAM, _PRESSURE) else 2
            yield _Event(tick, track, status, bytes([min(127, data[at]), min(127, data[at + length - 1])]))
        elif status:
            length = 0  # a clock or the like, left in by a recorder
        else:
            raise ValueError
        at += length


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = data.index(b"MThd", 0, 256)  # after any RIFF or MacBinary wrapping
    while at + 8 <= len(data):
        end = at + 8 + int.from_bytes(data[at + 4 : at + 8])
        if data[at : at + 4] == b"MTrk" and end > len(data):
            raise ValueError
        yield data[at : at + 4], data[at + 8 : end]
        at = end


def _is_text(event: _Event) -> bool:
    return event.status == _META and event.data[0] in (TEXT, TRACK_NAME, LYRIC, MARKER)


def _encoding(merged: list[_Event]) -> str:
    """One syllable says too little, so all the texts are judged together."""
    texts = b"".join(event.data[1:] for event in merged if _is_text(event)).replace(b"\0", b"")
    return code_page_of(texts) if is_legacy(texts) else "utf-8"


class _Keyboard:
    """Which notes of each channel are down, or are held by the pedal."""

    def __init__(self, events: Events) -> None:
        self._events = events
        # By channel and pitch: when the key went down, and in which track.
        self._begun: dict[tuple[int, int], tuple[float, int]] = {}
        # When each key was last struck while it was still down.
        self._restruck: dict[tuple[int, int], float] = {}
        # For each channel whose pedal is down: since when, and the notes let go since then with their tracks.
        self._pedalled: dict[int, tuple[float, list[tuple[int, NoteEvent]]]] = {}

    def _let_go(self, channel: int, pitch: int, time: float) -> None:
        if (channel, pitch) not in self._begun:
            return
        start, track = self._begun.pop((channel, pitch))
        note = NoteEvent(start, time, pitch)
        if channel in self._pedalled:
            self._pedalled[channel][1].append((track, note))
        else:
            self._events.voices.setdefault((track, channel), []).append(note)

    def _lift_pedal(self, channel: int, time: float) -> None:
        since, notes = self._pedalled.pop(channel, (time, []))
        struck_again: dict[int, float] = {}
        for track, note in reversed(notes):
            end = note.end if time - since > _LONGEST_PEDAL else struck_again.get(note.pitch, time)
            self._events.voices.setdefault((track, channel), []).append(replace(note, end=end))
            struck_again[note.pitch] = note.start

    def take(self, event: _Event, time: float) -> None:
        kind = event.status & 0xF0
        channel = event.status & 0x0F
        key, value = event.data
        if channel == _DRUM_CHANNEL:
            return
        if kind == _CONTROL and key == _SUSTAIN_PEDAL and value >= _PEDAL_DOWN:
            self._pedalled.setdefault(channel, (time, []))
        elif kind == _CONTROL and key == _SUSTAIN_PEDAL:
            self._lift_pedal(channel, time)
        elif kind == _NOTE_ON and value:
            if (channel, key) in self._begun and self._begun[channel, key][0] < time:
                self._restruck[channel, key] = time
            self._let_go(channel, key, time)
            self._begun[channel, key] = (time, event.track)
        # A note's new start may stand before its old end on the same tick.
        elif kind in (_NOTE_ON, _NOTE_OFF) and self._restruck.pop((channel, key), None) != time:
            self._let_go(channel, key, time)

    def release_all(self, time: float) -> None:
        for channel, pitch in list(self._begun):
            self._let_go(channel, pitch, time)
        for channel in list(self._pedalled):
            self._lift_pedal(channel, math.inf)  # never lifted, and so stuck


def _tick_seconds(division: bytes, quarter_seconds: float) -> float:
    """With the top bit set, ticks count parts of a film frame, whatever the tempo."""
    if division[0] < 0x80:
        return quarter_seconds / int.from_bytes(division)
    frames = 256 - division[0]
    return 1 / ((29.97 if frames == 29 else frames) * division[1])


def _in_order(data: bytes) -> tuple[list[_Event], bytes]:
    """The events of all tracks, and the header's division."""
    (_, header), *chunks = _chunks(data)
    tracks = [chunk for kind, chunk in chunks if kind == b"MTrk"]
    one_after_another = header[1] == 2
    merged: list[_Event] = []
    for number, track in enumerate(tracks):
        start = merged[-1].tick if merged and one_after_another else 0
        merged += [
            event._replace(tick=start + event.tick) if start else event for event in _track_events(track, number)
        ]
    return sorted(merged, key=lambda event: event.tick), bytes([header[4], header[5]])


def _timed(merged: list[_Event], division: bytes) -> Events:
    events = Events(encoding=_encoding(merged))
    keyboard = _Keyboard(events)
    tick_seconds = _tick_seconds(division, DEFAULT_QUARTER_SECONDS)
    tick = 0
    time = 0.0
    for event in merged:
        time += (event.tick - tick) * tick_seconds
        tick = event.tick
        kind = event.data[0]
        body = event.data[1:]
        if event.status != _META:
            keyboard.take(event, time)
            events.messages.append((time, bytes([event.status]) + event.data))
        elif kind == _TEMPO and int.from_bytes(body[:3]):
            events.tempos.append((time, int.from_bytes(body[:3]) / 1e6))
            tick_seconds = _tick_seconds(division, events.tempos[-1][1])
        elif kind == _TIME_SIGNATURE and len(body) >= 2:
            events.meters.append((time, body[0], 2 ** body[1]))
        elif _is_text(event):
            events.texts.append(Text(time, kind, event.track, body.decode(events.encoding, "replace")))
    keyboard.release_all(time)
    return events


def read_events(source: RawFile) -> Events:
    """Read a file's events and give them their seconds."""
    try:
        return _timed(*_in_order(source.data))
    except (ValueError, IndexError, ZeroDivisionError):
        raise ChordtuiError(f"{source.name} is not a whole MIDI file: export it again") from None
