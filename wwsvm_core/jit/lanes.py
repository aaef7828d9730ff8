"""Eight float64 values, one cache line, that kernels treat as one number.

Rows and class lists are too short for the compiler's own vectoriser, whose set-up costs more than the
loop. LLVM maps these lanes to whatever vector registers the processor has. Nothing here checks bounds:
`load` and `store` touch eight values from a flat offset, so arrays are made with `padded_zeros`.
They also take arrays of float32, which halve the traffic; the arithmetic stays in float64.
"""

import operator
from collections.abc import Callable
from math import factorial, log, prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from wwsvm_core.jit.compiling import INLINE_OPTIONS

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_NARROW = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_INT32 = ir.IntType(32)
# Callers do not pass an intrinsic's first argument, which numba's type hints overlook.
intrinsic: Callable[..., Any] = extending.intrinsic


def padded(length: int) -> int:
    return -(-length // LANES) * LANES


def padded_zeros(*shape: int) -> np.ndarray:
    """Zeros whose last axis is rounded up to whole lanes and starts on a cache line."""
    shape = (*shape[:-1], padded(shape[-1]))
    store = np.zeros(prod(shape) + LANES)
    skip = -store.ctypes.data // store.itemsize % LANES
    return store[skip : skip + prod(shape)].reshape(shape)


_lanes = type("Lanes", (types.Type,), {})("Lanes")
register_model(type(_lanes))(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(data, [arguments[1]])


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT32, len(order)), order))


def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=["contract"])


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        if array.dtype == types.float32:
            narrow = builder.load(builder.bitcast(address, _NARROW.as_pointer()), align=4)
            return builder.fpext(narrow, _VECTOR)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return _lanes(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, offset: Any, values: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        if array.dtype == types.float32:
            narrow = builder.fptrunc(arguments[2], _NARROW)
            builder.store(narrow, builder.bitcast(address, _NARROW.as_pointer()), align=4)
        else:
            builder.store(arguments[2], builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return types.void(array, types.intp, _lanes), build


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Start loading a cache line that will be needed soon. Any offset is safe."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT32, _INT32, _INT32])
        call = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(call, [address, _INT32(0), _INT32(3), _INT32(1)])  # read, keep, data

    return types.void(array, types.intp), build


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The value in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), arguments[0], _INT32(0))
        return _shuffle(builder, first, [0] * LANES)

    return _lanes(types.float64), build


@intrinsic
def lanes_above(_: Any, a: Any, b: Any) -> Any:
    """An integer whose bit j is set where a[j] > b[j]."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *arguments), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(_lanes, _lanes), build


@intrinsic
def count_lanes(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def first_lane(_: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), build


@intrinsic
def two_to_the(_: Any, exponents: Any) -> Any:
    """2^t to the last digit or so, for t within ±1000: a whole power of 2, times a series in what is left."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def constant(value: float) -> Any:
            return ir.Constant(_VECTOR, [value] * LANES)

        def times_plus(a: Any, b: Any, c: Any) -> Any:
            return _add(builder, builder.fmul(a, b, flags=["contract"]), c)

        rounder = constant(1.5 * 2.0**52)  # Adding it leaves the nearest whole number in the lowest bits.
        whole = builder.fadd(arguments[0], rounder)
        power = builder.fsub(arguments[0], builder.fsub(whole, rounder))
        terms = [constant(log(2) ** order / factorial(order)) for order in range(13)]
        while len(terms) > 1:  # Estrin's scheme joins neighbours, so that few steps wait for each other.
            joined = [times_plus(terms[at], power, terms[at - 1]) for at in range(1, len(terms), 2)]
            terms, power = joined + terms[2 * len(joined) :], builder.fmul(power, power)
        exponent = builder.shl(builder.bitcast(whole, _INTEGERS), ir.Constant(_INTEGERS, [52] * LANES))
        return builder.bitcast(builder.add(builder.bitcast(terms[0], _INTEGERS), exponent), _VECTOR)

    return _lanes(_lanes), build


def _lane_by_lane(combine: Callable[..., Any]) -> Any:
    def typed(_: Any, a: Any, b: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, signature, args: combine(builder, *args)

    return intrinsic(typed)


def _across_lanes(combine: Callable[..., Any]) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        for half in (4, 2, 1):
            low, high = list(range(half)), list(range(half, 2 * half))
            vector = combine(builder, _shuffle(builder, vector, low), _shuffle(builder, vector, high))
        return builder.extract_element(vector, _INT32(0))

    def typed(_: Any, values: Any) -> Any:
        return types.float64(_lanes), build

    return intrinsic(typed)


def _define_operator(symbol: Callable[..., Any], combine: Callable[..., Any]) -> None:
    operation = _lane_by_lane(combine)
    overload(symbol, jit_options=INLINE_OPTIONS)(
        lambda a, b: (lambda a, b: operation(a, b)) if a == b == _lanes else None
    )


maximum, minimum = _lane_by_lane(_larger), _lane_by_lane(_smaller)
sum_of, max_of = _across_lanes(_add), _across_lanes(_larger)
_define_operator(operator.add, _add)
_define_operator(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_define_operator(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
