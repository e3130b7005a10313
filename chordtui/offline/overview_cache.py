"""Overviews of recordings, kept so that each is analysed once. Whatever is wrong with one, it is just made again."""

import hashlib
import io
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import chordtui
from chordtui.analysis.overview import Overview
from chordtui.engines.base import Alternative
from chordtui.engines.beats.network import WEIGHTS as BEAT_WEIGHTS
from chordtui.engines.neural.network import WEIGHTS as CHORD_WEIGHTS
from chordtui.errors import ChordtuiError
from chordtui.formats.text import write_file
from chordtui.paths import cache_folder
from chordtui.settings import Settings
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.spans import Span

# About 100 kB each, for a song.
_MOST_KEPT = 500
# Raise it when a change to the code changes what is found in a recording.
_METHOD = 5


def cache_path(fingerprint: str, settings: Settings) -> Path:
    """Name the file for a recording's overview. The name changes with anything that could change the result."""
    parameters = sorted(settings.params.get(settings.engine, {}).items())
    chosen = (settings.engine, parameters, settings.vocabulary, settings.a4, settings.channel, settings.bpm)
    digest = hashlib.sha256(repr((chordtui.__version__, _METHOD, chosen)).encode())
    for weights in (CHORD_WEIGHTS, BEAT_WEIGHTS):
        digest.update(weights.read_bytes())
    return cache_folder() / "recordings" / f"{fingerprint}-{digest.hexdigest()[:12]}.npz"


def _plain(chord: Chord) -> list[object]:
    return [chord.root, sorted(chord.degrees), chord.bass]


def _chord(root: int, degrees: list[str], bass: int) -> Chord:
    return Chord(root, frozenset(degrees), bass)


def _sealed(archive: bytes) -> bytes:
    """With its digest at the end, by which any damage shows."""
    return archive + hashlib.sha256(archive).digest()


def recall(path: Path) -> Overview | None:
    """Read an overview from the cache, or return None if it is missing or damaged."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    archive = data[: -hashlib.sha256().digest_size]
    if data != _sealed(archive):
        return None
    with np.load(io.BytesIO(archive), allow_pickle=False) as stored:
        facts = json.loads(stored["facts"].tobytes())
        overview = Overview(
            [Span(start, end, _chord(*chord)) for start, end, chord in facts["spans"]],
            Beats(tuple(facts["beats"]), tuple(facts["numbers"])),
            stored["loudness"],
            stored["chroma"],
            facts["cents"],
            [tuple(Alternative(_chord(*chord), share) for chord, share in each) for each in facts["alternatives"]],
            facts["warning"],
            stored.get("sound"),
        )
    with suppress(OSError):
        path.touch()  # the ones that were opened longest ago go first
    return overview


def remember(path: Path, overview: Overview) -> None:
    """Put an overview in the cache, and drop those that were opened longest ago."""
    facts = {
        "spans": [(span.start, span.end, _plain(span.chord)) for span in overview.spans],
        "beats": overview.beats.times,
        "numbers": overview.beats.numbers,
        "cents": overview.cents,
        "alternatives": [[(_plain(one.chord), one.probability) for one in each] for each in overview.alternatives],
        "warning": overview.warning,
    }
    packed = io.BytesIO()
    text = np.frombuffer(json.dumps(facts).encode(), np.uint8)
    arrays: dict[str, Any] = {"loudness": overview.loudness, "chroma": overview.chroma, "sound": overview.sound}
    np.savez_compressed(packed, facts=text, **{name: rows for name, rows in arrays.items() if rows is not None})
    with suppress(OSError, ChordtuiError):
        write_file(path, _sealed(packed.getvalue()))
        for old in sorted(path.parent.glob("*.npz"), key=lambda each: each.stat().st_mtime)[:-_MOST_KEPT]:
            old.unlink()
