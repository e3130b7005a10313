"""A progress bar that appears only when the work is long and someone is watching."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_PATIENCE = 0.3


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function to be told the share that is done."""
    began, watched = time.monotonic(), sys.stderr.isatty()
    update: Callable[[float], None] | None = None
    with ExitStack() as stack:

        def start() -> Callable[[float], None]:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True, redirect_stdout=False))
            task = bar.add_task(escape(label), total=1)
            return lambda share: bar.update(task, completed=share)

        def tell(share: float) -> None:
            nonlocal update
            if watched and time.monotonic() - began > _PATIENCE:
                update = update or start()
                update(share)

        yield tell
