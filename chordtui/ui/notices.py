"""What the footer has to tell the player."""

import math
import time

from chordtui.audio.source import Notice

# Long enough to read one line after looking up from the instrument, and more for a longer text.
_PASSING_SECONDS = 4.0
_LETTERS_A_SECOND = 16
_FILE_TOPICS = ("file", "recording")


class Notices:
    """The messages for the footer: one that passes, and one for each trouble that lasts."""

    def __init__(self) -> None:
        self._lasting: dict[str, str] = {}
        self._passing = ""
        self._passing_until = 0.0
        self._microphone_lost_at = -math.inf

    def handle(self, notice: Notice) -> None:
        """Take in a session's notice, in place of any lasting one on its topic."""
        self._lasting.pop(notice.topic, None)
        if not notice.text:
            return
        # One plug often takes the microphone and the speaker with it, and the microphone matters more.
        if notice.topic == "speaker" and time.monotonic() < self._microphone_lost_at + _PASSING_SECONDS:
            return
        if not notice.lasting:
            self.say(notice.text)
            return
        self._lasting[notice.topic] = notice.text
        if notice.topic == "device":
            self._microphone_lost_at = time.monotonic()
            self._passing = ""

    def say(self, text: str) -> None:
        """Show a text for as long as it takes to read."""
        self._passing = text
        self._passing_until = time.monotonic() + max(_PASSING_SECONDS, len(text) / _LETTERS_A_SECOND)

    @property
    def passing(self) -> str:
        """The passing message, or an empty text once its time is up."""
        return self._passing if time.monotonic() < self._passing_until else ""

    @property
    def lasting(self) -> str:
        """The message of the latest trouble that still lasts, or an empty text."""
        return next(reversed(self._lasting.values()), "")

    @property
    def lasting_unplayed(self) -> str:
        """The same for a screen that nobody plays to, where the input's level is no trouble."""
        return next((text for topic, text in reversed(self._lasting.items()) if topic != "input"), "")

    @property
    def microphone_is_missing(self) -> bool:
        """Whether the microphone has gone and not come back."""
        return "device" in self._lasting

    def about_files(self) -> list[str]:
        """List the lasting messages that still matter once the screen has closed."""
        return [self._lasting[topic] for topic in _FILE_TOPICS if topic in self._lasting]
