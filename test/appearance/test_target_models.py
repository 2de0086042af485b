"""Each likelihood against its equations, worked out here with plain numpy."""

import numpy as np
import pytest

from tracker_node.appearance.colour_models import HistogramModel, SpatialHistogramModel
from tracker_node.appearance.fragments import KEPT, FragmentModel
from tracker_node.appearance.model import ModelTuning
from tracker_node.appearance.templates import TemplateModel

RANDOM = np.random.default_rng(0)


def pose(x, y, width, height, angle=0.0, carried=0):
    """From a top-left corner."""
    values = [x + width / 2, y + height / 2, width, height, 0, 0, angle, 0, 0]
    return np.array(values + [0] * carried, np.float32)


def weighed(model, state):
    logs = np.empty(1, np.float32)
    model.weigh(state.reshape(-1, 1), logs)
    return logs[0]


def noise(channels=1):
    return RANDOM.integers(0, 256, (48, 48, channels), np.uint8)


def centred(image, x, y):
    patch = image[y : y + 8, x : x + 10, 0].astype(float)
    return patch - patch.mean()


@pytest.mark.parametrize("frames", [1, 2, 3])
def test_ncc_over_frames_follows_the_joint_equation(backend, frames):
    first, images = noise(), [noise() for _ in range(4)]
    model = TemplateModel(backend, first, pose(5, 6, 10, 8), ModelTuning(7.0, frames))
    template, particle, patches = centred(first, 5, 6), pose(0, 0, 10, 8, carried=2 * frames), []
    for step, image in enumerate(images):
        particle[:4] = pose(3 + 2 * step, 9, 10, 8)[:4]
        model.look(image, particle)
        patches = [*patches, centred(image, 3 + 2 * step, 9)][-frames:]
        energies = sum((each**2).sum() for each in patches) * len(patches) * (template**2).sum()
        rho = sum((each * template).sum() for each in patches) / np.sqrt(energies)
        assert weighed(model, particle) == pytest.approx(-7 * (1 - rho), abs=1e-3)


