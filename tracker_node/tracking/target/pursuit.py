"""The loop for one followed target: predict, look, sample, judge, learn. Lengths are in pixels."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.appearance.model import ModelTuning
from tracker_node.appearance.templates import TemplateModel
from tracker_node.appearance.updates import Sighting, UpdateTuning
from tracker_node.filters import boxes as box_math
from tracker_node.filters.motion import Step
from tracker_node.filters.particle_bank import carried_states
from tracker_node.filters.samplers import Posterior, SamplerTuning
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.particles import HEIGHT, POSE_SIZE, VX, VY, WIDTH
from tracker_node.motion.camera_follower import CameraFollower, GroundVelocity, shift_under
from tracker_node.tracking.target import methods as parts
from tracker_node.tracking.target.judges import Judges, shipped_judges
from tracker_node.tracking.target.movers import Movers, Strangers
from tracker_node.tracking.target.review import SURE, Review
from tracker_node.tracking.target_settings import TargetTrackerSettings, recipe_of
from tracker_node.tracking.track import Track

_VELOCITY_MEMORY = 0.25
_PLAINLY_SEEN = 0.9  # a confidence
_REPLAY_FRAMES = 60


class Pursuit:
    def __init__(
        self,
        backend: Backend,
        settings: TargetTrackerSettings,
        image: Array,
        state: Array,
        now: float = 0.0,
        judges: Judges | None = None,
    ) -> None:
        recipe, adaptive = recipe_of(settings), settings.histogram_range == "adaptive"
        gain = settings.gain or parts.GAINS[recipe.likelihood]
        model_tuning = ModelTuning(
            gain, recipe.frames, settings.color_space == "subtracted", adaptive
        )
        sampler_tuning = SamplerTuning(
            recipe.particles,
            recipe.iterations,
            settings.measurement_confidence,
            settings.seed,
            frame=(image.shape[1], image.shape[0]),
        )
        update_tuning = UpdateTuning(
            settings.template_history, settings.template_interval, adaptive
        )
        self._settings, self._frame_sides = settings, np.array(image.shape[1::-1])
        self.sighting = Sighting(now, state, state, 1.0)
        self._model = parts.LIKELIHOODS[recipe.likelihood](
            backend, backend.send(image), state, model_tuning
        )
        self._update = parts.UPDATES[recipe.update](self._model, self.sighting, update_tuning)
        self._learns = recipe.update != "none"
        self._motion = parts.MOTIONS[recipe.motion](settings.agility)
        self.sampler = parts.SAMPLERS[recipe.sampler](backend, self._model, sampler_tuning)
        self.sampler.start(state)
        self.posterior = Posterior(state, np.zeros((POSE_SIZE, POSE_SIZE)), recipe.particles, state)
        self._velocity = np.zeros(2)
        self.seen = now
        self.backend = backend
        # The papers' methods have none, and go on through a loss as their papers do.
        model = self._model
        self._review, self._strangers = None, Strangers()
        if isinstance(model, CorrelationModel):
            self._review = Review(model, state, image, judges or shipped_judges())
        self._camera = CameraFollower(image) if recipe.camera_motion == "follow" else None
        measures = recipe.camera_motion == "measure"
        self._ground = GroundVelocity(image, _VELOCITY_MEMORY) if measures else None
        self._recent: deque[tuple[float, Array, Array | None]] = deque(maxlen=_REPLAY_FRAMES)

    @property
    def hidden_for(self) -> float:
        return self.sighting.time - self.seen

    @property
    def state(self) -> Array:
        """As it is reported."""
        return self._outlined(self.sighting.state)

    @property
    def velocity(self) -> Array:
        """Against the scene, unless the camera's motion is ignored."""
        return self._velocity - self._ground.velocity if self._ground else self._velocity

    @property
    def confidence(self) -> float:
        if self._review and not self.hidden_for:
            return self._review.confidence
        return self.sighting.quality

    @property
    def in_doubt(self) -> bool:
        return self._review is not None and self._review.confidence < SURE

    @property
    def wants_movers(self) -> bool:
        return self._review is not None and (self.hidden_for > 0 or self._review.is_wary)

    def step(self, image: Array, dt: float, tracks: Sequence[Track] = ()) -> None:
        """The `tracks` are of what moves in this frame."""
        now, state = self.sighting.time + dt, self.sighting.state
        box = box_math.from_states(state[None])[0]
        move = self._camera.move(image, box) if self._camera else None
        if self._ground:
            self._ground.observe(image, box, dt)
        if self._update.replays:
            self._recent.append((now, image.copy(), move))
            while now - self._recent[0][0] > self._settings.template_history:
                self._recent.popleft()
        movers = self._strangers.sort(tracks, image.shape, now)
        if rewind := self._advance(image, now, move, movers):
            self._replay(rewind)
        if self.confidence > _PLAINLY_SEEN:
            self._strangers.learn(self.state, now)
        self.backend.submit()

    def successor(self, backend: Backend, image: Array, dt: float) -> "Pursuit":
        """For when this one's model is lost: one that learns the target where it should now be."""
        state = self._outlined(self._coasted(dt))
        return Pursuit(backend, self._settings, image, state, self.sighting.time + dt)

    def _advance(
        self, image: Array, now: float, camera: Array | None, movers: Movers
    ) -> Sighting | None:
        if camera is not None:
            self._carry(camera)
        model, review, last = self._model, self._review, self.sighting
        dt = now - last.time
        step = self._motion.step(math.sqrt(last.state[WIDTH] * last.state[HEIGHT]), dt)
        waiting = review is not None and self.hidden_for > 0
        expected = (
            self._coasted(dt) if waiting else self._moved(step.drift + last.state[[VX, VY]] * dt)
        )
        model.look(self.backend.send(image), expected)
        if review and waiting:
            found = review.search(expected, movers, now - self.seen)
            if found is None:
                self.sighting = Sighting(now, expected, expected, 0.0)
                return None
            self.sampler.start(found)
            step = Step(dt, spread=step.spread / 4)

        self.posterior = self.sampler.advance(step)
        state = self.posterior.best if self._settings.estimate == "map" else self.posterior.mean
        quality = model.quality(state)
        good = quality >= model.lost_below
        if review and not good:
            state = self._coasted(dt)
            state[[WIDTH, HEIGHT]] = review.sure_sides
        move = self._velocity.copy() if waiting else (state[:2] - last.state[:2]) / dt
        self._motion.observe(move, good and not self.hidden_for)
        self._velocity -= math.expm1(-dt / _VELOCITY_MEMORY) * (move - self._velocity)
        self.sighting = Sighting(now, state, self.posterior.best, quality)
        if good:
            self.seen = now
        if review is None:
            return self._update.learn(self.sighting)
        if good:
            self._learn_under(review, image, movers, dt)
        return None

    def _learn_under(self, review: Review, image: Array, movers: Movers, dt: float) -> None:
        anchor = self.sighting.state
        review.judge(anchor, image, self.sighting.quality, dt)
        if not self._learns:
            return
        self._update.learn(self.sighting)
        review.learn(anchor, self.sighting.quality, dt)
        if (better := review.better_anchor(anchor, movers)) is not None:
            self.sampler.start(better)
            self.sighting = replace(self.sighting, state=better)

    def _carry(self, camera: Array) -> None:
        """Only the target's place goes with the ground: one that keeps pace does not grow."""
        shift = np.eye(3)
        shift[:2, 2] = shift_under(box_math.from_states(self.sighting.state[None])[0], camera)
        self.sampler.carry(shift)
        state = carried_states(self.sighting.state[None], shift)[0]
        self.sighting = replace(self.sighting, state=state)

    def _outlined(self, state: Array) -> Array:
        return self._review.outline.around(state) if self._review else state

    def _coasted(self, dt: float) -> Array:
        return self._moved(self._velocity * dt * (self.hidden_for < self._settings.coast_time))

    def _moved(self, shift: Array) -> Array:
        state = self.sighting.state.copy()
        state[:2] = np.clip(state[:2] + shift, 0, self._frame_sides)
        return state

    def _replay(self, origin: Sighting) -> None:
        """Track the buffered frames again from an earlier sighting. What was reported stands."""
        if origin.time < self._recent[0][0]:
            return
        assert isinstance(self._model, TemplateModel)
        self._model.forget_frames()
        self.sampler.start(origin.state)
        self.sighting, self.seen = origin, origin.time
        for time, image, move in self._recent:
            if time > origin.time:
                self._advance(image, time, move, Movers())
