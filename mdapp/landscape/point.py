"""What a model says at one point. Scenarios that share a start work it out once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.landscape.frames import Frame, are_within, frame_at
from mdapp.levels import SAME_LEVEL
from mdapp.models.base import Model, Parameters
from mdapp.models.curves.memory import holds_models


@dataclass(frozen=True, eq=False)
class ModelAtPoint:
    """A model with its parameters at the point `x`. Each answer is worked out when it is first asked for."""

    model: Model
    parameters: Parameters
    x: Array

    @cached_property
    def levels(self) -> Array:
        """The energies of the levels, from the lowest up."""
        return self.model.levels(self.x, self.parameters)

    @cached_property
    def level_gap(self) -> float:
        """The gap from the lowest level to the next that differs from it, or 0 if there is none."""
        differs = ~are_within(SAME_LEVEL, self.model, self.levels)
        return float(min(self.levels[1:][differs] - self.levels[0], default=0))

    @cached_property
    def spread(self) -> float:
        """The distance between the two ends of the spectrum."""
        return float(np.ptp(self.model.spectrum_ends(self.x, self.parameters)))

    @cached_property
    def ground_state(self) -> NDArray[Any]:
        """The electrons' ground state, with a row for each occupied orbital."""
        if self.model.has_matrix:
            return self.frame.states.T[:1]
        return self.model.ground_state(self.x, self.parameters)

    @cached_property
    def frame(self) -> Frame:
        """The levels with their states. Equal ones are as at the nearest place where they differ."""
        return frame_at(self.model, self.parameters, self.x)

    @property
    def eigenstates(self) -> tuple[Array, NDArray[Any]]:
        """The levels, and the matrix that has their states as its columns."""
        return self.frame.levels, self.frame.states

    @cached_property
    def observables(self) -> Array:
        """The value of each of the model's observables."""
        return self.model.observe(self.x, self.parameters)

    @cached_property
    def problem(self) -> str | None:
        """Why the model cannot be used here, or None if it can."""
        return self.model.problem_at(self.x, self.parameters)


def model_at(model: Model, parameters: Parameters, x: tuple[float, ...]) -> ModelAtPoint:
    """Returns the model at a point. Equal arguments give the same object."""
    return _model_at(model, tuple(parameters.items()), x)


@holds_models
@lru_cache(maxsize=256)
def _model_at(model: Model, items: tuple[tuple[str, float], ...], x: tuple[float, ...]) -> ModelAtPoint:
    return ModelAtPoint(model, dict(items), np.array(x))
