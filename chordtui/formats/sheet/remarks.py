"""Gives the builder the settings that a sheet states on lines of their own, or mentions in its remarks."""

import re

from chordtui.formats.sheet import settings
from chordtui.formats.sheet.builder import SongBuilder
from chordtui.formats.sheet.leftovers import SKIPPED_CAPO
from chordtui.formats.sheet.rows import Row
from chordtui.formats.sheet.wording.capo import begins_with_capo, names_a_capo
from chordtui.formats.sheet.wording.tuning import is_well_known_tuning


def take_settings(builder: SongBuilder, row: Row) -> None:
    """Take all that a line of settings states."""
    stated = settings.stated(row.text)
    if stated and stated.field in ("title", "artist", "flow"):
        builder.take(stated, row)
        return
    found = dict(settings.mentioned(row.text))
    if stated and stated.field == "tuning":
        found["tuning"] = re.split(r"(?i)\b(?:capo|key|tempo|time)\b", stated.value)[0].rstrip(" ,;|/(-")
    elif stated:
        found.setdefault(stated.field, stated.value)
    elif not found:
        found["tuning"] = row.text.strip()  # the names of six strings
        if is_well_known_tuning(row.text):
            builder.notice("took a row of notes for the tuning", row)
    for name, value in found.items():
        builder.take(settings.Setting(name, value), row)


def take_mentioned(builder: SongBuilder, row: Row, text: str) -> bool:
    """Take the settings in a sentence that have not been given yet, and tell whether there were any."""
    mentions = settings.mentioned(text)
    if builder.staff.measures:
        mentions = [each for each in mentions if each.field == "capo"]
    fresh = [each for each in mentions if not builder.has_setting(each.field) or each.field == "tuning"]
    moves_the_chords = any(each.field in ("capo", "tuning") for each in mentions)
    if settings.is_hedged(text) or not fresh:
        if moves_the_chords or begins_with_capo(text):
            builder.notice(SKIPPED_CAPO, row)
        return False
    for setting in fresh:
        builder.take(setting, row)
        if setting.field == "capo" and builder.song.capo and not settings.only_settings(text):
            builder.notice(f"took capo {builder.song.capo} from a remark", row)
    return True


def take_remark(builder: SongBuilder, row: Row, text: str) -> None:
    """Take a remark and its settings. One that gave the capo or tuning is dropped, as transposing makes it wrong."""
    taken = take_mentioned(builder, row, text)
    moves_the_chords = names_a_capo(text) or re.search(r"(?i)down|tun(?:ed?|ing)", text)
    if not taken or not (settings.only_settings(text) or moves_the_chords):
        builder.add_remark(text)
