"""Single kernels against the CPU's."""

import itertools
from collections import defaultdict

import numpy as np
import pytest
from devices import EVERY_METHOD

from tracker_node.kernels import Backend
from tracker_node.kernels.arithmetic.canvas import CUBIC, LINEAR, NEAREST
from tracker_node.kernels.comparison import Call, RecordingBackend
from tracker_node.tracking.runtime.sample_clips import run_sample_clips
from tracker_node.wavelets.filter_banks import FilterBank

RANDOM = np.random.default_rng(0)
WIDE = 5, 301  # more than one shared tile


def floats(*shape):
    return RANDOM.uniform(0, 200, shape).astype(np.float32)


def small(shape, top):
    return RANDOM.integers(0, top + 1, shape, np.uint8)


def worked_calls():
    """What the sample clips are too tidy for."""
    taps, test = FilterBank.named("db7").taps, (1.1, 3.0, 8.0)
    turn = np.array([[0.99, 0.05, 1.3], [-0.04, 1.02, -2.2], [1e-4, 0, 1]])
    smooth = floats(1, 13, 19).cumsum(1).cumsum(2)
    runs = np.array([[1, 2, 4, 0, 0], [1, 11, 12, 0, 0], [1, 14, 15, 1, 0]], np.int32)
    levels = [floats(2, 5, 7) for _ in range(3)]
    masks, found = (small((3, 131), 2), small((3, 131), 1)), np.zeros(1, np.int32)
    return {
        "long filter": ("wavelets", "analyse", floats(5, 531), taps, taps, floats(4, 3, 266)),
        "wide count": ("masks", "count_filter", small(WIDE, 1), 5, small(WIDE, 1)),
        "wide peaks": (
            "masks",
            "keep_strong",
            small(WIDE, 255),
            0.6,
            small(WIDE, 1),
            small(WIDE, 1),
        ),
        **{
            f"runs in {room}": ("regions", "find_runs", *masks, np.ones((room, 5), np.int32), found)
            for room in (50, 393)
        },
        "blank": ("arrays", "fill", small(WIDE, 9), 0),
        "gaps": ("regions", "fill_gaps", runs, np.zeros((3, 17), np.uint8)),
        "coarse learning": (
            "background",
            "learn_background",
            *levels,
            small((9, 13), 2),
            1,
            test,
            (0.2, 0.1, 0.3),
            (1, 2),
        ),
        "coarse threshold": (
            "background",
            "threshold_band",
            *(each[0] for each in levels),
            test,
            1,
            small((9, 13), 1),
        ),
        "coarse borders": ("canvas", "mend_borders", *levels[:2], 1.1, small((9, 13), 2), 1),
        "subtracted": ("patches", "highest_colours", small((9, 11, 3), 255), (1, 2, 8, 5), True),
        **{
            f"warp {order}": ("warping", "warp", smooth.copy(), turn, order, order != NEAREST)
            for order in (NEAREST, LINEAR, CUBIC)
        },
    }


CALLS = worked_calls()


@pytest.mark.parametrize("name", CALLS)
def test_a_kernel_matches_the_cpu(gpu, name):
    call = Call.made(*CALLS[name])
    assert any(call.changes.values())
    assert call.difference(gpu) is None


@pytest.mark.parametrize("settings", EVERY_METHOD, ids=lambda each: each.method)
def test_every_call_of_the_sample_clips_matches(gpu, settings):
    calls = defaultdict(list)
    run_sample_clips(
        RecordingBackend(lambda call: calls[call.step].append(call.difference(gpu))), settings
    )
    assert calls
    # Now and then a window's samples lie on the cells' edges, and rounding alone picks the cells.
    for differences in calls.values():
        found = list(filter(None, differences))
        assert len(found) <= len(differences) // 15, found


@pytest.mark.parametrize("on_device", [False, True])
@pytest.mark.parametrize("plane", [np.ones((4, 4)), np.ones((1, 4, 4), np.float32)])
def test_an_array_of_the_wrong_kind_is_refused_by_name(gpu, plane, on_device):
    given = gpu.zeros(plane.shape, plane.dtype) if on_device else plane
    with pytest.raises(TypeError, match=f"plane is {plane.dtype}"):
        gpu.flow.halve(given, gpu.zeros((2, 2)))


def test_the_host_cannot_read_a_device_array_by_accident(gpu):
    values = np.arange(24, dtype=np.float32).reshape(2, 3, 4)
    array = gpu.upload(values)
    np.testing.assert_array_equal(gpu.download(array[-1][1:]), values[-1][1:])
    with pytest.raises(TypeError):
        np.sum(array)


def test_deferred_tables_outgrow_the_stage_and_feed_each_other(gpu):
    masks = [small((900, 1000), 1), *(np.zeros((900, 1000), np.uint8) for _ in range(3))]
    wanted = [each.copy() for each in masks]
    with gpu.deferring():
        for backend, tables in (gpu, masks), (Backend(), wanted):
            for source, target in itertools.pairwise(tables):
                backend.masks.count_filter(source, 5, target)
    assert not gpu.device.counts["waits"]
    gpu.collect()
    np.testing.assert_array_equal(masks, wanted)


def test_a_frame_is_not_overwritten_while_the_gpu_may_read_it(gpu):
    frames = [small((20, 30, 1), 255) for _ in range(4)]
    lumas = [gpu.zeros((20, 30)) for _ in frames]
    for frame, luma in zip(frames, lumas, strict=True):
        gpu.colour.to_luma(gpu.send(frame), luma)
    np.testing.assert_array_equal([gpu.download(each) for each in lumas], np.squeeze(frames))
