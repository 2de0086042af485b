"""The TargetTracker parts of the benchmark page."""

import statistics

from benchmarks.tables import Results, mean, table, verdict


def _over(sequences: dict[str, Results], tracker: str, key: str) -> float:
    return statistics.fmean(mean(each[tracker], key) for each in sequences.values())


def accuracy(sequences: dict[str, Results]) -> dict[str, str]:
    rows = (
        [
            name,
            *(f"{mean(each[name], 'auc') / 100:.2f}" for each in sequences.values()),
            f"**{_over(sequences, name, 'auc') / 100:.3f}**",
            f"{_over(sequences, name, 'precision_20'):.0f}",
            f"{_over(sequences, name, 'ms'):.1f}",
            f"{_over(sequences, 'CSRT', 'ms') / _over(sequences, name, 'ms'):.1f}x",
        ]
        for name in next(iter(sequences.values()))
    )
    return {"following": table(["Tracker", *sequences, "AUC", "P20", "ms", "Speed"], rows)}


def claims(results: dict[str, Results]) -> dict[str, str]:
    real = {name: each for name, each in results.items() if "SIR" in each}
    rows = [
        *_fuenmayor(results["turning_clutter"]),
        *_williams(real),
        _lao(results["abrupt"]),
        _khasnabish(real),
    ]
    return {"claims": table(["Claim", "Measured here", "Verdict"], rows)}


def _fuenmayor(scene: Results) -> list[list[str]]:
    sir, vsir, updated_sir, updated_vsir = (mean(rows, "error_mean") for rows in scene.values())
    return [
        [
            "Fuenmayor Bello: in clutter VSIR errs less than SIR (11.6 against 14.8 px)",
            f"{vsir:.1f} against {sir:.1f} px on `scene:turning_clutter`, 700 particles, gain 10",
            verdict(vsir < sir),
        ],
        [
            "The template library cuts both errors (to 1.7 and 2.6 px)",
            f"To {updated_vsir:.1f} and {updated_sir:.1f} px",
            verdict(updated_vsir < vsir and updated_sir < sir),
        ],
    ]


def _williams(real: dict[str, Results]) -> list[list[str]]:
    names = "SIR", "auxiliary, 1", "auxiliary, 2", "auxiliary, 3"
    sir, one, two, three = (_over(real, name, "effective") for name in names)
    svd, best = (_over(real, name, "track_length") for name in ("auxiliary, 3", "best_score"))
    return [
        [
            "Williams: of 100 particles, the auxiliary filter keeps more effective than SIR (26 "
            "against 7.7)",
            f"{one:.1f} against {sir:.1f} on the real sequences",
            verdict(one > sir),
        ],
        [
            "Two and three frames keep more still (33 and 37)",
            f"{two:.1f} and {three:.1f}",
            verdict(three > two > one),
        ],
        [
            "SVD templates track longer than best-score ones (by 25.6 %)",
            f"{svd:.0f} against {best:.0f} frames ({svd / best - 1:+.0%})",
            verdict(svd > best),
        ],
    ]


def _lao(scene: Results) -> list[str]:
    spg, few, many = (mean(rows, "error_mean") for rows in scene.values())
    return [
        "Lao: on abrupt motion, 30 SPG particles do as well as 120 generic ones (within 10 %)",
        f"{spg:.1f} against {many:.1f} px on `scene:abrupt` with the colour histogram; "
        f"30 generic ones err by {few:.1f}",
        verdict(spg <= 1.1 * many),
    ]


def _khasnabish(real: dict[str, Results]) -> list[str]:
    wins = sum(
        mean(each["selective_bat"], "precision_15") > mean(each["color_sir"], "precision_15")
        for each in real.values()
    )
    return [
        "Khasnabish: 20 particles x 5 iterations beat 400 in SIR within 15 px in 8 of 9 cases",
        f"In {wins} of {len(real)} real sequences",
        verdict(wins >= len(real) - 1),
    ]
