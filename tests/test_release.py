"""What a script or a user of an earlier release relies on.

The files in data/release-1, release-2 and release-3 were made by commits 747931c, eeff6aa and b79fb94.
In them HOME stands for the user's home folder.
"""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest
import soundfile
from helpers import DATA, RATE, pluck, spans, strummed_file, write

import chordtui
from chordtui.paths import config_folder, data_folder
from chordtui.practice.library import read_library
from chordtui.session.opening import DEMO
from chordtui.settings import Settings
from chordtui.theory.pitch import midi_to_hz

RELEASE = DATA / "release-1"
SECOND = DATA / "release-2"
THIRD = DATA / "release-3"
INTERFACES = [tomllib.loads((folder / "interface.toml").read_text()) for folder in (RELEASE, SECOND, THIRD)]
OPTIONS = [pair for interface in INTERFACES for pair in interface["options"].items()]
PARAMS = [pair for interface in INTERFACES for pair in interface["params"].items()]
FAST = ("--headless", "--speed", 1000)
HARTE = r"(N|[A-G][#b]?:\S+)"
SECONDS = r"\d+\.\d{3}"
# The one thing that the releases printed and that is now written otherwise, since no textbook has it.
CORRECTED_NUMERAL = ("V/3rd", "V⁶   ")
# A value for each option that takes one.
VALUES = {
    "--a4": "442", "--bpm": "96.5", "--capo": "2", "--channel": "1", "--click-volume": "0.5", "--config": "a.toml",
    "--count-in": "2", "--device": "USB", "--duration": "3.5", "--engine": "nnls", "--input": "a.wav",
    "--instrument": "ukulele", "--log": "a.lab", "--meter": "6/8", "--offset": "0.5", "--out": "out", "-o": "out",
    "--output": "2", "--param": "song=true", "--per": "bar", "--ramp": "5:4:120", "--reference": "a.lab",
    "--repeat": "2", "--seed": "7", "--silent-bars": "4:4", "--speed": "0.5", "--theme": "paper", "--title": "A",
    "--to": "MusicXML", "--transpose": "-3", "--tuning": "D2 A2 D3", "--vocabulary": "triads", "--song": "2",
    "--hand": "left", "--strum": "D-DU-UDU", "--band": "folk", "--sheet": "a.cho",
}  # fmt: skip


def outputs_of(release):
    """Each command line, and what it printed."""
    parts = re.split(r"(?m)^\$ ", (release / "outputs.txt").read_text("utf-8"))[1:]
    return dict(part.replace(*CORRECTED_NUMERAL).split("\n", 1) for part in parts)


@pytest.fixture
def waltz():
    return shutil.copy(DATA / "format-1.lab", "waltz.lab")


@pytest.fixture
def take():
    return strummed_file("take.wav", spans("C G Am F", 2))


@pytest.fixture
def stored(home):
    """The data folder of a user of the second release."""
    folder = shutil.copytree(SECOND / "data", data_folder(), copy_function=shutil.copy)  # Wine lacks copy2's call
    shutil.copy(DATA / "format-1-takes.lab", write(folder / "logs/takes.lab", ""))
    for name in ("format-1.lab", "chart-1.txt"):
        shutil.copy(DATA / name, home)
    return folder


@pytest.fixture
def stored_by_third(home):
    """The data and config folders of a user of the third release."""
    for kind, folder in {"data": data_folder(), "config": config_folder()}.items():
        for file in filter(Path.is_file, (THIRD / kind / "chordtui").rglob("*")):
            place = json.dumps(str(home))[1:-1] if file.suffix in (".json", ".lab") else str(home)
            text = file.read_text("utf-8").replace("HOME", place)
            write(folder / file.relative_to(THIRD / kind / "chordtui"), text)
    shutil.copy(DEMO, home)


