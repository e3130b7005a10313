"""The table of actions: a key does one thing wherever it is offered, and each action has something to run."""

from collections import defaultdict
from importlib import import_module
from pkgutil import walk_packages

import chordtui.ui
from chordtui.ui.actions import ACTIONS
from chordtui.ui.actions.common import Action
from chordtui.ui.app import ChordApp
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.song.part import ScreenPart

# These act on whatever is chosen on the screen.
ON_THE_CHOICE = {"enter", "escape", "tab", "backspace", "left", "right", "up", "down", "pageup", "pagedown", "home"}
ON_THE_CHOICE |= {"shift+left", "shift+right", *"0123456789"}
MODES = {"song": "correcting", "listening": "selecting", "session": "selecting"}


def keys_of(action):
    return [key for key in action.keys.split(",") if key]


def keys_with_two_meanings(tables):
    calls = defaultdict(set)
    for actions in tables.values():
        for action in actions:
            for key in set(keys_of(action)) - ON_THE_CHOICE:
                calls[key].add(action.call.removeprefix("app."))
    return {key: meanings for key, meanings in calls.items() if len(meanings) > 1}


def subclasses(kind):
    return [each for child in kind.__subclasses__() for each in (child, *subclasses(child))]


def owners(action, screen):
    if action.call.startswith("app."):
        return [ChordApp]
    return [screen, *subclasses(ScreenPart)] if screen.NAME == "song" else [screen]


def test_a_key_does_one_thing_wherever_it_is_offered():
    assert keys_with_two_meanings(ACTIONS) == {}


def test_a_second_meaning_is_caught_even_if_only_its_argument_differs():
    other = (Action("hear", "H,v", "Hear"), Action("tempo(2)", "minus", "Faster"), Action("hear", "enter", "Hear"))
    assert set(keys_with_two_meanings({**ACTIONS, "other": other})) >= {"v", "minus"}
    assert "enter" not in keys_with_two_meanings({**ACTIONS, "other": other})


def test_no_screen_gives_one_key_two_jobs():
    for actions in ACTIONS.values():
        keys = [key for action in actions for key in keys_of(action)]
        assert len(keys) == len(set(keys))


def test_every_action_has_its_method():
    """Textual ignores a key whose action has none."""
    for module in walk_packages(chordtui.ui.__path__, "chordtui.ui."):
        import_module(module.name)
    screens = [screen for screen in subclasses(PanelScreen) if "NAME" in vars(screen)]
    assert {screen.NAME for screen in screens} == set(ACTIONS) - {"correcting", "selecting"}
    missing = [
        f"{screen.NAME}: {action.call}"
        for screen in screens
        for action in ACTIONS[screen.NAME] + ACTIONS.get(MODES.get(screen.NAME), ())
        if not any(hasattr(owner, f"action_{action.name}") for owner in owners(action, screen))
    ]
    assert missing == []
