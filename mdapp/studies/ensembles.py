"""Nearby starts, whether they part ways, and statistics over them."""

from __future__ import annotations

import copy
import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from mdapp.dynamics.driver.check import CHAOTIC_GROWTH
from mdapp.dynamics.driver.run import Run
from mdapp.dynamics.physics.layout import PHASE
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.landscape.region import Region
from mdapp.scenario import Scenario

Row = dict[str, Any]  # a run's summary, with its labels, `member` and `scenario`

MEMBERS = Number(
    "members",
    "Members",
    "How many runs from nearby starts make up each point",
    1,
    (1, 32),
    (1, 4096),
    integer=True,
)
CHAOTIC_MEMBERS = 8
_SCATTER = 1e-4
_NUDGE = 1e-9
_CHAOS_HORIZON = 200.0  # for a scaled model
_PROBE_STEPS = 100_000

QUANTITIES = {
    "mean_pe": "mean p_E",
    "mean_pe_per_step": "mean p_E per step",
    "max_pe": "largest p_E",
    "final_pe": "final p_E",
    "steps": "steps",
    "energy_drift": "energy drift",
    "ground_energy_error": "ground-state energy error",
    "max_mass": "largest M",
    "max_fictitious_energy": "largest fictitious energy",
    "norm_error": "norm error",
    "restarts": "restarts",
    "rejected_steps": "rejected steps",
    "t": "time reached",
    "seconds": "solve time (s)",
}


def member(scenario: Scenario, index: int) -> Scenario:
    """Member 0 is the scenario itself. The others start about 1e-4 away at random, with its energy."""
    if index == 0:
        return scenario
    offset = np.random.default_rng([scenario.seed, index]).normal(size=len(scenario.x0))
    moved: dict[str, Any] = {"x0": scenario.x0 + _SCATTER * offset, "seed": (scenario.seed + index) % 2**53}
    moved |= {} if scenario.refines_step else {"step": scenario.step}
    try:
        return scenario.replace(**moved)
    except InputError:  # the start is a turning point, so keep the momentum instead
        return scenario.replace(**moved, p0=scenario.p0)


def is_chaotic(scenario: Scenario) -> bool:
    """Whether two paths that start together part ways within the run."""
    model = scenario.definition
    if model.dimensions == 1 or scenario.scaled_duration < 10:
        return False
    if not model.has_few_real_states:  # too slow to try
        return scenario.scaled_duration > 30
    duration = scenario.t_end if model.system else min(scenario.t_end, _CHAOS_HORIZON)
    start = scenario.p0, scenario.masses, scenario.state, scenario.basis, scenario.psi0
    return _paths_part(_Probe(scenario.region, start, duration, scenario))


@dataclass(frozen=True)
class _Probe:
    """Equal for scenarios whose nuclei would move alike, whatever their electrons do."""

    region: Region
    start: tuple[Any, ...]
    duration: float
    scenario: Scenario = field(compare=False)


@lru_cache(maxsize=256)
def _paths_part(probe: _Probe) -> bool:
    scenario = probe.scenario
    way: dict[str, Any] = {"method": "born-oppenheimer", "step": 2 if scenario.masses else 0.64}
    if scenario.electrons.chosen is not None:  # the electrons' own motion then counts too
        way = {"method": "ehrenfest", "mass_rule": "uniform", "integrator": "exponential", "step": None}
    coarse = scenario.replace(**way, t_end=probe.duration, max_steps=_PROBE_STEPS, restart_tolerance=None)
    first = Run(coarse, 1)
    second = copy.copy(first)
    second.state, second.records = first.state.copy(), []
    second.state[PHASE] += _NUDGE
    return bool(np.linalg.norm(first.finish().x[-1] - second.finish().x[-1]) > CHAOTIC_GROWTH * _NUDGE)


@dataclass(frozen=True)
class Group:
    """The members behind one point. Statistics use the completed runs; `stopped` counts the rest."""

    labels: tuple[Any, ...]
    rows: list[Row]

    @property
    def completed(self) -> list[Row]:
        return [row for row in self.rows if row["status"] == "completed"]

    @property
    def stopped(self) -> int:
        return len(self.rows) - len(self.completed)

    @property
    def warnings(self) -> list[str]:
        """The first of each completed run that has any."""
        return [row["warnings"][0] for row in self.completed if row["warnings"]]

    @property
    def hops(self) -> bool:
        return any("hops" in row for row in self.rows)

    def quartiles(self, quantity: str) -> tuple[float, float, float]:
        """Lower quartile, median and upper quartile; NaN if no run completed.

        A run that hops ends on one surface or another, so only the mean of such runs says anything.
        It stands for the median, with its standard error to either side.
        """
        values = [float(value) for row in self.completed if (value := value_of(row, quantity)) is not None]
        if len(values) < 2:
            return (only := values[0] if values else math.nan), only, only
        if self.hops:
            mean, error = statistics.fmean(values), statistics.stdev(values) / len(values) ** 0.5
            return mean - error, mean, mean + error
        low, median, high = statistics.quantiles(values, method="inclusive")
        return low, median, high

    def median(self, quantity: str) -> float:
        return self.quartiles(quantity)[1]


def value_of(row: Row, quantity: str) -> float | None:
    """A number of the summary: one of QUANTITIES, `x.1`, `p.2`, `diabatic0`, or an observable's average."""
    if (observable := quantity.removeprefix("mean ")) in row["averages"]:
        return row["averages"][observable]
    if share := re.fullmatch(r"(a?diabatic)(\d+)", quantity):
        return row["populations"][share[1]][int(share[2])]
    name, _, component = quantity.partition(".")
    return row[name][int(component) - 1] if component else row[name]


def statistics_name(groups: Iterable[Group]) -> tuple[str, str]:
    """What the middle and the spread of these groups are."""
    kinds = {group.hops for group in groups}
    if len(kinds) > 1:
        return "medians (means if they hop)", "quartiles (standard errors if they hop)"
    return ("means", "standard errors") if True in kinds else ("medians", "quartiles")


def grouped(rows: Iterable[Row], labels: Sequence[str]) -> list[Group]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[label] for label in labels), []).append(row)
    return [Group(key, members) for key, members in groups.items()]
