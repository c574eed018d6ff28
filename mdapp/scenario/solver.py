"""Which method, integrator and mass rule a scenario runs with."""

from __future__ import annotations

from typing import NamedTuple

from mdapp.dynamics.physics.declarations import MASS_RULES, NO_MASS, Integrator, MassRule, Method, Values
from mdapp.dynamics.physics.methods import METHODS
from mdapp.dynamics.physics.step import Scheme
from mdapp.inputs.specs import InputError
from mdapp.models.base import Model


class Solver(NamedTuple):
    method: Method
    integrator: Integrator
    rule: MassRule
    scheme: Scheme


def chosen_solver(model: Model, values: Values, notes: list[str]) -> Solver:
    method = METHODS[values["method"]]
    rule = _rule(method, values["mass_rule"])
    integrator = _integrator(model, method, values["integrator"], notes)
    _check_start(model, method, rule, values)
    return Solver(method, integrator, rule, integrator.scheme(values))


def _check_start(model: Model, method: Method, rule: MassRule, values: Values) -> None:
    """Whatever exists to keep the electrons in the ground state needs them to start there."""
    electrons, states = values["electrons"], model.psi_shape[1]
    if method.states not in (None, states):
        raise InputError(
            "method", f"{method.name} is for {method.states} states, and this model has {states}"
        )
    if (
        method.draw_start or (method.stays_in_ground_state and electrons.is_excited)
    ) and not model.has_few_real_states:
        purpose = "" if method.draw_start else " to follow an excited surface"
        raise InputError("method", f"{method.name} needs a real matrix of up to 16 states{purpose}")
    if not electrons.is_excited:
        return
    why = f"in the ground state, and this start is {electrons.excitation:.0%} excited"
    if method.has_fictitious_energy:
        repair = {"Use Ehrenfest": "ehrenfest"}
        raise InputError("method", f"{method.name} holds the electrons {why}; use ehrenfest", repair)
    if rule.follows_gap:
        raise InputError("mass_rule", f"the {rule.name} rule keeps the electrons {why}; use a uniform mass")
    if values["restart_tolerance"] and method.has_fictitious_mass:
        raise InputError("restart_tolerance", f"a restart puts the electrons {why}; leave it out")


def integrators_for(model: Model, method: Method) -> dict[str, Integrator]:
    """Those that suit a model, the default first. For real systems that is one made for large steps."""
    suited = list(method.integrators)
    if model.has_mean_field or model.system:
        suited = [each for each in suited if each.suits_orbitals or not model.has_mean_field]
        suited.sort(key=lambda each: not each.takes_large_steps)
    return {each.name: each for each in suited}


def _rule(method: Method, name: str) -> MassRule:
    if not method.has_mass:
        return NO_MASS
    if MASS_RULES[name] not in method.mass_rules:
        owners = " and ".join(each.name for each in METHODS.values() if MASS_RULES[name] in each.mass_rules)
        allowed = " or ".join(", ".join(each.name for each in method.mass_rules).rsplit(", ", 1))
        raise InputError("mass_rule", f"{name} is for {owners}; {method.name} takes {allowed}")
    return MASS_RULES[name]


def _integrator(model: Model, method: Method, name: str | None, notes: list[str]) -> Integrator:
    allowed = integrators_for(model, method)
    if not allowed:
        raise InputError("method", f"{method.name} needs a matrix potential, and {model.name} has orbitals")
    default = next(iter(allowed.values()))
    if name is None or len(method.integrators) == 1:
        return default
    if name not in (each.name for each in method.integrators):
        raise InputError("integrator", f"must be one of {', '.join(allowed)} for {method.name}, not '{name}'")
    if name not in allowed:
        notes.append(
            f"{name.capitalize()} does not keep several orbitals orthonormal, "
            f"so the {default.name} integrator ran."
        )
    return allowed.get(name, default)
