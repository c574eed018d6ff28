"""A graph flattened into instructions, which NumPy and the kernels both run."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.formulas.graph import Expr, Op

# Points are an array of shape (..., d), or an array for each coordinate. Those broadcast, which spares
# most of the work on a grid.
Positions = Array | tuple[Array, ...]


def coordinates_of(x: Positions) -> tuple[Array, ...]:
    """Returns an array for each coordinate."""
    if isinstance(x, tuple):
        return x
    return tuple(x[..., k] for k in range(x.shape[-1]))


class Tape:
    """The instructions that work out some nodes of a graph.

    The registers hold the coordinates, then the constants, then one result for each instruction.
    A constant is whatever does not depend on a coordinate.

    Attributes:
        code: For each instruction, its operation, the registers of its two operands, and the index of
            the curve if it reads one; shape (steps, 4).
        splines: The curves that it may read.
        inputs: The number of registers that hold coordinates and constants.
        outputs: The register of each output.
    """

    def __init__(self, outputs: list[Expr], coordinates: int) -> None:
        nodes = outputs[0].graph.needed_for(outputs)
        steps = [node for node in nodes if node.varies and node.operands]

        # Only a constant node that a step or an output reads gets a register.
        read = set(outputs)
        for step in steps:
            read.update(step.operands)
        self._all_constants = [node for node in nodes if not node.varies]
        self._read_constants = [node for node in self._all_constants if node in read]
        self._remembered_constants = lru_cache(maxsize=32)(self._constants_for)

        register = {node: int(node.value) for node in nodes if node.op == Op.COORDINATE}
        register |= {node: k for k, node in enumerate(self._read_constants + steps, start=coordinates)}
        operands = [(register[step.operands[0]], register[step.operands[1]]) for step in steps]
        instructions = [(step.op, a, b, step.value) for step, (a, b) in zip(steps, operands, strict=True)]
        self.code = np.array(instructions, dtype=np.int64).reshape(-1, 4)
        self.splines = outputs[0].graph.splines
        self.inputs = coordinates + len(self._read_constants)
        self.outputs = np.array([register[node] for node in outputs], dtype=np.int64)

        self._numpy_steps = [(step.in_numpy, a, b) for step, (a, b) in zip(steps, operands, strict=True)]
        self._last_read_by_step = _last_reads(operands, kept=set(self.outputs.tolist()))

    def constants(self, parameters: Sequence[float]) -> Array:
        """Returns the values of the registers that hold constants."""
        return self._remembered_constants(tuple(parameters))

    def _constants_for(self, parameters: tuple[float, ...]) -> Array:
        values: dict[Expr, float] = {}
        with np.errstate(all="ignore"):
            for node in self._all_constants:
                if node.operands:
                    a, b = node.operands
                    values[node] = node.in_numpy(values[a], values[b])
                elif node.op == Op.PARAMETER:
                    values[node] = parameters[int(node.value)]
                else:
                    values[node] = node.value
        return np.array([values[node] for node in self._read_constants], dtype=float)

    def registers(self, x: Positions, parameters: Sequence[float], *, keep: bool = True) -> list[Any]:
        """Runs the tape, and returns its registers.

        Without `keep` only the outputs remain, since a long formula on a grid would fill the memory.
        """
        registers: list[Any] = [*coordinates_of(x), *self.constants(parameters)]
        with np.errstate(all="ignore"):
            for (function, a, b), last_read in zip(self._numpy_steps, self._last_read_by_step, strict=True):
                registers.append(function(registers[a], registers[b]))
                if not keep:
                    for register in last_read:
                        registers[register] = None
        return registers

    def evaluate(self, x: Positions, parameters: Sequence[float]) -> Array:
        """Returns the outputs, shape (outputs, ...)."""
        registers = self.registers(x, parameters, keep=False)
        shape = np.broadcast_shapes(*(axis.shape for axis in x)) if isinstance(x, tuple) else x.shape[:-1]
        values = np.empty((len(self.outputs), *shape))
        for k, register in enumerate(self.outputs):
            values[k] = registers[register]
        return values


def _last_reads(operands: list[tuple[int, int]], kept: set[int]) -> list[list[int]]:
    """Returns, for each instruction, the registers that no later one reads, except those that are kept."""
    last_reader = {}
    for step, (a, b) in enumerate(operands):
        last_reader[a] = step
        last_reader[b] = step
    last_reads: list[list[int]] = [[] for _ in operands]
    for register, step in last_reader.items():
        if register not in kept:
            last_reads[step].append(register)
    return last_reads
