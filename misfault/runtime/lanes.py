"""Sixteen numbers that a kernel works on as one, so that sixteen cases share each instruction.

They are single floats, and the last axis of an array holds them. Arithmetic mixes them with plain numbers. A comparison
gives 1 or 0 in each lane. numba's own loops are vectorised only where it can prove that arrays do not overlap.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from misfault.runtime.compiled import fingerprinted

LANES = 16
Lanes: TypeAlias = Any
Singles: TypeAlias = NDArray[np.float32]

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_ONES, _ZEROS = (ir.Constant(_VECTOR, [value] * LANES) for value in (1.0, 0.0))
_FUSED = ("contract",)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


_TYPE = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _TYPE:
        return value
    first = builder.insert_element(_ZEROS, context.cast(builder, value, kind, types.float32), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES))


def _generator(build: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *(_vector(context, builder, *one) for one in zip(arguments, signature.args, strict=True)))

    return generate


def _of_one(build: Callable[..., Any], result: Any = _TYPE) -> Any:
    def of_one(_: Any, value: Any) -> Any:
        return result(value), _generator(build)

    return fingerprinted(intrinsic(of_one), _of_one)


def _of_two(build: Callable[..., Any]) -> Any:
    def of_two(_: Any, left: Any, right: Any) -> Any:
        return _TYPE(left, right), _generator(build)

    return fingerprinted(intrinsic(of_two), _of_two)


def _define(symbol: Any, build: Callable[..., Any]) -> None:
    operation = _of_two(build)

    @overload(symbol, jit_options={"forceinline": True, "_nrt": False})
    def choose(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 (numba matches the lambda's)
        return (lambda left, right: operation(left, right)) if _TYPE in (left, right) else None


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, name)(left, right, flags=_FUSED)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, left, right), _ONES, _ZEROS)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _arithmetic(_instruction))
_define(operator.lt, _comparison("<"))
_define(operator.gt, _comparison(">"))


def _root(builder: Any, value: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f32"), [value])


def _any_positive(builder: Any, value: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", value, _ZEROS), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


each = _of_one(lambda builder, value: value)
root = _of_one(_root)
any_positive = _of_one(_any_positive, types.boolean)
# Each gives its second argument where the first is not a number.
least = _of_two(lambda builder, left, right: builder.select(builder.fcmp_ordered("<", left, right), left, right))
most = _of_two(lambda builder, left, right: builder.select(builder.fcmp_ordered(">", left, right), left, right))


def _where(_: Any, condition: Any, chosen: Any, other: Any) -> Any:
    def build(builder: Any, condition: Any, chosen: Any, other: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", condition, _ZEROS), chosen, other)

    return _TYPE(condition, chosen, other), _generator(build)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index_kinds = signature.args[:2]
    given = zip(cgutils.unpack_tuple(builder, arguments[1]), index_kinds, strict=True)
    indices = [*(context.cast(builder, *one, types.intp) for one in given), context.get_constant(types.intp, 0)]
    array = context.make_array(kind)(context, builder, arguments[0])
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, indices), _VECTOR.as_pointer())


def _holds_lanes(array: Any, index: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C" and array.ndim == len(index) + 1)


def _get(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_TYPE(array, index), generate) if _holds_lanes(array, index) else None


def _put(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _vector(context, builder, arguments[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, arguments), align=4)

    return (types.void(array, index, value), generate) if _holds_lanes(array, index) else None


where, get, put = (fingerprinted(intrinsic(typer), typer) for typer in (_where, _get, _put))


def new_lanes(*shape: int) -> Singles:
    """Zeros, with the lanes as a last axis, and each set of them on a cache line of its own."""
    count = LANES * math.prod(shape)
    room = np.zeros(count + LANES, np.float32)
    start = -room.__array_interface__["data"][0] % 64 // 4
    return room[start : start + count].reshape(*shape, LANES)
