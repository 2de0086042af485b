"""Turning a video's frames as its display matrix says, which is what a player does."""

import struct
from typing import Any, NamedTuple

import cv2

from tracker_node.kernels import Array


class Orientation(NamedTuple):
    transposed: bool = False
    # After that:
    mirrored: bool = False
    inverted: bool = False

    @classmethod
    def of(cls, frame: Any) -> "Orientation":
        """The matrix takes a stored (p, q) to (a p + c q, b p + d q). Only quarter turns count."""
        matrix = frame.side_data.get("DISPLAYMATRIX")
        if matrix is None:
            return cls()
        a, b, _, c, d = struct.unpack_from("=5i", bytes(matrix))
        return cls(True, c < 0, b < 0) if abs(b) > abs(a) else cls(False, a < 0, d < 0)

    def upright(self, frame: Any) -> Array:
        """A decoded frame, as BGR."""
        image = frame.to_ndarray(format="bgr24")
        image = cv2.transpose(image) if self.transposed else image
        image = cv2.flip(image, 1) if self.mirrored else image
        return cv2.flip(image, 0) if self.inverted else image
