"""The groups of planes that can be left out, to show what each adds."""

from tracker_node.foreground.network import WAVELET_LEVELS
from tracker_node.foreground.weights import Weights
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.planes import LEVEL_PLANES, PLANES
from tracker_node.motion.blocks import MOTION_PLANES

_LAYERS = {
    "level1": "down2",
    "motion": "motion",
    **{f"level{n}": f"side{n}" for n in WAVELET_LEVELS},
}


def _named(*names: str) -> dict[str, list[int]]:
    """By the input of an example, where the planes of those names are."""
    inputs = {"level1": PLANES, "motion": MOTION_PLANES} | {
        f"level{n}": LEVEL_PLANES for n in WAVELET_LEVELS
    }
    return {
        key: [i for i, each in enumerate(planes) if each in names] for key, planes in inputs.items()
    }


_PARALLAX = "along parallax", "across parallax", "parallax's lack of fit", "speed over the plane"
GROUPS = {
    "wavelet level 1": {"level1": list(range(len(PLANES)))},
    **{f"wavelet level {n}": {f"level{n}": list(range(len(LEVEL_PLANES)))} for n in WAVELET_LEVELS},
    "change of luma": _named("change", "ratio", "surprise"),
    "change of colour": _named("tint", "chroma change", "chroma slope", "recent chroma change"),
    "details and slopes": _named(
        "slope", "ground slope", "new slope", "detail", "ground detail", "new detail"
    ),
    "recent change": _named(
        "step", "recent change", "recent chroma change", "recent detail", "picture change"
    ),
    "unrest and age": _named("spread", "activity", "surprise", "age"),
    "parallax": _named(*_PARALLAX),
    "all motion": {"motion": list(range(len(MOTION_PLANES)))},
}


def without(weights: Weights, group: str) -> dict[str, Array]:
    """Weights that read zeros for a group's planes."""
    changed = {key: each.copy() for key, each in weights.items()}
    for name, planes in GROUPS[group].items():
        changed[f"{_LAYERS[name]}.weight"][:, planes] = 0
    return changed
