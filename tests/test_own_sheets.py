"""Making a song easier, and keeping, editing and timing one's own sheets."""

import json
import shutil
from pathlib import Path

import pytest
from helpers import DATA, chords, played, song, spans, strummed_file, write
from scripted import drive, listening_app, screen_text, until, until_shown, work_done
from scripted_room import CHART, CLEAN, SHEET, app_for, keep_time_by, play_in_time

from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_song
from chordtui.practice.editing import delete_song, draft_of, rename_song, save_draft
from chordtui.practice.history.records import takes_in
from chordtui.practice.history.renames import SongName, present_names
from chordtui.practice.history.suggestions import plan_again
from chordtui.practice.library import read_library, songs_folder
from chordtui.practice.modes import Mode
from chordtui.practice.plans import plan_song
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings, load_settings
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.shapes.fingerings import shapes_of
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS
from chordtui.theory.songs.setup import SetUp
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.tapping import beats_of
from chordtui.ui.diagrams.stock import diagram
from chordtui.ui.grip import Grip, preferred_shapes
from chordtui.ui.practice.panels.plan_words import plan_words
from chordtui.ui.theme import Styles, load_palette

FAST = ("--headless", "--speed", 1000)
HARD = "title: Hard\ntempo: 120\n| Bbmaj7 | Gm7 | Ebadd9/G | F7 |\n"
SMALL_F = (None, None, 3, 2, 1, 1)


def test_easy_gives_the_capo_and_the_plain_chords_and_says_so(cli):
    sheet = write("hard.txt", HARD)
    assert "capo 3, B♭maj7 → G, Gm7 → Em, E♭add9/G → C, F7 → D7" in cli("show", sheet, "--easy").out
    exported = cli("export", sheet, "--easy", "--to", "chordpro").out
    assert (played(exported), song(exported).capo) == ("G Em C D7", 3)
    assert "Bb:maj" in cli("export", sheet, "--easy", "--to", "lab").out.replace("A#", "Bb")
    take = strummed_file("take.wav", spans("Bb Gm Eb F7", 2))
    assert cli("practice", sheet, "--easy", "--input", take, *FAST).out.startswith("bar 1\tG\tright\nbar 2\tEm\tright")
    assert cli("practice", sheet, "--input", take, *FAST).out.startswith("bar 1\tB♭maj7\twrong")


def test_a_capo_that_is_given_stays_and_a_barre_gets_its_small_shape(cli):
    assert cli("show", "pop", "--easy", "--capo", 0).out.endswith(
        "F         xx3211\n\nMade easier: a smaller shape for F\n"
    )


def test_a_piano_needs_no_capo(cli):
    assert "Made easier: B♭maj7 → B♭, " in cli("show", write("hard.txt", HARD), "--easy", "--instrument", "piano").out


def drawn(name, grip):
    lines = diagram(chords(name)[0], grip, 7, Styles(load_palette("dusk"), coloured=True))
    return ["".join(segment.text for segment in line) for line in lines]


def test_diagrams_for_the_left_hand_and_the_piano():
    assert drawn("C", Grip())[0].split() == ["×", "○", "○"]
    assert drawn("C", Grip(left_handed=True))[0].split() == ["○", "○", "×"]
    assert drawn("G", Grip(INSTRUMENTS["piano"]))[-1].replace("▕", " ").split() == ["1", "3", "5"]
    assert shapes_of(chords("F")[0], GUITAR)[1] == SMALL_F


def test_the_tuning_follows_the_instrument_unless_it_is_given():
    assert load_settings(None, {"instrument": "ukulele"}, {}).tuning == "ukulele"
    assert load_settings(None, {"instrument": "ukulele", "tuning": "bass"}, {}).tuning == "bass"


