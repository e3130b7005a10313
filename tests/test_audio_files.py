import re
import shutil
import subprocess
import sys
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
import soxr
from helpers import GUITAR_TRIADS, read, triads, write

import chordtui
from chordtui.audio.files.audio_file import AudioFile


def assert_as_clean(text, bars=4):
    heard = [span for span in read(text).spans if span.chord]
    assert triads(heard) == GUITAR_TRIADS[:bars]
    firsts = [next(span.start for span in heard if triads([span]) == [name]) for name in GUITAR_TRIADS[:bars]]
    assert firsts == pytest.approx([0.5, 3, 5.5, 8][:bars], abs=0.12)


@pytest.mark.parametrize(
    ("kind", "subtype", "rate"),
    [("WAV", "PCM_U8", 8000), ("WAV", "PCM_16", 16000), ("WAVEX", "PCM_24", 96000), ("WAV", "PCM_32", 192000),
     ("WAV", "FLOAT", 48000), ("WAV", "DOUBLE", 11025), ("RF64", "PCM_24", 44100), ("FLAC", "PCM_24", 22050),
     ("AIFF", "PCM_16", 32000), ("MP3", None, 44100), ("OGG", "VORBIS", 22050), ("OGG", "OPUS", 48000)],
)  # fmt: skip
def test_formats_and_rates(cli, guitar, kind, subtype, rate):
    soundfile.write("take.audio", soxr.resample(guitar[0], guitar[1], rate), rate, subtype, format=kind)
    assert_as_clean(cli("transcribe", "take.audio").out)


def hiss(samples, channels):
    return np.random.default_rng(0).normal(0, 3e-4, (len(samples), channels))


MISHAPS = {
    "right of two": lambda x: hiss(x, 2) + np.outer(x, [0, 1]),
    "fifth of eight": lambda x: hiss(x, 8) + np.outer(x, np.eye(8)[4]),
    "opposite phase": lambda x: np.outer(x, [1, -1]),
    "offset": lambda x: x / 50 + 0.4,
    "offset on the other channel": lambda x: np.outer(x / 20, [0, 1]) + [0.5, 0],  # noqa: RUF005
    "very quiet": lambda x: x / 1000,
    "not a number": lambda x: np.where((np.arange(len(x)) - 80000) % 150000 < 50, np.nan, x),
    "infinite": lambda x: np.where(np.arange(len(x)) == 70000, np.inf, x),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_mishaps_give_what_the_clean_file_gives(cli, guitar, mishap):
    soundfile.write("take.wav", MISHAPS[mishap](guitar[0]), guitar[1], "FLOAT")
    assert_as_clean(cli("transcribe", "take.wav").out)


def test_a_channel_can_be_chosen(cli, guitar):
    soundfile.write("take.wav", np.outer(guitar[0], [0, 1]), guitar[1])
    assert triads(read(cli("transcribe", "take.wav", "--channel", 1).out).spans) == []
    assert cli("transcribe", "take.wav", "--channel", 3).refused("take.wav", "1 to 2")


@pytest.mark.parametrize("length", [b"\0\0\0\0", b"\xff\xff\xff\xff"])
def test_a_wav_with_no_length(cli, guitar_file, length):
    data = guitar_file.read_bytes()
    guitar_file.write_bytes(data[:4] + length + data[8:40] + length + data[44:])
    assert_as_clean(cli("transcribe", guitar_file).out)


@pytest.mark.parametrize("suffix", ["wav", "flac", "mp3"])
def test_a_file_cut_short_gives_what_is_there(cli, guitar, suffix):
    path = Path(f"take.{suffix}")
    soundfile.write(path, *guitar)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * 0.7) | 1])
    outcome = cli("transcribe", path)
    assert outcome.status == 0
    assert_as_clean(outcome.out, bars=3)


def by_av(name, guitar, codec, *, video=False, container=None, **tags):
    with av.open(name, "w", container) as file:
        file.metadata.update(tags)
        pictures = file.add_stream("mpeg4", rate=1, width=64, height=64) if video else None
        stream = file.add_stream(codec, rate=48000, layout="mono")
        if pictures:
            file.mux([*pictures.encode(av.VideoFrame(64, 64, "yuv420p")), *pictures.encode(None)])
        frame = av.AudioFrame.from_ndarray(soxr.resample(*guitar, 48000)[None], "fltp", "mono")
        frame.sample_rate, frame.pts = 48000, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return name


