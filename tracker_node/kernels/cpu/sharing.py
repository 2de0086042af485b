"""Compiling a loop so that the team's threads share its rows."""

import functools
import inspect
from collections.abc import Callable
from types import FunctionType
from typing import Any, Concatenate, ParamSpec, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tracker_node.kernels.cpu.jit import inner_kernel, kernel
from tracker_node.kernels.cpu.native import PART, WORD
from tracker_node.kernels.cpu.team import BOARD, share

_Rest = ParamSpec("_Rest")
_addresses: Any = None  # each copy of `_entry` has its own


def by_rows(
    over: str, axis: int = 0, least_rows: int = 8
) -> Callable[[Callable[Concatenate[int, int, _Rest], None]], Callable[_Rest, None]]:
    """The loop takes `first` and `last` of the rows of the array `over`; its callers do not.

    A row's result must not depend on where the parts begin. The result's `start` is for
    `Backend.start`.
    """

    def decorate(loop: Callable[Concatenate[int, int, _Rest], None]) -> Callable[_Rest, None]:
        index, own = list(inspect.signature(loop).parameters).index(over) - 2, loop.__code__
        # The cache files a kernel under its source's place, so the entry takes the loop's.
        code = _entry.__code__.replace(
            co_filename=own.co_filename, co_firstlineno=own.co_firstlineno
        )
        names = {"__name__": loop.__module__, "share": share, "_addresses": _addressing(loop)}
        entry = FunctionType(code, names, loop.__name__)
        entry.__qualname__ = loop.__qualname__
        compiled = kernel(entry)

        @functools.wraps(loop)
        def run(*arguments: Any) -> None:
            compiled(BOARD, arguments[index].shape[axis], least_rows, True, *arguments)

        def start(*arguments: Any) -> None:
            compiled(BOARD, arguments[index].shape[axis], least_rows, False, *arguments)

        vars(run)["start"] = start
        return cast(Callable[_Rest, None], run)

    return decorate


def _entry(board, rows, least_rows, waits, *arguments):  # type: ignore[no-untyped-def]
    share(board, _addresses(arguments), rows, least_rows, waits)


def _addressing(loop: Callable[..., None]) -> Any:
    """An intrinsic that gives the `call` that `share` takes, to a `PART` that calls the loop."""
    compiled = inner_kernel(loop)

    def addresses(typing: Any, arguments: Any) -> Any:
        kinds = types.int64, types.int64, *arguments
        call = typing.resolve_function_type(types.Dispatcher(compiled), kinds, {})

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            packed = cgutils.alloca_once_value(builder, values[0])
            part = ir.Function(builder.module, PART, builder.module.get_unique_name("part"))
            part.linkage, inside = "internal", ir.IRBuilder(part.append_basic_block())
            given = inside.load(inside.inttoptr(part.args[0], packed.type))
            members = cgutils.unpack_tuple(inside, _borrowed(context, inside, arguments, given))
            result = compiled.overloads[call.args]
            context.add_linking_libs([result.library])
            context.call_internal_no_propagate(
                inside, result.fndesc, call, [*part.args[1:], *members]
            )
            inside.ret_void()
            both = [builder.ptrtoint(each, WORD) for each in (part, packed)]
            words = WORD(context.get_abi_sizeof(values[0].type) // 8)
            return context.make_tuple(builder, signature.return_type, [*both, words])

        return types.UniTuple(types.int64, 3)(arguments), generate

    return intrinsic(addresses)


def _borrowed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Its arrays without their owners, whose reference counts the threads would fight over."""
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    for index, member in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
        own = _borrowed(context, builder, member, builder.extract_value(value, index))
        value = builder.insert_value(value, own, index)
    return value
