"""A sweep's results so far: one line of JSON for each trial that has ended."""

import fcntl
import json
from pathlib import Path
from typing import Any

from tracker_node.media.clip import InputError
from tracker_node.media.output_files import RecordFile
from tracker_node.media.rows import row_error

FORMAT_VERSION = 1
Outcome = dict[str, Any]  # with `scores`, or with an `error`


class Journal:
    """`outcomes` has the latest for each trial's key."""

    def __init__(self, path: Path) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self._lock = path.open("a+b")
        try:
            self._read(path)
        except BaseException:
            self._lock.close()
            raise
        self._file = RecordFile(path, append=True)

    def add(self, outcome: Outcome) -> None:
        self._file.add(json.dumps({"format_version": FORMAT_VERSION, **outcome}) + "\n")
        self.outcomes[outcome["key"]] = outcome

    def close(self) -> None:
        self._file.close()
        self._lock.close()

    def _read(self, path: Path) -> None:
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another sweep is writing to {path}") from None
        *lines, torn = path.read_bytes().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                outcome = json.loads(line) if line.strip() else None
                if outcome and outcome["format_version"] != FORMAT_VERSION:
                    raise ValueError
                self.outcomes |= {outcome["key"]: outcome} if outcome else {}
            except (ValueError, KeyError, TypeError):
                raise row_error(
                    path, number, f"this is no trial in format version {FORMAT_VERSION}"
                ) from None
        # A power cut can leave half a line, and that trial runs again.
        self._lock.truncate(path.stat().st_size - len(torn))
