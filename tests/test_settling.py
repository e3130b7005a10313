"""Free playing settles into chords and bars, in the history and in the log."""

import json
import os
import re
import threading
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from helpers import RATE, chords, pluck, spans, strummed_file, strums, write

from chordtui.analysis.beats.found_bars import with_newer_bars
from chordtui.analysis.events import Change, Heard, Settled
from chordtui.analysis.keyboard.charting import charted
from chordtui.analysis.settled.history import History
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.formats.registry import read_annotation
from chordtui.session.opening import RunOptions, open_session
from chordtui.settings import Settings
from chordtui.theory.chords.harte import harte
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.songs.bars import bars_of
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.spans import Span, merged

BEAT = 60 / 90
BAR = 4 * BEAT
FOLK = (0, 1, 1.5, 2.5, 3, 3.5, 4)


def strumming(names, start=1.0):
    return [
        Span(start + bar * BAR + first * BEAT, start + bar * BAR + last * BEAT, chord)
        for bar, chord in enumerate(chords(names))
        for first, last in pairwise(FOLK)
    ]


SONG = "Am F C G " * 3


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    path = tmp_path_factory.mktemp("song") / "song.wav"
    soundfile.write(path, strums(strumming(SONG), tail=2), RATE)
    return path


def listen(path, log="take.lab", block=4096, each_block=lambda session: None, **settings):
    session = open_session(Settings(**settings), RunOptions(audio=Path(path), mute=True, log=Path(log)))
    events = []
    session.subscribe(events.append)
    samples, _ = soundfile.read(path, dtype="float32")
    for first in range(0, len(samples), block):
        session.feed(samples[first : first + block])
        each_block(session)
    session.finish()
    return session, events


def chart(annotation):
    return [cell.chord for bar in bars_of(annotation) for cell in bar.cells]


def body(path):
    return [line for line in Path(path).read_text().splitlines() if not line.startswith("# started")]


@pytest.mark.parametrize("engine", ["neural", "nnls"])
def test_steady_strumming_falls_into_its_bars(song, engine):
    session, events = listen(song, engine=engine, vocabulary="triads")
    log = read_annotation(Path("take.lab"))
    bars = bars_of(log)
    assert chart(log) == chart(session.history.annotation(session.time)) == chords(SONG)
    assert [bar.bpm for bar in bars] == pytest.approx([90] * 12, abs=2)
    assert all(tempo.is_found for tempo in log.grid.tempos)
    assert all(span.timing is None for span in log.spans)
    assert all(one.chord != other.chord for one, other in pairwise(log.spans))
    told_at = [
        (before.time, event)
        for before, event in pairwise(events)
        if isinstance(event, Settled) and isinstance(before, Heard)
    ]
    assert all(time - settled.until < 3.5 for time, settled in told_at)
    assert next(time for time, settled in told_at if settled.tempos) < 1 + 5 * BAR


def test_the_size_of_the_blocks_changes_nothing(song):
    listen(song, "small.lab", block=1000)
    listen(song, "large.lab", block=50_000)
    assert body("small.lab") == body("large.lab")


def test_a_session_that_ends_within_a_chord_ends_on_it(song):
    soundfile.write("cut.wav", soundfile.read(song, frames=10 * RATE)[0], RATE)
    listen("cut.wav", vocabulary="triads")
    assert [span.chord for span in read_annotation(Path("take.lab")).spans] == chords("N Am F C G")


def test_single_chords_and_rubato_are_no_bars():
    lengths = np.random.default_rng(1).uniform(0.5, 2.2, 24)
    edges = pairwise(1 + np.cumsum([0, *lengths]))
    strummed_file("free.wav", [Span(*edge, chord) for edge, chord in zip(edges, chords(SONG * 2), strict=True)])
    _, events = listen("free.wav", vocabulary="triads")
    assert not any(event.tempos for event in events if isinstance(event, Settled))
    assert [span.chord for span in read_annotation(Path("take.lab")).spans if span.chord] == chords(SONG * 2)


def test_a_pause_ends_the_bars_and_the_next_playing_has_its_own():
    strummed_file("two.wav", strumming("Am F C G " * 2) + strumming("D G A D " * 2, start=33.3))
    listen("two.wav", vocabulary="triads")
    log = read_annotation(Path("take.lab"))
    assert chart(log) == chords("Am F C G " * 2 + "D G A D " * 2)
    assert not log.grid.beat_at(28)
    assert log.grid.beat_at(33.5).bar == 1


