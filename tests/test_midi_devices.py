import sys
from pathlib import Path

import pytest
from helpers import read
from midi_rig import needs_ports, with_ports

from chordtui.errors import ChordtuiError
from chordtui.midi.ports import midi_devices
from chordtui.theory.chords.symbols import symbol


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


_LISTENING = """
    def listening(*options):
        told = open("told.txt", "w")
        app = subprocess.Popen([*CHORDTUI, *options, "--headless"], stdout=told, stderr=told)
        wait_for(lambda: "chordtui:input" in subprocess.getoutput("jack_lsp"))
        return app

    def told():
        return open("told.txt").read()

    def play_until(keys, pitches, label):
        def heard():
            for status in (0x80, 0x90):
                for pitch in pitches:
                    keys.send_message([status, pitch, 90])
            time.sleep(0.7)
            return label in told()
        wait_for(heard)
"""


@needs_ports
def test_a_keyboard_is_heard_and_may_be_unplugged_with_keys_down():
    listed = with_ports(
        _LISTENING
        + """
    keys = piano()
    print(subprocess.getoutput(" ".join([*CHORDTUI, "devices"])))
    app = listening("--midi", "--log", "take.lab", "--bpm", "120")
    play_until(keys, (48, 64, 67, 71), "C:maj7")
    keys.delete()
    wait_for(lambda: "piano:out is unplugged" in told() and told().endswith("N\\n"))
    keys = piano()
    play_until(keys, (43, 59, 62, 65), "G:7")
    time.sleep(1)
    app.terminate()
    app.wait()
    """
    )
    assert "MIDI inputs (--midi)\n    0  piano:out" in listed
    told = Path("told.txt").read_text()
    assert "piano:out is back" in told and "silence" not in told
    spans = read(Path("take.lab").read_text()).spans
    assert list(dict.fromkeys(symbol(span.chord) for span in spans if span.chord)) == ["Cmaj7", "G7"]


@needs_ports
def test_a_keyboard_that_is_not_there_is_refused():
    printed = with_ports("""
        print(subprocess.getstatusoutput(" ".join([*CHORDTUI, "--midi", "--headless"])))
        keys = piano()
        print(subprocess.getstatusoutput(" ".join([*CHORDTUI, "--midi", "organ", "--headless"])))
    """).splitlines()
    assert printed[0].startswith("(2,") and "no MIDI keyboard was found" in printed[0]
    assert printed[1].startswith("(2,") and "choose from 0 (piano:out)" in printed[1]


@needs_ports
def test_the_screen_goes_over_to_a_chosen_keyboard_and_remembers_it():
    printed = with_ports("""
        import asyncio
        from scripted import drive
        from chordtui.midi.keyboard import remembered_keyboard
        from chordtui.session.opening import open_stand_in
        from chordtui.settings import Settings
        from chordtui.ui.app import ChordApp
        from chordtui.ui.input_watch import InputWatch

        keys = piano()
        session = open_stand_in(Settings(), 100)
        watch = InputWatch(session.devices, awaits_keyboard=False)

        async def choose(pilot):
            await pilot.press("a")
            choices = pilot.app.screen.query_one("OptionList")
            while not any("piano:out" in str(option.prompt) for option in choices.options):
                await pilot.pause(0.1)
            await pilot.press("home", "enter")
            while not watch.chosen:
                await asyncio.sleep(0.1)

        drive(ChordApp(session, watch.open), choose)
        print(tuple(watch.chosen), remembered_keyboard())
        keys.delete()
        print(remembered_keyboard())
    """)
    assert printed.splitlines() == ["('keyboard', 'piano:out') piano:out", "None"]
