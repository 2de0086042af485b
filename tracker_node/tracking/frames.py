"""From the caller's image to the 8-bit frame that the tracker works on."""

import numpy as np

from tracker_node.kernels import Array

SMALLEST_SIDE = 16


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
    if image.dtype.kind not in "uif":
        raise ValueError(f"the image must hold numbers, not {image.dtype}")
    return image


def shrink_factor(shape: tuple[int, ...], working_size: int) -> int:
    return min(-(-max(shape[:2]) // working_size), min(shape[:2]) // SMALLEST_SIDE)


class FrameConditioner:
    """Makes frames of one shape (rows, columns, 1 or 3), and 8-bit by the range of the first."""

    def __init__(self, first: Array) -> None:
        self._kind = first.shape, first.dtype
        self._range: tuple[float, float] | None = None

    def fits(self, image: Array) -> bool:
        return (image.shape, image.dtype) == self._kind

    def __call__(self, image: Array) -> Array:
        if image.dtype != np.uint8:
            image = self._to_bytes(image)
        return image if image.ndim == 3 else image[..., None]

    def _to_bytes(self, image: Array) -> Array:
        self._range = self._range or _working_range(image)
        low, high = self._range or (0.0, 1.0)
        scaled = (image.astype(np.float32) - low) * (255.0 / (high - low))
        return np.clip(np.nan_to_num(scaled + 0.5), 0, 255).astype(np.uint8)


def _working_range(image: Array) -> tuple[float, float] | None:
    """The values in use, with room for brighter and darker objects. None for a blank image."""
    sample = image[::4, ::4]
    sample = sample[np.isfinite(sample)]
    if not sample.size:
        return None
    low, high = (float(value) for value in np.percentile(sample, (0.1, 99.9)))
    room = 0.25 * (high - low)
    floor = max(low - room, 0.0) if low >= 0 else low - room
    return (floor, high + room) if room > 0 else None
