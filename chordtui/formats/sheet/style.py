"""What holds for a sheet as a whole: how it names its chords, and where it puts them."""

import re
from dataclasses import replace
from itertools import pairwise

from chordtui.formats.sheet.beside import chord_margins, with_chords_above
from chordtui.formats.sheet.chord_lines import (
    bracketed_chords,
    chord_line,
    has_bare_chords_too,
    has_bracketed_chord,
    is_doubtful,
)
from chordtui.formats.sheet.rows import Style
from chordtui.formats.sheet.tokens import SIGNS, Is, Token, scan
from chordtui.formats.sheet.wording.languages import has_habit
from chordtui.formats.sheet.wording.names import Naming
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import KEYS, Key
from chordtui.theory.pitch import pitch_class

# The start of a sheet shows its style as well as the whole would.
_LINES_SAMPLED = 400
_GERMAN_NAME = re.compile(r"(?:^|/)(?:H(?![oj]$|a|IS)|h(?:mi?)?7?$|(?i:[CDFGA]is)|[DG]es|GES|[AE][sS](?:m|\d))")
# It only saves reading every line a second time.
_MAY_BE_GERMAN = re.compile(r"\b(?:h|[a-g][ie]?s)(?:m|mi|min|moll?|ma|maj|dur|sus|add|dim|aug)?(?![^\W\d]|['’])", re.I)
_MAY_BE_SOLFEGE = re.compile(r"(?<![a-z])(?:d[oó]|r[eé]|mi|f[aá]|sol|l[aá]|si)[#bm]{0,2}(?![a-z])", re.IGNORECASE)
_SENTENCE = re.compile(r"\s*[A-Z][a-z]+,? [a-z]")
_PLAIN_B = re.compile(r"(?<![\w/])B(?![#b♯♭]|m(?!aj))")
_LABEL = re.compile(r"^\s*(?:\w{3,20}(?: \d)?:|\[[^\]]{3,20}\])")
_SECTION_LETTER = re.compile(r"\s*\[[A-G]\](?: x\d)?")
_MINOR = re.compile(r"[A-G][#b]?m(?!a)")
_SMALL_MINOR = re.compile(r"(?<![^\s\[])[acdefg]#?7?(?![^\s\],])")
_RUN_OF_NOTES = re.compile(r"\b[a-g]\W{1,3}[a-g]\b")
_SIGN_AFTER_A_NUMBER = re.compile(r"7\+|(?:9|13)-")
# A string of tab has no chords, and is slow to search for them.
_OF_A_STAFF = re.compile(r"--\d\d?--|^\W*\w?\W*-{12}")
_CLOSING_SLASHES = re.compile(r"[^\W\dA-Z]{2}\W?//+\W?$")


def _played(line: str, naming: Naming) -> list[Token]:
    """The chords of a line that holds only chords, or has them in brackets."""
    if _OF_A_STAFF.search(line):
        return []
    if has_bracketed_chord(line, naming, "[]"):
        tokens = bracketed_chords(line, naming, "[]")[0]
    else:
        unlabelled = _LABEL.sub("", line)
        tokens = scan(unlabelled, naming)
        found = chord_line(unlabelled, tokens)
        has_words = any(token.kind is Is.WORD for token in tokens)
        alone = [token.text for token in tokens] == ["Do"] and naming.system == "Do-Re-Mi"
        if not alone and (not found or (has_words and not found[1])):
            return []
        tokens = found[0] if found else tokens
    return [token for token in tokens if token.kind is Is.CHORD and token.name and token.name.chord]


def _solfege(lines: list[str], english: list[list[Token]]) -> Naming | None:
    """Do-Re-Mi, if that explains more lines than letters do. A sung "La la la" has too few notes."""
    candidates = [line for line in lines if _MAY_BE_SOLFEGE.search(line) and not _SENTENCE.match(line)]
    best = None
    most = sum(any(not is_doubtful(token) for token in chords) for chords in english)
    for naming, fewest_roots in ((Naming("Do-Re-Mi"), 2), (Naming("Do-Re-Mi", small_letters=True), 3)):
        found = [chords for line in candidates if (chords := _played(line, naming))]
        roots = {token.name.chord.root for chords in found for token in chords if token.name}
        # Small letters must explain far more than capitals, or a lyric would be taken for chords.
        if len(found) > most and len(roots) >= fewest_roots:
            best = naming
            most = 2 * len(found)
    return best


