"""Correlation filters as the particles' likelihood, with a sense of when the target is hidden."""

import math
from collections.abc import Iterator

import numpy as np

from tracker_node.appearance.model import Appearance, ModelTuning, as_particles
from tracker_node.appearance.place_filter import CELLS, PlaceFilter
from tracker_node.appearance.size_filter import STEP, SizeFilter
from tracker_node.appearance.target_colours import TargetColours
from tracker_node.kernels import Array, Backend

_SIZE_GAIN = 15.0
_USUAL_RATE = 0.05
_FIRST_USUAL = 0.7  # the share of its response to the first frame that later ones usually get
_HIDDEN = 0.35
_MOST_RESPONSE = 1.2
_NEAR = 2  # cells
_FOUND = 0.5  # the share of the usual response from which a search gives a peak
_SEARCH_STRIDE = 0.3  # in windows
_SEARCH_SPEED = 8.0  # sizes a second by which the search widens
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class CorrelationModel(Appearance):
    """`window` has the colours around the latest place that it looked at."""

    def __init__(self, backend: Backend, image: Array, state: Array, tuning: ModelTuning) -> None:
        super().__init__(backend, image, state, tuning)
        self.lost_below = _HIDDEN
        self._place, self._size = (
            PlaceFilter(backend, image, state),
            SizeFilter(backend, image, state),
        )
        self.colours = TargetColours(self._place.window, state)
        self._searches = 0
        self._settle(state)
        self._remembered_usual = self._usual

    def restart(self, state: Array) -> None:
        """Learn the target anew in this frame. The slow memory stays."""
        self._place.restart(self._image, state)
        self._size.restart(self._image, state)
        self._settle(state)

    def look(self, image: Array, expected: Array) -> None:
        super().look(image, expected)
        maps = self._place.respond(image, expected, self.colours.shares())
        (self._shape, self._joint, self._recalled), self.window = maps, self._place.window
        self._sizes: Array | None = None

    def look_again(self, state: Array) -> None:
        """At another place in the same frame."""
        self.look(self._image, state)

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

    def responses(self, state: Array) -> tuple[float, float]:
        """The best of the fast memory and of the slow one near a state, against the usual."""
        place = np.round((state[:2] - self._place.origin) / self._place.cell)
        x, y = (min(max(int(each), _NEAR), CELLS - 1 - _NEAR) for each in place)
        near = np.s_[y - _NEAR : y + _NEAR + 1, x - _NEAR : x + _NEAR + 1]
        fast = float(self._shape[near].max()) / self._usual
        slow = float(self._recalled[near].max()) / self._remembered_usual
        return min(fast, _MOST_RESPONSE), min(slow, _MOST_RESPONSE)

    def rivalry(self, state: Array) -> float:
        """The best response outside a state's box, against the best of all."""
        low, high = np.maximum(
            (state[:2] + [[-0.5], [0.5]] * state[2:4] - self._place.origin) / self._place.cell, 0
        ).astype(int)
        others = self._shape.copy()
        others[low[1] : high[1] + 2, low[0] : high[0] + 2] = 0
        return max(float(others.max()), 0.0) / max(float(self._shape.max()), 1e-3)

    def recalled_peak(self, state: Array) -> Array:
        """The state, moved to where the slow memory responds most."""
        return self._moved_to(state, *divmod(int(self._recalled.argmax()), CELLS))

    def remember(self, box: Array, trust: float, rate: float) -> None:
        """Learn the colours in a box, and move the slow memory towards the fast one."""
        self.colours.learn(self.window, box, trust, rate)
        self._place.remember(rate)
        self._remembered_usual += rate * (self._usual - self._remembered_usual)

    def blend(self, state: Array) -> None:
        response = self._response_at(state)
        trust = min(response / self._usual, 1.0)
        self._usual += _USUAL_RATE * (response - self._usual)
        self._place.learn(state, trust)
        if self._sizes is not None:
            self._size.learn(state)

    def peak_near(self, expected: Array) -> Array | None:
        """What could be a hidden target, in the window that it has just looked at."""
        return self._peak(expected)

    def peaks_far(self, expected: Array, seconds_hidden: float) -> Iterator[Array]:
        """The same in the next two windows of a widening spiral."""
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
            self.look_again(state)
            if (found := self._peak(state)) is not None:
                yield found

    def _settle(self, state: Array) -> None:
        self.look_again(state)
        self._usual = max(_FIRST_USUAL * float(self._shape.max()), 1e-3)

    def _peak(self, state: Array) -> Array | None:
        row, column = divmod(int(self._joint.argmax()), CELLS)
        found = self._moved_to(state, row, column)
        if self._shape[row, column] < _HIDDEN * _FOUND * self._usual:
            return None
        # The window's taper weakens a peak that is off its centre, so look again from on top.
        self.look_again(found)
        middle = slice(CELLS // 2 - 1, CELLS // 2 + 2)
        return found if self._shape[middle, middle].max() > _FOUND * self._usual else None

    def _moved_to(self, state: Array, row: int, column: int) -> Array:
        moved = state.copy()
        moved[:2] = self._place.origin + self._place.cell * (column, row)
        return moved

    def _response_at(self, state: Array) -> float:
        response = np.empty(1, np.float32)
        self._read(self._place.maps[0], as_particles(state), (1.0, 0.0), response)
        return float(response[0])

    def _read(self, response: Array, states: Array, line: tuple[float, float], out: Array) -> None:
        origin, cell = tuple(self._place.origin.tolist()), tuple(self._place.cell.tolist())
        self._backend.correlation.read_response(states, response, origin, cell, line, out)
