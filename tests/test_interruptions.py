"""Takes and drills that are cut short, left or disturbed: none may get a verdict that the player did not earn."""

import pytest
from scripted import Script, drive, screen_text, until, until_shown
from scripted_room import CHART, CLEAN, SHEET, app_for, keep_time_by, play_in_time

from chordtui.audio.source import Notice
from chordtui.formats.registry import parse_songs
from chordtui.practice.drill_plans import DrillPlan, drill_chords
from chordtui.practice.events import Finished
from chordtui.practice.exercises.starting import take_for
from chordtui.practice.plans import plan_song
from chordtui.settings import Settings

UNPLUGGED = Notice("device", "the microphone is unplugged", lasting=True)
BACK = Notice("device", "the microphone is back")
SLEPT = Notice("gap", "nothing was heard for 10 minutes")


def test_a_loop_that_is_ended_just_after_its_last_chord_counts_that_chord():
    async def steps(pilot):
        await pilot.press("L", "right", "L")
        await play_in_time(pilot, "G " * 8 + "C " * 8 + "G", beats=0.5)
        await pilot.press("e")
        await until_shown(pilot, "chords 100%")

    drive(app_for(CHART), steps)


@pytest.mark.parametrize("following", [False, True])
def test_a_song_that_is_ended_on_its_last_chord_was_not_stopped_early(following):
    async def steps(pilot):
        if following:
            pilot.app.script.play("G C D Em C D G")
        else:
            await play_in_time(pilot, CLEAN.removesuffix(" N N"))
        await pilot.press("e")
        await until_shown(pilot, "chords 100%")

    drive(app_for(SHEET if following else CHART), steps)


@pytest.mark.parametrize("notice", [UNPLUGGED, SLEPT])
def test_a_take_pauses_when_it_can_no_longer_hear(notice):
    async def steps(pilot):
        script = pilot.app.script
        await play_in_time(pilot, "G G C C D7")
        script.session.publish(notice)
        script.play("N", 20)
        script.session.publish(BACK)
        await until_shown(pilot, "paused")
        await play_in_time(pilot, CLEAN.removeprefix("G G C C "))
        await until_shown(pilot, "chords 100%")

    drive(app_for(CHART), steps)


def test_without_a_screen_a_take_goes_on_by_itself_when_the_microphone_is_back():
    script = Script()
    events = []
    script.session.subscribe(events.append)
    plan = plan_song(parse_songs(CHART)[0], "song.txt", Settings())
    script.session.start_activity(take_for(script.session, plan, at_once=True))
    script.session.publish(UNPLUGGED)
    script.play("N", 30)
    script.session.publish(BACK)
    script.play("N", script.metronome.grid.tempos[-1].start + 2 - script.now())
    script.play(CLEAN)
    assert [event.take.score for event in events if isinstance(event, Finished)] == [1]


def test_bars_that_go_by_after_the_player_has_stopped_are_no_weak_changes(cli):
    async def steps(pilot):
        await pilot.press("l")
        await play_in_time(pilot, "G C D G" + " N" * 12, beats=4)

    drive(app_for(CHART), steps)
    report = cli("sessions").out
    assert "C → D7" in report and "not heard" not in report


@pytest.mark.parametrize("key", ["escape", "enter", ">", "q"])
def test_a_take_at_another_pitch_leaves_no_verdicts_however_it_is_left(cli, key):
    async def steps(pilot):
        await play_in_time(pilot, "A A D D E7 E7 A A F#m F#m")
        await pilot.press(key)

    drive(app_for(CHART), steps)
    report = cli("sessions").out
    assert "%" not in report and "Weakest" not in report


@pytest.mark.parametrize("random", [False, True])
def test_a_drill_that_loses_its_microphone_is_no_result_to_compare(cli, random):
    async def steps(pilot):
        script = pilot.app.script
        script.play("G C G C")
        script.session.publish(UNPLUGGED)
        script.play("N", 62)

    drive(app_for(drill=DrillPlan(chords=drill_chords(["G C"]), random=random, seed=1)), steps)
    report = cli("sessions").out
    assert "not answered" not in report and "Trends" not in report


