"""The scoreboard's parts of the benchmark page."""

import json
from typing import Any

from benchmarks.score import PEER_SCORES
from benchmarks.score.board import Results, set_score
from benchmarks.score.sealed import SEALED_MEANS
from benchmarks.score.sets import SETS, jobs_of
from benchmarks.tables import table

ALTERED = {"reencode": "Re-encoded", "mirror": "Mirrored", "enlarge": "1.5 times the size"}
ALTERED_SETS = "crowd", "still", "sky", "ground", "air"
_BY_SEQUENCE = "still", "sky", "ground", "air"
_DECIMALS = {"auc": 3, "others": 2}


def sets(results: dict[str, Any]) -> dict[str, str]:
    ours, peers = results["none"], json.loads(PEER_SCORES.read_text())
    means = (
        [
            *(f"`{name}`", each.title, _shown(name, results[SEALED_MEANS].get(name))),
            _best_peer(name, {peer: own[SEALED_MEANS].get(name) for peer, own in peers.items()}),
            _shown(name, set_score(name, ours)),
            _best_peer(name, {peer: set_score(name, own) for peer, own in peers.items()}),
        ]
        for name, each in SETS.items()
    )

    def kept(name: str, altered: Results) -> str:
        score = set_score(name, altered) or 0.0
        return f"{score:.1f} ({score / (set_score(name, ours) or 1.0):.0%})"

    shares = (
        [title, *(kept(n, results[key]) for n in ALTERED_SETS)] for key, title in ALTERED.items()
    )
    return {
        "sets": table(["Set", "Figure", "Sealed", "Best peer", "Tuning", "Best peer"], means),
        "sequences": "\n\n".join(_by_sequence(name, ours, peers) for name in _BY_SEQUENCE),
        "kept": table(["", *(f"`{name}`" for name in ALTERED_SETS)], shares),
    }


def ablations(results: dict[str, Results]) -> dict[str, str]:
    (_, whole), *variants = results.items()
    names = [name for name in SETS if set_score(name, whole) is not None]

    def change(name: str, variant: Results) -> str:
        difference = (set_score(name, variant) or 0) - (set_score(name, whole) or 0)
        return f"{difference:+.{_DECIMALS.get(SETS[name].figure, 1)}f}"

    rows = ([title, *(change(name, each) for name in names)] for title, each in variants)
    return {"ablations": table(["Left out", *(f"`{name}`" for name in names)], rows)}


def _shown(name: str, value: float | None) -> str:
    return "" if value is None else f"{value:.{_DECIMALS.get(SETS[name].figure, 1)}f}"


def _best_peer(name: str, peers: dict[str, float | None]) -> str:
    scores = {peer: score for peer, score in peers.items() if score is not None}
    if not scores:
        return ""
    best = (min if SETS[name].lower_is_better else max)(scores, key=scores.__getitem__)
    return f"{_shown(name, scores[best])}, {best}"


def _by_sequence(name: str, ours: Results, peers: dict[str, Results]) -> str:
    each = SETS[name]
    ran = {peer: scores for peer, scores in peers.items() if set_score(name, scores) is not None}
    details = {"recall": ("Recall, %", 0), "phantoms": ("Phantoms a frame", 2)}
    if not each.other_boxes_count:
        details = {"ids": ("Ids on the target", 1), "others": ("Other boxes a frame", 2)}
    rows = (
        [
            job.name,
            _shown(name, ours[job.key][each.figure]),
            *(f"{ours[job.key][key]:.{decimals}f}" for key, (_, decimals) in details.items()),
            *(_shown(name, scores[job.key][each.figure]) for scores in ran.values()),
        ]
        for job in jobs_of(each)
    )
    return table([f"`{name}`", "auto", *(title for title, _ in details.values()), *ran], rows)
