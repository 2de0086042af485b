import itertools

import numpy as np
import pytest
import pywt

from tracker_node.tracking import MultiTracker
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.packets import PacketTransform, best_basis, children

PYWT_LETTERS = {"LL": "a", "LH": "h", "HL": "v", "HH": "d"}


def reference_node(tree, name):
    return tree["".join(PYWT_LETTERS[part] for part in name.split("."))].data


def all_bases(node, depth):
    yield [node]
    if depth:
        for parts in itertools.product(*(all_bases(each, depth - 1) for each in children(node))):
            yield [leaf for part in parts for leaf in part]


def test_packets_match_pywavelets(backend):
    plane = np.random.default_rng(0).uniform(0, 255, (37, 50)).astype(np.float32)
    transform = PacketTransform(backend, plane.shape, FilterBank.named("haar"))
    transform.apply(plane)
    tree = pywt.WaveletPacket2D(plane, "haar", mode="symmetric")
    assert len(transform.bands) == 20
    for band in transform.bands:
        ours = transform.stacks[band.stack][band.index]
        np.testing.assert_allclose(ours, reference_node(tree, band.name), atol=1e-3)


@pytest.mark.parametrize(("depth", "trials"), [(1, 20), (2, 50), (3, 2)])
def test_best_basis_is_the_best_of_an_exhaustive_search(depth, trials):
    bases, random = list(all_bases("", depth)), np.random.default_rng(depth)
    nodes = sorted({node for basis in bases for node in basis})
    for _ in range(trials):
        costs = {node: random.uniform(0.5, 2) / 4 ** ((len(node) + 1) // 3) for node in nodes}
        assert best_basis(costs) == min(bases, key=lambda basis: sum(map(costs.get, basis)))


def test_a_tie_keeps_the_parent():
    assert best_basis({"": 4.0} | dict.fromkeys(children(""), 1.0)) == [""]


def chosen_for(difference):
    tracker, ground = MultiTracker.from_method("wavelet_packet"), np.full((32, 32), 128, np.uint8)
    for stamp, image in enumerate([ground, ground, (ground + difference).astype(np.uint8)]):
        tracker.update(image, stamp / 10)
    return set(tracker.inspect().chosen_subbands())


def test_the_number_of_chosen_packets_follows_the_difference():
    block, striped, dot = np.zeros((3, 32, 32))
    block[8:16, 8:16] = 60
    striped[8:16, 8:16] = 60 + 50 * (-1) ** np.arange(8)
    dot[8:10, 8:10] = 100
    assert chosen_for(block) == {"LL.LL"}
    assert chosen_for(striped) == {"LL.LL", "HL.LL"}
    assert chosen_for(dot) == {"LL"}
