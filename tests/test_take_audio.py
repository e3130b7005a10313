import numpy as np
import pytest

from chordtui.errors import ChordtuiError
from chordtui.session.storage import Storage
from chordtui.session.take_audio import TakeAudio


def test_a_stretch_is_given_back_by_the_sessions_time_and_only_the_last_minutes_are_kept():
    rate = 100
    audio = TakeAudio(rate)
    for second in range(5, 500):
        audio.add(second * rate, np.full(rate, second / 1000, np.float32))
    samples, own_rate = audio.between(300.5, 302)
    assert (len(samples), own_rate) == (150, rate)
    assert samples[2:-2] == pytest.approx(
        [0.6 * 300 / 301] * 48 + [0.6] * 98, abs=1e-4
    )  # louder, and faded at the ends
    with pytest.raises(ChordtuiError, match="too long ago"):
        audio.between(10, 12)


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
    storage.close(0.05)
