"""The CPU's own form of the sums over a patch in `arithmetic/flow.py`, a row at a time.

numba unrolls so short a loop and leaves it scalar, so the vectors are spelt out for LLVM here.
"""

from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from tracker_node.kernels.arithmetic import flow

_SIDE = flow.SIDE
_ROW = ir.VectorType(ir.FloatType(), _SIDE)
_FAST = ("contract", "reassoc", "nsz")
_INLINE = {"forceinline": True}
_Loader = Callable[[int, int], Any]


class _Rows:
    """Writes arithmetic on rows of eight floats."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder

    def loader(self, kind: Any, plane: Any, top: Any, left: Any) -> _Loader:
        """Gives the row at an offset, down and across, from a corner in a plane."""
        builder, array = (
            self._builder,
            self._context.make_array(kind)(self._context, self._builder, plane),
        )
        width = cgutils.unpack_tuple(builder, array.shape)[1]

        def load(down: int, across: int) -> Any:
            y, x = builder.add(top, top.type(down)), builder.add(left, left.type(across))
            first = builder.gep(array.data, [builder.add(builder.mul(y, width), x)])
            return builder.load(builder.bitcast(first, _ROW.as_pointer()), align=4)

        return load

    def slopes(self, load: _Loader) -> Iterator[tuple[Any, Any]]:
        """Each row's central differences, across and down."""
        for y in range(_SIDE):
            yield self.less(load(y, 1), load(y, -1)), self.less(load(y + 1, 0), load(y - 1, 0))

    def spread(self, value: Any) -> Any:
        first = self._builder.insert_element(_ROW(None), value, cgutils.int32_t(0))
        return self._builder.shuffle_vector(
            first, first, ir.VectorType(cgutils.int32_t, _SIDE)(None)
        )

    def less(self, first: Any, second: Any) -> Any:
        return self._builder.fsub(first, second, flags=_FAST)

    def dot(self, firsts: Any, seconds: Any) -> Any:
        return self.add(
            [self._builder.fmul(*pair, flags=_FAST) for pair in zip(firsts, seconds, strict=True)]
        )

    def add(self, rows: Any) -> Any:
        total = rows[0]
        for row in rows[1:]:
            total = self._builder.fadd(total, row, flags=_FAST)
        return total

    def totals(self, kind: Any, rows: list[Any]) -> Any:
        builder, sums = self._builder, []
        for row in rows:
            for half in 4, 2, 1:
                order = ir.VectorType(cgutils.int32_t, _SIDE)(
                    [lane ^ half for lane in range(_SIDE)]
                )
                row = builder.fadd(row, builder.shuffle_vector(row, row, order))
            sums.append(builder.extract_element(row, cgutils.int32_t(0)))
        return self._context.make_tuple(builder, kind, sums)


@intrinsic  # type: ignore[untyped-decorator]
def _slope_sums(_: Any, now: Any, top: Any, left: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = _Rows(context, builder)
        x, y = zip(*rows.slopes(rows.loader(now, *arguments)), strict=True)
        sums = [rows.add(x), rows.add(y), rows.dot(x, x), rows.dot(x, y), rows.dot(y, y)]
        return rows.totals(signature.return_type, sums)

    return types.UniTuple(types.float32, 5)(now, types.intp, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def _difference_sums(
    _: Any, now: Any, top: Any, left: Any, before: Any, y: Any, x: Any, weights: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = _Rows(context, builder)
        own, other = rows.loader(now, *arguments[:3]), rows.loader(before, *arguments[3:6])
        shares = [rows.spread(each) for each in cgutils.unpack_tuple(builder, arguments[6])]
        corners = ([other(row + (k >> 1), k & 1) for k in range(4)] for row in range(_SIDE))
        steps = [rows.less(rows.dot(shares, four), own(row, 0)) for row, four in enumerate(corners)]
        across, down = zip(*rows.slopes(own), strict=True)
        sums = [rows.add(steps), *(rows.dot(steps, each) for each in (steps, across, down))]
        return rows.totals(signature.return_type, sums)

    whole, four = types.intp, types.UniTuple(types.float32, 4)
    return four(now, whole, whole, before, whole, whole, four), generate


@overload(flow.slope_sums, target="cpu", jit_options=_INLINE, strict=False)  # type: ignore[untyped-decorator]
def _slopes_by_rows(*_: Any) -> Any:
    return lambda now, top, left: _slope_sums(now, top, left)


@overload(flow.difference_sums, target="cpu", jit_options=_INLINE, strict=False)  # type: ignore[untyped-decorator]
def _differences_by_rows(*_: Any) -> Any:
    return lambda now, top, left, before, y, x, weights: _difference_sums(
        now, top, left, before, y, x, weights
    )
