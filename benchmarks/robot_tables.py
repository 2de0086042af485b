"""The tables of a detector in the process, and of a ground robot."""

import statistics
from typing import Any

from benchmarks.tables import table


def detr(results: dict[str, Any]) -> dict[str, str]:
    streets, flights = results["streets"], results["flights"]
    trackers = next(iter(streets.values()))
    hotas = ([name, *(f"{each[name]:.1f}" for each in streets.values())] for name in trackers)
    found = {
        name.partition("/")[2]: [(each["recall"] / 100, each["others"]) for each in runs.values()]
        for name, runs in flights.items()
    }
    columns = zip(*found.values(), strict=True)
    found["Mean"] = [tuple(map(statistics.fmean, zip(*each, strict=True))) for each in columns]
    crops = ([name, *(_found(*each) for each in runs)] for name, runs in found.items())
    return {
        "streets": table(["HOTA", *streets], hotas),
        "crops": table(["Flight", "Whole frames", "With a crop"], crops),
    }


def robot(results: dict[str, Any]) -> dict[str, str]:
    drives = (
        [name, *(_found(found if "walker" in name else None, others) for found, others in runs)]
        for name, runs in results["drives"].items()
    )
    outings = (
        [
            name,
            _found(found if rest else None, others),
            *([f"{100 * e:.0f}" for e in rest] or [""] * 4),
        ]
        for name, (found, others, *rest) in results["outings"].items()
    )
    header = ["Outing", "Found", "Place right, %", "Speed right, %"]
    header += "Place in its 95 % region, %", "Velocity in its own, %"
    return {
        "drives": table(["Drive", "With depth", "Without"], drives),
        "outings": table(header, outings),
    }


def _found(share: float | None, others: float) -> str:
    return f"({others:.2f})" if share is None else f"{100 * share:.0f} ({others:.2f})"
