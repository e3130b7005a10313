import tracemalloc

import numpy as np
import pytest
from scripted import Script

from chordtui.analysis.settled.history import History
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.dsp.playback.levelling import levelled
from chordtui.session.memory import PlayingMemory
from chordtui.session.storage import Storage


def note(start, end, pitch=60, has_ended=True):
    return PlayedNote(start, end, pitch, strength=1.0, shown=start, has_ended=has_ended)


def remember(seconds, is_playing):
    """Each second's samples are its number, divided by 4000."""
    memory = PlayingMemory(100)
    for second in range(seconds):
        if is_playing(second):
            memory.note_playing(second + 0.5)
        memory.add(np.full(100, second / 4000, np.float32))
    return memory


def test_a_stretch_is_given_back_by_the_sessions_time_and_only_ten_minutes_are_kept():
    memory = remember(700, lambda second: True)
    assert memory.sound_between(300.5, 302) * 4000 == pytest.approx([300] * 50 + [301] * 100, abs=0.2)
    assert memory.sound_between(100, 101) is not None
    assert memory.sound_between(99, 101) is None


def test_silences_take_no_room_and_the_moments_around_the_playing_are_kept():
    memory = remember(3600, lambda second: second in (10, 3000))
    assert memory.sound_between(6, 15)[::100] * 4000 == pytest.approx([0, 0, 8, 9, 10, 11, 12, 0, 0], abs=0.01)
    assert memory.sound_between(3000, 3001).all()


@pytest.mark.parametrize("level", [0.9, 0.002])
def test_a_loud_or_faint_sound_comes_back_in_its_place_and_clean_up_to_the_present(level):
    def sound(rate, seconds):
        time = np.arange(round(seconds * rate)) / rate
        return level / 2 * (np.sin(2 * np.pi * 110 * time) + np.sin(2 * np.pi * 8000 * time))

    memory = PlayingMemory(48000)
    memory.note_playing(2)
    for block in np.array_split(sound(48000, 2.6), 77):
        memory.add(block)
    wanted = sound(memory.rate, 2.5)[memory.rate :]
    assert (memory.sound_between(1, 2.5) - wanted).std() < wanted.std() / 1000


def test_a_quarter_hour_of_fast_playing_stays_within_30_megabytes():
    block = np.ones(22050, np.float32)
    tracemalloc.start()
    memory = PlayingMemory(22050)
    for second in range(900):
        for start in (second + step / 16 for step in range(16)):
            memory.handle(note(start, start + 0.01, has_ended=False))
            memory.handle(
                PlayedNote(start, start + 1, 60, start / 999, strength=start / 998, shown=start + 2, has_ended=True)
            )
        memory.add(block)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 26e6 < held < 30e6
    assert len(memory.notes_between(300, 900)) == 600 * 16


def test_notes_come_back_in_the_order_they_were_struck_with_those_that_still_sound():
    memory = PlayingMemory(100)
    for each in (note(1, 1, 40, False), note(2, 3), note(0, 4, 50), note(5, 6)):
        memory.handle(each)
    assert [(each.pitch, each.end) for each in memory.notes_between(0.5, 4.5)] == [(40, 4.5), (60, 3)]


def test_a_session_remembers_its_chords_and_not_its_silence():
    script = Script()
    script.play("N N G N N N", 4)
    memory = script.session.memory
    assert memory.sound_between(8, 12).all()
    assert not memory.sound_between(0, 4).any()


def test_a_faint_stretch_is_made_louder_and_faded_but_silence_is_not_made_a_roar():
    assert levelled(np.full(6, 0.1, np.float32), 100) == pytest.approx([0, 0.3, 0.6, 0.6, 0.3, 0])
    assert levelled(np.full(6, 0.001, np.float32), 100).max() == pytest.approx(0.02)


def test_the_warning_of_a_stopped_recording_goes_when_it_records_again(tmp_path):
    folder = tmp_path / "logs"
    folder.write_text("in the way")
    storage = Storage(None, folder, 8000, recording=True)
    block = np.zeros(100, np.float32)
    [warning] = storage.store(0, block)
    assert "the recording stopped" in warning.text
    assert storage.store(100, block) == []
    folder.unlink()
    storage.recording = True
    assert [(notice.topic, notice.text) for notice in storage.store(200, block)] == [(warning.topic, "")]
    assert storage.store(300, block) == []
    storage.close(0.05, History())
