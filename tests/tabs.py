"""Staves of plain-text tab for the tests, and what is read from them."""

from helpers import song

from chordtui.theory.pitch import note_name, plain
from chordtui.theory.songs.unrolling import unroll


def staff(*strings, labels="e B G D A E"):
    """The strings from the top. Those that are not given are empty."""
    empty = "".join("|" if letter == "|" else "-" for letter in strings[0])
    lines = [*strings, *[empty] * len(labels.split())]
    return "".join(f"{label.strip('.'):2}|{line}|\n" for label, line in zip(labels.split(), lines, strict=False))


def notes(text):
    return [note for bar in unroll(song(text)).bars for note in bar.notes]


def sounds(text):
    return " ".join(plain(note_name(note.pitch + song(text).shift)) for note in notes(text))


OPEN = "-0-"


def open_strings(labels):
    """Each string plucked in turn, from the top."""
    count = len(labels.split())
    return staff(*("--" * line + OPEN + "--" * (count - line) for line in range(count)), labels=labels)


def frets(text):
    return "".join(str(note.pitch - 64) for note in notes(text))


VERSE = "\n[Verse]\nC        F\nWalk the lane to town\n"
TUNE = staff("-1---|-2---")


def by_line(change, text=TUNE):
    return "".join(change(index, line) + "\n" for index, line in enumerate(text.splitlines()))
