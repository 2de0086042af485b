"""Moving a cloud of particles to its measurements."""

import numpy as np

from tracker_node.filters.particle_bank import ParticleBank
from tracker_node.tracking.multi.groups import OBSERVATION
from tracker_node.tracking.multi.proposal import propose
from tracker_node.tracking.multi.table import TrackTable

ROWS = np.array([0], np.int32)
EDGES = np.hstack(
    [np.block([[np.eye(2), -np.eye(2) / 2], [np.eye(2), np.eye(2) / 2]]), np.zeros((4, 2))]
)


def test_the_cloud_matches_a_kalman_filter_on_a_linear_gaussian_case(backend):
    dt, error, noise = 0.5, 4.0, np.float32([[0.5, 0.5, 0.3, 0.3, 1, 1]])
    transition, mixing = np.eye(6), np.diag(noise[0]).astype(float)
    transition[[0, 1], [4, 5]], mixing[[0, 1], [4, 5]] = dt, 0.5 * dt * noise[0, 4:]
    mean, spread = np.float32([50, 40, 20, 30, 3, -2]), np.float32([2, 2, 1, 1, 3, 3])
    bank, tracks = ParticleBank(backend, 1, 16384, 0), TrackTable(1).add(1)
    bank.scatter(ROWS, mean[None], spread[None])
    seen, unseen = np.zeros((2, 1), OBSERVATION)
    seen["deviations"], unseen["deviations"] = error, np.inf
    seen["velocity"] = unseen["velocity"] = 0, 0, np.inf
    random, covariance = np.random.default_rng(1), np.diag(spread**2)
    for _ in range(25):
        mean = transition @ mean
        covariance = transition @ covariance @ transition.T + mixing @ mixing.T
        innovation = 2 * random.standard_normal(4)  # too small to count as an outlier
        seen["edges"] = EDGES @ mean + innovation
        gain = (
            covariance
            @ EDGES.T
            @ np.linalg.inv(EDGES @ covariance @ EDGES.T + error**2 * np.eye(4))
        )
        mean, covariance = mean + gain @ innovation, covariance - gain @ EDGES @ covariance

        bank.propagate(ROWS, dt, noise)
        tracks["state"], tracks["covariance"], _ = bank.estimate(ROWS)
        bank.steer(ROWS, propose(tracks, seen, unseen)[0])
        estimate, sigma = bank.estimate(ROWS), np.sqrt(covariance.diagonal())
        assert np.abs((estimate.means[0] - mean) / sigma).max() < 0.2
        assert np.abs((estimate.covariances[0] - covariance) / np.outer(sigma, sigma)).max() < 0.2
