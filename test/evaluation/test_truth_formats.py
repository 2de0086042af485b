"""Each format of truth, by its own rules."""

import zipfile

import numpy as np
import pytest

from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.truth_files import TruthChoice, read_truth
from tracker_node.media.clip import InputError

CVAT_MOT = "1,1,10,10,20,20,1,1,1.0\n1,2,50,10,20,20,1,3,1.0\n1,3,90,10,20,20,0,3,1.0\n"
MOT16 = "1,1,10,10,20,20,1,1,0.8\n1,2,50,10,20,20,0,3,1\n1,3,90,10,20,20,0,7,1\n"
VISDRONE = """\
1,0,100,0,30,100,0,0,0,0
1,0,130,0,30,100,0,0,0,0
1,0,100,0,30,100,0,11,0,0
1,1,10,10,20,20,1,4,0,1
1,2,50,10,20,20,1,10,1,0
1,3,95,50,120,20,1,4,0,0
2,3,95,50,120,20,1,4,0,0
"""
CVAT_XML = """<?xml version="1.0" encoding="utf-8"?>
<annotations><version>1.1</version>
<meta><task><start_frame>2</start_frame><stop_frame>8</stop_frame><frame_filter>step=2</frame_filter>
<labels><label><name>boat</name></label><label><name>Möwe</name></label></labels></task></meta>
<track id="0" label="boat">
<box frame="2" outside="0" occluded="1" keyframe="1" xtl="10" ytl="20" xbr="50" ybr="30"/>
<box frame="4" outside="0" keyframe="0" rotation="90" xtl="10" ytl="20" xbr="50" ybr="30"/>
<box frame="6" outside="1" keyframe="1" xtl="10" ytl="20" xbr="50" ybr="30"/></track>
<track id="1" label="Möwe"><polygon frame="2" outside="0" points="70,5;90,9;80,25"/></track>
<track id="2" label="Möwe"><points frame="2" outside="0" points="1,1"/></track>
</annotations>"""
CVAT_IMAGES = """<annotations><image id="0" name="a.png"><tag label="day"/>
<box label="boat" xtl="1" ytl="2" xbr="4" ybr="8"><attribute name="track_id">5</attribute></box>
</image></annotations>"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def read(folder):
    def written(text, classes="", name="gt.txt", kind="auto"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
        return read_truth(folder / name, TruthChoice.of(kind, [classes]))

    return written


def errors(truth, *boxes, frame=1):
    result = np.array([(frame, number, *box) for number, box in enumerate(boxes)], float)
    scores = score(truth, result, frame)
    return scores.missed, scores.phantoms


ROW = [(x, 10, 20, 20) for x in (10, 50, 90)]


def test_cvats_mot_export_scores_every_class_unless_some_are_chosen(read, folder):
    truth = read(CVAT_MOT)
    assert truth.account(1) == "CVAT's MOT truth, 2 of 3 rows scored. Left out: 1 marked as ignored"
    assert errors(truth, *ROW) == (0, 0)
    assert read(CVAT_MOT, "3").boxes[:, 1].tolist() == [2]
    (folder / "labels.txt").write_text("walker\ndog\nsmall boat\n")
    truth = read(CVAT_MOT, "Small Boat")
    assert "1 of class walker" in truth.account(1)
    assert errors(truth, *ROW) == (0, 0)
    with pytest.raises(InputError, match="no class 'cat', only walker, dog, small boat"):
        read(CVAT_MOT, "cat")


def test_in_mot16_a_distractor_excuses_a_box_and_a_car_does_not(read, folder):
    truth = read(MOT16)
    assert "MOT16 truth, 1 of 3 rows scored. Left out: 1 of class car" in truth.account(1)
    assert errors(truth, *ROW) == (0, 1)
    assert errors(read(MOT16, "car"), ROW[0]) == (1, 0)
    assert len(read(CVAT_MOT, kind="mot16").boxes) == 1
    (folder / "seqinfo.ini").write_text("[Sequence]")
    assert read(CVAT_MOT, name="gt/gt.txt").kind == "MOT16"


def test_visdrone_drops_what_is_half_inside_its_regions_together(read):
    truth = read(VISDRONE)
    assert truth.boxes[:, :2].tolist() == [[1, 1], [2, 3]]
    assert "3 ignored regions, 1 in an ignored region, 1 of class motor" in truth.account(2)
    assert errors(truth, *ROW[:2], (90, 0, 100, 30)) == (0, 0)
    assert errors(truth, ROW[0], (65, 40, 65, 30)) == (0, 1)
    assert len(read(VISDRONE, "all").boxes) == 3


def test_uavdt_drops_what_is_wholly_inside_a_region(read, folder, caplog):
    whole = "1,1,10,10,20,20,1,4,1\n1,2,50,10,20,20,3,1,3\n"
    assert read(whole, "bus", "renamed.txt").boxes[:, 1].tolist() == [2]
    assert "no gt_ignore.txt" in caplog.text
    (folder / "M1_gt_ignore.txt").write_text("1,1,100,0,50,50,1,-1,-1\n")
    plain = "1,1,10,10,20,20,1,1,-1\n1,2,50,10,20,20,1,1,-1\n"
    for truth in read(whole, name="M1_gt_whole.txt"), read(plain, name="M1_gt.txt"):
        assert errors(truth, *ROW[:2], (101, 1, 48, 48), (99, 1, 48, 48)) == (0, 1)
    assert len(read(plain, "car", "M1_gt.txt").boxes) == 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("kind", "neighbour"), [("Car", "Van"), ("Pedestrian", "Person")])
def test_kitti_agrees_with_trackeval(read, folder, seed, kind, neighbour):
    import trackeval

    def line(frame, identity, name, box, cut=0, hidden=0):
        corners = " ".join(map(str, (*box[:2], *(box[:2] + box[2:]))))
        return f"{frame} {identity} {name} {cut} {hidden} -10 {corners} -1 -1 -1 -1 -1 -1 -1"

    random, labels, found = np.random.default_rng(seed), [], []
    for frame in range(30):
        for place, name in enumerate([kind] * 4 + [neighbour, "DontCare"]):
            box = np.array([100 * place + frame, 50, 60, 20 + 8 * place])
            grades = random.choice(2, p=[0.8, 0.2]), random.integers(4)
            labels.append(line(frame, -1 if name == "DontCare" else place, name, box, *grades))
            if random.random() < 0.8:
                found.append(
                    (frame + 1, place + 10 * (frame > 17), *box + random.normal(0, (9, 3, 2, 2)))
                )
    truth = read("\n".join(labels), name="label_02/0000.txt")
    (folder / "evaluate_tracking.seqmap.training").write_text("0000 empty 000000 000030\n")
    (folder / "ours/data").mkdir(parents=True)
    theirs = (line(n - 1, i, kind, np.array(box)) + " 1" for n, i, *box in found)
    (folder / "ours/data/0000.txt").write_text("\n".join(theirs))

    dataset = trackeval.datasets.Kitti2DBox(
        {"GT_FOLDER": folder, "TRACKERS_FOLDER": folder, "TRACKERS_TO_EVAL": ["ours"]}
    )
    data = dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data("ours", "0000"), kind.lower())
    ours, metrics = score(truth, np.array(found)), trackeval.metrics
    assert ours.hota == pytest.approx(100 * metrics.HOTA().eval_sequence(data)["HOTA"].mean())
    assert ours.mota == pytest.approx(100 * metrics.CLEAR().eval_sequence(data)["MOTA"])


def test_cvats_xml_gives_upright_boxes_on_the_frames_that_were_shown(read):
    truth = read(CVAT_XML, name="a.xml")
    wanted = [[3, 0, 10, 20, 40, 10], [5, 0, 25, 5, 10, 40], [3, 1, 70, 5, 20, 20]]
    np.testing.assert_allclose(truth.boxes, wanted)
    assert "1 neither boxes nor polygons, 1 marked as outside" in truth.account(9)
    stray = np.array([(number, 7, 200, 0, 9, 9) for number in range(1, 12)], float)
    scores = score(truth, stray)
    assert (scores.frames, scores.phantoms) == (4, 4)
    assert read(CVAT_XML, "möwe", "a.xml").boxes[:, 1].tolist() == [1]
    assert read(CVAT_IMAGES, name="a.xml").boxes.tolist() == [[1, 5, 1, 2, 3, 6]]


@pytest.mark.parametrize(
    "files",
    [{"annotations.xml": CVAT_XML}, {"gt/gt.txt": CVAT_MOT, "gt/labels.txt": "a\nb\nMöwe"}],
    ids=["xml", "mot"],
)
def test_an_export_is_read_in_its_zip_file(folder, files):
    with zipfile.ZipFile(folder / "task.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    assert len(read_truth(folder / "task.zip", TruthChoice(classes=["Möwe"])).boxes) == 1


@pytest.mark.parametrize(
    ("sequence", "name", "text", "kind"),
    [
        ("sequences/uav1", "annotations/uav1.txt", VISDRONE, "VisDrone"),
        ("image_02/0003", "label_02/0003.txt", "0 1 Car 0 0 0 1 1 9 9" + " 0" * 7, "KITTI"),
        ("task", "task/annotations.xml", CVAT_XML, "CVAT's XML"),
    ],
    ids=["visdrone", "kitti", "cvat"],
)
def test_a_sequence_finds_its_truth_where_its_data_set_keeps_it(
    read, folder, sequence, name, text, kind
):
    (folder / sequence).mkdir(parents=True)
    read(text, name=name)
    assert read_truth(folder / sequence).kind == kind


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1,1,1,1,5,5", {"classes": "car"}, "no classes to choose"),
        ("1,1,1,1,5,5", {"kind": "visdrone"}, "needs 8 numbers"),
        ("1,1,1,1,5,5", {"kind": "kitti"}, "line 1: expected KITTI's 17"),
        ("1,1,1,1,5,5", {"kind": "coco"}, "choose from mot"),
        ("1,1,1,1,5,5,1,3,0,0", {}, "no row to score: 1 of class bicycle. See --classes"),
        ("0 1 Car 0 0 0 9 1 1 9" + " 0" * 7, {}, "line 1.*negative side"),
        (CVAT_XML.replace('frame="4"', 'frame="2"'), {"name": "a.xml"}, "in frame 2 twice"),
        (CVAT_XML.replace('xtl="10"', ""), {"name": "a.xml"}, "frame 2: a box lacks 'xtl'"),
        (CVAT_XML.replace('id="1"', 'task_id="3"'), {"name": "a.xml"}, "several of CVAT's tasks"),
        ("text", {"name": "a.zip"}, "cannot read"),
    ],
    ids=range(10),
)
def test_a_mistake_is_named(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)
