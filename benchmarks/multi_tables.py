"""The MultiTracker parts of the benchmark page."""

from typing import Any

from benchmarks.tables import MOG2, Results, mean, table, verdict
from tracker_node.tracking.multi.methods import METHODS

_MEASURES = {
    "hota": ("HOTA", 1),
    "mota": ("MOTA", 1),
    "idf1": ("IDF1", 1),
    "id_switches": ("Switches", 0),
    "box_f1": ("Box F1", 1),
    "missed": ("Missed", 0),
    "phantoms": ("Phantoms", 0),
}
_PAPERS = "full_resolution", "subband_fusion", "cross_section"
UNAIDED = "auto, by motion alone"


def sections(results: dict[str, Any]) -> dict[str, str]:
    real, generated = results["real"], results["generated"]
    return {
        "real": "\n\n".join(f"### {name}\n\n{sequence(each)}" for name, each in real.items()),
        "altered": _altered(results["altered"], real["PETS09-S2L1"]),
        "generated": _generated(generated),
        "mahmoud": _claims(real, generated),
    }


def sequence(trackers: Results) -> str:
    keys = [key for key in _MEASURES if trackers[MOG2][0][key] is not None]
    rows = (
        [
            name,
            *(f"{mean(seeds, key):.{_MEASURES[key][1]}f}" for key in keys),
            f"{mean(seeds, 'ms') / mean(trackers['auto'], 'ms'):.1f}x" if name in METHODS else "",
        ]
        for name, seeds in trackers.items()
    )
    return table(["Tracker", *(_MEASURES[key][0] for key in keys), "Time"], rows)


def _altered(altered: dict[str, Results], plain: Results) -> str:
    def kept(trackers: Results, name: str) -> str:
        hota = mean(trackers[name], "hota")
        return f"{hota:.1f} ({hota / mean(plain[name], 'hota'):.0%})"

    rows = ([title, kept(each, "auto"), kept(each, MOG2)] for title, each in altered.items())
    return table(["PETS09-S2L1", "auto", MOG2], rows)


def _generated(scenes: dict[str, Results]) -> str:
    def cell(row: dict[str, Any]) -> str:
        return f"{row['idf1']:.0f} / {row['phantoms'] / row['frames']:.2f}"

    rows = ([name, *(cell(seeds[0]) for seeds in each.values())] for name, each in scenes.items())
    return table(["Scene", *next(iter(scenes.values()))], rows)


def _claims(real: dict[str, Results], generated: dict[str, Results]) -> str:
    def phantoms(group: dict[str, Results]) -> list[float]:
        return [sum(mean(each[name], "phantoms") for each in group.values()) for name in _PAPERS]

    totals = {"Real sequences": phantoms(real), "Generated scenes": phantoms(generated)}
    none = all(not any(counts[1:]) for counts in totals.values())
    fewer = all(max(counts[1:]) < counts[0] for counts in totals.values())
    shares = [
        mean(e["cross_section"], "ms") / mean(e["subband_fusion"], "ms") for e in real.values()
    ]
    counts = table(
        ["Phantoms", *_PAPERS], ([k, *(f"{n:.0f}" for n in v)] for k, v in totals.items())
    )
    return (
        f"*Fusing subbands takes phantom events to zero*: {verdict(none)}. The weaker claim, that "
        f"both fusions always make fewer than `full_resolution`, {verdict(fewer)}.\n\n{counts}\n\n"
        f"*`cross_section` takes about half the time of `subband_fusion`*, read as 60 % or less: "
        f"{verdict(max(shares) <= 0.6)}. It takes {min(shares):.1%} to {max(shares):.1%}."
    )


def detector(detected: dict[str, Results]) -> dict[str, str]:
    hotas = {
        name: [mean(e[name], "hota") for e in detected.values()] for name in detected["PETS09-S2L1"]
    }
    unaided = dict(zip(detected, hotas.pop(UNAIDED), strict=True))["ETH-Sunnyday"]
    guided = (
        [name, *(f"{h:.1f}" for h in (*row, sum(row) / len(row)))] for name, row in hotas.items()
    )
    return {"detected": table(["HOTA", *detected, "Mean"], guided), "unaided": f"{unaided:.1f}"}
