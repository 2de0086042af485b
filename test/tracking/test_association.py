import numpy as np

from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.cues import CUES
from tracker_node.tracking.multi.assignment import assign
from tracker_node.tracking.multi.association import associate
from tracker_node.tracking.multi.candidates import Candidates
from tracker_node.tracking.multi.track_table import TrackTable


def coloured(*bins):
    histograms = np.zeros((len(bins), *HISTOGRAM_SHAPE), np.float32)
    histograms[np.arange(len(bins)), :, bins] = 1
    return histograms


def matches(tracks, candidates):
    """Each argument lists (centre x, colour bin) of 20 x 40 boxes."""
    means = np.array([[x, 50, 20, 40, 0, 0] for x, _ in tracks], np.float32)
    predicted = Estimates(
        means, np.array([9 * np.eye(6)] * len(tracks), np.float32), np.ones(len(tracks))
    )
    boxes = np.array([[x - 10, 30, x + 10, 70] for x, _ in candidates], np.float32)
    found = Candidates(
        boxes,
        coloured(*(c for _, c in candidates)),
        np.zeros((len(boxes), len(CUES)), np.float32),
        boxes[:, 0] < 0,
    )
    count = len(tracks)
    first = np.array([[0, 0, 20, 40]] * count, np.float32)
    live = TrackTable(count).start(
        first, coloured(*(c for _, c in tracks)), np.arange(count), 0.0, 0.0
    )
    return associate(live, predicted, found, 0.1)[0]["match"].tolist()


def test_a_candidate_outside_the_gate_is_not_taken_however_alike():
    assert matches([(50, 1)], [(150, 1)]) == [-1]


def test_inside_the_gate_the_histogram_decides():
    assert matches([(58, 1), (62, 2)], [(50, 2), (70, 1)]) == [1, 0]


def test_the_assignment_is_the_best_whole_and_not_greedy():
    rows, columns = assign(np.array([[0.1, 0.2], [0.15, 0.9]]), largest=1.0)
    assert (rows.tolist(), columns.tolist()) == ([0, 1], [1, 0])
