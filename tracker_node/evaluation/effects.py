"""Weather, light and noise for generated scenes."""

import cv2
import numpy as np

from tracker_node.evaluation.stage import texture
from tracker_node.kernels import Array


def waving_foliage(image: Array, time: float, _: np.random.Generator) -> Array:
    """A hedge over the top third, whose leaves sway by up to four pixels in gusts."""
    height, width = image.shape[0] // 3, image.shape[1]
    same_each_frame = np.random.default_rng(0)
    leaves = texture(same_each_frame, (width, height), (60, 115, 70), 30, 5)
    phase = texture(same_each_frame, (width, height), (0, 0, 0), 2, 30)[..., 0]
    gust = 2.5 + 1.5 * np.sin(0.9 * time)
    x, y = np.meshgrid(np.arange(width), np.arange(height))
    x = (x + gust * np.sin(5.0 * time + phase)).astype(np.float32)
    y = (y + 0.4 * gust * np.sin(7.0 * time - phase)).astype(np.float32)
    image[:height] = cv2.remap(leaves, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
    return image


def light_switches(image: Array, time: float, _: np.random.Generator) -> Array:
    return image * (0.6 if 3 <= time < 5.5 else 1.25 if time >= 5.5 else 1.0)


def gaussian_noise(image: Array, _: float, random: np.random.Generator) -> Array:
    return image + 25 * random.standard_normal(image.shape, np.float32)


def speckle_noise(image: Array, _: float, random: np.random.Generator) -> Array:
    return image * (1 + 0.2 * random.standard_normal((*image.shape[:2], 1), np.float32))


def salt_and_pepper(image: Array, _: float, random: np.random.Generator) -> Array:
    draw = random.random(image.shape[:2])
    image[draw < 0.025], image[draw > 0.975] = 0, 255
    return image


def dark_strip(image: Array, _: float, __: np.random.Generator) -> Array:
    """A band of ground as dark as the actors, which hides their middles as they walk along it."""
    image[112:128] += 50 - image[112:128].mean(axis=(0, 1))
    return image
