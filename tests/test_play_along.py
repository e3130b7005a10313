"""Playing along with a record, on a scripted session."""

from contextlib import closing
from dataclasses import replace

import pytest
from helpers import chords, read, song
from scripted import Script, drive, until, until_shown
from scripted_player import player_app, player_of, remembered_song

from chordtui.audio import clock
from chordtui.errors import ChordtuiError
from chordtui.player.pacer import RecordPacer
from chordtui.practice.events import Finished
from chordtui.practice.exercises.starting import take_for
from chordtui.session.device_choice import DeviceChoice
from chordtui.session.own_sound import OwnSound


class Sitting:
    """A muted player whose clock is the script's."""

    def __init__(self, monkeypatch, **song):
        self.script = Script(logged=True)
        monkeypatch.setattr(clock, "now", self.script.now)
        monkeypatch.setattr(DeviceChoice, "has_input", True)
        self.player = player_of(remembered_song(**song), self.script)
        self.deck = self.player.record.deck
        self.results = self.player.results

    def begin(self, **setup):
        self.player.change(replace(self.player.plan.with_setup(**setup), judged=True))
        self.player.toggle()

    def grades(self):
        return [(verdict.bar, verdict.grade.passes) for verdict in self.results[-1].take.verdicts]


@pytest.fixture
def sitting(monkeypatch):
    sitting = Sitting(monkeypatch)
    yield sitting
    sitting.player.close()


def test_it_judges_from_the_playhead_to_the_end_and_leaves_the_record_there(sitting):
    sitting.player.seek(26)
    sitting.begin()
    assert sitting.deck.playback.overlay.beats.times == (23, 23.5, 24, 24.5)
    sitting.script.play("N Eb Bb/D F# Ab N", 2)
    assert sitting.grades() == [(13, True), (14, True), (15, False), (16, True)]
    take = sitting.results[0].take
    assert (take.score, take.bpm, take.conditions.kind) == (0.75, 120, "record")
    assert all(abs(verdict.timing) < 0.08 for verdict in take.verdicts if verdict.timing is not None)
    sitting.player.change(replace(sitting.player.plan, judged=False))
    assert (sitting.player.position, sitting.player.playing, sitting.deck.playback.overlay) == (26, False, None)


def test_it_keeps_to_the_chosen_loop_speed_pitch_and_capo(sitting):
    sitting.player.change(sitting.player.plan.with_transport(loop=(1, 5), speed=0.5))
    sitting.begin(capo=5, transpose=2)
    route = sitting.deck.playback
    assert (route.loop, route.speed, route.semitones) == ((1, 5), 0.5, 2)
    assert [cell.chord for cell in sitting.player.plan.timeline.cells[:2]] == list(chords("C G/B"))
    sitting.script.play("N F C/E F C/E F", 4)
    sitting.player.take.end()
    assert sitting.grades()[:4] == [(1, True), (2, True)] * 2
    assert (sitting.results[0].take.score, sitting.results[0].take.bpm) == (1, 60)


@pytest.mark.parametrize("counts_in", [False, True])
def test_a_loop_speeds_up_after_a_clean_round_only_and_the_verdicts_stay_on_the_records_beats(sitting, counts_in):
    plan = sitting.player.plan.at_tempo(100).with_transport(loop=(1, 5), speeds_up=True, counts_in=counts_in)
    sitting.player.change(plan)
    sitting.begin()
    tempos = []
    for first, second in (["Eb", "Bb/D"], ["Eb", "F#"], ["Eb", "Bb/D"], ["Eb", "Bb/D"]):
        play_along_until(sitting, "N", 1, 3)
        play_along_until(sitting, first, 3, 5)
        tempos.append(round(120 * sitting.deck.playback.speed))
        play_along_until(sitting, second, -1, 3)
    sitting.script.play("N", 0.4)
    sitting.player.take.end()
    assert tempos == [100, 105, 105, 110]
    assert [passes for _, passes in sitting.grades()] == [True, True, True, False, True, True, True, True]
    assert max(abs(each.timing or 0) for each in sitting.results[0].take.verdicts) < 0.08


def play_along_until(sitting, name, start, end):
    """Hold a chord by ear, until the record is between two times."""
    (chord,) = chords(name)
    while not start <= sitting.deck.position < end:
        sitting.script.hold(chord, sitting.script.now() + 0.05)


def test_with_a_sheet_it_judges_the_sheets_chords_and_shows_its_words(sitting):
    sheet = song("[C]Light the lamp and [G]shut the door\n[Am]No one walks here [F]any more\n" * 4)
    sitting.player.record.editor.use_sheet(sheet)
    sitting.player.keep_up()
    sitting.player.seek(25)
    sitting.begin(capo=3)
    assert [cell.chord for cell in sitting.player.plan.timeline.cells[-4:]] == list(chords("C G/B Am F"))
    assert sitting.player.plan.song.has_words
    sitting.script.play("N Eb Bb Cm Ab N", 2)
    assert (sitting.results[0].take.score, sitting.results[0].take.conditions.kind) == (1, "pair")


