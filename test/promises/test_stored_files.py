"""What a release wrote opens with the same content. Its files must never be written again."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.configuration.files import read_groups
from tracker_node.evaluation.cases import Case, CaseSpec
from tracker_node.media.bags.bag import Bag
from tracker_node.media.bags.types import known_types
from tracker_node.media.results import CSV_COLUMNS

RESULTS = "tracks.txt", "tracks.csv", "tracks.jsonl", "tracks_bag"
RELEASES = sorted(each.parent for each in Path(__file__).parent.glob("*/tracks.txt"))


@pytest.fixture(autouse=True, params=RELEASES, ids=lambda folder: folder.name)
def in_a_copy(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "stored"))


def run(arguments):
    result = CliRunner().invoke(app, arguments.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result


def table(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_format_gives_the_boxes_that_were_written(name):
    written = np.loadtxt("tracks.txt", delimiter=",")[:, :6]
    boxes = Case(CaseSpec(truth=Path("truth.txt"), rate=15)).stored(Path(name)).boxes
    np.testing.assert_allclose(boxes, written, atol=0.01)


def test_a_table_keeps_its_columns_in_their_places():
    columns = tuple(table("tracks.csv")[0])
    assert CSV_COLUMNS[: len(columns)] == columns


def test_a_bag_reads_by_the_present_message_definitions():
    messages = [
        known_types().deserialize_cdr(record.data, record.channel.kind)
        for record in Bag(Path("tracks_bag")).records(["/tracks"])
    ]
    tracks = [track for message in messages for track in message.tracks]
    for track, row in zip(tracks, table("tracks.csv"), strict=True):
        assert (str(track.id), track.label) == (row["id"], row["label"])
        assert (track.velocity_x, track.bearing.z, track.world_velocity.y) == pytest.approx(
            [float(row[name]) for name in ("velocity_x", "bearing_z", "world_velocity_y")], abs=1e-3
        )
    assert messages[-1].world_frame_id == "map"


def test_scoring_a_stored_result_gives_the_stored_scores():
    run("eval --truth truth.txt --result tracks.txt --json again.json")
    stored, again = (json.loads(Path(name).read_text()) for name in ("scores.json", "again.json"))
    (row,), (new_row,) = stored["results"], again["results"]
    assert {name: new_row[name] for name in row} == pytest.approx(row)


def test_a_sweep_goes_on_from_its_journal_and_repeats_no_trial():
    journal, summary = Path("grid-results/trials.jsonl"), "grid-results/summary.csv"
    trials, ranking = journal.read_bytes(), table(summary)
    Path(summary).unlink()
    assert "4 trials, of which 4 are done" in run("sweep grid.yaml").stderr
    assert (journal.read_bytes(), table(summary)) == (trials, ranking)


@pytest.mark.parametrize("name", ["grid-results/best.yaml", "uav.yaml"])
def test_a_settings_file_keeps_every_value(name):
    stored = yaml.safe_load(Path(name).read_text())["/**"]["ros__parameters"]
    *groups, following = read_groups(Path(name))
    assert stored.pop("follow").items() <= dict(following).items()
    assert stored.items() <= {name: value for group in groups for name, value in group}.items()
