"""Correlation filters as the particles' likelihood, with a sense of when the target is hidden."""

import math
from collections.abc import Iterator

import numpy as np

from tracker_node.appearance.model import Appearance, ModelTuning, as_particles
from tracker_node.appearance.place_filter import CELLS, PlaceFilter
from tracker_node.appearance.size_filter import STEP, SizeFilter
from tracker_node.kernels import Array, Backend

_SIZE_GAIN = 15.0
_USUAL_RATE = 0.05
_FIRST_USUAL = 0.7  # the share of its response to the first frame that later ones usually get
_CAUTION = 1.0  # how steeply learning slows as the response falls
_HIDDEN = 0.4
_FOUND_NEAR = 0.55  # the share of the usual response that ends a search, where it was expected
_FOUND_FAR = 0.8  # and anywhere else
_SEARCH_STRIDE = 0.3  # in windows
_SEARCH_SPEED = 8.0  # sizes a second by which the search widens
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class CorrelationModel(Appearance):
    searches = True

    def __init__(self, backend: Backend, image: Array, state: Array, tuning: ModelTuning) -> None:
        super().__init__(backend, image, state, tuning)
        self.lost_below = _HIDDEN
        self._place, self._size = (
            PlaceFilter(backend, image, state),
            SizeFilter(backend, image, state),
        )
        self._searches = 0
        self.look(image, state)
        self._usual = max(_FIRST_USUAL * float(self._shape.max()), 1e-3)

    def look(self, image: Array, expected: Array) -> None:
        super().look(image, expected)
        self._shape, self._joint = self._place.respond(image, expected)
        self._sizes: Array | None = None

    def stages(self) -> Iterator[None]:
        """The centre first, because size can be judged only there."""
        yield
        yield

    def centre_on(self, state: Array) -> None:
        if self._sizes is None:
            self._sizes = self._size.respond(self._image, state)

    def weigh(self, states: Array, logs: Array, power: float = 1.0) -> None:
        if self._sizes is None:
            gain, peak = power * self._tuning.gain, max(float(self._joint.max()), 1e-3)
            self._read(self._place.maps[1], states, (gain / peak, -gain), logs)
        else:
            gain, peak = power * _SIZE_GAIN, max(float(self._sizes.max()), 1e-3)
            sides, line = tuple(self._size.sides.tolist()), (gain / peak, -2 * gain)
            self._backend.correlation.read_size_response(
                states, self._sizes, sides, STEP, line, logs
            )

    def quality(self, state: Array) -> float:
        return min(max(self._response_at(state) / self._usual, 0.0), 1.0)

    def blend(self, state: Array) -> None:
        response = self._response_at(state)
        trust = min(response / self._usual, 1.0) ** _CAUTION
        self._usual += _USUAL_RATE * (response - self._usual)
        self._place.learn(state, trust)
        if self._sizes is not None:
            self._size.learn(state)

    def search(self, expected: Array, seconds_hidden: float) -> Array | None:
        """Look where the target should be, and in two windows of a widening spiral around that."""
        if (found := self._peak(expected, _FOUND_NEAR)) is not None:
            return found
        height, width = self._image.shape[:2]
        stride = _SEARCH_STRIDE * CELLS * math.sqrt(self._place.cell.prod())
        radius = _SEARCH_SPEED * seconds_hidden * math.sqrt(expected[2] * expected[3])
        windows = 6 + int(3 * (min(radius, math.hypot(width, height)) / stride) ** 2)
        for _ in range(2):
            self._searches += 1
            turn = self._searches % windows + 1
            angle, state = turn * _GOLDEN_ANGLE, expected.copy()
            offset = stride * math.sqrt(turn / 3) * np.array([math.cos(angle), math.sin(angle)])
            # Past the frame's edge the spiral comes in from the other side, so no look is wasted.
            state[:2] = (state[:2] + offset) % (width, height)
            self.look(self._image, state)
            if (found := self._peak(state, _FOUND_FAR)) is not None:
                return found
        return None

    def _peak(self, state: Array, least: float) -> Array | None:
        row, column = divmod(int(self._joint.argmax()), CELLS)
        found = state.copy()
        found[:2] = self._place.origin + self._place.cell * (column, row)
        if self._shape[row, column] < _HIDDEN * least * self._usual:
            return None
        # The window's taper weakens a peak that is off its centre, so look again from on top.
        self.look(self._image, found)
        middle = slice(CELLS // 2 - 1, CELLS // 2 + 2)
        return found if self._shape[middle, middle].max() > least * self._usual else None

    def _response_at(self, state: Array) -> float:
        response = np.empty(1, np.float32)
        self._read(self._place.maps[0], as_particles(state), (1.0, 0.0), response)
        return float(response[0])

    def _read(self, response: Array, states: Array, line: tuple[float, float], out: Array) -> None:
        origin, cell = tuple(self._place.origin.tolist()), tuple(self._place.cell.tolist())
        self._backend.correlation.read_response(states, response, origin, cell, line, out)
