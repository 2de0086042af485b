"""Pictures of tracks and of the tracker's insides."""

import colorsys
import math
from collections import deque
from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking import Track, TrackState
from tracker_node.tracking.inspection import Inspection

_TRAIL_SECONDS = 2.0
_TRAIL_POINTS = 240
_PARTICLES_DRAWN = 96
_TILE_WIDTH = 240
_TILE_COLUMNS = 4
_DIFFERENCE_GAIN = 3.0
_MOTION_SPEEDS = 1.0, 4.0  # cells a second, from no colour to all of it
CHOSEN_COLOUR = (60, 220, 60)
_FONT = cv2.FONT_HERSHEY_SIMPLEX


def track_colour(track_id: int) -> tuple[int, int, int]:
    """BGR. Steps of the golden ratio keep the hues of close ids apart."""
    red, green, blue = colorsys.hsv_to_rgb(track_id * 0.618034 % 1, 0.75, 1.0)
    return round(255 * blue), round(255 * green), round(255 * red)


def displayable(image: Array) -> Array:
    """An 8-bit BGR copy of any frame that the tracker takes."""
    if image.dtype != np.uint8:
        finite = np.nan_to_num(image.astype(np.float32), posinf=0, neginf=0)
        image = cv2.normalize(finite, finite, 0, 255, cv2.NORM_MINMAX).astype(np.uint8)
    return cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if image.ndim == 2 else image[..., :3].copy()


class Overlay:
    """Draws boxes, ids, trails and particles. A coasting track's box is thin."""

    def __init__(self) -> None:
        self._trails: dict[int, deque[tuple[float, float, float]]] = {}

    def draw(
        self, image: Array, stamp: float, tracks: Sequence[Track], inspection: Inspection | None
    ) -> Array:
        canvas = displayable(image)
        particles: Mapping[int, Array] = inspection.particles() if inspection else {}
        line = max(1, round(canvas.shape[1] / 800))
        self._trails = {track.id: self._extended_trail(track, stamp) for track in tracks}
        for track in tracks:
            colour = track_colour(track.id)
            trail = np.array(self._trails[track.id])[:, 1:].round().astype(np.int32)
            cv2.polylines(canvas, [trail], False, colour, line, cv2.LINE_AA)
            if track.id in particles:
                _draw_points(canvas, particles[track.id][:_PARTICLES_DRAWN])
            x, y, width, height = (round(value) for value in track.box)
            thickness = line * (2 if track.state is TrackState.TRACKED else 1)
            turned = (x + width / 2, y + height / 2), (width, height), math.degrees(track.rotation)
            cv2.polylines(
                canvas, [cv2.boxPoints(turned).round().astype(np.int32)], True, colour, thickness
            )
            note = "lost" if track.state is TrackState.LOST else track.label
            _draw_tag(canvas, f"{track.id} {note}".strip(), (x, y), colour, line)
        return canvas

    def _extended_trail(self, track: Track, stamp: float) -> deque[tuple[float, float, float]]:
        trail = self._trails.get(track.id, deque(maxlen=_TRAIL_POINTS))
        x, y, width, height = track.box
        trail.append((stamp, x + width / 2, y + height / 2))
        while not 0 <= stamp - trail[0][0] <= _TRAIL_SECONDS:
            trail.popleft()
        return trail


def subband_mosaic(inspection: Inspection) -> Array:
    """A tile for each subband's difference from its background, the chosen ones framed in green."""
    subbands, chosen = inspection.subbands(), inspection.chosen_subbands()
    height, width = next(iter(subbands.values())).shape
    size = _TILE_WIDTH, max(round(_TILE_WIDTH * height / width), 16)
    tiles = []
    for name, difference in subbands.items():
        small = cv2.resize(difference, size, interpolation=cv2.INTER_AREA)
        tile = cv2.cvtColor(cv2.convertScaleAbs(small, alpha=_DIFFERENCE_GAIN), cv2.COLOR_GRAY2BGR)
        colour, thickness = (CHOSEN_COLOUR, 4) if name in chosen else ((130, 130, 130), 1)
        cv2.rectangle(tile, (0, 0), (size[0] - 1, size[1] - 1), colour, thickness)
        _draw_tag(tile, name, (0, 0), colour, 1)
        tiles.append(tile)
    columns = min(_TILE_COLUMNS, len(tiles))
    tiles += [np.zeros_like(tiles[0])] * (-len(tiles) % columns)
    return np.vstack([np.hstack(tiles[i : i + columns]) for i in range(0, len(tiles), columns)])


def foreground_image(inspection: Inspection, shape: tuple[int, ...]) -> Array:
    """White on black, at the size of the input."""
    mask = inspection.foreground().astype(np.uint8) * 255
    return cv2.resize(mask, (shape[1], shape[0]), interpolation=cv2.INTER_NEAREST)


def motion_image(inspection: Inspection, image: Array) -> Array:
    """Over the frame: red moves by itself, blue is other flow, green is fixed in the picture."""
    moving, independent, fixed = cv2.split(inspection.motion())
    low, high = _MOTION_SPEEDS
    blue, red = (np.clip((each - low) / (high - low), 0, 1) for each in (moving, independent))
    tints = cv2.convertScaleAbs(cv2.merge([np.maximum(blue - red, 0), fixed / 2, red]), alpha=255)
    tints = cv2.resize(tints, image.shape[1::-1], interpolation=cv2.INTER_NEAREST)
    return cv2.addWeighted(displayable(image), 0.4, tints, 0.8, 0)


def _draw_points(canvas: Array, points: Array) -> None:
    whole = points.astype(np.int32)
    x, y = whole[((whole >= 0) & (whole < canvas.shape[1::-1])).all(axis=1)].T
    canvas[y, x] = 255


def _draw_tag(
    canvas: Array, text: str, corner: tuple[int, int], colour: tuple[int, int, int], line: int
) -> None:
    (width, height), _ = cv2.getTextSize(text, _FONT, 0.45 * line, line)
    x, y = corner[0], max(corner[1], height + 6)
    cv2.rectangle(canvas, (x, y - height - 6), (x + width + 4, y), colour, cv2.FILLED)
    cv2.putText(canvas, text, (x + 2, y - 3), _FONT, 0.45 * line, (0, 0, 0), line, cv2.LINE_AA)
