"""A song's notes on the song screen: as tab, among the words, as falling keys, and from a recording."""

import re
from pathlib import Path

import pytest
import soundfile
from helpers import RATE, pluck
from scripted import drive, screen_text, until, until_shown
from scripted_player import analysed, remembered_song
from scripted_room import CHART, PIECE, RIFF_SHEET, STAFF, app_for

from chordtui.band.notes import WRITTEN
from chordtui.formats.registry import parse_songs, read_song
from chordtui.player.export import export
from chordtui.player.opening import open_file
from chordtui.practice.modes import Judging, Mode, View
from chordtui.practice.plans import plan_song
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.spans import NoteEvent
from chordtui.ui.notes.staves import staves_of


async def play(pilot, notes, until_beat):
    """From the count-in, some pairs of a beat and a pitch."""
    script = pilot.app.script
    await pilot.press("space")
    beats = script.metronome.grid.beats(script.now() + 0.05)
    bar_one = next(beat.time for beat in beats if (beat.bar, beat.number) == (1, 1) and beat.tempo.start > script.now())
    for beat, pitch in notes:
        script.hold(NO_CHORD, bar_one + beat / 2 + 0.03)
        script.sound_notes([pitch])
    script.hold(NO_CHORD, bar_one + until_beat / 2)
    screen_text(pilot.app)
    await pilot.pause()


FLAWED = [(0, 48), (1, 53), (3.3, 60), (4, 57), (5, 55), (5.5, 57)]


def rows_of(text, string):
    return [row for row in text.splitlines() if re.match(rf"│\s+{string}[│┃]", row)]


async def _flawed(pilot):
    await play(pilot, FLAWED, 6.8)


SCENES = {
    "tab": (lambda: app_for(PIECE), _flawed, (80, 24)),
    "neck": (lambda: app_for(PIECE), _flawed, (110, 32)),
    "keys": (lambda: app_for(PIECE, instrument="piano"), _flawed, (80, 24)),
    "riff": (lambda: app_for(RIFF_SHEET), lambda pilot: play(pilot, [(8, 48)], 9.5), (80, 24)),
    "picking": (lambda: app_for(CHART, strum="travis"), lambda pilot: play(pilot, [], 1.2), (110, 32)),
}


@pytest.mark.parametrize("name", ["neck", "keys"])
def test_snapshot(snap_compare, name):
    make, steps, size = SCENES[name]

    async def settle(pilot):
        await pilot.pause()
        await steps(pilot)
        screen_text(pilot.app)

    assert snap_compare(make(), terminal_size=size, run_before=settle)


@pytest.mark.parametrize("name", SCENES)
def test_any_size_is_survived(name):
    make, first, _ = SCENES[name]

    async def steps(pilot):
        await first(pilot)
        for width, height in ((1, 1), (9, 5), (30, 12), (250, 70), (80, 24)):
            await pilot.resize_terminal(width, height)
            await pilot.pause()
            assert [len(line) for line in screen_text(pilot.app).split("\n")] == [max(16, width)] * height

    drive(make(), steps)


def test_each_verdict_has_its_own_sign_beside_its_fret():
    async def steps(pilot):
        await _flawed(pilot)
        text = screen_text(pilot.app)
        first = {string: rows_of(text, string)[0] for string in "BGDA"}
        assert ("3✓" in first["A"], "2✗" in first["D"], "0○" in first["G"], "1»" in first["B"]) == (True,) * 4
        assert re.search("✗ wrong +○ missed +» late", text)
        assert "h2" in first["G"]
        assert len(rows_of(text, "e")) == 2
        assert "guessed" not in text

    drive(app_for(PIECE), steps)


def test_the_playhead_moves_within_a_beat_and_a_large_window_has_more_staves():
    async def steps(pilot):
        await play(pilot, [], 0.3)
        columns = []
        for _ in range(4):
            columns.append(next(row.index("▲") for row in screen_text(pilot.app).splitlines() if "▲" in row))
            pilot.app.script.play("N", 0.15)
        assert columns == sorted(set(columns))
        await pilot.resize_terminal(80, 50)
        await until(pilot, lambda: len(rows_of(screen_text(pilot.app), "e")) == 4)
        assert "● then" in screen_text(pilot.app)

    drive(app_for(PIECE), steps)