def test_what_is_chosen_on_the_screen_is_there_next_time_unless_an_option_says_otherwise():
    async def steps(pilot):
        await pilot.press("j", "greater_than_sign", "right_square_bracket", "S")
        await until_shown(pilot, "eighths")
        await pilot.press("down", "enter")
        await keep_time_by(pilot, "own pace")
        pilot.app.action_instrument()
        await until_shown(pilot, "four strings")
        await pilot.press("down", "enter", "k")
        await until_shown(pilot, "made easier")
        assert pilot.app.state.strings.tuning == "ukulele"
        await work_done(pilot)

    drive(app_for(HARD), steps)
    settings = load_settings(None, {}, {}, remembering=True)
    plan = as_set_up(plan_song(song(HARD), "song.txt", settings), settings)
    assert (plan.setup.as_written().capo, plan.bpm, str(plan.strum), plan.mode) == (1, 125, "D-D-D-D-", Mode.FOLLOW)
    assert plan.setup.easy_for.name == settings.instrument == "ukulele"
    assert [name for *name, _ in preferred_shapes()] == [["guitar", "Bb:maj7"]]
    given = load_settings(None, {"capo": 4, "instrument": "piano"}, {}, remembering=True)
    assert as_set_up(plan_song(song(HARD), "song.txt", given), given).setup.capo == 4 and given.instrument == "piano"
    assert load_settings(None, {}, {}).instrument == "guitar"


def test_another_shape_is_spelt_out_when_the_chord_has_died_away():
    async def steps(pilot):
        pilot.app.script.play("F N", 2)
        await pilot.press("j")
        await until_shown(pilot, "1       1 1")
        await pilot.press("j")
        await until_shown(pilot, "for F: x x 3 2 1 1")

    drive(listening_app(), steps)


def test_a_take_shows_its_tempo_in_whole_beats():
    assert plan_words(plan_song(song(HARD), "song.txt", Settings()).at_tempo(67 * 0.75), GUITAR) == " · ♩ 50"


def test_set_ups_of_version_1_open_whole(home):
    shutil.copy(DATA / "setups-1.json", write(home / "data/chordtui/setups.json", ""))
    write("Lamp 2.txt", SHEET)
    settings = load_settings(None, {}, {}, remembering=True)
    plan = as_set_up(plan_song(read_song(Path("pop")), "pop", settings), settings)
    written = plan.setup.as_written()
    assert (settings.instrument, settings.hand, plan.setup.easy_for.name) == ("ukulele", "left", "ukulele")
    assert (written.capo, written.detune, written.transpose, plan.bpm, plan.mode) == (2, -1, 3, 70, Mode.WAIT)
    assert (plan.band.name, plan.band_parts, str(plan.strum)) == ("folk", {"bass"}, "D-DU-UDU")
    assert preferred_shapes() == (("guitar", "F:maj", SMALL_F),)
    assert present_names()[SongName("Lamp.txt", "Lamp")].name == ("Lamp 2.txt", "Lamp 2")


def test_values_in_the_store_that_make_no_sense_are_passed_over(home):
    setup = {"capo": 99, "bpm": [], "band": "gone", "mode": None, "strum": 3, "transpose": 2}
    kept = {
        "version": 1,
        "hand": 3,
        "shapes": {"guitar": {"F:maj": [1, "x"]}},
        "songs": {"s": {"Hard": {"setup": setup}}},
    }
    write(home / "data/chordtui/setups.json", json.dumps(kept))
    plan = as_set_up(plan_song(song(HARD), "s", Settings()), Settings())
    assert (plan.setup.capo, plan.bpm, plan.setup.transpose, preferred_shapes()) == (0, 120, 2, ())


def best_scores():
    *_, library = read_library(Settings())
    return {entry.title: entry.best.score for entry in library.entries if entry.best}


