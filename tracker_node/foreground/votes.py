"""From the network's votes to boxes.

Each place on an object has voted for that object's edges, and on whether its neighbours are of the
same object. Places whose boxes agree make a part, linked parts are joined, and each edge of the
whole is taken from the places that lie nearest to it.
"""

import math

import numpy as np

from tracker_node.foreground.evidence import CUES, DOUBT, FILL, MEAN, PEAK, SPEED, TEXTURE
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, padded_iou
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.network import (
    DOUBT_STEP,
    EDGE_STEP,
    LEAST_DOUBT,
    LINK_STEP,
    LINKED,
    REACH,
)

# The columns of a place's row, after the four edges that it votes for.
_DEVIATIONS, _X, _Y, _MASS, _DOUBT = 4, 8, 9, 10, 11
_LEAST_VOTE = 80.0  # in 255ths
_MOST_PARTS = 512
_SAME_BOX = 0.45  # IoU
_FAR_LINK = 0.5  # its weight against that of a link between neighbours
_GAP = 2  # empty places that part an object
_OUT, _IN = 0.05, 0.3  # how far an edge may lie from the outermost place, in sides beyond one place
_SOLID = 0.55  # the share of an object's peak from which a place can be its outermost
_NEARNESS = 5.0  # cells from there over which a place's say in that edge fades
_POOLED = 0.5  # the deviation of an edge against that of one vote; the votes err much alike


@compiled
def find_boxes(votes: Array, velocity: Array, limit: int) -> tuple[Array, Array, Array, Array]:
    """The first four parts of `Measurements`, the surest first. `velocity` is `BlockMotion`'s."""
    places = _decoded(votes)
    where = np.full(votes.shape[:2], -1)
    for index, place in enumerate(places):
        where[int(place[_Y]) >> 1, int(place[_X]) >> 1] = index
    parts, count = _parts(places)
    owners = _connected(places, where, _joined(*_links(votes, places, where, parts, count), parts))
    boxes, deviations = np.zeros((limit, 4), np.float32), np.zeros((limit, 4), np.float32)
    velocities, cues = np.zeros((limit, 3), np.float32), np.zeros((limit, len(CUES)), np.float32)
    order, start, found = np.argsort(owners), 0, 0
    for end in range(1, len(order) + 1):
        if end == len(order) or owners[order[end]] != owners[order[start]]:
            if owners[order[start]] >= 0 and found < limit:
                own, box = places[order[start:end]], boxes[found]
                _fit_edges(own, box, deviations[found])
                if box[2] > box[0] and box[3] > box[1]:
                    _describe(own, velocity, box, velocities[found], cues[found])
                    found += 1
            start = end
    return boxes[:found], deviations[:found], velocities[:found], cues[:found]


@compiled
def _decoded(votes: Array) -> Array:
    table = np.empty((np.count_nonzero(votes[:, :, 0] >= _LEAST_VOTE), _DOUBT + 1), np.float32)
    distances = np.exp(EDGE_STEP * np.arange(256))
    doubts, count = np.exp(LEAST_DOUBT + DOUBT_STEP * np.arange(256)), 0
    for i in range(len(votes)):
        for j in range(votes.shape[1]):
            vote = votes[i, j]
            if vote[0] >= _LEAST_VOTE:
                row, count = table[count], count + 1
                row[_X], row[_Y], row[_MASS], row[_DOUBT] = 2 * j + 1, 2 * i + 1, vote[0] / 255, 0
                for edge in range(4):
                    distance, doubt = distances[vote[1 + edge]], doubts[vote[5 + edge]]
                    row[edge] = row[_X + edge % 2] + (distance - REACH) * (1 if edge > 1 else -1)
                    row[_DEVIATIONS + edge] = distance * doubt
                    row[_DOUBT] += 0.25 * doubt
    return table


@compiled
def _parts(places: Array) -> tuple[Array, int]:
    """The surest place that is left takes all whose boxes overlap its own."""
    parts, count = np.full(len(places), -1), 0
    sureness = places[:, _MASS] / (0.1 + places[:, _DOUBT])
    left = np.arange(len(places))
    while len(left) and count < _MOST_PARTS:
        seed, kept = left[sureness[left].argmax()], 0
        for index in left:
            if index == seed or padded_iou(places[index], places[seed]) > _SAME_BOX:
                parts[index] = count
            else:
                left[kept], kept = index, kept + 1
        left, count = left[:kept], count + 1
    return parts, count


@compiled
def _links(
    votes: Array, places: Array, where: Array, parts: Array, count: int
) -> tuple[Array, Array]:
    """For each two parts, the weighted sum of their links from -1 to 1, and its weight."""
    sums, weights = np.zeros((count, count), np.float32), np.zeros((count, count), np.float32)
    for index, place in enumerate(places):
        i, j = int(place[_Y]) >> 1, int(place[_X]) >> 1
        for link, (down, across) in enumerate(LINKED):
            inside = i + down < len(where) and j + across < where.shape[1]
            other = where[i + down, j + across] if inside else -1
            if other >= 0 and parts[index] != parts[other] and min(parts[index], parts[other]) >= 0:
                weight = place[_MASS] * places[other, _MASS] * (1.0 if link < 2 else _FAR_LINK)
                logit = LINK_STEP * (votes[i, j, 9 + link] - 128.0)
                for pair in (parts[index], parts[other]), (parts[other], parts[index]):
                    sums[pair] += weight * math.tanh(0.5 * logit)
                    weights[pair] += weight
    return sums, weights


