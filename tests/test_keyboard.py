"""Chords from MIDI messages, and MIDI files as the input."""

import asyncio
import re
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import mido
import numpy as np
import pytest
import soundfile
from helpers import read
from hypothesis import given
from hypothesis import strategies as st
from scripted import drive, screen_text, until_shown

from chordtui.analysis.events import Change, Heard, add_change
from chordtui.analysis.keyboard.pipeline import KeyboardPipeline
from chordtui.dsp.arrays import FRAME_SECONDS
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.formats.registry import read_song
from chordtui.midi.keys import KeyAction, Keys
from chordtui.player.opening import OpenSong
from chordtui.practice.drill_plans import plan_typed_drill
from chordtui.practice.plans import plan_song
from chordtui.session.keyboard.file import PianoFile, ReplayedKeys
from chordtui.session.keyboard.voice import PianoVoice
from chordtui.session.opening import RunOptions, open_session
from chordtui.settings import Settings, at_a_keyboard
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.pitch import plain
from chordtui.ui.app import ChordApp

C = (48, 60, 64, 67)
F = (41, 60, 65, 69)
G7 = (43, 59, 62, 65)


def chord(time, pitches, seconds=0.9, gap=0.002):
    downs = [(time + gap * index, (0x90, pitch, 80)) for index, pitch in enumerate(pitches)]
    return downs + [(time + seconds, (0x80, pitch, 0)) for pitch in pitches]


def line(time, pitches, step=0.3):
    return [each for index, pitch in enumerate(pitches) for each in chord(time + step * index, [pitch], 0.9 * step)]


def pedal(down, up):
    return [(down, (0xB0, 64, 127)), (up, (0xB0, 64, 0))]


def moves_of(messages):
    keys = Keys()
    return [move for time, message in sorted(messages, key=lambda each: each[0]) for move in keys.take(time, message)]


def events_of(messages):
    pipeline = KeyboardPipeline()
    return pipeline.play(moves_of(messages), max(time for time, _ in messages) + 2) + pipeline.finish()


def shown(messages):
    """Each name that came on the screen, with its time."""
    frames = [event for event in events_of(messages) if isinstance(event, Heard)]
    pairs = pairwise(frames)
    return [(plain(symbol(new.shown)), new.time) for old, new in pairs if new.shown and new.shown != old.shown]


def names(messages):
    return [name for name, _ in shown(messages)]


def logged(messages):
    changes = []
    for event in events_of(messages):
        if isinstance(event, Change):
            add_change(changes, event)
    return [(plain(symbol(change.chord)), round(change.start, 1)) for change in changes if change.chord]


BLOCKS = {
    "C": (60, 64, 67),
    "Cmaj7": (60, 64, 67, 71),
    "C7": (48, 64, 67, 70),
    "C/E": (52, 60, 67),
    "Dm9": (38, 53, 57, 60, 64),
    "G13": (43, 53, 59, 64),
    "G7b9": (43, 59, 62, 65, 68),
    "F/G": (43, 60, 65, 69),
    "Bm7b5": (47, 62, 65, 69),
    "Dsus4": (62, 67, 69),
    "Am7": (45, 60, 64, 67),
    "C6": (48, 64, 67, 69),
}


@pytest.mark.parametrize("seconds", [0.3, 0.98, 1.04], ids=["short", "whole", "legato"])
@pytest.mark.parametrize("pedalling", [[], pedal(0, 99)], ids=["dry", "pedal"])
def test_block_chords_are_named_in_full_at_once(seconds, pedalling):
    # A key that the next chord shares must come up before it is struck again.
    voicings = list(BLOCKS.values())
    messages = list(pedalling)
    for index, (pitches, following) in enumerate(zip(voicings, [*voicings[1:], ()], strict=True)):
        for time, message in chord(1 + index, pitches, seconds):
            is_shared = message[0] == 0x80 and message[1] in following
            messages.append((min(time, 1.99 + index) if is_shared else time, message))
    assert names(messages) == list(BLOCKS)
    for index, ((_, time), pitches) in enumerate(zip(shown(messages), voicings, strict=True)):
        assert time - (1 + index + 0.002 * (len(pitches) - 1)) == pytest.approx(0.015)
    assert logged(messages) == [(name, 1 + index) for index, name in enumerate(BLOCKS)]


