"""Scores the peers on every set, and keeps that for the board. It needs the peers' environment."""

import json
from functools import partial

from benchmarks import peers
from benchmarks.score import PEER_SCORES, figures
from benchmarks.score.footage import open_footage
from benchmarks.score.sealed import SEALED_MEANS, sealed_means
from benchmarks.score.sets import SETS, Job, jobs_of
from benchmarks.score.workers import on_every_core

_SKY_AREA = 0.00005  # of the frame; with the usual least area they would see nothing there
_PEERS = {
    "MOG2": ("crowd", "still", "sky", "ground", "air", "others", "drives"),
    "KNN": ("crowd", "still", "sky", "ground", "air", "others", "drives"),
    "GSOC": ("crowd", "still", "sky"),  # the slowest by far, and for fixed cameras only
    "ByteTrack": ("detector",),
    "CSRT": ("follow", "otb"),
}


def score_peer(name: str, job: Job) -> figures.Figures:
    footage = open_footage(job)
    if job.task == "follow":
        first_box = footage.truth.boxes[0, 2:].tolist()
        done = peers.run_opencv(name, list(footage.frames()), first_box)
        return figures.following(footage, done.boxes, None)
    if job.task == "detect":
        done = peers.run_bytetrack(footage.frames(), footage.rate, footage.detections)
    else:
        least_area = _SKY_AREA if job.least_iou == SETS["sky"].least_iou else peers.LEAST_AREA
        done = peers.run_peer(f"{name} + ByteTrack", footage.frames(), footage.rate, least_area)
    return figures.finding(footage, done.boxes, job.least_iou)


def main() -> None:
    scores = {}
    for name, sets in _PEERS.items():
        print(name, flush=True)
        jobs = (job for each in sets for job in jobs_of(SETS[each]))
        scores[name] = {
            job.key: {figure: round(float(value), 3) for figure, value in found.items()}
            for job, found in on_every_core(partial(score_peer, name), jobs)
        }
        means, _ = sealed_means(sets, partial(score_peer, name))
        scores[name][SEALED_MEANS] = {each: round(mean, 3) for each, mean in means.items()}
    PEER_SCORES.write_text(json.dumps(scores, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    main()
