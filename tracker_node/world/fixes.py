"""One measurement of an object's place, by its depth or by where it meets the ground."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array
from tracker_node.world.poses import Pose
from tracker_node.world.ranging import find_surface
from tracker_node.world.terrain import hit_ground
from tracker_node.world.view import View

_STEEP = 0.5  # the cosine of the dip from which an object is seen more and more from above
_EDGE_DOUBT = 0.05  # the share of its side by which a box may fall short of its object
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
# Deviations come in pairs: what changes from one fix to the next, and what stays.
_PIXELS = np.array([0.7, 0.5])
_BOX_SIDES = np.array([0.05, 0.06])
_FOOT_SIDES = np.array([0.05, 0.15])  # a box does not tell an object's height from its length
_OUTLINE_SIDES = np.array([0.03, 0.04])  # of the middle of an object's own pixels
_CUT_WIDTHS = np.array([0.2, 0.25])  # of what lies outside the picture
_DEPTH_SHARES = np.array([0.006, 0.008])
_DEPTH_WIDTHS = np.array([0.04, 0.12])  # its middle lies behind the surface that is seen
_GROUND_SHARES = np.array([0.0, 0.005])  # of the range: the ground is not quite level


class Fix(NamedTuple):
    position: Array
    noise: Array  # the covariance of the error that averages out
    bias: Array  # and of the error that does not, apart from the pose's
    size: Array  # the width and height that are seen, in metres
    seconds: float


def corner_points(box: Sequence[float] | Array) -> Array:
    """Of x, y, width and height."""
    return np.asarray(np.add(box[:2], np.multiply(box[2:], _CORNERS)))


def by_depth(box: Array, view: View, expected: float) -> Fix | None:
    """The middle of the surface that is seen. `box` is where it was in the depth image."""
    assert view.depth
    shares = np.r_[box[:2], box[:2] + box[2:]] / np.tile(view.size, 2)
    if not (surface := find_surface(view.depth.metres, shares, expected)):
        return None
    middle = (shares[:2] + shares[2:]) / 2
    if surface.stands_out:
        # The floor has the same depth at its feet, where it would pull a mean down.
        x, y = surface.points.T
        middle = np.array([x.mean(), np.quantile(y, (0.02, 0.98)).mean()])
    rays = view.camera.rays(np.vstack([middle * view.size, corner_points(box)]), view.size)
    size = surface.depth * np.ptp(rays[1:, :2], axis=0)
    is_cut = np.minimum(box[:2], view.size - box[:2] - box[2:]) < 1 + _EDGE_DOUBT * box[2:]
    sides = _OUTLINE_SIDES if surface.stands_out else _BOX_SIDES
    across = np.hypot(np.outer(_PIXELS, size / box[2:]), np.outer(sides, size))
    across = np.hypot(across, np.outer(_CUT_WIDTHS, is_cut * size.min()))
    along = np.hypot(_DEPTH_SHARES * surface.depth, _DEPTH_WIDTHS * size.min())
    axes = view.depth.pose.matrix[:3, :3] @ np.c_[np.eye(3, 2), rays[0]]
    noise, bias = ((axes * each**2) @ axes.T for each in np.c_[across, along])
    position = view.depth.pose.apply(surface.depth * rays[0])
    return Fix(position, noise, bias, size, view.depth.seconds)


def on_ground(box: Array, centre: Array, corners: Array, view: View) -> Fix | None:
    """The middle of the footprint, from the rays of a box."""
    assert view.pose
    pose = view.pose
    is_cut = _is_cut(box, _way_down(centre, pose), view.size)
    if is_cut or not view.camera.fits(corners, corner_points(box), view.size):
        return None
    foot = _foot_ray(centre, corners, pose)
    ray = pose.matrix[:3, :3] @ foot
    if not (hit := hit_ground(view.terrain, pose.position, ray)):
        return None
    depth, normal = hit.depth, hit.normal
    size = depth * np.ptp(corners[:, :2], axis=0)
    farther = 1 + hit.deviation / abs(depth * normal @ ray)  # it may well be, and so larger
    across = farther * np.hypot(np.outer(_PIXELS, size / box[2:]), np.outer(_FOOT_SIDES, size))
    # An error across the ray slides the point over the ground; one of its height, along the ray.
    axes = np.c_[slide_to_ground(ray, normal) @ pose.matrix[:3, :2], ray / (normal @ ray)]
    of_ground = hit.unsteadiness + 1e-3, hit.deviation
    deviations = np.c_[across, np.hypot(_GROUND_SHARES * depth, of_ground)]
    noise, bias = ((axes * each**2) @ axes.T for each in deviations)
    return Fix(pose.position + depth * ray, noise, bias, size, view.seconds)


def slide_to_ground(ray: Array, normal: Array) -> Array:
    """The matrix that takes a shift of a ray to the shift of its point on the ground."""
    return np.eye(3) - np.outer(ray / (normal @ ray), normal)


def _way_down(ray: Array, pose: Pose) -> Array:
    """In the image. It is short where the camera looks almost straight down."""
    down = -pose.matrix[2, :3]
    return np.asarray(down[:2] - down[2] * ray[:2])


def _is_cut(box: Array, towards: Array, size: tuple[int, int]) -> bool:
    """Whether its lower edge may be out of the picture. It would then seem too far away."""
    corner, sides = box[:2], box[2:]
    room = np.where(towards > 0, size - corner - sides, corner)
    is_lower_edge = np.abs(towards) > np.abs(towards).max() / 2
    return bool((is_lower_edge & (room < 1 + _EDGE_DOUBT * sides)).any())


def _foot_ray(centre: Array, corners: Array, pose: Pose) -> Array:
    """Where an object meets the ground: its lower edge from the side, its centre from above."""
    towards, dip = _way_down(centre, pose), -pose.matrix[2, :3] @ centre / np.linalg.norm(centre)
    ray, halves = centre.copy(), np.ptp(corners[:, :2], axis=0) / 2
    if length := float(np.hypot(*towards)):
        unit = np.abs(towards) / length
        along, across = (1 / (each / np.maximum(halves, 1e-9)).max() for each in (unit, unit[::-1]))
        # The lower edge is the near side of the footprint, which is taken to be as deep as wide.
        reach = max(along - across * max(dip, 0), 0) * min((1 - dip**2) / _STEEP**2, 1.0)
        ray[:2] += towards / length * reach
    return ray
