"""With real threads and barriers: on a GPU, or else in numba's simulator."""

from unittest import mock

import numpy as np
import pytest
from devices import EVERY_METHOD, all_kernels, squares, tracks_on

from tracker_node.appearance import place_filter, size_filter
from tracker_node.kernels import Backend
from tracker_node.kernels.arithmetic.canvas import CUBIC, LINEAR, NEAREST
from tracker_node.kernels.comparison import Call
from tracker_node.kernels.cuda.kernel import Kernel
from tracker_node.tracking import TargetTrackerSettings
from tracker_node.tracking.runtime.backend_choice import telling_calls
from tracker_node.tracking.target.pursuit import Pursuit
from tracker_node.wavelets.filter_banks import FilterBank

RANDOM = np.random.default_rng(0)
WIDE = 5, 301  # more than one shared tile
LAUNCHED = set()


def small_windows():
    return mock.patch.object(place_filter, "CELLS", 10), mock.patch.multiple(
        size_filter, _CELLS=4, _SAMPLES=5
    )


def floats(*shape):
    return RANDOM.uniform(0, 200, shape).astype(np.float32)


def small(shape, top):
    return RANDOM.integers(0, top + 1, shape, np.uint8)


def rehearsed_calls():
    first, second = small_windows()
    with first, second:
        calls = [call for settings in EVERY_METHOD for call in telling_calls(settings)]
    return {f"{c.name}-{c.arguments[0].dtype}": c for c in reversed(calls)}


def worked_calls():
    """What a rehearsal is too small or too tidy for."""
    taps, test = FilterBank.named("db7").taps, (1.1, 3.0, 8.0)
    turn = np.array([[0.99, 0.05, 1.3], [-0.04, 1.02, -2.2], [1e-4, 0, 1]])
    contrasts = small((19, 23), 9) * 20
    edges, smooth = contrasts * small((19, 23), 1), floats(1, 13, 19).cumsum(1).cumsum(2)
    runs = np.array([[1, 2, 4, 0, 0], [1, 11, 12, 0, 0], [1, 14, 15, 1, 0]], np.int32)
    levels = [floats(2, 5, 7) for _ in range(3)]
    calls = {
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
        "wide runs": (
            "regions",
            "find_runs",
            small((3, 131), 2),
            small((3, 131), 1),
            np.zeros((393, 5), np.int32),
        ),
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
            f"bridge {down}": ("pooling", "bridge_edges", contrasts, edges, down, 0.5)
            for down in (0, 1)
        },
        **{
            f"warp {order}": ("canvas", "warp", smooth, turn, order, order != NEAREST)
            for order in (NEAREST, LINEAR, CUBIC)
        },
    }
    return {name: Call(topic, step, tuple(rest)) for name, (topic, step, *rest) in calls.items()}


CALLS = rehearsed_calls() | worked_calls()


@pytest.mark.parametrize("name", CALLS)
def test_a_kernel_matches_the_cpu(gpu, name, monkeypatch):
    launch = Kernel.__call__

    def noting(kernel, device, *arguments):
        before = device.counts["launches"]
        launch(kernel, device, *arguments)
        LAUNCHED.update([kernel] * (device.counts["launches"] - before))

    monkeypatch.setattr(Kernel, "__call__", noting)
    assert CALLS[name].difference(gpu) is None


def test_every_kernel_was_compared_above():
    assert [name for name, each in all_kernels().items() if each not in LAUNCHED] == []


def test_the_multi_tracker_matches_over_a_few_frames(gpu):
    frames, settings = list(squares(1, 8)), {"particles": 19, "confirm_time": 0.1}
    wanted, found = (list(tracks_on(each, frames, **settings)) for each in (Backend(), gpu))
    assert [[t.id for t in each] for each in found] == [[t.id for t in each] for each in wanted]
    assert found[-1][0].box == pytest.approx(wanted[-1][0].box, abs=0.1)


@pytest.mark.parametrize("method", ["auto", "asvho"])
def test_the_target_tracker_matches_over_a_few_frames(gpu, method):
    first, *rest = list(squares(1, 8))[5:]
    settings, states = TargetTrackerSettings(method=method, particles=19), []
    windows, samples = small_windows()
    with windows, samples:
        for backend in Backend(), gpu:
            pursuit = Pursuit(backend, settings, first, np.float32([10, 11, 10, 10, 0, 0, 0, 0, 0]))
            for frame in rest:
                pursuit.step(frame, 0.1)
            states.append(pursuit.sighting.state)
    assert states[0][0] > 11
    np.testing.assert_allclose(states[1], states[0], atol=0.1)
