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
    return Solver(method, integrator, rule, integrator.scheme(values))


def integrators_for(model: Model, method: Method) -> dict[str, Integrator]:
    """Those that suit a model, the default first. For orbitals that is one made for large steps."""
    suited = list(method.integrators)
    if model.has_mean_field:
        suited = sorted(
            (each for each in suited if each.suits_orbitals), key=lambda each: not each.takes_large_steps
        )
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
