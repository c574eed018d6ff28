"""What a method declares. Validation, controls, flags, plots and kernels all follow from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.physics.step import Scheme
from mdapp.dynamics.physics.surfaces import Draw
from mdapp.inputs.specs import Spec

Values = Mapping[str, Any]  # a scenario's fields by name, and for a scheme also `starts_excited`


@dataclass(frozen=True)
class MassRule:
    name: str
    label: str
    follows_gap: bool = False  # M is chosen at every step, from the estimated gap
    is_random: bool = False
    by_intervals: bool = False  # M is chosen for a whole interval, which may be done again


UNIFORM = MassRule("uniform", "Uniform")
ADAPTIVE = MassRule("adaptive", "Adaptive", follows_gap=True)
ADAPTIVE_RANDOM = MassRule("adaptive-random", "Adaptive, random", follows_gap=True, is_random=True)
KINETIC_ENERGY = MassRule("kinetic-energy", "Kinetic energy", by_intervals=True)
MASS_RULES = {rule.name: rule for rule in (UNIFORM, ADAPTIVE, ADAPTIVE_RANDOM, KINETIC_ENERGY)}
NO_MASS = MassRule("none", "None")  # in force for a method that lists no rules


@dataclass(frozen=True)
class Oscillation:
    """How an integrator copes with the electrons' fastest motion. An angle is `step` times its frequency."""

    # In units of sqrt(M), from a scenario's fields and the lowest and highest electronic energy.
    frequency: Callable[[Values, Array, Array], Array]
    safe_angle: float  # the default step keeps below it
    troubled_angle: float  # beyond it lies resonance or instability
    phase_error: float = 0.0  # times the squared angle, the relative error of the frequency


EXACT_TURNS = Oscillation(lambda _, lowest, highest: highest - lowest, 2.3, 5.5)  # resonance is at 2 pi


@dataclass(frozen=True)
class Integrator:
    name: str
    label: str
    scheme: Callable[[Values], Scheme]
    order: int = 2  # at uniform mass
    oscillation: Oscillation | None = None
    takes_large_steps: bool = False  # else its default step is at most the paper's
    uses_eigenstates: bool = False  # to take a step, and not only to measure it
    suits_orbitals: bool = True  # it keeps several of them orthonormal
    heats_as_mass_changes: bool = False


class _NoRows(NamedTuple):
    pass


class Energy(NamedTuple):
    series: str  # of a result
    label: str


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    label: str
    position: int = 100  # in menus
    integrators: tuple[Integrator, ...]  # the default first
    energies: tuple[Energy, ...]  # those worth plotting; the last is the conserved one, `drift`
    mass_rules: tuple[MassRule, ...] = ()
    gamma: float = 4.0  # the adaptive rule's default exponent
    fields: tuple[Spec, ...] = ()  # of a scenario; they apply to the methods that list them
    # The state rows that the method owns, as they are at the start: a NamedTuple of floats.
    own_rows: Callable[[Values], Any] = lambda _: _NoRows()
    starts_comoving: Callable[[Values], bool] = lambda _: False
    has_fictitious_energy: bool = False
    stays_in_ground_state: bool = False  # or on whichever surface it starts
    # For a method that hops: from the adiabatic amplitudes of several starts, theirs and their surfaces.
    draw_start: Callable[[Any, np.random.Generator], Draw] | None = None
    states: int | None = None  # the only number of states that it takes

    @property
    def hops(self) -> bool:
        """Whether the nuclei move on one surface at a time, and may change to another."""
        return self.draw_start is not None

    @property
    def is_random(self) -> bool:
        """Whether a run depends on its seed."""
        return self.hops

    @property
    def has_mass(self) -> bool:
        return bool(self.mass_rules)

    @property
    def has_fictitious_mass(self) -> bool:
        """Whether M may be raised to keep the electrons in the ground state."""
        return len(self.mass_rules) > 1
