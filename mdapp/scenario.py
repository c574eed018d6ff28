"""The one validated, frozen description of a run."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import FrozenInstanceError
from functools import cached_property
from types import MappingProxyType
from typing import Any

from mdapp.fields import FIELDS, INTEGRATORS, MAX_STEPS, MODEL, fields_in_use
from mdapp.models import catalogue
from mdapp.models.base import Model, point_text
from mdapp.models.custom import Custom, custom_model
from mdapp.models.molecule import Molecule
from mdapp.models.place import Place, place
from mdapp.models.region import Region, allowed_region
from mdapp.specs import Choice, InputError, quoted, suggestion

PAPER_STEP = 0.032
BORN_OPPENHEIMER_RATE = 32.0  # its time step is step/32
_MAX_NUCLEAR_STEP = 0.032


def model_choice() -> Choice:
    titles = {name: model.title for name, model in catalogue().items()}
    return Choice(
        MODEL.name, MODEL.label, MODEL.help, {**titles, "custom": "Your own potential"}, "conical-2d"
    )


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
    notes: tuple[str, ...]  # where the run departs from what was asked, and why
    _given: dict[str, Any]

    def __init__(self, /, **fields: Any) -> None:
        given = _parsed(fields)
        values = {name: getattr(spec, "default", None) for name, spec in FIELDS.items()} | given
        notes: list[str] = []
        model = _model(values)
        given["model"] = model.name
        values["parameters"] = MappingProxyType(_parameters(model, given.get("parameters", {})))
        values["potential"] = values["potential"] and MappingProxyType(values["potential"])
        values |= _start(model, values, notes)
        values |= _scheme(model, values, notes)
        vars(self).update(values, model=model.name, definition=model, notes=tuple(notes), _given=given)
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
        names = fields_in_use(self.method, self.mass_rule)
        if "p0" in self._given:
            names -= {"energy"}
        else:
            names -= (
                {"p0"} if "energy" in self._given or self.definition.energy is not None else {"p0", "energy"}
            )
        fields = {name: getattr(self, name) for name in FIELDS if name in names}
        fields = {"model": self.model, "parameters": dict(self.parameters)} | fields
        return json.dumps({name: value for name, value in fields.items() if value is not None}, default=dict)

    @property
    def is_adaptive(self) -> bool:
        return self.method != "born-oppenheimer" and self.mass_rule.startswith("adaptive")

    @property
    def base_rate(self) -> float:
        """The square root of the uniform mass, or of the least that the adaptive rule gives."""
        return _base_rate(vars(self))

    @property
    def fewest_steps(self) -> float:
        stages = 3 if self.integrator == "exponential4" else 1
        return stages * self.t_end * self.base_rate / self.step

    @property
    def start(self) -> Place:
        return place(self.definition, self.parameters, self.x0)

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
            given[name] = (model_choice() if name == "model" else FIELDS[name]).parse(value)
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
            raise InputError(f"parameters.{name}", error.problem) from None
    return values


def _start(model: Model, values: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    parameters, x0, p0 = values["parameters"], values["x0"] or model.x0, values["p0"]
    for name, vector in (("x0", x0), ("p0", p0 or x0)):
        if len(vector) != model.dimensions:
            raise InputError(name, f"must have one number for each of {', '.join(model.coordinates)}")
    start = place(model, parameters, x0)
    if isinstance(model, Custom):
        model.check_hermitian(start.x, parameters)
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
        )
    if model.dimensions > 1 and kinetic < 0.5:
        notes.append(
            "The energy is too low for the usual P₁ = 1, so the start is slower, along the first axis."
        )
    return {"x0": x0, "p0": model.momentum(kinetic), "energy": ground + kinetic if energy is None else energy}


def _base_rate(values: Mapping[str, Any]) -> float:
    if values["method"] == "born-oppenheimer":
        return BORN_OPPENHEIMER_RATE
    is_adaptive = values["mass_rule"].startswith("adaptive")
    return float(1 / values["epsilon"] if is_adaptive else math.sqrt(values["mass"]))


def _scheme(model: Model, given: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    method, integrator = given["method"], given["integrator"]
    defaults = {
        "mass_rule": "adaptive" if given["mass"] is None else "uniform",
        "mass": model.mass,
        "epsilon": model.epsilon,
        "gamma": 2.0 if method == "car-parrinello" else 4.0,
        "t_end": model.t_end,
    }
    values = {name: default if given[name] is None else given[name] for name, default in defaults.items()}
    if values["mass_rule"] == "kinetic-energy" and method == "ehrenfest":
        raise InputError(
            "mass_rule",
            "kinetic-energy is for car-parrinello; ehrenfest takes uniform, adaptive or adaptive-random",
        )

    allowed = integrators_for(model, method)
    if integrator is None or method == "born-oppenheimer":
        integrator = allowed[0]
    elif integrator not in INTEGRATORS[method]:
        raise InputError(
            "integrator", f"must be one of {', '.join(allowed)} for {method}, not '{integrator}'"
        )
    elif integrator not in allowed:
        notes.append("Verlet does not keep several orbitals orthonormal, so the exponential integrator ran.")
        integrator = "exponential"
    values["integrator"] = integrator
    return values | {"step": given["step"] or _default_step(model, {**given, **values})}


def integrators_for(model: Model, method: str) -> tuple[str, ...]:
    """Those that suit a model and a method, the default first."""
    if not isinstance(model, Molecule) or method == "born-oppenheimer":
        return INTEGRATORS[method]
    return ("exponential", "exponential4") if method == "ehrenfest" else ("reversible", "verlet")


def _default_step(model: Model, values: Mapping[str, Any]) -> float:
    """The paper's step, or the largest power of two that is clear of resonance and instability."""
    if values["integrator"] == "verlet":
        return PAPER_STEP
    spread = max(place(model, values["parameters"], values["x0"]).spread, 1e-3)
    electronic = 0.8 / math.sqrt(spread) if values["integrator"] == "reversible" else 2.3 / spread
    nuclear = _MAX_NUCLEAR_STEP * _base_rate(values)
    if isinstance(model, Molecule):
        electronic, nuclear = electronic / 4, nuclear / 4
    return float(2.0 ** math.floor(math.log2(max(min(1.0, electronic, nuclear), 1e-6))))
