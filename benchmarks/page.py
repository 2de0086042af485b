"""Writes docs/benchmarks.md from the results: python -m benchmarks.page RESULTS PAGE."""

import json
import os
import platform
import re
import statistics
import sys
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from string import Template
from typing import Any

PEER = "MOG2 + ByteTrack"
Rows = list[dict[str, Any]]


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def mean(rows: Rows, key: str) -> float:
    return float(statistics.mean(row[key] for row in rows))


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "opencv-python"))
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}, {libraries}"


def sequence_table(trackers: dict[str, Rows]) -> str:
    return table(
        ["Tracker", "HOTA", "MOTA", "IDF1", "ms a frame", "Speed against MOG2"],
        (
            [
                name,
                *(f"{mean(rows, key):.1f}" for key in ("hota", "mota", "idf1", "ms")),
                f"{mean(trackers[PEER], 'ms') / mean(rows, 'ms'):.1f}x",
            ]
            for name, rows in trackers.items()
        ),
    )


def node_table(cameras: dict[str, dict[str, float]]) -> str:
    return table(
        ["Camera", "Frames", "Tracked", "Median delay", "99th percentile"],
        (
            [
                name,
                f"{r['sent']}",
                f"{r['tracked']:.1f} %",
                f"{r['median']:.1f} ms",
                f"{r['p99']:.1f} ms",
            ]
            for name, r in cameras.items()
        ),
    )


def main(folder: Path, page: Path) -> None:
    multi, node = (json.loads((folder / f"{name}.json").read_text()) for name in ("multi", "node"))
    template = Template(Path(__file__).with_name("page_template.md").read_text())
    pets = sequence_table(multi["PETS09-S2L1"])
    page.write_text(template.substitute(machine=machine(), pets=pets, node=node_table(node)))
    print(f"Wrote {page}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
