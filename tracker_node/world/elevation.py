"""An elevation model in a GeoTIFF."""

import functools
import warnings
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

from tracker_node.kernels import Array
from tracker_node.world.earth import NO_EXTRA, Anchor
from tracker_node.world.terrain import Height, Terrain

_TILE, _TILES = 256, 64  # cells along a side, and how many are kept
_LEAST_DEVIATION, _DEVIATION = 0.5, 0.1  # metres, and a share of a cell's side
_BASE = 100.0  # metres over which the projection is measured, to be taken as linear
_FOOT = 0.3048


class ElevationModel:
    """What is wrong with the file is a `ValueError`. It is read in tiles, so any size will do."""

    def __init__(self, path: Path) -> None:
        try:
            import pyproj
            import rasterio
        except ImportError:
            raise ValueError(NO_EXTRA) from None
        if not path.is_file():
            raise ValueError("there is no such file")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                self._file = file = rasterio.open(path, driver="GTiff")
        except rasterio.RasterioIOError:
            raise ValueError("it is no GeoTIFF") from None
        if not file.crs or file.count != 1:
            raise ValueError("it must have a coordinate system and one band, of heights")
        crs = pyproj.CRS(file.crs)
        self._projection = pyproj.Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)
        upward = [each.unit_conversion_factor for each in crs.axis_info if each.direction == "up"]
        self._unit = upward[0] if upward else _FOOT if file.units[0] in ("ft", "foot") else 1.0
        # A degree's factor is to radians.
        cell = (
            file.res[1]
            * crs.axis_info[0].unit_conversion_factor
            * (6.37e6 if crs.is_geographic else 1)
        )
        self._deviation = max(_DEVIATION * cell, _LEAST_DEVIATION)
        self._tile = functools.lru_cache(_TILES)(self._read)

    def terrain(self, anchor: Anchor, near: Array, ground_at_origin: float | None) -> Terrain:
        """In the world's frame, for some kilometres around the point `near`.

        The model is raised until it has that z under the world's origin, or with None its heights
        are taken to be counted as the anchor's altitude is.
        """
        cells = self._cells(anchor, np.vstack([near + _BASE * np.eye(3, 2, -1), (0, 0)]))
        slopes, shift = (cells[:, 1:3] - cells[:, :1]) / _BASE, anchor.position[2] - anchor.altitude
        if ground_at_origin is not None:
            shift = ground_at_origin - self._heights(cells[:, 3:])[0]

        def terrain(points: Array) -> Height:
            z = self._heights(cells[:, :1] + slopes @ (points - near).T) + shift
            return Height(z, np.full(len(points), self._deviation))

        return terrain

    def _cells(self, anchor: Anchor, points: Array) -> Array:
        """Their rows, and their columns."""
        x, y = self._projection.transform(*(each.tolist() for each in anchor.on_earth(points)))
        places = np.nan_to_num([x, y, np.ones(len(points))], posinf=-1e9)
        return np.reshape(~self._file.transform, (3, 3))[1::-1] @ places

    def _heights(self, places: Array) -> Array:
        shape = np.array(self._file.shape)[:, None]
        inside = np.asarray(((places >= 0) & (places <= shape)).all(axis=0))
        places = np.clip(places - 0.5, 0, shape - 1)
        tiles, heights = (places // _TILE).astype(int), np.full(len(inside), np.nan)
        for tile in map(np.array, set(zip(*tiles[:, inside].tolist(), strict=True))):
            own = inside & (tiles == tile[:, None]).all(axis=0)
            within = places[:, own] - _TILE * tile[:, None]
            heights[own] = map_coordinates(
                self._tile(*tile.tolist()), within, order=1, mode="nearest"
            )
        return heights

    def _read(self, row: int, column: int) -> Array:
        """With a further row and column, to interpolate up to the next tile."""
        file = self._file
        spans = zip((row, column), file.shape, strict=True)
        window = tuple((_TILE * each, min(_TILE * (each + 1) + 1, side)) for each, side in spans)
        try:
            values = file.read(1, window=window, masked=True).astype(float).filled(np.nan)
        except OSError:  # it is cut short there
            return np.full((1, 1), np.nan)
        return np.asarray(self._unit * (values * file.scales[0] + file.offsets[0]))
