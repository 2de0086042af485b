"""The figures of one run over a sequence, by name."""

import numpy as np

from benchmarks.score.footage import Footage
from tracker_node.evaluation.following import score_following
from tracker_node.evaluation.metrics import EVENT_IOU, pair_frames, score
from tracker_node.kernels import Array

Figures = dict[str, float]


def finding(footage: Footage, boxes: Array, least_iou: float) -> Figures:
    """`others` are the boxes a frame that match no object, and `phantoms` those that touch none."""
    pairs = pair_frames(footage.truth, boxes, footage.length)
    objects, reported = sum(len(p.truth) for p in pairs), sum(len(p.result) for p in pairs)
    found, touched = (
        sum(len(pair.matches(iou)[0]) for pair in pairs)
        for iou in (least_iou, min(least_iou, EVENT_IOU))
    )
    matched_ids = [pair.result[pair.matches(least_iou)[1], 1] for pair in pairs]
    figures = {
        "ids": len(np.unique(np.concatenate(matched_ids))),
        "f1": 200 * found / max(objects + reported, 1),
        "recall": 100 * found / max(objects, 1),
        "others": (reported - found) / len(pairs),
        "phantoms": (reported - touched) / len(pairs),
    }
    if footage.truth.has_identities and not footage.truth.single:
        figures["hota"] = score(footage.truth, boxes, footage.length).hota or 0.0
    return figures


def following(footage: Footage, boxes: Array, tracked: Array | None) -> Figures:
    """`tracked` says for each box whether the tracker said that it saw the target."""
    scores = score_following(footage.truth, boxes, tracked)
    return {"auc": scores.auc / 100} | ({} if scores.astray is None else {"astray": scores.astray})
