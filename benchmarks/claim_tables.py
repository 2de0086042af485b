"""The single-target papers' claims, each with its verdict."""

import math
from typing import Any

import numpy as np

from benchmarks.tables import Results, table, verdict
from tracker_node.kernels import Array

# The settings that stand for each paper's experiment.
FUENMAYOR = {"motion": "pure_velocity", "particles": 700, "gain": 10.0}
WILLIAMS = {"method": "asvho", "motion": "pure_shape_walk", "particles": 100}
LAO = {"method": "spg", "likelihood": "histogram", "update": "none", "gain": 30.0, "agility": 5.0}

_SURE = 2.0  # standard errors of the difference, seed by seed
_LEAST_SHARE = 0.5  # of the paper's effect, as the logarithm of a ratio


def claims(results: dict[str, Results]) -> dict[str, str]:
    real = [each for each in results.values() if "SIR" in each]
    rows = [
        *_fuenmayor(results["turning_clutter"]),
        *_williams(real),
        _lao(results["abrupt"]),
        _khasnabish(real),
    ]
    return {"claims": table(["Claim", "Settings", "Measured here", "Verdict"], rows)}


def exceeds(larger: Array, smaller: Array) -> bool:
    """Whether one figure is above another by more than the seeds' spread explains."""
    differences = larger - smaller
    return bool(differences.mean() > _SURE * differences.std(ddof=1) / math.sqrt(len(differences)))


def judged(larger: Array, smaller: Array, claimed: float) -> str:
    """The verdict on a paper's claim that one figure is `claimed` times another."""
    if exceeds(larger, smaller) and larger.mean() / smaller.mean() < claimed**_LEAST_SHARE:
        return "**is much weaker**"
    return verdict(exceeds(larger, smaller))


def _by_seed(sequences: list[Results], name: str, key: str) -> Array:
    return np.mean([[row[key] for row in each[name]] for each in sequences], axis=0)


def _shown(values: Array) -> str:
    return f"{values.mean():.1f} ± {values.std(ddof=1):.1f}"


def _listed(settings: dict[str, Any]) -> str:
    return ", ".join(f"`{name}: {value}`" for name, value in settings.items())


def _detail(scene: Results, name: str) -> str:
    median, lost = (_by_seed([scene], name, key) for key in ("error_median", "lost"))
    error = _by_seed([scene], name, "error_mean")
    return f"{_shown(error)} px (median {np.median(median):.1f}, {lost.sum():.0f} lost)"


def _fuenmayor(scene: Results) -> list[list[str]]:
    sir, vsir, updated_sir, updated_vsir = (_by_seed([scene], n, "error_mean") for n in scene)
    return [
        [
            "Fuenmayor Bello: in clutter VSIR errs less than SIR (11.6 against 14.8 px)",
            f"`scene:turning_clutter`, {_listed(FUENMAYOR)}, `update: none`",
            f"{_detail(scene, 'vsir, none')} against {_detail(scene, 'sir, none')}",
            judged(sir, vsir, 14.8 / 11.6),
        ],
        [
            "The template library cuts both errors (to 1.7 and 2.6 px)",
            "The same, with `update: library`",
            f"{_detail(scene, 'vsir, library')} and {_detail(scene, 'sir, library')}",
            judged(sir + vsir, updated_sir + updated_vsir, (14.8 + 11.6) / (1.7 + 2.6)),
        ],
    ]


def _williams(real: list[Results]) -> list[list[str]]:
    names = "SIR", "auxiliary, 1", "auxiliary, 2", "auxiliary, 3"
    sir, one, two, three = (_by_seed(real, name, "effective") for name in names)
    svd, best = (_by_seed(real, name, "track_length") for name in ("auxiliary, 3", "best_score"))
    return [
        [
            "Williams: the auxiliary filter keeps more particles effective than SIR (26 against "
            "7.7)",
            f"The real sequences, {_listed(WILLIAMS)}, `frames: 1`",
            f"{_shown(one)} against {_shown(sir)}",
            judged(one, sir, 26 / 7.7),
        ],
        [
            "Two and three frames keep more still (33 and 37)",
            "The same, with `frames: 2` and `3`",
            f"{_shown(two)} and {_shown(three)}",
            judged(three, one, 37 / 26) if exceeds(two, one) else verdict(False),
        ],
        [
            "SVD templates track longer than best-score ones (by 25.6 %)",
            "The same, with `frames: 3`",
            f"{_shown(svd)} against {_shown(best)} frames",
            judged(svd, best, 1.256),
        ],
    ]


def _lao(scene: Results) -> list[str]:
    spg, few, many = (_by_seed([scene], name, "error_mean") for name in scene)
    return [
        "Lao: on abrupt motion, 30 SPG particles do as well as 120 generic ones (read as: within "
        "10 %, and better than 30 generic ones)",
        f"`scene:abrupt`, {_listed(LAO)}; generic is `sampler: sir`",
        f"{_detail(scene, 'SPG, 30')} against {_detail(scene, 'generic, 120')}; 30 generic ones "
        f"err by {_detail(scene, 'generic, 30')}",
        verdict(spg.mean() <= 1.1 * many.mean() and exceeds(few, spg)),
    ]


def _khasnabish(real: list[Results]) -> list[str]:
    wins = sum(
        exceeds(*(_by_seed([each], n, "precision_15") for n in ("selective_bat", "color_sir")))
        for each in real
    )
    return [
        "Khasnabish: 20 particles x 5 iterations beat 400 in SIR within 15 px in 8 of 9 cases",
        "`selective_bat` against `color_sir`, with their defaults",
        f"In {wins} of {len(real)} real sequences",
        verdict(wins >= len(real) - 1),
    ]
