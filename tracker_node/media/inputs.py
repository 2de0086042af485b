"""Opening a video, an image folder or a MOTChallenge sequence."""

import configparser
import math
import re
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from tracker_node.media.clip import Clip, Frame, InputError
from tracker_node.media.text import read_text
from tracker_node.media.video import open_video

FOLDER_RATE = 30.0
_VIDEO_SUFFIXES = {".avi", ".mkv", ".mov", ".mp4", ".mpg", ".webm"}
_IMAGE_SUFFIXES = {".bmp", ".jpeg", ".jpg", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"}


def open_clip(path: Path, rate: float | None = None) -> Clip:
    """`rate` overrides the frames a second that the input states."""
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"the frame rate must be above 0, not {rate}")
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if not path.is_dir():
        return open_video(path, path.stem, rate)
    rate = rate or sequence_number(path, "frameRate")
    name = path.resolve().name
    folders = [sequence_info(path).get("imdir", "img1"), "img"]
    images = next((found for folder in folders if (found := _images_in(path / folder))), [])
    videos = sorted(path.glob("video.*"))
    if not videos and not _images_in(path):
        videos = [file for file in path.iterdir() if file.suffix.lower() in _VIDEO_SUFFIXES]
    if not images and len(videos) == 1:
        return open_video(videos[0], name, rate)
    images = images or _images_in(path)
    if not images:
        raise InputError(f"{path} holds no images, no img1 folder of images and not just one video")
    folder_rate = rate or FOLDER_RATE
    return Clip(name, folder_rate, len(images), lambda: _read(images, folder_rate), tuple(images))


def sequence_info(folder: Path) -> dict[str, str]:
    """The entries of a sequence's seqinfo.ini, by lower-case name; none if it has no such file."""
    path = folder / "seqinfo.ini"
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string(read_text(path) if path.is_file() else "", str(path))
    except configparser.Error as error:
        raise InputError(str(error)) from None
    return {key: value for name in parser.sections() for key, value in parser[name].items()}


def sequence_number(folder: Path, key: str) -> float | None:
    """A positive number from seqinfo.ini."""
    text = sequence_info(folder).get(key.lower())
    if text is None:
        return None
    if not re.fullmatch(r"\d+\.?\d*", text) or not float(text):
        raise InputError(f"{folder / 'seqinfo.ini'}: {key} must be a number above 0, not '{text}'")
    return float(text)


def _images_in(folder: Path) -> list[Path]:
    files = folder.iterdir() if folder.is_dir() else ()
    images = (f for f in files if f.suffix.lower() in _IMAGE_SUFFIXES and f.name[0] != ".")
    return sorted(images, key=_natural_order)


def _natural_order(path: Path) -> list[str | int]:
    parts = re.split(r"(\d+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _read(images: list[Path], rate: float) -> Iterator[Frame]:
    for index, path in enumerate(images):
        data = np.fromfile(path, np.uint8)
        image = cv2.imdecode(data, cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH) if data.size else None
        if image is None:
            raise InputError(f"{path} is not a readable image")
        yield Frame(index + 1, index / rate, image)
