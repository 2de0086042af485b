"""Every kernel compiles and assembles for the GPUs that robots carry. No GPU is needed."""

import ast
import importlib
import inspect
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest
from devices import all_kernels
from numba.cuda.core.caching import CacheImpl

from tracker_node.kernels import cuda as package
from tracker_node.kernels.backend import TOPICS, Backend
from tracker_node.kernels.cache import cache_root, caching
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.kernel import Floats1, kernel
from tracker_node.kernels.types import FAST_MATH

SOURCES = sorted(Path(package.__file__).parent.glob("*.py"))
KERNELS = all_kernels()
ARCHITECTURES = "sm_72", "sm_87", "sm_89"  # Xavier, Orin, Ada
PTXAS = next(Path(sysconfig.get_path("purelib")).glob("nvidia/*/bin/ptxas"), shutil.which("ptxas"))


def faults(each, folder):
    ptx, _ = cuda.compile_ptx(each.function, each.signature, fastmath=FAST_MATH, cc=(7, 2))
    (folder / "kernel.ptx").write_text(ptx)
    found = ["float64"] * bool(re.search(r"\.f64\b", ptx))
    for name in ARCHITECTURES:
        command = [PTXAS, "-v", f"-arch={name}", "kernel.ptx"]
        report = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        spills = re.findall(r"(\d+) bytes spill", report.stderr)
        assert spills
        found += [f"spills on {name}"] * any(map(int, spills))
    return found


@pytest.fixture(autouse=True)
def stated_gpu(monkeypatch):
    gpu = SimpleNamespace(compute_capability=(7, 2))
    monkeypatch.setattr("numba.cuda.dispatcher.get_current_device", lambda: gpu)


@pytest.mark.parametrize("name", KERNELS)
def test_it_assembles_with_no_float64_and_no_spills(name, tmp_path):
    assert not faults(KERNELS[name], tmp_path)


def test_the_check_sees_float64(tmp_path):
    @kernel()
    def widening(values: Floats1) -> None:
        values[0] *= 0.1

    assert faults(widening, tmp_path) == ["float64"]


def test_no_kernel_is_left_out():
    declared = {
        f"{source.stem}.{node.name}"
        for source in SOURCES
        for node in ast.walk(ast.parse(source.read_text()))
        if isinstance(node, ast.FunctionDef)
        and any(ast.unparse(each).startswith("kernel(") for each in node.decorator_list)
    }
    assert declared == set(KERNELS)
    assert [each.name for each in SOURCES if "cuda.jit" in each.read_text()] == ["api.py"]


@pytest.mark.parametrize("topic", TOPICS)
def test_every_cpu_step_has_a_cuda_one(topic):
    module, twin = getattr(Backend, topic), importlib.import_module(f"{package.__name__}.{topic}")
    own = [
        name
        for name, step in vars(module).items()
        if name[0] != "_" and inspect.getmodule(step) is module
    ]
    assert own
    assert [name for name in own if not hasattr(twin, name)] == []


def test_compiled_kernels_are_kept_with_the_cpus():
    with caching(CacheImpl) as cache:
        compiled = cuda.jit(cache=cache)(next(iter(KERNELS.values())).function)
    assert Path(compiled.stats.cache_path).parents[1] == cache_root()
