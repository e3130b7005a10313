"""A selection of free playing as an idea: heard, copied, exported and kept."""

import asyncio
import random
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import spans, strums, write
from scripted import Script, drive, screen_text, until, until_shown
from scripted_room import keep_time_by

from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import parse_songs, read_notes, read_song
from chordtui.formats.timed.log import write_log
from chordtui.offline.opening import played_notes
from chordtui.offline.recording import read_recording
from chordtui.paths import data_folder
from chordtui.player.ideas.export import export_idea, idea_targets
from chordtui.player.ideas.idea import LEAD_SECONDS, Idea, idea_in_log, idea_just_played
from chordtui.player.ideas.library import keep_idea, rename_song_or_idea, sound_of_idea
from chordtui.player.ideas.playback import playback_of
from chordtui.player.opening import last_file, remember_file
from chordtui.practice.library import songs_folder
from chordtui.session.device_choice import DeviceChoice
from chordtui.settings import Settings
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.steps import steps_of
from chordtui.ui.app import ChordApp
from chordtui.ui.screens.session_chart import SessionChartScreen

ROUND = {"Am": [45, 60], "F": [41, 57], "C": [48, 64], "G": [43, 59]}
# Bars of two seconds from 1 s on, and then free time.
PAST = Annotation(
    spans("N", 1) + spans("Am Am Am Am F F F C G G D7/F# D7/F#", 0.5, 1) + spans("E Am", 3, 7),
    Grid((Tempo(1, 120, bar=7), Tempo(7, 0))),
)


def app_after_three_rounds():
    script = Script(bpm=120)
    script.metronome.start(0.0)
    app = ChordApp(script.session)
    for span in spans("Am F C G " * 3 + "N N N N N N", 2):
        script.sound_notes(ROUND.get(symbol(span.chord), []))
        script.hold(span.chord, span.end)
    app.script = script
    return app


def bars(timeline):
    return [[(symbol(cell.chord), cell.beats) for cell in bar.cells] for bar in timeline.bars]


def past(stretch):
    return idea_in_log(Path("past.lab"), PAST, stretch)


def test_a_stretch_of_the_session_has_its_own_chords_notes_and_sound():
    idea = idea_just_played(app_after_three_rounds().session, (10, 16))
    assert idea.line() == "| F | C | G |" and idea.chords.grid == Grid((Tempo(0, 120),))
    assert [(round(note.start), note.pitch) for note in idea.notes[::2]] == [(0, 41), (2, 48), (4, 43)]
    assert len(idea.sound) / idea.rate == pytest.approx(6 + LEAD_SECONDS, abs=0.001) and idea.sound.all()


@pytest.mark.parametrize(
    ("stretch", "line"),
    [((1, 7), "| Am | F . . C | G D7/F# |"), ((5, 13), "| G D7/F# | E Am"), ((7, 13), "E Am")],
)
def test_the_line_of_chords_has_bars_only_where_there_were_any(stretch, line):
    assert past(stretch).line() == line


def test_a_sliver_of_the_next_chord_is_no_part_of_an_idea():
    assert past((7, 10.01)).line() == "E"


def test_a_copied_line_reads_back_as_the_same_bars_and_is_as_the_player_reads_it():
    pasted = unroll(parse_songs(past((1, 7)).line())[0])
    assert bars(pasted) == [[("Am", 4)], [("F", 3), ("C", 1)], [("G", 2), ("D7/F♯", 2)]]
    assert past((1, 5)).line(transpose=2) == "| Bm | G . . D |"


def test_a_past_session_has_the_sound_and_notes_of_the_recording_beside_it_where_that_was_running():
    sound = strums(PAST.spans, 16000)
    sound[6 * 16000 :] = 0
    soundfile.write("past.wav", sound, 16000, "FLOAT")
    idea = past((1, 3))
    assert np.array_equal(idea.sound, sound[round((1 - LEAD_SECONDS) * 16000) : 48000].astype(np.float32))
    assert {note.pitch % 12 for note in idea.with_notes(440).notes} == {9, 0, 4}
    assert past((7, 13)).sound is None


