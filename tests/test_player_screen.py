import asyncio
import os
import signal
import threading
from pathlib import Path

import pytest
from helpers import chords, write
from rig import CHORDTUI, Terminal, wait_for
from scripted import drive, listening_app, screen_text, until, until_shown, work_done
from scripted_player import player_app, remembered_song
from textual.events import Key

from chordtui.offline import recording
from chordtui.offline.browsing import entries_for, path_of
from chordtui.paths import data_folder
from chordtui.player.doubts import alternatives
from chordtui.player.opening import open_record
from chordtui.settings import Settings
from chordtui.ui.app import ChordApp
from chordtui.ui.song.dialogues import ChordDialogue


def after(keys, size=(80, 24), app=None, **options):
    """The screen after some keys."""
    app = app or player_app(**options)
    shown = []

    async def steps(pilot):
        for key in keys.split():
            screen_text(app)
            await pilot.press(key)
            await work_done(pilot)
        await pilot.pause()
        shown.append(screen_text(app))

    drive(app, steps, size)
    return shown[0]


def place_of(words, app):
    lines = screen_text(app).split("\n")
    y = next(y for y, line in enumerate(lines) if words in line)
    return lines[y].index(words), y


def test_it_shows_all_that_a_learner_needs_at_80_by_24():
    text = after("", at=6)
    facts = ("00:06 / 00:33", "Lamp", "♩ 120  4/4", "E♭ major", "22¢ flat", "bar 3 of 16", "capo off try 1")
    for words in (*facts, "now  Cm7", "next  A♭", "in 2 beats", "B♭/D", "? help"):
        assert words in text


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("shift+right shift+right", "00:07"),
        ("right right shift+left", "now  A♭"),
        ("left", "00:05"),
        ("down", "00:17"),
        ("home down", "00:17"),
        ("down right up", "00:17"),
        ("comma comma", "now  B♭/D"),
        ("home", "00:00"),
        ("l", "loop 1–8"),
        ("l number_sign", "count-in"),
        ("circumflex_accent", "speeding up"),
        ("F", "bass alone"),
        ("z", "held"),
        ("v", "▸Cm7"),
        ("v v", "bar 3 of 16 ─────"),
        ("l l", "loop off"),
        ("L right right L", "loop 3–5"),
        ("L L } } {", "loop 3–4"),
        ("L L } right", "next  Cm7"),
        ("minus [", "◂ ♩ 114 ▸"),
        ("[ " * 20, "◂ ♩ 30 ▸"),
        ("] " * 25, "◂ ♩ 240 ▸"),
        (") )", "now  Dm7"),
        ("(", "D major"),
        (">", "now  Bm7"),
        (">", "sounds Cm7"),
        ("m", "click ─╮"),
        ("k", "made easier: capo"),
        ("C ctrl+n", "no bar is in doubt"),
        ("C K up up enter", "A♭ major"),
        ("C N c enter", "Chorus · bar 3"),
        ("C Y", "B · bar 3"),
        ("C Y Y", "A · bar 3"),
        ("C apostrophe", "4/4 ○ ● ○ ○"),
        ("C J u U", "now  B♭/D"),
        ("C enter ctrl+t", "For this bar only"),
        ("C M down enter", "♪ 360  6/8"),
        ("C L L } asterisk slash slash M enter u u u u", "loop 3–4"),
        ("C slash", "♩ 60"),
        ("C asterisk", "♩ 240"),
        ("C M enter", "3/4"),
        ("C vertical_line", "4/4 ● ○ ○ ○"),
        ("C J", "now  B♭/D"),
        ("C J u", "now  Cm7"),
        ("C u", "no correction to undo"),
        ("C enter enter", "now  Gm"),
        ("C enter down enter", "now  E♭maj7"),
        ("C enter f m 7 enter", "now  Fm7"),
        ("C enter escape", "now  Cm7"),
        ("C enter q q enter", "'qq' is not a chord"),
        ("C I enter enter shift+left", "next  Gm"),
        (") C enter A enter escape (", "now  A♭"),
        ("J slash", "♩ 120  4/4 ○ ○ ● ○"),
        ("C escape J", "now  Cm7"),
        ("C question_mark", "Split the chord at this beat"),
    ],
)
def test_a_key_does_what_the_help_says(keys, words):
    assert words in after(keys, at=6)


