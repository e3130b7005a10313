"""Guitar Pro files, which the tests write afresh with the library that reads them."""

import io
import random
from pathlib import Path

import guitarpro as gp
import pytest
from test_parts import notes, opened, pitches

from chordtui.errors import ChordtuiError
from chordtui.theory.songs.notes import Technique
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import Meter


def blank(bars):
    score = gp.Song(title="Lamp", artist="Nobody", tempo=90)
    score.tracks[0].name = "Rhythm"
    for _ in range(bars - 1):
        score.newMeasure()
    return score


def add_track(score, name, strings, program):
    track = gp.Track(score, len(score.tracks) + 1, name=name, channel=gp.MidiChannel(2, 3, program))
    track.strings = [gp.GuitarString(number, pitch) for number, pitch in enumerate(strings, 1)]
    score.tracks.append(track)
    return track


def play(track, bar, fret, value=1, string=1, kind=gp.NoteType.normal, tuplet=(1, 1), **effect):
    voice = track.measures[bar].voices[0]
    beat = gp.Beat(voice, duration=gp.Duration(value, tuplet=gp.Tuplet(*tuplet)), status=gp.BeatStatus.normal)
    beat.notes.append(gp.Note(beat, fret, string=string, type=kind, effect=gp.NoteEffect(**effect)))
    voice.beats.append(beat)
    return beat


def saved(score, version=(5, 1, 0), encoding="cp1252"):
    out = io.BytesIO()
    gp.write(score, out, version, encoding)
    return out.getvalue()


def numbered(bars):
    """Each bar has one note, whose fret is its index."""
    score = blank(bars)
    for bar in range(bars):
        play(score.tracks[0], bar, bar)
    return score


def order(score):
    return [pitch - 64 for pitch in pitches(opened(saved(score)))]


@pytest.mark.parametrize("version", [(3, 0, 0), (4, 0, 6), (5, 1, 0)])
def test_a_track_has_its_tuning_capo_ties_and_tuplets(version):
    score = blank(2)
    track = score.tracks[0]
    track.offset = 2
    track.strings[5].value = 38
    play(track, 0, 0, 8, 6, tuplet=(3, 2), hammer=True)
    play(track, 0, 3, 4, 6, tuplet=(3, 2))
    play(track, 0, 0, 4, kind=gp.NoteType.dead)
    play(track, 0, 7, 2, 2)
    play(track, 1, 7, 1, 2, gp.NoteType.tie)
    song = opened(saved(score, version))
    third = round(1 / 3, 9)
    assert notes(song) == [(0, 0, third, 40), (0, third, round(2 / 3, 9), 43), (0, 2, 6, 68)]
    assert (song.title, song.artist, song.bpm, song.capo, song.tuning) == ("Lamp", "Nobody", 90, 2, "D A D G B E")
    assert [(note.string, note.technique) for note in next(song.measures()).notes][1] == (0, Technique.HAMMER_ON)
    assert not any(measure.rhythm_is_guessed for measure in song.measures())


def test_bends_harmonics_and_a_shuffle_sound_as_they_are_played():
    score = blank(1)
    score.measureHeaders[0].tripletFeel = gp.TripletFeel.eighth
    whole_step = gp.BendEffect(gp.BendType.bend, 100, [gp.BendPoint(0, 0), gp.BendPoint(12, 4)])
    play(score.tracks[0], 0, 7, 8, bend=whole_step)
    play(score.tracks[0], 0, 7, 8, harmonic=gp.NaturalHarmonic())
    bent, harmonic = next(opened(saved(score)).measures()).notes
    assert (bent.bend, harmonic.pitch, harmonic.start) == (2, 83, pytest.approx(2 / 3))