def test_a_riff_among_chords_is_live_tab_when_it_comes_and_its_rhythm_is_marked_as_a_guess():
    async def steps(pilot):
        assert "rhythm guessed" not in screen_text(pilot.app)
        await play(pilot, [(8, 48)], 11)
        await until_shown(pilot, "≈ rhythm guessed")
        text = screen_text(pilot.app)
        assert "3✓" in rows_of(text, "A")[0]
        assert "Chorus" in text

    drive(app_for(RIFF_SHEET), steps)


def test_a_click_goes_to_a_bar_a_drag_loops_and_a_transposition_moves_the_frets():
    async def steps(pilot):
        player = pilot.app.screen.player
        rows = [y for y, row in enumerate(screen_text(pilot.app).splitlines()) if rows_of(row, "G")]
        await pilot.click(offset=(60, rows[1]))
        await until_shown(pilot, "bar 4 of 8")
        await pilot.press("enter")
        await until_shown(pilot, "bar 1 of 8")
        await pilot.mouse_down(offset=(60, rows[0]))
        await pilot.hover(offset=(10, rows[1]))
        await pilot.mouse_up(offset=(10, rows[1]))
        await until(pilot, lambda: player.plan.loop)
        assert player.plan.bars == range(1, 3)
        await until_shown(pilot, "━━━")
        await pilot.press(")", ")")
        await until_shown(pilot, "h4")
        await pilot.press("(", "(", "(")
        await until_shown(pilot, "moved to another string")

    drive(app_for(PIECE), steps)


def test_five_brings_in_the_notes_beside_the_click_without_stopping_the_take():
    async def steps(pilot):
        await play(pilot, [], 1)
        player = pilot.app.screen.player
        take = player.take
        assert pilot.app.script.metronome.accompaniment is None
        await pilot.press("5")
        band = pilot.app.script.metronome.accompaniment
        assert player.take is take
        assert [note.pitch for note in band.arranger.notes(0) if note.is_played_by(band.parts)] == [48, 52, 55, 60]
        await pilot.press("5")
        assert WRITTEN not in band.parts

    drive(app_for(PIECE), steps)


def test_falling_keys_have_names_and_lie_over_their_keys():
    async def steps(pilot):
        rows = screen_text(pilot.app).splitlines()
        board = next(index for index, row in enumerate(rows) if "left" in row)
        names = [re.findall(r"[A-G]", row[12:]) for row in reversed(rows[3 : board - 1])]
        assert [name for row in names for name in row][:5] == ["C", "E", "G", "C", "A"]
        assert abs(rows[board - 2].index("C", 12) - rows[board + 1].index("C", 12)) <= 1

    drive(app_for(PIECE, instrument="piano"), steps)


def test_picking_is_shown_as_tab_and_can_be_judged_by_its_notes():
    plan = plan_song(parse_songs(CHART)[0], "", Settings(strum="travis"))
    assert (plan.view, plan.judgings) == (View.TAB, [Judging.CHORDS, Judging.NOTES])
    assert [note.pitch for note in plan.timeline.bars[0].notes[:3]] == [43, 59, 50]
    strummed = plan.with_strum(None)
    assert (strummed.view, strummed.song.has_notes) == (View.WORDS, False)


@pytest.mark.parametrize(
    ("words", "pattern"),
    [
        ("Picking: p i m a", "pima"),
        ("Fingerpicking pattern: P-I-M-A-M-I (x2)", "pimami"),
        ("Picking:\n(pa) - p i p m p i", "(pa)-pipmpi"),
        ("(Travis picking throughout)", "(pm)-pipapm"),
        ("Strum: D-DU-UDU\nPicking: pima", "D-DU-UDU"),
    ],
)
def test_a_sheet_states_its_picking(words, pattern):
    song = parse_songs(f"title: Lane\n{words}\n\n[Verse]\n| C | G |\n")[0]
    assert str(song.strum) == pattern


