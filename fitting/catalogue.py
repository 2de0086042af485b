"""The tuning footage that the shipped weights are fitted on."""

from pathlib import Path

from fitting.recordings import Entry

# Sequences in which only the labelled target moves, as seen in their frames by a model.
_LONE = "UAV123-person12", "UAV123-car16_1", "UAV123-car16_2"
# Model-labelled boxes of all the other movers, for some sequences whose truth has one target.
_OTHERS = Path(__file__).with_name("labels")
# Sequences in which unlabelled things move right beside the target.
_CROWDED = "UAVDT", "DTB70", "VOT", "Jogging", "Woman", "Crossing"
# These label people who stand as well, or a face.
_UNFIT = "ETH-Sunnyday", "Girl", "Deer", "Car4"
_SHORT = 0.4  # the weight of a sequence of two or three seconds, which is soon known by heart
_BRIEF = "DAVIS", "UCSD", "PETS2001"  # and the last has coarse truth
_WHOLE_FLIGHT = 1.4  # the factor for one with all movers labelled, since those are few
_WEIGHTS = {"multi": 1.2, "aerial": 1.2, "single": _SHORT}


def tuning_entries(data: Path) -> list[Entry]:
    folders = (
        each for kind in ("multi", "aerial", "single", "drives") for each in (data / kind).iterdir()
    )
    return [_entry(each) for each in sorted(folders) if each.is_dir() and each.name not in _UNFIT]


def own_entries(folder: Path) -> list[Entry]:
    """A user's sequence, or a folder of such. All that moves in them must be labelled."""
    is_sequence = (folder / "gt").is_dir() or (folder / "annotations.xml").is_file()
    folders = [folder] if is_sequence else sorted(f for f in folder.iterdir() if f.is_dir())
    return [Entry(each, weight=max(20 / len(folders), 1.0)) for each in folders]


def _entry(folder: Path) -> Entry:
    kind, name = folder.parent.name, folder.name
    others = next(_OTHERS.glob(f"{name}.txt"), None)
    is_whole_flight = name in _LONE or others is not None
    weight = _SHORT if name.startswith(_BRIEF) else _WEIGHTS.get(kind, 1.0)
    return Entry(
        folder,
        weight=weight * (_WHOLE_FLIGHT if is_whole_flight else 1),
        others=others,
        is_complete=kind in ("multi", "drives") or is_whole_flight,
        is_crowded=name.startswith(_CROWDED),
        is_loose=name.startswith("Halmstad"),
        is_empty=kind == "drives",
    )
