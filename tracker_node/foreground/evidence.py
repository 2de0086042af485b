"""From the chosen subbands to masks."""

from abc import ABC, abstractmethod

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.guide import Guide
from tracker_node.foreground.regions import Regions
from tracker_node.foreground.uprights import Shadows, Uprights
from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.transform import Band, Transform

_PEAK_SHARE = 0.32
_SPECKLE = 4  # set cells in a 3 x 3 window that make more than a speck
# As multiples of the floor on luma.
_CHROMA_FLOOR = 0.95
_DETAIL_FLOOR = 1.25
_MOVING_FLOOR = 0.7  # where the flow vouches for a change
_VOUCHED = 0.1  # the share of a cell's variance that counts once a coarser level has seen a change
# The light that a shadow leaves. A soft one is told by its colour and texture alone.
_SOFT_SHADOW = 0.56
_HARD_SHADOW = 0.28
_SHADOW_TINT = 0.3  # the sky's blue, for each grey level that a shadow takes
# A hard one must also have a shadow's shape: against the object beside it, it is low and long.
_SHADOW_HEIGHT = 0.55
_SHADOW_LENGTH = 0.2
_SHADOW_OPACITY = 0.18  # the share of its cells that may look opaque all the same
_STREAK_HEIGHT = 0.2  # anything so low goes, whatever its colour: a rope, a wire, a road marking
_YOUNG = 0.4  # seconds in which a background still holds the objects of its first frame
_BRIDGE = 0.5  # the share of two edges' contrast that the cells between them must have


class Evidence(ABC):
    """The masks of one frame, on the grid of cells."""

    uses_colour = False

    def __init__(
        self, backend: Backend, transform: Transform, background: BackgroundModel, layers: int
    ) -> None:
        self._backend, self._transform, self._background = backend, transform, background
        self._grid = transform.stacks[0].shape[1:]
        self._stack = backend.zeros((layers, *self._grid), np.uint8)
        self._regions = Regions(backend, self._grid)
        self._scratch = [self._new_mask(), self._new_mask()]
        self.watch_only(np.ones(self._grid, np.uint8))
        self.foreground = self._new_mask()  # what objects are made of
        self.opaque = self.foreground  # the cells that no shadow could explain
        self.shadows = self._no_shadows = Shadows.none(backend, self._grid)
        self.changed = self._new_mask()  # all that the background must not learn as usual
        self.colour_bins = self._new_mask()
        self.layers: dict[str, Array] = {}  # what the particle filters weigh, by name

    @abstractmethod
    def gather(self, chosen: list[Band], guide: Guide | None, exposure: float) -> None:
        """Fill the masks from the present frame. Under a moving camera there is a `guide`.

        The colours are binned as they would be without the change of `exposure`.
        """

    def fill_blocks(self, blocks: Array) -> None:
        """But none under a region with a shadow, which would join the object with it."""
        self._backend.guiding.fill_blocks(
            blocks, self.shadows.blocks, self.foreground, self.changed
        )

    def watch_only(self, region: Array) -> None:
        self.region, self._watched = region, self._backend.upload(region)

    def blank(self) -> None:
        for mask in self.foreground, *self.layers.values():
            self._backend.arrays.fill(mask, 0)

    def _new_mask(self) -> Array:
        return self._backend.zeros(self._grid, np.uint8)

    def _solidify(self, strength: Array, out: Array) -> None:
        """Trim, drop specks and close gaps. Closing, unlike dilation, keeps an object's size."""
        # Filters smear a strong edge outwards; the true edge is part of the way up the slope.
        self._backend.masks.keep_strong(strength, _PEAK_SHARE, self._watched, out)
        count_filter = self._backend.masks.count_filter
        first, second = self._scratch
        count_filter(out, _SPECKLE, first)
        count_filter(first, 1, second)
        count_filter(second, 9, out)