@pytest.mark.parametrize("width", [12, 30, 76, 200])
def test_every_note_lies_on_one_staff_that_fits(width):
    run = "-".join(["12"] * 32)
    dense = "".join(f"{name}|-{run if name == 'B' else '-' * len(run)}-|\n" for name in "eBGDAE")
    timeline = unroll(parse_songs(f"{STAFF}\n{dense}\n{STAFF}")[0])
    staves = staves_of(timeline, range(len(timeline.bars)), width)
    assert all(staff.width + 2 <= width for staff in staves)
    for bar in timeline.bars:
        for note in bar.notes:
            [staff] = (staff for staff in staves if staff.holds(bar.index, note.start))
            placed = next(placed for placed in staff.bars if placed.bar is bar)
            assert 0 < placed.column_at(note.start) <= staff.width - 2


def test_a_recordings_notes_are_found_when_its_tab_is_asked_for(tmp_path):
    line = [52, 55, 57, 59, 62, 64]
    path = tmp_path / "line.wav"
    soundfile.write(path, [sample for pitch in line for sample in pluck(midi_to_hz(pitch), 0.5)], RATE)
    app = app_for()

    async def steps(pilot):
        app.open_song(open_file(path, Settings(), None))
        await until(pilot, lambda: getattr(app.screen, "player", None) and app.screen.player.record.editor)
        player = app.screen.player
        await until(pilot, lambda: player.plan.original is not player.record.unanalysed.timeline)
        assert player.record.notes is None
        await pilot.press("v")
        await until_shown(pilot, "≈ rhythm guessed")
        assert [note.pitch for bar in player.plan.timeline.bars for note in bar.notes] == line
        assert (player.plan.mode, player.plan.judgings[-1]) == (Mode.RECORD, Judging.NOTES)
        await pilot.press("C")
        assert not app.screen.allows("meter")

    drive(app, steps)


def test_a_recordings_tab_is_exported_from_the_screen_with_its_notes_behind_the_capo():
    song = analysed(remembered_song())
    song.record.notes = [NoteEvent(1 + beat / 2, 1.4 + beat / 2, 55 + beat) for beat in range(4)]
    assert export(song.plan.with_setup(capo=2), song.record, "tab", Settings()) == "wrote Lamp.tab"
    back = read_song(Path("Lamp.tab"))
    notes = [(note.start, note.pitch + back.capo) for measure in back.measures() for note in measure.notes]
    assert (back.capo, notes) == (2, [(0, 55), (1, 56), (2, 57), (3, 58)])


def test_a_looped_riff_among_chords_keeps_its_start_in_view():
    async def steps(pilot):
        await pilot.press("l")
        await play(pilot, [], 13)
        assert "bar 4 of 10" in screen_text(pilot.app)
        assert len(rows_of(screen_text(pilot.app), "e")) == 2

    drive(
        app_for(
            f"tempo: 120\n[Intro]\n{STAFF[:-1]}  x2\n\n[Verse]\n| G | C | D | G | Em | C |\nla la la la la la\n"
            + "\nla\n" * 20
        ),
        steps,
    )


def test_the_bottom_line_tells_whether_space_plays_or_pauses():
    async def steps(pilot):
        await until_shown(pilot, "space play")
        await play(pilot, [], 1)
        await until_shown(pilot, "space pause")
        await pilot.press("space")
        await until_shown(pilot, "space play")

    drive(app_for(PIECE), steps)


def test_the_neck_of_a_banjos_tab_has_its_short_string():
    tab = "tempo: 90\n\nD|--0---2---|\nB|----1-----|\nG|--------0-|\nD|----------|\ng|0---------|\n"

    async def steps(pilot):
        await pilot.resize_terminal(110, 32)
        await until_shown(pilot, "○ later")
        assert "╟─" in screen_text(pilot.app)

    drive(app_for(tab, instrument="banjo"), steps)