def test_a_file_from_elsewhere_is_copied_and_keeps_its_history_through_an_edit_and_a_new_name(cli):
    sheet = write("elsewhere.txt", "title: Mine\ntempo: 120\n| C | G |\n").absolute()
    cli("practice", sheet, "--input", strummed_file("take.wav", spans("C G", 2)), *FAST)
    draft = draft_of(str(sheet), read_song(sheet))
    name = save_draft(draft, draft.text.replace("| G", "| G7"))
    assert sheet.read_text() == draft.text and Path(name.source).parent == songs_folder()
    name = rename_song(name.source, read_song(Path(name.source)), "Ours: a/b")
    assert rename_song(name.source, read_song(Path(name.source)), "Ours: a/b") == name
    assert [played(path.read_text()) for path in songs_folder().iterdir()] == ["C G7"]
    assert best_scores() == {"Ours: a/b": 1}
    outcome = cli("practice", name.source, "--input", strummed_file("take.wav", spans("C Am", 2)), *FAST)
    assert outcome.out.endswith("Ours: a/b: 50% (your best is 100%)\n")
    with pytest.raises(ChordtuiError, match="not one of your own"):
        delete_song(str(sheet))


def test_one_song_of_a_book_is_edited_as_a_copy():
    book = write(songs_folder() / "book.cho", "{title: A}\n[C]la\n{new_song}\n{title: B}\n[G]la\n")
    draft = draft_of(str(book), read_song(book, "2"))
    assert Path(save_draft(draft, draft.text + "[D]lo\n").source).name == "B.cho" and "[C]" in book.read_text()
    with pytest.raises(ChordtuiError, match="other songs too"):
        delete_song(str(book))


def test_a_song_of_ones_own_that_is_opened_by_name_is_known_by_its_file(cli):
    sheet = write(songs_folder() / "Lamp.txt", "tempo: 120\n| C | G |")
    cli("practice", "Lamp", "--input", strummed_file("take.wav", spans("C G", 2)), "--log", "a.lab", *FAST)
    assert takes_in(Path("a.lab").read_text())[0].conditions.song == str(sheet)


def test_three_beats_to_every_chord_make_a_waltz():
    write("song.txt", SHEET)

    async def steps(pilot):
        await pilot.press("D")
        await until_shown(pilot, "tap b")
        await pilot.press("3", "3")
        await until_shown(pilot, "Em 3")
        await pilot.press("enter")
        await until_shown(pilot, "bar 1 of 7")

    drive(app_for("title: Lamp\n" + SHEET), steps)
    assert read_song(songs_folder() / "Lamp.cho").meter == Meter(3)


def test_the_editor_marks_what_it_cannot_read_and_saves_the_mended_sheet():
    sheet = write(songs_folder() / "Lamp.txt", "G   Hx7   C  D\nWalk the lane to town\n")

    async def steps(pilot):
        await pilot.press("p", *"lamp")
        await until_shown(pilot, "yours")
        await pilot.press("ctrl+e")
        await until_shown(pilot, "line 1   skipped a name that is no chord")
        await pilot.press(*["right"] * 4, "delete", "delete", "B")
        await until_shown(pilot, "every line was understood")
        await pilot.press("escape")
        await until_shown(pilot, "The sheet has changed")
        await pilot.press("enter")
        await until_shown(pilot, "G B7 C D")
        await pilot.press("ctrl+d")
        await until(pilot, lambda: "ctrl+z brings it back" in screen_text(pilot.app) and not sheet.exists())
        await pilot.press("ctrl+z")
        await until(pilot, sheet.exists)

    drive(app_for(), steps)
    assert played(sheet.read_text()) == "G B7 C D"
    assert ["Hx7" in path.read_text() for path in (songs_folder().parent / "deleted songs").iterdir()] == [True]


@pytest.mark.parametrize(
    ("seconds", "meter", "beats", "bpm"),
    [
        ([2.5, 2.3, 1.3, 1.1, 2.4, 4.9], Meter(4), [4, 4, 2, 2, 4, 8], 100),
        ([1.25, 1.15, 1.2, 1.2, 2.4], Meter(4), [2, 2, 2, 2, 4], 100),
        ([1.8, 3.5, 1.7, 1.9], Meter(3), [3, 6, 3, 3], 100),
    ],
)
def test_seconds_become_beats(seconds, meter, beats, bpm):
    assert beats_of(seconds, meter) == (beats, pytest.approx(bpm, abs=5))


