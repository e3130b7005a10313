"""The right track of a video is read, on the picture's clock and under its right title."""

import struct
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from helpers import GUITAR_TRIADS, read, triads, write

from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.dsp.playback.rates import convert_rate
from chordtui.offline.recording_store import RecordingStore
from chordtui.paths import data_folder
from chordtui.theory.time.corrections import BarLineAt

RATE = 44100


@pytest.fixture(scope="module")
def playing(guitar):
    """G from 0.5 s, and D from 3 s."""
    return convert_rate(guitar[0][: 5 * guitar[1]], guitar[1], RATE)


def video(name, *sounds, codecs=("aac", "aac"), late=0, track_name="", **tags):
    with av.open(name, "w") as file:
        file.metadata.update(tags)
        pictures = file.add_stream("flv" if name.endswith("flv") else "mpeg4", rate=1, width=64, height=64)
        tracks = [file.add_stream(codec, rate=RATE, layout="mono") for codec in codecs[: len(sounds)]]
        if track_name:
            tracks[0].metadata["title"] = track_name
        file.mux([*pictures.encode(av.VideoFrame(64, 64, "yuv420p")), *pictures.encode(None)])
        for track, sound in zip(tracks, sounds, strict=True):
            frame = av.AudioFrame.from_ndarray(sound[None], "fltp", "mono")
            frame.sample_rate = RATE
            frame.time_base = Fraction(1, RATE)
            frame.pts = late * RATE
            file.mux([*track.encode(frame), *track.encode(None)])
    return Path(name)


def with_unknown_codec(path):
    """In place of its ALAC track."""
    path.write_bytes(path.read_bytes().replace(b"alac", b"qqqq"))
    return path


def heard(outcome):
    return triads(read(outcome.out).spans)


@pytest.mark.parametrize("codecs", [("alac", "aac"), ("aac", "alac")])
def test_a_track_that_cannot_be_decoded_is_passed_over(cli, playing, codecs):
    outcome = cli("transcribe", with_unknown_codec(video("phone.mov", playing, playing, codecs=codecs)))
    assert (heard(outcome), outcome.err) == (GUITAR_TRIADS[:2], "")


def test_a_file_with_no_other_track_is_refused(cli, playing):
    path = with_unknown_codec(video("phone.mov", playing, codecs=["alac"]))
    assert cli("transcribe", path).refused("phone.mov", "cannot be decoded")


@pytest.mark.parametrize("name", ["screen.mp4", "screen.mkv"])
def test_a_silent_track_is_passed_over(cli, playing, name):
    assert heard(cli("transcribe", video(name, 0 * playing, playing))) == GUITAR_TRIADS[:2]


def test_a_notice_tells_how_to_choose_another_track(cli, playing):
    path = video("lesson.mp4", playing[: 5 * RATE // 2], playing[3 * RATE :])
    first = cli("transcribe", path)
    assert heard(first) == GUITAR_TRIADS[:1]
    assert "2 sound tracks" in first.err and "--channel 2" in first.err
    second = cli("transcribe", path, "--channel", 2)
    assert (heard(second), second.err) == (GUITAR_TRIADS[1:2], "")
    assert cli("transcribe", path, "--channel", 3).refused("1 to 2")
    with AudioFile(path, 2) as file:
        assert sum(map(len, file.twin().blocks())) / RATE == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("name", "codec"), [("late.mkv", "flac"), ("late.mp4", "aac"), ("late.flv", "mp3")])
def test_times_are_on_the_pictures_clock(cli, playing, name, codec):
    outcome = cli("transcribe", video(name, playing, codecs=[codec], late=2))
    starts = [span.start for span in read(outcome.out).spans if span.chord]
    assert (starts, outcome.err) == (pytest.approx([2.5, 5], abs=0.05), "")
    with AudioFile(name) as file:
        assert file.duration == pytest.approx(7, abs=0.1)
        whole = np.concatenate(list(file.blocks()))
        assert [sum(map(len, file.blocks(at))) for at in (RATE, 4 * RATE)] == pytest.approx(
            [len(whole) - RATE, len(whole) - 4 * RATE], abs=RATE / 500
        )


def test_corrections_that_were_timed_from_the_sound_stay_on_their_chords(cli, playing):
    path = video("late.mkv", playing, codecs=["flac"], late=2)
    old = write(
        data_folder() / f"corrections/{fingerprint(path)}.txt", "# chordtui corrections 1\nchord\t0.5\t3\tF#:min\n"
    )
    first = next(span for span in read(cli("export", path, "--to", "lab").out).spans if span.chord)
    assert (triads([first]), first.start, first.end) == (
        ["F♯m"],
        pytest.approx(2.5, abs=0.1),
        pytest.approx(5, abs=0.1),
    )
    store = RecordingStore(fingerprint(path), path.name, 2.0)
    corrections = [*store.corrections(), BarLineAt(5.0)]
    store.keep_corrections(corrections)
    assert store.corrections() == corrections
    assert "0.5\t3" in old.read_text()


def titled(path):
    with AudioFile(path) as file:
        return file.title, file.artist


def test_the_name_of_a_track_is_no_title(playing):
    assert titled(video("a.mkv", playing, track_name="Stereo", title="Lamp")) == ("Lamp", "")
    assert titled(video("Lamp.mkv", playing, track_name="Stereo")) == ("Lamp", "")


def with_id3v2(sound, title, artist, encoding=b"\0"):
    frames = b"".join(
        name + struct.pack(">IH", len(text) + 1, 0) + encoding + text
        for name, text in ((b"TIT2", title), (b"TPE1", artist))
    )
    return b"ID3\3\0\0" + bytes([0, 0, *divmod(len(frames), 128)]) + frames + sound


def with_id3v1(sound, title, artist):
    return sound + b"TAG" + title.ljust(30, b"\0") + artist.ljust(95, b"\0")


def with_info(sound, title, artist):
    fields = b"".join(
        name + struct.pack("<I", 64) + text.ljust(64, b"\0") for name, text in ((b"INAM", title), (b"IART", artist))
    )
    body = sound[8:36] + b"LIST" + struct.pack("<I", len(fields) + 4) + b"INFO" + fields + sound[36:]
    return b"RIFF" + struct.pack("<I", len(body)) + body


@pytest.mark.parametrize(("name", "tagged"), [("a.mp3", with_id3v2), ("a.mp3", with_id3v1), ("a.wav", with_info)])
@pytest.mark.parametrize(
    ("encoding", "title", "artist"),
    [
        ("cp1251", "Фонарь над мостом", "Старый двор"),
        ("cp1252", "Lumière d’été", "Noël Carré"),
        ("cp1252", "Però", "Lamp"),
        ("cp932", "夜の灯りと川の音", "山田"),
        ("utf-8", "Światło", "Łódź"),
    ],
)
def test_tags_are_read_in_their_own_encoding(playing, name, tagged, encoding, title, artist):
    path = Path(name)
    soundfile.write(path, playing[:RATE], RATE)
    path.write_bytes(tagged(path.read_bytes(), title.encode(encoding), artist.encode(encoding)))
    assert titled(path) == (title, artist)


def test_a_tag_in_unicode_is_never_guessed_at(playing):
    """As bytes, these letters would be a Russian word."""
    title = "Ôîíàðü íàä ìîñòîì"
    path = Path("a.mp3")
    soundfile.write(path, playing[:RATE], RATE)
    path.write_bytes(with_id3v2(path.read_bytes(), title.encode("utf-16"), "Lamp".encode("utf-16"), b"\1"))
    assert titled(path) == (title, "Lamp")
