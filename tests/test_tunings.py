"""Tunings as sheets state them, and the instruments that can take them."""

from contextlib import closing
from dataclasses import replace

import pytest
from helpers import song, write
from made_up_records import SHEET, remembered_record
from scripted import drive, until, until_shown, work_done
from scripted_player import player_of
from scripted_room import app_for

from chordtui.band.rendering import backing_track
from chordtui.formats.page.diagrams import diagram_svg
from chordtui.formats.registry import parse_songs, read_song
from chordtui.formats.sheet.wording.tuning import read_tuning
from chordtui.player.export import pair_with
from chordtui.player.opening import plan_record, with_recording
from chordtui.practice.drill_plans import plan_drill
from chordtui.practice.plans import plan_song
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.shapes.fingerings import essential_notes, fingering_of, notes_of, shape_of
from chordtui.theory.shapes.hand import fingered
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS, instrument_in
from chordtui.theory.shapes.standard_shapes import chord_book
from chordtui.theory.shapes.tunings import Tuning, open_strings, strings_named, tuning_name
from chordtui.theory.songs.fretting import on_strings
from chordtui.theory.songs.retuning import retuned
from chordtui.ui.grip import Grip, preferred_shapes


@pytest.mark.parametrize(
    ("words", "strings", "detune"),
    [
        ("Standard", "", 0),
        ("standard (open chords)", "", 0),
        ("(standard) EAGDBE", "", 0),
        ("e B G D A E", "", 0),
        ("Eb Ab Db Gb Bb Eb", "", -1),
        ("Eb Bb Gb Db Ab Eb", "", -1),
        ("EADGBE, down 1/2 step", "", -1),
        ("half a step down (Eb Ab Db Gb Bb Eb)", "", -1),
        ("standard, like the Edge", "", 0),
        ("Standard (or drop D)", "", 0),
        ("D A D G H E", "drop-d", 0),
        ("DADGAD", "dadgad", 0),
        ("dadgad, Capo 2", "dadgad", 0),
        ("DADGAD, half a step down", "dadgad", -1),
        ("Drop D", "drop-d", 0),
        ("(dropped D) DAGDBE", "drop-d", 0),
        ("Drop-D, down 1/2 step", "drop-d", -1),
        ("drop C", "drop-d", -2),
        ("C G C F A D", "drop-d", -2),
        ("A E A D F# B", "drop-d", -5),
        ("low E down a step", "drop-d", 0),
        ("6th string to D", "drop-d", 0),
        ("6th string to D and 5th string to G", "D2 G2 D3 G3 B3 E4", 0),
        ("double drop D", "D2 A2 D3 G3 B3 D4", 0),
        ("Open G", "open-g", 0),
        ("open G minor", "D2 G2 D3 G3 Bb3 D4", 0),
        ("Open E", "E2 B2 E3 G#3 B3 E4", 0),
        ("D A D F♯ A D", "open-d", 0),
        ("E A D F# B E", "E2 A2 D3 F#3 B3 E4", 0),
        ("GCEA", "ukulele", 0),
        ("A D F# B", "A4 D4 F#4 B4", 0),
        ("gDGBD", "banjo", 0),
    ],
)
def test_a_tuning_is_read_as_strings_and_a_detune(words, strings, detune):
    assert read_tuning(words) == (open_strings(strings), detune)


@pytest.mark.parametrize(
    ("labels", "strings", "detune"),
    [
        ("E A D G B e", "", 0),
        ("E A D G", "bass", 0),
        ("D G C F", "bass", -2),
        ("D A D G", "D1 A1 D2 G2", 0),
        ("D G B E", "baritone-ukulele", 0),
        ("G D A E", "mandolin", 0),
        ("B E A D G", "bass-5", 0),
        ("A E A D G B E", "A1 E2 A2 D3 G3 B3 E4", 0),
    ],
)
def test_the_labels_of_strings_get_the_octaves_of_the_likeliest_instrument(labels, strings, detune):
    assert Tuning.of(strings_named(labels.split())) == (open_strings(strings), detune)


def test_a_sheet_keeps_a_tuning_that_it_states_in_two_lines():
    [song] = parse_songs("Tuning: Drop D\nTune down 1/2 step\n\n| D | G |")
    assert (song.strings, song.detune) == (open_strings("drop-d"), -1) == read_tuning(song.tuning)


def test_an_instrument_takes_only_strings_that_it_could_have():
    ukulele = INSTRUMENTS["ukulele"]
    assert tuning_name(GUITAR.tuned(open_strings("dadgad")).strings) == "dadgad"
    assert tuning_name(ukulele.tuned(open_strings("G3 C4 E4 A4")).strings) == "G3 C4 E4 A4"
    assert ukulele.tuned(open_strings("dadgad")) == ukulele.tuned(open_strings("bass")) == ukulele
    assert ukulele.tuned(open_strings("mandolin")) == ukulele


