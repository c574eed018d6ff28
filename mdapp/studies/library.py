"""The paper's question, put to the published models: where does adaptive mass pay?

Adaptive mass serves ground-state dynamics, so each model starts on its lowest surface, with the energy of
its usual start. It runs with the adaptive rule, and then with the uniform mass that takes as many steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mdapp.models import POTENTIALS
from mdapp.scenario import Scenario
from mdapp.scenario.fields import MASS
from mdapp.studies.ensembles import Row, is_completed
from mdapp.studies.points import StudyPoint

_STEP_BUDGET = 20_000_000
_LEAST_PE = 1e-30  # This keeps a ratio finite where nothing is excited.


class Outcome(NamedTuple):
    """The two runs of one model. There is no uniform run if the adaptive one stopped early."""

    title: str
    adaptive: Row
    uniform: Row | None

    @property
    def gain(self) -> float | None:
        """Mean p_E with uniform mass over that with adaptive mass; None if a run cannot be relied on."""
        if not self.uniform or self.uniform["warnings"] or self.adaptive["warnings"]:
            return None
        uniform_pe = max(self.uniform["mean_pe"], _LEAST_PE)
        adaptive_pe = max(self.adaptive["mean_pe"], _LEAST_PE)
        return float(uniform_pe / adaptive_pe)


def adaptive_points(epsilon: float, gamma: float) -> list[StudyPoint]:
    """Returns a point with adaptive mass for each published model, which are those that have units."""
    points = []
    for model in POTENTIALS:
        if not model.system:
            continue
        # Only its energy is wanted, so a step is given to save working out the default.
        usual = Scenario(model=model.name, x0=model.off_centre, step=1)
        in_ground_state = usual.replace(
            state=0,
            basis="adiabatic",
            energy=usual.energy,
            step=None,
            mass_rule="adaptive",
            epsilon=epsilon,
            gamma=gamma,
            max_steps=_STEP_BUDGET,
        )
        points.append(StudyPoint({"name": model.title, "series": "Adaptive"}, in_ground_state))
    return points


def uniform_points(adaptive: Sequence[StudyPoint], rows: Sequence[Row]) -> list[StudyPoint]:
    """Returns, for each adaptive run that completed, a point whose uniform mass takes as many steps."""
    _, largest_mass = MASS.limits
    points = []
    for (labels, scenario), row in zip(adaptive, rows, strict=True):
        if not is_completed(row):
            continue
        root_mass = scenario.base_root_mass * row["steps"] / scenario.fewest_steps
        matched = scenario.replace(
            mass_rule="uniform",
            mass=min(root_mass**2, largest_mass),
            step=scenario.step,
            max_steps=2 * _STEP_BUDGET,
        )
        points.append(StudyPoint({**labels, "series": "Uniform"}, matched))
    return points


def outcomes(adaptive: Sequence[Row], uniform: Sequence[Row]) -> list[Outcome]:
    """Pairs each adaptive run with the uniform run of its model."""
    uniform_by_name = {row["name"]: row for row in uniform}
    return [Outcome(row["name"], row, uniform_by_name.get(row["name"])) for row in adaptive]