@pytest.mark.parametrize("gap", [0.01, 0.02, 0.04, 0.07, 0.1])
def test_a_rolled_chord_gets_one_name(gap):
    messages = chord(1, (36, 43, 52, 59, 62), 1.9, gap) + chord(3, (41, 48, 57, 64), 1.9, gap)
    assert names(messages) == ["Cmaj9", "Fmaj7"]
    assert logged(messages) == [("Cmaj9", 1), ("Fmaj7", 3)]


@pytest.mark.parametrize("pedalling", [[], pedal(1.1, 3.4) + pedal(3.5, 5.8) + pedal(5.9, 8.2)], ids=["dry", "pedal"])
def test_a_tune_does_not_smear_the_chords_under_it(pedalling):
    left = chord(1, (48, 52, 55), 2.3) + chord(3.4, (50, 53, 57, 60), 2.3) + chord(5.8, (43, 47, 50, 53), 2.3)
    tune = line(1, [72, 74, 76, 77, 79, 81, 79, 77, 76, 77, 79, 81, 83, 81, 79, 77, 76, 74, 72, 71, 72, 74, 76, 74])
    assert names(left + tune + pedalling) == ["C", "Dm7", "G7"]


def test_a_tune_that_begins_with_the_chord_leaves_its_name():
    assert logged(chord(1, (48, 52, 55), 4) + line(1, [74, 77, 78, 81, 77, 74, 77, 81, 77, 74])) == [("C", 1)]


def test_a_slip_does_not_keep_the_next_chord_from_its_name():
    assert names(chord(1, C) + line(2, [46]) + chord(2.4, (50, 55, 57, 62)))[-1] == "Dsus4"


def test_a_tune_by_itself_has_no_chord():
    assert names(line(1, [60, 62, 64, 65, 67, 69, 71, 72, 71, 69, 67]) + pedal(0.9, 5)) == []


@pytest.mark.parametrize("step", [0.25, 0.4])
def test_broken_chords_are_logged_from_their_bass_notes(step):
    bars = [(36, 43, 52, 55), (45, 52, 57, 60), (41, 48, 53, 57), (43, 50, 59, 65)]
    starts = [1 + 4 * step * bar for bar in range(4)]
    messages = [each for start, pitches in zip(starts, bars, strict=True) for each in line(start, pitches, step)]
    messages += [each for start in starts for each in pedal(start + 0.1, start + 4 * step + 0.02)]
    assert logged(messages) == [
        (name, round(start, 1)) for name, start in zip(("C", "Am", "F", "G7"), starts, strict=True)
    ]


FIGURES = {"up and down": (0, 1, 2, 1), "alberti": (0, 2, 1, 2), "to the octave": (0, 1, 2, 3), "wide": (0, 2, 3, 4)}


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize("c", [48, 60, 72])
@pytest.mark.parametrize(("step", "times"), [(0.7, 1), (0.35, 2)])
def test_a_figure_in_one_hand_is_logged_from_its_first_note(figure, c, step, times):
    bars = [("C", 0, 4), ("Am", -3, 3), ("F", -7, 4), ("G", -5, 4), ("C", 0, 4), ("Em", -8, 3), ("Dm", 2, 3)]
    pitches = [
        c + root + (0, third, 7, 12, 12 + third)[at] for _, root, third in bars for at in FIGURES[figure] * times
    ]
    assert logged(line(1, pitches, step)) == [(name, round(1 + 2.8 * bar, 1)) for bar, (name, *_) in enumerate(bars)]


@pytest.mark.parametrize("step", [0.15, 0.25, 0.4])
@pytest.mark.parametrize("times", [1, 2])
def test_an_alberti_bass_under_a_tune_keeps_its_chords(step, times):
    left = [(48, 55, 52, 55), (45, 52, 48, 52), (41, 48, 45, 48), (43, 50, 47, 50), (48, 55, 52, 55)]
    tune = [72, 74, 76, 79, 72, 71, 69, 72, 77, 76, 74, 72, 71, 72, 74, 71, 72, 76, 79, 72]
    messages = line(1, [pitch for bar in left for pitch in bar * times], step) + line(1, tune, step * times)
    assert names(messages) == ["C", "Am", "F", "G", "C"]


def test_a_bass_note_stands_under_the_chords_that_follow_it():
    messages = line(1, [36]) + chord(1.5, (64, 67, 72), 0.3) + line(2, [43]) + chord(2.5, (62, 65, 71), 0.3)
    assert logged(messages) == [("C", 1), ("G7", 2)]


