"""Sections, pooled chords, their corrections, and the charts that are made of them."""

import xml.etree.ElementTree as ET
from itertools import pairwise

import music21
import numpy as np
import pytest
from helpers import DATA, chords, song, spans, strummed_file
from made_up_records import BRIDGE, CHORUS, INTRO, POP, VERSE, bar_names, overview_of, remembered_record

from chordtui.analysis.recording import Recording
from chordtui.dsp.arrays import RATE
from chordtui.dsp.attacks.envelopes import OnsetEnvelopes
from chordtui.errors import ChordtuiError
from chordtui.formats.corrections import read_corrections, write_corrections
from chordtui.offline.recording_store import RecordingStore
from chordtui.player.editor import Editor
from chordtui.player.reach import Reach
from chordtui.session.opening import DEMO
from chordtui.theory.harmony.key import Key
from chordtui.theory.songs.folding import order_of
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.corrections import ChordIs, KeyIs, MeterIs, SectionIs
from chordtui.theory.time.grid import Meter

BLUES = ("A7 A7 A7 A7 D7 D7 A7 A7 E7 D7 A7 E7", 0.0, True)
# The first bar of each verse and chorus of POP.
VERSES = (4, 20)
CHORUSES = (12, 28, 44)


def form(recording):
    return " ".join(f"{section.name}:{len(section.bars)}" for section in recording.sections)


def editor(parts=POP):
    return Editor(overview_of(parts), RecordingStore("abc", "song.mp3"))


def with_second_chorus(names):
    return (INTRO, VERSE, CHORUS, VERSE, (names, *CHORUS[1:]), BRIDGE, CHORUS)


def test_a_song_with_a_louder_chorus_is_named_by_its_parts():
    assert form(Recording(overview_of())) == "Intro:4 Verse:8 Chorus:8 Verse:8 Chorus:8 Bridge:8 Chorus:8"


def test_sections_get_letters_where_nothing_marks_a_chorus():
    quiet = (CHORUS[0], -0.8, True)
    assert form(Recording(overview_of((VERSE, quiet, VERSE, quiet, VERSE)))) == "A:8 B:8 A:8 B:8 A:8"


def test_a_twelve_bar_blues_is_written_once():
    chart = Recording(overview_of([BLUES] * 8)).song()
    assert order_of(chart) == ["A ×8"]
    assert (len(list(chart.lines())), len(unroll(chart).bars)) == (3, 96)


def test_a_faint_slip_takes_the_chord_of_its_repeats_and_a_clear_difference_stays():
    recording = Recording(overview_of(with_second_chorus("D Esus4 A A?F#m Bm E C A")))
    assert bar_names(recording, range(28, 36)) == "D Esus4 A F♯m Bm E C A"
    assert recording.doubts == [29, 34]
    recording = Recording(overview_of(with_second_chorus("Dmaj7 E7 A F#m7 Bm E A A")))
    assert bar_names(recording, range(28, 36)) == bar_names(recording, range(12, 20))
    assert recording.doubts == []


def test_a_correction_goes_to_one_bar_of_a_long_chord_in_every_repeat_or_as_chosen():
    record = editor()
    assert record.set_chord(2 * 5, *chords("C#m")) == 2
    assert [bar_names(record.recording, range(first, first + 3)) for first in VERSES] == ["A C♯m D"] * 2
    record.undo()
    record.reach = Reach.BAR
    record.set_chord(2 * 6, *chords("Bm"))
    record.reach = Reach.CHORD
    record.set_chord(2 * 24, *chords("C#m"))
    assert bar_names(record.recording, range(6, 10)) == "Bm D F♯m F♯m"
    assert bar_names(record.recording, range(22, 26)) == "D D C♯m C♯m"


def test_naming_a_chord_in_doubt_settles_it():
    record = editor(with_second_chorus("D E A F#m Bm E C A"))
    assert record.recording.doubts == [34]
    assert record.set_chord(2 * 34, *chords("C")) == 1
    assert record.recording.doubts == []


def test_a_change_moves_by_a_beat_in_every_repeat_and_can_be_undone_and_redone():
    record = editor()

    def starts():
        return [span.start for span in record.recording.spans if span.chord == chords("Bm")[0]]

    assert record.move_change(2 * 16, -1) == 31.5
    assert starts() == [2 * (first + 4) - 0.5 for first in CHORUSES]
    record.undo()
    assert starts() == [2 * (first + 4) for first in CHORUSES]
    record.redo()
    assert starts()[0] == 31.5
    with pytest.raises(ChordtuiError, match="no correction to redo"):
        record.redo()


