import csv
import io
import sys
import xml.etree.ElementTree as ET

import jams
import mido
import mir_eval
import music21
import pytest
from helpers import DATA, chords, read, spans, write

from chordtui.engines.neural.layout import NAMES
from chordtui.formats.registry import WRITERS, read_annotation, read_notes
from chordtui.formats.timed.log import write_log
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Meter, Tempo

TIMED = Annotation(
    [*spans("N", 0.7), *spans("Am7 D/F#", 1.5, 0.7), *spans("G", 1, 3.7), *spans("Bb", 0.5, 4.7)],
    Grid((Tempo(0.7, 120, Meter(3)),)),
)
FREE = Annotation(spans("N Am7 D/F# G Bb", 1.37))
NASTY = '=1+1 <b>&"[bold]}'


@pytest.fixture(params=[TIMED, FREE], ids=["with a tempo", "without"])
def exported(request, cli):
    def export(kind):
        source, target = write("take.lab", write_log(request.param)), write("out" + WRITERS[kind].suffix, "")
        assert cli("export", source, "--to", kind, "-o", target, "--title", NASTY).status == 0
        return target, read_annotation(source)

    return export


def symbols(path):
    return list(music21.converter.parse(path, forceSource=True).recurse().getElementsByClass("ChordSymbol"))


def test_music21_reads_the_lead_sheet(exported):
    path, log = exported("musicxml")
    wanted = [span.chord for span in log.spans if span.chord]
    assert [(set(s.pitchClasses), s.bass().pitchClass) for s in symbols(path)] == [
        (c.pitch_classes, c.bass_class) for c in wanted
    ]
    assert ET.parse(path).findtext("work/work-title") == NASTY
    places = [(s.measureNumber, s.offset) for s in symbols(path)]
    assert places == ([(1, 0), (2, 0), (3, 0), (3, 2)] if log.grid.tempos else [(1, 0), (2, 0), (3, 0), (4, 0)])


def test_music21_reads_every_quality(cli):
    names = " ".join(f"D{name}" for name in (*NAMES, "7b9", "6/9", "13"))
    cli("export", write("all.lab", write_log(Annotation(spans(names)))), "--to", "musicxml", "-o", "all.musicxml")
    assert [set(s.pitchClasses) for s in symbols("all.musicxml")] == [chord.pitch_classes for chord in chords(names)]


def test_mido_plays_each_chord_at_its_time(exported):
    path, log = exported("midi")
    song, notes = mido.MidiFile(path), read_notes(path)
    assert (song.tracks[0].name, song.length) == (NASTY, pytest.approx(log.duration, abs=0.005))
    for span in log.spans:
        assert {n.pitch % 12 for n in notes if abs(n.start - span.start) < 0.005} == span.chord.pitch_classes


def test_midi_follows_changes_of_tempo(cli):
    cli("export", DATA / "format-1.lab", "--to", "midi", "-o", "out.mid")
    assert [round(mido.tempo2bpm(m.tempo)) for m in mido.MidiFile("out.mid") if m.type == "set_tempo"][1:] == [120, 60]
    assert [s.chord for s in read(cli("transcribe", "out.mid").out).spans] == chords("N Am7 D/F# Gadd9")


def test_jams_validates_it(exported):
    path, log = exported("jams")
    jam = jams.load(str(path), validate=True)
    assert [row.value for row in jam.search(namespace="chord")[0].data] == [
        "N",
        "A:min7",
        "D:maj/3",
        "G:maj",
        "Bb:maj",
    ]
    assert jam.file_metadata.title == NASTY
    assert [(s.start, s.chord) for s in read_annotation(path).spans] == [(s.start, s.chord) for s in log.spans]


def test_audacity_labels(exported):
    path, log = exported("audacity")
    assert mir_eval.io.load_labeled_intervals(path, "\t")[0].tolist() == [[s.start, s.end] for s in log.spans]


