import numpy as np
import pytest

from benchmarks.claim_tables import judged

BASE, SPREAD = np.full(10, 10.0), np.tile([-1.0, 1.0], 5)


@pytest.mark.parametrize(
    ("larger", "verdict"),
    [(19 + SPREAD, "holds"), (12 + SPREAD, "is much weaker"), (20 + 30 * SPREAD, "does not hold")],
)
def test_a_claim_needs_an_effect_beyond_the_spread_and_of_about_its_size(larger, verdict):
    assert judged(larger, BASE, 2.0) == f"**{verdict}**"
