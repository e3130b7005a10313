from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import chords, spans, write
from hypothesis import given
from hypothesis import strategies as st

from chordtui.analysis.overview import Overview
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.errors import ChordtuiError
from chordtui.formats.corrections import read_corrections, write_corrections
from chordtui.offline.recording_store import RecordingStore
from chordtui.player.chart_rows import chart_rows
from chordtui.player.editor import Editor
from chordtui.player.reach import Reach
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.corrections import BarLineAt, ChordIs, MeterIs, SplitAt, TempoIs, on_beats
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.spans import Span

SAMPLE = Path(__file__).parent / "data" / "corrections-1.txt"


def even_beats(count=16, length=0.5, start=0.0, first=1):
    times = tuple(round(start + length * index, 3) for index in range(count))
    return Beats(times, tuple((first - 1 + index) % 4 + 1 for index in range(count)))


def overview(names="G C D G", beats=None):
    timeline = spans(names, 8 / len(names.split()))
    beats = even_beats() if beats is None else beats
    return Overview(timeline, beats, np.zeros(1, np.uint8), np.zeros((1, 12), np.uint8), None, [()] * len(timeline))


def editor(*args, **options):
    return Editor(overview(*args, **options), RecordingStore("abc", "song.mp3"))


def chart(editor):
    return " ".join(f"{symbol(span.chord)}@{span.start:g}" for span in editor.recording.spans)


def bar_lines(editor):
    beats = editor.recording.beats
    return [time for time, number in zip(beats.times, beats.numbers, strict=True) if number == 1]


def test_changes_go_to_their_beats_and_an_early_one_to_its_bar_line():
    g, c, d, e = chords("G C D Em")
    heard = [Span(0, 1.7, g), Span(1.7, 2.55, c), Span(2.55, 3.2, d), Span(3.2, 4.1, NO_CHORD), Span(4.1, 8, e)]
    assert on_beats(heard, even_beats()) == [Span(0, 2, g), Span(2, 2.5, c), Span(2.5, 4, d), Span(4, 8, e)]


def test_split_name_join_and_undo():
    song = editor()
    song.split(3.2)
    assert chart(song) == "G@0 C@2 C@3 D@4 G@6"
    song.set_chord(3.2, *chords("Am7"))
    song.join(6.1)
    assert chart(song) == "G@0 C@2 Am7@3 D@4"
    song.undo()
    song.undo()
    assert chart(song) == "G@0 C@2 C@3 D@4 G@6"
    song.undo()
    with pytest.raises(ChordtuiError, match="no correction to undo"):
        song.undo()


def test_what_cannot_be_done_says_why():
    with pytest.raises(ChordtuiError, match="already begins here"):
        editor().split(2.2)
    with pytest.raises(ChordtuiError, match="no chord comes before"):
        editor().join(1)
    with pytest.raises(ChordtuiError, match="no beat"):
        editor(beats=Beats()).scale_tempo(2)
    with pytest.raises(ChordtuiError, match="480 is no tempo"):
        editor(beats=even_beats(32, 0.25)).scale_tempo(2)


def test_without_a_beat_a_chord_is_split_just_where_the_playhead_is():
    song = editor(beats=Beats())
    song.split(2.73)
    assert chart(song) == "G@0 C@2 C@2.73 D@4 G@6"


def test_doubling_and_halving_the_tempo():
    song = editor()
    song.scale_tempo(2)
    assert (song.recording.beats.bpm, bar_lines(song)) == (240, [0, 1, 2, 3, 4, 5, 6, 7])
    song.scale_tempo(0.5)
    assert song.recording.beats == even_beats()
    song.scale_tempo(0.5)
    assert (song.recording.beats.bpm, bar_lines(song)) == (60, [0, 4])


def test_a_bar_line_moves_them_all_and_a_later_one_only_those_after_it():
    song = editor(beats=even_beats(32, 0.25))
    song.set_bar_line(2.3)
    assert bar_lines(song) == [0.25, 1.25, 2.25, 3.25, 4.25, 5.25, 6.25, 7.25]
    song.set_bar_line(2.55)  # a second try
    song.set_bar_line(6.1)
    assert bar_lines(song) == [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6, 7]


def test_beats_found_on_the_off_beat_can_be_put_right():
    song = editor(beats=even_beats(15, start=0.25))
    song.scale_tempo(2)
    song.set_bar_line(2.1)
    song.scale_tempo(0.5)
    assert bar_lines(song) == [2, 4, 6]
    assert chart(song) == "G@0 C@2 D@4 G@6"


def test_the_other_meter_puts_its_bar_lines_on_the_changes():
    g, c, d = chords("G C D")
    waltz = replace(overview("G C D"), spans=[Span(0, 2, g), Span(2, 5, c), Span(5, 8, d)])
    song = Editor(waltz, RecordingStore("abc", "song.mp3"))
    song.set_meter(Meter(3))
    assert bar_lines(song) == [0.5, 2, 3.5, 5, 6.5]


