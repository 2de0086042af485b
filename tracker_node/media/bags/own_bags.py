"""Which bags a run may replace. A recording cannot be made again."""

from pathlib import Path

from tracker_node.media.bags import cut_mcap
from tracker_node.media.bags.bag import Bag
from tracker_node.media.clip import InputError
from tracker_node.media.inputs import bag_files
from tracker_node.media.outputs import partial_path

MARK = "written_by", "tracker_node"
_SEARCHED = 1 << 24  # bytes at each end of a file
_BESIDE_THE_DATA = "metadata.yaml", "metadata.yaml.tmp", ".db3-journal"
_OUR_TOPICS = "/tracks", "/markers", "/debug/", "/world_tracks", "/obstacles", "/target/"


def check_bag_output(path: Path, storage: str) -> None:
    """What no flag allows."""
    if path.suffix.lower() in (".bag", ".db3"):
        raise InputError(f"cannot write {path}: name a folder for a rosbag2, or an .mcap file")
    if path.suffix.lower() == ".mcap" and storage != "mcap":
        raise InputError(f"cannot write {path} as {storage}: name a folder")
    for folder in filter(Path.is_dir, (path, partial_path(path))):
        files = set(folder.iterdir()) - set(bag_files(folder))
        if others := sorted(f.name for f in files if not f.name.endswith(_BESIDE_THE_DATA)):
            raise InputError(f"cannot write to {folder}: it holds {others[0]}, which is no bag's")


def is_our_bag(path: Path) -> bool:
    return all(map(_is_ours, bag_files(path) if path.is_dir() else [path]))


def _is_ours(file: Path) -> bool:
    with file.open("rb") as data:
        head = data.read(_SEARCHED)  # where sqlite3 has its metadata
        data.seek(max(file.stat().st_size - _SEARCHED, 0))
        tail = data.read()
    if not head or ": ".join(MARK).encode() in head + tail:
        return True
    # The mark is written last, so a bag that was cut off is known by its library and its topics.
    is_whole = tail.endswith(cut_mcap.MAGIC) or file.with_name("metadata.yaml").exists()
    if is_whole or b"rosbags" not in head:
        return False
    try:
        topics = {each.topic for each in Bag(file).counts}
        topics -= {"/tf"} if "/target/pose" in topics else set()
        return all(each.startswith(_OUR_TOPICS) for each in topics)
    except InputError:  # it holds nothing
        return True
