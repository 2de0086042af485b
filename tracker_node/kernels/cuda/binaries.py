"""From a kernel's Python to PTX and to machine code, both of which are kept on disk.

The driver could assemble PTX itself, but only if it were as new as the toolkit.
"""

import functools
import re
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from cuda.bindings import nvjitlink

from tracker_node.kernels.cache import digest, kept
from tracker_node.kernels.cuda.api import to_ptx

Capability = tuple[int, int]


def name_of(function: Callable[..., None]) -> str:
    """In the binary, and so in a profiler."""
    return f"{function.__module__.rpartition('.')[2]}_{function.__name__.lstrip('_')}"


def ptx_of(function: Callable[..., None], signature: Any, capability: Capability) -> str:
    def make() -> bytes:
        ptx = to_ptx(function, signature, capability)
        (mangled,) = re.findall(r"\.entry (\w+)", ptx)
        named = ptx.replace(mangled, name_of(function)).encode()
        _assembled(named, capability)  # what a mismatched toolkit makes must not be kept
        return named

    return _kept(function, capability, "ptx", make).decode()


def cubin_of(function: Callable[..., None], signature: Any, capability: Capability) -> bytes:
    def make() -> bytes:
        return _assembled(ptx_of(function, signature, capability).encode(), capability)

    return _kept(function, capability, "cubin", make)


def _kept(
    function: Callable[..., None], capability: Capability, kind: str, make: Callable[[], bytes]
) -> bytes:
    name = "{}-sm_{}{}-{}.{}".format(name_of(function), *capability, _toolchain(), kind)
    return kept(Path(function.__code__.co_filename), name, make)


@functools.cache
def _toolchain() -> str:
    """A portable kernel's file does not import the CUDA code that it is compiled with."""
    own = digest(Path(__file__).with_name("topics.py"))
    return "{}-{}.{}-{}".format(metadata.version("numba-cuda"), *nvjitlink.version(), own)


def _assembled(ptx: bytes, capability: Capability) -> bytes:
    linker = nvjitlink.create(1, ["-arch=sm_{}{}".format(*capability)])
    try:
        nvjitlink.add_data(linker, nvjitlink.InputType.PTX, ptx, len(ptx), "kernel.ptx")
        nvjitlink.complete(linker)
        cubin = bytearray(nvjitlink.get_linked_cubin_size(linker))
        nvjitlink.get_linked_cubin(linker, cubin)
        return bytes(cubin)
    except nvjitlink.nvJitLinkError as error:
        log = bytearray(nvjitlink.get_error_log_size(linker))
        nvjitlink.get_error_log(linker, log)
        raise RuntimeError(f"{error}: {log.decode(errors='replace').strip(chr(0))}") from error
    finally:
        nvjitlink.destroy(linker)
