"""The one validated, frozen description of a run."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import FrozenInstanceError
from functools import cached_property
from types import MappingProxyType
from typing import Any

from mdapp.inputs.specs import InputError, quoted, rounded_text, suggestion
from mdapp.models import catalogue
from mdapp.models.base import Model, point_text
from mdapp.models.custom import custom_model
from mdapp.models.point import ModelAtPoint, model_at
from mdapp.models.region import Region, allowed_region
from mdapp.scenario.fields import AUTO, FIELDS, MAX_STEPS, fields_in_use, spec_of
from mdapp.scenario.solver import Solver, chosen_solver

_ROOT_MASS_WITHOUT_MASS = 32.0  # the time step of a method that has no M is step/32


class Scenario:
    """A model, a method and their numbers. Every field has a default; docs/reference.md lists them.

    A bad value raises a ValueError that names the field and what is allowed. The attributes hold
    the values in force, with every default filled in.
    """

    model: str
    parameters: Mapping[str, float]
    potential: Mapping[str, Any] | None
    method: str
    mass_rule: str
    mass: float
    epsilon: float
    gamma: float
    t_end: float
    energy: float
    x0: tuple[float, ...]
    p0: tuple[float, ...]
    integrator: str
    step: float
    formulation: str
    electron_start: str
    mass_floor: str
    seed: int
    restart_tolerance: float | None
    kinetic_tolerance: float
    interval: float
    max_steps: int | None
    definition: Model
    solver: Solver
    notes: tuple[str, ...]  # where the run departs from what was asked, and why
    _given: dict[str, Any]

    def __init__(self, /, **fields: Any) -> None:
        given = _parsed(fields)
        notes: list[str] = []
        values = vars(self)
        values |= {name: getattr(field.spec, "default", None) for name, field in FIELDS.items()} | given
        model = values["definition"] = _model(values)
        values["model"] = given["model"] = model.name
        values["parameters"] = MappingProxyType(_parameters(model, given.get("parameters", {})))
        values["potential"] = values["potential"] and MappingProxyType(values["potential"])
        values |= _start(model, values, notes)
        values["mass_rule"] = given.get("mass_rule") or _usual_rule(model, given)
        solver = chosen_solver(model, values, notes)
        values.update(solver=solver, integrator=solver.integrator.name, notes=tuple(notes), _given=given)
        for name, field in FIELDS.items():
            if values[name] in (None, AUTO):
                values[name] = field.default(self)
        if self.max_steps is None and self.fewest_steps > MAX_STEPS:
            raise InputError(
                "t_end",
                f"needs at least {self.fewest_steps:.2g} steps and the limit is {MAX_STEPS:.0e}; "
                f"t_end up to {self.t_end * MAX_STEPS / self.fewest_steps:.3g} would fit, or set max_steps",
            )

    def replace(self, /, **changes: Any) -> Scenario:
        """A copy with some fields changed. Defaults follow the change, and None restores one."""
        return Scenario(**merged(self._given, changes))

    def to_dict(self) -> dict[str, Any]:
        """The fields that decide the result, ready for JSON and for `Scenario(**...)`."""
        fields: dict[str, Any] = json.loads(self.key)
        return fields

    @cached_property
    def key(self) -> str:
        """Equal for scenarios that give the same run."""
        in_use = fields_in_use(self).items()
        fields = {name: getattr(self, name) for name, field in in_use if not field.is_derived(self)}
        fields["step"] = AUTO if self.refines_step else self.step
        fields = {"model": self.model, "parameters": dict(self.parameters)} | fields
        return json.dumps({name: value for name, value in fields.items() if value is not None}, default=dict)

    @property
    def refines_step(self) -> bool:
        """Whether `step="auto"` was given. `step` is then the first that is tried."""
        return self._given.get("step") == AUTO

    @property
    def is_adaptive(self) -> bool:
        return self.solver.rule.follows_gap

    @property
    def base_root_mass(self) -> float:
        """The square root of the uniform mass, or of the least that the adaptive rule gives."""
        if not self.solver.method.has_mass:
            return _ROOT_MASS_WITHOUT_MASS
        return 1 / self.epsilon if self.is_adaptive else math.sqrt(self.mass)

    base_rate = base_root_mass  # its released name

    @property
    def fewest_steps(self) -> float:
        return self.solver.scheme.stages() * self.t_end * self.base_root_mass / self.step

    @property
    def start(self) -> ModelAtPoint:
        return model_at(self.definition, self.parameters, self.x0)

    @property
    def region(self) -> Region:
        return allowed_region(self.definition, self.parameters, self.energy, self.x0)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"a Scenario cannot change; use replace({name}=...)")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._given,)

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{name}={value!r}' for name, value in self._given.items())})"


def merged(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Fields with changes laid over them, less what the changes make obsolete."""
    kept, changes = dict(fields), dict(changes)
    if changes.get("model") and changes["model"] != kept.get("model", changes["model"]):
        for name in ("parameters", "potential", "x0", "p0", "energy"):
            kept.pop(name, None)
    if changes.get("energy") is not None:
        kept.pop("p0", None)
    if all(isinstance(each.get("parameters"), Mapping) for each in (kept, changes)):
        changes["parameters"] = {**kept["parameters"], **changes["parameters"]}
    elif changes.get("parameters") == {}:
        del changes["parameters"]
    return kept | changes