def test_a_title_is_no_formula_in_a_spreadsheet(exported):
    path, log = exported("csv")
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    assert [row["symbol"] for row in rows] == ["N.C.", "Am7", "D/F#", "G", "Bb"]
    assert rows[0]["title"] == "'" + NASTY
    assert read_annotation(path).spans == log.spans


def test_chordpro_reads_back(exported):
    path, log = exported("chordpro")
    chart = read(path.read_text())
    assert [cell.chord for cell in chart.cells] == chords("Am7 D/F# G Bb")
    assert (chart.song.bpm, [cell.beats for cell in chart.bars[-1].cells]) == (
        (120, [2, 1]) if log.grid.tempos else (None, [4])
    )


@pytest.mark.parametrize("kind", [name for name, each in WRITERS.items() if each.holds not in ("sound", "words")])
def test_a_log_with_no_chords_exports(cli, kind):
    assert cli("export", write("empty.lab", "# chordtui log 1\n"), "--to", kind, "-o", "out").status == 0


@pytest.mark.parametrize("name", ["song.mid", "song.kar", "song.rmi"])
def test_any_midi_file_takes_the_parameters_of_the_notes_engine(cli, name):
    cli("export", write("a.lab", "0 2 Am\n"), "--to", "midi", "-o", name)
    assert "A:min" in cli("transcribe", name, "--param", "shortest_note=0.1").out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_session_that_an_editor_saved_is_kept_too(cli, tmp_path, encoding):
    session = tmp_path / "session.lab"
    session.write_text((DATA / "format-1.lab").read_text(), encoding=encoding)
    assert cli("export", write("a.lab", "0 1 C\n"), "--to", "csv", "-o", session).refused("kept")


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and POSIX permissions")
def test_a_file_is_replaced_through_its_link_and_stays_private(cli, tmp_path):
    real = write(tmp_path / "real.txt", "old")
    real.chmod(0o600)
    link = tmp_path / "link.txt"
    link.symlink_to(real)
    cli("export", write("a.lab", "0 1 C\n"), "--to", "audacity", "-o", link)
    assert link.is_symlink()
    assert real.read_text() == "0.000000\t1.000000\tC:maj\n"
    assert real.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("text", ["0 1 C\n", "| C | G |\n", "[C]Rain on the [G]river\n"])
def test_a_log_keeps_the_title_that_it_is_given(cli, text, tmp_path):
    cli("export", write("a.txt", text), "--to", "lab", "--title", "Rain", "-o", tmp_path / "b.lab")
    assert read_annotation(tmp_path / "b.lab").title == "Rain"


def test_a_name_that_ends_in_a_slash_is_a_folder(cli, tmp_path):
    cli("export", write("a.lab", "0 1 C\n"), "--to", "audacity", "-o", f"{tmp_path}/new/")
    assert [path.read_text() for path in (tmp_path / "new").iterdir()] == ["0.000000\t1.000000\tC:maj\n"]


def test_the_log_itself_is_never_overwritten(cli):
    assert cli("export", write("a.lab", "0 1 C\n"), "--to", "csv", "-o", "a.lab").refused("a.lab is an input")
    other = write("b.lab", (DATA / "format-1.lab").read_text())
    assert cli("export", "a.lab", "--to", "csv", "-o", other).refused("b.lab", "kept")


@pytest.mark.parametrize(
    "header", ["start_time_s,end_time_s,pitch_midi,velocity,pitch_bend", "Start Time S,End Time S,Pitch Midi,Velocity"]
)
def test_basic_pitch_csv_is_transcribed(cli, header):
    rows = [
        f"{start},{start + 1},{pitch},100,1,1,0"
        for start, notes in ((0, (48, 52, 55)), (1, (45, 48, 52)))
        for pitch in notes
    ]
    path = write("notes.csv", "\n".join([header, *rows]))
    assert read(cli("transcribe", path).out).spans == spans("C Am")
    assert cli("transcribe", write("bad.mid", "MThd")).refused("bad.mid")
