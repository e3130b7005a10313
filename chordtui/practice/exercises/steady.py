"""Judges a chord that only rings on a few times a second. At every frame that is a fifth of an exercise's cost."""

from collections.abc import Callable
from typing import Generic, TypeVar

Answer = TypeVar("Answer")
_STANDS_SECONDS = 0.25


class SteadyAnswer(Generic[Answer]):
    """An answer that is worked out only a few times a second once its question has stood for a while."""

    def __init__(self, first: Answer, settles_after: float) -> None:
        """For `settles_after` seconds from each new question, the answer is worked out every time."""
        self._settles_after = settles_after
        self._question: object = None
        self._asked_at = 0.0
        self._answer = first
        self._answered_at = 0.0

    def to(self, question: object, time: float, work_out: Callable[[], Answer]) -> Answer:
        """Answer a question at a time, calling `work_out` unless the last answer still stands."""
        if question != self._question:
            self._question = question
            self._asked_at = time
        has_settled = self._answered_at - self._asked_at > self._settles_after
        if not has_settled or time - self._answered_at >= _STANDS_SECONDS:
            self._answer = work_out()
            self._answered_at = time
        return self._answer
