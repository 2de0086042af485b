"""Writes docs/benchmarks.md from the results: python -m benchmarks.page RESULTS PAGE."""

import json
import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path
from string import Template
from typing import Any

from benchmarks import following_tables, multi_tables, speed_tables
from benchmarks.tables import table


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy"))
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}, {libraries}"


def node_sections(results: dict[str, Any]) -> dict[str, str]:
    rows = (
        [name, f"{r['sent']}", f"{r['tracked']:.1f}", f"{r['median']:.1f}", f"{r['p99']:.1f}"]
        for name, r in results["cameras"].items()
    )
    header = ["Camera", "Frames", "Tracked %", "Median delay, ms", "99th percentile, ms"]
    start, memory = f"{results['start']:.1f}", f"{results['memory']:.0f}"
    return {"node": table(header, rows), "start": start, "memory": memory}


def soak_sections(parts: list[list[float]]) -> dict[str, str]:
    rows = ([f"{n:,}", f"{ids}", *(f"{each:.1f}" for each in rest)] for n, ids, *rest in parts)
    header = ["Frames", "Tracks so far", "Memory, MB", "Median delay, ms", "99th percentile, ms"]
    return {"soak": table(header, rows)}


def main(folder: Path, page: Path) -> None:
    parts = {"machine": machine()}
    writers = {
        "multi": multi_tables.sections,
        "speed": speed_tables.sections,
        "moving": multi_tables.moving,
        "following": following_tables.accuracy,
        "claims": following_tables.claims,
        "node": node_sections,
        "soak": soak_sections,
    }
    for name, write in writers.items():
        parts |= write(json.loads((folder / f"{name}.json").read_text()))
    template = Template(Path(__file__).with_name("page_template.md").read_text())
    page.write_text(template.substitute(parts))
    print(f"Wrote {page}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
