import json
import os
import shutil
import struct
import subprocess
import sys
import tomllib
from pathlib import Path

import mido
import mir_eval
import numpy as np
import pytest
import soundfile
from helpers import DATA, GUITAR_TRIADS, read, spans, strummed_file, triads, write

from chordtui.cli.given_settings import settings_from
from chordtui.cli.parsing import parse
from chordtui.engines.registry import ENGINES
from chordtui.formats.registry import read_annotation
from chordtui.session import log_writer
from chordtui.session.log_writer import LogWriter
from chordtui.settings import PARSERS, Ramp
from chordtui.theory.chords.harte import harte

FAST = ("--headless", "--speed", 1000)


def test_replay_shows_what_transcribe_as_shown_writes(cli, guitar_file):
    outcome = cli("replay", guitar_file, *FAST, "--log", "take.lab", "--record")
    shown = read(cli("transcribe", guitar_file, "--as-shown").out).spans
    assert outcome.out.splitlines() == [f"{span.start:.3f}\t{harte(span.chord)}" for span in shown[1:]]
    assert outcome.err.splitlines() == ["log: take.lab", "recording: take.wav"]
    times, _ = mir_eval.io.load_labeled_intervals("take.lab")
    assert (times[0, 0], times[-1, 1]) == (0, 10.4) and (times[1:, 0] == times[:-1, 1]).all()
    assert triads(read_annotation(Path("take.lab")).spans) == GUITAR_TRIADS
    assert np.array_equal(soundfile.read("take.wav")[0], soundfile.read(guitar_file)[0])


def test_replay_and_transcribe_use_the_same_grid(cli, guitar_file):
    grid = ("--bpm", 96, "--offset", 0.5, "--vocabulary", "triads")
    cli("replay", guitar_file, *FAST, *grid, "--count-in", 1, "--log", "take.lab")
    for log in (read_annotation(Path("take.lab")), read(cli("transcribe", guitar_file, *grid).out)):
        assert [span.start for span in log.spans] == [0, 0.5, 3, 5.5, 8]
        assert [span.timing for span in log.spans[1:]] == pytest.approx([0] * 4, abs=0.03)
        assert (log.grid.beat_at(3).bar, log.grid.beat_at(3).number) == (2, 1)


def test_the_demos_plain_seventh_gains_nothing_from_the_chord_before(cli):
    assert [label for label in cli("demo", *FAST, "--duration", 17).out.split() if label.startswith("B")] == ["B:7"]


def test_the_demo_plays_and_leaves_no_log(cli, home):
    outcome = cli("demo", *FAST, "--duration", 4, "--vocabulary", "triads")
    assert {"G:maj", "D:maj"} <= set(outcome.out.split()) and "E:min" not in outcome.out
    assert not list(home.rglob("*.lab"))


def test_an_existing_log_is_never_overwritten(cli, guitar_file):
    assert cli("replay", guitar_file, *FAST, "--log", write("old.lab", "0 1 C\n")).refused("already exists")
    assert Path("old.lab").read_text() == "0 1 C\n"


def test_two_copies_in_one_second_keep_separate_logs(home, monkeypatch):
    monkeypatch.setattr(log_writer, "dated_name", lambda: "now")
    assert [LogWriter(None, home, {}).path.name for _ in range(3)] == ["now.lab", "now-2.lab", "now-3.lab"]


@pytest.mark.parametrize("place", ["/dev/full", "a-file/take.lab"])
def test_a_disk_that_refuses_warns_and_loses_nothing(cli, guitar_file, home, monkeypatch, place):
    if place == "/dev/full" and not Path(place).exists():
        pytest.skip("this system has no /dev/full")
    write("a-file", "")
    monkeypatch.setattr("tempfile.tempdir", str(home))
    outcome = cli("replay", guitar_file, *FAST, "--log", place, *["--record"] * (place != "/dev/full"))
    assert outcome.status == 0 and "cannot write the log" in outcome.err and "C:maj" in outcome.out
    assert triads(read_annotation(Path(outcome.err.rpartition("log: ")[2].strip())).spans) == GUITAR_TRIADS


