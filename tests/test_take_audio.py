import numpy as np
import pytest

from chordtui.session.take_audio import TakeAudio


def test_a_stretch_is_given_back_by_the_sessions_time_and_only_the_last_minutes_are_kept():
    rate = 100
    audio = TakeAudio(rate)
    for second in range(5, 500):
        audio.add(second * rate, np.full(rate, second / 1000, np.float32))
    assert audio.between(300.5, 302) == pytest.approx([0.3] * 50 + [0.301] * 100, abs=1e-4)
    assert not len(audio.between(10, 12))
