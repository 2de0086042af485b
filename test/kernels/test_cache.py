import os
import shutil
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from tracker_node.kernels import Backend, on_compiling
with on_compiling(lambda: print("compiling")):
    Backend.masks.vote(np.zeros((1, 2, 2), np.uint8), 1, np.zeros((2, 2), np.uint8))
"""


def compiles(folder, *prefix, **variables):
    """Whether the package in `folder` has to compile a kernel."""
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    command = [*prefix, sys.executable, "-c", PROGRAM]
    return b"compiling" in subprocess.check_output(command, cwd=folder, env=environment)


def test_only_a_cold_start_compiles_even_with_no_home_to_write_to(tmp_path, root):
    (tmp_path / "a file").touch()
    places = {"XDG_CACHE_HOME": tmp_path / "a file", "TMPDIR": tmp_path, "NUMBA_CACHE_DIR": ""}
    assert [compiles(root, **places) for _ in range(2)] == [True, False]
    assert list(tmp_path.glob("tracker_node-*/**/masks.vote*.nbi"))
    assert not list(root.glob("tracker_node/**/*.nbi"))


@pytest.mark.variants
@pytest.mark.parametrize("changed", ["cpu/masks.py", "types.py"])
def test_a_copy_shares_the_cache_until_its_code_differs(tmp_path, root, changed):
    cache = {"NUMBA_CACHE_DIR": tmp_path / "cache"}
    copy = shutil.copytree(
        root / "tracker_node", tmp_path / "tracker_node", copy_function=shutil.copy
    )
    assert compiles(root, **cache)
    assert not compiles(tmp_path, **cache)
    with (copy / "kernels" / changed).open("a") as source:
        source.write("CHANGED = True\n")
    assert compiles(tmp_path, **cache)
    assert not compiles(root, **cache)


def test_a_cache_that_can_only_be_read_is_used(tmp_path, root):
    # root writes anywhere, unless it gives that right up.
    prefix = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    if prefix and not shutil.which("setpriv"):
        pytest.skip("as root this needs setpriv")
    places = {"NUMBA_CACHE_DIR": tmp_path / "image", "XDG_CACHE_HOME": tmp_path / "home"}
    assert compiles(root, **places)
    (tmp_path / "image").chmod(0o555)
    assert not compiles(root, *prefix, **places)
    assert list((tmp_path / "home").rglob("*.nbi"))


def test_a_constant_that_a_kernel_imports_is_part_of_its_name(tmp_path, root):
    package = shutil.copytree(root / "tracker_node", tmp_path / "tracker_node")
    (package / "passed_on.py").write_text("from tracker_node.constant import (\n    VALUE,\n)")
    (package / "user.py").write_text(
        "from tracker_node.kernels import compiled\nfrom tracker_node.passed_on import VALUE\n"
        "@compiled\ndef value(): return VALUE\nprint(value())"
    )
    command, variables = [sys.executable, "-Bm", "tracker_node.user"], {"NUMBA_CACHE_DIR": "cache"}
    for value in 1, 22:
        (package / "constant.py").write_text(f"VALUE = {value}")
        assert (
            int(subprocess.check_output(command, cwd=tmp_path, env=os.environ | variables)) == value
        )
