"""Looking anew only where something has changed."""

import itertools

import numpy as np
from clips import frames

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.foreground import attention
from tracker_node.kernels import Backend
from tracker_node.kernels.arithmetic.planes import MEMORY_PLANES, carry_cell
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.multi.scene import Scene

STAGE = Stage([Actor((22, 48), (45, 45, 190), [(0.2, -15, 60), (5, 230, 60)])], 5, (480, 360))


def watched(clip):
    scene, shares = Scene(Backend(), MultiTrackerSettings(), clip[0].image, itertools.count(1)), []
    for frame in clip[1:]:
        scene.step(frame.image, 1 / STAGE.rate, None)
        shares.append(scene.front_end._attention.due.mean())
    return scene.front_end.probability > 127, np.median(shares)


def test_a_part_of_the_view_gives_the_mask_of_the_whole(monkeypatch):
    clip = frames(STAGE)
    mask, share = watched(clip)
    monkeypatch.setattr(attention, "_SWEEP", 1)
    whole, all_of_it = watched(clip)
    assert share < 0.25 < all_of_it == 1
    assert (mask & whole).sum() > 0.9 * (mask | whole).sum()


def test_the_memory_is_carried_by_stretches_as_it_is_cell_by_cell(backend):
    random = np.random.default_rng(0)
    memory, frame = (random.uniform(-9, 99, (n, 14, 45)).astype("f4") for n in (MEMORY_PLANES, 6))
    back = np.array([[1.02, 0.05, -2.3], [-0.04, 0.97, 1.6], [1e-4, 0, 1]], np.float32)
    mesh = random.normal(0, 0.4, (4, 12, 2)).astype(np.float32)
    found, wanted = np.zeros((2, *memory.shape), np.float32)
    backend.planes.carry_memory(memory, frame, back, mesh, found)
    for y, x in np.ndindex(14, 45):
        carry_cell(memory, frame, back, mesh, x, y, wanted)
    np.testing.assert_allclose(found, wanted, atol=0.01)
