"""The one validated, frozen description of a run."""

from __future__ import annotations

import inspect
import json
import math
import re
from collections.abc import Mapping
from dataclasses import FrozenInstanceError
from functools import cached_property
from types import MappingProxyType
from typing import Any, Unpack

import numpy as np

from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.specs import InputError, quoted, rounded_text, suggestion
from mdapp.models import catalogue
from mdapp.models.base import Model, point_text
from mdapp.models.custom import custom_model, refuse_slips
from mdapp.models.point import ModelAtPoint, model_at
from mdapp.models.region import Region, allowed_region
from mdapp.models.units import UnitSystem
from mdapp.scenario import signature
from mdapp.scenario.electrons import Electrons, first_electrons, for_method
from mdapp.scenario.fields import AUTO, FIELDS, MAX_STEPS, fields_in_use, spec_of
from mdapp.scenario.keywords import Keywords
from mdapp.scenario.scales import Scales, scales_of
from mdapp.scenario.solver import Solver, chosen_solver

_ROOT_MASS_WITHOUT_MASS = 32.0  # the time step of a method that has no M is step/32


class Scenario:
    """A model, a method and their numbers: all that decides a run. It cannot be changed; see `replace`.

    Every argument may be left out, and one that does not apply to the run is ignored. The attributes of
    the same names hold the values in force, with every default filled in.

    Raises:
        ValueError: For a bad value. The message names the field and what is allowed.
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
    masses: tuple[float, ...] | None
    units: Mapping[str, str] | None
    state: int
    basis: str
    psi0: tuple[tuple[float, float], ...] | None
    widths: tuple[float, ...] | None
    decoherence: str
    frustrated: str
    definition: Model
    scales: Scales
    electrons: Electrons
    solver: Solver
    notes: tuple[str, ...]  # where the run departs from what was asked, and why
    _given: dict[str, Any]

    def __init__(self, /, **fields: Unpack[Keywords]) -> None:
        given = _parsed(fields)
        notes: list[str] = []
        values = vars(self)
        values |= {name: getattr(field.spec, "default", None) for name, field in FIELDS.items()} | given
        model = values["definition"] = _model(values)
        values["model"] = given["model"] = model.name
        values["parameters"] = MappingProxyType(_parameters(model, given.get("parameters", {})))
        values["potential"] = values["potential"] and MappingProxyType(values["potential"])
        values |= _physical(model, given)
        values["x0"] = values["x0"] or model.x0
        values["electrons"] = first_electrons(_starting_point(model, values), values)
        values["mass_rule"] = given.get("mass_rule") or _usual_rule(model, values, given)
        solver = chosen_solver(model, values, notes)
        values["electrons"] = for_method(self.electrons, solver.method, values, given.get("state"))
        values |= _motion(model, values, notes)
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

    def replace(self, /, **changes: Unpack[Keywords]) -> Scenario:
        """A copy with some fields changed. What was left at its default follows the change.

        Args:
            changes: Any of Scenario's arguments. None restores a default, and `parameters` are merged.

        Returns:
            The new Scenario.

        Raises:
            ValueError: For a bad value.
        """
        return Scenario(**merged(self._given, changes))

    def to_dict(self) -> dict[str, Any]:
        """Returns the fields that decide the result, ready for JSON and for `Scenario(**...)`."""
        fields: dict[str, Any] = json.loads(self.key)
        return fields

    def link(self, server: str = "http://127.0.0.1:8050/", page: str = "explorer") -> str:
        """The address that opens this scenario in the dashboard.

        Args:
            server: Where the dashboard runs.
            page: `explorer`, `compare` or `studies`.

        Returns:
            The link, which holds every field.

        Raises:
            ValueError: If the dashboard cannot show this scenario, such as one with a complex matrix.
        """
        from mdapp.notebook import serving

        return serving.link(self, server, page)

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
        """Whether M follows the gap between the levels."""
        return self.solver.rule.follows_gap

    @property
    def base_root_mass(self) -> float:
        """The square root of the uniform mass, or of the least that the adaptive rule gives."""
        if not self.solver.method.has_mass:
            return math.sqrt(self.scales.real_mass) if self.scales.real_mass else _ROOT_MASS_WITHOUT_MASS
        return 1 / self.epsilon if self.is_adaptive else math.sqrt(self.mass)

    base_rate = base_root_mass  # its released name

    @property
    def fewest_steps(self) -> float:
        """The steps that the run takes if M never rises."""
        return self.solver.scheme.stages() * self.scaled_duration * self.base_root_mass / self.step

    @property
    def scaled_duration(self) -> float:
        """Internal: `t_end` in the solver's units."""
        return self.t_end / self.scales.time

    @property
    def scaled_momentum(self) -> tuple[float, ...]:
        """Internal: `p0` in the solver's units."""
        return tuple(p / unit for p, unit in zip(self.p0, self.scales.momenta, strict=True))

    @property
    def start(self) -> ModelAtPoint:
        """The model at `x0`. Its `levels` are the energies there, from the lowest up."""
        return model_at(self.definition, self.parameters, self.x0)

    @property
    def region(self) -> Region:
        """Where the energy lets the nuclei go on the lowest surface."""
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


