"""Tells which of the encodings from before Unicode a text is in."""

import codecs
import re
from functools import lru_cache

# By Python's name, with the one that an editor shows.
_LATIN = {"cp1252": "Windows-1252", "cp1250": "Windows-1250", "cp1254": "Windows-1254"}
_OTHER_SCRIPTS = {
    "cp1251": "Windows-1251", "koi8-r": "KOI8-R", "cp1253": "Windows-1253", "cp1255": "Windows-1255",
    "cp932": "Shift-JIS", "euc_jis_2004": "EUC-JP", "gb18030": "GBK", "big5hkscs": "Big5", "cp949": "EUC-KR",
}  # fmt: skip
CODE_PAGE_NAMES = _LATIN | _OTHER_SCRIPTS
_USUAL = "cp1252"
# In Latin text accents come singly or in pairs. A row of one byte is a rule, or spaces that do not break.
_WORD_OF_ANOTHER_SCRIPT = re.compile(rb"([\x80-\xff])(?!\1)[\x80-\xff]{2}|(?:[\x81-\x83][\x40-\x7e]){3}")
# A word or two with an accent fit any Latin code page, and chardet then answers with less confidence than this.
_LEAST_CONFIDENCE = 0.04
_BYTES_SAMPLED = 8192


@lru_cache(maxsize=4)
def _likeliest(sample: bytes) -> str:
    import chardet

    known = CODE_PAGE_NAMES if _WORD_OF_ANOTHER_SCRIPT.search(sample) else _LATIN
    guess = chardet.detect(sample, include_encodings=list(known), compat_names=False)
    name = codecs.lookup(guess["encoding"] or _USUAL).name
    is_doubtful = name in _LATIN and guess["confidence"] < _LEAST_CONFIDENCE
    if name not in known or is_doubtful:
        return _USUAL
    return _USUAL if sample.decode(name, "replace") == sample.decode(_USUAL, "replace") else name


def code_page_of(data: bytes) -> str:
    """Python's name for it. Only the lines with other letters than ASCII's are judged, so that chords do not count."""
    if b"\0" in data.rstrip(b"\0"):  # it is no text, and not worth the import
        return _USUAL
    telling = b"\n".join(line for line in data.rstrip(b"\0").splitlines() if not line.isascii())
    return _likeliest(telling[:_BYTES_SAMPLED])


def code_page_notice(code_page: str) -> str:
    """Say which encoding was guessed, and what to do if it is wrong."""
    return f"read the text as {CODE_PAGE_NAMES[code_page]}: if its letters are wrong, save it as UTF-8"
