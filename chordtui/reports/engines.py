"""The engines and their parameters, as `engines` lists them."""

from chordtui.engines.registry import ENGINES, parameters_of
from chordtui.reports.console import console


def print_engines(in_use: str) -> None:
    """Print each engine with its parameters, and mark the one in use."""
    out = console()
    for name in ENGINES:
        out.print(f"{name} (in use)" if name == in_use else name, style="bold")
        for parameter, field in parameters_of(name).items():
            default = f"{parameter}={str(field.default).lower()}"
            out.print(f"  {default:26}{field.metadata['meaning']}")
