"""Four floats at a time, for kernels.

LLVM does not find these vectors by itself. It lowers them to whatever the processor has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types

# Callers leave out an intrinsic's first parameter, which its declared type does not know.
intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic

_LANES = types.UniTuple(types.float64, 4)
_ROWS = types.Array(types.float64, 2, "C")
_VECTOR = ir.VectorType(ir.DoubleType(), 4)
_INDEX = ir.IntType(32)
_FUSED = ("contract", "nsz")


@intrinsic
def read_lanes(_: Any, rows: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = builder.load(_address(context, builder, arguments), align=8)
        return _to_tuple(context, builder, vector)

    return (_LANES(_ROWS, types.uintp), emit) if rows == _ROWS else None


@intrinsic
def write_lanes(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        vector = _to_vector(builder, arguments[2])
        builder.store(vector, _address(context, builder, arguments), align=8)

    return (types.none(_ROWS, types.uintp, _LANES), emit) if rows == _ROWS else None


def _accumulating_products(operation: str) -> Any:
    def typed(_: Any, total: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            total, a, b = (_to_vector(builder, lanes) for lanes in arguments)
            products = builder.fmul(a, b, flags=_FUSED)
            result = getattr(builder, operation)(total, products, flags=_FUSED)
            return _to_tuple(context, builder, result)

        return _LANES(_LANES, _LANES, _LANES), emit

    return intrinsic(typed)


add_lane_products = _accumulating_products("fadd")  # total + a·b, lane by lane
less_lane_products = _accumulating_products("fsub")


def _address(context: Any, builder: Any, arguments: Any) -> Any:
    first = context.make_array(_ROWS)(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(first, _VECTOR.as_pointer()), [arguments[1]])


def _to_vector(builder: Any, lanes: Any) -> Any:
    vector = _VECTOR(ir.Undefined)
    for lane in range(4):
        vector = builder.insert_element(vector, builder.extract_value(lanes, lane), _INDEX(lane))
    return vector


def _to_tuple(context: Any, builder: Any, vector: Any) -> Any:
    lanes = [builder.extract_element(vector, _INDEX(lane)) for lane in range(4)]
    return context.make_tuple(builder, _LANES, lanes)
