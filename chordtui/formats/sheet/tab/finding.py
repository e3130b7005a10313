"""Finds the staves among a sheet's rows, and gathers with each the rows that belong to it."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, takewhile

from chordtui.formats.sheet.chord_lines import chord_line
from chordtui.formats.sheet.rows import NO_ROW, Row, RowKind, Style
from chordtui.formats.sheet.tab.directions import DIRECTION, GUITARS, is_signs
from chordtui.formats.sheet.tab.legends import NOTES_HEADING
from chordtui.formats.sheet.tab.lengths import LENGTHS
from chordtui.formats.sheet.tab.marks import MARK
from chordtui.formats.sheet.tab.staves import RULER, TabStaff
from chordtui.formats.sheet.tab.strings import StringLine, string_line
from chordtui.formats.sheet.tokens import COUNT, SIGNS, Is, scan
from chordtui.theory.shapes.tunings import TUNINGS, letters_of, open_strings

_FEWEST_STRINGS = 4
_MOST_STRINGS = 7
# Columns by which the strings of one staff may begin apart, as "F#|" and "E|" do.
_RAGGED = 2
# The rows above a staff that may say what it is, or give the lengths of its notes.
_CAPTION_ROWS = 3
_MOST_SIGN_ROWS = 5
# Among this many staves for each, a letter on its own is a sign and no chord.
_STAVES_TO_A_LETTER = 5
_NO_CHORDS = re.compile(r"tuning|key|--|=", re.IGNORECASE)
_TAB_BLOCK = re.compile(r"\s*\{(?:(?P<opens>start_of_tab|sot)|end_of_tab|eot)\}")
_FRET = re.compile(r"(?<![A-G#b])[-=]\d+[-=]")
_REST_OF_A_STRING = re.compile(r"[-\d|hpbrsx/\\~^()<>*:= ]+")
_GUITAR = tuple("EBGDAE")
_KNOWN_TUNINGS = {tuple(letters_of(open_strings(name)).split()) for name in TUNINGS}

_Run = list[tuple[Row, StringLine]]


def _join_wrapped(rows: list[Row]) -> None:
    """Mail and narrow windows move the end of each string to a line of its own."""
    runs: list[list[tuple[Row, Row]]] = []
    for head, tail in pairwise(rows):
        if len(tail.text) + _RAGGED < len(head.text) and _REST_OF_A_STRING.fullmatch(tail.text):
            last_head, last_tail = runs[-1][-1] if runs else (NO_ROW, NO_ROW)
            if last_tail.number + 1 != head.number or len(last_head.text) != len(head.text):
                runs.append([])
            runs[-1].append((head, tail))
    for run in runs:
        if len(run) >= _FEWEST_STRINGS and all(string_line(head.text) for head, _ in run):
            for head, tail in run:
                head.text += tail.text
                tail.text = ""
                tail.kind = RowKind.BLANK


def _is_next_string(above: StringLine, string: StringLine, *, is_spaced: bool) -> bool:
    """One that is indented by a slip, or stands after an empty line, must be like the one above it."""
    is_alike = len(string.body) == len(above.body) and len(string.bar_lines) == len(above.bar_lines) > 0
    is_in_line = abs(above.column - string.column) <= _RAGGED
    return is_alike or (is_in_line and (not is_spaced or bool(string.label and above.label)))


def _runs(rows: list[Row]) -> list[_Run]:
    """Copying may leave an empty line after each string."""
    runs: list[_Run] = []
    blanks = {row.number for row in rows if not row.text}
    for row in rows:
        string = string_line(row.text)
        if not string:
            continue
        run = runs[-1] if runs else []
        step = row.number - run[-1][0].number if run else 0
        is_spaced = step == 2 and row.number - 1 in blanks
        is_even = len(run) < 2 or step == run[1][0].number - run[0][0].number
        if not ((step == 1 or is_spaced) and is_even and _is_next_string(run[-1][1], string, is_spaced=is_spaced)):
            runs.append([])
        runs[-1].append((row, string))
    return runs


def _looks(string: StringLine) -> tuple[bool, int, bool]:
    return bool(string.label), len(string.bar_lines), " " in string.body


def _trimmed(run: _Run, usual: int) -> _Run:
    """A line at the edge that is unlike the rest is a rule, a beam or the line of a barre."""
    looks = Counter(_looks(string) for _, string in run).most_common(1)[0][0]
    for edge in (0, 0, -1, -1):
        if len(run) > usual and _looks(run[edge][1]) != looks:
            run = run[1:] if edge == 0 else run[:-1]
    return run


def _is_staff(run: _Run) -> bool:
    """Fewer lines than an instrument has are a staff only with their names."""
    kinds = {row.kind for row, _ in run}
    is_tab = RowKind.TAB in kinds or (RowKind.SHAPES not in kinds and any(_FRET.search(each.body) for _, each in run))
    is_named = len(run) > 1 and all(string.label for _, string in run)
    return is_tab and len(run) <= _MOST_STRINGS and (len(run) >= _FEWEST_STRINGS or is_named)


def _size(run: _Run) -> int:
    """The strings to a staff. Where they have names, those count, and begin again with each staff."""
    labels = [string.label for _, string in run if string.label]
    if len(labels) < _FEWEST_STRINGS:
        return len(run)
    sizes = range(_FEWEST_STRINGS, _MOST_STRINGS + 1)
    return next((size for size in sizes if labels == labels[:size] * (len(labels) // size)), len(labels))


def _staves(rows: list[Row]) -> list[_Run]:
    runs = _runs(rows)
    sizes = Counter(size for size in map(_size, runs) if _FEWEST_STRINGS <= size <= _MOST_STRINGS)
    usual = sizes.most_common(1)[0][0] if sizes else 6
    staves = []
    for run in (_trimmed(run, max(usual, 6) if len(run) == 6 else usual) for run in runs):
        size = usual if len(run) > _MOST_STRINGS and len(run) % usual == 0 else len(run)
        staves += [run[first : first + size] for first in range(0, len(run), size)]
    return [staff for staff in staves if _is_staff(staff)]


def _from_one_label(labels: tuple[str, ...]) -> tuple[str, ...]:
    """A guitar's staff may name only its top line, or only its lowered string."""
    if labels == ("", "", "", "", "", "D"):
        return (*_GUITAR[:-1], "D")
    runs = (_GUITAR[top : top + len(labels)] for top in range(len(_GUITAR) - len(labels) + 1))
    return next((run for run in runs if run[0] == labels[0] and not any(labels[1:]) and run != _GUITAR), ())


