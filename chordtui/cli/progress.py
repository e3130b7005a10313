"""A progress bar that appears only when the work is long and someone is watching."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

# Work that is over sooner than this would only make the bar flash.
_SECONDS_BEFORE_BAR = 0.3


def _open_bar(label: str, stack: ExitStack) -> Callable[[float], None]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True, redirect_stdout=False))
    task = bar.add_task(escape(label), total=1)
    return lambda share: bar.update(task, completed=share)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share of the work that is done, and shows it as a bar."""
    began = time.monotonic()
    watched = sys.stderr.isatty()
    update: Callable[[float], None] | None = None
    with ExitStack() as stack:

        def tell(share: float) -> None:
            nonlocal update
            if watched and time.monotonic() - began > _SECONDS_BEFORE_BAR:
                update = update or _open_bar(label, stack)
                update(share)

        yield tell
