"""Which measurement is which track, and what each observes when they are not one to one."""

import numpy as np
import pytest

from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.filters import boxes as box_math
from tracker_node.foreground.evidence import CUES, Measurements
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.multi import history
from tracker_node.tracking.multi.association import assign
from tracker_node.tracking.multi.groups import OBSERVATION, associate
from tracker_node.tracking.multi.life import Life
from tracker_node.tracking.multi.table import TrackTable


def coloured(bins):
    histograms = np.zeros((len(bins), *HISTOGRAM_SHAPE), np.float32)
    histograms[np.arange(len(bins)), :, bins] = 1
    return histograms


def associated(known, found, deviation=3.0):
    """Each lists (left, right, colour bin) of boxes that are 40 high."""
    (boxes, colours), (measured, seen) = (
        (np.float32([[a, 30, b, 70] for a, b, _ in each]), coloured([c for *_, c in each]))
        for each in (known, found)
    )
    tracks = TrackTable(len(boxes)).add(len(boxes))
    tracks["box"], tracks["histogram"], tracks["id"] = boxes, colours, 1 + np.arange(len(boxes))
    tracks["state"][:, :4] = np.c_[box_math.centres(boxes), box_math.sides(boxes)]
    tracks["covariance"] = deviation**2 * np.eye(6)
    ones = (np.ones((len(measured), count), np.float32) for count in (4, 3, len(CUES)))
    return associate(tracks, Measurements(measured, *ones, seen))


@pytest.mark.parametrize("deviation", [3, 1e6])
def test_a_measurement_outside_the_gate_is_free_however_alike_and_however_unsure_the_track(
    deviation,
):
    observations, free = associated([(40, 60, 1)], [(140, 160, 1)], deviation)
    assert (observations["match"].tolist(), free.tolist()) == ([-1], [0])
    assert np.isinf(observations["deviations"]).all()


def test_inside_the_gate_the_histogram_decides():
    observations, _ = associated([(48, 68, 1), (52, 72, 2)], [(40, 60, 2), (60, 80, 1)])
    assert observations["match"].tolist() == [1, 0]


def test_the_assignment_is_the_best_whole_and_not_greedy():
    assert assign(np.array([[0.1, 0.2], [0.15, 0.9]]), largest=1.0).tolist() == [1, 0]


def test_in_a_group_each_edge_belongs_to_the_track_beside_it():
    (left, right), free = associated([(40, 60, 1), (58, 78, 2)], [(41, 79, 1)])
    assert (left["grouped"], right["grouped"], len(free)) == (True, True, 0)
    assert left["deviations"][0] < 1.1 < 10 < left["deviations"][2]
    assert right["deviations"][2] < 1.1 < 10 < right["deviations"][0]


def test_a_fragment_gives_its_track_an_edge_and_may_start_another():
    (seen,), free = associated([(40, 80, 1)], [(40, 66, 1), (70, 80, 1)])
    assert (seen["exclusive"], seen["edges"].tolist()) == (True, [40, 30, 80, 70])
    assert free.tolist() == [1]


@pytest.mark.parametrize(
    ("shift", "frames", "ends"), [(2, 12, True), (2, 6, False), (9, 30, False)]
)
def test_of_two_tracks_that_stay_on_one_object_the_younger_ends(shift, frames, ends):
    tracks = TrackTable(2).add(2)
    tracks["box"] = np.add((40, 30, 60, 70), [(0, 0, 0, 0), (shift, 0, shift, 0)])
    tracks["id"], tracks["exclusive_time"], tracks["log_odds"] = (1, 2), (5, 1), 2
    seen, undetected = np.zeros((2, 2), OBSERVATION)
    seen["exclusive"], undetected["match"] = True, -1
    for _ in range(frames):
        history.record(tracks, seen, undetected, 0.0, 0.1)
    assert Life(MultiTrackerSettings(), (120, 160)).ended(tracks)[0].tolist() == [False, ends]
