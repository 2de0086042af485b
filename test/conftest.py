import os
from pathlib import Path

import pytest

from tracker_node.kernels import Backend

ROOT = Path(__file__).parents[1]
os.environ["no_proxy"] = "127.0.0.1"  # for the streams that tests serve


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = set()
    for item in items:
        if item.get_closest_marker("variants"):
            if item.function in seen:
                item.add_marker("slow")
            seen.add(item.function)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("TRACKER_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"the real sequences are not in {folder}; set TRACKER_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def pets(data):
    return data / "multi" / "PETS09-S2L1"


@pytest.fixture(
    params=sorted(ROOT.glob("test/promises/*/surface.txt")), ids=lambda p: p.parent.name
)
def released(request):
    """What one release offered to programs."""
    return request.param.read_text().splitlines()


@pytest.fixture
def backend():
    return Backend()