def test_a_chord_may_be_found_one_finger_at_a_time():
    messages = [each for index, pitch in enumerate((62, 65, 69, 72)) for each in chord(1 + index, [pitch], 5 - index)]
    assert names(messages) == ["Dm", "Dm7"]


def test_fingers_may_move_while_the_rest_stay():
    messages = chord(1, [60], 3) + chord(1, [64], 2) + chord(1, [67], 1) + chord(2, [69], 2) + chord(3, [65], 1)
    assert [name.partition("/")[0] for name in names(messages)] == ["C", "C6", "F"]


def test_the_pedal_holds_notes_and_their_chord():
    events = events_of(chord(1, C, 0.1) + pedal(1.05, 4))
    assert [event.end for event in events if isinstance(event, PlayedNote) and event.has_ended] == [4] * 4
    sounding = [event.time for event in events if isinstance(event, Heard) and event.frame.chord]
    assert max(sounding) == pytest.approx(4, abs=FRAME_SECONDS)


def test_drums_a_second_layer_and_a_panic_leave_no_notes_over():
    layer = [(time, (status | 1, pitch, velocity)) for time, (status, pitch, velocity) in chord(1, C)]
    others = [(1, (0x99, 38, 100)), (1, (0xF8,)), (2, (0x90, 50, 80)), (2.1, (0xB0, 64, 127)), (3, (0xB0, 123, 0))]
    notes = [event for event in events_of(chord(1, C) + layer + others) if isinstance(event, PlayedNote)]
    assert [note.pitch for note in notes if not note.has_ended] == [*C, 50]
    assert [(note.pitch, note.end) for note in notes if note.has_ended] == [*((pitch, 1.9) for pitch in C), (50, 3)]


STATUSES = st.sampled_from([0x90, 0x90, 0x90, 0x91, 0x80, 0x81, 0xB0])
MESSAGES = st.tuples(
    STATUSES, st.sampled_from([0, 36, 43, 48, 52, 55, 57, 60, 62, 64, 65, 71, 123]), st.integers(0, 127)
)


@given(st.lists(st.tuples(st.sampled_from([0, 0.002, 0.03, 0.2, 0.8]), MESSAGES), min_size=1, max_size=40))
def test_any_playing_keeps_the_promises_of_the_events(steps):
    times = np.cumsum([seconds for seconds, _ in steps]).tolist()
    events = events_of([(time, message) for time, (_, message) in zip(times, steps, strict=True)])
    settled = start = now = 0.0
    for event in events:
        if isinstance(event, Change):
            assert event.start == start or event.start >= max(start, settled)
            start = event.start
        elif isinstance(event, Heard):
            assert event.time >= now
            now = event.time
            settled = event.settled
    assert sum(isinstance(event, Heard) for event in events) == pytest.approx((times[-1] + 2) / FRAME_SECONDS, abs=1)


def midi_file(messages, name="song.mid"):
    song = mido.MidiFile(ticks_per_beat=500)  # a tick is a millisecond
    track = song.add_track()
    before = 0
    for time, message in sorted(messages, key=lambda each: each[0]):
        track.append(mido.Message.from_bytes(list(message), time=round(1000 * time) - before))
        before = round(1000 * time)
    song.save(name)
    return Path(name)


def progression(voicings, seconds=2.0):
    return midi_file(
        [each for index, notes in enumerate(voicings) for each in chord(seconds * index, notes, seconds - 0.1)]
    )


def test_a_replayed_file_is_named_logged_and_sounded(cli):
    outcome = cli("replay", progression([C, F, G7]), "--headless", "--speed", 100, "--log", "take.lab", "--record")
    assert outcome.out.splitlines()[:3] == ["0.021\tC:maj", "2.021\tF:maj", "4.021\tG:7"]
    spans = [span for span in read(Path("take.lab").read_text()).spans if span.chord]
    assert [(symbol(span.chord), span.start) for span in spans] == [("C", 0), ("F", 2), ("G7", 4)]
    assert 0.05 < np.abs(soundfile.read("take.wav")[0]).max() < 1
    heard = cli("transcribe", "take.wav", "--vocabulary", "triads").out
    assert [symbol(span.chord) for span in read(heard).spans if span.chord] == ["C", "F", "G"]