def test_ncc_sees_through_a_turn_and_a_change_of_light(backend):
    image = noise()
    model = TemplateModel(backend, image, pose(19, 20, 10, 8), ModelTuning(1.0))
    model.look(np.ascontiguousarray(np.rot90(image, -1) // 2 + 30), None)
    assert model.quality(pose(19, 20, 10, 8, np.pi / 2)) > 0.999
    assert model.quality(pose(19, 20, 10, 8)) < 0.5


def histogram(image, x, y, blocks, weights=1.0, subtracted=False):
    """Eq. 5.16 on a box of 12 x 12."""
    patch = image[y : y + 12, x : x + 12].astype(int)
    if subtracted:
        patch = np.abs(patch - patch[..., [2, 0, 1]])
    offsets = (np.arange(12) - 5.5) / 6
    kernel = np.maximum(1 - offsets**2 - offsets[:, None] ** 2, 0)
    bins = (patch // 32) @ [64, 8, 1]
    halves = zip(np.split(bins, blocks), np.split(kernel, blocks), strict=True)
    counts = np.array([np.bincount(b.ravel(), k.ravel(), 512) for b, k in halves]) * weights
    return counts / counts.sum()


@pytest.mark.parametrize("subtracted", [False, True])
@pytest.mark.parametrize(("kind", "blocks"), [(HistogramModel, 1), (SpatialHistogramModel, 2)])
def test_histogram_likelihoods_follow_their_equations(backend, kind, blocks, subtracted):
    image = noise(3) // 3
    model = kind(backend, image, pose(10, 10, 12, 12), ModelTuning(20.0, subtracted=subtracted))
    wanted, found = (histogram(image, x, 10, blocks, model.weights, subtracted) for x in (10, 17))
    distance = np.sqrt(1 - np.sqrt(wanted * found).sum())
    np.testing.assert_allclose(model.reference, wanted, atol=1e-5)
    assert weighed(model, pose(17, 10, 12, 12)) == pytest.approx(-20 * distance, abs=1e-2)


def test_the_grounds_colours_are_weighted_down_as_in_eq_5_13(backend):
    image = np.zeros((48, 48, 3), np.uint8)
    image[:, 24:], image[12:36, 12:36] = 100, 200
    model = SpatialHistogramModel(backend, image, pose(12, 12, 24, 24), ModelTuning(1.0))
    assert model.weights[[0, 3 * 73, 6 * 73]] == pytest.approx([0.002, 0.002, 1.0])


def haar_features(block):
    def level(square):
        (a, b), (c, d) = (np.hsplit(half, 2) for half in np.vsplit(square, 2))
        a, b, c, d = a.sum(), b.sum(), c.sum(), d.sum()
        return [a + b + c + d, a + b - c - d, a - b + c - d, a - b - c + d]

    quarters = [quarter for half in np.vsplit(block, 2) for quarter in np.hsplit(half, 2)]
    return np.array(level(block) + [v for q in quarters for v in level(q)[1:]]) / block.size


def blocks_of(image, x, y, rows, columns):
    return np.array(
        [
            haar_features(image[y + 4 * r :, x + 4 * c :, 0][:4, :4].astype(float))
            for r in rows
            for c in columns
        ]
    )


def test_fragments_follow_eq_15_to_18(backend):
    image = noise()
    model = FragmentModel(backend, image, pose(8, 8, 12, 16), ModelTuning(3.0))
    template, moved = (blocks_of(image, x, 8, range(4), range(3)) for x in (8, 10))
    ring = np.vstack(
        [blocks_of(image, 8, 8, (-1, 4), range(-1, 4)), blocks_of(image, 8, 8, range(4), (-1, 3))]
    )
    np.testing.assert_allclose(model.template[:, 0], template, atol=1e-3)

    distinctness = ((template[:, None] - ring) ** 2).sum(axis=2).min(axis=1)
    chosen = np.sort(np.argsort(-distinctness)[:9])
    assert model.selected.tolist() == chosen.tolist()

    rows, columns = np.indices((4, 3)).reshape(2, -1)
    profile = 1 - (((rows - 1.5) / 2) ** 2 + ((columns - 1) / 1.5) ** 2) / 2

    def standard(features):
        features = features[chosen] - np.eye(16)[0] * features[chosen, 0].mean()
        return features / np.sqrt(profile[chosen] @ (features**2).sum(axis=1))

    error = profile[chosen] @ ((standard(moved) - standard(template)) ** 2).sum(axis=1)
    assert weighed(model, pose(10, 8, 12, 16)) == pytest.approx(-3 * error, rel=1e-3)
    model.blend(pose(10, 8, 12, 16))
    np.testing.assert_allclose(
        model.template[:, 0], KEPT * template + (1 - KEPT) * moved, atol=1e-3
    )


def test_the_filter_step_solves_its_least_squares_problem(backend):
    def complex_noise(*shape):
        return (RANDOM.normal(size=shape) + 1j * RANDOM.normal(size=shape)).astype(np.complex64)

    spectra, former, pull = (complex_noise(3, 4, 3) for _ in range(3))
    label, solved = complex_noise(4, 3), np.empty_like(former)
    backend.spectra.solve_filter(spectra, (0.3, -1.2), label, former, pull, (0.3, 0.1), solved)
    turns = 0.3 * np.fft.rfftfreq(4) - 1.2 * np.fft.fftfreq(4)[:, None]
    shifted, prior, root = (
        spectra * np.exp(2j * np.pi * turns),
        0.75 * former + 0.25 * pull,
        6.4**0.5,
    )
    for y, x in np.ndindex(label.shape):
        system = np.vstack([shifted[:, y, x], root * np.eye(3)])
        best = np.linalg.lstsq(system, np.r_[label[y, x], root * prior[:, y, x]], rcond=None)[0]
        np.testing.assert_allclose(solved[:, y, x], best, atol=1e-4)