def test_corrections_hold_for_a_newer_analysis_and_are_not_applied_twice():
    old = editor(beats=even_beats(32, 0.25))
    old.reach = Reach.CHORD
    old.set_chord(2.5, *chords("Cmaj7"))
    old.scale_tempo(0.5)
    old.set_bar_line(2.1)
    new = editor("G G Am F D D Em Em", even_beats(start=0.02, first=3))
    assert chart(new) == "G@0 Cmaj7@2.02 D@4.02 Em@6.02"
    assert new.recording.beats == even_beats(start=0.02)


def test_two_windows_on_one_recording_keep_each_others_corrections():
    one, other = editor(), editor()
    one.set_chord(0, *chords("Em"))
    other.set_chord(2, *chords("Am"))
    assert chart(editor()) == "Em@0 Am@2 D@4 G@6"


def test_format_1_opens_whole():
    expected = [
        ChordIs(3, 5.5, *chords("Bm7/D")),
        SplitAt(6.75),
        ChordIs(6.75, 8, NO_CHORD),
        TempoIs(192),
        BarLineAt(0.812),
        MeterIs(3),
    ]
    assert read_corrections(SAMPLE.read_text(), "sample") == expected
    assert write_corrections(expected, "demo.ogg") == SAMPLE.read_text()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# chordtui corrections 3\nglide 1 2\n", "newer chordtui"),
        ("# chordtui corrections 1\nsplit 1\nsplit nan\n", "line 3"),
        ("# chordtui corrections 1\ntempo 0\n", "line 2"),
        ("shopping list\n", "does not begin"),
    ],
)
def test_a_store_that_cannot_be_read_is_told_of_and_never_written_over(text, words):
    path = write(RecordingStore("abc", "song.mp3").corrections_path, text)
    song = editor()
    assert words in song.trouble
    assert chart(song) == "G@0 C@2 D@4 G@6"
    with pytest.raises(ChordtuiError, match=words):
        song.split(3)
    assert path.read_text() == text


def test_a_correction_that_cannot_be_saved_is_not_shown_as_made():
    write(RecordingStore("abc", "song.mp3").corrections_path.parent, "a file in the folder's place")
    song = editor()
    with pytest.raises(ChordtuiError, match="cannot write"):
        song.split(3)
    assert chart(song) == "G@0 C@2 D@4 G@6"


@given(
    st.lists(st.tuples(st.sampled_from("xjbw64<>XJN/*cuU"), st.floats(0, 8)), max_size=10),
    st.sampled_from([0, 2, 3, 16]),
)
def test_any_corrections_leave_whole_chords_and_come_back_the_same(moves, count):
    RecordingStore("abc", "song.mp3").keep_corrections([])
    beats = even_beats(count, start=0.2, first=2)
    song = editor(beats=beats)
    for key, time in moves:
        method, *arguments = {
            "x": (song.split, time),
            "j": (song.join, time),
            "b": (song.set_bar_line, time),
            "w": (song.set_meter, Meter(3)),
            "6": (song.set_meter, Meter(6, 8)),
            "4": (song.set_meter, Meter(4)),
            "<": (song.move_change, time, -1),
            ">": (song.move_change, time, 1),
            "X": (song.split_section, time),
            "J": (song.join_section, time),
            "N": (song.name_section, time, "Verse"),
            "U": (song.redo,),
            "/": (song.scale_tempo, 0.5),
            "*": (song.scale_tempo, 2),
            "c": (song.set_chord, time, *chords("F#m")),
            "u": (song.undo,),
        }[key]
        try:
            method(*arguments)
        except ChordtuiError:
            continue
    now = song.recording
    assert [0, *(span.end for span in now.spans)] == [*(span.start for span in now.spans), 8]
    assert all(span.duration > 0 for span in now.spans)
    assert (np.diff(now.ruler.steps) > 0).all()
    assert (np.diff(now.ruler.bar_lines) > 0).all()
    assert [bar for section in now.sections for bar in section.bars] == list(now.played)
    assert sorted(bar for row in chart_rows(now.timeline) for bars in row.plays for bar in bars) == list(
        range(len(now.timeline.bars))
    )
    assert not now.beats or len(now.timeline.bars) == len(now.played)
    assert editor(beats=beats).recording.spans == now.spans


def test_a_recording_is_known_under_another_name_and_with_other_tags():
    sound = np.sin(np.arange(8000) / 5) / 2
    soundfile.write("a.mp3", sound, 8000)
    Path("b.mp3").write_bytes(b"ID3\3\0\0\0\0\1\1" + bytes(129) + Path("a.mp3").read_bytes() + b"TAG" + bytes(125))
    assert fingerprint(Path("a.mp3")) == fingerprint(Path("b.mp3"))
    for name, title, level in (("a.flac", "One", 1), ("b.flac", "Another", 1), ("c.flac", "One", 0.9)):
        with soundfile.SoundFile(name, "w", 8000, 1) as file:
            file.title = title
            file.write(level * sound)
    assert fingerprint(Path("a.flac")) == fingerprint(Path("b.flac")) != fingerprint(Path("c.flac"))
