"""The paper's question, put to the published models: where does adaptive mass pay?

Adaptive mass serves ground-state dynamics, so each model starts on its lowest surface, with the energy of
its usual start. It runs with the adaptive rule, and then with the uniform mass that takes as many steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from mdapp.models import POTENTIALS
from mdapp.scenario import Scenario
from mdapp.scenario.fields import MASS
from mdapp.studies.ensembles import Row
from mdapp.studies.sweeps import StudyPoint

STEP_BUDGET = 20_000_000


class Outcome(NamedTuple):
    title: str
    adaptive: Row
    uniform: Row | None  # None where the adaptive run stopped early

    @property
    def gain(self) -> float | None:
        """Mean p_E with uniform mass over that with adaptive mass; None if a run cannot be relied on."""
        if not self.uniform or self.uniform["warnings"] or self.adaptive["warnings"]:
            return None
        return float(max(self.uniform["mean_pe"], 1e-30) / max(self.adaptive["mean_pe"], 1e-30))


def adaptive_points(epsilon: float, gamma: float) -> list[StudyPoint]:
    points = []
    for model in (model for model in POTENTIALS if model.system):
        usual = Scenario(model=model.name, x0=model.off_centre, step=1)
        rule: dict[str, Any] = {
            "mass_rule": "adaptive",
            "epsilon": epsilon,
            "gamma": gamma,
            "max_steps": STEP_BUDGET,
        }
        ground = usual.replace(state=0, basis="adiabatic", energy=usual.energy, step=None, **rule)
        points.append(StudyPoint({"name": model.title, "series": "Adaptive"}, ground))
    return points


def uniform_points(adaptive: Sequence[StudyPoint], rows: Sequence[Row]) -> list[StudyPoint]:
    points = []
    for (labels, scenario), row in zip(adaptive, rows, strict=True):
        if row["status"] == "completed":
            mass = min((scenario.base_root_mass * row["steps"] / scenario.fewest_steps) ** 2, MASS.limits[1])
            matched = scenario.replace(
                mass_rule="uniform", mass=mass, step=scenario.step, max_steps=2 * STEP_BUDGET
            )
            points.append(StudyPoint({**labels, "series": "Uniform"}, matched))
    return points


def outcomes(adaptive: Sequence[Row], uniform: Sequence[Row]) -> list[Outcome]:
    by_name = {row["name"]: row for row in uniform}
    return [Outcome(row["name"], row, by_name.get(row["name"])) for row in adaptive]
