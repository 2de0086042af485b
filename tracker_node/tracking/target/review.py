"""A second opinion on the correlation filters, from the slow memory of the target.

The filters learn whatever they hold, and so are always sure of it. The slow memory says whether
that is still the target.
"""

import math

import numpy as np

from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.kernels import Array
from tracker_node.tracking.target.close_up import CloseUp
from tracker_node.tracking.target.history import History
from tracker_node.tracking.target.judges import Judges
from tracker_node.tracking.target.movers import Movers
from tracker_node.tracking.target.outline import Outline, overlap
from tracker_node.tracking.target.search import Search, Wanted

SURE = 0.5
# In seconds.
_MEMORY_TIME = 5.0
_MATCH_TIME = 0.3
_USUAL_TIME = 1.5

# Levels of the match, which is the mean of the colours' likeness and the shape's familiarity.
_DOUBTFUL = 0.4
_WARY = 0.55  # under this, what moves is looked at
_SUDDEN = 0.65  # the share of the usual match under which something else has come in front
_DOUBTFUL_LEARNING = 0.4  # not 0, since a target may change for good
_WARY_LEARNING = 0.3  # of the colours, or a passer-by's would join the silhouette
_FADED = 0.7  # the share of the usual contrast under which the box has ground in it
_ADRIFT = 0.6  # the overlap of outline and anchor under which the filters start again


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
        self._search, self._wary_for = Search(model, self.outline, judges), 0.0

    @property
    def in_doubt(self) -> bool:
        """Whether what the filters hold may not be the target."""
        return self._obscured or self._match < _DOUBTFUL

    @property
    def is_wary(self) -> bool:
        return self._obscured or self._match < _WARY or self.confidence < SURE

    def judge(self, anchor: Array, image: Array, quality: float, dt: float) -> None:
        """Take a frame in which the filters found something."""
        model, outline = self._model, self.outline
        region = self._close_up.look(image, outline.around(anchor), dt)
        _, familiarity = model.responses(anchor)
        outline.fit(anchor, region, np.array([quality, familiarity, self._match]), dt)
        self._likeness, self._seen_contrast = model.colours.compare(
            model.window, outline.around(anchor)
        )
        colours = self._likeness * min(self._seen_contrast / self._contrast / _FADED, 1.0)
        match = (colours + min(familiarity, 1.0)) / 2
        self._obscured = match < _SUDDEN * self._usual
        self._match += -math.expm1(-dt / _MATCH_TIME) * (match - self._match)
        self._wary_for = self._wary_for + dt if self.is_wary else 0.0
        if not self.in_doubt:
            self.sure_sides = anchor[2:4].copy()
        self._usual += -math.expm1(-dt / _USUAL_TIME) * (match - self._usual)
        past = self._history.record(outline.around(anchor), quality, match, outline.movement, dt)
        self.confidence = self._judges.on_target(np.concatenate([outline.features, past]))

    def learn(self, anchor: Array, quality: float, dt: float) -> None:
        rate = -math.expm1(-dt / _MEMORY_TIME) * quality
        rate *= _DOUBTFUL_LEARNING if self.in_doubt else 1.0
        trust = quality * (_WARY_LEARNING if self.is_wary else 1.0)
        self._model.remember(self.outline.around(anchor), trust, rate)
        self._contrast += rate * (self._seen_contrast + 1e-3 - self._contrast)

    def better_anchor(self, anchor: Array, movers: Movers) -> Array | None:
        """Where the filters have started again, if they had drifted off the target."""
        if self.is_wary and (found := self.search(anchor, movers, 0.0)) is not None:
            return found
        box = self.outline.around(anchor)
        adrift = overlap(box, anchor) < _ADRIFT and not self._obscured
        return self._restarted(box) if adrift else None

    def search(self, expected: Array, movers: Movers, hidden_for: float) -> Array | None:
        """Where the target is, if it shows."""
        if hidden_for:
            self._history.hide(hidden_for)
        known = self.confidence, self._match, self._likeness, self._contrast, self.outline.movement
        seconds = self._wary_for + hidden_for
        wanted = Wanted(expected, self.sure_sides, seconds, hidden_for > 0, np.array(known))
        found = self._search.find(wanted, movers)
        if found and found.is_new_to_filters:
            self._match, self._usual, self._obscured = found.probability, _WARY, False
            self._history.jump()
            return self._restarted(found.state)
        return found and found.state

    def _restarted(self, anchor: Array) -> Array:
        self._model.restart(anchor)
        self.outline.reset()
        return anchor
