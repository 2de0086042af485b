"""From the caller's image to the 8-bit frame that the tracker works on."""

import cv2
import numpy as np

from tracker_node.kernels import Array, Backend

SMALLEST_SIDE = 16
LARGEST_SIDE = 16384
MOST_PIXELS = 8192 * 8192
_LEAST_ROOM, _MOST_ROOM = 1.5, 6.0  # times the range of the first frame
_NOISE_LEVELS = 3.0
_QUARTILE_OF_BENDS = 0.78  # for noise of deviation 1
_OPENCV_TYPES = tuple(map(np.dtype, ("i1", "u2", "i2", "i4", "f4", "f8")))


def size_fault(width: int, height: int) -> str | None:
    """Why an image is too large, if it is."""
    if max(width, height) <= LARGEST_SIDE and width * height <= MOST_PIXELS:
        return None
    limits = f"{LARGEST_SIDE} pixels a side and {MOST_PIXELS / 1e6:.0f} million in all"
    return f"the image is {width}x{height}; the limit is {limits}"


def check_image(image: Array) -> Array:
    """The image as grey (rows, columns) or BGR, or an error that says what is wrong with it."""
    if not isinstance(image, np.ndarray):
        raise TypeError(f"the image must be a numpy array, not {type(image).__name__}")
    if image.ndim == 3 and image.shape[2] in (1, 4):
        image = image[..., 0] if image.shape[2] == 1 else image[..., :3]
    if image.ndim != 2 and image.shape[2:] != (3,):
        raise ValueError(f"the image must be grey, BGR or BGRA, but its shape is {image.shape}")
    if min(image.shape[:2]) < SMALLEST_SIDE:
        raise ValueError(
            f"the image is {image.shape[1]}x{image.shape[0]}; "
            f"each side needs at least {SMALLEST_SIDE} pixels"
        )
    if fault := size_fault(image.shape[1], image.shape[0]):
        raise ValueError(fault)
    if image.dtype.kind not in "uif":
        raise ValueError(f"the image must hold numbers, not {image.dtype}")
    return image


def shrink_factor(shape: tuple[int, ...], working_size: int) -> int:
    return min(-(-max(shape[:2]) // working_size), min(shape[:2]) // SMALLEST_SIDE)


class Shrinker:
    """Sends frames of one `shape` to a back end, and shrinks them there by a whole factor."""

    def __init__(self, backend: Backend, shape: tuple[int, ...], working_size: int) -> None:
        self._backend, self.factor = backend, shrink_factor(shape, working_size)
        self.shape = shape[0] // self.factor, shape[1] // self.factor, shape[2]
        self._shrunk = backend.zeros(self.shape, np.uint8) if self.factor > 1 else None

    def __call__(self, frame: Array) -> Array:
        sent = self._backend.send(frame)
        if self._shrunk is None:
            return sent
        self._backend.colour.shrink(sent, self.factor, self._shrunk)
        return self._shrunk


class FrameConditioner:
    """Makes frames of one shape (rows, columns, 1 or 3), and 8-bit by the range of the first."""

    def __init__(self, first: Array) -> None:
        self._kind = first.shape, first.dtype
        self._range: tuple[float, float] | None = None
        self._latest: Array | None = None

    def fits(self, image: Array) -> bool:
        """Not if most of it has drifted out of the range, as a thermal camera's can."""
        if (image.shape, image.dtype) != self._kind:
            return False
        if self._range is None:
            return True
        sample, (low, high) = _finite_sample(image), self._range
        beyond = np.count_nonzero((sample < low) | (sample > high))
        return bool(beyond <= sample.size / 2 or sample.min() == sample.max())

    def __call__(self, image: Array) -> Array:
        if image.dtype != np.uint8:
            image = self._to_bytes(image)
        return image if image.ndim == 3 else image[..., None]

    def _to_bytes(self, image: Array) -> Array:
        self._range = self._range or _working_range(image)
        low, high = self._range or (0.0, 1.0)
        source = image if image.dtype in _OPENCV_TYPES else image.astype(np.float64)
        scale = 255.0 / (high - low)
        frame = cv2.addWeighted(source, scale, source, 0.0, -low * scale, dtype=cv2.CV_8U)
        if image.dtype.kind == "f":
            # A pixel with no reading keeps its last, or it would flicker as if something moved.
            if self._latest is not None:
                np.copyto(frame, self._latest, where=~np.isfinite(image))
            self._latest = frame
        return frame


def _finite_sample(image: Array) -> Array:
    sample = image[:: max(image.shape[0] // 64, 1), :: max(image.shape[1] // 64, 1)]
    return sample[np.isfinite(sample)].astype(float)


def _working_range(image: Array) -> tuple[float, float] | None:
    """The values in use, with room for brighter and darker objects. None for a blank image."""
    sample = np.clip(_finite_sample(image), -1e30, 1e30)
    if not sample.size:
        return None
    low, high = (float(value) for value in np.percentile(sample, (0.1, 99.9)))
    if high - low < 1e-30:
        return None
    # Amplifying the noise further would show nothing more, and would clip hot objects.
    wanted = 255 * _noise(image) / _NOISE_LEVELS
    span = min(max(wanted, _LEAST_ROOM * (high - low)), _MOST_ROOM * (high - low))
    floor = (low + high - span) / 2
    floor = max(floor, 0.0) if low >= 0 else floor
    return floor, min(
        floor + span, np.iinfo(image.dtype).max if image.dtype.kind != "f" else np.inf
    )


def _noise(image: Array) -> float:
    """Its deviation, from the smoothest quarter of some rows."""
    with np.errstate(all="ignore"):
        rows = image[:: max(len(image) // 32, 1)].astype(float)
        bends = np.abs(rows[:, :-4] - 2 * rows[:, 2:-2] + rows[:, 4:])
    bends = bends[np.isfinite(bends)]
    return float(np.percentile(bends, 25)) / _QUARTILE_OF_BENDS if bends.size else 0.0