def _staff_of(run: _Run, before: TabStaff | None) -> TabStaff:
    """One without labels goes on from the staff before it."""
    strings = [string for _, string in run]
    labels = tuple(string.label for string in strings)
    numbers = [f"{number}-" for number in range(1, len(strings) + 1)]
    if [string.body[:2] for string in strings] == numbers:
        strings = [string._replace(body="-" + string.body[1:]) for string in strings]
    if filled := _from_one_label(labels):
        return TabStaff(strings, filled)
    if not all(labels):
        is_the_same = before is not None and len(before.strings) == len(strings)
        labels = before.labels if before and is_the_same else ()
        return TabStaff(strings[::-1] if before and is_the_same and before.is_upside_down else strings, labels)
    if labels in _KNOWN_TUNINGS and labels[::-1] not in _KNOWN_TUNINGS:
        return TabStaff(strings[::-1], labels[::-1], is_upside_down=True)
    return TabStaff(strings, labels)


def _signs_among(beside: list[Row]) -> list[Row]:
    """The rows go outwards from a staff, and its signs end at a gap or at words."""
    wordless = takewhile(lambda row: is_signs(row.text) or (row.text and not re.search("[a-z]{3}", row.text)), beside)
    return [row for row in wordless if is_signs(row.text)]


def _mark_signs(rows: list[Row]) -> None:
    """The lengths of notes, an ending, a direction and a ruler would else be taken for chords or words."""
    near = {row.number - above for row in rows if row.staff for above in range(1, _CAPTION_ROWS)}
    near |= {row.lines[-1].number + 1 for row in rows if row.staff}
    lengths = [row for row in rows if row.number in near and LENGTHS.fullmatch(row.text)]
    signs = lengths if any(re.search("[QS]", row.text) for row in lengths) else []
    for index, row in enumerate(rows):
        if row.staff:
            signs += _signs_among(rows[max(0, index - _MOST_SIGN_ROWS) : index][::-1])
            below = index + len(row.lines)
            under = _signs_among(rows[below : below + _MOST_SIGN_ROWS])
            signs += [each for each in under if DIRECTION.search(each.text) or MARK.search(each.text)]
    signs += [after for row, after in pairwise(rows) if row.kind is RowKind.TAB and RULER.fullmatch(after.text)]
    for row in signs:
        row.kind = RowKind.TAB
        row.heading = None


def _is_stray(row: Row) -> bool:
    is_one_letter = re.fullmatch("[A-H]m?", "".join({each.text for each in row.chords}))
    has_words = any(token.kind in (Is.WORD, Is.MISTYPED) for token in row.tokens)
    return not row.bracketed and bool(is_one_letter or has_words or _NO_CHORDS.search(row.text))


