"""Telling the user of trouble that does not stop a run."""

import logging
from collections import Counter

log = logging.getLogger("tracker_node")


class Notices:
    """Says the first of each kind of trouble, then the 10th, the 100th and so on."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def warn(self, kind: str, text: str) -> None:
        self._counts[kind] += 1
        count = self._counts[kind]
        if str(count).rstrip("0") == "1":
            log.warning("%s%s", text, f" ({count} times so far)" if count > 1 else "")
