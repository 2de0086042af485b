"""Floors on real video, a little under what docs/benchmarks.md reports."""

import pytest

from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTrackerSettings


@pytest.mark.parametrize(
    ("method", "hota", "mota", "idf1"), [("auto", 53, 65, 68), ("cross_section", 40, 40, 52)]
)
def test_pets(pets, method, hota, mota, idf1):
    result = run(MultiTrackerSettings(method=method), open_clip(pets).frames())
    scores = score(read_truth(pets), result.boxes)
    assert scores.hota >= hota
    assert scores.mota >= mota
    assert scores.idf1 >= idf1
