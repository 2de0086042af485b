"""pip installs the core, and it runs outside the checkout with no ROS."""

import os
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

import pytest
from clips import frames, write_folder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tracker_node.media.mot import read_rows
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.runtime.warm_up import COMPILING, warm_up


def call(*command, **options):
    return subprocess.run(
        [*map(str, command)], check=True, capture_output=True, text=True, **options
    )


@pytest.fixture(scope="module")
def repository(root, tmp_path_factory):
    """The working tree's files, committed to a new repository."""
    copy = tmp_path_factory.mktemp("repository")
    shutil.copytree(root / "tracker_node", copy / "tracker_node", ignore=lambda *_: ["__pycache__"])
    shutil.copytree(root / "config", copy / "config")
    for name in "pyproject.toml", "setup.py", "README.md", "LICENSE":
        shutil.copy(root / name, copy)
    call("git", "init", cwd=copy)
    call("git", "add", ".", cwd=copy)
    call(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
        "commit",
        "-m.",
        cwd=copy,
    )
    return copy


def test_an_old_setuptools_is_refused_and_not_left_to_install_nothing(root):
    program = "import runpy, setuptools as s; s.__version__ = '59.6.0'; runpy.run_path('setup.py')"
    with pytest.raises(subprocess.CalledProcessError) as refusal:
        call(sys.executable, "-c", program, cwd=root)
    assert "install --upgrade pip" in refusal.value.stderr


@pytest.mark.parametrize(
    ("module", "source", "remedy"),
    [
        ("coverage", "", "coverage>=7.6.1"),  # as an old one, it lacks what numba asks of it
        ("cv2", "raise ImportError('libGL.so.1: cannot open shared object file')", "libgl1"),
        ("cv2", "raise ImportError('numpy.core.multiarray failed to import')", "another numpy"),
        ("av", "import a_library_that_is_missing", "`pip install` the checkout"),
        ("pywt", "raise OSError('something else')", "The whole error"),
    ],
)
def test_the_check_after_set_up_names_what_is_wrong(root, tmp_path, module, source, remedy):
    if module == "coverage" and metadata.version("numba").startswith("0.60."):
        pytest.skip("this numba does not import coverage")
    (tmp_path / f"{module}.py").write_text(source)
    with pytest.raises(subprocess.CalledProcessError) as failure:
        call(
            sys.executable,
            root / "scripts/check_install.py",
            env=os.environ | {"PYTHONPATH": str(tmp_path)},
        )
    assert remedy in failure.value.stderr
    assert ("libgl1" in failure.value.stderr) == (remedy == "libgl1")


@pytest.mark.parametrize(("lock", "oldest_python"), [("numpy1", "3.10"), ("numpy2", "3.11")])
def test_the_locks_hold_every_requirement(root, lock, oldest_python):
    lines = (root / "locks" / f"{lock}.txt").read_text().splitlines()[1:]
    pinned = dict(line.partition(" ;")[0].split("==") for line in lines)
    # colcon's copy may come first on the path, and its metadata lists no requirements.
    (installed,) = metadata.distributions(name="tracker-node", path=[sysconfig.get_path("purelib")])
    extras = installed.metadata.get_all("Provides-Extra")
    settings = [{"python_version": oldest_python, "extra": extra} for extra in extras]
    for needed in map(Requirement, installed.requires):
        if needed.marker and not any(map(needed.marker.evaluate, settings)):
            continue
        assert pinned[canonicalize_name(needed.name)] in needed.specifier, "run `make lock`"


def wheel(repository, folder):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, repository)
    return next(folder.glob("*.whl"))


def git_url(repository, _):
    return f"git+{repository.as_uri()}"


@pytest.mark.variants
@pytest.mark.parametrize("source", [wheel, git_url])
def test_track_works_after_pip_install(repository, tmp_path, source):
    target, libraries = tmp_path / "installed", tmp_path / "libraries"
    offline = "--no-deps", "--no-index", "--no-build-isolation"
    call(
        sys.executable, "-m", "pip", "install", *offline, "-t", target, source(repository, tmp_path)
    )
    # Borrow this environment's libraries, but neither ROS nor the editable install.
    libraries.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not any(word in entry.name for word in ("rclpy", "tracker_node", "_msgs")):
            (libraries / entry.name).symlink_to(entry)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": f"{target}:{libraries}"}}
    command = sys.executable, "-S", target / "bin" / "tracker-node"
    write_folder(tmp_path / "walk", frames())

    warm_up(MultiTrackerSettings())
    flags = "--out", "t.txt", "--config", "fixed_camera.yaml"
    assert COMPILING not in call(*command, "track", "walk", *flags, **options).stderr
    assert set(read_rows(tmp_path / "t.txt")[:, 1]) == {1}
    assert "without ROS" in call(*command, "demo", "walk", **options).stderr
    assert (tmp_path / "demo.mp4").stat().st_size > 1000
