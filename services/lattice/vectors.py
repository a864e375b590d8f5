"""Vector instructions for the search's inner loop, written as LLVM intrinsics for numba.

Each works on whole blocks of 64 bytes in flat arrays. LLVM maps a block to the widest registers that
the processor has, so one source serves AVX-512, AVX2 and NEON.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

BLOCK_BYTES = 64


class _Blocks:
    """Emits operations on blocks of one element type."""

    def __init__(self, context: Any, builder: Any, array_type: Any) -> None:
        self.context, self.builder, self.array_type = context, builder, array_type
        self.lanes = BLOCK_BYTES * 8 // array_type.dtype.bitwidth
        self.type = ir.VectorType(context.get_data_type(array_type.dtype), self.lanes)
        self.suffix = f"v{self.lanes}f{array_type.dtype.bitwidth}"

    def address(self, array: Any, start: Any, block: Any) -> Any:
        data = self.context.make_array(self.array_type)(self.context, self.builder, array).data
        position = self.builder.add(start, self.builder.mul(block, ir.Constant(block.type, self.lanes)))
        return self.builder.bitcast(self.builder.gep(data, [position]), self.type.as_pointer())

    def load(self, array: Any, start: Any, block: Any) -> Any:
        return self.builder.load(self.address(array, start, block), typ=self.type, align=4)

    def call(self, name: str, *operands: Any) -> Any:
        kind = ir.FunctionType(self.type, [self.type] * len(operands))
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}.{self.suffix}"), operands
        )

    def shuffle(self, vector: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(
            vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
        )

    def broadcast(self, value: Any) -> Any:
        first = self.builder.insert_element(ir.Constant(self.type, None), value, ir.Constant(ir.IntType(32), 0))
        return self.shuffle(first, [0] * self.lanes)

    def total(self, vector: Any) -> Any:
        lanes = self.lanes
        while lanes > 1:
            lanes //= 2
            vector = self.builder.fadd(
                self.shuffle(vector, list(range(lanes))), self.shuffle(vector, list(range(lanes, 2 * lanes)))
            )
        return self.builder.extract_element(vector, ir.Constant(ir.IntType(32), 0))

    def loop(self, count: Any) -> Any:
        return _Loop(self.builder, count)


class _Loop:
    """A loop that runs at least once. The hint against unrolling keeps these short loops free of prologues."""

    def __init__(self, builder: Any, count: Any) -> None:
        self.builder, self.count = builder, count

    def __enter__(self) -> Any:
        before = self.builder.block
        self.body = self.builder.append_basic_block("blocks")
        self.builder.branch(self.body)
        self.builder.position_at_end(self.body)
        self.index = self.builder.phi(self.count.type)
        self.index.add_incoming(ir.Constant(self.count.type, 0), before)
        return self.index

    def __exit__(self, *_error: object) -> None:
        builder, module = self.builder, self.builder.module
        following = builder.add(self.index, ir.Constant(self.count.type, 1))
        self.index.add_incoming(following, builder.block)
        after = builder.append_basic_block("blocks.end")
        branch = builder.cbranch(builder.icmp_signed("<", following, self.count), self.body, after)
        hint = module.add_metadata([ir.MetaDataString(module, "llvm.loop.unroll.disable")])
        identity = module.add_metadata([ir.MetaDataString(module, module.get_unique_name("loop")), hint])
        identity.operands = (identity, hint)  # LLVM wants a loop's metadata to name itself first
        branch.set_metadata("llvm.loop", identity)
        builder.position_at_end(after)


@intrinsic
def excess(_typing: Any, base: Any, start: Any, factor: Any, step: Any, step_start: Any, count: Any) -> Any:
    """|w|_2^2 - |w|_1 for w = base[start:] + factor * step[step_start:], over `count` blocks."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        base, start, factor, step, step_start, count = arguments
        blocks = _Blocks(context, builder, signature.args[0])
        factors, ones = blocks.broadcast(factor), ir.Constant(blocks.type, [1.0] * blocks.lanes)
        total = cgutils.alloca_once_value(builder, ir.Constant(blocks.type, None))
        with blocks.loop(count) as block:
            moved = blocks.call(
                "fmuladd", factors, blocks.load(step, step_start, block), blocks.load(base, start, block)
            )
            size = blocks.call("fabs", moved)
            builder.store(blocks.call("fmuladd", size, builder.fsub(size, ones), builder.load(total)), total)
        return blocks.total(builder.load(total))

    return base.dtype(base, types.intp, base.dtype, base, types.intp, types.intp), generate


@intrinsic
def shift(_typing: Any, base: Any, result: Any, start: Any, factor: Any, step: Any, step_start: Any, count: Any) -> Any:
    """base[result:] = base[start:] + factor * step[step_start:], over `count` blocks."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        base, result, start, factor, step, step_start, count = arguments
        blocks = _Blocks(context, builder, signature.args[0])
        factors = blocks.broadcast(factor)
        with blocks.loop(count) as block:
            moved = blocks.call(
                "fmuladd", factors, blocks.load(step, step_start, block), blocks.load(base, start, block)
            )
            builder.store(moved, blocks.address(base, result, block), align=4)
        return context.get_dummy_value()

    return types.void(base, types.intp, types.intp, base.dtype, base, types.intp, types.intp), generate
