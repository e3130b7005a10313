"""What a session leaves on disk: the log, and the recording beside it."""

from contextlib import suppress
from pathlib import Path

from chordtui.analysis.events import Change, Settled
from chordtui.analysis.settled.history import History
from chordtui.audio.files.recorder import Recorder
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import Array
from chordtui.errors import printable, reason
from chordtui.formats.files import numbered_stems
from chordtui.session.log_writer import LogWriter, dated_name
from chordtui.theory.time.grid import Grid


class Storage:
    """A session's log and recording. A disk that refuses brings a warning, never an end to the listening."""

    def __init__(self, log: LogWriter | None, folder: Path, rate: int, *, recording: bool = False) -> None:
        self.recording = recording
        self._log = log
        self._folder = folder
        self._rate = rate
        self._recorder: Recorder | None = None
        self._trouble_told = ""
        self._recording_has_failed = False

    @property
    def log_path(self) -> Path | None:
        """Where the log is written, or None while there is none on disk."""
        return self._log.path if self._log and not self._log.held_back else None

    @property
    def log_trouble(self) -> str:
        """Why the log is not on disk, while it is not."""
        return self._log.trouble if self._log else ""

    @property
    def recording_path(self) -> Path | None:
        """Where the audio is written, once a recording has begun."""
        return self._recorder.path if self._recorder else None

    def keep_log(self) -> None:
        """Write a log that was held back until there was something worth keeping."""
        if self._log:
            self._log.release()

    def log_change(self, change: Change, grid: Grid) -> None:
        """Log a change of chord, after the tempos that come before it."""
        if self._log:
            self._log.write_tempos(grid, change.start)
            self._log.write_change(change)

    def log_tempos(self, grid: Grid, until: float) -> None:
        """Log the grid's tempos that begin by `until`."""
        if self._log:
            self._log.write_tempos(grid, until)

    def log_settled(self, settled: Settled) -> None:
        """Log what a stretch has settled into."""
        if self._log:
            self._log.write_settled(settled)

    def log_metadata(self, key: str, value: str) -> None:
        """Log a key and its value as a comment line."""
        if self._log:
            self._log.write_metadata(key, value)

    def store(self, first: int, samples: Array) -> list[Notice]:
        """Record the samples from number `first` on if that is wanted, and tell of any new trouble with the disk."""
        notices = []
        if self.recording:
            try:
                self._recorder = self._recorder or self._start_recorder()
                self._recorder.write(first, samples)
            except OSError as error:
                self.recording = False
                self._recording_has_failed = True
                text = f"the recording stopped ({reason(error)}): free some space"
                notices.append(Notice("recording", text, lasting=True))
        if self.recording and self._recording_has_failed:
            self._recording_has_failed = False
            notices.append(Notice("recording", lasting=True))
        if self._log and self._log.trouble != self._trouble_told:
            self._trouble_told = self._log.trouble
            where = printable(str(self._log.path.parent))
            text = f"cannot write the log ({self._log.trouble}): still listening; check {where}"
            notices.append(Notice("log", text if self._log.trouble else "", lasting=True))
        return notices

    def _start_recorder(self) -> Recorder:
        self.keep_log()
        beside = self._log.path if self._log else self._folder / dated_name()
        beside.parent.mkdir(parents=True, exist_ok=True)
        for name in numbered_stems(beside.stem):
            with suppress(FileExistsError):
                return Recorder(beside.with_name(f"{name}.wav"), self._rate)
        raise AssertionError

    def close(self, end: float, history: History) -> None:
        """Finish the recording, and end the log at this time with the settled history."""
        if self._recorder:
            self._recorder.close()
        if self._log:
            self._log.close(history.annotation(end))
