"""The TargetTracker parts of the benchmark page."""

import statistics

from benchmarks.tables import Results, mean, table


def _over(sequences: dict[str, Results], tracker: str, key: str) -> float:
    return statistics.fmean(mean(each[tracker], key) for each in sequences.values())


def accuracy(sequences: dict[str, Results]) -> dict[str, str]:
    rows = (
        [
            name,
            *(f"{mean(each[name], 'auc') / 100:.2f}" for each in sequences.values()),
            f"**{_over(sequences, name, 'auc') / 100:.3f}**",
            f"{_over(sequences, name, 'precision_20'):.0f}",
            f"{_over(sequences, name, 'ms'):.1f}",
            f"{_over(sequences, 'CSRT', 'ms') / _over(sequences, name, 'ms'):.1f}x",
        ]
        for name in next(iter(sequences.values()))
    )
    return {"following": table(["Tracker", *sequences, "AUC", "P20", "ms", "Speed"], rows)}


def starts(results: dict[str, list[dict[str, float]]]) -> dict[str, str]:
    rows = (
        [way, f"{mean(runs, 'auc'):.3f}", f"{mean(runs, 'astray'):.1f}"]
        for way, runs in results.items()
    )
    return {"starts": table(["The first box is", "AUC", "Astray, %"], rows)}
