"""Ranking a sweep's choices of settings."""

import statistics
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tracker_node.evaluation.sweep.grid import Grid, Trial
from tracker_node.evaluation.sweep.journal import Outcome


@dataclass(frozen=True)
class Standing:
    trial: Trial  # any one of this choice's
    mean: float  # over sequences, then over seeds
    spread: float  # the standard deviation over seeds; 0 for one seed
    by_sequence: dict[str, float]
    milliseconds: float

    @property
    def label(self) -> str:
        return ", ".join(
            str(v) if k == "method" else f"{k} {v}" for k, v in self.trial.choice.items()
        )


class Summary:
    """`standings` has the best first.

    A sequence that gave no score at all is left out. A choice that lacks any other score is not
    ranked, or failing on a hard sequence would help it.
    """

    def __init__(self, grid: Grid, outcomes: Mapping[str, Outcome]) -> None:
        self.grid, self.failures, self.damage = grid, list[Outcome](), set[str]()
        self.accounts: dict[str, str] = {}  # of each sequence's truth
        groups: dict[str, list[tuple[Trial, Any]]] = defaultdict(list)
        for trial in grid.trials():
            outcome = outcomes.get(trial.key, {})
            if "error" in outcome:
                self.failures.append(outcome)
            elif outcome and outcome["scores"][grid.measure] is None:
                cause = f"its truth gives no {grid.measure}; choose another measure"
                self.failures.append(outcome | {"error": cause})
            elif outcome:
                groups[repr(trial.choice)].append((trial, outcome["scores"]))
                self.damage |= {outcome.get("damage", "")} - {""}
                self.accounts |= {trial.sequence: outcome["truth"]} if "truth" in outcome else {}
        scored = {trial.sequence for group in groups.values() for trial, _ in group}
        self.sequences = [name for name in grid.sequences if name in scored]
        whole = (each for each in groups.values() if len(each) == len(scored) * len(grid.seeds))
        self.standings = sorted(map(self._standing, whole), key=lambda each: -each.mean)

    def rows(self) -> list[list[Any]]:
        header = [*self.grid.axes, self.grid.measure, "sd", "ms", *self.sequences]
        figures = (
            (s.mean, s.spread, s.milliseconds, *s.by_sequence.values()) for s in self.standings
        )
        return [header] + [
            [*standing.trial.choice.values(), *(round(each, 2) for each in values)]
            for standing, values in zip(self.standings, figures, strict=True)
        ]

    def _standing(self, group: list[tuple[Trial, Any]]) -> Standing:
        def mean_where(field: str, value: Any) -> float:
            return statistics.fmean(
                s[self.grid.measure] for t, s in group if getattr(t, field) == value
            )

        by_seed = [mean_where("seed", seed) for seed in self.grid.seeds]
        return Standing(
            group[0][0],
            statistics.fmean(by_seed),
            statistics.stdev(by_seed) if len(by_seed) > 1 else 0.0,
            {name: mean_where("sequence", name) for name in self.sequences},
            statistics.fmean(scores["ms_per_frame"] for _, scores in group),
        )
