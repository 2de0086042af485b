"""Runs each part in a process of its own, and writes the report anew after each.

This file needs only the standard library, so that a missing package ends up in the report too.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[2]
# The most telling first, for whoever runs out of time.
PARTS = {
    "machine": "The machine",
    "check": "The start-up check of every method",
    "scores": "Scores on both back ends",
    "times": "Times on both back ends",
    "memcheck": "compute-sanitizer's memcheck",
    "racecheck": "compute-sanitizer's racecheck",
    "tests": "test/cuda",
}
_KEPT_LINES = 300


def command_of(part: str, clips: list[Path]) -> list[str] | None:
    """None for a part whose tool is not installed."""
    own = [sys.executable, "-u", "-m", "benchmarks.gpu_trial.parts"]
    if part == "tests":
        workers = ["-n", str(min(os.cpu_count() or 1, 8))] if find_spec("xdist") else []
        return [sys.executable, "-m", "pytest", "test/cuda", "--tb=short", *workers]
    if part in ("memcheck", "racecheck"):
        toolkit = Path(os.environ.get("CUDA_HOME", "/usr/local/cuda"), "bin")
        tool = shutil.which("compute-sanitizer") or shutil.which("compute-sanitizer", path=toolkit)
        flags = "--tool", part, "--error-exitcode", "1", "--print-limit", "20"
        return [tool, *flags, *own, "every_kernel"] if tool else None
    return [*own, part, *(str(each.resolve()) for each in clips if part == "scores")]


def run(command: list[str], minutes: float) -> tuple[str, str]:
    """The verdict, and what it printed."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            command, cwd=ROOT, stdout=log, stderr=log, start_new_session=True
        )
        try:
            code = process.wait(60 * minutes)
            verdict = f"FAILED with exit code {code}" if code else "passed"
        except (subprocess.TimeoutExpired, KeyboardInterrupt) as stop:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            verdict = "INTERRUPTED" if isinstance(stop, KeyboardInterrupt) else "OUT OF TIME"
        log.seek(0)
        lines = log.read().decode(errors="replace").splitlines()
    if len(lines) > _KEPT_LINES:
        lines[_KEPT_LINES // 2 : -_KEPT_LINES // 2] = ["..."]
    return verdict, "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.gpu_trial")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; or all")
    parser.add_argument(
        "--clip", type=Path, action="append", default=[], help="a folder with video.* and truth"
    )
    parser.add_argument("--report", type=Path, help="a new file; by default named after the time")
    parser.add_argument("--minutes", type=float, default=15, help="the most that a part may take")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part '{unknown.pop()}'; choose from {', '.join(PARTS)}")
    report = given.report or Path(time.strftime("gpu_trial-%Y-%m-%d_%H-%M-%S.md"))
    try:
        report.touch(exist_ok=False)
    except OSError as error:
        parser.error(f"cannot write {report}: {error.strerror}")

    verdicts, sections = {}, []
    for part in given.parts or PARTS:
        print(f"{PARTS[part]} ...", flush=True)
        start, command = time.monotonic(), command_of(part, given.clip)
        verdict, said = run(command, given.minutes) if command else ("not installed", "")
        verdicts[part] = verdict
        heading = f"## {PARTS[part]}: {verdict} ({time.monotonic() - start:.0f} s)"
        sections.append(f"{heading}\n\n```\n{said}\n```\n" if said else f"{heading}\n")
        print(sections[-1], flush=True)
        report.write_text("\n".join(["# GPU trial\n", *sections]), encoding="utf-8")
        if verdict == "INTERRUPTED":
            break
    print(f"Wrote {report}")
    sys.exit(not set(verdicts.values()) <= {"passed", "not installed"})


if __name__ == "__main__":
    main()
