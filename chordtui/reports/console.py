"""What all printed reports share."""

from rich.console import Console


def console() -> Console:
    """Make a console that reads no markup, so that a title or a file name stays text."""
    return Console(markup=False, highlight=False, emoji=False, soft_wrap=True)


def counted(count: int, thing: str) -> str:
    """Put a count before a noun, such as "1 bar" or "4 bars"."""
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"
