"""Without a GPU. test/cuda has the rest."""

import pytest
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, SettingsError, TargetTracker


@pytest.fixture
def no_gpu():
    if MultiTracker().backend.name == "cuda":
        pytest.skip("there is a GPU")


@pytest.mark.parametrize("kind", [MultiTracker, TargetTracker])
def test_auto_logs_why_it_runs_on_the_cpu_and_cuda_is_refused(no_gpu, kind, caplog):
    with caplog.at_level("INFO", "tracker_node"):
        backend = kind().backend
    assert (backend.name, backend.failed) == ("cpu", False)
    assert backend.reason in caplog.text
    with pytest.raises(SettingsError, match="backend cannot be 'cuda'") as refusal:
        kind.from_method("auto", backend="cuda")
    assert backend.reason in str(refusal.value)


def test_a_refused_change_of_back_end_changes_nothing(no_gpu):
    tracker = MultiTracker()
    with pytest.raises(SettingsError):
        tracker.settings = MultiTrackerSettings(backend="cuda", threshold=5)
    assert tracker.settings == MultiTrackerSettings()


def test_the_doctor_gives_versions_the_reason_and_a_time(no_gpu):
    result = CliRunner().invoke(app, ["doctor"])
    assert result.exit_code == 0
    assert all(text in result.stdout for text in ("numba", MultiTracker().backend.reason, "on cpu"))
