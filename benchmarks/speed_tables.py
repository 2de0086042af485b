"""The parts of the benchmark page on speed."""

from typing import Any

from benchmarks.tables import MOG2, mean, table


def sections(results: dict[str, Any]) -> dict[str, str]:
    races = (
        [
            name,
            *(f"{mean(rows, key):.2f}" for key in ("ours", "peer")),
            f"**{mean(rows, 'peer') / mean(rows, 'ours'):.1f}x**",
            f"{mean(rows, 'grey'):.2f}",
            f"{mean(rows, 'tail'):.1f}x",
            f"{mean(rows, 'hota'):.1f}",
        ]
        for name, rows in results["races"].items()
    )
    header = ["Sequence", "auto, ms", f"{MOG2}, ms", "Speed", "Grey conversion, ms"]
    base = next(iter(results["growth"].values()))["ms"]
    growths = (
        [name, f"{row['tracks']:.0f}", f"{row['ms']:.2f}", f"{row['ms'] / base:.1f}x"]
        for name, row in results["growth"].items()
    )
    return {
        "races": table([*header, "99th percentile / median", "HOTA"], races),
        "growth": table(["Scene", "Tracks", "ms", "Time"], growths),
    }
