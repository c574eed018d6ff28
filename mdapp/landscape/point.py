"""What a model says at one point. Scenarios that share a start work it out once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.levels import SAME_LEVEL
from mdapp.models.base import Model, Parameters


@dataclass(frozen=True, eq=False)
class ModelAtPoint:
    model: Model
    parameters: Parameters
    x: Array

    @cached_property
    def levels(self) -> Array:
        return self.model.levels(self.x, self.parameters)

    @cached_property
    def level_gap(self) -> float:
        """From the lowest level to the next; 0 if there is no other."""
        above = self.levels - self.levels[0]
        return float(min(above[above > SAME_LEVEL * np.abs(self.levels).max()], default=0))

    @cached_property
    def spread(self) -> float:
        return float(np.ptp(self.model.spectrum_ends(self.x, self.parameters)))

    @cached_property
    def ground_state(self) -> NDArray[Any]:
        return self.model.ground_state(self.x, self.parameters)

    @cached_property
    def eigenstates(self) -> tuple[Array, NDArray[Any]]:
        return self.model.eigenstates(self.x, self.parameters)

    @cached_property
    def observables(self) -> Array:
        return self.model.observe(self.x, self.parameters)

    @cached_property
    def problem(self) -> str | None:
        return self.model.problem_at(self.x, self.parameters)


def model_at(model: Model, parameters: Parameters, x: tuple[float, ...]) -> ModelAtPoint:
    return _model_at(model, tuple(parameters.items()), x)


@lru_cache(maxsize=256)
def _model_at(model: Model, items: tuple[tuple[str, float], ...], x: tuple[float, ...]) -> ModelAtPoint:
    return ModelAtPoint(model, dict(items), np.array(x))
