"""Finding a file of ground truth, and telling its format."""

import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast
from xml.etree import ElementTree

from tracker_node.evaluation.formats import motchallenge as mot
from tracker_node.evaluation.formats.caviar import read_caviar
from tracker_node.evaluation.formats.cvat import read_cvat
from tracker_node.evaluation.formats.kitti import is_kitti, read_kitti
from tracker_node.evaluation.formats.uavdt import is_uavdt, read_uavdt
from tracker_node.evaluation.formats.visdrone import is_visdrone, read_visdrone
from tracker_node.evaluation.truth import Truth
from tracker_node.media.clip import InputError
from tracker_node.media.inputs import sequence_number
from tracker_node.media.mot import is_otb
from tracker_node.media.text import read_text

TEXT_FORMATS = {
    "mot": mot.read_mot,
    "mot16": mot.read_mot16,
    "cvat": mot.read_cvat_mot,
    "visdrone": read_visdrone,
    "uavdt": read_uavdt,
    "kitti": read_kitti,
}
_IN_A_SEQUENCE = "gt/gt.txt", "gt/boxes.txt", "groundtruth_rect.txt", "annotations.xml"
# Where VisDrone, KITTI and UAVDT keep it, from two folders above the sequence.
_IN_A_DATA_SET = "annotations/{}.txt", "label_02/{}.txt", "UAV-benchmark-MOTD_v1.0/GT/{}_gt.txt"


@dataclass(frozen=True)
class TruthChoice:
    format: str = "auto"
    classes: Sequence[str] = ()  # none for the format's own choice

    @classmethod
    def of(cls, name: str, classes: Iterable[object]) -> "TruthChoice":
        """As a user gives them: each of `classes` may list several, with commas."""
        if name not in ("auto", *TEXT_FORMATS):
            known = ", ".join(TEXT_FORMATS)
            raise InputError(f"the truth's format cannot be '{name}'; choose from {known}")
        words = (word.strip() for each in classes for word in str(each).split(","))
        return cls(name, tuple(filter(None, words)))


AS_IT_COMES = TruthChoice()


def read_truth(path: Path, choice: TruthChoice = AS_IT_COMES) -> Truth:
    """A file, an export in a zip file, or a sequence folder."""
    if path.suffix.lower() == ".zip":
        return _read_zip(path, choice)
    if not path.is_dir():
        return _read_file(path, choice)
    for file in _truth_places(path):
        if file.is_file():
            first_frame = int(sequence_number(path, "firstScored") or 1)
            return replace(_read_file(file, choice), first_frame=first_frame)
    raise InputError(f"{path} has no ground truth: looked for {', '.join(_IN_A_SEQUENCE)}")


def has_truth(path: Path) -> bool:
    return path.is_dir() and any(each.is_file() for each in _truth_places(path))


def sequence_files(path: Path) -> list[Path]:
    """What belongs to the sequence that `path` is or lies in, beside its images."""
    files: list[Path] = []
    for folder in [path, path.resolve().parent] if path.exists() else []:
        files += *_truth_places(folder), folder / "seqinfo.ini"
        for pattern in "gt/*", "det/*", "groundtruth*":
            files += folder.glob(pattern)
    return [each for each in files if each.is_file()]


def _truth_places(sequence: Path) -> list[Path]:
    folder = sequence.resolve()
    shipped = (folder.parent.parent / each.format(folder.name) for each in _IN_A_DATA_SET)
    return [*(sequence / name for name in _IN_A_SEQUENCE), *shipped]


def is_text(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() not in (".xml", ".zip")


def _read_zip(path: Path, choice: TruthChoice) -> Truth:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [each for each in archive.namelist() if _is_truth_in_zip(each)]
            if len(names) != 1:
                raise InputError(f"{path} must hold one annotations.xml or gt/gt.txt")
            # It has all of a Path that the readers use.
            truth = _read_file(cast(Path, zipfile.Path(archive, names[0])), choice)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    return replace(truth, file=path)


def _is_truth_in_zip(name: str) -> bool:
    return f"/{name}".endswith(("/annotations.xml", "/gt/gt.txt"))


def _read_file(path: Path, choice: TruthChoice) -> Truth:
    if path.name.lower().endswith(".xml"):
        root = _xml_root(path)
        return (read_cvat if root.tag == "annotations" else read_caviar)(path, root, choice.classes)
    if choice.format != "auto":
        return TEXT_FORMATS[choice.format](path, choice.classes)
    if is_kitti(path):
        return read_kitti(path, choice.classes)
    return (mot.read_otb if is_otb(path) else TEXT_FORMATS[_format_of(path)])(path, choice.classes)


def _xml_root(path: Path) -> ElementTree.Element:
    try:
        try:
            return ElementTree.fromstring(path.read_bytes())
        except ElementTree.ParseError:  # an editor may have saved it otherwise than it declares
            return ElementTree.fromstring(read_text(path).lstrip())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is not well-formed XML: {error}") from None


def _format_of(path: Path) -> str:
    """These all start with a frame, an id and a box, so the other columns must tell."""
    rows = mot.truth_rows(path)
    if is_visdrone(rows):
        return "visdrone"
    if is_uavdt(path, rows):
        return "uavdt"
    if rows.shape[1] not in (8, 9):
        return "mot"
    classes, scored = rows[:, mot.CLASS], rows[:, mot.FLAG] != 0
    if not ((classes >= 1) & (classes % 1 == 0)).all():
        return "mot"
    if (path.parent / mot.CLASS_NAMES).is_file() or classes.max() > len(mot.MOT16_CLASSES):
        return "cvat"
    in_a_sequence = path.parent.name == "gt" and (path.parent.parent / "seqinfo.ini").is_file()
    return "mot16" if in_a_sequence or (classes[scored] == 1).all() else "cvat"
