"""The innermost loop of a matrix product, written in LLVM's vectors so that a tile of sums stays in registers.

This is the micro-kernel of Goto and van de Geijn (2008), which numba does not find from plain loops. A change here
does not reach numba's cache of `products.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.extending import intrinsic


def _registers() -> tuple[int, int]:
    """How many there are, and the floats in each. It asks what numba's cache is keyed by, so the two cannot differ."""
    triple, _, features = cpu_target.target_context.codegen().magic_tuple()
    if "+avx512f" in features:
        return 32, 16
    if "+avx" in features:
        return 16, 8
    return 32 if triple.startswith(("arm64", "aarch64")) else 16, 4


_REGISTERS, _LANES = _registers()
ROWS = _REGISTERS // 4  # of a tile; a wide one then leaves a quarter of the registers for the factors
NARROW, WIDE = 2 * _LANES, 3 * _LANES  # its columns

_FLOAT = ir.FloatType()
_VECTOR = ir.VectorType(_FLOAT, _LANES)


def _tile(columns: int) -> Any:
    @intrinsic
    def tile(_typing, values, starts, runs, panel, bias, floor, out, places):  # type: ignore[no-untyped-def]
        """For kernels. All arrays are contiguous, and nothing is checked. For each of ROWS rows:

            factors = concatenate([values[starts[row] + run :][: panel.shape[1]] for run in runs])
            out[places[row] :][:columns] = maximum(bias + factors @ panel.reshape(-1, columns), floor)

        Each sum is taken in that order, so its bits do not depend on the tile that it falls into.
        """

        def generate(context: Any, builder: Any, signature: Any, arguments: Sequence[Any]) -> None:
            unpacked = (
                context.make_array(kind)(context, builder, value) if isinstance(kind, types.Array) else value
                for kind, value in zip(signature.args, arguments, strict=True)
            )
            _write_tile(_Code(builder), range(0, columns, _LANES), *unpacked)

        return types.void(values, starts, runs, panel, bias, types.float32, out, places), generate

    return tile


narrow_tile, wide_tile = _tile(NARROW), _tile(WIDE)


def _write_tile(
    code: _Code,
    columns: range,
    values: Any,
    starts: Any,
    runs: Any,
    panel: Any,
    bias: Any,
    floor: Any,
    out: Any,
    places: Any,
) -> None:
    builder, cells = code.builder, product(range(ROWS), columns)
    sums = {(row, col): cgutils.alloca_once_value(builder, code.vector(bias.data, col)) for row, col in cells}
    lines = [code.pointer(values.data, code.item(starts.data, row)) for row in range(ROWS)]
    count, length, width = cgutils.unpack_tuple(builder, panel.shape)
    with cgutils.for_range(builder, count) as run:
        offset, done = code.item(runs.data, run.index), builder.mul(run.index, length)
        with cgutils.for_range(builder, length) as step:
            first = code.pointer(panel.data, builder.mul(builder.add(done, step.index), width))
            weights = {col: code.vector(first, col) for col in columns}
            factors = [code.spread(code.item(line, builder.add(offset, step.index))) for line in lines]
            for (row, col), total in sums.items():
                builder.store(code.multiply_add(factors[row], weights[col], builder.load(total)), total)
    lowest, targets = code.spread(floor), [code.pointer(out.data, code.item(places.data, row)) for row in range(ROWS)]
    for (row, col), total in sums.items():
        code.put(code.maximum(builder.load(total), lowest), targets[row], col)


class _Code:
    """Writes instructions. An index is a Python int or a value in the code."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def pointer(self, start: Any, index: Any) -> Any:
        return self.builder.gep(start, [cgutils.intp_t(index) if isinstance(index, int) else index])

    def item(self, start: Any, index: Any) -> Any:
        return self.builder.load(self.pointer(start, index))

    def vector(self, start: Any, index: Any) -> Any:
        return self.builder.load(self.builder.bitcast(self.pointer(start, index), _VECTOR.as_pointer()), align=4)

    def put(self, vector: Any, start: Any, index: Any) -> None:
        self.builder.store(vector, self.builder.bitcast(self.pointer(start, index), _VECTOR.as_pointer()), align=4)

    def spread(self, number: Any) -> Any:
        first = self.builder.insert_element(_VECTOR(ir.Undefined), number, cgutils.int32_t(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, _LANES)(None))

    def multiply_add(self, first: Any, second: Any, total: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.fmuladd.v{_LANES}f32")
        return self.builder.call(function, [first, second, total])

    def maximum(self, first: Any, second: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered("<", first, second), second, first)
