"""From the fields that were given to the values that are in force."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from mdapp.dynamics.physics.declarations import ADAPTIVE, UNIFORM, Method
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import Code, InputError
from mdapp.models.base import Model
from mdapp.models.free_molecule import FreeMolecule
from mdapp.scenario import atomic
from mdapp.scenario.carried import as_at_first_start, carried_for
from mdapp.scenario.curves import mass_notes
from mdapp.scenario.electrons import Electrons, first_electrons, for_method
from mdapp.scenario.fields import AUTO, DEFAULTS, EMASS_METHOD, FIELDS, MAX_STEPS
from mdapp.scenario.free import check_molecule_fields, masses_of_coordinates, molecule_notes, with_atoms_read
from mdapp.scenario.given import parsed
from mdapp.scenario.model import (
    check_length,
    chosen_model,
    for_each_coordinate,
    model_notes,
    parameter_values,
)
from mdapp.scenario.nuclei import first_motion, start_of_table, starting_point
from mdapp.scenario.resolved import Resolved
from mdapp.scenario.scales import scales_of
from mdapp.scenario.setup import Setup
from mdapp.scenario.solver import chosen_solver
from mdapp.scenario.stability import refuse_unstable_dt
from mdapp.scenario.steps import default_step

ASK_FOR_ADAPTIVE_MASS = ("epsilon", "gamma", "mass_floor")
_BELOW_ROUNDING = 0.99  # A limit times this is still within the limit when it is rounded to three digits.


def resolve(fields: Mapping[str, Any]) -> Resolved:
    """Validates a scenario's fields, and fills in every default. It changes nothing that it is given.

    Saved files write out some defaults, and list their names under the key `defaults`. Such a field counts
    as not given, so a file reads back as the scenario that wrote it. But if its written value differs from
    the default, whichever field was edited, then that value holds and counts as given.
    """
    fields, notes_on_atoms = with_atoms_read(fields)
    resolved = _with_written_defaults(parsed(fields))
    if notes_on_atoms:
        return replace(resolved, notes=(*notes_on_atoms, *resolved.notes))
    return resolved


def _with_written_defaults(given: dict[str, Any]) -> Resolved:
    left_out = [name for name in given.pop(DEFAULTS.name, ()) if name in given]
    if "emass" in given:
        given.setdefault("method", EMASS_METHOD)
    if "dt" in given and "step" in left_out:  # A dt that is added to a saved file replaces its default step.
        left_out.remove("step")
        del given["step"]
    while left_out:
        try:
            resolved = _resolved({name: value for name, value in given.items() if name not in left_out})
        except InputError:  # The defaults are not valid here, so try the written values.
            break
        differing = [name for name in left_out if resolved.field_values[name] != given[name]]
        if not differing:
            return resolved
        # Only one is taken as given at a time, since that may change the defaults of the others.
        left_out.remove(differing[0])
    return _resolved(given)


def _resolved(given: Mapping[str, Any]) -> Resolved:
    """Settles the model, the electrons, the solver, the motion and the step, each from those before it."""
    atomic.refuse_rivals(given)
    model = chosen_model(given)
    check_molecule_fields(model, given)
    if isinstance(model, FreeMolecule) and "masses" in given:
        given = {**given, "masses": masses_of_coordinates(model, given["masses"])}
    parameters = MappingProxyType(parameter_values(model, given.get("parameters", {})))
    values = _spec_defaults() | dict(given) | _model_fields(model, given)

    start = starting_point(model, parameters, values["x0"])
    electrons = first_electrons(start, values["state"], values["basis"], values["psi0"])
    method = METHODS[values["method"]]
    carried = carried_for(values["carried"], model, method)
    electrons = as_at_first_start(electrons, carried, has_psi0="psi0" in given)
    values["mass_rule"] = _mass_rule(model, method, electrons, given)
    solver, solver_notes = chosen_solver(model, electrons, values)
    values["integrator"] = solver.integrator.name

    setup = Setup(
        given=MappingProxyType({**given, "model": model.name}),
        model=model,
        scales=scales_of(model, values["masses"]),
        electrons=for_method(electrons, method, given, values["seed"]),
        solver=solver,
        carried=carried,
    )
    atomic.refuse_without_masses(setup)
    motion = first_motion(setup, parameters, values["seed"])
    values["p0"] = motion.p0
    values["energy"] = motion.energy
    for name, field in FIELDS.items():
        if values[name] is None:
            values[name] = field.default_for(setup)
    values |= atomic.mass_fields(setup, values["mass"])
    if not method.has_fictitious_energy:
        values["electron_friction"] = None

    notes = (
        *model_notes(parameters),
        *molecule_notes(model, given),
        *mass_notes(model, given),
        *solver_notes,
        *atomic.emass_notes(setup),
        *atomic.mass_unit_notes(setup),
        *motion.notes,
    )
    resolved = Resolved(setup, MappingProxyType(values), parameters, notes)
    resolved = replace(resolved, _values=MappingProxyType(values | _step_fields(resolved)))
    refuse_unstable_dt(resolved)
    _check_number_of_steps(resolved)
    return resolved


def _step_fields(scenario: Resolved) -> dict[str, float | None]:
    """Returns `step` and `dt`, either from the other. Their default depends on all the other values."""
    given = scenario.given
    dt_per_step = scenario.dt_per_step
    if dt_per_step and "dt" in given:
        return {"step": given["dt"] / dt_per_step, "dt": given["dt"]}
    step = given.get("step", AUTO)
    if step == AUTO:
        step = default_step(scenario)
    return {"step": step, "dt": step * dt_per_step if dt_per_step else None}


def _spec_defaults() -> dict[str, Any]:
    """Returns the defaults that depend on nothing, and None for every other field."""
    return {name: getattr(field.spec, "default", None) for name, field in FIELDS.items()}


def _model_fields(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the fields that describe the model and the start, whose defaults are the model's own."""
    masses = for_each_coordinate("masses", given.get("masses", model.masses), model)
    widths = for_each_coordinate("widths", given.get("widths", model.widths), model)
    unit_system = model.system
    if unit_system and not masses:
        raise InputError("masses", "units need masses too: one for each coordinate", code=Code.MISSING)
    for name in ("x0", "p0"):
        check_length(name, given.get(name), model)
    # A given psi takes the place of the model's usual start, so its state does not carry over.
    usual_state = 0 if "psi0" in given else model.state
    fields = {
        "model": model.name,
        "potential": MappingProxyType(given["potential"]) if "potential" in given else None,
        "units": MappingProxyType(unit_system._asdict()) if unit_system else None,
        "masses": masses,
        "widths": widths,
        "x0": given.get("x0", model.x0),
        "state": given.get("state", usual_state),
        "basis": given.get("basis", model.basis),
    }
    if isinstance(model, FreeMolecule):
        fields |= {"atoms": model.geometry.text, "basis_set": model.basis_set, "charge": model.charge}
    return fields


