"""What all printed reports share."""

from rich.console import Console


def console() -> Console:
    """It reads no markup, so that a title or a file name stays text."""
    return Console(markup=False, highlight=False, emoji=False, soft_wrap=True)


def counted(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"
