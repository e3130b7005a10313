"""Analyses of records that are made up from their bars, so that tests of form do not move with the weights."""

from pathlib import Path

import numpy as np
import soundfile
from helpers import chords

from chordtui.analysis.form.sound import SOUND_SECONDS
from chordtui.analysis.overview import Overview
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.engines.base import Alternative
from chordtui.offline.overview_cache import cache_path, remember
from chordtui.settings import Settings
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.spans import Span

# Each bar lasts two seconds. A part is its bars, its loudness, and whether it is sung.
INTRO = ("A A A A", -1.0, False)
VERSE = ("A A D D F#m F#m E E", -0.3, True)
CHORUS = ("D E A F#m Bm E A A", 0.5, True)
BRIDGE = ("G G C C G G B7 E", 0.0, True)
POP = (INTRO, VERSE, CHORUS, VERSE, CHORUS, BRIDGE, CHORUS)

# For capo 2. Each line lasts two bars.
FIRST_VERSE = """[Verse 1]
[G]Morning comes in over the hill
[C]All the town is sleeping still
[Em]I walk down beside the stream
[D]Carrying a half of a dream
"""
BARE_VERSE = """[Verse 2]
Evening falls across the bay
All the boats are put away
I walk home along the sand
Nothing left here in my hand
"""
SHEET_CHORUS = """[Chorus]
[C]Hold the light and [D]hold it high
[G]Let the weather [Em]wander by
[Am]We will all be [D]home again
[G]Long before the autumn rain
"""
SHEET_BRIDGE = """[Bridge]
[F]Maybe it was never mine
[Bb]Maybe it was only time
[F]Maybe it will come around
[A7]Like a bell with [D]out a sound
"""
SHEET = "\n".join(["title: Lantern\n", FIRST_VERSE, SHEET_CHORUS, BARE_VERSE, SHEET_BRIDGE])


def overview_of(parts=POP, *, beat=True):
    """A bar written as X?Y was heard as X, and nearly as Y."""
    bars = [(name, level, sung) for names, level, sung in parts for name in names.split()]
    spans, alternatives = [], []
    for index, (name, _, _) in enumerate(bars):
        heard, *others = chords(name.replace("?", " "))
        spans.append(Span(2 * index, 2 * index + 2, heard))
        alternatives.append(tuple(Alternative(other, 0.3) for other in others) * 2)
    rows = (np.arange(0, 2 * len(bars), SOUND_SECONDS) // 2).astype(int)
    sound = np.array([[level] * 10 + [0.6 if sung else -1.5] for _, level, sung in bars])[rows]
    beats = Beats(tuple(index / 2 for index in range(4 * len(bars))), (1, 2, 3, 4) * len(bars)) if beat else Beats()
    pictures = (np.full(99, 99, np.uint8), np.zeros((99, 12), np.uint8))
    return Overview(spans, beats, *pictures, None, alternatives, sound=sound)


def remembered_record(parts=POP, name="record.wav", **options):
    overview = overview_of(parts, **options)
    soundfile.write(name, np.zeros(round(overview.duration * 8000)), 8000)
    remember(cache_path(fingerprint(Path(name)), Settings()), overview)
    return Path(name)


def bar_names(recording, bars):
    """The first chord of each."""
    of_steps = recording.ruler.chords_of(recording.spans)
    return " ".join(symbol(of_steps[recording.ruler.bars[bar][0]], recording.key) for bar in bars)
