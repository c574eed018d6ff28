"""The values in force for a scenario, and what follows from them."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mdapp.landscape.point import ModelAtPoint, model_at
from mdapp.landscape.region import Region, allowed_region
from mdapp.landscape.thermal import bottom_below, usual_height
from mdapp.models.base import Model
from mdapp.models.units import HARTREES_PER_KELVIN
from mdapp.scenario.atomic import emass_times_mass
from mdapp.scenario.carried import Carried
from mdapp.scenario.electrons import Electrons
from mdapp.scenario.field import Field
from mdapp.scenario.fields import AUTO, DEFAULTS, FIELDS, Fields
from mdapp.scenario.regime import Regime, regime_of
from mdapp.scenario.scales import Scales
from mdapp.scenario.setup import Setup
from mdapp.scenario.solver import Solver

_ROOT_MASS_WITHOUT_MASS = 32.0  # The time step of a method that has no M is step/32.


@dataclass(frozen=True, eq=False, repr=False)
class Resolved(Fields):
    """What `resolve` returns. Each field is an attribute, with every default filled in."""

    _setup: Setup
    _values: Mapping[str, Any]
    parameters: Mapping[str, float]
    notes: tuple[str, ...]  # Where the run departs from what was asked, and why.

    @property
    def given(self) -> Mapping[str, Any]:
        """Internal: the fields that were given, each in its parsed form."""
        return self._setup.given

    @property
    def field_values(self) -> Mapping[str, Any]:
        """Internal: the value in force of each field, by name."""
        return self._values

    @property
    def definition(self) -> Model:
        """The model itself, where `model` is its name."""
        return self._setup.model

    @property
    def scales(self) -> Scales:
        """The factors between the scenario's units and the solver's."""
        return self._setup.scales

    @property
    def electrons(self) -> Electrons:
        """How the electrons start."""
        return self._setup.electrons

    @property
    def solver(self) -> Solver:
        """The declarations of the method, the integrator and the mass rule."""
        return self._setup.solver

    @property
    def carried_parts(self) -> Carried:
        """Internal: those parts of `carried` that the method can use."""
        return self._setup.carried

    @cached_property
    def regime(self) -> Regime:
        """Internal: what kind of run this is."""
        return regime_of(self._setup, self.mass)

    @property
    def physical_mass(self) -> float | None:
        """The mass that M stands for, in electron masses: the lightest, or a molecule's reduced mass.

        It is None for a scaled model.
        """
        return self._setup.physical_mass

    @property
    def thermal_energy(self) -> float | None:
        """Internal: kT in the solver's unit of energy, or None without a temperature."""
        if self.temperature is None or not self.physical_mass:
            return self.temperature
        return self.temperature * HARTREES_PER_KELVIN

    @property
    def emass_times_mass(self) -> float | None:
        """Internal: divided by any M this is its emass, also where M adapts. It is None if there is none."""
        return emass_times_mass(self._setup)

    @property
    def dt_per_step(self) -> float | None:
        """Internal: the `dt` that a `step` of 1 stands for, or None for a scaled model."""
        if not self.physical_mass:
            return None
        return math.sqrt(self.physical_mass) / self.base_root_mass

    @property
    def has_given_mass(self) -> bool:
        """Internal: whether M was given, as `mass` or as `emass`."""
        return "mass" in self.given or self._setup.uses_emass

    @property
    def has_given_step(self) -> bool:
        """Internal: whether the step was given, as `step` or as `dt`."""
        return "step" in self.given or "dt" in self.given

    @property
    def refines_step(self) -> bool:
        """Whether `step="auto"` was given. `step` is then the first that is tried."""
        return self.given.get("step") == AUTO

    @property
    def is_adaptive(self) -> bool:
        """Whether M follows the gap between the levels."""
        return self.solver.rule.follows_gap

    @property
    def base_root_mass(self) -> float:
        """The square root of the uniform mass, or of the least that the adaptive rule gives."""
        if self.is_adaptive:
            return 1 / self.epsilon
        if self.solver.method.has_mass:
            return math.sqrt(self.mass)
        if self.scales.real_mass:
            return math.sqrt(self.scales.real_mass)
        return _ROOT_MASS_WITHOUT_MASS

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
    def bath_energy(self) -> float | None:
        """Internal: a thermostat's kT in the scenario's unit of energy, or None without one."""
        if not (self.friction and self.thermal_energy):
            return None
        return self.thermal_energy * self.scales.energy

    @property
    def region(self) -> Region:
        """Where the energy lets the nuclei go on the lowest surface, or where a thermostat keeps them."""
        energy = self.energy
        if (kt := self.bath_energy) and not self.definition.is_free_molecule:
            bottom = bottom_below(self.definition, self.parameters, self.x0, kt)
            excitation = self.electrons.energy - float(self.start.levels[0])
            energy = max(energy, bottom.level + excitation + usual_height(self.definition.dimensions) * kt)
        return allowed_region(self.definition, self.parameters, energy, self.x0)

    @cached_property
    def key(self) -> str:
        """A text that is equal for scenarios that give the same run, packet, swarm and exact states."""
        fields = self._written(beyond_one_run=True)
        if defaults := self._told_defaults():
            fields[DEFAULTS.name] = defaults
        return json.dumps(fields, default=dict)

    @cached_property
    def trajectory_key(self) -> str:
        """Internal: a text that is equal for scenarios that give the same single run."""
        return json.dumps(self._written(beyond_one_run=False), default=dict)

    def to_dict(self) -> dict[str, Any]:
        """Returns the fields that decide any result, ready for JSON and for `Scenario(**...)`."""
        fields: dict[str, Any] = json.loads(self.key)
        if self.curves:
            fields["curves"] = self.curves
        return fields

    def _written(self, beyond_one_run: bool) -> dict[str, Any]:
        """Returns the fields that a single run reads, and if asked those that only other solvers do."""
        fields: dict[str, Any] = {"model": self.model, "parameters": dict(self.parameters)}
        for name, field in FIELDS.items():
            value = self._values[name]
            if value is None or field.is_derived(self._setup):
                continue
            is_read_elsewhere = beyond_one_run and self._is_set_for_other_solvers(field)
            if field.applies(self._setup) or is_read_elsewhere:
                fields[name] = value
        if self.curves:  # A key stays short, however large the table is.
            fields["curves"] = self.curves.reference
        if self.refines_step:
            fields["step"] = AUTO
        return fields

    def _is_set_for_other_solvers(self, field: Field[Any, Any]) -> bool:
        """Whether a packet, a swarm or an ensemble reads the field, and it is not at its default."""
        value = self._values[field.spec.name]
        return field.beyond_one_run(self._setup) and value != field.default_for(self._setup)

    def _told_defaults(self) -> list[str]:
        """Returns the fields for which a swarm or a search must know that they were not given."""
        return [
            name
            for name, field in fields_in_use(self).items()
            if name not in self.given and field.tells_default(self._setup)
        ]


def fields_in_use(scenario: Resolved) -> dict[str, Field[Any, Any]]:
    """Returns the fields whose values can change the scenario's single run."""
    return {name: field for name, field in FIELDS.items() if field.applies(scenario._setup)}