def test_leaving_just_as_a_take_ends_keeps_its_score(cli):
    async def steps(pilot):
        await play_in_time(pilot, CLEAN)
        pilot.app.pop_screen()
        await until_shown(pilot, "history")

    drive(app_for(CHART), steps)
    assert "100%" in cli("sessions").out


def test_a_key_just_as_a_take_ends_does_not_relabel_its_results():
    async def steps(pilot):
        await play_in_time(pilot, CLEAN)
        pilot.app.screen.action_pitch(2)
        await pilot.pause()
        assert not all(words in screen_text(pilot.app) for words in ("chords 100%", "moved +2"))

    drive(app_for(CHART), steps)


def test_a_key_that_changes_nothing_does_not_throw_the_take_away():
    async def steps(pilot):
        await play_in_time(pilot, "G G C C D7")
        await pilot.press("<")
        assert "bar 3 of 8" in screen_text(pilot.app)

    drive(app_for(CHART), steps)


def test_results_give_the_tempo_that_the_score_is_kept_under():
    async def steps(pilot):
        await play_in_time(pilot, CLEAN.removesuffix(" G N N"))
        await pilot.press("]")
        pilot.app.script.play("G N N")
        await until_shown(pilot, "chords 100%")
        assert "chords · ♩ 120" in screen_text(pilot.app)

    drive(app_for(CHART), steps)


def test_a_song_that_opens_with_a_rest_starts_on_a_strum_of_its_first_chord():
    async def steps(pilot):
        assert "strum G or press space" in screen_text(pilot.app)
        pilot.app.script.play("N G")
        await until_shown(pilot, "count-in")

    drive(app_for("| N.C. | G | C |"), steps)


@pytest.mark.parametrize("timekeeper", ["click", "own pace", "Waiting"])
def test_bars_with_nothing_to_play_are_refused(timekeeper):
    async def steps(pilot):
        await keep_time_by(pilot, timekeeper)
        await pilot.press("right", "right")
        pilot.app.script.play("N")
        await until_shown(pilot, "no chord to play")
        assert "bar 2 of 3" in screen_text(pilot.app)

    drive(app_for("| G | C | N.C. |"), steps)


@pytest.fixture
def played(monkeypatch):
    """The seconds of each stretch that is played back."""
    played = []

    async def play(mixer, samples, rate):
        played.append(len(samples) / rate)

    monkeypatch.setattr("chordtui.audio.output.mixer.Mixer.play", play)
    return played


def test_a_bar_in_the_middle_of_which_a_loop_was_ended_can_be_heard(played):
    async def steps(pilot):
        await pilot.press("l")
        await play_in_time(pilot, "G C G")
        await pilot.press("e")
        await until_shown(pilot, "─ bar 1 ─")
        await pilot.press("space")
        await until(pilot, lambda: played)

    drive(app_for("tempo: 120\n| G C |"), steps)
    assert len(played) == 1 and played[0] > 1


def test_a_bar_can_be_heard_again_after_a_drill(played):
    async def steps(pilot):
        await play_in_time(pilot, CLEAN.replace("D7", "D"))
        await until_shown(pilot, "chords 88%")
        await pilot.press("1")
        pilot.app.script.play("C D7 C")
        await pilot.press("escape", "space")
        await pilot.pause()

    drive(app_for(CHART), steps)
    assert played == [pytest.approx(2.6, abs=0.01)]


def test_a_forgotten_capo_is_told_in_a_song_of_few_and_long_chords():
    async def steps(pilot):
        pilot.app.script.play("A D A D")
        assert "2 semitones high" in screen_text(pilot.app)

    drive(app_for("| G | G | G | G | C | C | C | C |"), steps)
