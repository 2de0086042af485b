"""The CPU's own form of the sums over a patch in `arithmetic/flow.py`, a row at a time.

numba unrolls so short a loop and leaves it scalar, so the vectors are spelt out for LLVM here.
"""

from collections.abc import Callable, Iterator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from tracker_node.kernels.arithmetic import flow
from tracker_node.kernels.cpu.vectors import Vectors

_SIDE = flow.SIDE  # a row is one vector
_INLINE = {"forceinline": True}
_Loader = Callable[[int, int], Any]


class _Rows(Vectors):
    def loader(self, kind: Any, plane: Any, top: Any, left: Any) -> _Loader:
        """Gives the row at an offset, down and across, from a corner in a plane."""
        builder, array = self._builder, self.array(kind, plane)
        width = cgutils.unpack_tuple(builder, array.shape)[1]

        def load(down: int, across: int) -> Any:
            y, x = builder.add(top, top.type(down)), builder.add(left, left.type(across))
            return self.load(array.data, builder.add(builder.mul(y, width), x))

        return load

    def slopes(self, load: _Loader) -> Iterator[tuple[Any, Any]]:
        """Each row's central differences, across and down."""
        for y in range(_SIDE):
            yield self.less(load(y, 1), load(y, -1)), self.less(load(y + 1, 0), load(y - 1, 0))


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