def _mark_stray_letters(rows: list[Row], staves: int) -> None:
    """In a piece that is all tab, the letters of its tuning, its key or a fermata are no chords."""
    chords = [row for row in rows if row.kind is RowKind.CHORDS]
    is_all_tab = len(chords) <= staves / _STAVES_TO_A_LETTER and all(map(_is_stray, chords))
    headings = {row.number: row for row in rows if row.heading}
    for row in chords if is_all_tab else ():
        row.kind = RowKind.REMARK if re.search("[a-z]{3}", row.text) else RowKind.NOTES
        if heading := headings.get(row.number):
            row.text = heading.text
            rows.remove(heading)


def _mark_notes(rows: list[Row], staves: int) -> None:
    """After most of the music, a heading such as "Legend" begins what is only to be read, up to the next section."""
    passed = 0
    is_among_notes = False
    for row in rows:
        if 2 * passed >= staves and NOTES_HEADING.fullmatch(row.text):
            is_among_notes = True
        elif (row.heading and row.heading.sure) or row.bracketed:
            is_among_notes = False
        if row.staff:
            row.staff.is_among_notes = is_among_notes
            passed += 1
        elif is_among_notes and row.kind in (RowKind.TEXT, RowKind.HEADING, RowKind.SETTING, RowKind.BROKEN_BARS):
            row.kind = RowKind.REMARK
            row.heading = None
        row.is_afterword = is_among_notes


def mark_staves(rows: list[Row]) -> None:
    """Make each string of a staff a row of tab, whatever it looked like alone. The first holds the staff."""
    _join_wrapped(rows)
    staves = _staves(rows)
    if not staves:
        return
    staff = None
    for run in staves:
        for row, _ in run:
            row.kind = RowKind.TAB
            row.heading = None
        top = run[0][0]
        top.staff = _staff_of(run, staff)
        # A writer who names only a top line does so where it differs from the staves around it.
        staff = None if run[0][1].label and not run[1][1].label and len(run) < len(_GUITAR) else top.staff
        top.lines = [replace(row, staff=None) for row, _ in run]
    caption: list[str] = []
    for row in rows:
        if row.staff:
            row.staff.caption = "\n".join(caption[-_CAPTION_ROWS:]).replace("}", "")
            caption = []
        elif row.text and row.kind is not RowKind.TAB and not _TAB_BLOCK.fullmatch(row.text):
            caption.append(row.text)
    _mark_signs(rows)
    _mark_stray_letters(rows, len(staves))
    _mark_notes(rows, len(staves))


def _as_chords(row: Row, style: Style) -> Row | None:
    """Inside ChordPro's tab, a line of names has not been read yet. One of nothing but Es gives lengths."""
    if row.kind is RowKind.TAB and not LENGTHS.fullmatch(row.text) and not is_signs(row.text):
        found = chord_line(row.text, scan(row.text, style.naming))
        if found and not found[1] and all(token.kind in (Is.CHORD, *SIGNS) for token in found[0]):
            return Row(row.number, row.text, RowKind.CHORDS, found[0])
    return row if row.kind is RowKind.CHORDS and not row.lyric.strip() and not row.in_grid else None


def _take_what_is_over(gathered: list[Row], top: Row, style: Style) -> None:
    """Move the signs and the chords' names from the end of `gathered` to the staff."""
    assert top.staff
    number = top.number
    opening: list[Row] = []
    while gathered and gathered[-1].number == number - 1 and not gathered[-1].staff:
        row = gathered[-1]
        if not top.names and (names := _as_chords(row, style)):
            top.names = names
        elif row.kind is RowKind.TAB and not opening:
            top.staff.over.insert(0, row.text)
        elif (block := _TAB_BLOCK.fullmatch(row.text)) and block["opens"]:
            opening.append(row)
        else:
            break
        number = gathered.pop().number
    gathered += opening


def _signs_under(rows: list[Row], first: int, number: int) -> list[Row]:
    """Signs between two staves are the lower one's, unless they are a count or a ruler."""
    signs: list[Row] = []
    for index in range(first, len(rows)):
        row = rows[index]
        if row.kind is not RowKind.TAB or row.number != number + 1 + len(signs) or GUITARS.search(row.text):
            break
        if row.staff:
            is_own = signs and (re.fullmatch(rf"\W*{COUNT}\W*", signs[0].text) or RULER.fullmatch(signs[0].text))
            return signs[:1] if is_own else []
        signs.append(row)
    return signs


def with_whole_staves(rows: list[Row], style: Style) -> list[Row]:
    """Make one row of each staff, with the signs around it and the chords that are named over it."""
    gathered: list[Row] = []
    index = 0
    while index < len(rows):
        row = rows[index]
        index += 1
        if row.staff:
            last = row.lines[-1].number
            while index < len(rows) and row.number < rows[index].number <= last:
                index += 1
            _take_what_is_over(gathered, row, style)
            signs = _signs_under(rows, index, last)
            row.staff.under += [each.text for each in signs]
            index += len(signs)
        gathered.append(row)
    return gathered