class VotedEvidence(Evidence):
    """A mask for each chosen subband, and their majority (Mahmoud 2018, 4.2.5 and 4.2.7.1)."""

    def __init__(
        self, backend: Backend, transform: Transform, background: BackgroundModel, layers: int
    ) -> None:
        super().__init__(backend, transform, background, layers)
        self._no_chroma = backend.zeros((2, *self._grid))

    def gather(self, chosen: list[Band], guide: Guide | None, exposure: float) -> None:
        masks, stack = self._backend.masks, self._stack[: len(chosen)]
        for band, layer in zip(chosen, stack, strict=True):
            self._background.threshold(band, self._scratch[1])
            self._solidify(self._scratch[1], layer)
            if not band.is_approximation:
                self._regions.label(layer)
                self._backend.regions.fill_gaps(self._regions.runs, layer)
        self._complete(stack)
        masks.vote(stack, (len(chosen) + 1) // 2, self.foreground)
        masks.count_filter(self.foreground, 1, self.changed)
        self.layers = {band.name: layer for band, layer in zip(chosen, stack, strict=True)}
        luma = self._transform.stacks[0][0]
        self._backend.colour.bin_colours(luma, self._no_chroma, exposure, self.colour_bins)

    def _complete(self, stack: Array) -> None:
        """A subband's mask stands by itself."""


class PacketEvidence(VotedEvidence):
    """A basis's weaker nodes hold only what the strongest leaves out, so each is added to it."""

    def __init__(
        self, backend: Backend, transform: Transform, background: BackgroundModel, layers: int
    ) -> None:
        super().__init__(backend, transform, background, layers)
        self._pair = backend.zeros((2, *self._grid), np.uint8)

    def _complete(self, stack: Array) -> None:
        copy = self._backend.arrays.copy
        copy(stack[0], self._pair[0])
        for layer in stack[1:]:
            copy(layer, self._pair[1])
            self._backend.masks.vote(self._pair, 1, layer)


class PooledEvidence(Evidence):
    """One mask from brightness at several levels, colour, texture and motion, without shadows."""

    uses_colour = True

    def __init__(
        self, backend: Backend, transform: Transform, background: BackgroundModel, layers: int
    ) -> None:
        super().__init__(backend, transform, background, layers)
        self.opaque, self._heights = self._new_mask(), backend.zeros(self._grid, np.int16)
        self._uprights = Uprights(backend, self._grid)
        self.layers = {"pooled": self.foreground}

    def gather(self, chosen: list[Band], guide: Guide | None, exposure: float) -> None:
        backend, background, bands = self._backend, self._background, self._transform.stacks[0]
        (changed, strength), contrasts = self._scratch, self.foreground
        floor = background.test[2]
        background.coarse.judge(bands[0], background.means[0][0], background.test)
        backend.pooling.pool_bands(
            bands,
            background.means[0],
            background.variances[0],
            np.array([band.index for band in chosen[1:]], np.int32),
            background.coarse.signs,
            background.test,
            (_CHROMA_FLOOR * floor, _SOFT_SHADOW, _VOUCHED),
            _DETAIL_FLOOR * background.tuning.floor,  # plain ground has sharp shadows too
            (_HARD_SHADOW, _SHADOW_TINT),
            exposure,
            self.colour_bins,
            changed,
            self.opaque,
            contrasts,
            strength,
        )
        if guide:
            test = background.gain, _MOVING_FLOOR * floor
            backend.guiding.weigh_by_motion(
                bands, background.means[0], test, guide.moves, guide.ceilings, strength, changed
            )
        backend.masks.count_filter(changed, 1, self.changed)
        for down in 0, 1:
            backend.pooling.bridge_edges(contrasts, strength, down, _BRIDGE)
        self._solidify(strength, self.foreground)
        self.shadows = self._no_shadows
        if guide:
            self._complete_by_motion(guide)
        streak = _STREAK_HEIGHT if guide else 0.0  # only misregistration draws them
        shadows, shape = backend.shadows, (_SHADOW_HEIGHT, streak, _SHADOW_LENGTH)
        shadows.measure_columns(self.foreground, self.opaque, _SHADOW_OPACITY, self._heights)
        shadows.drop_shadows(self._heights, shape, self.foreground)

    def _complete_by_motion(self, guide: Guide) -> None:
        """Drop cast shadows, and fill plain objects."""
        background, bands = self._background, self._transform.stacks[0]
        if background.tones.has_colour:  # in grey, all that is dark would pass for a shadow
            self.shadows = self._uprights.drop_shadows(
                bands, background.means[0], background.gain, self.foreground
            )
        # Only where the background may hold their insides: elsewhere it would join neighbours.
        self.fill_blocks(guide.solid if background.age < _YOUNG else guide.solid_and_large)
