"""LRC: each sung line after its time, as music players show them."""

from chordtui.formats.text import as_words
from chordtui.theory.time.passages import Lyrics

# Seconds. Before a longer pause, an empty line clears the words away.
_LONG_PAUSE = 5.0


def _stamp(seconds: float) -> str:
    minutes, hundredths = divmod(round(100 * seconds), 6000)
    return f"[{minutes:02}:{hundredths / 100:05.2f}]"


def write(lyrics: Lyrics) -> str:
    """Write each line after its time, under tags for the title and the artist."""
    lines, title, artist = lyrics
    rows = [f"[{tag}:{as_words(text)}]" for tag, text in (("ti", title), ("ar", artist)) if text]
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        rows.append(_stamp(line.start) + as_words(line.words))
        if not following or following.start - line.end > _LONG_PAUSE:
            rows.append(_stamp(line.end + 1))
    return "".join(f"{row}\n" for row in rows)