WORDS = "\n\nD      G     A\nOne two three four\n"
DADGAD = Tuning(open_strings("dadgad"))


def written(shape):
    return "".join("x" if fret is None else str(fret) for fret in shape)


def plan_for(heading, **options):
    """Plan a sheet for a player with these settings, of which only those in `given` are options."""
    settings = replace(Settings(), **options)
    return plan_song(song(f"Harbour\n{heading}{WORDS}"), "harbour.txt", settings)


@pytest.mark.parametrize(
    ("line", "strings", "capo"),
    [
        ("DADGAD", "dadgad", 0),
        ("Guitar in DADGAD, capo 5", "dadgad", 5),
        ("Open G", "open-g", 0),
        ("Open G, capo 2", "open-g", 2),
        ("D A D F# A D", "open-d", 0),
        ("Open A door", "", 0),
    ],
)
def test_a_tuning_needs_no_label(line, strings, capo):
    sheet = song(f"Harbour\n{line}{WORDS}")
    assert (sheet.strings, sheet.capo, len(sheet.chords)) == (open_strings(strings), capo, 3)


def test_a_tuning_that_is_not_understood_gets_a_notice():
    assert "did not understand the tuning" in song(f"Tuning: an open one{WORDS}").notice
    assert not any(song(f"Tuning: {words}{WORDS}").notice for words in ("Open G", "e B G D A E", "standard, or drop D"))


@pytest.mark.parametrize(
    ("instrument", "tuning", "shapes"),
    [
        ("guitar", "drop-d", "D 000232 G 5x0003 A x02220 Bm x24432 Em 222000 C x32010 G5 555xxx"),
        ("guitar", "dadgad", "D5 000200 Dsus4 000000 G 550020 Asus4 x02200 Cadd9 x32030 Em7 222020"),
        ("guitar", "open-g", "G x00000 C x55555 D x77777 C/G x02012 Em 202002"),
        ("guitar", "open-d", "D 000000 G 555555 A 777777 G/D 020120"),
        ("guitar", "E2 B2 E3 G#3 B3 E4", "E 000000 A 555555 B 777777"),
        ("baritone-ukulele", "", "G 0003 C 2010 D 0232 Em 2000 Am 2210 D7 0212 F 3211"),
        ("ukulele", "A4 D4 F#4 B4", "D 0003 G 2010 A7 0212"),
        ("mandolin", "", "G 0023 C 0230 D 2002 A 2245 Em 0220 Am 2230"),
        ("banjo", "", "G 00000 C 02012 D x0234 Em 02002 Am x2212 F x3213"),
        ("bass", "D1 A1 D2 G2", "D 000x G 555x"),
    ],
)
def test_each_tuning_has_the_shapes_that_its_players_know(instrument, tuning, shapes):
    names = shapes.split()[::2]
    found = [written(shape_of(parse_chord(name), instrument_in(instrument, tuning))) for name in names]
    assert found == shapes.split()[1::2]


@pytest.mark.parametrize(
    "instrument",
    [
        *(instrument_in("guitar", name) for name in ("drop-d", "dadgad", "open-g", "open-d", "C2 G2 C3 G3 C4 E4")),
        *(INSTRUMENTS[name] for name in ("baritone-ukulele", "mandolin", "banjo")),
    ],
    ids=lambda instrument: tuning_name(instrument.strings),
)
def test_every_shape_in_a_tuning_sounds_its_chord_and_can_be_held(instrument):
    everyday = [parse_chord(f"C{kind}").transposed(by) for kind in ("", "m", "7") for by in range(12)]
    book = chord_book(instrument.strings)
    for chord, shape in [*((each, shape_of(each, instrument)) for each in everyday), *book.open.items(), *book.movable]:
        notes = notes_of(shape, instrument)
        assert essential_notes(chord, 4) <= {note % 12 for note in notes} <= chord.pitch_classes | {chord.bass_class}
        assert fingered(shape, instrument.reach).playable, (chord, shape)
        assert instrument.name != "guitar" or min(notes) % 12 == chord.bass_class, (chord, shape)
        assert not instrument.has_drone or not shape[0]


def test_a_sheets_diagram_goes_only_to_the_instrument_that_it_was_drawn_for():
    held = {name: fingering_of(parse_chord("C"), each, (5, 4, 3, 3)) for name, each in INSTRUMENTS.items()}
    assert [name for name, fingering in held.items() if fingering and fingering.shape == (5, 4, 3, 3)] == ["ukulele"]