def _german(lines: list[str], english: list[list[Token]]) -> Naming | None:
    """German, if a line of chords has an H or a Fis. Beside tab, a lone H is a hammer-on."""
    naming = Naming("German")
    for before, line, after in zip(["", *lines], lines, [*lines[1:], ""], strict=False):
        if not _MAY_BE_GERMAN.search(line):
            continue
        names = [token.text for token in _played(line, naming) if not token.optional]
        hammer_ons = set(names) <= {"H", "h", "B", "b"} and ("--" in before or "--" in after)
        hummed = set(names) == {"Hm"} and any(mark in line for mark in ",.!")
        if any(_GERMAN_NAME.search(name) for name in names) and not hammer_ons and not hummed:
            writes_b_flat = any("Bb" in token.text for chords in english for token in chords)
            return replace(naming, b_is_flat=not writes_b_flat)
    return None


def _triads(lines: list[str], naming: Naming) -> list[Chord]:
    return [token.name.chord.family for line in lines for token in _played(line, naming) if token.name]


def _held(key: Key, triads: list[Chord]) -> int:
    return sum(key.holds(triad) for triad in set(triads))


def _best_key(triads: list[Chord]) -> Key:
    return max(KEYS, key=lambda key: _held(key, triads))


def _b_is_better_flat(lines: list[str], english: list[list[Token]]) -> bool:
    """Whether B is a stranger to the key of the other chords, and B flat is at home there."""
    if not any(_PLAIN_B.search(line) for line in lines):
        return False
    if any(re.search("[A-G][b♭]|F[#♯]|Bm(?!aj)", token.text) for chords in english for token in chords):
        return False  # the sheet has another way to write flats, or has chords that go with B natural
    natural = _triads(lines, Naming("German"))
    flat = _triads(lines, Naming("German", b_is_flat=True))
    # Before an E chord, B is its dominant in any key.
    if any(before.root == pitch_class("B") and after.root == pitch_class("E") for before, after in pairwise(natural)):
        return False
    key = _best_key(flat)
    # F is a tritone from B, and the D and G minor chords clash with its F sharp and with B itself.
    clashes = {Chord.of(pitch_class("F")), Chord.of(pitch_class("D"), "m"), Chord.of(pitch_class("G"), "m")}
    return bool(clashes & set(flat)) and _held(key, flat) > _held(_best_key(natural), natural)


def _only_names(line: str) -> list[Token]:
    """The chords of a line that would hold nothing else in German, after any label."""
    tokens = scan(_LABEL.sub("", line), Naming("German"))
    chords = [token for token in tokens if token.kind not in SIGNS]
    return chords if all(token.kind is Is.CHORD for token in chords) else []


def _small_minors(line: str, fewest_names: int) -> set[Chord]:
    """Return the minor chords that a line's small letters would be, among other names or in brackets."""
    if "|" in line or not _SMALL_MINOR.search(line):
        return set()
    is_bracketed = has_bracketed_chord(line, Naming("German"), "[]")
    names = _played(line, Naming("German")) if is_bracketed else _only_names(line)
    if not is_bracketed and len({token.text for token in names}) < fewest_names:
        return set()
    return {token.name.chord.family for token in names if token.name and token.text[0].islower()}


def _has_small_minors(lines: list[str], english: list[list[Token]], *, is_beside: bool) -> bool:
    """Tell small letters that are minor chords from the notes of a run, by the layout, the language or the key."""
    if any(_MINOR.match(token.text) for chords in english for token in chords):
        return False
    found = [(line, minors) for line in lines if (minors := _small_minors(line, 1 if is_beside else 2))]
    if not found or is_beside or has_habit(lines, "german names"):
        return bool(found)
    capitals = [triad for triad in _triads(lines, Naming("German")) if triad.triad != "m"]
    if not capitals or (len(found) == 1 and _RUN_OF_NOTES.search(found[0][0])):
        return False
    small = {triad for _, minors in found for triad in minors}
    # The letters of a run, such as "g a b", also name the sheet's major chords. Only a dominant is often both.
    both = {triad.root for triad in small} & {triad.root for triad in capitals}
    key = _best_key([*capitals, *small])
    return all(map(key.holds, small)) and both <= {(key.tonic + 7) % 12}