@pytest.mark.parametrize("size", [0, 20, 44, 30000])
def test_a_recording_that_is_damaged_or_cut_short_leaves_the_chords_to_use(size):
    soundfile.write("past.wav", strums(PAST.spans, 11025), 11025)
    Path("past.wav").write_bytes(Path("past.wav").read_bytes()[:size])
    assert past((7, 13)).line() == "E Am" and past((7, 13)).sound is None


@pytest.mark.parametrize(("name", "cause"), [("gone.lab", "gone.lab"), ("odd.lab", "newer")])
def test_the_chart_of_a_log_that_cannot_be_read_says_so(name, cause):
    async def steps(pilot):
        pilot.app.push_screen(SessionChartScreen(pilot.app.session, pilot.app.state, Path(name)))
        await until_shown(pilot, cause)
        await pilot.press("enter", "g")
        await until_shown(pilot, "the log cannot be read")

    write("odd.lab", write_log(PAST).replace("log 1", "log 2"))
    drive(ChordApp(Script().session), steps)


@pytest.mark.parametrize("damaged", ["3.000\t3.500\tQ:x", "3.000\t3.5", "what", "3.000\t2.000\tF:maj"])
def test_a_damaged_row_leaves_the_rest_of_a_past_chart_in_its_bars(damaged):
    async def steps(pilot):
        screen = SessionChartScreen(pilot.app.session, pilot.app.state, Path("odd.lab"))
        pilot.app.push_screen(screen)
        await until_shown(pilot, "left out a damaged row")
        assert idea_in_log(screen.path, screen.played, (1, 13)).line() == "| Am | N.C. F . C | G D7/F# | E Am"

    text = write("odd.lab", write_log(PAST).replace("3.000\t3.500\tF:maj", damaged)).read_text()
    drive(ChordApp(Script().session), steps)
    assert Path("odd.lab").read_text() == text


def test_the_tab_of_an_idea_keeps_its_bars_when_it_ends_in_free_time():
    played = Annotation(spans("Am F C", 2.4), Grid((Tempo(0, 100), Tempo(4.8, 0))))
    notes = [PlayedNote(start, start + 1, 57, strength=1, shown=start) for start in (0, 2.4, 4.8)]
    timeline = unroll(Idea(played, notes).song(440))
    assert bars(timeline) == [[("Am", 4)], [("F", 4)], [("C", 4)]]
    assert [[note.start for note in bar.notes] for bar in timeline.bars] == [[0], [0], [0]]


def test_a_kept_idea_is_not_the_last_file_as_its_folder_is_none_of_the_users():
    remember_file(str(write("riff.txt", "| C |").absolute()))
    idea = idea_just_played(app_after_three_rounds().session, (10, 16))
    remember_file(str(sound_of_idea(keep_idea(idea, "Rain", 440))))
    assert last_file().name == "riff.txt"


def test_without_its_sound_the_piano_plays_the_chords_at_their_times(cli):
    soundfile.write("heard.wav", *playback_of(past((7, 13)), 440))
    heard = [line.split() for line in cli("transcribe", "heard.wav").out.splitlines() if line[0] != "#"]
    assert [(round(float(start)), name) for start, _, name in heard if name != "N"] == [(0, "E:maj"), (3, "A:min")]


def test_every_format_is_written_with_the_bars_and_midi_with_the_notes():
    idea = idea_just_played(app_after_three_rounds().session, (8, 16))
    targets = idea_targets(idea)
    assert {export_idea(idea, name, Settings()) for name in targets} == {
        f"wrote {path.name}" for path in targets.values()
    }
    for name in ("chordpro", "musicxml"):
        assert bars(unroll(read_song(targets[name]))) == [[(chord, 4)] for chord in ROUND]
    assert sorted(note.pitch for note in read_notes(targets["midi"])) == sorted(np.ravel(list(ROUND.values())))
    assert soundfile.info(targets["wav"]).duration == pytest.approx(8 + LEAD_SECONDS, abs=0.001)
    assert idea_targets(idea)["wav"].name == "Am F C G-2.wav"


