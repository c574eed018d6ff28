"""What every kind of study has."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

from mdapp.analysis.chaos import is_chaotic
from mdapp.description.base import ScenarioDescription
from mdapp.inputs.specs import Choice, Number
from mdapp.scenario.core import Scenario
from mdapp.studies.ensembles import CHAOTIC_MEMBERS
from mdapp.studies.ensembles import MEMBERS as MEMBERS_OF_AN_ENSEMBLE

STUDY = Choice(
    "study",
    "Study",
    "",
    options={
        "work": "Work and accuracy",
        "sweep": "Sweep",
        "heat": "Heat map",
        "cheapest": "Cheapest",
        "library": "Real models",
    },
)
MEMBERS = replace(
    MEMBERS_OF_AN_ENSEMBLE,
    name="s.members",
    help="Runs from nearby starts for each point; 8 by default if chaotic",
    default=None,
)
POINTS = Number(
    "s.points", "Points", "How many along each axis", slider=(2, 40), limits=(2, 200), integer=True
)

_HOPPING_MEMBERS = 16
_FOR_ANY_RUN = ("sweep", "heat")  # The other studies ask what it costs to keep to the ground state.


@dataclass(frozen=True, kw_only=True)
class Study(ScenarioDescription):
    """Many runs, which are variations of `scenario`."""

    path = "studies"
    name: ClassVar[str]  # This is the kind's option of STUDY.

    asked: Annotated[str | None, STUDY]  # A sweep stands in for a kind that does not suit the scenario.
    members: Annotated[int | None, MEMBERS]

    def member_count(self) -> int:
        """Returns how many runs make up each point."""
        if self.members is not None:
            return self.members
        if self.scenario.solver.method.hops:
            return _HOPPING_MEMBERS
        if _keeps_to_ground_state(self.scenario) and is_chaotic(self.scenario):
            return CHAOTIC_MEMBERS
        return 1


def suitable_studies(scenario: Scenario) -> tuple[str, ...]:
    """Returns the names of the kinds of study that make sense for a scenario."""
    return tuple(STUDY.options) if _keeps_to_ground_state(scenario) else _FOR_ANY_RUN


def _keeps_to_ground_state(scenario: Scenario) -> bool:
    """Whether there are states to excite, and the run may try not to."""
    return scenario.regime.can_adapt and scenario.definition.states > 1
