"""A second opinion on the correlation filters, from the slow memory of the target.

The filters learn whatever they hold, and so are always sure of it. The slow memory says whether
that is still the target, and whether something that a search turns up is.
"""

import math

import numpy as np

from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.appearance.silhouette import silhouette
from tracker_node.kernels import Array
from tracker_node.tracking.target.close_up import CloseUp
from tracker_node.tracking.target.history import History
from tracker_node.tracking.target.judges import Judges
from tracker_node.tracking.target.outline import Outline, overlap, ramp

# In seconds.
_MEMORY_TIME = 5.0
_MATCH_TIME = 0.3
_USUAL_TIME = 1.5
_BRIEFLY_HIDDEN = 1.0

# Levels of the match, which is the mean of the colours' likeness and the shape's familiarity.
_DOUBTFUL = 0.4
_WARY = 0.55  # under this, what moves is looked at
_SUDDEN = 0.65  # the share of the usual match under which something else has come in front
_DOUBTFUL_LEARNING = 0.4  # not 0, since a target may change for good
_WARY_LEARNING = 0.3  # of the colours, or a passer-by's would join the silhouette
_FADED = 0.7  # the share of the usual contrast under which the box has ground in it
_ADRIFT = 0.6  # the overlap of outline and anchor under which the filters start again

# The likeness of colours that a search must find: where it was lost, on a mover, and anywhere.
_LIKE_NEAR, _LIKE_MOVER, _LIKE_FAR = 0.5, 0.6, 0.7
_FAMILIAR_NEAR, _FAMILIAR_FAR = 0.5, 0.7
_KNOWN = 0.4  # the familiarity from which the slow memory's peak is the target's place
_TELLING = 0.6  # the contrast from which colours alone tell a mover
_BETTER = 0.15  # the likeness by which another box must beat one whose match is weak
_SAME_THING = 0.4  # an overlap
_CLEAR_OF_EDGE = 0.25  # in sizes of the target
_SLIVER = 0.6, 1.6  # its share of the target's area, and the factor between their aspects
_MOVERS_AT_ONCE = 3
# How far a mover may be from the target: at once, and more for each second of doubt or hiding.
_REACH = 1.5, 2.0  # sizes
_RESCALING = 0.7, 0.5  # the logarithm of the ratio of sizes, or of aspects


