from itertools import groupby, pairwise
from urllib.parse import quote

import pytest
from helpers import song

from chordtui.band.arranger import Arranger
from chordtui.band.notes import COMPASS, DRUMS, PARTS
from chordtui.band.style import load_style, style_for, style_names, styles_folder, styles_for
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import parse_songs
from chordtui.theory.chords.chord import QUALITIES, Chord
from chordtui.theory.songs.timeline import Bar, Cell
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.strum import Strum

STYLES = ["ballad", "blues", "bossa", "folk", "pop", "rock", "six-eight", "swing", "twelve-eight", "waltz"]


def bars_of(chart):
    return unroll(parse_songs(chart)[0]).bars


def played(chart, part, style="pop", strum=None):
    bars = bars_of(chart)
    arranger = Arranger(bars, load_style(style), [part], Strum.parse(strum) if strum else None)
    return [arranger.notes(index) for index in range(len(bars))]


def strokes(notes):
    return {beat: list(together) for beat, together in groupby(notes, lambda note: round(note.beat, 3))}


def beats_of(drum, notes):
    return [note.beat for note in notes if note.pitch == DRUMS[drum]]


@pytest.mark.parametrize("name", STYLES)
def test_every_style_plays_every_meter(name):
    meters = [Meter.parse(text) for text in ("4/4", "3/4", "2/4", "5/4", "1/4", "2/2", "3/8", "6/8", "7/8", "12/8")]
    bars = [
        Bar((Cell(Chord.of(5 * at), meter.beats),), meter, ends_section=at % 3 == 0)
        for at, meter in enumerate(meters * 2)
    ]
    arranger = Arranger(bars, load_style(name))
    for index, bar in enumerate(bars):
        notes = arranger.notes(index)
        assert {note.part for note in notes if note.beat == 0} >= {"drums", "bass", "piano"}
        assert {note.part for note in notes} == set(PARTS)
        assert all(0 <= note.beat < bar.meter.beats and note.beats > 0 for note in notes)
        assert all(note.pitch in COMPASS[note.part] for note in notes)


def test_every_kind_of_chord_is_played_with_its_own_notes():
    chords = [Chord.of(7 * at, quality, bass) for at, quality in enumerate(QUALITIES) for bass in (0, 10)]
    arranger = Arranger([Bar((Cell(chord, 4),)) for chord in chords], load_style("swing"), PARTS[1:])
    for index, chord in enumerate(chords):
        notes = [note for note in arranger.notes(index) if note.beat < 3]
        assert {note.part for note in notes} == set(PARTS[1:])
        assert {note.pitch % 12 for note in notes} <= chord.pitch_classes | {chord.bass_class}
        assert all(note.pitch in COMPASS[note.part] for note in notes)


def test_a_style_in_four_is_fitted_to_other_meters():
    def drum(name, meter):
        return beats_of(name, played(f"meter: {meter}\n| C | C | C |", "drums")[0])

    assert [drum("snare", meter) for meter in ("2/4", "5/4", "6/8", "12/8")] == [[1], [1, 2, 4], [3], [3, 9]]
    assert drum("hat", "6/8") == pytest.approx(range(6))


@pytest.mark.parametrize("name", STYLES)
def test_the_bass_honours_a_slash_chord_and_steps_into_the_next(name):
    bars = played("| G | D/F# | Em | C | D | G |", "bass", name)
    assert [bar[0].pitch % 12 for bar in bars] == [7, 6, 4, 0, 2, 7]
    assert {note.pitch % 12 for note in bars[1][:-1]} == {6}
    assert all(abs(bar[-1].pitch - then[0].pitch) in (1, 2) for bar, then in pairwise(bars))
    assert {note.pitch % 12 for bar in bars for note in bar} <= {7, 9, 11, 0, 2, 4, 6}


def test_the_bass_does_not_lead_into_the_same_chord():
    assert [note.beat for note in played("| C | C | C |", "bass", "folk")[0]] == [0, 2]


def test_the_piano_moves_by_small_steps():
    bars = played("| C | Am | F | G7 | Em | A7 | Dm | G | C |", "piano")
    right_hands = [[note.pitch for note in strokes(bar)[1]] for bar in bars[:-1]]
    for before, after in pairwise(right_hands):
        assert all(min(abs(pitch - old) for old in before) <= 3 for pitch in after)


def test_a_strum_has_a_direction_and_a_spread():
    by_beat = strokes(played("| G | G | G |", "guitar", "swing", strum="D-xU-UDU")[0])
    assert list(by_beat) == [0, 1, 1.5, 2.5, 3, 3.5]
    assert [note.pitch for note in by_beat[0]] == [43, 47, 50, 55, 59, 67]
    assert [note.pitch for note in by_beat[1.5]] == [67, 59, 55, 50]
    assert 0.015 < by_beat[0][-1].late - by_beat[0][0].late < 0.05
    assert {note.beats for note in by_beat[1]} == {0}


