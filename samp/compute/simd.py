"""A float32 vector type for numba, so that SIMD does not depend on the auto-vectorizer.

LLVM lowers a vector to what the processor has: one AVX-512 register, two AVX2 or four NEON.
Each lane does plain IEEE arithmetic, so results do not depend on which.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.core.extending import lower_builtin, models, register_model, type_callable

from samp.compute.kernel_cache import compiled

_INDEX = ir.IntType(32)
_CACHE_LINE = 64  # bytes

# To a type checker, what these decorate has another signature than it has when compiled.
intrinsic: Any = extending.intrinsic
kernel: Any = compiled(nogil=True, error_model="numpy")
# Inner steps allocate nothing, so they can skip numba's reference counting.
step: Any = compiled(nogil=True, error_model="numpy", _nrt=False)


class _Lanes(types.Type):
    """Numba's type for a vector of floats, or for a mask over one."""

    element = types.float32

    def __init__(self, width: int, is_mask: bool = False) -> None:
        self.width = width
        self.is_mask = is_mask
        super().__init__(f"{'Mask' if is_mask else 'Vector'}{width}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    """How LLVM holds a vector."""

    def __init__(self, manager: Any, kind: _Lanes) -> None:
        element = ir.IntType(1) if kind.is_mask else ir.FloatType()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def _define(function: Any, emit: Callable, compares: bool = False) -> None:
    def result(a: Any, b: Any) -> Any:
        if isinstance(a, _Lanes) and a == b:
            return _Lanes(a.width, is_mask=True) if compares else a
        return None

    type_callable(function)(lambda _: result)
    lower_builtin(function, _Lanes, _Lanes)(lambda _, builder, __, values: emit(builder, *values))


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), compares=True)
_define(operator.eq, lambda builder, a, b: builder.fcmp_ordered("==", a, b), compares=True)


def row_address(context: Any, builder: Any, signature: Any, values: Any, floats: Any) -> Any:
    """Emit the address of one row of an array, as a pointer to a vector."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    row = context.cast(builder, values[1], signature.args[1], types.int64)
    first = builder.gep(data, [builder.mul(row, row.type(floats.count))])
    return builder.bitcast(first, floats.as_pointer())


def emit_prefetch(builder: Any, address: Any, size: int = 1) -> None:
    """Have so many bytes from an address brought into the cache. No address is a fault."""
    byte = builder.bitcast(address, ir.IntType(8).as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [byte.type, _INDEX, _INDEX, _INDEX])
    fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    to_read_data_soon = _INDEX(0), _INDEX(3), _INDEX(1)
    for offset in range(0, size, _CACHE_LINE):
        builder.call(fetch, [builder.gep(byte, [_INDEX(offset)]), *to_read_data_soon])


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for an element of a flat array ahead of its use."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        place = context.cast(builder, values[1], index, types.int64)
        emit_prefetch(builder, builder.gep(data, [place]))
        return context.get_dummy_value()

    return types.void(array, index), emit


def is_rows(rows: Any, element: Any) -> bool:
    """Whether an array is one of C-ordered `[row, lane]` elements of a type."""
    return rows.dtype == element and rows.ndim == 2 and rows.layout == "C"


def shuffle(builder: Any, vector: Any, lanes: Any) -> Any:
    """Emit a vector's lanes in another order."""
    order = ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, vector, order)


def vectors(width: int) -> tuple[Any, Any]:
    """`load` and `splat`, the two ways to make a vector, for this many lanes."""
    floats = ir.VectorType(ir.FloatType(), width)

    @intrinsic
    def load(_: Any, rows: Any, row: Any) -> Any:
        """One row of a C-ordered `[node, lane]` array."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(row_address(context, builder, signature, values, floats), align=4)

        return (_Lanes(width)(rows, row), emit) if is_rows(rows, types.float32) else None

    @intrinsic
    def splat(_: Any, number: Any) -> Any:
        """The same number in every lane."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            single = context.cast(builder, values[0], signature.args[0], types.float32)
            first = builder.insert_element(ir.Constant(floats, None), single, _INDEX(0))
            return shuffle(builder, first, [0] * width)

        return _Lanes(width)(number), emit

    return load, splat


@intrinsic
def store(_: Any, rows: Any, row: Any, vector: Any) -> Any:
    """Write a vector to one row of an array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = row_address(context, builder, signature, values, values[2].type)
        builder.store(values[2], address, align=rows.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return (types.void(rows, row, vector), emit) if is_rows(rows, vector.element) else None


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    """Lane by lane: `yes` where the mask is set, and `no` elsewhere."""
    return yes(mask, yes, no), lambda _, builder, __, values: builder.select(*values)


@intrinsic
def least(_: Any, a: Any, b: Any) -> Any:
    """Lane by lane: the lesser of two vectors, neither of which may hold a NaN.

    Not a compare and select: LLVM folds that into a masked store, which is very slow on AMD's AVX2.
    """

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        minimum = cgutils.get_or_insert_function(builder.module, kind, f"llvm.minnum.v{a.width}f32")
        return builder.call(minimum, values, fastmath=("nnan", "nsz"))

    return a(a, b), emit


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    """Whether any lane of a mask is set."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        bits = ir.IntType(mask.width)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(mask), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes (a power of two of them), always added in the same order."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        part = values[0]
        width = vector.width
        while width > 1:
            width //= 2
            low = range(width)
            high = range(width, 2 * width)
            part = builder.fadd(shuffle(builder, part, low), shuffle(builder, part, high))
        return builder.fpext(builder.extract_element(part, _INDEX(0)), ir.DoubleType())

    return types.float64(vector), emit


@kernel
def new_rows(count: int, lanes: int, value: float) -> np.ndarray:
    """A `[node, lane]` array that starts on a cache line."""
    space = np.full(count * lanes + 16, value, np.float32)
    skip = (-np.int64(space.ctypes.data) % 64) // 4
    return space[skip : skip + count * lanes].reshape((count, lanes))


@njit(inline="always")
def span(start: np.ndarray, owner: Any) -> range:
    """An owner's rows. Unsigned, which spares numba its check for negative indices."""
    return range(np.uint64(start[owner]), np.uint64(start[np.uint64(owner) + np.uint64(1)]))
