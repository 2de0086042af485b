"""The GPU trial's command."""

import os
import subprocess
import sys

import pytest

ABSENT = "av", "rosbags", "rclpy", "typer", "rich", "yaml", "trackeval", "imagesize"


@pytest.mark.slow
def test_it_goes_on_past_a_failure_and_reports_without_the_commands_libraries(root, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        f"import sys; sys.modules.update(dict.fromkeys({ABSENT}))"
    )
    paths = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-m", "benchmarks.gpu_trial", "scores", "machine"]
    command += "--clip", tmp_path, "--report", tmp_path / "report.md"
    for code in 1, 2:  # the second must not replace the first's report
        done = subprocess.run(
            command, cwd=root, env=os.environ | {"PYTHONPATH": paths}, capture_output=True
        )
        assert done.returncode == code
    report = (tmp_path / "report.md").read_text()
    assert "## Scores on both back ends: FAILED" in report
    assert "has no ground truth" in report
    assert "## The machine: passed" in report
