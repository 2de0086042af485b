"""A vector of float32 for kernels, where LLVM finds none by itself.

It has `+`, `-` and `*`, also with a float32. LLVM maps it to the processor's own registers.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from tracker_node.kernels.cpu.vectors import FAST, Vectors

_POINTER = types.CPointer(types.float32)


class _Vector(types.Type):
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"float32x{lanes}")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.FloatType(), kind.lanes))


@intrinsic  # type: ignore[untyped-decorator]
def pointer_to(_: Any, array: Any, index: Any) -> Any:
    """At a flat index. Unlike a view, it counts no references and checks no signs."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        is_array = isinstance(array, types.Array)
        start = Vectors(context, builder).array(array, given[0]).data if is_array else given[0]
        return builder.gep(start, [given[1]])

    return _POINTER(array, types.int64), generate


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def load(_: Any, pointer: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        kind = context.get_value_type(signature.return_type)
        return Vectors(context, builder).load(given[0], given[1], kind)

    return _Vector(lanes.literal_value)(_POINTER, types.int64, lanes), generate


@intrinsic  # type: ignore[untyped-decorator]
def load_pixel(_: Any, image: Any, index: Any) -> Any:
    """Four bytes from a flat index, as floats."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        own, kind = Vectors(context, builder), ir.VectorType(ir.IntType(8), 4)
        values = own.load(own.array(image, given[0]).data, given[1], kind)
        return builder.uitofp(values, context.get_value_type(signature.return_type))

    return _Vector(4)(image, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, pointer: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        target = builder.bitcast(builder.gep(given[0], [given[1]]), given[2].type.as_pointer())
        builder.store(given[2], target, align=4)

    return types.void(_POINTER, types.int64, vector), generate


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, pointer: Any, index: Any) -> Any:
    """For loops over more planes than the processor's own look-ahead follows."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        address = builder.bitcast(builder.gep(given[0], [given[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        for_reading, keep_near, as_data = (cgutils.int32_t(value) for value in (0, 2, 1))
        builder.call(function, [address, for_reading, keep_near, as_data])

    return types.void(_POINTER, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def at_least(_: Any, vector: Any, floor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        least = Vectors(context, builder).spread(given[1], given[0].type)
        return builder.select(builder.fcmp_ordered(">", given[0], least), given[0], least)

    return vector(vector, types.float32), generate


@intrinsic  # type: ignore[untyped-decorator]
def totals(_: Any, vectors: Any) -> Any:
    """The sum of each of four vectors of eight. Adding them in pairs shares the shuffles."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        own = Vectors(context, builder)

        def folded(first: Any, second: Any, order: tuple[int, ...], step: int) -> Any:
            others = (each + step for each in order)
            return own.add([own.shuffle(first, second, order), own.shuffle(first, second, others)])

        a, b, c, d = cgutils.unpack_tuple(builder, given[0])
        even = 0, 2, 8, 10, 4, 6, 12, 14
        halves = folded(folded(a, b, even, 1), folded(c, d, even, 1), even, 1)
        sums = folded(halves, halves, (0, 1, 2, 3), 4)
        members = [builder.extract_element(sums, cgutils.int32_t(k)) for k in range(4)]
        return context.make_tuple(builder, signature.return_type, members)

    return types.UniTuple(types.float32, 4)(vectors), generate


def _define(operation: Any, instruction: str) -> None:
    def result(first: Any, second: Any) -> Any:
        return first if isinstance(first, _Vector) and second in (first, types.float32) else None

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        first, second = given
        if second.type != first.type:
            second = Vectors(context, builder).spread(second, first.type)
        return getattr(builder, instruction)(first, second, flags=FAST)

    type_callable(operation)(lambda context: result)
    for other in _Vector, types.float32:
        lower_builtin(operation, _Vector, other)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
