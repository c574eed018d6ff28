"""Runs from nearby starts, and statistics over their rows."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.scenario import Scenario
from mdapp.scenario.nuclei import start_of_table

# A row is a run's summary, with its labels, its `member` and its `scenario`.
Row = dict[str, Any]

MEMBERS = Number(
    "members",
    "Members",
    "How many runs from nearby starts make up each point",
    default=1,
    slider=(1, 32),
    limits=(1, 4096),
    integer=True,
)
CHAOTIC_MEMBERS = 8  # This many give a median that can be trusted where the motion is chaotic.

# The numbers in a run's summary that a study can show, with their labels.
SUMMARY_NUMBERS = {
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

_EXCITATIONS_OVER_TIME = ("mean_pe", "mean_pe_per_step", "max_pe")
# A file's column is `diabatic0`, and a link spells the same out.
POPULATION = re.compile(r"(?:final population of )?(adiabatic|diabatic)(?: state )?(\d+)")
_ROUNDING = 1e-9

_SCATTER = 1e-4  # The standard deviation of the members' starts, in each coordinate.
_SEEDS = 2**53  # A seed must stay within its field's limits.
_SEED_STRIDE = 2_654_435_761  # Any odd number far above the count of members will do.


def member(scenario: Scenario, index: int) -> Scenario:
    """Returns a member of the scenario's ensemble.

    Member 0 is the scenario itself. The others start about 1e-4 away at random, with its energy. With a
    temperature, each has a seed of its own that draws its momentum, unless that was given, and its noise.
    """
    if index == 0:
        return scenario
    generator = np.random.default_rng([scenario.seed, index])
    offset = generator.normal(size=len(scenario.x0))
    changes: dict[str, Any] = {
        "x0": scenario.x0 + _SCATTER * offset,
        "seed": _member_seed(scenario, index),
    }
    if start_of_table(scenario.definition, scenario.given):  # A given x0 would bring other defaults.
        changes["mass_rule"] = scenario.mass_rule
        if not scenario.temperature:
            changes["p0"] = scenario.p0
    # The default step could change with the start. It must do so only where members differ in their energy.
    has_own_energy = scenario.temperature and "p0" not in scenario.given
    if not (scenario.refines_step or has_own_energy):
        changes["step"] = scenario.step
    try:
        return scenario.replace(**changes)
    except InputError:  # The start is a turning point, so keep the momentum instead of the energy.
        return scenario.replace(**changes, p0=scenario.p0)


def starts_name(scenario: Scenario) -> str:
    """Returns what the members' starts are called. A temperature sets them much further apart."""
    return "thermal starts" if scenario.temperature else "nearby starts"


def _member_seed(scenario: Scenario, index: int) -> int:
    """Returns a member's seed. Ensembles whose seeds are neighbours must not share what they draw."""
    if scenario.temperature:  # The 1 keeps the members of seed 0 off the seeds 1, 2, 3.
        return ((scenario.seed + 1) * _SEED_STRIDE + index) % _SEEDS
    stride = _SEED_STRIDE if scenario.solver.method.is_random else 1
    return (scenario.seed * stride + index) % _SEEDS


def is_completed(row: Row) -> bool:
    """Returns whether the row's run reached its end."""
    return bool(row["status"] == "completed")


def value_of(row: Row, name: str) -> float | None:
    """Returns a number in the row: one of SUMMARY_NUMBERS, `x.1`, `p.2`, `diabatic0` or a time average."""
    observable = name.removeprefix("mean ")
    if observable in row["averages"]:
        return row["averages"][observable]
    if population := POPULATION.fullmatch(name):
        basis, state = population.groups()
        return row["populations"][basis][int(state)]
    if "." in name:
        vector, _, coordinate = name.partition(".")
        return row[vector][int(coordinate) - 1]
    return row.get(name)  # Only some methods have some numbers.