@compiled
def _joined(sums: Array, weights: Array, parts: Array) -> Array:
    """Each place's object, by average linkage of the parts."""
    count = len(sums)
    roots, best, partners = np.arange(count), np.zeros(count), np.zeros(count, np.int64)
    for part in range(count):
        best[part], partners[part] = _best_link(sums[part], weights[part])
    for _ in range(count):
        chosen = int(best.argmax())
        if best[chosen] <= 0:
            break
        first, second = min(chosen, partners[chosen]), max(chosen, partners[chosen])
        for part in range(count):
            roots[part] = first if roots[part] == second else roots[part]
            _fold(sums, first, second, part)
            _fold(weights, first, second, part)
        for part in range(count):
            if part in (first, second) or weights[first, part]:
                best[part], partners[part] = _best_link(sums[part], weights[part])
    return np.append(roots, -1)[parts]


@compiled
def _connected(places: Array, where: Array, owners: Array) -> Array:
    """Part each object at its wide gaps, for neighbours that move alike may vote for one box."""
    pieces, stack, count = np.full(len(places), -1), np.empty(len(places), np.int64), 0
    for seed in np.argsort(owners):
        if owners[seed] < 0 or pieces[seed] >= 0:
            continue
        pieces[seed], stack[0], depth = count, seed, 1
        while depth:
            depth -= 1
            i, j = int(places[stack[depth], _Y]) >> 1, int(places[stack[depth], _X]) >> 1
            for row in where[max(i - _GAP, 0) : i + _GAP + 1]:
                for other in row[max(j - _GAP, 0) : j + _GAP + 1]:
                    if other >= 0 and pieces[other] < 0 and owners[other] == owners[seed]:
                        pieces[other], stack[depth], depth = count, other, depth + 1
        count += 1
    return pieces


@compiled
def _fold(table: Array, first: int, second: int, other: int) -> None:
    """Give the first part the second's link with another."""
    joined = table[first, other] + table[second, other] if other not in (first, second) else 0
    table[first, other] = table[other, first] = joined
    table[second, other] = table[other, second] = 0


@compiled
def _best_link(sums: Array, weights: Array) -> tuple[float, int]:
    best, partner = 0.0, 0
    for other in range(len(sums)):
        if sums[other] > best * (weights[other] + 1):
            best, partner = sums[other] / (weights[other] + 1), other
    return best, partner


@compiled
def _fit_edges(places: Array, box: Array, deviations: Array) -> None:
    solid = _SOLID * places[:, _MASS].max()
    for edge in range(4):
        outwards, farthest = (1 if edge > 1 else -1), -np.inf
        for place in places:
            if place[_MASS] >= solid:
                farthest = max(farthest, outwards * place[_X + edge % 2])
        total = weights = spread = 0.0
        for place in places:
            nearness = math.exp(-abs(farthest - outwards * place[_X + edge % 2]) / _NEARNESS)
            weight = nearness * place[_MASS] ** 2 / place[_DEVIATIONS + edge]
            total, weights = total + weight * place[edge], weights + weight
            spread += weight * place[_DEVIATIONS + edge]
        along = places[:, _X + edge % 2]
        side = along.max() - along.min()
        beyond = outwards * total / weights - farthest
        beyond = min(max(beyond, -2 - _IN * side), 2 + _OUT * side)
        box[edge], deviations[edge] = outwards * (farthest + beyond), _POOLED * spread / weights


@compiled
def _describe(places: Array, blocks: Array, box: Array, velocity: Array, cues: Array) -> None:
    x = y = squares = speed = mass = 0.0
    weights = 1e-6
    for place in places:
        own_x, own_y, certainty, own_speed = blocks[
            int(place[_Y]) // BLOCK, int(place[_X]) // BLOCK
        ]
        weight = place[_MASS] * certainty
        x, y, speed = x + weight * own_x, y + weight * own_y, speed + weight * own_speed
        squares += weight * (own_x * own_x + own_y * own_y)
        mass, weights = mass + place[_MASS], weights + weight
        cues[PEAK] = max(cues[PEAK], place[_MASS])
        cues[MEAN] += place[_MASS] ** 2
        cues[DOUBT] += place[_MASS] * place[_DOUBT]
    cues[MEAN], cues[DOUBT], cues[TEXTURE] = cues[MEAN] / mass, cues[DOUBT] / mass, weights / mass
    cues[FILL], cues[SPEED] = min(4 * mass / area_of(box), 1.0), speed / weights
    x, y = x / weights, y / weights
    # Neighbouring blocks err alike, so it is their scatter, and more where there are few.
    scatter = max(squares / weights - x * x - y * y, 0.0)
    velocity[0], velocity[1], velocity[2] = x, y, math.sqrt(scatter + (x * x + y * y + 9) / weights)