Scenario.__init__.__signature__ = signature.signature()  # type: ignore[attr-defined]
Scenario.__doc__ = (inspect.getdoc(Scenario) or "").replace("Raises:", f"{signature.arguments()}\n\nRaises:")


def merged(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Fields with changes laid over them, less what the changes make obsolete."""
    kept, changes = dict(fields), dict(changes)
    if changes.get("model") and changes["model"] != kept.get("model", changes["model"]):
        for name in (
            "parameters",
            "potential",
            "x0",
            "p0",
            "energy",
            "masses",
            "units",
            "state",
            "basis",
            "psi0",
            "widths",
        ):
            kept.pop(name, None)
    if changes.get("state") is not None or changes.get("basis"):
        kept.pop("psi0", None)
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
            advice = suggestion(name, [*FIELDS, "parameters"])
            if name in _parameter_names(fields):
                advice = f"it is a parameter of the model, so write parameters={{{name!r}: …}}"
            raise InputError(name[:40], f"unknown field; {advice}")
        if value is None:
            continue
        if name == "parameters":
            if not isinstance(value, Mapping):
                raise InputError(name, f"must map names to numbers, not {quoted(value)}")
            given[name] = dict(value)
        else:
            given[name] = spec_of(name).parse(value)
    return given


def _parameter_names(fields: Mapping[str, Any]) -> set[str]:
    """As far as fields that are not yet validated tell."""
    if potential := fields.get("potential"):
        return set(re.findall(r"\w+", str(potential))) - {"matrix", "coordinates", "definitions", "periodic"}
    model = catalogue().get(str(fields.get("model") or "conical-2d"))
    return {spec.name for spec in model.parameters} if model else set()


def _model(values: Mapping[str, Any]) -> Model:
    potential = values["potential"]
    name = values["model"] or ("custom" if potential else "conical-2d")
    system = UnitSystem(**values["units"]) if values["units"] else None
    if name == "custom" and potential:
        return custom_model(
            potential, values.get("parameters", {}), system or (values["masses"] and UnitSystem())
        )
    if name == "custom":
        example = '{"coordinates": ["x"], "matrix": [["x", "d"], ["d", "-x"]]}'
        raise InputError("potential", f"the custom model needs one, such as {example}")
    if potential:
        raise InputError("potential", f"is for model 'custom' only, not for '{name}'")
    model = catalogue()[name]
    return model.in_units(system or model.system or UnitSystem()) if system or values["masses"] else model


def _physical(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields whose defaults are the model's, and the scales. One number serves all coordinates."""
    values: dict[str, Any] = {
        name: given.get(name, getattr(model, name)) for name in ("masses", "widths", "state", "basis")
    }
    for name in ("masses", "widths"):
        if values[name] and len(values[name]) not in (1, model.dimensions):
            raise _length_error(name, model)
        values[name] = values[name] and values[name] * (model.dimensions // len(values[name]))
    if model.system and not values["masses"]:
        raise InputError("masses", "units need masses too: one for each coordinate")
    if "psi0" in given:
        values["state"] = given.get("state", 0)
    units = model.system and MappingProxyType(model.system._asdict())
    return values | {"units": units, "scales": scales_of(model, values["masses"])}


def _length_error(name: str, model: Model) -> InputError:
    return InputError(name, f"must have one number for each of {', '.join(model.coordinates)}"[:200])


def _usual_rule(model: Model, values: Mapping[str, Any], given: Mapping[str, Any]) -> str:
    """A physical problem runs at its own mass, unless the adaptive rule is asked for."""
    is_real = model.scattering_range or model.system or values["electrons"].is_excited
    is_asked_for = given.keys() & {"epsilon", "gamma", "mass_floor"}
    is_uniform = "mass" in given or (is_real and not is_asked_for) or METHODS[values["method"]].draw_start
    return "uniform" if is_uniform else "adaptive"


def _parameters(model: Model, given: Mapping[str, Any]) -> dict[str, float]:
    refuse_slips(model, given)
    specs = {spec.name: spec for spec in model.parameters}
    for name in given.keys() - specs.keys():
        advice = suggestion(name, specs)
        if name in FIELDS:
            advice = "it is a field, so give it outside parameters; in TOML, above every [table]"
        raise InputError("parameters", f"{model.name} has no {quoted(name)}; {advice}")
    values = {}
    for name, spec in specs.items():
        if name not in given and spec.default is None:
            hint = ""
            if name in FIELDS:
                hint = f"; the field {name} is another thing, so give it in parameters, or with -p {name}=…"
            raise InputError("parameters", f"'{name}' stands in the matrix and needs a value{hint}")
        try:
            values[name] = spec.parse(given.get(name, spec.default))
        except InputError as error:
            raise InputError(f"parameters.{name}", error.problem, error.repairs) from None
    return values


def _starting_point(model: Model, values: Mapping[str, Any]) -> ModelAtPoint:
    for name in ("x0", "p0"):
        if values[name] and len(values[name]) != model.dimensions:
            raise _length_error(name, model)
    start = model_at(model, values["parameters"], values["x0"])
    model.check(start.x, values["parameters"])
    if start.problem:
        raise InputError("x0", start.problem)
    if not abs(start.levels[0]) < 1e12:
        raise InputError("x0", f"the potential is beyond 1e12 at {point_text(start.x)}")
    return start


def _motion(model: Model, values: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """The energy and the momentum, either of which sets the other."""
    electrons, scales, p0, energy = (values[name] for name in ("electrons", "scales", "p0", "energy"))
    start, level, parameters = electrons.at, electrons.energy, values["parameters"]
    if not p0 and energy is None and model.system and model.energy is None:
        incoming = (
            parameters[model.momentum_parameter] if model.momentum_parameter else 0.0
        )  # in atomic units
        unit = model.system.size("mass") * model.system.size("length") / model.system.size("time")
        p0 = (incoming / unit, *[0.0] * (model.dimensions - 1))
    if p0:
        scaled = np.divide(p0, scales.momenta)
        return {"p0": p0, "energy": level + scales.energy * math.fsum(scaled * scaled) / 2}
    if energy is None and model.energy is not None:  # a higher start keeps the usual speed
        energy = model.energy + (level - float(start.levels[0]))
    kinetic = model.kinetic_energy(parameters) if energy is None else energy - level
    if kinetic < 0:
        whose = "the ground-state energy" if electrons.chosen is None else "the electrons' energy"
        raise InputError(
            "energy",
            f"{energy:g} is below {whose} {level:.4g} at the start {point_text(start.x)}; "
            "raise the energy or move the start",
            {"Raise E": rounded_text(level + 0.25 * max(start.spread, abs(level) / 100, 1e-3), 4)},
        )
    if model.dimensions > 1 and kinetic < 0.5 and not model.system:
        notes.append(
            "The energy is too low for the usual P₁ = 1, so the start is slower, along the first axis."
        )
    p0 = tuple(np.multiply(model.momentum(kinetic / scales.energy), scales.momenta).tolist())
    return {"p0": p0, "energy": level + kinetic if energy is None else energy}
