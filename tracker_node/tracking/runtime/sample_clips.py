"""Tiny clips that reach every kernel that some settings need, to compile and to check them."""

import itertools
from collections.abc import Iterator

import cv2
import numpy as np

from tracker_node.filters.samplers import SteeredSampler
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.multi.detections import Detections, check_detections
from tracker_node.tracking.multi.reporting import report
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.target.methods import SAMPLERS
from tracker_node.tracking.target.pursuit import Pursuit
from tracker_node.tracking.target_settings import TargetTrackerSettings, recipe_of

_INTERVAL = 0.1
# These two are more than a GPU's block takes at once and, like all sides here, no multiple of it.
_PARTICLES = 139
_WIDE = 9  # frames side by side
_MANY_PARTICLES = 1000
_NUDGE = np.array([[1, 0, 0.43], [0, 1, 0.27], [0, 0, 1]])

AnySettings = MultiTrackerSettings | TargetTrackerSettings


def is_sequential(settings: AnySettings) -> bool:
    """Whether the method places its particles one after another."""
    if isinstance(settings, MultiTrackerSettings):
        return False
    return issubclass(SAMPLERS[recipe_of(settings).sampler], SteeredSampler)


def essentials(settings: AnySettings) -> AnySettings:
    """The same kernels, with little work for them."""
    if isinstance(settings, TargetTrackerSettings):
        return settings.model_copy(update={"particles": _PARTICLES, "seed": 0, "backend": "cpu"})
    kept = settings.model_dump(include={"method", "wavelet"})
    return MultiTrackerSettings(**kept, particles=_PARTICLES, max_objects=4)


def run_sample_clips(backend: Backend, settings: AnySettings) -> None:
    settings = essentials(settings)
    if isinstance(settings, TargetTrackerSettings):
        frames = (np.tile(each, (1, 3, 1)) for each in itertools.islice(_crossing(), 1, 5))
        # Off the pixels' edges, where rounding alone would decide which pixel a sample reads.
        _follow(backend, settings, frames, (15.31, 23.17, 13.23, 26.41))
        return
    detections = check_detections([(30, 20, 12, 12, 1)], None, 0.0)
    grey = (np.repeat(np.repeat(each[..., :1], 2, 0), 2, 1) for each in _crossing())
    wide = (np.tile(each[:19], (1, _WIDE, 1)) for each in _crossing())
    _find(backend, settings, _crossing())
    _find(backend, settings, itertools.islice(grey, 2), factor=2)
    _find(backend, settings, itertools.islice(wide, 3))
    _find(backend, settings, _ring())
    _find(backend, settings, itertools.islice(_chase(), 2), found=detections)
    _find(backend, settings, (each.repeat(2, 0).repeat(2, 1) for each in _chase()), factor=2)


def run_plain_clip(backend: Backend, settings: AnySettings, seed: int = 0) -> Array:
    """The boxes in its last frame, in pixels.

    One rounding can send the particles another way, as another seed would. So this clip is easy,
    and has so many particles that all seeds end in the same place.
    """
    settings = essentials(settings).model_copy(update={"seed": seed})
    if not is_sequential(settings):
        settings = settings.model_copy(update={"particles": _MANY_PARTICLES})
    if isinstance(settings, MultiTrackerSettings):
        return _find(backend, settings, _stroll())
    return _follow(backend, settings, itertools.islice(_stroll(), 1, 6), (10, 23, 12, 14))


def _follow(
    backend: Backend,
    settings: TargetTrackerSettings,
    frames: Iterator[Array],
    centre_and_size: tuple[float, float, float, float],
) -> Array:
    state = np.array([*centre_and_size, 0, 0, 0, 0, 0], np.float32)
    pursuit = Pursuit(backend, settings, next(frames), state)
    pursuit.sampler.carry(_NUDGE)
    for frame in frames:
        pursuit.step(frame, _INTERVAL)
    return pursuit.state[None, :4]


def _find(
    backend: Backend,
    settings: MultiTrackerSettings,
    frames: Iterator[Array],
    factor: int = 1,
    found: Detections | None = None,
) -> Array:
    first = next(frames)
    settings = settings.model_copy(update={"working_size": -(-max(first.shape) // factor)})
    scene = Scene(backend, settings, first, itertools.count(1))
    for frame in frames:
        scene.step(frame, _INTERVAL, found)
        tracks = report(scene, frame.shape)
    return np.reshape([each.box for each in tracks], (-1, 4))


def _ground(height: int, width: int, depth: int) -> Array:
    shape = height // 6, width // 6, 3
    coarse = np.random.default_rng(0).integers(128 - depth, 128 + depth, shape, np.uint8)
    return cv2.resize(coarse, (width, height))


def _stroll() -> Iterator[Array]:
    random = np.random.default_rng(0)
    skin = random.integers(0, 30, (14, 12, 3)) + np.array([220, 215, 70])
    for step in range(16):
        image = _ground(47, 61, 12) + random.integers(0, 3, (47, 61, 3), np.uint8)
        if step:
            image[16:30, 2 + 2 * step : 14 + 2 * step] = skin
        yield image


def _crossing() -> Iterator[Array]:
    """A patch leaves its ghost behind, a figure in two pieces walks, and the light changes."""
    random = np.random.default_rng(0)
    for step in range(12):
        image = _ground(47, 61, 12) + random.integers(0, 3, (47, 61, 3), np.uint8)
        if not step:
            image[2:12, 49:59] = 30
        for rows in (slice(4, 16), slice(26, 40)) if step else ():
            figure = image[rows, 5 + 3 * step : 18 + 3 * step]
            figure[...] = random.integers(0, 30, figure.shape) + np.array([220, 215, 70])
        yield cv2.convertScaleAbs(image, alpha=1.0 if step < 9 else 0.9)


def _ring() -> Iterator[Array]:
    """An outline with fine texture appears, whose inside a method may fill."""
    image = np.full((63, 67, 3), 128, np.uint8)
    yield from (image.copy() for _ in range(2))
    image[8:56, 8:60] = np.random.default_rng(0).choice([20, 236], (48, 52, 1))
    image[20:44, 20:48] = 128
    yield image


def _chase() -> Iterator[Array]:
    """A pan after a large patch and a figure with a shadow. At last the ground is another."""
    ground = _ground(127, 200, 120)
    skin = _ground(46, 46, 120) // np.array([9, 9, 2], np.uint8) + np.array([0, 0, 128], np.uint8)
    for step in range(9):
        image = (ground if step < 8 else 255 - ground)[:, 5 * step :][:, :151].copy()
        image[20 + 4 * step :][:46, 14:60] = skin
        image[38 + 4 * step :][:6, 84:128] //= 4
        image[20 + 4 * step :][:24, 76:84] = skin[:24, :8]
        yield image
