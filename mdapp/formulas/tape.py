"""A graph flattened into instructions, which NumPy and the kernels both run."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.formulas.graph import NUMPY_OPS, Expr, Op

# Shape (..., d), or an array for each coordinate. Those broadcast, which spares most of a grid's work.
Positions = NDArray[np.float64] | tuple[NDArray[np.float64], ...]


def coordinates_of(x: Positions) -> tuple[NDArray[np.float64], ...]:
    return x if isinstance(x, tuple) else tuple(x[..., k] for k in range(x.shape[-1]))


class Tape:
    """Registers hold the coordinates, then the constants, then one result per row of `code`.

    A constant is whatever does not depend on a coordinate. A row of `code` is an operation and
    the registers of its two operands; `outputs` lists the registers of the results.
    """

    def __init__(self, outputs: list[Expr], coordinates: int) -> None:
        nodes = outputs[0].graph.needed_for(outputs)
        steps = [node for node in nodes if node.varies and node.operands]
        used = {*outputs, *(operand for node in steps for operand in node.operands)}
        self._fixed = [node for node in nodes if not node.varies]
        self._constants = [node for node in self._fixed if node in used]
        register = {node: int(node.value) for node in nodes if node.op == Op.COORDINATE}
        register |= {node: coordinates + i for i, node in enumerate(self._constants + steps)}
        rows = [(node.op, *(register[operand] for operand in node.operands)) for node in steps]
        self._steps = [(NUMPY_OPS[Op(op)], a, b) for op, a, b in rows]
        self.code = np.array(rows, dtype=np.int64).reshape(-1, 3)
        self.outputs = np.array([register[node] for node in outputs], dtype=np.int64)
        self._remembered = lru_cache(maxsize=32)(self._work_out)
        self.inputs = coordinates + len(self._constants)
        last_use = {register: k for k, (_, *operands) in enumerate(rows) for register in operands}
        self._spent: list[list[int]] = [[] for _ in rows]  # the registers that no later step needs
        for spent in last_use.keys() - set(self.outputs.tolist()):
            self._spent[last_use[spent]].append(spent)

    def constants(self, parameters: Sequence[float]) -> NDArray[np.float64]:
        return self._remembered(tuple(parameters))

    def _work_out(self, parameters: tuple[float, ...]) -> NDArray[np.float64]:
        values: dict[Expr, float] = {}
        with np.errstate(all="ignore"):
            for node in self._fixed:
                if node.operands:
                    values[node] = NUMPY_OPS[node.op](*(values[each] for each in node.operands))
                else:
                    is_parameter = node.op == Op.PARAMETER
                    values[node] = parameters[int(node.value)] if is_parameter else node.value
        return np.array([values[node] for node in self._constants], dtype=float)

    def registers(self, x: Positions, parameters: Sequence[float], *, keep: bool = True) -> list[Any]:
        """Without `keep` only the outputs remain, or a long formula on a grid would fill the memory."""
        registers: list[Any] = [*coordinates_of(x), *self.constants(parameters)]
        with np.errstate(all="ignore"):
            for (function, a, b), spent in zip(self._steps, self._spent, strict=True):
                registers.append(function(registers[a], registers[b]))
                for k in () if keep else spent:
                    registers[k] = None
        return registers

    def evaluate(self, x: Positions, parameters: Sequence[float]) -> NDArray[np.float64]:
        """The outputs, shape (outputs, ...)."""
        registers = self.registers(x, parameters, keep=False)
        shape = np.broadcast_shapes(*(each.shape for each in x)) if isinstance(x, tuple) else x.shape[:-1]
        values = np.empty((len(self.outputs), *shape))
        for i, output in enumerate(self.outputs):
            values[i] = registers[output]
        return values
