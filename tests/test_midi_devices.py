import sys

import pytest
from midi_rig import needs_ports, with_ports

from chordtui.errors import ChordtuiError
from chordtui.midi.ports import midi_devices


@needs_ports
def test_ports_are_listed_and_carry_notes_both_ways():
    printed = with_ports("""
        from chordtui.midi.ports import MidiPort, midi_devices
        keys, sound = piano(), synth()
        heard, sent = MidiPort("input"), MidiPort("output")
        heard.open("PIA")
        sent.open("synth")
        print([device.name for direction in ("input", "output") for device in midi_devices(direction)])
        time.sleep(0.2)
        keys.send_message([0x90, 60, 100])
        sent.send([0x90, 64, 90])
        print(wait_for(heard.receive)[0][0], wait_for(sound.get_message)[0])
        heard.close(), sent.close(), sent.close()
    """)
    assert printed.splitlines() == ["['piano:out', 'synth:in']", "[144, 60, 100] [144, 64, 90]"]


@needs_ports
def test_a_system_with_no_midi_is_told_what_to_start(monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "never-started")
    with pytest.raises(ChordtuiError, match="start JACK"):
        midi_devices("input")


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "supriya_midi", None)
    with pytest.raises(ChordtuiError, match="install --pre supriya-midi"):
        midi_devices("output")