@pytest.mark.parametrize(
    ("words", "message"),
    [("--a4 500", "400 to 480"), ("--bpm nan", "20 to 400"), ("--engine magic", "choose from neural"),
     ("--meter 4/5", "6/8"), ("--param x", "NAME=VALUE"), ("--param x=1", "no parameter 'x'"), ("--nope", "--nope"),
     ("scor", "did you mean score"), ("version", "see 'chordtui --help'"),
     ("song.wav", "check the path"), ("score", "a LOG and a REFERENCE"),
     ("demo --theme nope", "choose from amber"), ("demo --offset 1", "--bpm"), ("tune --tuning Z9", "drop-d"),
     ("drill G --random", "two or more"), ("drill G --strum DQ", "D-DU-UDU"),
     ("drill G h", "'h' is not a chord"), ("practice nope", "blues"),
     ("transcribe a.wav b.wav", "-o DIR"), ("plot a.wav -o a.doc", ".png"), ("--config nope.toml", "nope.toml")],
)  # fmt: skip
def test_a_mistake_gets_one_line_with_the_remedy(cli, words, message):
    assert cli(*words.split()).refused(message)


def test_an_option_beats_the_config_which_beats_the_default(home):
    write(
        home / "config/chordtui/config.toml",
        'a4 = 442\nengine = "nnls"\n[params.nnls]\nsong = false\ndenoise = 2\n',
    )
    settings = settings_from(parse(["--a4", "430", "demo", "--param", "denoise=0.5"]))
    assert (settings.a4, settings.engine, settings.theme) == (430, "nnls", "dusk")
    assert settings.params == {"nnls": {"song": False, "denoise": "0.5"}}


def test_the_configs_channel_and_tempo_leave_files_alone(cli, guitar_file):
    config = write("mine.toml", "channel = 2\nbpm = 77\n")
    assert cli("transcribe", guitar_file, "--config", config).out == cli("transcribe", guitar_file).out


def test_config_format_1_opens_and_the_manual_lists_every_key():
    settings = settings_from(parse(["--config", str(DATA / "config-1.toml")]))
    assert (settings.ramp, settings.silent_bars, settings.channel, settings.record) == (
        Ramp(5, 4, 120),
        (4, 4),
        2,
        False,
    )
    manual = DATA.parents[1] / "docs/config.toml"
    assert settings_from(parse(["--config", str(manual)])).device == "USB"
    assert tomllib.loads(manual.read_text()).keys() == {*PARSERS, "params"}


@pytest.mark.parametrize(
    ("text", "words"),
    [("a4 = 10", "a4 is '10'"), ("them = 'x'", "did you mean theme"), ("theme = dusk", "theme = dusk"),
     ("record = 3", "record"), ("[params.nnls]\nsong = 7", "params.nnls"), ("[device]\nx = 1", "device")],
)  # fmt: skip
def test_a_mistake_in_the_config_names_the_file_and_key(cli, text, words):
    assert cli("sessions", "--config", write("mine.toml", text)).refused("mine.toml", words)


@pytest.mark.parametrize(
    ("text", "words"),
    [('accent = "blu"', "accent is 'blu'"), ('acent = "red"', "did you mean accent"), ("heat = 3", "heat")],
)
def test_a_mistake_in_a_theme_names_the_file_and_key(cli, home, text, words):
    write(home / "config/chordtui/themes/mine.toml", text)
    assert cli("demo", "--theme", "mine").refused("mine.toml", words)


def test_show_prints_keys_and_numerals(cli):
    out = cli("show", write("[b]\x1b.txt", "| C | A7 | Dm G7 | C | F Fm | C | E | A | B7 | E | A | B7 | E |")).out
    assert out.startswith("[b]�\n")
    assert all(words in out for words in ("Key: C major", "V7/ii", "borrowed", "Changes key to E major"))


def test_show_adds_voice_leading_for_midi(cli):
    track = mido.MidiTrack()
    for notes in ((48, 55, 60, 64), (50, 57, 62, 65), (43, 59, 62, 67)):
        track += [mido.Message("note_on", note=note) for note in notes]
        track += [mido.Message("note_off", note=note, time=960 * (note == notes[0])) for note in notes]
    mido.MidiFile(tracks=[track]).save("chorale.mid")
    out = cli("show", "chorale.mid").out
    assert "C → Dm             parallel motion, smooth, 7 semitones, parallel fifths" in out
    assert "Dm → G             contrary motion" in out


def test_show_sums_up_the_voices_unless_every_change_is_asked_for(cli):
    track = mido.MidiTrack()
    for notes in [(48, 55, 60, 64), (48, 57, 60, 65), (48, 55, 60, 64), (50, 57, 62, 65)] * 3:
        track += [mido.Message("note_on", note=note) for note in notes]
        track += [mido.Message("note_off", note=note, time=960 * (note == notes[0])) for note in notes]
    mido.MidiFile(tracks=[track]).save("hymn.mid")
    summary, listing = (
        cli("show", "hymn.mid", *more).out.partition("Voice leading\n")[2] for more in ([], ["--voices"])
    )
    assert (summary.count(" → "), listing.count(" → ")) == (3, 11)
    assert "  11 changes: 11 smooth, 6 oblique, 5 parallel\n" in summary and listing.endswith("5 parallel\n")
    assert "Usually 3 semitones in all, with parallel fifths in 5 and parallel octaves in 5" in summary


