"""The cautions about a run's energies. All but `heating_by_noise` need only its summary and its trace."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mdapp.cautions import Caution, Doubt, short
from mdapp.runs import setup
from mdapp.runs.bath import forgets_start, relaxations
from mdapp.runs.doubts.remedies import REVERSIBLE_INTEGRATOR, Remedy, finer_step, heavier_mass
from mdapp.runs.recording import Recording
from mdapp.runs.trace import AT_REST, Trace
from mdapp.scenario import Scenario, steps
from mdapp.scenario.thermal import has_thermostat

# These limits are shares of the largest kinetic energy that the nuclei can have, or that a molecule had.
_MOST_DRIFT = 0.02
_MOST_HEAT = 0.3
_MARGIN = 10  # A remedy aims this many times below the limit.
_FEWEST_RECORDS = 20  # A mean needs this many.
_ROUNDING = 1e-10  # A drift below this share of the energies themselves is only rounding.
_SPLINE_ROUNDING = 1e-14  # So is one below this share of a table's range, even at an energy of zero.


def changing_mass_heats(scenario: Scenario) -> bool:
    """Whether M changes and heats the electrons. The equations themselves then conserve no energy."""
    rule = scenario.solver.rule
    return scenario.solver.integrator.heats_as_mass_changes and (rule.follows_gap or rule.by_intervals)


def drift(scenario: Scenario, summary: Mapping[str, Any], trace: Trace | None = None) -> Caution | None:
    """Returns a caution if an energy that should be conserved is not."""
    if changing_mass_heats(scenario) or scenario.solver.rule.by_intervals:
        return None
    error = summary["energy_drift"]
    if error <= _MOST_DRIFT * _kinetic_energy_at_start(scenario):
        return None
    kinetic = _largest_kinetic_energy(scenario, trace)
    # Under a thermostat the errors add up like the steps of a random walk, and the bath takes them away.
    limit = _MOST_DRIFT * kinetic * relaxations(scenario, summary["t"]) ** 0.5
    rounding = _ROUNDING * (abs(scenario.energy) + scenario.start.spread)
    if scenario.definition.curves:
        rounding += _SPLINE_ROUNDING * float(np.ptp(scenario.definition.curves.levels))
    if not error > limit + rounding:
        return None

    # The drift goes with the square of the step.
    factor = (error / max(limit / _MARGIN, 1e-300)) ** 0.5
    remedy = finer_step(scenario, min(64, max(4, factor)))
    return Caution(
        code=Doubt.DRIFT,
        place=remedy.field,
        title="The energy drifts",
        text=(
            f"The energy drifts by {short(error)}, beside a kinetic energy of {_up_to(scenario, kinetic)}, "
            f"so the path and p_E may be wrong. Try {remedy.advice}."
        ),
        remedy=remedy.label,
        changes=remedy.changes,
    )


class Heat(NamedTuple):
    """Too much fictitious kinetic energy. Its caution is made in inertia.py, beside that on the shift."""

    how_much: str  # These words follow "their fictitious kinetic energy".
    remedy: Remedy


def heating(scenario: Scenario, summary: Mapping[str, Any], trace: Trace | None = None) -> Heat | None:
    """Returns the heat if Car-Parrinello's electrons gain too much fictitious kinetic energy."""
    heat = summary["max_fictitious_energy"]
    if heat <= _MOST_HEAT * _kinetic_energy_at_start(scenario):
        return None
    kinetic = _largest_kinetic_energy(scenario, trace)
    if not heat > _MOST_HEAT * kinetic > 0:
        return None

    how_much = f"reaches {short(heat)}, beside {_up_to(scenario, kinetic)}"
    return Heat(how_much, _against_heating(scenario, summary["max_mass"], heat / kinetic))


def noise_may_heat(scenario: Scenario) -> bool:
    """Whether the run is long enough under a thermostat to judge its electrons by the temperature."""
    return forgets_start(scenario) and scenario.solver.method.has_fictitious_energy


def heating_by_noise(run: Recording, summary: Mapping[str, Any]) -> Heat | None:
    """Returns the heat if a thermostat has warmed the electrons, which a hot start hides from `heating`."""
    scenario = run.scenario
    if not noise_may_heat(scenario) or run.status != "completed":
        return None
    is_late = run.t >= run.t[-1] / 2
    heat = run.series("fictitious")[is_late].mean()
    momenta = setup.momenta_in(run.records[is_late], scenario)
    kinetic = scenario.scales.energy * np.mean(np.sum(momenta**2, axis=1)) / 2
    if is_late.sum() < _FEWEST_RECORDS or heat <= _MOST_HEAT * kinetic:
        return None
    how_much = f"averages {short(heat)} in the second half of the run, beside {short(kinetic)}"
    return Heat(how_much, _against_heating(scenario, summary["max_mass"], heat / kinetic))


def _against_heating(scenario: Scenario, mass: float, share: float) -> Remedy:
    """Returns what would cool electrons that had this share of the nuclei's energy, at M up to `mass`."""
    if changing_mass_heats(scenario) and scenario.is_adaptive:
        return REVERSIBLE_INTEGRATOR
    if noise_may_heat(scenario) and not scenario.electron_friction:  # A larger M would only slow the heating.
        rate = short(scenario.friction or 0.0)
        advice = f"electron_friction = {rate}"
        return Remedy("electron_friction", float(rate), advice=advice, label="Cool the electrons")
    # The energy that it takes to follow the ground state is the square of its turning rate, over M.
    wanted_share = _MOST_HEAT / _MARGIN
    if scenario.definition.is_free_molecule:
        needed_mass = mass * share / wanted_share
    else:
        reach = steps.reach(scenario)
        needed_mass = float(reach.turning_rates.max()) ** 2 / (wanted_share * reach.kinetic_energy)
    return heavier_mass(scenario, float(np.clip(needed_mass / mass, 4, 1e3)))


def _up_to(scenario: Scenario, kinetic: float) -> str:
    """Returns words for the largest kinetic energy. A thermostat sets no strict bound."""
    if has_thermostat(scenario) and not scenario.definition.is_free_molecule:
        return f"seldom more than {short(kinetic)}"
    return f"at most {short(kinetic)}"


def _kinetic_energy_at_start(scenario: Scenario) -> float:
    """Returns a lower bound of the largest kinetic energy. Most runs pass by it, and need no search."""
    return float(scenario.energy - scenario.start.levels[0])


def _largest_kinetic_energy(scenario: Scenario, trace: Trace | None) -> float:
    """Returns the most kinetic energy that the nuclei can have or had, in the scenario's units."""
    if trace:
        return max(float(trace.kinetic_energies.max()), AT_REST) * scenario.scales.energy
    return steps.reach(scenario).kinetic_energy * scenario.scales.energy
