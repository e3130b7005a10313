"""The analysis of a live source's audio, with the commands that change it while it runs."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.engines.base import Engine, Hints
from chordtui.session.protocols import LivePipeline
from chordtui.settings import Settings, engine_for
from chordtui.theory.harmony.key import Key


class AudioPipeline(Pipeline, LivePipeline):
    """The live pipeline for a microphone or a replayed file."""

    hints: Hints

    def __init__(self, rate: int, engine: Engine, settings: Settings) -> None:
        super().__init__(rate, engine, settings.vocabulary, by_bar=settings.per == "bar")
        self.hints = Hints(settings.instrument)
        self.notes = NoteFinder(settings.a4)
        self.engine_name = settings.engine
        self.on_change: Callable[[], None] = lambda: None
        self._settings = settings

    @property
    def delay(self) -> float:
        return self.engine.delay

    @property
    def instrument(self) -> str:
        return self.hints.instrument

    def set_instrument(self, instrument: str) -> None:
        self.hints = replace(self.hints, instrument=instrument)

    def expect_key(self, key: Key | None) -> None:
        self.hints = replace(self.hints, key=key)

    def use_tuner(self, kind: type[Tuner] | None) -> None:
        if not kind:
            self.tuner = None
        elif type(self.tuner) is not kind:
            self.tuner = kind(self._settings.a4)

    async def switch_engine(self, name: str) -> None:
        # In a thread, because importing scipy takes a second.
        self.engine = await asyncio.to_thread(engine_for, self._settings, name)
        self.engine_name = name
        self.on_change()
