"""A decoded frame as a player shows it: in BGR, and turned as its display matrix says."""

import struct
from typing import Any, NamedTuple

import cv2

from tracker_node.kernels import Array

# FFmpeg's numbers.
_UNSPECIFIED = 2
_CONVERTIBLE_MATRICES = 0, 1, 2, 4, 5, 6, 7, 9
_EXIF = 31


def to_bgr(frame: Any) -> Array:
    """FFmpeg refuses some colour spaces. Tracking needs no true colours, so they pass as usual."""
    frame.color_trc = frame.color_primaries = _UNSPECIFIED
    if frame.colorspace not in _CONVERTIBLE_MATRICES:
        frame.colorspace = _UNSPECIFIED
    return frame.to_ndarray(format="bgr24")


class Orientation(NamedTuple):
    transposed: bool = False
    # After that:
    mirrored: bool = False
    inverted: bool = False

    @classmethod
    def of(cls, frame: Any) -> "Orientation":
        """The matrix takes a stored (p, q) to (a p + c q, b p + d q). Only quarter turns count.

        Ask once for a stream: under PyAV 17 the frame then lives until Python collects cycles.
        """
        try:
            matrix = frame.side_data.get("DISPLAYMATRIX")
        except ValueError:  # PyAV 17.1 does not know the EXIF that its FFmpeg attaches
            matrix = _without_exif(frame).side_data.get("DISPLAYMATRIX")
        if matrix is None:
            return cls()
        a, b, _, c, d = struct.unpack_from("=5i", bytes(matrix))
        return cls(True, c < 0, b < 0) if abs(b) > abs(a) else cls(False, a < 0, d < 0)

    def upright(self, frame: Any) -> Array:
        image = to_bgr(frame)
        image = cv2.transpose(image) if self.transposed else image
        image = cv2.flip(image, 1) if self.mirrored else image
        return cv2.flip(image, 0) if self.inverted else image


def _without_exif(frame: Any) -> Any:
    import av.filter

    graph = av.filter.Graph()
    source = graph.add_buffer(None, frame.width, frame.height, frame.format, None, frame.time_base)
    remover = graph.add("sidedata", f"mode=delete:type={_EXIF}")
    graph.link_nodes(source, remover, graph.add("buffersink")).configure()
    graph.push(frame)
    return graph.pull()
