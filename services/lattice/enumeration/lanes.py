"""A vector register as a numba type, so that compiled code works on several numbers at once.

`load`, `store` and `spread` lead in and out. Arithmetic and comparison take a `Lanes` on the left and
another, or a number, on the right. One source serves AVX-512, AVX2 and NEON.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_FEATURES = get_host_cpu_features() if (_CHOSEN := vars(config)["CPU_FEATURES"]) is None else _CHOSEN
REGISTER_BYTES = 64 if "+avx512f" in _FEATURES else 32 if "+avx2" in _FEATURES else 16
# A matrix product keeps this many of its rows in registers.
BLOCK = 8

_INDEX = ir.IntType(32)
_PERMUTATIONS = {
    (64, 16): "llvm.x86.avx512.permvar.sf.512",
    (64, 8): "llvm.x86.avx512.permvar.df.512",
    (32, 8): "llvm.x86.avx2.permps",
}


class Lanes(types.Type):
    """`count` floats, or as many truth values."""

    def __init__(self, element: Any, count: int) -> None:
        self.element, self.count = element, count
        super().__init__(f"Lanes({element}, {count})")

    @staticmethod
    def of(array: Any) -> "Lanes":
        return Lanes(array.dtype, REGISTER_BYTES * 8 // array.dtype.bitwidth)


@register_model(Lanes)
class _Register(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.element).get_value_type(), kind.count))  # type: ignore[no-untyped-call]


def _call(builder: Any, name: str, *operands: Any) -> Any:
    result = operands[0].type
    suffix = f"v{result.count}f{32 if result.element == ir.FloatType() else 64}"
    kind = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), operands)


def _as_lanes(context: Any, builder: Any, value: Any, given: Any, wanted: Lanes) -> Any:
    if isinstance(given, Lanes):
        return value
    blank = ir.Constant(context.get_value_type(wanted), None)
    first = builder.insert_element(blank, context.cast(builder, value, given, wanted.element), _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INDEX, wanted.count), None))


def _operation(emit: Callable[..., Any], *, compares: bool = False) -> Callable[[Any], Any]:
    """Make a function compile to `emit` when its first argument is `Lanes`."""

    def resolve(first: Any, second: Any = None, third: Any = None) -> Lanes | None:
        if not isinstance(first, Lanes):
            return None
        return Lanes(types.boolean, first.count) if compares else first

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_as_lanes(context, builder, *pair, signature.args[0]) for pair in pairs))

    def register(function: Any) -> Any:
        type_callable(function)(lambda _context: resolve)
        lower_builtin(function, Lanes, types.VarArg(types.Any))(generate)
        return function

    return register


def _comparison(relation: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(relation, left, right)


def _extreme(relation: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(relation, left, right), left, right)


def _permute(builder: Any, values: Any, sources: Any) -> Any:
    """LLVM has no portable shuffle by a variable, so name the instruction where it is known."""
    count = values.type.count
    kind = ir.VectorType(ir.IntType(REGISTER_BYTES * 8 // count), count)
    positions, result = builder.fptosi(sources, kind), ir.Constant(values.type, ir.Undefined)
    if name := _PERMUTATIONS.get((REGISTER_BYTES, count)):
        instruction = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(values.type, [values.type, kind]), name
        )
        return builder.call(instruction, [values, positions])
    for lane in map(_INDEX, range(count)):
        value = builder.extract_element(values, builder.extract_element(positions, lane))
        result = builder.insert_element(result, value, lane)
    return result


def _pack(builder: Any, values: Any, chosen: Any) -> Any:
    """Without AVX-512, LLVM 22 aborts on its own intrinsic for this, so go through memory."""
    if REGISTER_BYTES == 64:
        return _call(builder, "experimental.vector.compress", values, chosen, ir.Constant(values.type, None))
    packed = cgutils.alloca_once_value(builder, values)
    slots, position = builder.bitcast(packed, values.type.element.as_pointer()), _INDEX(0)
    for lane in map(_INDEX, range(values.type.count)):
        builder.store(builder.extract_element(values, lane), builder.gep(slots, [position]))
        position = builder.add(position, builder.zext(builder.extract_element(chosen, lane), _INDEX))
    return builder.load(packed)


for _function, _emit in {
    operator.add: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.and_: ir.IRBuilder.and_,
    abs: lambda builder, values: _call(builder, "fabs", values),
}.items():
    _operation(_emit)(_function)
_operation(_comparison("<="), compares=True)(operator.le)
_operation(_comparison(">="), compares=True)(operator.ge)


@_operation(lambda builder, *operands: _call(builder, "fmuladd", *operands))
def multiply_add(values: Any, factor: Any, added: Any) -> Any:
    """values * factor + added."""


@_operation(lambda builder, values: _call(builder, "ceil", values))
def ceiling(values: Any) -> Any:
    """Each value rounded up."""


@_operation(_extreme("<"))
def at_most(values: Any, limit: Any) -> Any:
    """The smaller of the two in each lane."""


@_operation(_extreme(">"))
def at_least(values: Any, limit: Any) -> Any:
    """The larger of the two in each lane."""


@_operation(lambda builder, values, chosen, other: builder.select(chosen, values, other))
def where(values: Any, chosen: Any, other: Any) -> Any:
    """`values` in the chosen lanes, and `other` in the rest."""


@_operation(_permute)
def permute(values: Any, sources: Any) -> Any:
    """Lane i gets `values[sources[i]]`. Every source must be the number of a lane."""


@_operation(_pack)
def pack(values: Any, chosen: Any) -> Any:
    """The chosen values moved to the first lanes, followed by zeros or by others of the values."""


def _address(context: Any, builder: Any, kind: Any, array: Any, position: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [position])


def _register_at(context: Any, builder: Any, kind: Any, array: Any, position: Any) -> Any:
    register = context.get_value_type(Lanes.of(kind))
    return builder.bitcast(_address(context, builder, kind, array, position), register.as_pointer())


@intrinsic
def load(_typing: Any, array: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load(_register_at(context, builder, array, *arguments), align=4)

    return Lanes.of(array)(array, types.intp), generate


@intrinsic
def store(_typing: Any, array: Any, position: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _register_at(context, builder, array, *arguments[:2]), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, Lanes.of(array)), generate


@intrinsic
def spread(_typing: Any, array: Any, value: Any) -> Any:
    """One number in every lane, in the precision of `array`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_lanes(context, builder, arguments[1], value, signature.return_type)

    return Lanes.of(array)(array, value), generate


