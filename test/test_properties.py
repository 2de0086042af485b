"""Seeded random input for the decoders, the readers and the filter."""

import struct
import tracemalloc

import cameras
import cv2
import numpy as np
import pytest

from tracker_node.evaluation.stamped import read_stamped
from tracker_node.filters.particle_bank import ParticleBank
from tracker_node.media.clip import InputError
from tracker_node.media.encodings import decode_compressed, decode_image
from tracker_node.media.mot import read_rows
from tracker_node.pipeline.intake import Intake
from tracker_node.tracking import MultiTracker
from tracker_node.tracking.multi.methods import METHODS

seeds = pytest.mark.parametrize("seed", range(10))


@seeds
def test_a_decoder_gives_back_a_flat_colour_at_any_size_padding_and_byte_order(seed):
    random = np.random.default_rng(seed)
    for encoding in (each for each in cameras.COLOUR if each != "32FC3"):
        image = np.full(
            (*(2 * random.integers(2, 20, 2)), 3), random.integers(30, 226, 3), np.uint8
        )
        found = decode_image(
            cameras.raw(image, encoding, 0, random.integers(9), random.random() < 0.5)
        )
        scale = 257 if found.dtype == np.uint16 else 1
        np.testing.assert_allclose(found[..., :3] / scale, image, atol=2, err_msg=encoding)


@seeds
def test_a_message_with_any_fields_is_taken_or_dropped_and_never_raises(seed):
    random, intake = np.random.default_rng(seed), Intake(lambda *_: None)
    names, taken = [*cameras.COLOUR, *cameras.GREY, "", "8UC2", "8SC1", "mono12"], 0
    for _ in range(300):
        message = cameras.raw(np.zeros((2, 2, 3), np.uint8), "bgr8")
        message.encoding, message.is_bigendian = random.choice(names), random.integers(256)
        message.width, message.height = random.choice([0, 1, 2, 16, 17, 32, 2**32 - 1], 2).tolist()
        message.step = int(random.choice([0, 32, 257, 257, 2**32 - 1]))
        message.data = random.bytes(random.choice([0, 100, 30000, 30000]))
        if found := intake.take(message, 0):
            assert found[0].shape[:2] == (message.height, message.width)
            assert MultiTracker().update(*found) == []
            taken += 1
    assert taken > 3


@seeds
@pytest.mark.parametrize("codec", [".jpg", ".png"])
def test_a_garbled_picture_decodes_or_is_refused(codec, seed):
    random, refused = np.random.default_rng(seed), 0
    whole = cv2.imencode(codec, random.integers(0, 255, (24, 32, 3), np.uint8))[1].ravel()
    for _ in range(60):
        data = whole[: None if random.random() < 0.7 else random.integers(1, len(whole))].copy()
        data[random.integers(min(len(data), 300), size=2)] = random.integers(256, size=2)
        try:
            assert decode_compressed(
                data, random.choice(["", "bayer_rggb8; png", "x; compressed rgb8"])
            ).size
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("codec", "mark", "packed"),
    [
        (".png", b"IHDR", struct.pack(">II", 30000, 30000)),
        (".jpg", b"\xff\xc0\x00\x0b\x08", struct.pack(">HH", 30000, 30000)),
    ],
)
def test_a_picture_that_claims_to_be_huge_is_refused_by_its_header(codec, mark, packed):
    data = bytearray(cv2.imencode(codec, np.zeros((16, 16), np.uint8))[1])
    at = data.index(mark) + len(mark)
    data[at : at + len(packed)] = packed
    with pytest.raises(InputError, match="30000x30000; the limit is"):
        decode_compressed(data, "")


@pytest.mark.parametrize("shape", [(16, 16385), (8193, 8193)])
def test_the_library_refuses_an_image_past_the_limit(shape):
    with pytest.raises(ValueError, match="the limit is"):
        MultiTracker().update(np.broadcast_to(np.uint8(0), shape), 0.0)


