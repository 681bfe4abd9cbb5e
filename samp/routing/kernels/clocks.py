"""A vector of 16-bit times for numba: one lane for each destination, in seconds.

The lane count is the length of a tuple that the kernels pass along, so numba compiles and caches
each kernel once for each width.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.extending import models, register_model

from samp.compute.simd import emit_prefetch, intrinsic, is_rows, row_address, shuffle

NEVER = 65535  # sums stop here
GLANCE = 8  # times that are compared at once in a sorted list
Width = tuple[bool, ...]
WIDTHS: list[Width] = [(False,) * lanes for lanes in (16, 64, 128)]
MOST_LANES = len(WIDTHS[-1])  # places that one scan leads to
_TIME = ir.IntType(16)


class _Clocks(types.Type):
    """Numba's type for a vector of 16-bit times."""

    element = types.uint16

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Clocks{width}")


@register_model(_Clocks)
class _ClocksModel(models.PrimitiveModel):
    """How LLVM holds such a vector."""

    def __init__(self, manager: Any, kind: _Clocks) -> None:
        super().__init__(manager, kind, ir.VectorType(_TIME, kind.width))


@intrinsic
def load(_: Any, rows: Any, row: Any, width: Any) -> Any:
    """Read one row of a C-ordered `[row, lane]` array."""
    times = ir.VectorType(_TIME, width.count)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(row_address(context, builder, signature, values, times), align=2)

    return (_Clocks(width.count)(rows, row, width), emit) if is_rows(rows, types.uint16) else None


@intrinsic
def prefetch_row(_: Any, rows: Any, row: Any, width: Any) -> Any:
    """Ask for a row ahead of its `load`."""
    times = ir.VectorType(_TIME, width.count)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = row_address(context, builder, signature, values, times)
        emit_prefetch(builder, address, width.count * _TIME.width // 8)
        return context.get_dummy_value()

    return (types.void(rows, row, width), emit) if is_rows(rows, types.uint16) else None


@intrinsic
def add_to(_: Any, totals: Any, row: Any, clocks: Any) -> Any:
    """Add to one row of 32-bit totals."""
    wide = ir.VectorType(ir.IntType(32), clocks.width)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = row_address(context, builder, signature, values, wide)
        total = builder.add(builder.load(address, align=4), builder.zext(values[2], wide))
        builder.store(total, address, align=4)
        return context.get_dummy_value()

    return (types.void(totals, row, clocks), emit) if is_rows(totals, types.uint32) else None


def _everywhere(context: Any, builder: Any, value: Any, kind: Any, times: Any) -> Any:
    single = context.cast(builder, value, kind, types.uint16)
    first = builder.insert_element(ir.Constant(times, None), single, ir.IntType(32)(0))
    return shuffle(builder, first, [0] * times.count)


@intrinsic
def splat(_: Any, seconds: Any, width: Any) -> Any:
    """The same time in every lane."""
    times = ir.VectorType(_TIME, width.count)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _everywhere(context, builder, values[0], signature.args[0], times)

    return _Clocks(width.count)(seconds, width), emit


def _lane_by_lane(operation: str) -> Any:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
            kind = ir.FunctionType(values[0].type, [value.type for value in values])
            name = f"llvm.{operation}.v{a.width}i16"
            return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

        return a(a, b), emit

    return apply


earlier = _lane_by_lane("umin")
plus = _lane_by_lane("uadd.sat")
minus = _lane_by_lane("usub.sat")


@intrinsic
def differ(_: Any, a: Any, b: Any) -> Any:
    """Whether two vectors differ in any lane."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        bits = ir.IntType(a.width)
        unequal = builder.bitcast(builder.icmp_unsigned("!=", *values), bits)
        return builder.icmp_unsigned("!=", unequal, bits(0))

    return types.boolean(a, b), emit


@intrinsic
def while_open(_: Any, seconds: Any, now: Any, opens: Any, closes: Any) -> Any:
    """The `seconds` in each lane that is open `now`, and 0 in the others."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        seconds, now, opens, closes = values
        is_open = builder.and_(
            builder.icmp_unsigned(">=", now, opens), builder.icmp_unsigned("<", now, closes)
        )
        return builder.select(is_open, seconds, ir.Constant(seconds.type, None))

    return seconds(seconds, now, opens, closes), emit


@intrinsic
def missed(_: Any, times: Any, first: Any, ready: Any) -> Any:
    """How many of the `GLANCE` times from `first` on come before one that is `ready` or later."""
    glance = ir.VectorType(_TIME, GLANCE)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), glance.as_pointer())
        limit = _everywhere(context, builder, values[2], signature.args[2], glance)
        in_time = builder.icmp_unsigned(">=", builder.load(address, align=2), limit)
        bits = builder.bitcast(in_time, ir.IntType(GLANCE))
        return builder.zext(builder.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))

    return (types.uint64(times, types.uint64, ready), emit) if times.dtype == types.uint16 else None