def test_a_files_sound_is_the_same_from_wherever_it_is_read():
    file = PianoFile(progression([C, F]), 440)
    whole = np.concatenate(list(file.blocks()))
    assert np.allclose(np.concatenate(list(file.blocks(30000))), whole[30000:], atol=1e-6)


def test_a_file_with_nothing_to_play_is_refused(cli):
    assert cli("replay", midi_file([(0, (0x99, 38, 90))]), "--headless").refused("song.mid has no notes")
    Path("cut.mid").write_bytes(b"MThd")
    assert cli("replay", "cut.mid", "--headless").refused("not a whole MIDI file")
    assert cli("--midi", "--device", "1", "--headless").refused("give one of them")


@pytest.mark.parametrize(
    ("played", "verdicts"),
    [
        ((F, G7), ["right", "right"]),
        (((41, 60, 65, 68), ()), ["wrong: heard Fm: missing A, extra A♭", "wrong: not heard"]),
    ],
)
def test_a_take_is_judged_from_the_keys(cli, played, verdicts):
    Path("song.txt").write_text("| C | F | G7 | C |\n")
    outcome = cli(
        "practice", "song.txt", "--bpm", 120, "--input", progression([C, *played, C]), "--headless", "--speed", 100
    )
    assert [row.split("\t")[2] for row in outcome.out.splitlines()[:4]] == ["right", *verdicts, "right"]


def test_a_drill_counts_changes_from_the_keys_and_progress_has_it(cli):
    outcome = cli(
        "drill", "C", "F", "--input", progression([C, F] * 6, 1), "--duration", 10.5, "--headless", "--speed", 100
    )
    assert "10 changes" in outcome.out
    assert "10 changes" in cli("sessions").out


def test_a_seek_ends_the_notes_that_it_leaves_and_plays_on_from_the_new_place():
    file = PianoFile(progression([C, F, G7]), 440)
    replay = SimpleNamespace(position=1.0)
    keys = ReplayedKeys(file, replay)
    keys.moves(0, 1)
    replay.position = 4.5
    told = [(move.action, move.pitch, round(move.time, 1)) for move in keys.moves(1, 2)]
    assert told == [(KeyAction.DAMPED, pitch, 1) for pitch in C] + [(KeyAction.STRUCK, pitch, 1.5) for pitch in G7]


def test_a_silent_controller_sounds_on_the_speaker_until_its_keys_come_up():
    voices = []
    buffers = []
    speaker = SimpleNamespace(rate=16000)
    mixer = SimpleNamespace(
        speaker=speaker, trouble="", add=voices.append, remove=voices.remove, use_buffer=buffers.append
    )
    voice = PianoVoice(mixer, 440, wanted=True)

    async def play():
        while voice.follow() or voices[0](speaker, 0, 16) is None:
            await asyncio.sleep(0.01)

    asyncio.run(play())
    struck, *ended = moves_of(chord(50, [69]))
    voice.play([struck])
    assert np.abs(np.fft.rfft(voices[0](speaker, 0, 16000)[:, 0])).argmax() == pytest.approx(440, abs=2)
    voice.play(ended)
    assert not voices[0](speaker, 0, 16000)[2000:].any()
    voice.wanted = False
    voice.follow()
    assert voices == []
    assert buffers == [0.012, 0.046]


def test_a_pianist_is_told_of_no_strum_capo_or_barre():
    sheet = Path("song.txt")
    sheet.write_text("capo: 2\nstrum: D-DU-UDU\n| C | F | G7 | C |\n")
    settings = at_a_keyboard(Settings())
    session = open_session(settings, RunOptions(audio=progression([C, F] * 100), mute=True))

    async def steps(pilot):
        app = pilot.app

        async def check(expected):
            await until_shown(pilot, expected)
            offered = [f"{action.title} {action.group}" for action in app.panel_screen.usable_actions()]
            assert not re.findall(r"\b(?:strum|capo|barre)", " ".join([screen_text(app), *offered]), re.IGNORECASE)

        await check("history")
        app.open_song(OpenSong(plan_song(read_song(sheet), str(sheet), settings)))
        await check("G7")
        app.drill(plan_typed_drill(["C"], settings))
        await check("clean chord")
        app.action_drills()
        for title in ("two-five-one", "answer each call", "changes in a minute"):
            await check(title)
            await pilot.press("tab")

    drive(ChordApp(session), steps, size=(110, 32))