def _standard_error(name: str, values: Sequence[float]) -> float:
    """Returns the standard error of the mean of one number over several runs that hop.

    An outcome may be too rare for any run to show it. So a share on which all agree has the error that
    one such run would give it.
    """
    one_run = 1 / len(values)
    error = statistics.stdev(values) / len(values) ** 0.5
    mean = statistics.fmean(values)
    if name == "final_pe" or POPULATION.fullmatch(name):
        is_unanimous = min(abs(mean), abs(1 - mean)) < one_run
    else:
        is_unanimous = name in _EXCITATIONS_OVER_TIME and max(values) - min(values) < _ROUNDING
    return max(error, one_run) if is_unanimous else error


@dataclass(frozen=True)
class Group:
    """The members behind one point of a study. Its statistics are over the runs that completed.

    A median may lie between two members, and the medians of two numbers belong to different ones. So a
    point that opens a run names a number in `by`, and then has all its numbers from the `middle_member`.
    """

    labels: tuple[Any, ...]
    rows: list[Row]
    by: str | None = None

    @cached_property
    def middle_member(self) -> Row:
        """The run in the middle by the number `by`, or the higher of two. Failing that, the first run."""
        ranked = []
        for row in self.completed:
            value = value_of(row, self.by) if self.by else None
            if value is not None and math.isfinite(value):
                ranked.append((value, row["member"], row))
        if not ranked:
            return min(self.completed or self.rows, key=lambda row: row["member"])
        ranked.sort(key=lambda entry: entry[:2])
        *_, row = ranked[len(ranked) // 2]
        return row

    @property
    def completed(self) -> list[Row]:
        """The rows of the runs that reached their end."""
        return [row for row in self.rows if is_completed(row)]

    @property
    def stopped(self) -> int:
        """How many runs stopped early."""
        return len(self.rows) - len(self.completed)

    @property
    def warnings(self) -> list[str]:
        """The first warning of each completed run that has any."""
        return [row["warnings"][0] for row in self.completed if row["warnings"]]

    @property
    def hops(self) -> bool:
        """Whether the runs are by a method that hops. Only the summary of such a run counts its hops."""
        return any("hops" in row for row in self.rows)

    def quartiles(self, name: str) -> tuple[float, float, float]:
        """Returns the lower quartile, the median and the upper quartile of a number; see `value_of`.

        They are NaN if no run completed. A run that hops ends on one surface or another, so only the mean
        of such runs says anything. It stands for the median, with its standard error to either side.
        """
        found = [value_of(row, name) for row in self.completed]
        values = [float(value) for value in found if value is not None]
        if not values:
            return math.nan, math.nan, math.nan
        if len(values) == 1:
            return values[0], values[0], values[0]
        if self.hops:
            mean = statistics.fmean(values)
            error = _standard_error(name, values)
            return mean - error, mean, mean + error
        low, median, high = statistics.quantiles(values, method="inclusive")
        if self.by:
            own = value_of(self.middle_member, name)
            median = math.nan if own is None else float(own)
        return low, median, high

    def median(self, name: str) -> float:
        """Returns the middle one of the `quartiles`."""
        _, median, _ = self.quartiles(name)
        return median


def grouped(rows: Iterable[Row], labels: Sequence[str], by: str | None = None) -> list[Group]:
    """Returns a group for each combination of these labels' values, in the order of their first rows."""
    rows_by_values: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        values = tuple(row[label] for label in labels)
        rows_by_values.setdefault(values, []).append(row)
    return [Group(values, members, by) for values, members in rows_by_values.items()]


def statistics_name(groups: Sequence[Group]) -> tuple[str, str]:
    """Returns the words for the middle and for the spread that `quartiles` gives for these groups."""
    hopping = [group.hops for group in groups]
    if not any(hopping):
        return "middle members" if any(group.by for group in groups) else "medians", "quartiles"
    if all(hopping):
        return "means", "standard errors"
    return "medians (means if they hop)", "quartiles (standard errors if they hop)"
