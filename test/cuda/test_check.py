"""The start-up check."""

import copy
import functools
from collections import defaultdict

import numpy as np
import pytest
from devices import EVERY_METHOD
from stand_in import all_kernels

from tracker_node.kernels import Backend, DeviceError
from tracker_node.kernels.comparison import Comparison, RecordingBackend
from tracker_node.kernels.cuda.blocks import SPAN, THREADS
from tracker_node.kernels.gpu import open_cuda
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.runtime import gpu_check
from tracker_node.tracking.runtime.sample_clips import run_plain_clip, run_sample_clips


@pytest.fixture(autouse=True)
def nothing_passed(monkeypatch):
    monkeypatch.setattr(gpu_check, "_passed", set())


def calls_of(settings):
    calls = []
    # A call keeps the live arrays, which the next one changes.
    run_sample_clips(RecordingBackend(lambda call: calls.append(copy.deepcopy(call))), settings)
    return calls


@functools.cache
def calls_by_kernel():
    """For each kernel and each method that uses it, all the calls of the steps that launch it."""
    gpu, found = open_cuda(), {name: [] for name in all_kernels()}
    for settings in EVERY_METHOD:
        by_step, steps = defaultdict(list), defaultdict(set)
        for call in calls_of(settings):
            by_step[call.step].append(call)
            for name in launched_by(call, gpu):
                steps[name].add(call.step)
        for name, own in steps.items():
            found[name].append((settings.method, [call for step in own for call in by_step[step]]))
    return found


def launched_by(call, gpu):
    # No kernel runs, so a step that sums up its results sums whatever was in that memory.
    with gpu.deferring(), np.errstate(all="ignore"):
        getattr(getattr(gpu, call.topic), call.name)(*copy.deepcopy(call.before[1:]))
    names = {id(function): name for name, function in gpu.device.functions.items()}
    launched = {names[id(each[0])] for each in gpu.device.queue}
    gpu.device.queue.clear()
    gpu.device.wait()
    return launched


@pytest.mark.parametrize("settings", EVERY_METHOD, ids=lambda each: each.method)
def test_every_method_passes(gpu, settings):
    gpu_check.check_against_cpu(gpu, settings)
    assert gpu.device.counts["launches"]


@pytest.mark.parametrize("name", all_kernels())
def test_a_kernel_that_does_nothing_fails_each_method_that_uses_it(controls, gpu, name):
    uses = calls_by_kernel()[name]
    controls.skipped = name.encode()
    assert uses
    for method, calls in uses:
        comparison = Comparison(gpu)
        try:
            for call in calls:
                comparison.add(call)
        except DeviceError:  # the next kernel ran out of bounds on what this one left unwritten
            controls.fault, controls.complaint, gpu = 0, b"", open_cuda()
        else:
            assert comparison.first_fault(), method


def test_the_whole_check_names_a_dead_kernel(controls, gpu):
    controls.skipped = b"network_add_enlarged"
    with pytest.raises(DeviceError, match=r"network\.add_enlarged differs"):
        gpu_check.check_against_cpu(gpu, MultiTrackerSettings())


def test_the_whole_tracker_finds_what_single_calls_cannot(gpu, monkeypatch):
    monkeypatch.setattr(gpu.device.driver, "launch_graph", lambda graph: None)
    with pytest.raises(DeviceError, match="the whole tracker"):
        gpu_check.check_against_cpu(gpu, MultiTrackerSettings())


@pytest.mark.parametrize("settings", EVERY_METHOD, ids=lambda each: each.method)
def test_a_sound_gpu_is_not_refused_when_rounding_sends_the_particles_another_way(settings):
    ends = np.array([run_plain_clip(Backend(), settings, seed) for seed in range(8)])
    assert ends.size
    assert np.ptp(ends, axis=0).max() < gpu_check.SAME_BOX


def test_it_makes_the_same_calls_each_time_and_goes_past_a_tile_and_a_block():
    first, second = (calls_of(MultiTrackerSettings(method="cross_section")) for _ in range(2))
    assert [each.step for each in first] == [each.step for each in second]
    for step, least in ("masks.count_filter", SPAN), ("particles.resample", THREADS):
        arrays = [call.before[1] for call in first if call.step == step]
        assert any(np.any(each[..., least:]) for each in arrays)
