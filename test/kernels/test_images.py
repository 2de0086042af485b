import cv2
import numpy as np
import pytest
from scipy import ndimage

from tracker_node.foreground.evidence import Tuning
from tracker_node.foreground.subbands.background import BackgroundModel
from tracker_node.foreground.subbands.regions import Regions
from tracker_node.kernels.arithmetic.canvas import CUBIC, LINEAR, NEAREST
from tracker_node.kernels.arithmetic.sampling import grid_offset, window_sample
from tracker_node.motion.homography import mapped
from tracker_node.wavelets.baselines import FullResolution
from tracker_node.wavelets.discrete import FineTransform
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Transform

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("shape", [(20, 32), (21, 33)])
def test_luma_and_chroma_match_opencv(backend, shape):
    image = RANDOM.integers(30, 220, (*shape, 3), np.uint8)
    luma, chroma = backend.zeros(shape), backend.zeros((2, *(-(-side // 2) for side in shape)))
    backend.colour.to_luma_and_chroma(image, luma, chroma)
    reference = cv2.cvtColor(image.astype(np.float32), cv2.COLOR_BGR2YCrCb)
    np.testing.assert_allclose(luma, reference[..., 0], atol=1e-3)
    even = np.pad(reference, [(0, shape[0] % 2), (0, shape[1] % 2), (0, 0)], "edge")
    halved = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) - 0.5
    np.testing.assert_allclose(chroma, [halved[..., 2], halved[..., 1]], atol=1e-2)


@pytest.mark.parametrize("needed", [1, 4, 9])
def test_count_filter_matches_a_convolution(backend, needed):
    mask = (RANDOM.random((37, 71)) < needed / 10).astype(np.uint8)
    out = np.empty_like(mask)
    backend.masks.count_filter(mask, needed, out)
    counts = ndimage.convolve(mask, np.ones((3, 3)), mode="nearest")
    np.testing.assert_array_equal(out, counts >= needed)


@pytest.mark.parametrize("density", [0.0, 0.02, 0.4, 0.6, 1.0])
def test_regions_match_scipy(backend, density):
    mask = (RANDOM.random((45, 131)) < density).astype(np.uint8)
    regions = Regions(backend, mask.shape)
    regions.label(mask)
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    expected = [
        [x.start, y.start, x.stop, y.stop, (labels == label).sum()]
        for label, (y, x) in enumerate(ndimage.find_objects(labels), 1)
    ]
    assert regions.measure()[:, :5].tolist() == expected


def test_exposure_gain_ignores_a_large_object(backend):
    background = RANDOM.uniform(40, 200, (90, 120)).astype(np.float32)
    frame = background * np.float32(0.7)
    frame[:, :40] = 20
    transform = FullResolution(backend, frame.shape, None)
    model = BackgroundModel(backend, transform, Tuning(3.3, 8.0, 30.0))
    transform.apply(background)
    model.restart()
    transform.apply(frame)
    model.match_exposure()
    assert model.gain_step == pytest.approx(0.7, abs=0.005)


@pytest.mark.parametrize("wavelet", ["haar", "zbo6.6", "db7"])
@pytest.mark.parametrize("shape", [(16, 32), (75, 41)])
def test_the_fused_transform_matches_its_two_steps(backend, shape, wavelet):
    image, bank = RANDOM.integers(0, 256, (*shape, 3), np.uint8), FilterBank.named(wavelet)
    fused, plain = (FineTransform(backend, shape, bank, spare=2) for _ in range(2))
    fused.apply_to_colours(image, backend.zeros(shape))
    Transform.apply_to_colours(plain, image, backend.zeros(shape))
    np.testing.assert_allclose(fused.stacks[0], plain.stacks[0], atol=1e-3)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("factor", [2, 3, 7, 20])
def test_shrinking_matches_opencv(backend, factor, channels):
    image = RANDOM.integers(0, 256, (20 * factor + 1, 33 * factor + 1, channels), np.uint8)
    backend.colour.shrink(image, factor, out := np.empty((20, 33, channels), np.uint8))
    wanted = cv2.resize(image[:-1, :-1], (33, 20), interpolation=cv2.INTER_AREA)
    np.testing.assert_allclose(out, np.atleast_3d(wanted).astype(int), atol=1)


@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.parametrize("order", [NEAREST, LINEAR, CUBIC])
@pytest.mark.parametrize(
    "to_source",
    [
        [[1, 0, -4], [0, 1, 6], [0, 0, 1]],
        [[0.9913, 0.0217, 1.313], [-0.0141, 1.0123, -2.217], [1e-4, 0, 1]],
        [[0.7131, 0.7113, -9.01], [-0.7077, 0.7151, 30.03], [0, 0, 1]],
        [[1, 0, 1e12], [0, 1, 0], [0, 0, 1]],
    ],
)
def test_a_warp_matches_opencv(backend, to_source, order, repeats):
    planes = ndimage.gaussian_filter(RANDOM.normal(0, 10, (2, 50, 83)), (0, 3, 3)).astype("f")
    places = mapped(np.array(to_source), np.indices((83, 50)).T.reshape(-1, 2)).clip(-9, 99)
    how = (cv2.INTER_NEAREST, cv2.INTER_LINEAR, cv2.INTER_CUBIC)[order]
    border = cv2.BORDER_REPLICATE if repeats else cv2.BORDER_CONSTANT
    places = places.reshape(50, 83, 2).astype(np.float32)
    wanted = [cv2.remap(plane, places, None, how, borderMode=border) for plane in planes]
    backend.warping.warp(planes, np.array(to_source, float), order, repeats)
    assert np.mean(np.abs(planes - wanted) > 0.1) < 0.002


@pytest.mark.parametrize("channels", [1, 3])
def test_windows_are_sampled_by_rows_as_they_are_one_by_one(backend, channels):
    image = np.random.default_rng(0).integers(0, 256, (40, 50, channels), np.uint8)
    windows = np.array([[20, 15, 9, 7], [40, 30, 70, 60]], np.float32)  # enlarged, and shrunk
    planes = np.zeros((3, 8, 24), np.float32)
    backend.correlation.sample_windows(image, windows, planes)
    for row, index, column in np.ndindex(8, 2, 12):
        x, y, width, height = windows[index]
        at = x + grid_offset(column, 12) * width, y + grid_offset(row, 8) * height
        wanted = window_sample(image, *at, width / 12, height / 8)
        assert planes[:, row, 12 * index + column] == pytest.approx(wanted, abs=0.01)
