"""The band, heard by our engine, Chordino and `beats`, and what it costs: python -m benchmarks.band [STYLE...]"""

import argparse
import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mir_eval
import numpy as np
import soundfile

from benchmarks import chordino
from benchmarks.measuring import report
from chordtui.audio.files.audio_file import AudioFile
from chordtui.band.arranger import Arranger
from chordtui.band.bank import SoundBank, load_band
from chordtui.band.rendering import BackingTrack
from chordtui.band.riffs import pulse_beats
from chordtui.band.sampler import Sampler
from chordtui.band.style import BandStyle, load_style, style_names
from chordtui.evaluation.measures import overlap_by_type, ratio
from chordtui.formats.registry import bundled_charts, parse_songs, read_song
from chordtui.offline.recording import analyse
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.timeline import ASSUMED_BPM
from chordtui.theory.songs.unrolling import as_annotation, unroll
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.spans import Span

_CHARTS = ("auld-lang", "blues", "two-five-one", "amazing-grace", "rising-sun")
_SECTION = "| G | D | Em | C | G | Am | F | D7 |"
_TEMPO_TOLERANCE = 0.02
_RATE = 48000
_BLOCK = 1024
_LOOP_BARS = 1500
_TIMED_BARS = 60


def _chordino_spans(wav: bytes, folder: Path) -> list[Span]:
    stereo, rate = soundfile.read(io.BytesIO(wav), dtype="float32")
    soundfile.write(folder / "mono.wav", stereo.mean(axis=1), rate)
    command = [sys.executable, chordino.__file__, str(folder / "mono.wav")]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    changes = [line.split() for line in lines]
    ends = [float(start) for start, _ in changes[1:]] + [len(stereo) / rate]
    timed = zip(changes, ends, strict=True)
    return [Span(float(start), end, parse_chord(name) or NO_CHORD) for (start, name), end in timed]


def _tempo_factor(song: Song, beats: Beats) -> float:
    """The tempo that was found over the chart's, which is that of the dotted quarters in 6/8."""
    return beats.bpm * pulse_beats(song.meter) / (song.bpm or ASSUMED_BPM) if beats else 0.0


def _bar_f_measure(song: Song, beats: Beats) -> float:
    chart = as_annotation(song)
    wanted = [beat.time for beat in chart.grid.beats(0, chart.duration - 0.1) if beat.number == 1]
    found = [at for at, number in zip(beats.times, beats.numbers, strict=True) if number == 1 and at < wanted[-1] + 0.1]
    return mir_eval.beat.f_measure(np.array(wanted), np.array(found)) if found else 0.0


def hearing(style: BandStyle, songs: dict[str, Song], folder: Path) -> None:
    seconds_right: dict[str, list[tuple[float, float]]] = {}
    wrong_tempos = []
    bars = []
    peak = 0.0
    for name, song in songs.items():
        wav = BackingTrack(song, style).wav()
        (folder / "band.wav").write_bytes(wav)
        peak = max(peak, np.abs(soundfile.read(folder / "band.wav")[0]).max())
        with AudioFile(folder / "band.wav") as file:
            overview = analyse(file, Settings())
        heard = {"ours": overview.spans}
        if chordino.plugin_folder():
            heard["Chordino"] = _chordino_spans(wav, folder)
        for listener, spans in heard.items():
            seconds_right.setdefault(listener, []).extend(overlap_by_type(as_annotation(song).spans, spans).values())
        factor = _tempo_factor(song, overview.beats)
        if abs(factor - 1) > _TEMPO_TOLERANCE:
            wrong_tempos.append(f"{name} at {factor:.2f} times")
        bars.append(_bar_f_measure(song, overview.beats))
    shares = (f"{listener} {ratio(parts):.1%}" for listener, parts in seconds_right.items())
    report(f"{style.name}: chords", ", ".join(shares))
    report(f"{style.name}: tempo", ", ".join([f"{len(songs) - len(wrong_tempos)} of {len(songs)}", *wrong_tempos]))
    report(f"{style.name}: bar lines", f"{np.mean(bars):.0%}, from {' '.join(f'{each:.0%}' for each in bars)}")
    report(f"{style.name}: peak", f"{peak:.2f}")


def contrast(style: BandStyle) -> None:
    """Report how much fuller a chorus is than a verse of the same chords, in the style's own meter."""
    meter = next(riff.meter for riff in [*style.riffs.values(), *style.drums.values()])
    (song,) = parse_songs(f"meter: {meter}\n[Verse]\n{_SECTION}\n[Chorus]\n{_SECTION}\n[Outro]\n| G | G |")
    timeline = unroll(song)
    blocks = list(BackingTrack(song, style).blocks(_RATE))
    arranger = Arranger(timeline.bars, style)
    sections = [each.bars for each in timeline.occurrences[:2]]
    levels = [np.concatenate([blocks[bar] for bar in bars]).std() for bars in sections]
    notes = [np.mean([len(arranger.notes(bar)) for bar in bars]) for bars in sections]
    louder = 20 * np.log10(levels[1] / levels[0])
    peak = np.abs(np.concatenate(blocks)).max()
    report(f"{style.name}: chorus", f"{louder:+.1f} dB, {notes[0]:.0f} to {notes[1]:.0f} notes a bar, peak {peak:.2f}")


def cost(style: BandStyle, song: Song, bank: SoundBank) -> None:
    """Of a long loop at the assumed tempo."""
    timeline = unroll(song)
    began = time.process_time()
    arranger = Arranger([timeline.bars[bar % len(timeline.bars)] for bar in range(_LOOP_BARS)], style)
    prepared = time.process_time()
    bars = [arranger.notes(index) for index in range(_TIMED_BARS)]
    arranged = time.process_time()
    sampler = Sampler(bank)
    beat_samples = _RATE * 60 / ASSUMED_BPM
    bar_samples = song.meter.beats * beat_samples
    for index, notes in enumerate(bars):
        sampler.start_bar(notes, index * bar_samples, beat_samples)
        while sampler.position + _BLOCK <= (index + 1) * bar_samples:
            sampler.render(_BLOCK)
    share = (time.process_time() - arranged) * _RATE / sampler.position
    a_bar = (arranged - prepared) / _TIMED_BARS
    report(
        f"{style.name}: cost",
        f"sampler {share:.2%} of a core; arranger {1000 * (prepared - began):.0f} ms, then {1000 * a_bar:.2f} ms a bar",
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.band")
    parser.add_argument("styles", nargs="*", help="default: all")
    names = parser.parse_args().styles or style_names()
    if not chordino.plugin_folder():
        report("Chordino", "not installed: see docs/evaluation.md")
    began = time.process_time()
    bank = load_band(_RATE)
    megabytes = sum(sound.nbytes for sound in bank.sounds.values()) / 2**20
    report("loading the sounds", f"{time.process_time() - began:.2f} s, {megabytes:.0f} MB")
    songs = {name: read_song(bundled_charts()[name]) for name in _CHARTS}
    with tempfile.TemporaryDirectory() as folder:
        for style in map(load_style, names):
            hearing(style, songs, Path(folder))
            contrast(style)
            cost(style, songs[_CHARTS[0]], bank)


if __name__ == "__main__":
    main()