@pytest.mark.parametrize(
    ("heading", "options", "tuning"),
    [
        ("Tuning: DADGAD", {}, DADGAD),
        ("Tuning: DADGAD", {"tuning": "open-g"}, DADGAD),
        ("Tuning: drop C", {"given": {"tuning"}}, Tuning()),
        ("", {"tuning": "dadgad"}, DADGAD),
        ("", {"tuning": "half-step-down"}, Tuning((), -1)),
        ("Tuning: standard", {"tuning": "dadgad"}, Tuning()),
        ("G 320033", {"tuning": "dadgad"}, Tuning()),
        ("Tuning: Eb", {"instrument": "bass"}, Tuning((), -1)),
        ("Tuning: Eb", {"instrument": "ukulele"}, Tuning()),
        ("Tuning: Eb", {"instrument": "piano"}, Tuning()),
    ],
)
def test_the_option_beats_the_sheet_which_beats_the_players_own_tuning(heading, options, tuning):
    assert plan_for(heading, **options).tuning == tuning


def test_a_tab_keeps_its_frets_on_the_strings_that_another_tuning_leaves_alone():
    tab = song("e|--------|\nB|--------|\nG|-----9--|\nD|---9----|\nA|--------|\nE|-3------|")
    dropped = on_strings(retuned(tab, Tuning(open_strings("drop-d"))), "guitar")
    notes = [note for measure in dropped.measures() for note in measure.notes]
    assert [(note.string, note.pitch - dropped.strings[note.string]) for note in notes] == [(0, 5), (2, 9), (3, 9)]


def test_a_sheets_diagrams_win_only_in_its_own_tuning():
    heading = "Tuning: DADGAD\nG 550000"
    assert list(plan_for(heading).song.shapes.values()) == [(5, 5, 0, 0, 0, 0)]
    assert not plan_for(heading, given={"tuning"}).song.shapes


def test_easier_chords_and_their_capo_are_those_of_the_tuning():
    def easy(tuning):
        plan = plan_song(song(f"Tuning: {tuning}\n| E | Esus4 | A/E |"), "", Settings()).made_easy(GUITAR)
        return plan.setup.capo, [each.name for each in plan.song.chords]

    assert easy("open D") == (2, ["D", "Dsus4", "G/D"])
    assert easy("standard")[0] == 0


def test_the_bands_guitar_is_in_the_songs_tuning():
    def pitches(heading):
        bars = backing_track(song(f"{heading}\n| D | D |"), band="folk").played_bars()
        return {note.pitch for _, _, notes in bars for note in notes if note.part == "guitar"}

    assert pitches("Tuning: open D\nCapo 2") == {note + 2 for note in open_strings("open-d")}
    assert min(pitches("Tuning: drop C")) == 36


def test_the_commands_give_the_tunings_shapes_unless_another_is_asked_for(cli):
    sheet = write("a.txt", f"Tuning: DADGAD\nG 550000{WORDS}")
    assert "Shapes in DADGAD\n  D         004200\n  A         x02242" in cli("show", sheet).out
    assert "DADGAD" not in cli("show", sheet, "--tuning", "guitar").out
    exported = song(cli("export", sheet, "--to", "chordpro").out)
    assert exported.strings == DADGAD.strings
    assert sorted(map(written, exported.shapes.values())) == ["004200", "550000", "x02242"]
    assert "define" not in cli("export", sheet, "--to", "chordpro", "--tuning", "guitar").out
    pages = [cli("export", sheet, "--to", "html", "--instrument", name).out for name in ("guitar", "mandolin")]
    assert diagram_svg(parse_chord("D"), GUITAR, (0, 0, 4, 2, 0, 0), "right") in pages[0]
    assert "DADGAD" in pages[0] and "DADGAD" not in pages[1] and "Mandolin, G D A E" in pages[1]


@pytest.mark.parametrize(("capo", "shapes"), [(0, "004200 550020 x02242"), (2, "226422 772242 x24464")])
def test_a_score_in_another_tuning_has_its_strings_and_its_frames(cli, capo, shapes):
    sheet = write("a.txt", f"Tuning: DADGAD\nCapo {capo}{WORDS}")
    score = read_song(write("a.musicxml", cli("export", sheet, "--to", "musicxml").out))
    assert (score.strings, score.shift, score.has_notes) == (DADGAD.strings, 0, False)
    assert [written(score.shapes[each.chord]) for each in score.chords] == shapes.split()
    assert "frame" not in cli("export", sheet, "--to", "musicxml", "--tuning", "guitar").out


