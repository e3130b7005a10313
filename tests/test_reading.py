import contextlib
import json
import shutil
from pathlib import Path

import mir_eval
import pytest
from helpers import DATA, chords, read, spans, write
from hypothesis import given
from hypothesis import strategies as st
from test_chords import any_chord

from chordtui.audio.devices.device import Device
from chordtui.errors import ChordtuiError
from chordtui.formats.raw_file import RawFile
from chordtui.formats.registry import read_document
from chordtui.formats.text import LARGEST_MEGABYTES, decode
from chordtui.formats.timed import note_csv
from chordtui.formats.timed.log import write_log
from chordtui.session.calibration_store import DevicePair, correction_for, read_calibrations
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.spans import Span

CLEAN = "0.0\t30.5\tC:maj\n30.5\t61.0\tA:min7\n61.0\t91.5\tBb:maj/3\n"
JAMS = {"annotations": [{"namespace": "beat", "data": []}, {"namespace": "chord", "data": [
    {"time": 30.5 * i, "duration": 30.5, "value": label}
    for i, label in enumerate(["C", "A:min7", "Bb/3"])]}]}  # fmt: skip
EARLY_JAMS = {"chord": [{"data": [
    {"start": {"value": 30.5 * i}, "end": {"value": 30.5 * (i + 1)}, "label": {"value": label}}
    for i, label in enumerate(["C", "A:min7", "Bb/3"])]}]}  # fmt: skip
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n  \n"),
    "no last newline": CLEAN.strip(),
    "spaces": CLEAN.replace("\t", "   "),
    "title": "12 bar blues, take 2\n" + CLEAN,
    "header": "start\tend\tchord\n" + CLEAN,
    "fourth column": CLEAN.replace("\n", "\t0.9\n"),
    "csv": "My song,,\nStart (s),End (s),Chord\n" + CLEAN.replace("\t", ",") + ",,\n",
    "semicolons": CLEAN.replace("\t", ";").replace(".", ","),
    "quoted decimal commas": '"0","30,5","C"\n"30,5","61","Am7"\n"61","91,5","B♭/D"\n',
    "other order": "chord,duration,time\nC,30.5,0\nAm7,30.5,30.5\nBb/D,30.5,61\n",
    "root and quality": "start,end,root,quality\n0,30.5,C,maj\n30.5,61,A,min7\n61,91.5,Bb,maj/3\n",
    "spaced name": "0 30.5 C major\n30.5 61 Am 7\n61 91.5 Bb/D\n",
    "milliseconds": "start_ms,end_ms,label\n0,30500,C\n30500,61000,A-7\n61000,91500,Bb/D\n",
    "minutes": "0:00 0:30.5 C\n0:30.5 1:01 Am7\n1:01 1:31.5 Bb/D\n",
    "overlap": CLEAN.replace("0.0\t30.5", "0.0\t30.500001"),
    "empty span": CLEAN + "91.5\t91.5\tN\n",
    "unsorted": "".join(reversed(CLEAN.splitlines(keepends=True))),
    "audacity frequencies": CLEAN.replace("\n", "\n\\\t100.0\t2000.0\n", 1),
    "audacity points": "0\t0\tC\n30.5\t30.5\tAm7\n61\t61\tBb/D\n",
    "windows-1252": ("Café\n" + CLEAN).encode("cp1252"),
    "begins before zero": CLEAN.replace("0.0\t", "-0.2\t"),
    "sonic annotator": '"take.wav",0.0,"C"\n,30.5,"Am7"\n,61.0,"Bb/D"\n',
    "early jams": json.dumps(EARLY_JAMS),
    "jams": json.dumps(JAMS, indent=1),
}


@pytest.mark.parametrize("variant", SAME)
def test_variations_give_the_same_as_the_clean_file(variant):
    content = SAME[variant]
    Path("labels").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert read_document(Path("labels")).spans == spans("C Am7 Bb/D", 30.5)


def test_a_gap_is_no_chord():
    assert read("0 1 C\n2 3 G\n").spans == spans("C N G")