def test_an_export_says_what_it_had_to_make_up():
    assert "the band plays it" in export_idea(past((1, 7)), "wav", Settings())
    assert "block chords" in export_idea(past((1, 7)), "midi", Settings())
    assert "each chord has a bar" in export_idea(past((7, 13)), "musicxml", Settings())


def test_a_line_of_single_notes_is_exported_as_sound_or_notes():
    line = replace(idea_just_played(app_after_three_rounds().session, (8, 16)), chords=Annotation(spans("N", 8)))
    told = [export_idea(line, name, Settings()) for name in idea_targets(line)]
    assert told == ["wrote Idea.wav", "wrote Idea.mid", "wrote Idea.tab"]
    tabbed = [note.pitch for measure in read_song(Path("Idea.tab")).measures() for note in measure.notes]
    assert tabbed == [note.pitch for note in line.with_notes(440).notes]


def test_a_tune_is_kept_by_its_keys_and_opens_as_tab_with_its_sound(fake_devices, monkeypatch):
    tune = [57, 60, 62, 64, 67, 64, 62, 60]

    async def keep(pilot):
        script.play("Am F C G " * 2, 2)
        script.play("N", 1)
        for pitch in [*tune, None, None]:
            script.sound_notes([pitch] if pitch else [])
            script.play("N", 0.5)
        await until_shown(pilot, "enter selects")
        await pilot.press("enter", "ctrl+s")
        await until_shown(pilot, "Its chords: none")
        await pilot.press(*"Riff", "enter")
        await until_shown(pilot, "kept Riff among your songs, with its sound")

    async def reopen(pilot):
        await pilot.press("p", *"riff")
        await until_shown(pilot, "1 of")
        await pilot.press("enter")
        await until_shown(pilot, "e│─")
        player = pilot.app.screen.player
        assert player.record.path.name == "Riff.flac" and pitches(player.plan.song) == tune
        await pilot.press("E")
        await until_shown(pilot, "Riff.tab")
        await pilot.press("enter")
        await until_shown(pilot, "wrote Riff.tab")
        monkeypatch.setattr(DeviceChoice, "has_input", True)
        await keep_time_by(pilot, "Waiting")
        await until_shown(pilot, "time waiting")

    def pitches(song):
        return [note.pitch for measure in song.measures() for note in measure.notes]

    script = Script()
    drive(ChordApp(script.session), keep)
    drive(ChordApp(Script().session), reopen)
    assert pitches(read_song(songs_folder() / "Riff.cho")) == pitches(read_song(Path("Riff.tab"))) == tune


@pytest.mark.parametrize("title", ["Dawn", "a/b: {c} [d]", "..", "x" * 200, "# 夜\x1b[31m"])
def test_any_name_can_be_given_twice_and_the_songs_are_told_apart(title):
    session = app_after_three_rounds().session
    songs = [keep_idea(idea_just_played(session, (8, end)), title, 440) for end in (12, 16)]
    first, second = (read_song(song) for song in songs)
    assert second.title == f"{first.title} 2" and (len(first.chords), len(second.chords)) == (2, 4)
    assert all(sound_of_idea(song) for song in songs)


def test_an_idea_that_cannot_be_kept_leaves_no_sound_on_the_disk():
    write(songs_folder(), "a file in the folder's place")
    with pytest.raises(ChordtuiError, match="songs"):
        keep_idea(idea_just_played(app_after_three_rounds().session, (8, 16)), "Dawn", 440)
    assert not list(data_folder().rglob("*.flac"))


