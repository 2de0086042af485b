import numpy as np
import pytest

from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.cues import CUES, FLOWED
from tracker_node.tracking.multi.assignment import assign
from tracker_node.tracking.multi.association import associate
from tracker_node.tracking.multi.candidates import Candidates
from tracker_node.tracking.multi.duplicates import find_duplicates
from tracker_node.tracking.multi.track_table import TrackTable


def coloured(*bins):
    histograms = np.zeros((len(bins), *HISTOGRAM_SHAPE), np.float32)
    histograms[np.arange(len(bins)), :, bins] = 1
    return histograms


def tracks_on(boxes, colours, **fields):
    boxes = np.float32(boxes)
    live = TrackTable(len(boxes)).start(boxes, coloured(*colours), np.arange(len(boxes)), 0.0, 0.0)
    for name, value in fields.items():
        live[name] = value
    return live


def pairs_of(live, boxes, colours, now=0.1):
    boxes, spread = np.float32(boxes), np.float32([9 * np.eye(6)] * len(live))
    cues = np.zeros((len(boxes), len(CUES)), np.float32)
    found = Candidates(boxes, coloured(*colours), cues, boxes[:, 0] < 0)
    predicted = Estimates(live["state"].copy(), spread, np.ones(len(live)))
    return associate(live, predicted, found, now)[0]


def matches(tracks, candidates):
    """Each argument lists (centre x, colour bin) of 20 x 40 boxes."""
    known, found = (
        ([[x - 10, 30, x + 10, 70] for x, _ in each], [colour for _, colour in each])
        for each in (tracks, candidates)
    )
    return pairs_of(tracks_on(*known), *found)["match"].tolist()


def test_a_candidate_outside_the_gate_is_not_taken_however_alike():
    assert matches([(50, 1)], [(150, 1)]) == [-1]


def test_inside_the_gate_the_histogram_decides():
    assert matches([(58, 1), (62, 2)], [(50, 2), (70, 1)]) == [1, 0]


def test_the_assignment_is_the_best_whole_and_not_greedy():
    rows, columns = assign(np.array([[0.1, 0.2], [0.15, 0.9]]), largest=1.0)
    assert (rows.tolist(), columns.tolist()) == ([0, 1], [1, 0])


@pytest.mark.parametrize(
    ("width", "apart", "now", "alone"),
    [(50, 3, 0.1, False), (30, 3, 0.1, True), (50, 0.1, 0.1, True), (50, 3, 2.5, True)],
    ids=["swollen", "a little larger", "a new track", "swollen for good"],
)
def test_a_known_object_does_not_take_the_size_of_what_it_touches(width, apart, now, alone):
    live = tracks_on([[40, 30, 60, 70]], [1], id=1, apart=apart)
    (pair,) = pairs_of(live, [[40, 30, 40 + width, 70]], [1], now)
    assert (pair["match"], pair["alone"]) == (0, alone)


def test_an_object_with_flow_takes_the_size_of_its_region_at_once():
    live = tracks_on([[40, 30, 60, 70]], [1], id=1, apart=3)
    live["cues"][:, FLOWED] = 1
    assert pairs_of(live, [[40, 30, 90, 70]], [1], 0.1)["alone"].tolist() == [True]


@pytest.mark.parametrize(("apart", "alone"), [(2.0, False), (0.0, True)])
def test_a_small_object_shares_a_large_region_but_a_fragment_does_not(apart, alone):
    large, small = [0, 0, 100, 100], [10, 10, 30, 30]
    live = tracks_on([large, small], [1, 2], id=[1, 2], apart=apart)
    assert pairs_of(live, [large], [1])["alone"].tolist() == [alone, False]


@pytest.mark.parametrize(("apart", "pair"), [(0.3, (0, 1)), (5.0, (-1, -1))])
def test_one_behind_another_are_halves_unless_they_have_been_seen_apart(apart, pair):
    live = tracks_on([[40, 10, 60, 50], [42, 45, 62, 85]], [1, 2], id=[1, 2], apart=apart)
    assert find_duplicates(live, np.full((2, 2), np.nan), 6.0) == pair
