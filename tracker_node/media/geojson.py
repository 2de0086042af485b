"""Tracks as GeoJSON (RFC 7946): a line over the Earth for each."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from tracker_node.media.clip import Frame
from tracker_node.media.notices import log
from tracker_node.media.output_files import RecordFile
from tracker_node.world.survey import Survey

_HEAD = (
    '{"type": "FeatureCollection", "generator": "tracker_node", "format_version": 1, "features": ['
)
_MOST_POINTS = 2000  # of one feature, so that a long flight is not held in memory


@dataclass
class _Path:
    label: str = ""
    rows: list[tuple[float, ...]] = field(default_factory=list)


class GeoJsonWriter:
    """A feature is written when its track ends, and the file is whole once it is closed."""

    def __init__(self, path: Path) -> None:
        self._file, self._paths, self._count = RecordFile(path), dict[int, _Path](), 0
        self._file.add(_HEAD)
        self._had_earth = False

    def write(self, frame: Frame, _: object, survey: Survey | None) -> None:
        placed = {e.track.id: e for e in survey.objects if e.geo} if survey else {}
        self._had_earth |= bool(survey and survey.is_on_earth)
        for identity, each in placed.items():
            if (geo := each.geo) and not each.is_predicted:
                path = self._paths.setdefault(identity, _Path())
                place = round(geo.longitude, 8), round(geo.latitude, 8), round(geo.altitude, 2)
                motion = round(geo.speed, 2), round(geo.course, 1)
                path.rows.append((*place, round(frame.origin.stamp / 1e9, 3), *motion))
                path.label = each.track.label
        for identity, path in list(self._paths.items()):
            if identity not in placed or len(path.rows) >= _MOST_POINTS:
                self._add(identity)

    def close(self) -> None:
        try:
            for identity in list(self._paths):
                self._add(identity)
            self._file.add("\n]}\n")
        finally:
            self._file.close()
        if not self._had_earth:
            log.warning("The GeoJSON is empty: it needs camera_info, poses, and a fix or an origin")

    def _add(self, identity: int) -> None:
        path = self._paths.pop(identity)
        places = [row[:3] for row in path.rows]
        stamps, speeds, courses = zip(*(row[3:] for row in path.rows), strict=True)
        geometry = {"type": "LineString", "coordinates": places}
        feature = {
            "type": "Feature",
            "properties": {"id": identity, "label": path.label, "stamps": stamps}
            | {"speeds": speeds, "courses": courses},
            "geometry": geometry
            if len(places) > 1
            else {"type": "Point", "coordinates": places[0]},
        }
        self._file.add(f"{',' * bool(self._count)}\n{json.dumps(feature)}")
        self._count += 1