def _mass_rule(model: Model, method: Method, electrons: Electrons, given: Mapping[str, Any]) -> str:
    """Returns the name of the rule: the one given, else the one that other fields imply, else the usual one.

    The usual rule is adaptive, except where M is the nuclei's own mass or the electrons start excited.
    Nor is it for a table's own start, since the gaps of a real molecule would make it take too many steps.
    """
    if not method.has_mass:  # Its packets and swarms still have one, and that is uniform.
        return UNIFORM.name
    if "mass_rule" in given:
        return given["mass_rule"]
    has_emass = "emass" in given and method.has_fictitious_energy
    if "mass" in given or has_emass or method.hops:
        return UNIFORM.name
    if any(name in given for name in ASK_FOR_ADAPTIVE_MASS):
        return ADAPTIVE.name
    if model.has_own_mass or electrons.is_excited or start_of_table(model, given):
        return UNIFORM.name
    return ADAPTIVE.name


def _check_number_of_steps(scenario: Resolved) -> None:
    steps = scenario.fewest_steps
    if scenario.max_steps is None and steps > MAX_STEPS:
        fitting = _BELOW_ROUNDING * scenario.t_end * MAX_STEPS / steps
        raise InputError(
            "t_end",
            f"needs at least {steps:.2g} steps and the limit is {MAX_STEPS:.0e}; "
            f"t_end up to {fitting:.3g} would fit, or set max_steps",
            code=Code.TOO_LARGE,
        )