def test_the_band_swings_unless_it_is_given_a_straight_strum():
    assert beats_of("hat", played("| A | A | A |", "drums", "blues")[0])[1] == pytest.approx(2 / 3, abs=0.01)
    assert beats_of("hat", played("| A | A | A |", "drums", "blues", strum="DUDU")[0])[1] == 0.5


def test_the_guitar_rings_over_a_bar_line_but_not_into_another_chord():
    bars = played("| C | C | G | G | G |", "guitar", strum="-UDU-UD-")
    assert [max(note.beat + note.beats for note in bar) for bar in bars[:2]] == [4.5, 4]


def test_a_section_ends_with_a_fill_and_the_next_begins_with_a_cymbal():
    bars = played("[Verse]\n| C | C | C |\n[Chorus]\n| F | F | F | C |", "drums")
    assert [index for index, bar in enumerate(bars) if beats_of("low-tom", bar)] == [2, 5]
    assert [index for index, bar in enumerate(bars) if beats_of("crash", bar)] == [3, 6]


@pytest.mark.parametrize("part", PARTS)
def test_the_last_chord_is_struck_once_and_rings(part):
    last = played("| C | G C |", part)[-1]
    assert max(strokes(last)) == 2
    assert all(note.beats > 2 for note in strokes(last)[2])


def test_only_the_drums_play_where_there_is_no_chord():
    arranger = Arranger(bars_of("| C | N.C. | C |"), load_style("pop"))
    assert {note.part for note in arranger.notes(1)} == {"drums"}
    assert all(note.beat + note.beats <= 4 for note in arranger.notes(0) if note.part != "drums")


def test_a_bar_is_always_the_same_but_unlike_its_neighbour():
    bars = bars_of("| C | C | C | C | C | C |")
    whole = Arranger(bars, load_style("folk"))
    assert whole.notes(1) != whole.notes(2)
    alone = Arranger(bars, load_style("folk"), ["piano"]).notes(2)
    assert alone == [note for note in whole.notes(2) if note.part == "piano"]


def test_bars_are_taken_in_any_order_and_shifted():
    bars = [bar.transposed(2) for bar in unroll(parse_songs("| C | G |")[0]).excerpt([1, 0]).bars]
    assert [(bar.cells[0].chord, bar.ends_section) for bar in bars] == [(Chord.of(9), True), (Chord.of(2), False)]


@pytest.mark.parametrize(
    ("own", "meter", "name"),
    [("Medium Up Swing", "44", "swing"), ("Bossa Nova", "44", "bossa"), ("Rock Ballad", "44", "ballad"),
     ("Samba", "24", "bossa"), ("Jazz Waltz", "34", "waltz"), ("Hymn", "44", "pop"), ("", "34", "waltz"),
     ("", "68", "six-eight"), ("", "12", "twelve-eight")],
)  # fmt: skip
def test_a_chart_picks_its_style(own, meter, name):
    (song,) = parse_songs("irealbook://" + quote(f"Rain=Nobody={own}=C=n=[T{meter}C |G Z"))
    assert (song.style, style_for(song).name) == (own, name)


def write_style(name, text):
    styles_folder().mkdir(parents=True)
    (styles_folder() / f"{name}.toml").write_text(text)


def test_a_user_adds_a_style():
    assert style_names() == STYLES
    write_style("Reggae", 'guitar = "-U-U"')
    assert list(strokes(played("| C | C |", "guitar", "reggae")[0])) == [0.5, 1.5, 2.5, 3.5]
    assert played("| C | C |", "drums", "reggae") == [[], []]
    with pytest.raises(ChordtuiError, match=r"no style 'ska': choose from .*reggae"):
        load_style("ska")


@pytest.mark.parametrize(
    ("text", "words"),
    [('base = "1 - 5 -"', "'base' is unknown here: use about"), ('bass = "1 5"', "bass does not fill 4/4: write 4"),
     ('piano = "C Q R R"', "piano has the sign 'Q': use C"), ('guitar = "hard"', "write a strum such as"),
     ('guitar = "D-DUD"', "guitar does not fill"), ('drums = "x"', "write [drums]"), ("", "nobody plays"),
     ('[drums]\ngong = "x"', "'gong' is unknown"), ('swing = "yes"\nguitar = "D"', "from 0.5 to 0.75"),
     ("meter = 0", "write a meter"), ("bass = 1 5", "write each line as")],
)  # fmt: skip
def test_a_mistake_in_a_style_is_one_line_with_its_remedy(text, words):
    write_style("mine", text)
    with pytest.raises(ChordtuiError, match=r"mine\.toml: [^\n]*$") as error:
        load_style("mine")
    assert words in str(error.value)
    told = []
    names = [style.name for style in styles_for(song("meter: 3/4\n| C |"), told.append)]
    assert (names[0], sorted(names)) == ("waltz", STYLES)
    assert len(told) == 1 and told[0].startswith("left out mine.toml: ") and words in told[0]
