import numpy as np
import pytest

from tracker_node.motion.field import Motion
from tracker_node.tracking.multi.trails import trim_trails

REGION = [40, 41, 100, 51]


def trimmed(heading, trail_speed, head_blocks=3, usual=(np.nan, np.nan)):
    """The region's right end moves at 20 sigmas, along x."""
    speeds, velocity = np.zeros((60, 80), np.float32), np.zeros((60, 80, 2), np.float32)
    cells, boxes = np.zeros_like(speeds), np.float32([REGION])
    cells[10:13, 10:25], speeds[10:13, 10:25] = 13, trail_speed
    speeds[10:13, 25 - head_blocks : 25], velocity[..., 0] = 20, heading
    runs = np.array([(y, 40, 100, 0, 0) for y in range(41, 51)], np.int32)
    motion = Motion(velocity, speeds, speeds, 0 * velocity)
    trim_trails(boxes, motion, cells, runs, np.array([usual, (0, 0)], float))
    return boxes[0].tolist()


def test_a_calm_trail_behind_a_small_mover_is_cut_off():
    assert trimmed(30, 1) == trimmed(30, 1, usual=(12, 10)) == [88, 41, 100, 51]


def test_an_object_of_the_usual_size_is_not_trimmed_to_its_fastest_part():
    assert trimmed(30, 1, usual=(60, 10)) == REGION


@pytest.mark.parametrize(
    ("heading", "trail_speed", "head_blocks"),
    [(-30, 1, 3), (30, 7, 3), (30, 1, 11)],
    ids=["the rest is ahead", "the rest moves too", "most of it moves"],
)
def test_a_region_without_such_a_trail_stays_whole(heading, trail_speed, head_blocks):
    assert trimmed(heading, trail_speed, head_blocks) == REGION