def test_guesses_at_a_solo_are_no_chords():
    tune = [57, 60, 62, 64, 62, 60, 57, 55, 57, 59, 60, 62, 64, 65, 64, 62] * 2
    soundfile.write("solo.wav", np.concatenate([pluck(midi_to_hz(note), 0.4) for note in tune]), RATE)
    _, events = listen("solo.wav", engine="templates")
    guessed = [event for event in events if isinstance(event, Change) and event.chord]
    log = read_annotation(Path("take.lab"))
    assert len(guessed) >= 5
    assert not any(span.chord for span in log.spans)
    assert not log.grid.tempos


def test_a_solo_shows_no_chord_and_the_strum_after_it_does(cli):
    tune = [57, 60, 62, 64, 62, 60, 57, 55, 57, 59, 60, 62, 64, 65, 64, 62] * 2
    solo = [pluck(midi_to_hz(note), 0.4) for note in tune]
    soundfile.write("solo.wav", np.concatenate([*solo, strums(spans("G", 2))]), RATE)
    printed = cli("replay", "solo.wav", "--engine", "templates", "--headless", "--speed", 100).out.splitlines()
    write("shown.lab", cli("transcribe", "solo.wav", "--engine", "templates", "--as-shown").out)
    shown = read_annotation(Path("shown.lab")).spans
    assert printed == [f"{span.start:.3f}\t{harte(span.chord)}" for span in shown[1:]]
    known_for_a_line = 2.5
    named = [span for span in shown if span.chord and span.end > known_for_a_line]
    assert [span.chord for span in named] == chords("G")
    assert 0 < named[0].start - 0.4 * len(tune) < 0.4


def test_the_metronome_takes_over_from_the_found_bars(song):
    def start_on_bar_nine(session):
        if session.time > 1 + 7.5 * BAR and not session.beat.on:
            session.beat.metronome.start(1 + 8 * BAR + 0.03)

    listen(song, each_block=start_on_bar_nine, vocabulary="triads", bpm=90)
    log = read_annotation(Path("take.lab"))
    assert chart(log) == chords(SONG)
    assert [tempo.is_found for tempo in log.grid.tempos if tempo.bpm] == [True] * 8 + [False]
    assert [span.timing is not None for span in log.spans if span.chord] == [False] * 8 + [True] * 4


def test_an_unfinished_log_only_grows_and_reads_as_settled(song):
    copies = []
    listen(song, each_block=lambda _: copies.append(Path("take.lab").read_text()), vocabulary="triads")
    assert all(later.startswith(earlier) for earlier, later in pairwise(copies))
    killed = read_annotation(write("killed.lab", copies[round((1 + 10.7 * BAR) * RATE / 4096)]))
    assert chart(killed) == chords(SONG)[:10]
    assert all(bar.bpm for bar in bars_of(killed))
    assert "# settled" not in Path("take.lab").read_text()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_gets_the_live_rows_and_reads_as_the_file_does(song):
    os.mkfifo("pipe")
    reader = threading.Thread(target=lambda: write("piped.lab", Path("pipe").read_text()), daemon=True)
    reader.start()
    _, events = listen(song, "pipe")
    reader.join()
    listen(song)
    piped, finished = (
        replace(read_annotation(Path(name)), metadata={}, title="") for name in ("piped.lab", "take.lab")
    )
    assert piped.spans == finished.spans
    assert piped.grid == finished.grid
    live = {round(event.start, 3): harte(event.chord) for event in events if isinstance(event, Change)}
    rows = [line.split() for line in body("piped.lab") if not line.startswith("#")]
    assert {float(start): label for start, _, label in rows[1:]} == live


def test_what_another_adds_to_a_running_log_is_kept(song):
    def add_a_title(session):
        if 10 < session.time < 10.2:
            with Path("take.lab").open("a") as log:
                log.write("# title: Harbour\n")

    listen(song, each_block=add_a_title, vocabulary="triads")
    log = read_annotation(Path("take.lab"))
    assert (log.title, chart(log)) == ("Harbour", chords(SONG))


