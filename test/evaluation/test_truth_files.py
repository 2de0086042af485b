import pytest

from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.clip import InputError

ROWS = "1,1,10,20,30,40,1,-1,-1,-1\n2,1,11.5,20,30,40,1,-1,-1,-1\n2,2,0,0,5,5,0,-1,-1,-1\n"
CAVIAR = """<?xml version="1.0" encoding="UTF-8"?><dataset name="d">
<frame number="0"><objectlist/></frame>
<frame number="1"><objectlist><object id="0"><box h="40" w="20" xc="50" yc="60"/></object>
</objectlist><grouplist><group id="0"><box h="9" w="9" xc="9" yc="9"/></group></grouplist></frame>
</dataset>"""


def read(tmp_path, text, name="gt.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return read_truth(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        ROWS.replace("\n", "\r\n\r\n"),
        ROWS.replace(",", ";"),
        ROWS.replace(",", "\t"),
        ROWS.replace(",", " "),
        "My labels\nframe,id,x,y,w,h,flag,a,b,c\n" + ROWS,
    ],
)
def test_mot_rows_read_alike_however_they_were_saved(tmp_path, text, encoding):
    truth = read(tmp_path, text, encoding=encoding)
    assert truth.boxes.tolist() == [[1, 1, 10, 20, 30, 40], [2, 1, 11.5, 20, 30, 40]]
    assert truth.unscored.tolist() == [[2, 2, 0, 0, 5, 5]]


def test_caviar_boxes_are_centred_and_counted_from_zero(tmp_path):
    assert read(tmp_path, CAVIAR, "gt.xml").boxes.tolist() == [[2, 1, 40, 40, 20, 40]]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("gt.txt", "", "no boxes"),
        ("gt.txt", ROWS + "3,1,1,1", "line 4.*4 values"),
        ("gt.txt", ROWS + ROWS, "line 4: id 1 is in frame 1 twice"),
        ("gt.txt", "0,1,1,1,1,1", "from 1"),
        ("gt.txt", "1,1,1,1,-5,1", "negative side"),
        ("gt.txt", "1;1;1,5;1;1;1", "'1,5' is not a number"),
        ("gt.txt", "1;1;990;1;1;1\n2;1;1.050;1;1;1", "line 2: '1.050' may mean 1050"),
        ("gt.txt", "#N/A" + ROWS[1:], "line 1: '#N/A' is not a number"),
        ("gt.xml", CAVIAR[:-5], "not well-formed"),
        ("gt.xml", CAVIAR.replace('xc="50"', ""), "frame 1.*xc"),
        ("gt.xml", "<dataset/>", "no CAVIAR objects"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read(tmp_path, text, name)
