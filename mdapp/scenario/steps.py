"""The default step."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mdapp.scenario.core import Scenario

PAPER_STEP = 0.032
_MAX_NUCLEAR_STEP = 0.032


def default_step(scenario: Scenario) -> float:
    """The paper's step, or the largest power of two that is clear of resonance and instability."""
    longest_step = scenario.solver.integrator.longest_step
    if longest_step is None:
        return PAPER_STEP
    electronic = longest_step(max(scenario.start.spread, 1e-3))
    nuclear = _MAX_NUCLEAR_STEP * scenario.base_root_mass
    if scenario.definition.has_mean_field:
        electronic, nuclear = electronic / 4, nuclear / 4
    return float(2.0 ** math.floor(math.log2(max(min(1.0, electronic, nuclear), 1e-6))))