def test_sections_are_split_named_and_joined_with_their_repeats():
    record = editor()
    record.split_section(2 * 8)
    record.name_section(2 * 8, " Pre [chorus] ")
    assert form(record.recording).count("Verse:4 Pre (chorus):4 Chorus:8") == 2
    record.join_section(2 * 12)
    assert form(editor().recording).endswith("Verse:4 Pre (chorus):12 Bridge:8 Chorus:8")
    with pytest.raises(ChordtuiError, match="already begins"):
        record.split_section(2 * 4)
    with pytest.raises(ChordtuiError, match="no section comes before"):
        record.join_section(0)


@pytest.mark.parametrize(("meter", "bars"), [(Meter(12, 8), 52), (Meter(6, 8), 104)])
def test_four_beats_become_eighths_and_go_back(meter, bars):
    record = editor()
    found = record.recording.beats
    record.set_meter(meter)
    chart = record.recording.song()
    assert (chart.meter, round(chart.bpm), len(unroll(chart).bars)) == (meter, 360, bars)
    record.set_meter(Meter(4))
    assert record.recording.beats == found


def test_a_waltz_becomes_six_eight_on_the_same_beats():
    record = editor()
    record.set_meter(Meter(3))
    times = record.recording.beats.times
    record.set_meter(Meter(6, 8))
    assert (record.recording.beats.times, record.recording.beats.meter) == (times, Meter(6, 8))


def test_names_are_spelt_for_the_key_that_is_set():
    record = editor([("B B F# F# G#m G#m F# B", 0, True)])
    record.set_key(Key(1))
    assert {written.name for written in record.recording.song().chords} >= {"Gb"}


def test_format_2_opens_whole():
    expected = [
        ChordIs(3, 5.5, *chords("Bm7/D"), ((13, 15.5),)),
        SectionIs(0.5, 10.5, "Verse one", ((10.5, 20.5),)),
        MeterIs(12, 8, 288),
        KeyIs(Key(3, minor=True)),
    ]
    text = (DATA / "corrections-2.txt").read_text()
    assert read_corrections(text, "sample") == expected
    assert write_corrections(expected, "demo.ogg") == text
    with pytest.raises(ChordtuiError, match="line 2"):
        read_corrections("# chordtui corrections 2\nalso 1 2\n", "sample")


def test_chordpro_and_musicxml_have_each_section_once_and_play_the_same_bars(cli):
    record = remembered_record()
    bars = [name for names, _, _ in POP for name in names.split()]
    chordpro = cli("export", record, "--to", "chordpro").out
    assert (chordpro.count("{start_of_chorus"), chordpro.count("{chorus}")) == (1, 2)
    assert [bar.cells[0].name for bar in unroll(song(chordpro)).bars] == bars
    cli("export", record, "--to", "musicxml", "-o", "score.musicxml")
    marks = [mark.text for mark in ET.parse("score.musicxml").iter("rehearsal")]
    assert marks == ["Intro", "Verse", "Chorus", "Bridge", "Chorus"]
    played = music21.converter.parse("score.musicxml", forceSource=True).parts[0].expandRepeats()
    assert len(played.getElementsByClass("Measure")) == len(bars)


def test_form_lists_the_sections_of_one_file_or_many(cli):
    rows = [line.split("\t") for line in cli("form", DEMO).out.splitlines()]
    assert rows[0][0] == "0.000" and all(row[1] == after[0] for row, after in pairwise(rows))
    held = cli("form", strummed_file("held.wav", spans("Am", 4)), "-o", "out")
    assert (held.status, "one section" in held.err) == (0, True)
    assert cli("form", "missing.wav").refused("missing.wav")


def test_a_voice_stands_out_from_a_held_chord():
    time = np.arange(12 * RATE) / RATE
    organ = sum(np.sin(2 * np.pi * hz * time) for hz in (220, 277, 330, 440, 660, 880))
    phase = 2 * np.pi * np.cumsum(300 * 2 ** (0.2 * np.sin(2 * np.pi * 2 * time))) / RATE
    voice = sum(np.sin(k * phase) * (1 + np.sin(9 * time + k)) for k in range(1, 9)) * (time > 6)
    envelopes = OnsetEnvelopes()
    envelopes.feed((0.03 * (organ + voice)).astype(np.float32))
    without, sung = np.array_split(envelopes.voice(), 2)
    assert without.mean() < -0.7 < 0.7 < sung.mean()