def _restored(fields: dict[str, Any]) -> Scenario:
    return Scenario(**fields)


def _parsed(fields: Mapping[str, Any]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, value in fields.items():
        if name not in FIELDS and name != "parameters":
            raise InputError(name[:40], f"unknown field; {suggestion(name, [*FIELDS, 'parameters'])}")
        if value is None:
            continue
        if name == "parameters":
            if not isinstance(value, Mapping):
                raise InputError(name, f"must map names to numbers, not {quoted(value)}")
            given[name] = dict(value)
        else:
            given[name] = spec_of(name).parse(value)
    return given


def _model(values: Mapping[str, Any]) -> Model:
    potential = values["potential"]
    name = values["model"] or ("custom" if potential else "conical-2d")
    if name == "custom" and potential:
        return custom_model(potential, values.get("parameters", {}))
    if name == "custom":
        example = '{"coordinates": ["x"], "matrix": [["x", "d"], ["d", "-x"]]}'
        raise InputError("potential", f"the custom model needs one, such as {example}")
    if potential:
        raise InputError("potential", f"is for model 'custom' only, not for '{name}'")
    return catalogue()[name]


def _usual_rule(model: Model, given: Mapping[str, Any]) -> str:
    """A scattering model is a physical problem at its own mass, unless the adaptive rule is asked for."""
    is_physical = model.scattering_range and not given.keys() & {"epsilon", "gamma", "mass_floor"}
    return "uniform" if "mass" in given or is_physical else "adaptive"


def _parameters(model: Model, given: Mapping[str, Any]) -> dict[str, float]:
    specs = {spec.name: spec for spec in model.parameters}
    for name in given.keys() - specs.keys():
        raise InputError("parameters", f"{model.name} has no {quoted(name)}; {suggestion(name, specs)}")
    values = {}
    for name, spec in specs.items():
        if name not in given and spec.default is None:
            raise InputError("parameters", f"'{name}' stands in the matrix and needs a value")
        try:
            values[name] = spec.parse(given.get(name, spec.default))
        except InputError as error:
            raise InputError(f"parameters.{name}", error.problem, error.repairs) from None
    return values


def _start(model: Model, values: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    parameters, x0, p0 = values["parameters"], values["x0"] or model.x0, values["p0"]
    for name, vector in (("x0", x0), ("p0", p0 or x0)):
        if len(vector) != model.dimensions:
            raise InputError(name, f"must have one number for each of {', '.join(model.coordinates)}")
    start = model_at(model, parameters, x0)
    model.check(start.x, parameters)
    if start.problem:
        raise InputError("x0", start.problem)
    ground = float(start.levels[0])
    if not abs(ground) < 1e12:
        raise InputError("x0", f"the potential is beyond 1e12 at {point_text(start.x)}")
    if p0:
        return {"x0": x0, "energy": ground + math.fsum(p * p for p in p0) / 2}
    energy = model.energy if values["energy"] is None else values["energy"]
    kinetic = model.kinetic_energy(parameters) if energy is None else energy - ground
    if kinetic < 0:
        raise InputError(
            "energy",
            f"{energy:g} is below the ground-state energy {ground:.4g} at the start {point_text(start.x)}; "
            "raise the energy or move the start",
            {"Raise E": rounded_text(ground + 0.25 * max(start.spread, abs(ground) / 100), 4)},
        )
    if model.dimensions > 1 and kinetic < 0.5:
        notes.append(
            "The energy is too low for the usual P₁ = 1, so the start is slower, along the first axis."
        )
    return {"x0": x0, "p0": model.momentum(kinetic), "energy": ground + kinetic if energy is None else energy}