@pytest.mark.parametrize(
    ("text", "words"),
    [("0 1 C\n1 2 Hm\n", "line 2: 'Hm' is not a chord"), ("0 1 am\n1 2 C\n", "line 1: 'am'.*'Am'"),
     ("0 2 C\n1 3 G\n", "line 2: '1 3 G' overlaps"), ("2 1 C\n", "line 1: '2 1 C' ends before"),
     ("0 1 C\n1 x G\n", "line 2: 'x' is not a time"), ("0 1 C\n1 2\n", "line 2: '1 2' has no chord"),
     ("0,5,1,5,C\n", "line 1.*more than two times"), ("0 1 C\nwords\n", "line 2: 'words'"),
     ("| C | Xm |\n", "line 1: 'Xm'"), ("|: C | G |\n", "inside a repeat"), ("tempo: 4000\n| C |\n", "line 1.*tempo"),
     ("| C |\ncapo: 3\n| G |\ncapo: 4\n", "line 4.*moves the capo"), ("just words\n", "has no chords"),
     ("| C | x999999999999\n", "repeat count"), ("|: |: |: C :| x99 :| x99 :| x99\n", "over 10,000 bars"),
     ("{title: x}\n| [C] | [Q] |\n", "line 2: 'Q'"), ('{"annotations": [\n oops', "line 2"),
     ("start,end,chord\n#VALUE!,1,C\n1,2,G\n", "line 2: '#VALUE!' is not a time"),
     ("| C | G |\nAm Fx\n", "line 2: 'Fx'"), ("| C |\n\nx2\n| G |", "line 3.*repeats no bars"),
     ("bar,chord\n1,C\n2,G\n", "line 1.*counts bars"), ("1. C\n2. G\n", "line 1.*numbered list"),
     ("\t2.5\tC\n2.5\t5\tG\n", "line 1.*has no start"), ("# chordtui log 2\n0 1 C\n", "newer chordtui")],
)  # fmt: skip
def test_mistakes_name_the_file_the_line_and_the_text(text, words):
    with pytest.raises(ChordtuiError, match=f"test.txt.*{words}"):
        read(text)


def test_a_huge_file_is_refused():
    with pytest.raises(ChordtuiError, match=f"over {LARGEST_MEGABYTES} MB"):
        read_document(write("huge.txt", "| C " * (LARGEST_MEGABYTES << 18) + "|"))


def bars(chart):
    return " | ".join(
        " ".join(f"{symbol(c.chord)}{f'*{c.beats:g}' * (len(bar.cells) > 1)}" for c in bar.cells) for bar in chart.bars
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [("| C | Am | F G |", "C | Am | F*2 G*2"), ("C|Am\n|F|", "C | Am | F"), ("|: C | G :| F |", "C | G | C | G | F"),
     ("|: C :| x3", "C | C | C"), ("| C | G | x2", "C | G | C | G"), ("||:C:||:G:||", "C | C | G | G"),
     ("| C | % | | G . . D |", "C | C | C | G*3 D*1"), ("| C F G |", "C*2 F*1 G*1"),
     ("|: C |1. G :|2. F |", "C | G | C | F"), ("[Verse]\n| C | N.C. |\nChorus: | G | # loud", "C | N.C. | G"),
     ("[A]\nC G\n[B]\nF G", "C | G | F | G"), ("Verse 1 | C | Am |\nIntro | G/// |", "C | Am | G"),
     ("Intro: | C | G |\n[F]la [C]la", "C | G | F | C"), ("[Refrain]\n[C] [G] x2", "C | G | C | G"),
     ("|[C]Amazing |[G]grace", "C | G"), ("{transpose: 2}\n[C]la [G]la", "D | A"),
     ("[A]\n| C |\n[B]\n| G |", "C | G"), ("C Am F G", "C | Am | F | G"), ("|: |: C :| G :|", "C | C | G | C | C | G")],
)  # fmt: skip
def test_charts(text, expected):
    assert bars(read(text)) == expected


