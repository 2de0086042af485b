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

from benchmarks import (
    claim_tables,
    following_tables,
    multi_tables,
    robot_tables,
    set_tables,
    speed_tables,
)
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


def sections_of(page: str, template: str) -> dict[str, str]:
    """What stands in a page for each of the template's names. Empty if the two do not match."""
    pieces = re.split(r"(?<!\$)\$([a-z]+)", template)
    pattern = "".join(
        f"(?P<{piece}>.*?)" if index % 2 else re.escape(piece.replace("$$", "$"))
        for index, piece in enumerate(pieces)
    )
    found = re.fullmatch(pattern, page, re.DOTALL)
    return found.groupdict() if found else {}


def main(folder: Path, page: Path) -> None:
    template = Path(__file__).with_name("page_template.md").read_text()
    parts = sections_of(page.read_text(), template) | {"machine": machine()}
    writers = {
        "multi": multi_tables.sections,
        "speed": speed_tables.sections,
        "dispatch": speed_tables.dispatch,
        "sets": set_tables.sets,
        "ablations": set_tables.ablations,
        "detector": multi_tables.detector,
        "detr": robot_tables.detr,
        "robot": robot_tables.robot,
        "following": following_tables.accuracy,
        "starts": following_tables.starts,
        "claims": claim_tables.claims,
        "node": node_sections,
        "soak": soak_sections,
    }
    for name, write in writers.items():
        if (results := folder / f"{name}.json").exists():
            parts |= write(json.loads(results.read_text()))
    try:
        page.write_text(Template(template).substitute(parts))
    except KeyError as error:
        sys.exit(f"There are no results for {error}; run every part of `make bench` once.")
    print(f"Wrote {page}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