@intrinsic
def count(_typing: Any, chosen: Any) -> Any:
    """How many lanes are true."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(chosen.count))
        return builder.ctpop(builder.zext(bits, context.get_value_type(types.intp)))

    return types.intp(chosen), generate


@intrinsic
def add_products(
    _typing: Any, result: Any, at: Any, values: Any, start: Any, length: Any, factors: Any, first: Any
) -> Any:
    """For i below `BLOCK`, add to register i of result[at:] the sum over j below `length` of
    register j of values[start:] times factors[j, first + i]."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        target, at, source, start, length, matrix, first = arguments
        kind, number = Lanes.of(result), at.type
        stride = cgutils.unpack_tuple(builder, context.make_array(factors)(context, builder, matrix).shape)[1]
        totals = [cgutils.alloca_once_value(builder, context.get_value_type(kind)(None)) for _ in range(BLOCK)]
        with cgutils.for_range(builder, length) as loop:
            position = builder.add(start, builder.mul(loop.index, number(kind.count)))
            line = builder.load(_register_at(context, builder, values, source, position), align=4)
            row = _address(context, builder, factors, matrix, builder.add(first, builder.mul(loop.index, stride)))
            for offset, total in enumerate(totals):
                factor = _as_lanes(
                    context, builder, builder.load(builder.gep(row, [number(offset)])), kind.element, kind
                )
                builder.store(_call(builder, "fmuladd", line, factor, builder.load(total)), total)
        for offset, total in enumerate(totals):
            address = _register_at(context, builder, result, target, builder.add(at, number(offset * kind.count)))
            builder.store(builder.fadd(builder.load(address, align=4), builder.load(total)), address, align=4)
        return context.get_dummy_value()

    return types.void(result, types.intp, values, types.intp, types.intp, factors, types.intp), generate
