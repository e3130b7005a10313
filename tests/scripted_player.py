"""The player on an analysis that is made up, so that its tests do not move with the weights."""

from pathlib import Path

import numpy as np
import soundfile
from helpers import chords, spans
from scripted import Script

from chordtui.analysis.overview import COLUMN_SECONDS, Overview
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.dsp.chroma import binary_templates
from chordtui.engines.base import Alternative
from chordtui.offline.overview_cache import cache_path, remember
from chordtui.player.player import Player
from chordtui.settings import Settings
from chordtui.theory.time.beats import Beats
from chordtui.ui.app import ChordApp

# Sixteen bars at 120, from 1 s.
CHORDS = "Eb Bb/D Cm7 Ab " * 4
SECONDS = 33


def remembered_song(name="Lamp.wav", *, beat=True, names=CHORDS):
    soundfile.write(name, np.zeros(SECONDS * 8000), 8000)
    timeline = spans("N", 1) + spans(names, 32 / len(names.split()), 1)
    times = np.arange(0, SECONDS, COLUMN_SECONDS)
    sounding = [next(span.chord for span in timeline if span.end > time) for time in times]
    chroma = binary_templates(sounding) * (255 - 150 * (2 * times % 1))[:, None]
    loudness = 150 + 100 * np.sin(times / 2)
    beats = Beats(tuple(1 + index / 2 for index in range(64)), (1, 2, 3, 4) * 16) if beat else Beats()
    others = (Alternative(*chords("Gm"), 0.2), Alternative(*chords("Ebmaj7"), 0.1))
    overview = Overview(
        timeline, beats, loudness.astype(np.uint8), chroma.astype(np.uint8), -22.0, [others] * len(timeline)
    )
    remember(cache_path(fingerprint(Path(name)), Settings()), overview)
    return Path(name)


def player_app(path=None, at=0.0, **settings):
    """Muted and paused, with the chords already there."""
    script = Script(**settings)
    player = Player(path or remembered_song(), Settings(), None)
    player.start(playing=False)
    player.wait_for_chords()
    player.seek(at)
    app = ChordApp(script.session, lambda app: app.open_player(player))
    app.script = script
    app.player = player
    return app
