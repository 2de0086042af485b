"""Putting a kernel's call on the queue.

A frame makes up to a hundred, and a loop over their arguments would be much of the host's time. So
each kernel gets a function that is written out for its own parameters.
"""

import struct
from collections.abc import Callable, Sequence
from typing import Any

from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.memory import DeviceArray
from tracker_node.kernels.cuda.parameters import Parameter
from tracker_node.kernels.signatures import READ
from tracker_node.kernels.types import Array

_LAUNCH = """
def launch(_device, {names}):
    if not (_jobs := {jobs}):
        return
    _writes_table = False
{arrays}
    if not (_function := _device.functions.get({name!r})):
        _function = _device.functions[{name!r}] = _load(_device)
    _device.queue.append((_function, -(-_jobs // {per_block}), _pack({fields})))
    if _writes_table and not _device.deferring.depth:
        _device.wait()
"""
_ARRAY = """
    if {name}.dtype is not _dtype_{name} or {name}.ndim != {axes}:
        _check({name}, _parameter_{name})
    if type({name}) is _DeviceArray:
        {name} = {name}.description
    else:
        {name} = _device.place({name}, {use})
        _writes_table |= {writes}
"""


def launcher(
    name: str,
    parameters: Sequence[Parameter],
    jobs: str,
    per_block: int,
    load: Callable[[Device], Any],
) -> Callable[..., None]:
    """`jobs` is an expression in the parameters. `load` gives a device's compiled function."""
    arrays = [each for each in parameters if each.axes]
    source = _LAUNCH.format(
        name=name,
        names=", ".join(each.name for each in parameters),
        jobs=jobs,
        per_block=per_block,
        arrays="".join(_ARRAY.format(**a._asdict(), writes=a.use != READ) for a in arrays),
        fields=", ".join(map(_fields, parameters)),
    )
    scope: dict[str, Any] = {"_DeviceArray": DeviceArray, "_check": _check, "_load": load}
    scope["_pack"] = struct.Struct("".join(each.packing for each in parameters)).pack
    for each in arrays:
        scope |= {f"_dtype_{each.name}": each.dtype, f"_parameter_{each.name}": each}
    exec(compile(source, f"<launch of {name}>", "exec"), scope)
    launch: Callable[..., None] = scope["launch"]
    return launch


def _fields(parameter: Parameter) -> str:
    members = (f"{parameter.name}[{member}]" for member in range(parameter.length))
    return ", ".join(members) or parameter.name


def _check(array: Array, wanted: Parameter) -> None:
    if array.dtype != wanted.dtype or array.ndim != wanted.axes:
        raise TypeError(f"{wanted.name} is {array.dtype} {array.shape}, not {wanted}")
