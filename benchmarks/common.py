"""What the benchmarks share."""

import json
import os
import sys
from pathlib import Path
from typing import Any


def data_folder() -> Path:
    folder = Path(os.environ.get("TRACKER_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        sys.exit(f"The real sequences are not in {folder}; set TRACKER_DATA.")
    return folder


def save(results: Any) -> None:
    """Write the results to the file named on the command line."""
    Path(sys.argv[1]).write_text(json.dumps(results, indent=1))
