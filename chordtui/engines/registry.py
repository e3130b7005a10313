"""The engines by name, and their parameters."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import Field, fields, replace
from importlib import import_module
from typing import Any

from chordtui.engines.base import Engine, HintedEngine, Hints
from chordtui.errors import ChordtuiError, quoted
from chordtui.theory.pitch import STANDARD_A4

# Imported on first use, because scipy alone would double the time to the first frame.
ENGINES = {
    "neural": "neural.engine:Neural",
    "nnls": "nnls:Nnls",
    "templates": "templates:Templates",
    "peaks": "peaks:Peaks",
    "likelihood": "likelihood:Likelihood",
    "notes": "notes.engine:Notes",
}
_TRUE_WORDS = ("true", "yes", "on", "1")
_FALSE_WORDS = ("false", "no", "off", "0")


def _engine_class(name: str) -> Any:
    if name not in ENGINES:
        raise ChordtuiError(f"there is no engine {quoted(name)}: choose from {', '.join(ENGINES)}")
    module, attribute = ENGINES[name].split(":")
    return getattr(import_module(f"chordtui.engines.{module}"), attribute)


def parameters_of(name: str) -> dict[str, Field[Any]]:
    """Return the fields of an engine's Params, by name."""
    return {field.name: field for field in fields(_engine_class(name).defaults)}


def _switch(field: Field[Any], text: str) -> bool:
    if text.lower() not in _TRUE_WORDS + _FALSE_WORDS:
        raise ChordtuiError(f"parameter {field.name} is {quoted(text)}: give true or false")
    return text.lower() in _TRUE_WORDS


def _number(field: Field[Any], text: str) -> float:
    low, high = field.metadata["range"]
    with suppress(ValueError):
        number = int(text) if field.type is int else float(text)
        if low <= number <= high:
            return number
    kind = "a whole number" if field.type is int else "a number"
    raise ChordtuiError(f"parameter {field.name} is {quoted(text)}: give {kind} from {low:g} to {high:g}")


def _value(field: Field[Any], given: object) -> object:
    text = str(given).strip()
    if field.type is str:
        return text
    if field.type is bool:
        return _switch(field, text)
    return _number(field, text)


def make_params(name: str, given: Mapping[str, object]) -> Any:
    """Make an engine's Params from the values that were given. A bad one raises ChordtuiError."""
    known = parameters_of(name)
    values = {}
    for key, value in given.items():
        field = known.get(key.replace("-", "_"))
        if field is None:
            raise ChordtuiError(f"engine {name} has no parameter {quoted(key)}: choose from {', '.join(known)}")
        values[field.name] = _value(field, value)
    return replace(_engine_class(name).defaults, **values)


def make_engine(
    name: str, a4: float = STANDARD_A4, params: Mapping[str, object] | None = None, hints: Hints | None = None
) -> Engine:
    """Make the engine of this name, with any parameters and hints."""
    engine: Engine = _engine_class(name)(a4, make_params(name, params or {}))
    if hints and isinstance(engine, HintedEngine):
        engine.hints = hints
    return engine
