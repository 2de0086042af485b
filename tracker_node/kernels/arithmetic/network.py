"""The network's output for a pair of rows and columns of cells."""

import math

from tracker_node.kernels.types import Array, f32, formula, i32, u8

GROUP = 16  # every layer has a multiple of so many channels
# The output's channels: a logit for each of the four cells, and then the logarithms of the distance
# to each edge of the object's box and of the doubt about that.
LOGITS, EDGES, DOUBTS, LINKS = 0, 4, 8, 12
# The last four are logits that the place so many rows down and columns on is of the same object.
LINKED = (0, 1), (1, 0), (0, 3), (3, 0)
REACH = 2.0  # cells that are added to each distance, so that one just outside a tiny box has one
# A vote is bytes: the highest probability and, unless that is 0, the edges, the doubts and the
# links in these steps.
VOTE_SIZE = 13
EDGE_STEP, DOUBT_STEP, LINK_STEP, LEAST_DOUBT = 1 / 40, 1 / 40, 1 / 16, -4.5


@formula
def _byte(value: float) -> int:
    return u8(i32(min(max(value + f32(0.5), f32(0.0)), f32(255.0))))


@formula
def read_output(
    output: Array, bias: float, watched: Array, i: int, j: int, probability: Array, votes: Array
) -> None:
    """`output` has a border. `probability` gets 255ths, which are 0 where nothing is `watched`."""
    values, most = output[i + 1, j + 1], f32(0.0)
    for corner in range(4):
        y, x = 2 * i + (corner >> 1), 2 * j + (corner & 1)
        if y < probability.shape[0] and x < probability.shape[1]:
            logit, share = values[LOGITS + corner] + bias, f32(0.0)
            if logit > f32(-6.5) and watched[y, x]:  # under that it rounds to 0
                share = f32(255.0) / (f32(1.0) + f32(math.exp(-logit)))
            probability[y, x] = _byte(share)
            most = max(most, share)
    votes[i, j, 0] = _byte(most)
    for edge in range(4 if most else 0):
        votes[i, j, 1 + edge] = _byte(values[EDGES + edge] * f32(1 / EDGE_STEP))
        votes[i, j, 5 + edge] = _byte(
            (values[DOUBTS + edge] - f32(LEAST_DOUBT)) * f32(1 / DOUBT_STEP)
        )
        votes[i, j, 9 + edge] = _byte(values[LINKS + edge] * f32(1 / LINK_STEP) + f32(128.0))