@pytest.mark.parametrize(
    "text",
    ["title: Waltz\ntempo: 90\ncapo: 2\nmeter: 3/4\n| G | D |", "Waltz\nTempo = 90 bpm\nCapo 2\nTime: 3/4\n|G|D|",
     "Waltz\nKey: G  Capo: 2  Tempo: 90\n3/4\n|G|D|", "Waltz\n90 bpm, 3/4\nCapo on 2nd fret\n|G|D|",
     "{t:Waltz}\n{c: Capo II}\n{meta: tempo 90}\n{time: 3/4}\n[G]la [D]la",
     "{t:Waltz}\n{tempo: 90}\n{capo: 2}\n{time: 3/4}\n{sog}\n| G . . | D . . |\n{eog}"],
)  # fmt: skip
def test_a_charts_settings(text):
    chart = read(text)
    assert (chart.song.title, chart.song.bpm, chart.song.meter) == ("Waltz", 90, Meter(3))
    assert [span.chord for span in chart.annotation().spans] == chords("A E")


def test_chordpro():
    chart = read(
        "{title: Song}\n[Verse 1]\n[C]One [G/B]two\n{soc}\n[F]three[*soft]\n{eoc}\n{sot}\n[x]\n{eot}\n{chorus}"
    )
    assert (bars(chart), chart.song.measured) == ("C | G/B | F | F", False)


def test_format_1_opens_whole():
    log = read_document(DATA / "format-1.lab")
    assert [span.chord for span in log.spans] == chords("N Am7 D/F# Gadd9 N")
    assert [span.end for span in log.spans] == [1, 2.5, 4, 7.412, 9]
    assert [span.timing for span in log.spans] == [None, 0.012, -0.031, 0.004, None]
    assert log.grid == Grid((Tempo(1, 120, Meter(3)), Tempo(4, 60, Meter(3), 3), Tempo(7, 0)))
    assert log.metadata.keys() == {"started", "engine", "source", "a4", "switch", "result"}


def test_calibration_format_1_opens(home):
    shutil.copy(DATA / "calibration-1.json", write(home / "data/chordtui/calibration.json", ""))
    speaker, microphone = (Device(0, name, 2, 48000) for name in ("Speakers", "USB mic"))
    assert correction_for(DevicePair("PyAudio", speaker, microphone), 0.1, read_calibrations()) == 0.0315
    assert correction_for(DevicePair("PyAudio", speaker, speaker), 0.1, read_calibrations()) == 0


def test_a_log_cut_off_anywhere_opens_with_its_whole_lines():
    text = (DATA / "format-1.lab").read_text()
    whole = read(text).spans
    for cut in range(len("# chordtui log 1"), len(text)):
        count = text[:cut].rpartition("\n")[0].count("\t") // 2
        assert read(text[:cut]).spans[:count] == whole[:count]


@given(
    st.lists(
        st.tuples(st.integers(1, 99999), any_chord, st.none() | st.integers(-400, 400)),
        min_size=1,
        max_size=8,
    ),
    st.lists(st.tuples(st.integers(20, 400), st.integers(1, 12)), max_size=1),
)
def test_any_log_survives_writing_and_reading(rows, tempos):
    timeline, at = [], 0
    for length, chord, timing in rows:
        timeline.append(Span(at / 1000, (at := at + length) / 1000, chord, timing and timing / 1000))
    log = Annotation(timeline, Grid(tuple(Tempo(0, bpm, Meter(beats)) for bpm, beats in tempos)), {"engine": "neural"})
    assert read(write_log(log)) == log
    assert len(mir_eval.io.load_labeled_intervals(write("any.lab", write_log(log)))[1]) == len(rows)


PIECES = [*"|:%.,;\t\n \"[]{}()#/-019xCGbm\\", "# chordtui log 1\n", "# tempo: ", "title", "tempo: ",
          "{soc}", "{chorus}", "start", "chord", "1.5", "Am7", ":|", "|:", "x2", "1e99",
          "pitch_midi", '{"annotations":', "|1."]  # fmt: skip


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.text(max_size=60), st.binary(max_size=40))
def test_no_text_crashes_a_parser(text, data):
    for attempt in (
        lambda: read(text.replace("\r", "\n")),
        lambda: read(decode(data, "x")),
        lambda: note_csv.read(RawFile(text.encode(errors="replace"), "x")),
    ):
        with contextlib.suppress(ChordtuiError):
            assert attempt() is not None