@pytest.mark.parametrize("seed", range(8))
def test_a_kept_idea_opens_with_just_the_bars_that_were_selected_whatever_its_sound_is_taken_for(seed):
    rng = random.Random(seed)
    meter = Meter(rng.choice([3, 4]))
    tempos = [Tempo(0.7, rng.uniform(60, 150), meter)]
    for bar in range(2, 13):
        tempos.append(Tempo(tempos[-1].start_of_bar(bar), tempos[-1].bpm * rng.uniform(0.97, 1.03), meter, bar))
    grid = Grid(tuple(tempos))
    played = spans("N", 0.7)
    for beat in grid.beats(0, tempos[-1].start):
        name = rng.choice(["Am", "F", "Cmaj7", "G/B"]) if beat.number == 1 or rng.random() < 0.2 else None
        chord = spans(name, 1)[0].chord if name else played[-1].chord
        played.append(replace(played[-1], start=played[-1].end, end=beat.time + beat.length, chord=chord))
    selected = steps_of(Annotation(played, grid))[rng.randrange(4) :][: rng.choice([1, 4, 7])]
    idea = idea_in_log(Path("none.lab"), Annotation(played, grid), (selected[0].start, selected[-1].end))
    sound = strums(spans("D " * 60, 0.61), 11025)[: round((idea.chords.duration + LEAD_SECONDS) * 11025)]
    song = keep_idea(replace(idea, sound=sound, rate=11025), "Mine", 440)
    wanted = [
        [(symbol(span.chord), round(span.duration / step.beats[0].length)) for span in step.spans]
        for step in steps_of(idea.chords)
    ]
    opened = read_recording(sound_of_idea(song), Settings()).timeline
    assert not opened.has_form
    assert bars(opened) == bars(unroll(read_song(song))) == wanted and len(wanted) == len(selected)
    starts = [step.start - selected[0].start + LEAD_SECONDS for step in selected]
    assert [bar.seconds[0] for bar in opened.bars] == pytest.approx(starts, abs=0.003)


@pytest.mark.parametrize(("stretch", "names"), [((7, 13), ["E", "Am"]), ((5, 13), ["G", "E", "Am"])])
def test_a_kept_idea_in_free_time_keeps_each_chord(stretch, names):
    soundfile.write("past.wav", strums(PAST.spans, 11025), 11025)
    opened = read_recording(sound_of_idea(keep_idea(past(stretch), "Mine", 440)), Settings())
    assert [bar[0][0] for bar in bars(opened.timeline)] == names and bool(opened.beats) == (stretch[0] < 7)


def test_a_kept_idea_has_its_notes_and_stays_one_when_renamed_but_not_when_its_sheet_is_edited():
    idea = idea_just_played(app_after_three_rounds().session, (8, 16))
    song = keep_idea(idea, " My/ idea ", 440)
    sound = sound_of_idea(song)
    assert [note.pitch for note in played_notes(sound, Settings())] == [note.pitch for note in idea.notes]
    with pytest.raises(ChordtuiError, match="among your songs already"):
        keep_idea(idea, "Again", 440)
    assert list(sound.parent.iterdir()) == [sound]
    song = Path(rename_song_or_idea(str(song), read_song(song), "Better").source)
    opened = read_recording(sound_of_idea(song), Settings()).timeline
    assert opened.song.title == "Better"
    assert [[(note.start, note.pitch) for note in bar.notes] for bar in opened.bars] == [
        [(0, pitch) for pitch in pitches] for pitches in ROUND.values()
    ]
    song.write_text(song.read_text() + "[Am]Some words\n")
    assert sound_of_idea(song) is None


