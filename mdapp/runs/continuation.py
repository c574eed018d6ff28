"""Makes the scenario that carries on from the end of a run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.physics.declarations import Method
from mdapp.dynamics.physics.layout import ROW
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import Code, InputError
from mdapp.landscape.point import model_at
from mdapp.models.free_molecule import FreeMolecule
from mdapp.runs import setup
from mdapp.runs.result import SolvedRun
from mdapp.scenario import Scenario
from mdapp.scenario.carried import Carried
from mdapp.scenario.conversion import field_sizes
from mdapp.scenario.curves import stated_system
from mdapp.scenario.electrons import Electrons, first_electrons, for_method
from mdapp.scenario.fields import METHOD, PSI0, SEED
from mdapp.scenario.given import merged, parsed
from mdapp.scenario.model import chosen_model
from mdapp.scenario.nuclei import start_of_table
from mdapp.scenario.resolve import ASK_FOR_ADAPTIVE_MASS
from mdapp.scenario.thermal import has_thermostat

_START = ("x0", "p0", "energy", "state", "basis", "psi0", "carried")
_STREAM = 3  # This sets the next seed apart from other numbers that follow from the same seed.


def continued(run: SolvedRun, changes: Mapping[str, Any]) -> Scenario:
    """Returns the scenario that starts where the run ended, with the changes laid over it."""
    scenario = run.scenario
    changed = parsed(merged(scenario.given, changes))
    _refuse_another_model(scenario, changed)
    method = METHODS[str(changed.get("method", METHOD.default))]

    fields = {name: value for name, value in scenario.given.items() if name not in _START}
    if start_of_table(scenario.definition, changed) and _keeps_usual_rule(scenario, changed):
        fields["mass_rule"] = scenario.mass_rule  # A given x0 would bring another default.
    if scenario.solver.method.is_random or scenario.solver.rule.is_random or has_thermostat(scenario):
        fields["seed"] = _next_seed(scenario.seed)
    factors = _unit_factors(scenario, changed)
    fields |= {"x0": run.x[-1] * factors["x0"], "p0": run.p[-1] * factors["p0"]}
    fields |= _electrons(run, method, seed=_next_seed(changed.get("seed", scenario.seed)))
    carried = _carried(run, method, keeps_velocity="electron_start" not in changes)
    if _has_other_electrons(scenario, changed):  # They start in their own ground state.
        carried = Carried()
    carried = carried._replace(energy_offset=carried.energy_offset * factors["energy"])

    def carrying(parts: Carried) -> Scenario:
        return Scenario(**merged(fields | {"carried": parts.text}, changes))

    following = carrying(carried)
    if following.solver.rule is scenario.solver.rule:
        return following
    # Another mass rule must suit the electrons as they are, whatever they were at first.
    return carrying(carried._replace(excitation=None))


def _keeps_usual_rule(scenario: Scenario, changed: Mapping[str, Any]) -> bool:
    """Whether a scaled run has a uniform mass, and no field asks for an adaptive one."""
    asks_for_adaptive = any(name in changed for name in ASK_FOR_ADAPTIVE_MASS)
    return not (scenario.definition.has_own_mass or scenario.is_adaptive or asks_for_adaptive)


def _refuse_another_model(scenario: Scenario, changed: Mapping[str, Any]) -> None:
    advice = "make a Scenario with this run's last x and p"
    if changed.get("atoms") != scenario.given.get("atoms") and changed.get("model") in (None, scenario.model):
        raise InputError("atoms", f"a run goes on with its own; for others, {advice}", code=Code.CONFLICT)
    if changed.get("model") != scenario.model:
        raise InputError(
            "model", f"a run goes on in its own model; for another, {advice}", code=Code.CONFLICT
        )


def _has_other_electrons(scenario: Scenario, changed: Mapping[str, Any]) -> bool:
    """Whether a free molecule goes on in another basis set, or with another charge."""
    if not scenario.definition.is_free_molecule:
        return False
    model = chosen_model(changed)
    assert isinstance(model, FreeMolecule)
    return (model.basis_set, model.charge) != (scenario.basis_set, scenario.charge)


def _next_seed(seed: int) -> int:
    """Returns a seed whose random numbers are independent of this one's, and of its neighbours'."""
    return int(np.random.default_rng([seed, _STREAM]).integers(int(SEED.limits[1])))


def _unit_factors(scenario: Scenario, changed: Mapping[str, Any]) -> dict[str, float]:
    """Returns what turns a position, a momentum and an energy into the units of the changed fields."""
    same = {"x0": 1.0, "p0": 1.0, "energy": 1.0}
    model = scenario.definition
    # Formulas and a table without units are read in whatever the units are, so their numbers are too.
    if model.is_typed and not stated_system(model.curve_table):
        return same
    new_model = chosen_model(changed)
    if not (scenario.physical_mass and (new_model.system or new_model.built_in_mass)):
        return same
    old, new = field_sizes(model), field_sizes(new_model)
    return {name: old[name] / new[name] for name in same}


def _electrons(run: SolvedRun, method: Method, seed: int) -> dict[str, Any]:
    """Returns the fields that start this method's electrons. The seed serves if a surface must be drawn."""
    scenario = run.scenario
    if not scenario.definition.has_matrix:
        return {}
    psi = run.psi[-1, 0]
    is_same_method = method is scenario.solver.method

    if is_same_method and method.stays_in_ground_state and _is_in_level_of_several_states(run):
        return {"psi0": psi}  # The level's number would not say which of its states this is.
    if scenario.electrons.surface is not None:
        surface = _active_surface(run)
        if method.hops and is_same_method:
            return {"psi0": psi, "state": surface}
        # The amplitudes of one method that hops mean nothing to another method, but its surface does.
        return {"state": surface, "basis": "adiabatic"}
    if scenario.solver.method.stays_in_ground_state:
        return {"state": 0, "basis": "adiabatic"}

    if method.hops:
        drawn = for_method(_last_electrons(run), method, given={}, seed=seed)
        return {"psi0": drawn.psi[0], "state": drawn.surface}
    if method.stays_in_ground_state and not _last_electrons(run).is_excited:
        return {"state": 0, "basis": "adiabatic"}
    return {"psi0": psi}


