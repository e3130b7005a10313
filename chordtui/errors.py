"""The error that a user can mend."""

import unicodedata


class ChordtuiError(Exception):
    """Its message is one line that names the cause and the remedy."""


def printable(text: str) -> str:
    """Outside text made safe for one line of a terminal or a file: control characters become visible."""
    if text.isprintable():
        return text
    unsafe = ("Cc", "Cs", "Cn", "Zl", "Zp")
    return "".join(
        " " if c == "\t" else "�" if unicodedata.category(c) in unsafe or "\u202a" <= c <= "\u202e" else c for c in text
    )


def quoted(text: str) -> str:
    """A short excerpt for a message."""
    return f"'{printable(text[:60])}{'…' * (len(text) > 60)}'"


def reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
