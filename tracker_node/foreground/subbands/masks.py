"""From the chosen subbands to masks of zeros and ones."""

import numpy as np

from tracker_node.foreground.subbands.background import BackgroundModel
from tracker_node.foreground.subbands.regions import Regions
from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.transform import Band, Shape

_PEAK_SHARE = 0.32
_SPECKLE = 4  # set cells in a 3 x 3 window that make more than a speck


class VotedMasks:
    """A mask for each chosen subband, and their majority (Mahmoud 2018, 4.2.5 and 4.2.7.1)."""

    def __init__(
        self, backend: Backend, background: BackgroundModel, grid: Shape, most: int
    ) -> None:
        self._backend, self._background = backend, background
        self.stack, self._scratch = (backend.zeros((n, *grid), np.uint8) for n in (most, 2))
        self._regions = Regions(backend, grid)
        self.foreground = backend.zeros(grid, np.uint8)  # what objects are made of
        self.changed = backend.zeros(grid, np.uint8)  # what the background must not learn as usual

    def gather(self, chosen: list[Band], watched: Array) -> None:
        masks, stack = self._backend.masks, self.stack[: len(chosen)]
        for band, layer in zip(chosen, stack, strict=True):
            self._background.threshold(band, self._scratch[1])
            self._solidify(self._scratch[1], watched, layer)
            if not band.is_approximation:
                self._regions.label(layer)
                self._backend.regions.fill_gaps(self._regions.runs, layer)
        self._complete(stack)
        masks.vote(stack, (len(chosen) + 1) // 2, self.foreground)
        masks.count_filter(self.foreground, 1, self.changed)

    def _solidify(self, strength: Array, watched: Array, out: Array) -> None:
        """Trim, drop specks and close gaps. Closing, unlike dilation, keeps an object's size."""
        # Filters smear a strong edge outwards; the true edge is part of the way up the slope.
        self._backend.masks.keep_strong(strength, _PEAK_SHARE, watched, out)
        count_filter = self._backend.masks.count_filter
        first, second = self._scratch
        count_filter(out, _SPECKLE, first)
        count_filter(first, 1, second)
        count_filter(second, 9, out)

    def _complete(self, stack: Array) -> None:
        """A subband's mask stands by itself."""


class PacketMasks(VotedMasks):
    """A basis's weaker nodes hold only what the strongest leaves out, so each is added to it."""

    def _complete(self, stack: Array) -> None:
        copy = self._backend.arrays.copy
        copy(stack[0], self._scratch[0])
        for layer in stack[1:]:
            copy(layer, self._scratch[1])
            self._backend.masks.vote(self._scratch, 1, layer)
