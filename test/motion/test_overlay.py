import itertools

import numpy as np

from tracker_node.kernels import Backend
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.overlay import Overlay

CLEAR, FAINT = 60, 16  # grey levels, over a ground of 20


def overlay_of(contrasts):
    """A pan over a chessboard, behind fixed stripes that have a contrast for each block."""
    contrast = np.kron(contrasts, np.ones((BLOCK, BLOCK)))
    overlay, (y, x) = Overlay(Backend(), contrast.shape), np.indices(contrast.shape)
    planes = (128 + 20 * (-1) ** (x + y + step) + contrast * (-1) ** x for step in range(40))
    move = np.array([[1, 0, -1], [0, 1, 0], [0, 0, 1.0]])
    for before, now in itertools.pairwise(each.astype(np.float32) for each in planes):
        overlay.observe(before, now, move, 0.2)
    return overlay.blocks


def test_a_faint_overlay_counts_only_where_it_adjoins_a_clear_one():
    contrasts = np.zeros((20, 30))
    contrasts[[0, -1]] = FAINT
    contrasts[0, 10], contrasts[0, 20] = CLEAR, 0  # and a gap, as between words
    blocks = overlay_of(contrasts)
    assert blocks[:2].all()
    assert not blocks[2:].any()
