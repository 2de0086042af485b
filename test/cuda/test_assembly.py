"""Every kernel compiles and assembles for the GPUs that robots carry. No GPU is needed."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from cuda.bindings import nvjitlink
from stand_in import CAPABILITY, all_kernels

from tracker_node.kernels import cuda as package
from tracker_node.kernels.backend import TOPICS, Backend
from tracker_node.kernels.cuda.binaries import cubin_of, ptx_of
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.cuda.topics import steps_of
from tracker_node.kernels.signatures import Floats1, InOut

SOURCES = sorted(Path(package.__file__).parents[1].glob("*/*.py"))
KERNELS = all_kernels()
# Beside Orin's: Ada's and Thor's.
OTHERS = [(8, 9), *[(11, 0)] * (nvjitlink.version()[0] > 12)]


def assembler_report(ptx, architecture):
    linker = nvjitlink.create(4, [f"-arch={architecture}", "-Xptxas=-v", "-verbose", "-no-cache"])
    nvjitlink.add_data(linker, nvjitlink.InputType.PTX, ptx.encode(), len(ptx), "kernel.ptx")
    nvjitlink.complete(linker)
    nvjitlink.get_info_log(linker, log := bytearray(nvjitlink.get_info_log_size(linker)))
    nvjitlink.destroy(linker)
    return log.decode()


def faults(each, capability=CAPABILITY):
    ptx = ptx_of(each.function, each.signature, capability)
    found = ["float64"] * bool(re.search(r"\.f64\b", ptx))
    found += ["64-bit division"] * bool(re.search(r"\b(div|rem)\.[su]64", ptx))
    spills = re.findall(r"(\d+) bytes spill", assembler_report(ptx, "sm_{}{}".format(*capability)))
    assert spills
    return found + ["spills"] * any(map(int, spills))


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize(
    "capability", [CAPABILITY, *(pytest.param(each, marks=pytest.mark.slow) for each in OTHERS)]
)
def test_it_assembles_with_no_slow_arithmetic_and_no_spills(name, capability):
    assert not faults(KERNELS[name], capability)


def test_the_check_sees_slow_arithmetic():
    @kernel()
    def slow(values: InOut[Floats1], step: int) -> None:
        for i in range(0, values.size, step):
            values[i] *= 0.1

    assert faults(slow) == ["float64", "64-bit division"]


def test_no_kernel_is_left_out():
    declared = {
        f"{source.stem}_{node.name.lstrip('_')}"
        for source in SOURCES
        for node in ast.walk(ast.parse(source.read_text()))
        if isinstance(node, ast.FunctionDef)
        and re.search(r"(kernel|portable)\(", "".join(map(ast.unparse, node.decorator_list)))
    }
    assert declared == set(KERNELS)
    assert [each.name for each in SOURCES if "cuda.jit" in each.read_text()] == ["api.py"]


@pytest.mark.parametrize("topic", TOPICS)
def test_every_cpu_step_has_a_cuda_one(topic):
    module = getattr(Backend, topic)
    own = [
        name
        for name, step in vars(module).items()
        if name[0] != "_" and inspect.getmodule(step) is module
    ]
    assert own
    assert [name for name in own if name not in steps_of(topic)] == []


def test_a_kernel_is_compiled_only_once(monkeypatch):
    each = next(iter(KERNELS.values()))
    first = cubin_of(each.function, each.signature, CAPABILITY)
    monkeypatch.setattr("tracker_node.kernels.cuda.binaries.ptx_of", None)
    assert cubin_of(each.function, each.signature, CAPABILITY) == first
