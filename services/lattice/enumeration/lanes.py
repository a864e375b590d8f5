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
PRODUCT_ROWS = 8

_INDEX = ir.IntType(32)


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


def _pack(builder: Any, values: Any, chosen: Any) -> Any:
    """Without AVX-512, LLVM 22 aborts on its own intrinsic for this, so look the order of the lanes up."""
    if REGISTER_BYTES == 64:
        return _call(builder, "experimental.vector.compress", values, chosen, ir.Constant(values.type, None))
    count = values.type.count
    orders = bytearray(
        lane for mask in range(2**count) for lane in sorted(range(count), key=lambda one: not mask >> one & 1)
    )
    name = f"packing_orders_{count}"
    table = builder.module.globals.get(name) or cgutils.global_constant(
        builder.module, name, cgutils.make_bytearray(orders)
    )
    mask = builder.zext(builder.bitcast(chosen, ir.IntType(count)), _INDEX)
    address = builder.gep(table, [_INDEX(0), builder.mul(mask, _INDEX(count))])
    order = builder.load(builder.bitcast(address, ir.VectorType(ir.IntType(8), count).as_pointer()), align=1)
    order = builder.zext(order, ir.VectorType(_INDEX, count))
    if count == 8:
        kind = ir.FunctionType(values.type, [values.type, order.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permps"), [values, order]
        )
    packed = ir.Constant(values.type, ir.Undefined)
    for lane in map(_INDEX, range(count)):
        value = builder.extract_element(values, builder.extract_element(order, lane))
        packed = builder.insert_element(packed, value, lane)
    return packed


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
_operation(_comparison("<"), compares=True)(operator.lt)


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
def lanes_of(_typing: Any, array: Any) -> Any:
    """How many of an array's numbers a register holds. As a constant it spares each loop a division."""

    def generate(context: Any, _builder: Any, _signature: Any, _arguments: Any) -> Any:
        return context.get_constant(types.intp, Lanes.of(array).count)

    return types.intp(array), generate


@intrinsic
def count(_typing: Any, chosen: Any) -> Any:
    """How many lanes are true."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(chosen.count))
        return builder.ctpop(builder.zext(bits, context.get_value_type(types.intp)))

    return types.intp(chosen), generate


@intrinsic
def total(_typing: Any, values: Any) -> Any:
    """The sum of the lanes, by halves."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        (part,) = arguments
        while (half := part.type.count // 2) > 0:
            masks = (ir.Constant(ir.VectorType(_INDEX, half), list(range(start, start + half))) for start in (0, half))
            part = builder.fadd(*(builder.shuffle_vector(part, part, mask) for mask in masks))
        return builder.extract_element(part, _INDEX(0))

    return values.element(values), generate


@intrinsic
def store_totals(_typing: Any, array: Any, position: Any, four: Any) -> Any:
    """Write the sums of four registers' lanes side by side. They share their steps, as `total` cannot."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        def picked(first: Any, second: Any, lanes: Any) -> Any:
            return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(lanes)), list(lanes)))

        parts = []
        for part in cgutils.unpack_tuple(builder, arguments[2]):
            while (half := part.type.count // 2) > 2:
                part = builder.fadd(picked(part, part, range(half)), picked(part, part, range(half, 2 * half)))  # noqa: PLW2901
            parts.append(part)
        while len(parts) > 1:
            ends = 2 * parts[0].type.count
            is_short = ends == 4 and len(parts) == 2
            parts = [
                picked(*pair, range(4))
                if is_short
                else builder.fadd(picked(*pair, range(0, ends, 2)), picked(*pair, range(1, ends, 2)))
                for pair in zip(parts[::2], parts[1::2], strict=True)
            ]
        address = _address(context, builder, array, *arguments[:2])
        builder.store(parts[0], builder.bitcast(address, parts[0].type.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, four), generate


@intrinsic
def add_products(
    _typing: Any, result: Any, at: Any, left: Any, start: Any, strides: Any, right: Any, first: Any, length: Any
) -> Any:
    """Add a matrix product to `PRODUCT_ROWS` registers of `result`, the first of which begins at `at`.

    Row i gets the sum, over j below `length`, of number j in row i of left[start:] times register j of
    right[first:]. `strides` are the distances between the rows of `result` and between those of `left`.
    """

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        target, at, source, start, strides, panel, first, length = arguments
        kind, number = Lanes.of(result), at.type
        target_stride, source_stride = cgutils.unpack_tuple(builder, strides)
        sums = [cgutils.alloca_once_value(builder, context.get_value_type(kind)(None)) for _ in range(PRODUCT_ROWS)]
        with cgutils.for_range(builder, length) as loop:
            position = builder.add(first, builder.mul(loop.index, number(kind.count)))
            line = builder.load(_register_at(context, builder, right, panel, position), align=4)
            for row, held in enumerate(sums):
                position = builder.add(builder.add(start, builder.mul(source_stride, number(row))), loop.index)
                factor = builder.load(_address(context, builder, left, source, position))
                factor = _as_lanes(context, builder, factor, kind.element, kind)
                builder.store(_call(builder, "fmuladd", line, factor, builder.load(held)), held)
        for row, held in enumerate(sums):
            position = builder.add(at, builder.mul(target_stride, number(row)))
            address = _register_at(context, builder, result, target, position)
            builder.store(builder.fadd(builder.load(address, align=4), builder.load(held)), address, align=4)
        return context.get_dummy_value()

    index = types.intp
    return types.void(result, index, left, index, strides, right, index, index), generate
