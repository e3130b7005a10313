from pathlib import Path

import pytest
from test_keyboard import progression

from chordtui.cli.parsing import parse
from chordtui.evaluation.hesitation import directions
from chordtui.practice.drill_plans import plan_typed_drill
from chordtui.practice.history.past_sessions import log_files
from chordtui.practice.history.suggestions import plan_again
from chordtui.settings import Settings
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.harmony.progression import parse_progression
from chordtui.theory.pitch import plain


@pytest.mark.parametrize(
    ("typed", "on_c"),
    [
        ("ii V I", "Dm G C"),
        ("ii7-V7-Imaj7", "Dm7 G7 Cmaj7"),
        ("I, vi, IV, V7sus4", "C Am F G7sus4"),
        ("iiø7 V7b9 i", "Dm7b5 G7b9 Cm"),
        ("i VI III VII", "Cm Ab Eb Bb"),
        ("i ♭VII vii°7 imaj7", "Cm Bb Bdim7 CmMaj7"),
        ("iim7 bII7 I6/9", "Dm7 Db7 C6/9"),
    ],
)
def test_numerals_are_read(typed, on_c):
    read = parse_progression(typed)
    assert " ".join(plain(symbol(chord, Key(0, minor=True))) for chord in read.chords) == on_c


@pytest.mark.parametrize("words", ["ii G", "V/V I", "I VIII"])
def test_what_is_no_numeral_is_refused(cli, words):
    assert cli("drill", *words.split(), "--headless").refused("is not a numeral")


def test_a_progression_goes_round_the_circle_and_can_be_taken_up_again(cli):
    in_c = [(50, 53, 57), (43, 47, 50), (48, 52, 55)]
    voicings = [[pitch + 5 * step % 12 for pitch in notes] for step in range(12) for notes in in_c]
    outcome = cli("drill", "ii", "V", "I", "--input", progression(voicings, 1), "--headless", "--speed", 100)
    calls = [row.removeprefix("play ") for row in outcome.out.splitlines() if row.startswith("play ")]
    assert (len(calls), calls[:6], calls[-3:]) == (36, ["Dm", "G", "C", "Gm", "C", "F"], ["Am", "D", "G"])
    [take] = [take for file in log_files(Settings().log_folder) for take in file.takes_with_verdicts()]
    assert take.complete and take.score == pytest.approx(0.85, abs=0.15)  # each chord came a second after the last
    assert len([row for row in outcome.out.splitlines() if "\t" in row]) == 35
    assert calls[18:21] == ["G♯m", "C♯", "F♯"]
    changes = [" → ".join(direction.names) for direction in directions(take.verdicts)]
    assert {"A♭ → D♭", "C♯ → F♯"} <= set(changes) and "D♭ → F♯" not in changes
    assert plan_again(take, Settings()).name == "ii V I"


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("drill --midi C G", {"midi": "auto", "chords": ["C", "G"]}),
        ("drill --midi ii V I", {"midi": "auto", "chords": ["ii", "V", "I"]}),
        ("--midi drill C", {"midi": "auto", "chords": ["C"]}),
        ("drill --midi casio C G", {"midi": "casio", "chords": ["C", "G"]}),
        ("drill --midi 1 C", {"midi": "1", "chords": ["C"]}),
        ("drill --midi=B2 C", {"midi": "B2", "chords": ["C"]}),
        ("--midi B2", {"midi": "B2"}),
        ("practice --midi blues", {"midi": "auto", "chart": Path("blues")}),
        ("practice --midi roland blues", {"midi": "roland", "chart": Path("blues")}),
        ("--midi song.txt", {"midi": "auto", "chart": Path("song.txt")}),
    ],
)
def test_a_bare_midi_leaves_the_command_its_arguments(words, wanted):
    Path("song.txt").write_text("| C | G |\n")
    assert wanted.items() <= vars(parse(words.split())).items()


@pytest.mark.parametrize("typed", ["D♭ G♭", "F♯ C♯", "G C D", "B♭ E♭m", "E G♯m", "A B♭", "C F♯m", "G E♭", "Am G♯dim"])
def test_named_chords_are_spelt_in_one_key(typed):
    plan = plan_typed_drill([typed], Settings())
    assert " ".join(map(plan.name_of, plan.chords)) == typed