@pytest.mark.parametrize(
    ("name", "codec", "how"),
    [("phone.m4a", "aac", {}), ("clip.mp4", "aac", {"video": True}), ("clip.mkv", "flac", {"video": True}),
     ("tab.webm", "libopus", {}), ("memo.caf", "pcm_s16le", {}), ("download", "aac", {"container": "ipod"})],
)  # fmt: skip
def test_every_command_agrees_on_what_audio_is(cli, guitar, name, codec, how):
    by_av(name, guitar, codec, **how)
    assert_as_clean(cli("transcribe", name).out)
    assert triads(read(cli("export", name, "--to", "lab").out).spans) == GUITAR_TRIADS
    assert "Key: " in cli("show", name).out
    assert cli("score", name, write("wanted.lab", "0.5 3 G\n3 5.5 D\n")).status == 0
    assert cli(name).refused("the player needs a terminal")


def test_a_video_without_sound_is_refused(cli):
    with av.open("silent.mp4", "w") as file:
        pictures = file.add_stream("mpeg4", rate=1, width=64, height=64)
        file.mux([*pictures.encode(av.VideoFrame(64, 64, "yuv420p")), *pictures.encode(None)])
    assert cli("show", "silent.mp4").refused("silent.mp4", "holds no audio")


@pytest.mark.parametrize(
    ("name", "codec"), [("a.m4a", "aac"), ("a.mp3", "mp3"), ("a.opus", "libopus"), ("a.wav", "pcm_s16le")]
)
def test_title_and_artist_come_from_the_tags(cli, guitar, name, codec):
    by_av(name, guitar, codec, title="Lamp", artist="The Wicks")
    assert cli("export", name, "--to", "chordpro").out.startswith("{title: Lamp}\n{artist: The Wicks}\n")
    assert re.match("Lamp\nThe Wicks", cli("show", name).out)


def test_a_guitar_is_heard_beside_a_louder_voice_on_the_other_side(guitar):
    samples, rate = guitar
    samples = samples[rate // 2 :]
    voice = 2.8 * samples.std() * np.sqrt(2) * np.sin(2 * np.pi * 392 * np.arange(len(samples)) / rate)
    soundfile.write("duet.wav", np.stack([samples, voice], axis=1), rate, "FLOAT")
    with AudioFile("duet.wav") as file:
        assert np.allclose(np.concatenate(list(file.blocks())), (samples + voice) / 2, atol=1e-6)
        assert np.array_equal(np.concatenate(list(file.stereo_blocks()))[:, 0], samples)


def test_standard_input(guitar_file):
    command = [sys.executable, "-m", "chordtui", "transcribe", "-"]
    assert_as_clean(
        subprocess.run(command, input=guitar_file.read_bytes(), capture_output=True, check=True).stdout.decode()
    )


@pytest.mark.parametrize("command", [["transcribe"], ["replay", "--headless"], ["tune"], ["compare"]])
def test_bad_files_are_refused_by_name(cli, command, home):
    soundfile.write("none.wav", np.zeros(0), 44100)
    Path("folder.wav").mkdir()
    for path in (
        write("empty.wav", ""),
        write("words.wav", "no audio here"),
        "missing.wav",
        "none.wav",
        "folder.wav",
    ):
        assert cli(*command, path).refused(str(path))
    assert not list(home.rglob("*.lab"))


def test_many_files_with_one_bad_and_a_shared_stem(cli, guitar_file):
    names = ["a/take.wav", "b/take.wav", "take-2.wav", "Étude [1] ♭.wav"]
    for name in names:
        shutil.copy(guitar_file, write(name, ""))
    outcome = cli("transcribe", write("bad.wav", "x"), *names, "-o", "out")
    assert outcome.status == 2 and "bad.wav" in outcome.err and "take-3.lab" in outcome.err
    assert {path.name for path in Path("out").iterdir()} == {
        "take.lab",
        "take-2.lab",
        "take-3.lab",
        "Étude [1] ♭.lab",
    }
    for path in Path("out").iterdir():
        assert_as_clean(path.read_text())


def test_a_transcript_is_replaced_but_a_reference_is_not(cli, guitar_file):
    assert [cli("transcribe", guitar_file, "-o", "out").status for _ in range(2)] == [0, 0]
    reference = write("guitar.lab", "0 1 C\n")
    assert cli("transcribe", guitar_file, "-o", ".").refused("guitar.lab", "kept")
    assert reference.read_text() == "0 1 C\n"


def test_the_public_interface(guitar_file):
    labels = chordtui.transcribe(guitar_file, vocabulary="triads")
    assert [label.chord for label in labels] == ["N", "G:maj", "D:maj", "E:min", "C:maj"]
    assert chordtui.read_labels(write("a.lab", "0 1.5 Am7\n")) == [chordtui.Label(0, 1.5, "A:min7")]
    with pytest.raises(chordtui.ChordtuiError, match="engine"):
        chordtui.transcribe(guitar_file, engine="magic")
    public = "ChordtuiError Label Listener Note __version__ events notes read_labels transcribe"
    assert chordtui.__all__ == public.split()