def test_sections_chords_meters_and_tempos_are_kept():
    score = numbered(3)
    for header, name in zip(score.measureHeaders[::2], ("Intro", "Припев и кода"), strict=True):
        header.marker = gp.Marker(name)
    score.measureHeaders[2].timeSignature = gp.TimeSignature(12, gp.Duration(8))
    first, second, third = (measure.voices[0].beats[0].effect for measure in score.tracks[0].measures)
    first.chord = gp.Chord(6, name="Am7", firstFret=1)
    third.chord = gp.Chord(6, name="D/F#", firstFret=1)
    second.mixTableChange = gp.MixTableChange(tempo=gp.MixTableItem(120))
    bars = unroll(opened(saved(score, encoding="cp1251"))).bars
    assert [(bar.section, bar.cells[0].name, bar.meter, bar.bpm) for bar in bars] == [
        ("Intro", "Am7", Meter(), 90), ("Intro", "Am7", Meter(), 120), ("Припев и кода", "D/F#", Meter(12, 8), 240)
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("signs", "expected"),
    [([(0, -1), (0, 2), (0, -1)], [0, 1, 0, 1, 0, 1, 2]), ([(0, -1), (1, 1), (2, -1)], [0, 1, 0, 2]),
     ([(0, -1), (1, -1), (1, 1), (2, -1)], [0, 1, 2, 0, 3]), ([(0, -1), (3, 2), (4, -1)], [0, 1, 0, 1, 0, 2]),
     ([(0, -1), (5, -1), (2, -1), (0, 3), (0, -1)], [0, 1, 0, 2, 3, 0, 1, 0, 4])],
)  # fmt: skip
def test_repeats_and_endings_are_followed(signs, expected):
    score = numbered(len(signs))
    score.measureHeaders[0].isRepeatOpen = True
    for header, (passes, repeats) in zip(score.measureHeaders, signs, strict=True):
        header.repeatAlternative = passes
        header.repeatClose = repeats
    assert order(score) == expected


def test_a_jump_to_the_sign_and_then_to_the_coda_is_followed():
    score = numbered(5)
    headers = score.measureHeaders
    headers[1].direction = gp.DirectionSign("Segno")
    headers[2].fromDirection = gp.DirectionSign("Da Coda")
    headers[3].fromDirection = gp.DirectionSign("Da Segno al Coda")
    headers[4].direction = gp.DirectionSign("Coda")
    assert order(score) == [0, 1, 2, 3, 1, 2, 4]


def test_each_track_is_a_part_with_its_own_strings(cli):
    score = numbered(1)
    play(add_track(score, "Low end", (43, 38, 33, 28), 33), 0, 3, string=4)
    Path("lamp.gp5").write_bytes(saved(score))
    assert "took the part Rhythm: --part picks another" in cli("notes", "lamp.gp5").err
    assert cli("notes", "lamp.gp5", "--part", "low").out == "0.000\t2.667\t31\t4\n"
    assert cli("notes", "lamp.gp5", "--part", "left").refused("1 'Rhythm', 2 'Low end'")


def test_a_bar_with_too_many_notes_keeps_them():
    score = blank(1)
    for fret in range(5):
        play(score.tracks[0], 0, fret, 4)
    song = opened(saved(score))
    assert (len(pitches(song)), song.meter) == (5, Meter(5))


@pytest.mark.parametrize(("name", "data"), [("a.gpx", b"BCFZ\0\1\2"), ("a.gp", b"PK\3\4\0\0Content/score.gpif\0")])
def test_later_formats_are_refused_with_the_remedy(cli, name, data):
    Path(name).write_bytes(data)
    for command in ("notes", "show"):
        assert cli(command, name).refused("Guitar Pro 6 or later", "export it as .gp5 or MusicXML")


def test_a_fret_beyond_any_instrument_is_left_out():
    score = numbered(2)
    score.tracks[0].measures[0].voices[0].beats[0].notes[0].value = 90
    assert order(score) == [1]


def test_a_damaged_file_opens_or_gets_one_line():
    whole = saved(numbered(3))
    with pytest.raises(ChordtuiError, match="is not a whole Guitar Pro file"):
        opened(whole[:-40])
    chance = random.Random(1)
    refusals = []
    for _ in range(150):
        data = bytearray(whole)
        data[-chance.randrange(1, 330)] = chance.randrange(256)
        try:
            opened(bytes(data))
        except ChordtuiError as error:
            refusals.append(str(error))
    assert refusals
    assert not any("\n" in refusal for refusal in refusals)


def test_lyrics_take_a_syllable_for_each_note_from_their_first_bar():
    score = blank(3)
    track = score.tracks[0]
    play(track, 0, 0)
    play(track, 1, 1, 2)
    play(track, 1, 1, 2, kind=gp.NoteType.tie)
    play(track, 2, 3, 2).effect.chord = gp.Chord(6, name="G", firstFret=1, newFormat=False)
    play(track, 2, 5, 2)
    score.lyrics.trackChoice = 1
    score.lyrics.lines[0] = gp.LyricLine(2, "[softly] Ri-ver\r\nof+the night")
    (line,) = opened(saved(score)).lines()
    assert line.lyric == "River of the night"
    assert line.lyric[line.chords[-1].column :] == "ver of the night"
