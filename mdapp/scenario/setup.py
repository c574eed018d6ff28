"""The choices that come first in a scenario. The defaults of its other fields follow from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mdapp.models.base import Model
from mdapp.scenario.carried import Carried
from mdapp.scenario.electrons import Electrons
from mdapp.scenario.scales import Scales
from mdapp.scenario.solver import Solver


@dataclass(frozen=True, eq=False)
class Setup:
    given: Mapping[str, Any]  # The fields that were given, each in its parsed form.
    model: Model
    scales: Scales
    electrons: Electrons
    solver: Solver
    carried: Carried  # This has only the parts that the method can use.