def assert_holds(new, old):
    """JSON may gain keys, and keeps the values of those it had."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value)
    elif isinstance(old, list):
        for new_item, old_item in zip(new, old, strict=True):
            assert_holds(new_item, old_item)
    elif isinstance(old, float):
        assert new == pytest.approx(old)
    else:
        assert new == old


def assert_lines(text, pattern):
    lines = text.splitlines()
    assert lines and [line for line in lines if not re.fullmatch(pattern, line)] == []


@pytest.mark.parametrize(("command", "released"), OPTIONS)
def test_each_command_takes_its_options(cli, capsys, command, released):
    options = released.split()
    words = []
    for option in options:
        words.append(option)
        if option in VALUES:
            words.append(VALUES[option])
    with pytest.raises(SystemExit) as ending:
        cli(command, *words, "--help")
    assert ending.value.code == 0
    assert set(options) <= set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", capsys.readouterr().out))


@pytest.mark.parametrize(("engine", "released"), PARAMS)
def test_each_engine_takes_its_parameters(cli, take, engine, released):
    words = []
    for param in released.split():
        words += ["--param", param]
    outcome = cli("transcribe", take, "--engine", engine, *words)
    assert outcome.status == 0 and "G:maj" in outcome.out


def test_options_may_come_before_the_command(cli, waltz):
    assert cli("--config", write("empty.toml", ""), "export", waltz, "--to", "csv").status == 0


@pytest.mark.parametrize("name", ["chordpro", "musicxml", "midi", "jams", "audacity", "csv", "lab"])
def test_a_log_is_exported_as_it_was(cli, waltz, name):
    cli("export", waltz, "--to", name, "-o", "exported")
    exported = Path("exported").read_bytes().replace(chordtui.__version__.encode(), b"0.1.0")
    assert exported == (RELEASE / f"export.{name}").read_bytes()


def test_a_chart_is_read_as_it_was(cli):
    assert cli("export", DATA / "chart-1.txt", "--to", "lab").out == (RELEASE / "chart.lab").read_text()


def test_the_bundled_charts_are_listed_as_they_were(cli):
    listed = cli("practice").out.splitlines()
    assert set((RELEASE / "charts.txt").read_text(encoding="utf-8").splitlines()) <= set(listed)


def test_score_keeps_its_json(cli, waltz):
    reference = write("reference.lab", "1 2.5 Am\n2.5 4 Dm\n4 7 G\n")
    report = json.loads(cli("score", waltz, reference, "--json").out)
    assert_holds(report, json.loads((RELEASE / "score.json").read_text()))


def test_sessions_keeps_its_json_and_a_stored_result(cli, home):
    log = shutil.copy(DATA / "format-1.lab", write(home / "data/chordtui/logs/old.lab", ""))
    [past] = json.loads(cli("sessions", "--json").out)
    assert past["started"].startswith("2026-12-1")
    expected = {"path": str(log), "duration": 9.0, "chords": {"A:min7": 1, "D:maj/3": 1, "G:maj(9)": 1}}
    assert_holds(past, expected | {"result": {"kind": "practice", "name": "Waltz", "score": 0.75}})
    assert "75%  Waltz" in cli("sessions").out


def test_transcribe_writes_a_log(cli, take):
    lines = cli("transcribe", take).out.splitlines()
    assert lines[:4] == ["# chordtui log 1", "# engine: neural", "# view: transcript", "# source: take.wav"]
    assert_lines("\n".join(lines), rf"#.*|{SECONDS}\t{SECONDS}\t{HARTE}")


def test_a_headless_replay_prints_changes_and_names_its_files(cli, take):
    outcome = cli("replay", take, *FAST, "--log", "out.lab", "--record")
    assert_lines(outcome.out, rf"{SECONDS}\t{HARTE}")
    assert outcome.err == "log: out.lab\nrecording: out.wav\n"
    keys = re.findall(r"^# (\w+):", Path("out.lab").read_text(), re.MULTILINE)
    assert keys[:3] == ["started", "engine", "source"]


def test_headless_practice_prints_each_verdict_and_logs_the_result(cli, take):
    chart = write("chart.txt", "title: Mine\ntempo: 120\n| C | G | A | F |")
    out = cli("practice", chart, "--input", take, *FAST, "--log", "out.lab").out
    assert out.splitlines() == [
        "bar 1\tC\tright",
        "bar 2\tG\tright",
        "bar 3\tA\twrong: heard Am: missing C♯, extra C",
        "bar 4\tF\tright",
        "Mine: 75%",
    ]
    [result] = re.findall(r"^# result: (.*)", Path("out.lab").read_text(), re.MULTILINE)
    assert_holds(json.loads(result), {"kind": "practice", "name": "Mine", "score": 0.75})


def test_headless_drills_print_their_count_and_their_calls(cli, take):
    assert cli("drill", "C", "G", "Am", "--input", take, *FAST).out == "1\tG\n2\tAm\nAm C G: 2 changes\n"
    out = cli("drill", "C", "G", "Am", "F", "--random", "--seed", 2, "--input", take, *FAST).out
    assert out.startswith("play C\nplay G\nG\t")
    assert_lines(out, r"play \w+|\w+\t\d\.\d\d s|Am C F G: \d\.\d\d s")


def test_tune_keeps_its_json(cli):
    soundfile.write("note.wav", pluck(110, 2), RATE)
    reading = json.loads(cli("tune", "note.wav", "--json").out)
    assert (reading["note"], round(reading["hz"]), round(reading["cents"])) == ("A2", 110, 0)


def test_compare_keeps_its_json(cli, take):
    rows = json.loads(cli("compare", take, write("r.lab", "0 2 C\n2 4 G\n"), "--json").out)
    assert list(rows)[:6] == list(INTERFACES[0]["params"])
    assert {"cpu_seconds", "chords", "majmin", "or"} <= rows["neural"].keys()


def test_the_python_interface(take, waltz):
    assert {"ChordtuiError", "Label", "__version__", "read_labels", "transcribe"} <= set(chordtui.__all__)
    assert chordtui.read_labels(waltz)[1] == chordtui.Label(start=1.0, end=2.5, chord="A:min7")
    assert "A:min" in [label.chord for label in chordtui.transcribe(take, engine="neural", vocabulary="triads", a4=440)]
    with pytest.raises(chordtui.ChordtuiError):
        chordtui.read_labels("missing.lab")


def assert_prints_what_it_did(cli, home, line, released):
    printed = cli(*line.split()).out.replace("\\\\", "/").replace(home.as_posix(), "HOME")  # JSON doubles a backslash
    if line == "practice":  # it may gain songs
        assert set(released.splitlines()) <= set(printed.splitlines())
    elif "--json" in line:
        any_zone = re.compile(r'"started": "[^"]*"')
        assert_holds(*(json.loads(any_zone.sub('"started": 0', text)) for text in (printed, released)))
    else:
        assert printed == released


@pytest.mark.parametrize("line", outputs_of(SECOND))
def test_a_command_prints_what_the_second_release_did(cli, stored, home, line):
    assert_prints_what_it_did(cli, home, line, outputs_of(SECOND)[line])


@pytest.mark.parametrize("line", outputs_of(THIRD))
def test_a_command_prints_what_the_third_release_did(cli, stored_by_third, home, line):
    assert_prints_what_it_did(cli, home, line, outputs_of(THIRD)[line])


def test_stored_corrections_still_find_their_recording(cli, stored):
    rows = [line.split("\t") for line in cli("export", DEMO, "--to", "audacity").out.splitlines()]
    assert [label for start, end, label in rows if float(start) < 4 < float(end)] == ["B:min7/b3"]


def test_saved_songs_and_remembered_files_are_listed(stored, home):
    write(stored / "logs/opened.lab", f"# chordtui log 1\n# song: {home / 'chart-1.txt'}\n0.000\t1.000\tN\n")
    sources = [Path(entry.source).name for entry in list(read_library(Settings()))[-1].entries]
    assert sources[:3] == ["chart-1.txt", "demo.cho", "Lamp.txt"]


def test_beats_are_seconds_and_numbers(cli):
    assert_lines(cli("beats", DEMO).out, rf"{SECONDS}\t[1-4]")
    assert cli("beats", DEMO, "-o", "out").status == 0
    assert Path("out/demo.beats").read_text() == cli("beats", DEMO).out


@pytest.mark.parametrize("mode", ["--follow", "--wait"])
def test_headless_practice_at_own_pace_prints_verdicts_and_a_score(cli, take, mode):
    out = cli("practice", write("chart.txt", "title: Mine\n| C | G | Am | F |"), mode, "--input", take, *FAST).out
    assert out == "bar 1\tC\tright\nbar 2\tG\tright\nbar 3\tAm\tright\nbar 4\tF\tright\nMine: 100%\n"


def test_a_recording_keeps_its_sheet_its_section_names_and_its_corrected_chords(cli, stored_by_third):
    sheet = cli("export", "demo.ogg", "--to", "chordpro").out
    assert all(words in sheet for words in ("{title: Lamp}", "Opening", "[Bm7]", "No one"))
    words = cli("export", "demo.ogg", "--to", "lrc").out
    assert words.startswith("[ti:Lamp]\n") and "]Light the lamp and shut the door\n" in words
    assert_lines(words, r"\[ti:.*\]|\[\d\d:\d\d\.\d\d\].*")


def test_form_is_seconds_and_names(cli):
    assert_lines(cli("form", DEMO).out, rf"{SECONDS}\t{SECONDS}\t[A-Z][\w -]*")
    assert cli("form", DEMO, "-o", "out").status == 0
    assert Path("out/demo.sections").read_text() == cli("form", DEMO).out


def test_the_band_is_exported_in_a_style_of_the_users_own(cli, stored_by_third):
    assert cli("export", "data/chordtui/songs/Tide.txt", "--to", "wav", "--band", "porch", "-o", "a.wav").status == 0
    sound, rate = soundfile.read("a.wav")
    assert (rate, sound.shape[1], soundfile.info("a.wav").subtype) == (44100, 2, "PCM_16")
    assert 8 < len(sound) / rate < 10 and abs(sound[: rate // 10]).max() > 0.01, "four bars, and no count-in"


def test_a_page_is_one_html_file(cli):
    page = cli("export", "pear-tree", "--to", "html").out
    assert (
        page.lower().startswith("<!doctype html>") and "The Pear Tree" in page and "http" not in page.split("<svg")[0]
    )


def test_drills_of_one_chord_and_of_a_strum_print_their_scores(cli, take):
    assert cli("drill", "C", "--input", take, *FAST).out == "1\tC\nC: 25% clean\n"
    out = cli("drill", "C", "G", "--strum", "D-D-D-D-", "--bpm", 120, "--input", take, *FAST).out
    assert out.startswith("bar 1\tC\tright\nbar 2\tG\tright\n") and out.endswith("C G D-D-D-D-: 25%\n")


def test_tune_keeps_the_json_of_a_strum(cli):
    soundfile.write("open.wav", sum(pluck(midi_to_hz(note), 2) for note in (40, 45, 50, 55, 59, 64)), RATE)
    reading = json.loads(cli("tune", "open.wav", "--instrument", "guitar", "--json").out)
    strings = [(each["string"], round(each["string_cents"])) for each in reading["strings"]]
    assert strings == [(name, 0) for name in ("E2", "A2", "D3", "G3", "B3", "E4")]
    assert reading["worst"] in reading["strings"]


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish", "tcsh", "powershell"])
def test_completion_is_written_for_each_shell(cli, shell):
    assert "transcribe" in cli("completion", shell).out


def test_the_extras_are_still_accepted():
    project = tomllib.loads((DATA.parents[1] / "pyproject.toml").read_text())["project"]
    assert {"pyaudio", "m4a", "plot", "basic-pitch"} <= project["optional-dependencies"].keys()
