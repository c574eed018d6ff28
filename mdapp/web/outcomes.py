"""The verdict on a run that is not meant to keep to the ground state: where the electrons ended."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.inputs.display import cell_text
from mdapp.scenario import Scenario
from mdapp.scenario.links.state import State, is_scenario_key, query_of
from mdapp.studies.ensembles import Row
from mdapp.web.content import offer
from mdapp.web.contract import Offer


def time_text(scenario: Scenario, t: float) -> str:
    units = scenario.definition.units
    return f"{cell_text(float(t * units.time_scale), 5)} {units.time}".strip()


def headline(result: SolvedRun, is_doubtful: bool) -> str:
    scenario = result.scenario
    doubt = " But this run cannot be relied on." * is_doubtful
    if scenario.definition.states == 1:
        drift = f"{cell_text(result.summary()['energy_drift'], 2)} {scenario.definition.units.energy}".strip()
        return f"With one surface there is nothing to excite. The energy is kept to {drift}.{doubt}"
    if scenario.solver.method.hops:
        return _one_draw(result) + doubt
    if scenario.solver.method.stays_in_ground_state:
        surface = _surface(scenario, int(result.populations()[-1].argmax()))
        return f"The reference: an eigen-solve at every step keeps the electrons on {surface}."
    if scenario.definition.scattering_range:
        return f"The nucleus {fate(result)}: {_on_surfaces(result.populations()[-1])}.{doubt}"
    shares = _listed(
        [f"{share:.0%} in state {k}" for k, share in _notable(result.populations("diabatic")[-1])]
    )
    where = (
        f"{shares} of the diabatic basis"
        if scenario.basis == "diabatic"
        else _on_surfaces(result.populations()[-1])
    )
    return f"At t = {time_text(scenario, result.t[-1])} the electrons are {where}.{doubt}"


def fate(result: SolvedRun) -> str:
    x, p = result.x[-1, 0], result.p[-1, 0]
    return "is still on its way in" if x * p < 0 else "is transmitted" if p > 0 else "is reflected"


def _surface(scenario: Scenario, k: int) -> str:
    return f"the {('lower', 'upper')[k]} surface" if scenario.definition.states == 2 else f"surface {k}"


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _notable(shares: Array) -> list[tuple[int, float]]:
    """Of many states, only those that do not round to nothing."""
    return [(k, share) for k, share in enumerate(shares) if len(shares) <= 3 or not share < 0.005]


def _on_surfaces(shares: Array) -> str:
    if len(shares) == 2:
        return f"{shares[0]:.0%} on the lower surface, and {shares[1]:.0%} on the upper"
    return _listed([f"{share:.0%} on surface {k}" for k, share in _notable(shares)])


def _one_draw(result: SolvedRun) -> str:
    hops, frustrated, surface = (
        int(result.series(name)[-1]) for name in ("hops", "frustrated_hops", "surface")
    )
    count = f"after {hops} hop{'s' * (hops > 1)}" if hops else "without a hop"
    count += f" ({frustrated}{' more' * bool(hops)} frustrated)" if frustrated else ""
    ending = fate(result) if result.scenario.definition.scattering_range else "ends"
    return (
        f"This trajectory {ending} on {_surface(result.scenario, surface)}, {count}. "
        "It is only one random draw: shares need a swarm."
    )


def ensemble_headline(scenario: Scenario, rows: Sequence[Row]) -> str:
    """Means, since the median of hopping runs would be all or nothing."""
    if not (ends := [row["populations"]["adiabatic"] for row in rows if row["status"] == "completed"]):
        return "Every run stopped early."
    left_out = f" {len(rows) - len(ends)} stopped early and are left out." * (len(ends) < len(rows))
    return f"The mean of {len(ends)} nearby starts ends {_on_surfaces(np.mean(ends, axis=0))}.{left_out}"


def offers(state: State, scenario: Scenario) -> list[Offer]:
    if not scenario.solver.method.hops:
        return []
    kept = {key: value for key, value in state.items() if is_scenario_key(key)}
    swarm: Offer = {"label": "Compare a swarm", "open": f"compare?{query_of(kept)}"}
    return [offer("Another seed", {"seed": str((scenario.seed + 1) % 2**53)}), swarm]