def test_show_counts_one_change_and_leaves_out_the_voices_of_none(cli):
    assert "  1 change: " in cli("show", strummed_file("two.wav", spans("C G", 2))).out
    assert "Voice leading" not in cli("show", strummed_file("one.wav", spans("C", 2))).out


def test_compare_scores_every_engine(cli):
    audio, reference = strummed_file("take.wav", spans("C G", 2)), write("take.lab", "0 2 C\n2 4 G\n")
    rows = json.loads(cli("compare", audio, reference, "--json").out)
    assert list(rows) == list(ENGINES) and min(row["majmin"] for row in rows.values()) > 0.75
    assert [line.split()[0] for line in cli("compare", audio).out.splitlines() if "│" in line] == list(ENGINES)


def test_plot_draws_png_and_svg(cli, guitar_file):
    audio = shutil.copy(guitar_file, "$x_{.wav")
    cli("plot", audio, "-o", "a.png")
    assert struct.unpack(">4x4s8xI", Path("a.png").read_bytes()[:20]) == (b"\r\n\x1a\n", 1320)
    cli("plot", audio, "--reference", write("r.lab", "0 10 G\n"), "-o", "a.svg")
    assert all(word in Path("a.svg").read_text() for word in ("spectrogram", "chordgram", "estimated", "reference"))


@pytest.mark.parametrize(
    ("record", "advice"),
    [
        ("pipx_metadata.json", "'pipx runpip chordtui install matplotlib'"),
        ("uv-receipt.toml", """'uv pip install --python "/my tools/python" matplotlib'"""),
        ("pyvenv.cfg", """'"/my tools/python" -m pip install matplotlib'"""),
    ],
)
def test_a_missing_extra_is_to_be_installed_where_chordtui_is(cli, home, monkeypatch, record, advice):
    write(home / "chordtui" / record, "")
    monkeypatch.setattr(sys, "prefix", str(home / "chordtui"))
    monkeypatch.setattr(sys, "executable", "/my tools/python")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert cli("plot", "take.wav").refused(advice)


def test_a_file_alone_opens_in_the_command_that_suits_it(cli):
    assert "Key: " in cli(shutil.copy(DATA / "format-1.lab", "waltz.lab")).out
    take = strummed_file("take.wav", spans("C G", 2))
    assert cli(write("song.txt", "tempo: 120\n| C | G |"), "--input", take, *FAST).out.endswith("song: 100%\n")


def test_a_file_or_a_command_may_follow_options(cli):
    log = shutil.copy(DATA / "format-1.lab", "waltz.lab")
    shown = cli("show", log, "--capo", 2).out
    assert "capo 2" in shown
    config = write("mine.toml", "")
    assert cli("--config", config, "--capo=2", log).out == shown
    assert cli("--config", config, "--capo", 2, "show", log).out == shown


@pytest.mark.parametrize(("words", "usage"), [("help", "chordtui [-h]"), ("help drill", "chordtui drill [-h]")])
def test_help_may_name_a_command(capsys, words, usage):
    with pytest.raises(SystemExit):
        parse(words.split())
    assert capsys.readouterr().out.startswith(f"usage: {usage}")


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="there is no bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("tra", ["transcribe"]),
        ("demo --voc", ["--vocabulary"]),
        ("demo --theme pa", ["paper"]),
        ("show wal", ["waltz.lab"]),
    ],
)
def test_bash_completes_commands_options_values_and_files(cli, typed, offered):
    write("waltz.lab", "")
    write("completion.sh", cli("completion", "bash").out)
    script = f"""source completion.sh; COMP_WORDS=(chordtui {typed}); COMP_CWORD={len(typed.split())}
        COMP_LINE="chordtui {typed}"; _shtab_chordtui; echo "${{COMPREPLY[@]}}" """
    assert subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=True).stdout.split() == offered


def test_smaller_shapes_are_listed_in_the_order_of_the_song(cli):
    sheet = write("barres.txt", "| Gm | F | Cm | B | Fm |")
    assert cli("show", sheet, "--easy", "--capo", 0).out.endswith("a smaller shape for Gm and F and Cm and B and Fm\n")