class Review:
    def __init__(
        self, model: CorrelationModel, anchor: Array, image: Array, judges: Judges
    ) -> None:
        self._model, self._judges, self.outline = model, judges, Outline(model, anchor, judges)
        self._close_up, self.confidence = CloseUp(image, anchor), 1.0
        self._history = History(model, anchor)
        self._contrast = model.colours.compare(model.window, anchor).contrast + 1e-3
        self._match, self._usual, self._likeness = 1.0, _WARY, 1.0
        self._obscured = False
        self.sure_sides = anchor[2:4].copy()  # from when it was last not in doubt
        self._turn, self._wary_for = 0, 0.0

    @property
    def in_doubt(self) -> bool:
        """Whether what the filters hold may not be the target."""
        return self._obscured or self._match < _DOUBTFUL

    @property
    def is_wary(self) -> bool:
        return self._obscured or self._match < _WARY

    def judge(self, anchor: Array, image: Array, quality: float, dt: float) -> None:
        """Take a frame in which the filters found something."""
        model, outline = self._model, self.outline
        region = self._close_up.look(image, outline.around(anchor), dt)
        familiarity = min(model.familiarity(anchor), 1.2)
        outline.fit(anchor, region, np.array([quality, familiarity, self._match]), dt)
        self._likeness, self._seen_contrast = model.colours.compare(
            model.window, outline.around(anchor)
        )
        colours = self._likeness * ramp(self._seen_contrast / self._contrast, (0, _FADED))
        match = (colours + min(familiarity, 1.0)) / 2
        self._obscured = match < _SUDDEN * self._usual
        self._match += -math.expm1(-dt / _MATCH_TIME) * (match - self._match)
        self._wary_for = self._wary_for + dt if self.is_wary else 0.0
        if not self.in_doubt:
            self.sure_sides = anchor[2:4].copy()
        self._usual += -math.expm1(-dt / _USUAL_TIME) * (match - self._usual)
        past = self._history.record(outline.around(anchor), quality, match, outline.movement, dt)
        self.confidence = self._judges.on_target(np.r_[outline.features, past])

    def learn(self, anchor: Array, quality: float, dt: float) -> None:
        rate = -math.expm1(-dt / _MEMORY_TIME) * quality
        rate *= _DOUBTFUL_LEARNING if self.in_doubt else 1.0
        trust = quality * (_WARY_LEARNING if self.is_wary else 1.0)
        self._model.remember(self.outline.around(anchor), trust, rate)
        self._contrast += rate * (self._seen_contrast + 1e-3 - self._contrast)

    def better_anchor(self, anchor: Array, movers: Array | None) -> Array | None:
        """Where the filters have started again, if they had drifted off the target."""
        if self.is_wary:
            least = max(self._likeness + _BETTER, _LIKE_FAR)
            # A target that has just come out from behind something is not yet among the movers.
            recalled = self._trimmed(self.outline.around(self._model.recalled_peak(anchor)))
            if (found := self._taken_up(recalled, least, 0.0)) is not None:
                return found
            if (found := self._among(movers, anchor, least, 0.0)) is not None:
                return found
        box = self.outline.around(anchor)
        adrift = overlap(box, anchor) < _ADRIFT and not self._obscured
        return self._restarted(box) if adrift else None

    def search(self, expected: Array, movers: Array | None, hidden_for: float) -> Array | None:
        """Where a hidden target shows again: in its place, among the movers, or anywhere."""
        model = self._model
        self._history.hide(hidden_for)
        if (found := model.peak_near(expected)) is not None:
            brief = hidden_for < _BRIEFLY_HIDDEN and model.familiarity(found) > _FAMILIAR_NEAR
            if brief or self._likeness_at(found) > _LIKE_NEAR:
                return found
        if (found := self._among(movers, expected, _LIKE_MOVER, hidden_for)) is not None:
            return found
        far = model.peaks_far(expected, hidden_for)
        return next((each for each in far if self._is_recognised(each)), None)

    def _in_reach(self, movers: Array, anchor: Array, hidden_for: float) -> Array:
        """Those that the target could have become since it was last plainly seen."""
        seconds, size = self._wary_for + hidden_for, math.sqrt(self.sure_sides.prod())
        near = np.hypot(*(movers[:, :2] - anchor[:2]).T) < (_REACH[0] + _REACH[1] * seconds) * size
        rescaling = np.abs(np.log(np.sqrt(movers[:, 2] * movers[:, 3]) / size))
        return movers[near & (rescaling < self._most_rescaling(hidden_for))]

    def _most_rescaling(self, hidden_for: float) -> float:
        return _RESCALING[0] + _RESCALING[1] * (self._wary_for + hidden_for)

    def _among(
        self, movers: Array | None, anchor: Array, least: float, hidden_for: float
    ) -> Array | None:
        """The next few movers in turn."""
        if movers is None:
            return None
        movers = self._in_reach(movers, anchor, hidden_for)
        for _ in range(min(len(movers), _MOVERS_AT_ONCE)):
            self._turn += 1
            state = self._placed_on(movers[self._turn % len(movers)], anchor)
            found = None if state is None else self._taken_up(state, least, hidden_for)
            if found is not None:
                return found
        return None

    def _taken_up(self, box: Array, least: float, hidden_for: float) -> Array | None:
        """Start again on a box, if it is the target. Colours may be enough: shapes change."""
        if self._is_misshapen(box, hidden_for):
            return None
        likeness, contrast = self._model.colours.compare(self._model.window, box)
        telling = min(contrast, self._contrast) > _TELLING
        if likeness > least and (telling or self._model.familiarity(box) > _FAMILIAR_FAR):
            self._match, self._usual, self._obscured = likeness, _WARY, False
            self._history.jump()
            return self._restarted(box)
        return None

    def _placed_on(self, mover: Array, anchor: Array) -> Array | None:
        """Motion's box is rough. So if the slow memory knows the shape, it places the target."""
        model, state = self._model, anchor.copy()
        state[:2], state[2:4] = mover[:2], self.sure_sides
        model.look_again(state)
        known = model.recalled_peak(state)
        if overlap(known, mover) > _SAME_THING and model.familiarity(known) > _KNOWN:
            return known
        if self._is_emerging(mover):
            return None
        state[:4] = mover
        model.look_again(state)
        return self._trimmed(state)

    def _trimmed(self, box: Array) -> Array:
        """To the target's colours, if they fill much of it: the rest may be a shadow."""
        window, colours = self._model.window, self._model.colours
        found, _ = silhouette(window, colours.lasting_shares(), box)
        gain = colours.compare(window, found).likeness - colours.compare(window, box).likeness
        return found if gain > 0 and overlap(found, box) > _SAME_THING else box

    def _is_misshapen(self, box: Array, hidden_for: float) -> bool:
        """A group has the colours of its members, but not their aspect."""
        wider, taller = box[2:4] / self.sure_sides
        return abs(math.log(wider / taller)) > self._most_rescaling(hidden_for)

    def _is_emerging(self, mover: Array) -> bool:
        """Whether it may still be coming into view, so that its size is not yet the target's."""
        gaps = np.minimum(mover[:2], self._model.window.frame - mover[:2]) - mover[2:] / 2
        shares = mover[2:] / self.sure_sides
        sliver = shares.prod() < _SLIVER[0] and shares.max() > _SLIVER[1] * shares.min()
        return bool(sliver or gaps.min() < _CLEAR_OF_EDGE * math.sqrt(self.sure_sides.prod()))

    def _is_recognised(self, anchor: Array) -> bool:
        """A very familiar shape makes up for colours in another light."""
        credit = ramp(self._model.familiarity(anchor), (_FAMILIAR_NEAR, _FAMILIAR_FAR))
        return self._likeness_at(anchor) > _LIKE_FAR - credit * (_LIKE_FAR - _LIKE_NEAR)

    def _likeness_at(self, anchor: Array) -> float:
        return self._model.colours.compare(self._model.window, self.outline.around(anchor)).likeness

    def _restarted(self, anchor: Array) -> Array:
        self._model.restart(anchor)
        self.outline.reset()
        return anchor