def test_after_a_pause_the_record_leads_in_again_and_the_log_has_every_tempo(sitting):
    sitting.player.seek(25)
    sitting.begin()
    sitting.script.play("N Eb Bb/D", 2)
    sitting.script.play("Cm7", 1)
    sitting.player.take.toggle()
    assert not sitting.player.playing
    sitting.script.play("N", 3)
    sitting.player.take.toggle()
    assert sitting.deck.position == 27
    sitting.script.play("N Cm7 Ab N", 2)
    assert sitting.results[0].take.score == 1
    sitting.script.session.beat.start(77)
    sitting.script.play("G", 6)
    sitting.script.session.finish()
    tempos = [tempo.bpm for tempo in read(sitting.script.storage.log_path.read_text()).grid.tempos]
    assert (tempos.count(0), tempos[-1]) == (2, 77)


@pytest.mark.parametrize("on_screen", [True, False])
def test_nobody_is_judged_against_a_record_that_fell_silent(sitting, monkeypatch, on_screen):
    sitting.player.seek(25)
    if on_screen:
        sitting.begin()
    else:
        plan = replace(sitting.player.here, judged=True)
        session = sitting.script.session
        session.subscribe(lambda event: isinstance(event, Finished) and sitting.results.append(event))
        session.start_activity(take_for(session, plan, RecordPacer(session, sitting.player.record, plan), at_once=True))
    sitting.script.play("N Eb Bb/D", 2)
    sitting.script.session.mixer.losses += 1
    sitting.script.play("N", 20)
    if on_screen:
        sitting.player.take.toggle()
        sitting.script.play("N Bb/D Cm7 Ab N", 2)
    (result,) = sitting.results
    assert (result.take.score, "speaker stopped" in result.unscored) == ((1, False) if on_screen else (None, True))


def test_a_short_take_with_no_bar_judged_has_no_score(sitting, monkeypatch):
    monkeypatch.setattr(OwnSound, "may_be_echo", lambda *_: True)
    sitting.player.seek(29)
    sitting.begin()
    sitting.script.play("N Cm7 Ab N", 2)
    (result,) = sitting.results
    assert (len(result.take.verdicts), result.take.score) == (2, None)
    assert result.unscored == "too little was heard over the speaker to score"


def test_what_cannot_be_played_along_with_says_why(monkeypatch, cli, guitar_file):
    sitting = Sitting(monkeypatch, beat=False)
    with closing(sitting.player), pytest.raises(ChordtuiError, match="needs a beat"):
        sitting.begin()
    assert cli("practice", guitar_file, "--wait").refused("does not wait")
    assert cli("practice", guitar_file, "--speed", 3).refused("--speed")
    assert cli("practice", guitar_file, "--input", guitar_file).refused("score")


def test_x_leads_to_the_take_and_its_results_and_back(monkeypatch):
    app = player_app(at=29)
    monkeypatch.setattr(clock, "now", app.script.now)

    async def steps(pilot):
        await pilot.press("x")
        await until_shown(pilot, "needs a microphone")
        monkeypatch.setattr(DeviceChoice, "has_input", True)
        await pilot.press("x")
        await until_shown(pilot, "or press space")
        await until(pilot, lambda: not app.state.status.paused)
        await pilot.press("space")
        app.script.play("N Cm7 Ab N", 2)
        await until_shown(pilot, "worth some work")
        await pilot.press("escape", "x")
        await until_shown(pilot, "00:29 / 00:33")
        await until(pilot, lambda: app.state.status.paused)

    drive(app, steps)


def test_a_speaker_that_is_too_loud_gives_no_score_and_enter_tries_the_same_loop_again(monkeypatch):
    app = player_app(at=21)
    monkeypatch.setattr(clock, "now", app.script.now)
    monkeypatch.setattr(DeviceChoice, "has_input", True)
    monkeypatch.setattr(OwnSound, "is_drowned", lambda *_: True)

    async def steps(pilot):
        await pilot.press("L", "right", "L", "x")
        await until_shown(pilot, "or press space")
        await pilot.press("space")
        app.script.play("N Cm7 Ab", 2)
        await until_shown(pilot, "turn the speaker down or use headphones, then press enter")
        monkeypatch.setattr(OwnSound, "is_drowned", lambda *_: False)
        app.script.play("N Cm7")
        assert not app.record.playing, "the record's last chord does not start another take"
        await pilot.press("enter")
        assert app.record.playing and app.screen.player.plan.part_name == "bars 11-12 looped"

    drive(app, steps)


@pytest.mark.parametrize("keys", ["", "question_mark", "x", "x t"])
def test_the_microphone_is_heard_again_by_whatever_way_the_player_is_left(monkeypatch, keys):
    app = player_app()
    monkeypatch.setattr(DeviceChoice, "has_input", True)

    async def steps(pilot):
        await pilot.press(*keys.split())
        app.action_drills()
        await until_shown(pilot, "first barre")
        assert not app.state.status.paused

    drive(app, steps)
