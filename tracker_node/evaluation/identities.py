"""HOTA, MOTA, IDF1 and switches, from TrackEval."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError

Overlaps = tuple[Array, Array, Array]  # a frame's true ids, its result's ids, and their IoUs

_BATCH = 200  # ids
_MOST_LINKED = 8000  # ids, for which TrackEval takes about 2.5 GB


def identity_scores(
    frames: Sequence[Overlaps], least_iou: float
) -> tuple[float, float, float, int]:
    from trackeval.metrics import CLEAR, HOTA, Identity

    options = {"THRESHOLD": least_iou, "PRINT_CONFIG": False}
    clear = CLEAR(dict(options)).eval_sequence(_as_data(frames))
    batches = [_as_data(each) for each in _batches(frames)]
    hota, identity = (
        metric.combine_sequences(dict(enumerate(map(metric.eval_sequence, batches))))
        for metric in (HOTA(), Identity(dict(options)))
    )
    return (
        100 * float(hota["HOTA"].mean()),
        100 * float(clear["MOTA"]),
        100 * float(identity["IDF1"]),
        int(clear["IDSW"]),
    )


def _batches(frames: Sequence[Overlaps]) -> list[list[Overlaps]]:
    """TrackEval's memory grows with the square of the ids. Those that never meet, even through
    others, do not change each other's scores, so they can be scored apart."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    true_ids, found_ids = (_numbered([each[side] for each in frames]) for side in (0, 1))
    first_found = 1 + max(int(each.max(initial=-1)) for each in true_ids)
    found_ids = [first_found + each for each in found_ids]
    count = 1 + max(int(each.max(initial=first_found - 1)) for each in found_ids)
    links = []
    for true, found, (_, _, ious) in zip(true_ids, found_ids, frames, strict=True):
        rows, columns = ious.nonzero()
        links.append((true[rows], found[columns]))
    starts, ends = np.concatenate(links, axis=1)
    graph = coo_array((np.ones(len(starts)), (starts, ends)), shape=(count, count))
    groups = connected_components(graph, directed=False)[1]
    sizes = np.bincount(groups)
    if sizes.max() > _MOST_LINKED:
        raise InputError(
            f"{sizes.max():,} ids overlap each other in one chain, and the limit is "
            f"{_MOST_LINKED:,}. Score the sequence in parts, with --start and --end"
        )
    batch_of, batches = ((sizes.cumsum() - 1) // _BATCH)[groups], defaultdict(list)
    for true, found, (_, _, ious) in zip(true_ids, found_ids, frames, strict=True):
        for batch in {*batch_of[true].tolist(), *batch_of[found].tolist()}:
            rows, columns = batch_of[true] == batch, batch_of[found] == batch
            batches[batch].append((true[rows], found[columns], ious[rows][:, columns]))
    return list(batches.values())


def _numbered(ids: list[Array]) -> list[Array]:
    """From 0, without gaps."""
    known = np.unique(np.concatenate(ids))
    return [np.searchsorted(known, each) for each in ids]


def _as_data(frames: Sequence[Overlaps]) -> dict[str, Any]:
    data: dict[str, Any] = {
        "num_timesteps": len(frames),
        "similarity_scores": [each[2] for each in frames],
    }
    for index, side in enumerate(("gt", "tracker")):
        data[f"{side}_ids"] = ids = _numbered([each[index] for each in frames])
        data[f"num_{side}_ids"] = 1 + max(int(each.max(initial=-1)) for each in ids)
        data[f"num_{side}_dets"] = sum(map(len, ids))
    return data
