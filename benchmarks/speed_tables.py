"""The parts of the benchmark page on speed."""

from typing import Any

from benchmarks.tables import MOG2, table


def sections(results: dict[str, Any]) -> dict[str, str]:
    races = (
        [
            name,
            *(f"{each:.1f}" for each in row["paced"]),
            f"**{row['paced'][1] / row['paced'][0]:.1f}x**",
            f"{row['back to back'][1] / row['back to back'][0]:.1f}x",
            "{:.1f}x, {:.1f}x".format(*row["tails"]),
            "{:.1f}, {:.1f}".format(*row["busy"]),
            f"{row['hota']:.1f}",
        ]
        for name, row in results["races"].items()
    )
    header = ["Sequence", "auto, ms", f"{MOG2}, ms", "Speed", "Back to back"]
    header += ["99th percentile / median: idle, busy", "Busy, ms: default, `threads: 1`", "HOTA"]
    command = ([name, *(f"{s:.1f}" for s in both)] for name, both in results["command"].items())
    base = next(iter(results["growth"].values()))["ms"]
    growths = (
        [name, f"{row['tracks']:.0f}", f"{row['ms']:.2f}", f"{row['ms'] / base:.1f}x"]
        for name, row in results["growth"].items()
    )
    return {
        "races": table(header, races),
        "command": table(["", "Seconds", "CPU seconds"], command),
        "growth": table(["Scene", "Tracks", "ms", "Time"], growths),
    }


def dispatch(results: dict[str, Any]) -> dict[str, str]:
    rows = (
        [
            name,
            *(f"{count:.0f}" for count in row["traffic"].values()),
            *(_both(row[key]) for key in ("cpu", "cuda")),
            "**{:.0%}** ({:.0%})".format(*(row["cuda"][k] / row["cpu"][k] for k in row["cpu"])),
        ]
        for name, row in results.items()
    )
    traffic = "Launches", "Graph nodes revised", "Copies", "Waits"
    return {
        "dispatch": table(["Sequence", *traffic, "CPU path", "CUDA's host side", "Share"], rows)
    }


def _both(times: dict[str, float]) -> str:
    return f"{times['wall']:.2f} ({times['cpu']:.2f})"
