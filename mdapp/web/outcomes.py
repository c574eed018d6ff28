"""The verdict on a run that is not meant to keep to the ground state: where the electrons ended."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.display import cell_text
from mdapp.runs.result import SolvedRun
from mdapp.runs.symmetry import symmetry_remark
from mdapp.scenario import Scenario
from mdapp.scenario.fields import SEED
from mdapp.scenario.links.keys import is_scenario_key
from mdapp.scenario.links.query import State, query_of
from mdapp.studies.ensembles import Row, is_completed
from mdapp.web.content import offer
from mdapp.web.contract import Offer

_FEW_STATES = 3  # Up to this many, a sentence names even those that are empty.
_LEAST_NOTABLE_SHARE = 0.005  # A smaller one rounds to 0%.


def headline(result: SolvedRun, is_doubtful: bool) -> str:
    """Returns a sentence or two on how one finished run ended."""
    scenario = result.scenario
    model = scenario.definition
    method = scenario.solver.method
    if model.states == 1:
        outcome = _on_one_surface(result)
    elif method.hops:
        outcome = _one_draw(result)
    elif method.stays_in_ground_state:
        surface = _surface_name(scenario, int(result.populations()[-1].argmax()))
        return f"The reference: an eigen-solve at every step keeps the electrons on {surface}."
    elif model.scattering_range:
        outcome = f"The nucleus {_fate(result)}: {_on_surfaces(result.populations()[-1])}."
    else:
        outcome = _final_populations(result)

    if remark := symmetry_remark(result):
        outcome += f" {remark}"
    if is_doubtful:
        return f"{outcome} But this run cannot be relied on."
    return outcome


def _on_one_surface(result: SolvedRun) -> str:
    drift = cell_text(result.summary()["energy_drift"], 2)
    drift_with_unit = f"{drift} {result.scenario.definition.units.energy}".strip()
    return f"With one surface there is nothing to excite. The energy is kept to {drift_with_unit}."


def _one_draw(result: SolvedRun) -> str:
    scenario = result.scenario
    ending = _fate(result) if scenario.definition.scattering_range else "ends"
    surface = _surface_name(scenario, int(result.series("surface")[-1]))
    return (
        f"This trajectory {ending} on {surface}, {_hop_count(result)}. "
        "It is only one random draw: shares need a swarm."
    )


def _hop_count(result: SolvedRun) -> str:
    """Returns words such as "after 2 hops (1 more frustrated)"."""
    hops = int(result.series("hops")[-1])
    frustrated = int(result.series("frustrated_hops")[-1])
    if hops == 0:
        return f"without a hop ({frustrated} frustrated)" if frustrated else "without a hop"
    count = "after 1 hop" if hops == 1 else f"after {hops} hops"
    return f"{count} ({frustrated} more frustrated)" if frustrated else count


def _final_populations(result: SolvedRun) -> str:
    """Returns where the electrons are at the end, in the basis that they started in."""
    scenario = result.scenario
    if scenario.basis == "diabatic":
        shares = _notable(result.populations("diabatic")[-1])
        parts = [f"{share:.0%} in state {index}" for index, share in shares.items()]
        where = f"{_listed(parts)} of the diabatic basis"
    else:
        where = _on_surfaces(result.populations()[-1])
    return f"At t = {_time_text(scenario, result.t[-1])} the electrons are {where}."


def _time_text(scenario: Scenario, t: float) -> str:
    units = scenario.definition.units
    time = cell_text(float(t * units.time_scale), 5)
    return f"{time} {units.time}".strip()


def _fate(result: SolvedRun) -> str:
    """Returns what became of the nucleus in a scattering problem, whose target lies at x = 0."""
    x, p = result.x[-1, 0], result.p[-1, 0]
    if x * p < 0:
        return "is still on its way in"
    return "is transmitted" if p > 0 else "is reflected"


def _surface_name(scenario: Scenario, index: int) -> str:
    if scenario.definition.states != 2:
        return f"surface {index}"
    return "the lower surface" if index == 0 else "the upper surface"


def _on_surfaces(shares: Array) -> str:
    """Returns the adiabatic populations, of shape (states,), in words."""
    if len(shares) == 2:
        return f"{shares[0]:.0%} on the lower surface, and {shares[1]:.0%} on the upper"
    return _listed([f"{share:.0%} on surface {index}" for index, share in _notable(shares).items()])


def _notable(shares: Array) -> dict[int, float]:
    """Returns the shares by state. Where there are many, those that round to nothing are left out."""
    notable = {}
    for index, share in enumerate(shares):
        is_negligible = len(shares) > _FEW_STATES and share < _LEAST_NOTABLE_SHARE
        if not is_negligible:
            notable[index] = share
    return notable


def _listed(parts: Sequence[str]) -> str:
    """Returns the parts as in "a, b and c"."""
    *others, last = parts
    if not others:
        return last
    return f"{', '.join(others)} and {last}"


def ensemble_headline(scenario: Scenario, rows: Sequence[Row]) -> str:
    """Returns how an ensemble ended on average. The median of hopping runs would be all or nothing."""
    ends = [row["populations"]["adiabatic"] for row in rows if is_completed(row)]
    if not ends:
        return "Every run stopped early."
    text = f"The mean of {len(ends)} nearby starts ends {_on_surfaces(np.mean(ends, axis=0))}."
    if stopped := len(rows) - len(ends):
        text += f" {stopped} stopped early and are left out."
    return text


def offers(state: State, result: SolvedRun) -> list[Offer]:
    """Returns the buttons that lead on from a path that cannot stand for a packet by itself."""
    scenario = result.scenario
    same_scenario = {key: value for key, value in state.items() if is_scenario_key(key)}
    swarm: Offer = {"label": "Compare a swarm", "open": f"compare?{query_of(same_scenario)}"}
    if scenario.solver.method.hops:
        next_seed = (scenario.seed + 1) % int(SEED.limits[1])
        return [offer("Another seed", {"seed": str(next_seed)}), swarm]
    if symmetry_remark(result):
        return [swarm]
    return []