def _has_chords_over_words(lines: list[str]) -> bool:
    played = [_played(line, Naming("German")) for line in lines]
    for (line, chords), (below, chords_below) in pairwise(zip(lines, played, strict=True)):
        is_bare = bool(chords) and "|" not in line and "[" not in line
        if is_bare and not chords_below and re.search(r"[^\W\dA-Z]{2} +\w", below) and not re.search(r"[:\[|]", below):
            return True
    return False


def _german_without_h(lines: list[str], english: list[list[Token]], *, is_beside: bool) -> Naming:
    """A song in F or D minor has no H to show that its B is flat, so other signs must agree with its key."""
    is_flat = _b_is_better_flat(lines, english)
    if _has_small_minors(lines, english, is_beside=is_beside):
        has_words = is_beside or any(_has_words_around(line, Naming("German"), "[]") for line in lines)
        if has_words or _has_chords_over_words(lines):
            has_b = any(_PLAIN_B.match(token.text) for line in lines for token in _played(line, Naming("German")))
            return Naming("German", b_is_flat=is_flat, b_may_be_flat=has_b and not is_flat)
    # A chart, and the ChordPro that we write, are in English letters whatever the language of their words.
    if is_flat and _has_chords_over_words(lines):
        has_flats = any(token.text in ("Es", "As") for line in lines if "B" in line for token in _only_names(line))
        if has_flats or has_habit(lines, "german names"):
            return Naming("German", b_is_flat=True)
    return Naming(b_may_be_flat=is_flat)


def _has_words_around(line: str, naming: Naming, brackets: str) -> bool:
    if not has_bracketed_chord(line, naming, brackets):
        return False
    lyric = bracketed_chords(line, naming, brackets)[1]
    return any(token.kind is Is.WORD for token in scan(lyric, naming)) and "|" not in line


def _has_only_bracketed_chords(line: str, naming: Naming) -> bool:
    return len(_played(line, naming)) > 1 and not has_bare_chords_too(line, naming)


def _signs_follow(lines: list[str], names: list[str]) -> bool:
    if any(re.search("7M(?![A-Za-z])", name) for name in names):
        return True
    return any(map(_SIGN_AFTER_A_NUMBER.search, lines)) and has_habit(lines, "signs after numbers")


def _comment_signs(lines: list[str], names: list[str]) -> tuple[str, ...]:
    signs = []
    if not any(name.startswith("#") for name in names) and not has_habit(lines, "sharps first"):
        signs.append("#")
    if not any("//" in line and _CLOSING_SLASHES.search(line) for line in lines):
        signs.append("//")
    return tuple(signs)


def style_of(lines: list[str], has_directives: bool = False) -> Style:
    """Find a sheet's style from a sample of its lines."""
    lines = [line for line in lines if line and not line.lstrip().startswith("#")][:_LINES_SAMPLED]
    if not has_directives:
        lines = [line for line in lines if not _SECTION_LETTER.fullmatch(line)]
    margins = chord_margins(lines, lambda line: bool(_only_names(line)) or "]" in line[:-1])
    if margins:
        lines = with_chords_above(lines, margins)
    english = [_played(line, Naming()) for line in lines]
    naming = _solfege(lines, english) or _german(lines, english)
    naming = naming or _german_without_h(lines, english, is_beside=bool(margins))
    names = [token.text for chords in english for token in chords]
    naming = replace(naming, dash_is_minor=not any(map(_MINOR.match, names)), signs_follow=_signs_follow(lines, names))
    several = any(_has_only_bracketed_chords(line, naming) for line in lines if line.count("[") > 1)
    bracketed = has_directives or several or any(_has_words_around(line, naming, "[]") for line in lines)
    in_round = sum(_has_words_around(line, naming, "()") for line in lines)
    parenthesised = in_round > sum(map(bool, english)) and not bracketed
    return Style(naming, bracketed, parenthesised, _comment_signs(lines, names), margins)