@pytest.mark.parametrize(
    ("calls", "words"),
    [
        (["mark_beat", "beat(1)", "beat(1)", "mark_beat"], "loop 3.3–4.1"),
        (["pitch(-1)", "tempo(-5)", "as_written"], "◂ ♩ 120 ▸   loop off   capo off try 1   ◂ pitch 0 ▸"),
        (["retune"], "22¢ flat, retuned"),
        (["go_to_section"], "bar 9"),
    ],
)
def test_what_only_the_palette_offers(calls, words):
    async def steps(pilot):
        for call in calls:
            await pilot.app.screen.run_action(call)
        await until_shown(pilot, words)

    drive(player_app(at=6), steps)


def test_the_mouse_seeks_loops_and_sets():
    app = player_app(at=6)

    async def steps(pilot):
        await pilot.click(offset=(40, 2))
        assert "00:16" in screen_text(app)
        await pilot.mouse_down(offset=(15, 2))
        await pilot.hover(offset=(26, 2))
        await pilot.mouse_up(offset=(26, 2))
        assert "loop 3–5" in screen_text(app)
        assert "00:05" in screen_text(app)
        await pilot.click(offset=place_of("◂", app))
        assert "♩ 119" in screen_text(app)
        x, y = place_of("B♭/D", app)
        await pilot.click(offset=(x + 1, y), times=2)
        await until_shown(pilot, "in place of B♭/D at 00:03")

    drive(app, steps)


def test_a_file_with_no_beat_or_no_chords_has_a_plain_time_line():
    text = after("shift+right right m L L minus", app=player_app(remembered_song(beat=False)))
    assert all(words in text for words in ("no beat", "00:05 /", "now  Cm7", "loop 00:05–00:10", "0.99×"))
    assert "no chords were heard" in after("ctrl+s", app=player_app(remembered_song(beat=False, names="N")))


@pytest.mark.parametrize("size", [(1, 1), (9, 5), (30, 10), (57, 22), (300, 80)])
def test_any_window_will_do(size):
    after("l k down v", size, at=30.9)


def test_it_stays_open_at_the_end_and_plays_again_from_the_start():
    app = player_app(at=32.9)

    async def steps(pilot):
        await pilot.press("space")
        await until_shown(pilot, "■ 00:33")
        await pilot.press("space")
        assert "▶ 00:0" in screen_text(app)

    drive(app, steps)


def test_it_plays_while_the_file_is_analysed_and_shows_how_far_that_is(guitar_file, monkeypatch):
    go_on = threading.Event()
    analyse = recording.analyse

    def held_up(path, settings, progress):
        progress(0.4)
        go_on.wait(60)
        return analyse(path, settings, progress)

    monkeypatch.setattr(recording, "analyse", held_up)
    song = open_record(guitar_file, Settings(), None)
    app = ChordApp(listening_app().session, lambda app: app.open_song(song))

    async def steps(pilot):
        await until_shown(pilot, "40%")
        await pilot.press("C")
        await until_shown(pilot, "still being found")
        assert song.record.position > 0
        go_on.set()
        await until_shown(pilot, "♩ 96")

    drive(app, steps)


def test_one_key_saves_the_song_and_one_exports_it_without_writing_over_anything(cli):
    write("Lamp.cho", "mine")
    assert "wrote Lamp-2.cho" in after("C enter enter escape > > > ctrl+s E enter", at=6)
    assert Path("Lamp.cho").read_text() == "mine"
    (saved,) = (data_folder() / "songs").iterdir()
    assert saved.read_text() == Path("Lamp-2.cho").read_text()
    assert "{capo: 3}" in saved.read_text()
    assert "G:min" in cli("export", saved, "--to", "lab").out


