"""Past sessions and the progress in them, as `sessions` prints them."""

import json
import math
from collections import Counter
from pathlib import Path

from rich.console import Console

from chordtui.errors import printable
from chordtui.practice.history.past_sessions import LogFile, PastSession
from chordtui.practice.history.progress import Progress, progress_of
from chordtui.practice.history.records import result_fields
from chordtui.reports.console import console
from chordtui.theory.chords.harte import harte
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import main_key
from chordtui.theory.time.spans import clock

# Each list fits a screen.
_RECENT_DAYS = 7
_TAKES_IN_TREND = 16
_WEAK_CHANGES = 5
_MOST_PLAYED = 4
_LONGEST_BAR = 30


def _as_json(past: PastSession) -> dict[str, object]:
    results = [result_fields(take) for take in past.scored_takes]
    return {
        "path": str(past.file.path),
        "started": past.file.started.isoformat(timespec="seconds"),
        "title": past.file.title,
        "duration": past.log.duration,
        "chords": Counter(harte(span.chord) for span in past.log.spans if span.chord),
        "result": results[-1] if results else None,
        "results": results,
    }


def sessions_json(sessions: list[PastSession]) -> str:
    """Give past sessions, with their chords and results, as JSON."""
    return json.dumps([_as_json(past) for past in sessions], indent=2)


def _last_result(past: PastSession) -> str:
    takes = past.scored_takes
    if not takes:
        return ""
    last = f"{takes[-1].summary}  {takes[-1].conditions.name}"
    return f"{last}, and {len(takes) - 1} more" if len(takes) > 1 else last


def _print_session(out: Console, past: PastSession) -> None:
    chords = Counter(span.chord for span in past.log.spans if span.chord)
    key = main_key(past.log.spans)
    most = " ".join(symbol(chord, key) for chord, _ in chords.most_common(_MOST_PLAYED))
    facts = f"{printable(past.file.path.name):25}{clock(past.log.duration):>7}{chords.total():8}"
    remarks = "  ".join(filter(None, (_last_result(past), past.file.title)))
    out.print(f"{facts}  {most:20} {remarks}".rstrip())


def _print_progress(out: Console, progress: Progress) -> None:
    days = sorted(progress.minutes.items())[-_RECENT_DAYS:]
    most = max(minutes for _, minutes in days) or 1
    out.print("\nMinutes played", style="bold")
    for day, minutes in days:
        out.print(f"  {day:%a %Y-%m-%d} {math.ceil(minutes):4}  {'█' * round(_LONGEST_BAR * minutes / most)}".rstrip())
    if progress.trends:
        out.print("\nTrends", style="bold")
    for trend in progress.trends:
        title = f"{trend.terms.name} ({trend.terms.description})"
        course = trend.takes[0].score_text
        if len(trend.takes) > 1:
            change = f"{course} → {trend.takes[-1].score_text}"
            course = f"{trend.sparkline(_TAKES_IN_TREND)}  {change}, best {trend.best.score_text}"
        out.print(f"  {title:36} {course}")
    if progress.weak_changes:
        out.print("\nWeakest changes", style="bold")
    for weak in progress.weak_changes[:_WEAK_CHANGES]:
        out.print(f"  {weak.title:18} {weak.summary}")


def print_sessions(listed: list[PastSession], files: list[LogFile], log_folder: Path) -> None:
    """Print some sessions, and the progress in all the `files`."""
    out = console()
    folder = printable(str(log_folder))
    if not listed:
        out.print(f"No sessions in {folder} yet: run 'chordtui' and play.")
        return
    out.print(f"{'log':25}{'length':>7}{'chords':>8}  {'most played':21}score", style="bold")
    for past in listed:
        _print_session(out, past)
    _print_progress(out, progress_of(files))
    total = clock(sum(file.duration for file in files))
    out.print(f"\n{len(files)} in all, {total} long, in {folder}", style="dim")
