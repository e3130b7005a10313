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
from chordtui.player.opening import open_record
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


def analysed(path, **settings):
    """A muted record as it was left, with its chords already there."""
    song = open_record(path, Settings(**settings), None)
    song.record.analysis.start()
    song.record.analysis.join()
    return song


def player_of(path, script=None):
    """The same in a player with no screen. The takes that end are in its `results`."""
    song = analysed(path)
    results = []
    player = Player((script or Script()).session, song.plan, song.record, lambda _, finished: results.append(finished))
    player.results = results
    player.begin()
    player.keep_up()
    return player


def player_app(path=None, at=0.0, **settings):
    """An app that opens on such a record, paused."""
    script = Script(**settings)
    song = analysed(path or remembered_song())
    song.record.deck.seek(at)
    app = ChordApp(script.session, lambda app: app.open_song(song))
    app.script = script
    app.record = song.record
    return app
