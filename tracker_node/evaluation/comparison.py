"""Several trackers' results on several sequences, as a table and as JSON."""

import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from tracker_node.evaluation.following import FollowScores
from tracker_node.evaluation.metrics import Scores
from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip

FORMAT_VERSION = 1
COLUMNS = {
    "hota": "HOTA",
    "mota": "MOTA",
    "idf1": "IDF1",
    "id_switches": "Switches",
    "box_f1": "Box F1",
    "missed": "Missed",
    "phantoms": "Phantoms",
    "auc": "AUC",
    "precision_15": "P15",
    "precision_20": "P20",
    "track_length": "Length",
    "astray": "Astray",
    "error_mean": "Error px",
    "error_deviation": "Error SD",
    "ms_per_frame": "ms",
}


@dataclass(frozen=True)
class Entry:
    """One tracker on one sequence."""

    tracker: str
    boxes: Array
    scores: Scores | FollowScores
    ms_per_frame: float | None = None  # None for a result file
    settings: dict[str, Any] | None = None

    @property
    def figures(self) -> dict[str, Any]:
        return asdict(self.scores) | {"ms_per_frame": self.ms_per_frame}


@dataclass(frozen=True)
class Contest:
    """All trackers on one sequence."""

    name: str
    truth: Truth
    clip: Clip | None
    entries: list[Entry]
    account: str  # of the truth's rows


def table_rows(contests: Sequence[Contest]) -> list[list[str]]:
    """A header, a row for each entry, and with several sequences each tracker's mean."""
    keys = [key for key in COLUMNS if key in contests[0].entries[0].figures]
    rows = [
        [contest.name, entry.tracker, *(cell(entry.figures[key]) for key in keys)]
        for contest in contests
        for entry in contest.entries
    ]
    if len(contests) > 1:
        for entries in zip(*(contest.entries for contest in contests), strict=True):
            known = (
                [e.figures[key] for e in entries if e.figures[key] is not None] for key in keys
            )
            means = (cell(statistics.fmean(values) if values else None) for values in known)
            rows.append(["mean", entries[0].tracker, *means])
    return [["Sequence", "Tracker", *map(COLUMNS.__getitem__, keys)], *rows]


def as_json(contests: Sequence[Contest]) -> dict[str, Any]:
    results = [
        {
            "sequence": each.name,
            "tracker": entry.tracker,
            **entry.figures,
            "settings": entry.settings,
        }
        for each in contests
        for entry in each.entries
    ]
    return {"format_version": FORMAT_VERSION, "results": results}


def cell(value: float | None) -> str:
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.1f}"