def _last_electrons(run: SolvedRun) -> Electrons:
    scenario = run.scenario
    end = model_at(scenario.definition, scenario.parameters, tuple(run.x[-1].tolist()))
    return first_electrons(end, 0, "adiabatic", PSI0.parse(run.psi[-1]))


def _is_in_level_of_several_states(run: SolvedRun) -> bool:
    electrons = _last_electrons(run)
    ranks = electrons.frame.ranks
    return bool(np.count_nonzero(ranks == ranks[np.abs(electrons.amplitudes).argmax()]) > 1)


def _active_surface(run: SolvedRun) -> int:
    """Returns the number that a new start gives the active surface. Equal levels may change their order."""
    _, states = _last_electrons(run).at.eigenstates
    active_state = _last_psi_dot(run)[: len(states)]
    return int(np.abs(active_state @ states).argmax())


def _last_psi_dot(run: SolvedRun) -> Array:
    """Returns the rows of psi_dot, which has its real parts and then its imaginary parts."""
    shape = setup.shape_of(run.scenario)
    return run.records[-1, shape.psi_dot : shape.end]


def _carried(run: SolvedRun, method: Method, keeps_velocity: bool) -> Carried:
    """Returns what the other fields cannot say about the end of the run."""
    scenario = run.scenario
    model = scenario.definition
    last = run.records[-1]
    if scenario.solver.method.stays_in_ground_state and scenario.electrons.surface is None:
        return Carried()

    carried = Carried()
    if not model.has_matrix and not method.stays_in_ground_state:
        shape = setup.shape_of(scenario)
        carried = Carried(orbitals=tuple(last[shape.psi : shape.psi_dot].tolist()))
    if method is not scenario.solver.method:
        return carried

    carried = carried._replace(method=method.name, energy_offset=_energy_offset(run))
    if model.has_matrix:
        carried = carried._replace(excitation=scenario.electrons.excitation)
    if run._interval_began is not None:
        carried = carried._replace(
            boost=float(last[ROW["root_mass"]]) / scenario.base_root_mass,
            interval_age=float(last[ROW["t"]]) - run._interval_began,
            interval_peak=float(last[ROW["peak_fictitious"]]),
        )
    if method.has_fictitious_energy and keeps_velocity:
        carried = carried._replace(velocity=tuple(_last_velocity(run).tolist()))
    return carried


def _energy_offset(run: SolvedRun) -> float:
    """Returns the energy that a new start would miss, such as the fictitious one. Restarts aim at it."""
    offset = 0.0
    if run.scenario.friction:  # There is no first energy to go back to.
        offset += run.series("fictitious")[-1]
    elif run.status != "unstable":  # Such a run has nothing left of its first energy.
        offset -= run.series("mean_field")[-1]
    if not run.scenario.definition.has_matrix:  # A molecule's start counts with its ground state's energy.
        offset += run.series("mu0")[-1] - run.series("lambda0")[-1]
    return float(offset)


def _last_velocity(run: SolvedRun) -> Array:
    """Returns Car-Parrinello's psi_dot for the mass that a new start has."""
    velocity = _last_psi_dot(run)
    if not run.scenario.is_adaptive:
        return velocity
    # A reversible integrator has scaled it for the M in the middle of the step that would come next.
    last = run.records[-1]
    return np.asarray(velocity * (np.sqrt(last[ROW["mass"]]) / last[ROW["root_mass"]]))