def test_a_replay_exports_its_bars_and_tells_its_beats_but_is_not_scored_on_them(cli, song):
    outcome = cli("replay", song, "--json", "--mute", "--speed", 100, "--log", "take.lab", "--vocabulary", "triads")
    beats = [event for event in map(json.loads, outcome.out.splitlines()) if event["event"] == "beat"][:48]
    assert [(beat["bar"], beat["beat"], beat["found"]) for beat in beats] == [
        (n // 4 + 1, n % 4 + 1, True) for n in range(48)
    ]
    assert [beat["time"] for beat in beats] == pytest.approx(1 + BEAT * np.arange(48), abs=0.07)
    exported = cli("export", "take.lab", "--to", "chordpro")
    assert re.findall(r"\| \[?(\w+)", exported.out) == SONG.split(), exported
    assert "♩ 90 in 4/4" in cli("show", "take.lab").out
    write("faster.txt", "tempo: 100\n" + "| Am | F | C | G |\n" * 3)
    write("plain/take.lab", "".join(f"{line}\n" for line in body("take.lab") if not line.startswith("# found")))
    assert cli("score", "take.lab", "faster.txt").out == cli("score", "plain/take.lab", "faster.txt").out


def test_a_keyboard_is_charted_without_its_tunes_passing_notes(cli):
    file = mido.MidiFile(ticks_per_beat=2)
    moves = []
    for bar, chord in enumerate(chords(SONG)):
        root = 48 + chord.root
        third = root + min(interval for interval in chord.intervals if interval)
        for eighth, pitch in enumerate([root - 12, root, third, root + 7, root - 12, root, third, root + 7]):
            moves += [(8 * bar + eighth, pitch, 90 - 30 * (eighth % 2)), (8 * bar + 4 * (eighth // 4) + 4, pitch, 0)]
        for beat, pitch in enumerate([root + 24, root + 26, third + 24, root + 26]):
            moves += [(8 * bar + 2 * beat, pitch, 80), (8 * bar + 2 * beat + 2, pitch, 0)]
    moves.sort(key=lambda move: (move[0], move[2]))
    track = file.add_track()
    track.append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(90)))
    for (before, _, _), (tick, pitch, force) in pairwise([(-2, 0, 0), *moves]):
        track.append(mido.Message("note_on", note=pitch, velocity=force, time=tick - before))
    file.save("piano.mid")
    cli("replay", "piano.mid", "--headless", "--mute", "--speed", 100, "--log", "take.lab")
    log = read_annotation(Path("take.lab"))
    assert chart(log) == chords(SONG)
    assert [bar.bpm for bar in bars_of(log)] == pytest.approx([90] * 12, abs=2)


def test_a_settled_stretch_begins_where_it_differs():
    am, f, c = (Change(span.start, span.chord) for span in spans("Am F C", 2))
    history = History()
    history.handle(Settled(0, 3, (am, f)))
    assert history.news_in(Settled(0, 6, (am, f, c))) == Settled(3, 6, (c,))
    assert history.news_in(Settled(0, 6, (am, c))) == Settled(2, 6, (c,))
    assert history.news_in(Settled(0, 6, (am, f), (Tempo(1, 90),))) == Settled(1, 6, (f,), (Tempo(1, 90),))


@pytest.mark.parametrize("line", [2.01, 1.99, 3.01])
def test_newer_bars_join_the_older_with_no_extra_beat(line):
    older = Grid((Tempo(0, 120, is_found=True),))
    newer = [Tempo(line + 2 * bar, 120, is_found=True) for bar in range(-1, 3)]
    beats = list(with_newer_bars(older, newer, since=0.5, forgotten=0).beats(0, 6))
    assert np.diff([beat.time for beat in beats]) == pytest.approx(0.5, abs=0.02)
    bars = [beat.bar for beat in beats if beat.number == 1]
    assert bars == list(range(1, len(bars) + 1))


def test_a_pedal_that_is_never_lifted_does_not_smear_a_keyboards_chart():
    live = spans("C Dm Em F G Am", 2)
    notes = [
        PlayedNote(span.start + beat / 2, 12, 48 + span.chord.root + interval, strength=1, shown=0)
        for span in live
        for beat, interval in enumerate([*sorted(span.chord.intervals), 12])
    ]
    named = merged(charted(live, notes, Grid((Tempo(0, 120, is_found=True),)), 12, "triads"))
    assert [(span.start, span.chord) for span in named] == [(span.start, span.chord) for span in live]


def test_a_chord_that_one_hand_holds_for_two_bars_outlasts_the_tune_above_it():
    live = spans("C F", 8)
    held = [(span.start, span.end, 48 + span.chord.root + interval) for span in live for interval in (0, 4, 7)]
    tune = [(beat, beat + 1, pitch) for beat, pitch in enumerate([64, 67, 69, 65, 62, 65, 71, 67] * 2)]
    notes = [PlayedNote(*note, strength=1, shown=0, has_ended=True) for note in sorted(held + tune)]
    named = merged(charted(live, notes, Grid((Tempo(0, 60, is_found=True),)), 16, "triads"))
    assert [(span.start, span.chord) for span in named] == [(span.start, span.chord) for span in live]
