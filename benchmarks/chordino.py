"""Chordino on one file, as a peer: python chordino.py AUDIO. It is GPL, and no part of chordtui."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path


def plugin_folder() -> Path | None:
    spec = find_spec("chord_extractor")
    return Path(spec.origin).with_name("_lib") if spec and spec.origin and find_spec("vamp") else None


if __name__ == "__main__":
    os.environ["VAMP_PATH"] = str(plugin_folder())
    import soundfile
    import vamp

    samples, rate = soundfile.read(sys.argv[1], dtype="float32")
    for change in vamp.collect(samples, rate, "nnls-chroma:chordino", output="simplechord")["list"]:
        print(change["timestamp"], change["label"])
