"""Eight float64 values that compiled code treats as one number.

Arithmetic and comparisons on `Lanes` are LLVM vector instructions, so the hot loops are vector
code by construction and may still branch on `anywhere(mask)`. LLVM splits the vector to suit the
processor: one AVX-512 register, two of AVX2, four of SSE2 or NEON. Scalars mix in freely.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes: TypeAlias = Any
Mask: TypeAlias = Any
intrinsic: Any = extending.intrinsic  # callers do not pass an intrinsic's first argument

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_INT32 = ir.IntType(32)
_FUSED = ("contract",)


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_lanes, _mask = _LanesType("Lanes"), _MaskType("Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))


def aligned_zeros(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no load of whole lanes straddles two."""
    size = int(np.prod(shape))
    spare = np.zeros(size + WIDTH)
    start = -spare.ctypes.data // spare.itemsize % WIDTH
    return spare[start : start + size].reshape(shape)


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _lanes:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)(None))


def _call(builder: Any, name: str, result: Any, *args: Any, **options: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args, **options)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code generation that hands `emit` its numbers as lanes, and its arrays as pointers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def convert(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            return value if kind == _mask else _spread(context, builder, kind, value)

        return emit(builder, *map(convert, signature.args, values))

    return lower


def _binary(operators: tuple[Any, ...], result: Any, emit: Callable[..., Any]) -> None:
    def typer(left, right):  # type: ignore[no-untyped-def]
        numeric = all(isinstance(side, _LanesType | types.Number) for side in (left, right))
        return result if numeric and _lanes in (left, right) else None

    for symbol in operators:
        type_callable(symbol)(lambda context: typer)
        for sides in ((_lanes, _lanes), (_lanes, types.Number), (types.Number, _lanes)):
            lower_builtin(symbol, *sides)(_lowering(emit))


_binary((operator.add, operator.iadd), _lanes, lambda b, x, y: b.fadd(x, y, flags=_FUSED))
_binary((operator.sub, operator.isub), _lanes, lambda b, x, y: b.fsub(x, y, flags=_FUSED))
_binary((operator.mul, operator.imul), _lanes, lambda b, x, y: b.fmul(x, y, flags=_FUSED))
_binary((operator.truediv,), _lanes, lambda b, x, y: b.fdiv(x, y))
_binary((operator.lt,), _mask, lambda b, x, y: b.fcmp_ordered("<", x, y))
_binary((operator.gt,), _mask, lambda b, x, y: b.fcmp_ordered(">", x, y))
_binary((min,), _lanes, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))
_binary((max,), _lanes, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


def _closed(symbol: Any, kind: Any, operands: int, emit: Callable[..., Any]) -> None:
    """Define an operator whose operands and result are all of one kind."""
    unary, binary = (
        (lambda x: x if x == kind else None),
        (lambda x, y: x if x == y == kind else None),
    )
    type_callable(symbol)(lambda context: unary if operands == 1 else binary)
    lower_builtin(symbol, *[kind] * operands)(_lowering(emit))


_closed(operator.neg, _lanes, 1, lambda b, x: b.fneg(x))
_closed(abs, _lanes, 1, lambda b, x: _call(b, "llvm.fabs.v8f64", _VECTOR, x))
_closed(operator.invert, _mask, 1, lambda b, x: b.xor(x, _FLAGS([1] * WIDTH)))
_closed(operator.and_, _mask, 2, lambda b, x, y: b.and_(x, y))
_closed(operator.or_, _mask, 2, lambda b, x, y: b.or_(x, y))


@intrinsic
def spread(_: Any, x: Any) -> Any:
    """A scalar in every lane."""
    return _lanes(x), _lowering(lambda b, x: x)


@intrinsic
def lane_numbers(_: Any) -> Any:
    return _lanes(), _lowering(lambda b: _VECTOR([float(lane) for lane in range(WIDTH)]))


@intrinsic
def sqrt(_: Any, x: Any) -> Any:
    return _lanes(x), _lowering(lambda b, x: _call(b, "llvm.sqrt.v8f64", _VECTOR, x))


@intrinsic
def nearest(_: Any, x: Any) -> Any:
    """The nearest whole number."""
    return _lanes(x), _lowering(lambda b, x: _call(b, "llvm.rint.v8f64", _VECTOR, x))


@intrinsic
def rough_inverse_root(_: Any, x: Any) -> Any:
    """x ** -0.5 to single precision, for x within single precision's range."""

    def emit(builder: Any, x: Any) -> Any:
        single = ir.VectorType(ir.FloatType(), WIDTH)
        root = _call(builder, "llvm.sqrt.v8f32", single, builder.fptrunc(x, single))
        return builder.fpext(builder.fdiv(single([1.0] * WIDTH), root), _VECTOR)

    return _lanes(x), _lowering(emit)


@intrinsic
def rough_inverse_cube_root(_: Any, x: Any) -> Any:
    """x ** (-1/3) to 4 %: a float's bits, read as an integer, are close to its logarithm."""

    def emit(builder: Any, x: Any) -> Any:
        single, whole = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(_INT32, WIDTH)
        bits = builder.bitcast(builder.fptrunc(x, single), whole)
        bits_of_one = 127 << 23
        offset = round(4 / 3 * (bits_of_one - 0.05 * (1 << 23)))  # 0.05 centres the error
        scaled = builder.sub(whole([offset] * WIDTH), builder.udiv(bits, whole([3] * WIDTH)))
        return builder.fpext(builder.bitcast(scaled, single), _VECTOR)

    return _lanes(x), _lowering(emit)


@intrinsic
def select(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return _lanes(mask, chosen, otherwise), _lowering(lambda b, *args: b.select(*args))


@intrinsic
def total(_: Any, x: Any) -> Any:
    """The sum over the lanes."""
    return types.float64(x), _lowering(lambda b, x: _fold(b, b.fadd, x))


@intrinsic
def product(_: Any, x: Any) -> Any:
    """The product over the lanes."""
    return types.float64(x), _lowering(lambda b, x: _fold(b, b.fmul, x))


def _fold(builder: Any, combine: Callable[..., Any], x: Any) -> Any:
    for shift in (4, 2, 1):
        partners = ir.VectorType(_INT32, WIDTH)([lane ^ shift for lane in range(WIDTH)])
        x = combine(x, builder.shuffle_vector(x, x, partners))
    return builder.extract_element(x, _INT32(0))


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """An integer whose bit i is set where lane i is."""
    return types.int64(mask), _lowering(_bits)


@intrinsic
def lowest_bit(_: Any, number: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), lower


@intrinsic
def anywhere(_: Any, mask: Any) -> Any:
    emit = _lowering(lambda b, mask: b.icmp_unsigned("!=", _bits(b, mask), ir.IntType(64)(0)))
    return types.boolean(mask), emit


@intrinsic
def count(_: Any, mask: Any) -> Any:
    return types.int64(mask), _lowering(lambda b, mask: b.ctpop(_bits(b, mask)))


def _memory_access(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code generation for (array, start, ...), where `start` counts through contiguous memory."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = signature.args[0]
        if kind.layout != "C" or kind.dtype != types.float64:
            raise TypeError("lanes live in contiguous float64 arrays")
        data = context.make_array(kind)(context, builder, values[0]).data
        return emit(builder, builder.gep(data, [values[1]]), *values[2:])

    return lower


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    def emit(builder: Any, address: Any) -> Any:
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return _lanes(array, types.intp), _memory_access(emit)


@intrinsic
def store(_: Any, array: Any, start: Any, x: Any) -> Any:
    def emit(builder: Any, address: Any, x: Any) -> None:
        builder.store(x, builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return types.void(array, types.intp, _lanes), _memory_access(emit)


@intrinsic
def store_chosen(_: Any, array: Any, start: Any, x: Any, mask: Any) -> Any:
    """Store the lanes in `mask` side by side."""

    def emit(builder: Any, address: Any, x: Any, mask: Any) -> None:
        _call(builder, "llvm.masked.compressstore.v8f64", ir.VoidType(), x, address, mask)

    return types.void(array, types.intp, _lanes, _mask), _memory_access(emit)


def _horner(builder: Any, x: Any, coefficients: list[Any]) -> Any:
    """Even and odd powers run side by side, which halves the chain of dependent operations."""
    square = builder.fmul(x, x)

    def in_square(terms: list[Any]) -> Any:
        value = terms[-1]
        for term in reversed(terms[:-1]):
            value = builder.fadd(builder.fmul(value, square, flags=_FUSED), term, flags=_FUSED)
        return value

    odd = builder.fmul(in_square(coefficients[1::2]), x, flags=_FUSED)
    return builder.fadd(odd, in_square(coefficients[::2]), flags=_FUSED)


@intrinsic
def polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """A polynomial from a tuple of coefficients, the constant first."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        terms = zip(coefficients, cgutils.unpack_tuple(builder, values[1]), strict=True)
        return _horner(builder, values[0], [_spread(context, builder, *term) for term in terms])

    return _lanes(_lanes, coefficients), lower


@intrinsic
def stored_polynomial(_: Any, array: Any, start: Any, x: Any) -> Any:
    """A polynomial from the 2 * WIDTH coefficients that follow `start`, the constant first."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def emit(builder: Any, address: Any, x: Any) -> Any:
            terms = [builder.load(builder.gep(address, [_INT32(i)])) for i in range(2 * WIDTH)]
            return _horner(builder, x, [_spread(context, builder, types.float64, c) for c in terms])

        return _memory_access(emit)(context, builder, signature, values)

    return _lanes(array, types.intp, _lanes), lower
