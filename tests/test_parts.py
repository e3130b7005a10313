"""The notes of MIDI and MusicXML files on the timeline, and the choice of a part or a hand."""

import re
from pathlib import Path

import mido
import pytest
from scripted import Script, drive, until_shown
from test_midi import BLOCKS, TIME, TUNE, midi, track

from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_song
from chordtui.player.opening import open_file
from chordtui.practice.modes import Judging, View
from chordtui.practice.plans import plan_song
from chordtui.practice.setups import as_set_up
from chordtui.settings import Settings
from chordtui.theory.songs.notes import Technique
from chordtui.theory.songs.unrolling import unroll
from chordtui.ui.app import ChordApp

HANDS = "<attributes><divisions>6</divisions><time><beats>3</beats><beat-type>4</beat-type></time></attributes>"
CHORD = "<harmony><root><root-step>C</root-step></root><kind>major</kind></harmony>"


def opened(content, part=None, name="piece"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_song(Path(name), part=part)


def notes(song):
    """The bar, the beat, the length and the sounding pitch of each."""
    bars = unroll(song).bars
    return [(bar.index, each.start, each.beats, each.pitch + song.shift) for bar in bars for each in bar.notes]


def pitches(song):
    return [pitch for *_, pitch in notes(song)]


def named(name, program, channel):
    change = mido.Message("program_change", program=program, channel=channel)
    return [(0, mido.MetaMessage("track_name", name=name)), (0, change)]


BASS = [(3 * bar, 3, pitch) for bar, pitch in enumerate((38, 35, 31, 33))]
BAND = midi(
    track(BLOCKS, 0, [*TIME, *named("Keys", 0, 0)]),
    track(TUNE, 1, named("Lead guitar", 27, 1)),
    track(BASS, 2, named("", 33, 2)),
)
PIANO = midi(track(BLOCKS, others=TIME), track(TUNE, 1))


def test_a_midi_file_keeps_its_chords_and_gains_the_guitars_notes():
    song = opened(BAND)
    assert notes(song) == [(start // 3, start % 3, beats, pitch) for start, beats, pitch in TUNE]
    assert [written.name for written in song.chords] == ["D", "Bm", "G", "A"]
    assert (song.part, song.parts[:4]) == ("Lead guitar", ("Keys", "Lead guitar", "Bass", "all"))
    assert not any(measure.is_riff for measure in song.measures())


@pytest.mark.parametrize(
    ("content", "part", "expected"),
    [(BAND, "3", BASS), (BAND, "bass", BASS), (BAND, "KEYS", BLOCKS), (BAND, "guitar", TUNE), (PIANO, "left", BLOCKS),
     (PIANO, "right hand", TUNE), (PIANO, "", BLOCKS + TUNE), (PIANO, "both", BLOCKS + TUNE),
     (BAND, "all", BLOCKS + TUNE + BASS), (midi(track(BLOCKS + TUNE, others=TIME)), "left", BLOCKS)],
    ids=range(10),
)  # fmt: skip
def test_a_part_is_chosen_by_number_name_or_hand(content, part, expected):
    song = opened(content, part)
    assert sorted(pitches(song)) == sorted(pitch for *_, pitch in expected)
    assert all(measure.is_riff for measure in song.measures())


def test_a_wrong_part_lists_those_there_are(cli):
    Path("band.mid").write_bytes(BAND)
    assert cli("notes", "band.mid", "--part", "flute").refused("flute", "1 'Keys', 2 'Lead guitar', 3 'Bass', all")
    assert cli("notes", "band.mid", "--part", "3").out.splitlines()[1] == "1.800\t3.600\t35\t-"
    assert len(cli("notes", "band.mid").out.splitlines()) == len(BLOCKS + TUNE + BASS)
    with pytest.raises(ChordtuiError, match="has no parts to choose from"):
        opened("| C | G |", "left")


def test_a_chosen_tune_has_its_bars_before_the_first_chord():
    late = midi(track([(start + 6, *rest) for start, *rest in BLOCKS], others=TIME), track(TUNE, 1))
    assert [written.name for written in opened(late).chords] == ["D", "Bm", "G", "A"]
    assert pitches(opened(late, "right")) == [pitch for *_, pitch in TUNE]


def test_uneven_playing_is_put_on_the_beats_and_a_hands_notes_together():
    played = [(start + 0.02 * (index % 3), beats - 0.05, pitch) for index, (start, beats, pitch) in enumerate(BLOCKS)]
    assert {start for _, start, _, _ in notes(opened(midi(track(played, others=TIME)), ""))} == {0}


def test_a_lone_tune_opens_for_its_notes():
    assert pitches(opened(midi(track(TUNE, others=TIME)))) == [pitch for *_, pitch in TUNE]


def note(name, sixths, more="", staff=1):
    pitch = f"<pitch><step>{name[0]}</step><alter>{name.count('#')}</alter><octave>{name[-1]}</octave></pitch>"
    return f"<note>{pitch}<duration>{sixths}</duration><staff>{staff}</staff>{more}</note>"


def score(*parts):
    """From each part's name and its measures."""
    listed = "".join(f'<score-part id="{name}"><part-name>{name}</part-name></score-part>' for name, *_ in parts)
    body = "".join(
        f'<part id="{name}">{"".join(f"<measure>{each}</measure>" for each in measures)}</part>'
        for name, *measures in parts
    )
    return f"<score-partwise><part-list>{listed}</part-list>{body}</score-partwise>"


BACK = "<backup><duration>18</duration></backup>"
MINUET = score(
    (
        "Piano",
        HANDS + note("G4", 6),
        note("C5", 2) + note("D5", 2) + note("E5", 2) + note("G5", 12, '<tie type="start"/>') + BACK
        + note("C3", 18, staff=2) + note("E3", 18, "<chord/>", 2),
        note("G5", 6, '<tie type="stop"/>') + note("B4", 0, "<grace/>") + note("D5", 12) + BACK
        + note("G2", 18, staff=2) + note("B2", 18, "<chord/>", 2),
    )
)  # fmt: skip


def test_a_score_without_chord_symbols_has_its_pickup_triplets_and_ties():
    third = round(1 / 3, 9)
    song = opened(MINUET, "right")
    assert notes(song) == [
        (0, 2, 1, 67), (1, 0, third, 72), (1, third, third, 74), (1, round(2 / 3, 9), third, 76), (1, 1, 3, 79),
        (2, 1, 2, 74),
    ]  # fmt: skip
    assert [written.name for written in song.chords][-2:] == ["C", "G"]
    assert pitches(opened(MINUET, "left")) == [48, 52, 43, 47]
    assert len(pitches(opened(MINUET))) == 10


def test_a_lead_sheets_tune_is_repeated_with_its_bars_and_is_no_riff():
    song = opened(
        score(("Voice", HANDS + CHORD + note("E4", 18) + '<barline><repeat direction="backward"/></barline>'))
    )
    assert notes(song) == [(0, 0, 3, 64), (1, 0, 3, 64)]
    assert not any(measure.is_riff for measure in song.measures())


def test_a_transposing_part_is_read_at_the_pitch_that_sounds():
    in_b_flat = (
        "<attributes><transpose><chromatic>-2</chromatic><octave-change>-1</octave-change></transpose></attributes>"
    )
    song = opened(score(("Tenor", HANDS + in_b_flat + CHORD + note("C5", 18))))
    assert (pitches(song), song.chords[0].name) == ([58], "Bb")


def test_a_scores_tab_gives_strings_and_slurs_once():
    lines = "".join(
        f'<staff-tuning line="{line}"><tuning-step>{step}</tuning-step><tuning-octave>{octave}</tuning-octave>'
        "</staff-tuning>"
        for line, (step, octave) in enumerate(["D2", "A2", "D3", "G3", "B3", "E4"], 1)
    )
    details = f"<attributes><staff-details>{lines}<capo>2</capo></staff-details></attributes>"
    on_six = "<notations><technical><string>6</string>{}</technical></notations>"
    tab = note("E2", 6, on_six.format(""), 2) + note("G2", 12, on_six.format('<hammer-on type="stop"/>'), 2)
    song = opened(score(("Guitar", HANDS + details + note("E2", 6) + note("G2", 12) + BACK + tab)))
    first, second = next(song.measures()).notes
    assert (pitches(song), song.capo, song.strings[0]) == ([40, 43], 2, 38)
    assert (first.string, first.pitch, second.technique) == (0, 38, Technique.HAMMER_ON)


def test_a_part_is_chosen_on_the_song_screen_and_remembered():
    Path("band.mid").write_bytes(BAND)

    async def steps(pilot):
        await pilot.press("A")
        await until_shown(pilot, "the part to play")
        await pilot.press("down", "enter")
        await until_shown(pilot, "your part: Bass")
        assert pitches(pilot.app.screen.player.plan.original.song) == [38, 35, 31, 33]

    script = Script(logged=True)
    drive(ChordApp(script.session, lambda app: app.open_song(open_file(Path("band.mid"), Settings(), None))), steps)
    again = open_file(Path("band.mid"), Settings(), None).plan
    assert (again.song.part, again.judging, again.view) == ("Bass", Judging.NOTES, View.TAB)
    asked = plan_song(read_song(Path(again.source), part="keys"), again.source, Settings())
    assert as_set_up(asked, Settings(), keeps_part=True).song.part == "Keys"


def test_show_prints_a_parts_tab(cli):
    Path("band.mid").write_bytes(BAND)
    assert re.search(r"\n[eBG]\|-1\d-", cli("show", "band.mid", "--part", "guitar").out)