def test_o_opens_a_recording_and_the_microphone_rests_until_it_is_closed(fake_devices):
    Path("music").mkdir()
    remembered_song("music/Lamp [live].wav")
    write("music/broken.mp3", "not audio")
    app = listening_app()

    async def steps(pilot):
        await pilot.press("o", "m", "u", "enter", "b", "r", "enter")
        await until_shown(pilot, "holds no audio")
        await pilot.press("backspace", "backspace", "l", "a", "enter")
        await until_shown(pilot, "E♭ major")
        assert "Lamp [live]" in screen_text(app)
        await until(pilot, lambda: app.state.status.paused)
        record = app.screen.player.record
        await pilot.press("escape")
        await until_shown(pilot, "history")
        await until(pilot, lambda: not app.state.status.paused)
        await until(pilot, lambda: not record.playing)

    drive(app, steps)


@pytest.mark.skipif(os.name != "posix", reason="these are a POSIX terminal's ways")
@pytest.mark.parametrize(
    "dropped", ["{}/my song.wav", "'{}/my song.wav' ", "{}/my\\ song.wav ", "file://{}/my%20song.wav"]
)
def test_a_file_can_be_dropped_on_the_dialogue(dropped, home):
    write("my song.wav", "")
    assert entries_for(path_of("~/music/" + dropped.format(home))) == ({home / "my song.wav": False}, "")


def test_the_command_refuses_what_it_cannot_play(cli, guitar_file):
    assert cli("play", "missing.mp3").refused("missing.mp3")
    assert cli("play", "-").refused("replay")
    assert cli("play", guitar_file).refused("needs a terminal")


def test_a_correction_survives_a_kill_and_never_touches_the_audio(cli, fake_devices):
    song = remembered_song()
    before = (song.read_bytes(), song.stat().st_mtime_ns)
    with Terminal([*CHORDTUI, song], os.environ) as terminal:
        wait_for(lambda: terminal.shows("playing silently: no speaker was found") and terminal.shows("E♭ major"))
        terminal.press("C\r")
        wait_for(lambda: terminal.shows("in place of"))
        terminal.press("F#7\r")
        wait_for(lambda: terminal.shows("u undoes it"))
        terminal.process.send_signal(signal.SIGKILL)
    assert "F#:7" in cli("export", song, "--to", "lab").out.replace("Gb", "F#")
    assert (song.read_bytes(), song.stat().st_mtime_ns) == before


@pytest.mark.parametrize(
    ("size", "keys", "settings"),
    [((80, 24), ["L", "L", "right_curly_bracket"], {}), ((160, 45), [">", "minus"], {"theme": "paper"})],
    ids=["small", "large and light"],
)
def test_snapshot(snap_compare, size, keys, settings):
    async def steps(pilot):
        await pilot.press(*keys)
        await pilot.pause()
        pilot.app.state.say("")
        screen_text(pilot.app)

    assert snap_compare(player_app(at=13.6, **settings), terminal_size=size, run_before=steps)


def test_a_key_that_comes_before_its_dialogue_is_drawn_ends_nothing():
    heard = []

    async def steps(pilot):
        pilot.app.push_screen(ChordDialogue("in place of G", chords("C"), None, heard.append, None))
        await pilot.app.on_event(Key("tab", None))
        await until_shown(pilot, "in place of G")
        await pilot.press("tab")

    drive(player_app(), steps)
    assert heard == chords("C")


def test_a_key_that_comes_after_the_screens_have_closed_is_dropped():
    app = player_app()
    drive(app, lambda pilot: pilot.pause())
    key = Key("x", "x")
    asyncio.run(app.on_event(key))
    assert not key.is_forwarded and not app.return_code


def test_a_recording_that_is_not_yet_analysed_offers_no_other_chords():
    unanalysed = player_app().record.unanalysed
    assert alternatives(unanalysed, unanalysed.spans[0], 6) == []