async def _play_through(pilot):
    pilot.app.script.play("G C D Em", 1.2)
    pilot.app.script.play("C D G", 2.4)


async def _tap_through(pilot):
    for seconds in (1.2, 1.2, 1.2, 1.2, 2.4, 2.4, 2.4):
        await pilot.press("b")
        pilot.app.script.play("N", seconds)


async def _by_section(pilot):
    await pilot.press("2", "4")


@pytest.mark.parametrize("give", [_play_through, _tap_through, _by_section])
def test_a_pasted_sheet_is_given_its_lengths_and_is_then_played_in_time(give):
    write(songs_folder() / "Lamp.txt", SHEET)

    async def steps(pilot):
        await pilot.press("p", *"lamp", "enter")
        await until_shown(pilot, "play G to begin")
        await pilot.press("D")
        await until_shown(pilot, "tap b")
        await give(pilot)
        await until_shown(pilot, "Em 2")
        await pilot.press("enter")
        await until_shown(pilot, "press space to start")
        assert "the lengths are in the sheet now" in screen_text(pilot.app)

    drive(app_for(), steps)
    [saved] = songs_folder().iterdir()
    timed = read_song(saved)
    assert [cell.beats for cell in unroll(timed).cells] == [2, 2, 2, 2, 4, 4, 4] and timed.title == "Lamp"
    assert "put the kettle on" in [line.lyric.strip() for line in timed.lines()]


def test_a_part_that_is_played_well_is_progress_everywhere(cli):
    sheet = write(songs_folder() / "Four.txt", CHART + "[Bridge]\n" + "| Am | D |\n" * 8)

    async def steps(pilot):
        await pilot.press("p", *"four chords", "enter")
        await until_shown(pilot, "press space to start")
        await play_in_time(pilot, CLEAN.removesuffix(" N N"))
        await pilot.press("e")
        await until_shown(pilot, "Verse 100%, Chorus 100%")
        await pilot.press("p")
        await until_shown(pilot, "100% part")

    app = app_for()
    drive(app, steps)
    app.session.finish()
    assert cli("score").out.startswith("100% of what was played is right")
    listing = cli("sessions").out
    assert "100% of a part" in listing and "(♩ 120, Chorus)" in listing
    result = json.loads(cli("sessions", "--json").out)[0]["result"]
    assert (result["played"], result["sections"]) == (1, {"Verse": 1, "Chorus": 1}) and sheet.exists()


@pytest.mark.parametrize(("options", "shapes", "capo"), [([], "A D", 1), (["--capo", "3"], "B♭ E♭", 3)])
def test_an_easy_take_comes_back_with_the_same_shapes_and_capo(cli, options, shapes, capo):
    sheet = write("flats.txt", "title: Flats\ntempo: 120\n| Bb | Eb |\n").absolute()
    take = strummed_file("take.wav", spans("C G", 2))
    cli("practice", sheet, "--easy", *options, "--input", take, "--log", "easy.lab", *FAST)
    [logged] = takes_in(Path("easy.lab").read_text())
    plan = plan_again(logged, Settings())
    assert [cell.chord for bar in plan.timeline.bars for cell in bar.cells] == list(map(parse_chord, shapes.split()))
    assert plan.setup.capo == capo


def test_following_a_player_upwards_keeps_the_capo_on_the_neck():
    for setup in (SetUp(capo=10), SetUp(capo=10, is_of_a_record=True)):
        followed = setup.sounding_higher(5, 0)
        assert (followed.capo, followed.shift, followed.to_shapes) == (12, 15, setup.to_shapes)


def test_a_name_that_is_nearly_a_songs_is_answered_with_that_song(cli):
    assert "such as amazing-grace" in cli("practice", "Amazing Grace").err