@seeds
def test_boxes_read_back_however_the_file_is_saved(tmp_path, seed):
    random, path = np.random.default_rng(seed), tmp_path / "gt.txt"
    for _ in range(20):
        count = random.integers(1, 9)
        rows = np.c_[
            1 + np.arange(count),
            random.integers(9, size=count),
            random.uniform(0, 999, (count, 4)).round(2),
        ]
        mark, end = (
            random.choice([",", ", ", ";", "\t", " "]),
            random.choice(["\n", "\r\n", "\r", "\n\n"]),
        )
        lines = [mark.join(f"{value:g}" for value in row) for row in rows]
        heading = ["Boxes of run 7", mark.join(["frame", "id", "x", "y", "w", "h"])][
            random.integers(3) :
        ]
        path.write_bytes(
            end.join(heading + lines).encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
        )
        np.testing.assert_array_equal(read_rows(path), rows)


@seeds
@pytest.mark.parametrize(
    ("name", "read", "text"),
    [
        ("a.txt", read_rows, "1,1,10,20,30,40\n2,1,11,20,30,40\n"),
        ("a.csv", read_stamped, "frame,stamp,id,x,y,width,height\n1,0.5,1,10,20,30,40\n"),
        (
            "a.jsonl",
            read_stamped,
            '{"stamp": 1, "tracks": [{"id":1,"x":1,"y":1,"width":2,"height":2}]}',
        ),
    ],
)
def test_a_garbled_file_is_read_or_refused_by_name(tmp_path, name, read, text, seed):
    random, refusals = np.random.default_rng(seed), []
    for _ in range(100):
        letters = list(text)
        for at in random.integers(len(text), size=2):
            letters[at] = random.choice(
                ["", "-", ",", "\n", '"', "nan", "1e999", "[", "é", "\0", "9" * 30]
            )
        (tmp_path / name).write_text("".join(letters))
        try:
            read(tmp_path / name)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(name in each for each in refusals)


@seeds
def test_resampling_gives_each_particle_its_share_of_children(backend, seed):
    random = np.random.default_rng(seed)
    count, rows = int(random.integers(16, 700)), np.array([1], np.int32)
    bank = ParticleBank(backend, 2, count, seed)
    bank.states[:] = random.uniform(1, 99, bank.states.shape)
    bank.states[0, 1], bank.log_weights[1] = (
        np.arange(count),
        random.normal(0, 10 ** random.uniform(-2, 2), count),
    )
    before, weights = (
        bank.states.copy(),
        np.exp(bank.log_weights[1] - bank.log_weights[1].max(), dtype=float),
    )
    weights /= weights.sum()
    estimate = bank.redraw(rows)
    parents = bank.states[0, 1].astype(int)
    assert np.abs(np.bincount(parents, minlength=count) - count * weights).max() < 1.01
    np.testing.assert_array_equal(bank.states[:, 1], before[:, 1, parents])
    np.testing.assert_array_equal(bank.states[:, 0], before[:, 0])
    np.testing.assert_allclose(estimate.means[0], before[:, 1] @ weights, rtol=1e-3)
    assert estimate.effective[0] == pytest.approx(1 / (weights @ weights), rel=1e-3)
    assert np.linalg.eigvalsh(estimate.covariances[0]).min() > -1e-2
    assert not bank.log_weights[1].any()


@pytest.mark.parametrize("method", METHODS)
def test_frames_full_of_noise_stay_bounded(method):
    random, tracker = (
        np.random.default_rng(0),
        MultiTracker.from_method(method, min_size=0.0, max_objects=32),
    )
    ground, peaks = np.full((240, 320, 3), 100, np.uint8), []
    for step in range(3):
        tracker.update(ground, step / 30)
    for step in range(3, 63):
        specks = cv2.resize(
            (random.random((40, 53)) < 0.2).astype(np.uint8), (320, 240), interpolation=0
        )
        image = np.where(
            specks[..., None] | (step % 20 > 15),
            random.integers(0, 256, ground.shape, np.uint8),
            ground,
        )
        tracemalloc.start()
        tracker.update(image, step / 30)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert max(len(tracker._scene.tracks), len(tracker._scene.identities._lost)) <= 32
    assert np.median(peaks) < 3e6
    assert max(peaks[30:]) < 10e6
