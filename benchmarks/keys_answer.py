"""How soon the screen answers a user who has two years of logs and 2,000 songs."""

import random
import re
import shutil
import time
from dataclasses import replace
from datetime import datetime, timedelta

from benchmarks.live import watch
from benchmarks.measuring import long_recording, report
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import Verdict
from chordtui.formats.text import write_file
from chordtui.paths import cache_folder, data_folder
from chordtui.practice.history.records import Conditions, Take, conditions_text, result_text, verdict_text
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.harte import harte
from chordtui.theory.chords.symbols import symbol
from tests.rig import CHORDTUI, Devices, Terminal

_SONGS = 2000
_DAYS = 730
_TAKES_A_DAY = 3
_BARS = 64
_CHORDS = [Chord.of(root, quality) for root in (0, 2, 4, 5, 7, 9, 11) for quality in ("", "m", "7")]
_ESCAPES = re.compile(rb"\x1b\[[0-9;?<>]*[a-zA-Z]")
_ONE_KEY = re.compile(r"\x1b\[.|.", re.DOTALL)
_PATIENCE = 300
# The keys, what shows that they were answered, and for a list what shows that it is full.
_TOUR = (
    ("p", "Type to find a song", "of 2,020"),
    ("lamp 1999", "lamp 1999", ""),
    ("\r", "to begin", ""),
    ("w", "what keeps time", ""),
    ("\x1b[B\r", "waiting for you", ""),
    ("." * 15, " right", ""),
    ("e", "worth some work", ""),
    ("s", "weakest changes", "tab goes through"),
    ("d", "Type chords", "times"),
    ("\x10", "Type to find an action", ""),
    ("open a rec\r", "open a recording", ""),
    ("4-44\r", "time record", ""),
    ("?", "esc closes", ""),
)


def _write_songs(rng: random.Random) -> None:
    for number in range(_SONGS):
        own = [symbol(chord) for chord in rng.sample(_CHORDS, 6)]
        lines = [f"Lamp {number}"]
        for heading in ("Verse 1", "Chorus", "Verse 2"):
            lines += ["", f"[{heading}]"]
            for _ in range(4):
                lines += [
                    "".join(name.ljust(11) for name in rng.sample(own, 3)),
                    "Walk the lane to town and light the lamp",
                ]
        write_file(data_folder() / "songs" / f"Lamp {number}.txt", "\n".join(lines))


def _take_lines(rng: random.Random, start: float) -> list[str]:
    chords = rng.choices(rng.sample(_CHORDS, 5), k=_BARS)
    name = f"Lamp {rng.randrange(200)}"
    chart = " | ".join(f"{harte(chord)}*4" for chord in chords)
    asked = Conditions(
        kind="practice", name=name, start=start, song=str(data_folder() / "songs" / f"{name}.txt"), chart=chart
    )
    lines = [f"# take: {conditions_text(asked)}"]
    for bar, chord in enumerate(chords):
        verdict = Verdict(chord, Grade.RIGHT, start + 2 * bar, start + 2 * bar + 2, bar=bar + 1, after=chords[bar - 1])
        if rng.random() < 0.2:
            verdict = replace(verdict, grade=Grade.WRONG, remark="missed")
        lines += [
            f"# verdict: {verdict_text(asked, verdict)}",
            f"{verdict.start:.3f}\t{verdict.end:.3f}\t{harte(chord)}",
        ]
    return [*lines, f"# result: {result_text(Take(conditions=asked, score=rng.random(), bpm=120, complete=True))}"]


def _write_logs(rng: random.Random) -> None:
    for ago in range(_DAYS):
        started = datetime.now().astimezone() - timedelta(days=ago + 1)
        lines = ["# chordtui log 1", f"# started: {started.isoformat(timespec='seconds')}"]
        for take in range(_TAKES_A_DAY):
            lines += _take_lines(rng, 2.0 * _BARS * take)
        write_file(data_folder() / "logs" / f"{started:%Y-%m-%d}.lab", "\n".join(lines) + "\n")


def _seconds_until(terminal: Terminal, words: str, since: float) -> float:
    while words not in _ESCAPES.sub(b"", terminal.raw[-60000:]).decode(errors="replace"):
        if time.monotonic() > since + _PATIENCE:
            raise SystemExit(f"{words!r} never showed")
        terminal.read(0.1)
    return time.monotonic() - since


def _tour(terminal: Terminal, visit: str) -> None:
    watch(terminal, 3)
    for keys, answer, full in _TOUR:
        *earlier, last = _ONE_KEY.findall(keys)
        for key in earlier:
            terminal.press(key)
            watch(terminal, 0.15)
        terminal.raw = b""
        pressed = time.monotonic()
        terminal.press(last)
        figure = f"answered in {1000 * _seconds_until(terminal, answer, pressed):.0f} ms"
        if full:
            figure += f", full in {_seconds_until(terminal, full, pressed):.2f} s"
        report(f"{visit} visit, {keys!r}", figure)
        watch(terminal, 0.7)


def first_listing() -> None:
    """Time the list of songs with nothing in the cache, while a guitar plays at the microphone."""
    rng = random.Random(0)
    _write_songs(rng)
    _write_logs(rng)
    shutil.rmtree(cache_folder(), ignore_errors=True)
    with Devices() as devices:
        devices.play(long_recording(4))
        with Terminal([*CHORDTUI], devices.env) as terminal:
            _seconds_until(terminal, "history", time.monotonic())
            watch(terminal, 3)
            pressed = time.monotonic()
            terminal.press("p")
            report("every song is listed by title", f"in {_seconds_until(terminal, 'still to be read', pressed):.2f} s")
            typed = time.monotonic()
            terminal.press("lamp 1999")
            report("the last song is found by typing", f"in {_seconds_until(terminal, ' 1 listed', typed):.2f} s")
            report("every song is read", f"in {_seconds_until(terminal, '1 of 2,0', pressed):.0f} s")


def keys_answer() -> None:
    """The second visit is a new run of the app. A guitar plays at the microphone throughout."""
    rng = random.Random(0)
    _write_songs(rng)
    _write_logs(rng)
    recording = long_recording(4)
    with Devices() as devices:
        for visit in ("first", "second"):
            playing = devices.play(recording)
            with Terminal([*CHORDTUI], devices.env) as terminal:
                _tour(terminal, visit)
            playing.kill()
            # Or the song would open as the tour left it, and the same keys would lead elsewhere.
            (data_folder() / "setups.json").unlink()
