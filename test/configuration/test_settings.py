import typing

import pytest

from tracker_node.configuration.files import read_settings
from tracker_node.configuration.node_options import NodeOptions
from tracker_node.configuration.reference import markdown_table, parameter_file
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.tracking import MultiTrackerSettings, SettingsError, TargetTrackerSettings
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.tracking.settings import MethodName


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"particles": 3}, "particles cannot be 3.*16 to 16384"),
        ({"particles": True}, "particles cannot be True"),
        ({"threshold": float("nan")}, "threshold cannot be nan"),
        ({"method": "best"}, "method cannot be 'best'.*cross_section"),
        ({"wavelet": "morl"}, "wavelet cannot be 'morl'.*haar"),
        ({"roi_mask": "gone.png"}, "roi_mask cannot be .gone.png.: it cannot be read"),
        ({"min_size": 0.5, "max_size": 0.2}, "max_size cannot be 0.2.*above min_size"),
        ({"treshold": 4}, "unknown setting 'treshold'.*did you mean 'threshold'"),
    ],
)
def test_a_bad_setting_is_refused_by_name(values, message):
    with pytest.raises(SettingsError, match=message):
        MultiTrackerSettings(**values)


def test_every_method_name_has_parts():
    assert set(typing.get_args(MethodName)) == set(METHODS)


def test_the_shipped_file_and_the_docs_follow_the_declarations(root):
    stale = "run `make reference`"
    assert (root / "config/tracker.yaml").read_text() == parameter_file(MultiTrackerSettings()), (
        stale
    )
    docs = "".join(page.read_text() for page in (root / "docs").glob("*.md"))
    assert markdown_table(MultiTrackerSettings) in docs, stale
    assert markdown_table(TargetTrackerSettings) in docs, stale
    assert markdown_table(WorldOptions) in docs, stale
    assert markdown_table(NodeOptions) in docs, stale
    assert read_settings(root / "config/tracker.yaml") == MultiTrackerSettings().model_dump()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "particles: 64\r\n",
        "/**:\n  ros__parameters: {particles: 64, use_sim_time: true, autostart: false}",
        "uav:\n  tracker:\n    ros__parameters: {particles: 64}\ncam:\n  ros__parameters: {fps: 5}",
    ],
)
def test_plain_and_ros_files_give_the_same_settings(tmp_path, text, encoding):
    (tmp_path / "s.yaml").write_text(text, encoding)
    assert read_settings(tmp_path / "s.yaml") == {"particles": 64}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("particels: 64", "particels"),
        ("autostart: maybe", "autostart"),
        ("seed: 1\nseed: 2", "line 2: seed is set twice"),
        ("- 1", "name: value"),
        ("particles: [", "line 1"),
        ("seed: 1\ntracker:\n  ros__parameters: {}", "seed must be indented"),
        ("a:\n  ros__parameters: {}\nb:\n  ros__parameters: {}", "several nodes"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, text, cause):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(SettingsError, match=f"(?s)s.yaml.*{cause}"):
        read_settings(tmp_path / "s.yaml")
