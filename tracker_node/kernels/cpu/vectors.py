"""Writing vector instructions for LLVM, where it does not find them by itself."""

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8
FLOATS = ir.VectorType(ir.FloatType(), LANES)
FAST = ("contract", "reassoc", "nsz")


class Vectors:
    """Arithmetic on `FLOATS`, within an intrinsic."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder

    def array(self, kind: Any, value: Any) -> Any:
        return self._context.make_array(kind)(self._context, self._builder, value)

    def starts(self, kinds: Any, arrays: Any, index: Any) -> list[Any]:
        """For a tuple of flat arrays, the address of an element in each."""
        members = zip(kinds, cgutils.unpack_tuple(self._builder, arrays), strict=True)
        return [self._builder.gep(self.array(*each).data, [index]) for each in members]

    def load(self, start: Any, index: Any, kind: Any = FLOATS) -> Any:
        first = self._builder.gep(start, [index])
        return self._builder.load(self._builder.bitcast(first, kind.as_pointer()), align=1)

    def shuffle(self, first: Any, second: Any, order: Iterable[int]) -> Any:
        """The lanes of `second` are numbered after those of `first`."""
        lanes = list(order)
        mask = ir.VectorType(cgutils.int32_t, len(lanes))(lanes)
        return self._builder.shuffle_vector(first, second, mask)

    def spread(self, value: Any, kind: Any = FLOATS) -> Any:
        first = self._builder.insert_element(kind(None), value, cgutils.int32_t(0))
        return self.shuffle(first, first, [0] * kind.count)

    def less(self, first: Any, second: Any) -> Any:
        return self._builder.fsub(first, second, flags=FAST)

    def dot(self, firsts: Any, seconds: Any) -> Any:
        return self.add(
            [self._builder.fmul(*pair, flags=FAST) for pair in zip(firsts, seconds, strict=True)]
        )

    def add(self, rows: Any) -> Any:
        total = rows[0]
        for row in rows[1:]:
            total = self._builder.fadd(total, row, flags=FAST)
        return total


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def stack_floats(_: Any, count: Any) -> Any:
    """A pointer to a constant number of float32 on the stack."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, ir.FloatType(), size=count.literal_value)

    return types.CPointer(types.float32)(count), generate


@intrinsic  # type: ignore[untyped-decorator]
def store_spaced(_: Any, room: Any, index: Any, step: Any, values: Any) -> Any:
    """Write a tuple's members `step` apart. A loop over the tuple would stop the vectoriser."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        for place, value in enumerate(cgutils.unpack_tuple(builder, given[3])):
            offset = builder.add(given[1], builder.mul(given[2], given[2].type(place)))
            builder.store(value, builder.gep(given[0], [offset]))

    whole = types.int64
    return types.void(room, whole, whole, types.UniTuple(types.float32, len(values))), generate