@pytest.mark.parametrize("heading", ["Capo 2", "Tuning: half a step down"])
def test_a_score_with_tab_reads_back_at_the_pitch_that_it_was_written_at(cli, heading):
    tab = "\n".join(f"{string}|--{fret}---0--|" for string, fret in zip("eBGDAE", "232000", strict=True))
    sheet = write("a.txt", f"Harbour\n{heading}{WORDS}\n{tab}\n")
    score = write("a.musicxml", cli("export", sheet, "--to", "musicxml").out)
    sounding = [each.transposed(each.shift).chords[0].chord for each in map(read_song, (sheet, score))]
    assert sounding[0] == sounding[1] != parse_chord("D")


@pytest.mark.parametrize("heading", ["Tuning: DADGAD\nCapo 2", "Tuning: DADGAD, half a step down"])
def test_a_score_with_tab_has_its_frames_as_they_are_held(cli, heading):
    tab = "\n".join(f"{string}|--{fret}---0--|" for string, fret in zip("DAGDAD", "232000", strict=True))
    sheet = write("a.txt", f"Harbour\n{heading}{WORDS}\n{tab}\n")
    score = read_song(write("a.musicxml", cli("export", sheet, "--to", "musicxml").out))
    assert [written(score.shapes[each.chord]) for each in score.chords[:3]] == ["004200", "550020", "x02242"]


@pytest.mark.parametrize(
    ("line", "strings", "detune"),
    [
        ("Tuning: Drop A (7 string)", "A1 E2 A2 D3 G3 B3 E4", 0),
        ("Tuning: seven-string, drop G", "A1 E2 A2 D3 G3 B3 E4", -2),
        ("Tuning: B standard, 7-string", "guitar-7", 0),
        ("Tuning: 7 string, half a step down", "guitar-7", -1),
        ("Banjo tuning: gCGCD (double C)", "G4 C3 G3 C4 D4", 0),
    ],
)
def test_a_tuning_may_name_its_instrument(line, strings, detune):
    read = song(line + WORDS)
    assert (read.strings, read.detune) == (open_strings(strings), detune)


def test_a_seven_string_sheet_tunes_all_seven_and_holds_its_chords_on_the_top_six(cli):
    sheet = f"Harbour\nTuning: A D A D G B E{WORDS}"

    async def steps(pilot):
        await until_shown(pilot, "tune to A D A D G B E")
        await until_shown(pilot, "shapes on the top 6")
        assert pilot.app.state.instrument.strings == open_strings("drop-d")

    drive(app_for(sheet), steps)
    assert "The shapes leave out the lowest string" in cli("export", write("a.txt", sheet), "--to", "html").out


def test_a_song_sets_the_tuner_and_the_shapes_until_the_player_keeps_their_own():
    sheet = f"Harbour\nTuning: DADGAD{WORDS}"

    async def steps(pilot):
        state = pilot.app.state
        await until_shown(pilot, "tune to D A D G A D")
        assert state.instrument.strings == DADGAD.strings
        await pilot.press("t")
        await until_shown(pilot, "tuner  dadgad")
        await pilot.press("escape", "G")
        await until_shown(pilot, "the sheet's")
        await pilot.press("down", "enter")
        await until(pilot, lambda: state.instrument == GUITAR and state.strings.tuning == "guitar")
        await work_done(pilot)

    drive(app_for(sheet), steps)
    assert as_set_up(plan_song(song(sheet), "song.txt", Settings()), Settings()).tuning == Tuning()


def test_the_players_own_tuning_is_back_once_the_song_is_left():
    async def steps(pilot):
        state = pilot.app.state
        await until(pilot, lambda: state.strings.tuning == "open-g")
        pilot.app.go_to(None)
        await until(pilot, lambda: state.strings.tuning == "dadgad")
        assert state.instrument.strings == DADGAD.strings == plan_drill((), state.settings).tuning.strings

    drive(app_for(f"Harbour\nTuning: open G{WORDS}", tuning="dadgad"), steps)


def test_a_shape_that_is_preferred_in_one_tuning_is_not_shown_in_another():
    chord = parse_chord("G")
    grip = Grip(instrument_in("guitar", "dadgad")).with_next_shape(chord, None)
    grip.keep_latest()
    assert preferred_shapes() == grip.preferred and grip.shape(chord)
    assert replace(grip, instrument=GUITAR).shape(chord) is None


@pytest.mark.parametrize("own", ["guitar", "open-g"])
def test_a_record_takes_its_sheets_tuning(own):
    settings = Settings(tuning=own)
    with closing(player_of(remembered_record())) as player:
        record = player.record
        pair_with(record, song(f"Tuning: DADGAD\n{SHEET}"), settings)
        plan = with_recording(plan_record(record, settings), record, record.unanalysed, settings)
        chosen = plan_record(record, settings).with_setup(strings=())
        assert with_recording(chosen, record, record.unanalysed, settings).tuning.strings == ()
        assert plan.song.strings == DADGAD.strings