def test_what_was_played_is_copied_and_kept_by_its_keys_and_opens_with_its_sound_after_a_restart(fake_devices):
    async def keep(pilot):
        screen_text(pilot.app)
        await pilot.press("enter", "T")
        await until_shown(pilot, "copied | Am | F | C | G |")
        assert pilot.app.clipboard == "| Am | F | C | G |"
        await pilot.press("E")
        await until_shown(pilot, "Am F C G.wav")
        await pilot.press("escape", "ctrl+s")
        await until_shown(pilot, "What is this song called?")
        assert not [path for path in Path.home().rglob("*") if path.suffix in (".wav", ".flac")]
        await pilot.press(*"Dawn", "enter")
        await until_shown(pilot, "kept Dawn among your songs, with its sound")

    async def reopen(pilot):
        await pilot.press("p", *"dawn")
        await until_shown(pilot, "1 of")
        await pilot.press("enter")
        await until(pilot, lambda: pilot.app.state.player and pilot.app.state.player.plan.song.chords)
        player = pilot.app.screen.player
        assert player.record.path.name == "Dawn.flac" and "Dawn" in screen_text(pilot.app)
        assert bars(player.plan.timeline) == [[(chord, 4)] for chord in ROUND]
        await until_shown(pilot, "e│─")

    drive(app_after_three_rounds(), keep)
    drive(ChordApp(Script().session), reopen)


def test_the_same_key_plays_the_selection_and_stops_it_and_another_selection_is_played_at_once(monkeypatch):
    app = app_after_three_rounds()
    playing = []

    async def play(samples, rate):
        playing.append(round(len(samples) / rate))
        try:
            await asyncio.Event().wait()
        finally:
            playing.pop(0)

    async def steps(pilot):
        screen_text(app)
        for keys, seconds in (("enter h", [8]), ("right h", [6]), ("h", []), ("h", [6]), ("escape", [])):
            await pilot.press(*keys.split())
            await until(pilot, lambda seconds=seconds: playing == seconds)

    monkeypatch.setattr(app.session.mixer, "play", play)
    drive(app, steps)


@pytest.mark.parametrize(("is_recording", "kept"), [(False, "as chords alone"), (True, "with its sound")])
def test_a_stretch_that_has_left_the_memory_has_a_sound_only_if_it_was_recorded(monkeypatch, is_recording, kept):
    async def steps(pilot):
        script.play("Am F N N", 3)
        script.play("C G", 3)
        screen_text(pilot.app)
        await pilot.press("enter", "up", "ctrl+s")
        await until_shown(pilot, "Its chords: Am F")
        await pilot.press("enter")
        await until_shown(pilot, kept)

    monkeypatch.setattr("chordtui.session.memory.KEPT_SECONDS", 8)
    script = Script()
    script.session.set_recording(is_recording)
    drive(ChordApp(script.session), steps)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody delete the current folder")
@pytest.mark.parametrize(("key", "shown"), [("E", "cannot use the current folder"), ("o", "~/")])
def test_the_app_and_its_memory_outlive_the_current_folder(key, shown, monkeypatch):
    async def steps(pilot):
        screen_text(pilot.app)
        Path.cwd().rmdir()
        await pilot.press("enter", key)
        await until_shown(pilot, shown)
        await pilot.press(*(["escape", "T"] if key == "o" else ["T"]))
        await until_shown(pilot, "copied | Am | F | C | G |")

    Path("gone").mkdir()
    monkeypatch.chdir("gone")
    drive(app_after_three_rounds(), steps)


def test_a_stretch_of_a_past_session_is_kept_as_chords_alone():
    async def steps(pilot):
        app = pilot.app
        app.push_screen(SessionChartScreen(app.session, app.state, write("past.lab", write_log(PAST)), (1, 5)))
        await until_shown(pilot, "2 bars from 00:01")
        await pilot.press("ctrl+s")
        await until_shown(pilot, "What is this song called?")
        await pilot.press("enter")
        await until_shown(pilot, "as chords alone")

    drive(ChordApp(Script().session), steps)
    assert bars(unroll(read_song(songs_folder() / "Am F C.cho"))) == [[("Am", 4)], [("F", 3), ("C", 1)]]


def test_an_idea_with_nothing_in_it_is_refused_in_one_line():
    for use in (Idea.line, idea_targets, partial(playback_of, a4=440), partial(keep_idea, title="", a4=440)):
        with pytest.raises(ChordtuiError, match="no chord in the selection"):
            use(past((0, 1)))
