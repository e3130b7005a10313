"""Formats that libsndfile lacks, such as a phone's M4A, through av or ffmpeg."""

import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

from chordtui.errors import ChordtuiError

# ADTS AAC twice, Matroska and WebM, AMR, WMA and CAF.
_SIGNATURES = (b"\xff\xf1", b"\xff\xf9", b"\x1a\x45\xdf\xa3", b"#!AMR", b"\x30\x26\xb2\x75", b"caff")


def is_container(head: bytes) -> bool:
    return head[4:8] == b"ftyp" or head.startswith(_SIGNATURES)


def _with_av(source: Path, target: Path) -> bool:
    import av

    try:
        with (
            av.open(f"file:{source}") as reader,
            av.open(str(target), "w", "wav", {"rf64": "auto"}) as writer,
        ):
            if not reader.streams.audio:
                return False
            audio = reader.streams.audio[0]
            output = writer.add_stream("pcm_s24le", rate=audio.rate, layout=audio.layout)
            for frame in reader.decode(audio):
                frame.pts = None
                writer.mux(output.encode(frame))
            writer.mux(output.encode(None))
    except (av.FFmpegError, ValueError):
        return False
    return target.exists()


def _with_ffmpeg(source: Path, target: Path) -> bool:
    command = [
        "ffmpeg",
        "-nostdin",
        "-i",
        f"file:{source}",
        "-vn",
        "-c:a",
        "pcm_s24le",
        "-rf64",
        "auto",
        "-f",
        "wav",
    ]
    return subprocess.run([*command, str(target)], capture_output=True, check=False).returncode == 0


def to_wav(source: Path, target: Path, label: str) -> None:
    decode = _with_av if find_spec("av") else _with_ffmpeg if shutil.which("ffmpeg") else None
    if not decode:
        raise ChordtuiError(f"{label} needs another decoder: run 'pip install av', or install ffmpeg")
    if not decode(source, target):
        raise ChordtuiError(f"{label} holds no audio that can be decoded: export it again as WAV or FLAC")
