"""What to compute for each of the paper's figures."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mdapp.scenario import Scenario
from mdapp.studies.points import StudyPoint
from mdapp.studies.variables import varied
from mdapp.studies.work import ladder, work_points

# For the label of each case, this has the variables that differ from the figure's base.
Cases = Mapping[str, Mapping[str, Any]]
# This makes a study's points from the figure's base.
Plan = Callable[[Scenario], list[StudyPoint]]

RULES: Cases = {"uniform": {"mass_rule": "uniform"}, "adaptive": {"mass_rule": "adaptive"}}
FORMULATIONS: Cases = {name: {"formulation": name} for name in ("standard", "translated")}
METHODS: Cases = {"Ehrenfest": {"method": "ehrenfest"}, "Car-Parrinello": {"method": "car-parrinello"}}
GAPS_1D = (0.2, 0.1, 0.025)  # These are values of delta.
_GAPS_2D = (2.5, 2.25, 2.1)  # These are values of a1.
_LADDER_1D = ladder(0.128, 0.00025, rungs=19)


@dataclass(frozen=True, kw_only=True)
class Figure:
    """What every figure has.

    Attributes:
        title: A few words for a menu.
        shows: What a reader should see in it.
        chosen: Our choice of the values that its caption leaves open.
        base: The fields that all its runs share.
        adjustable: The variables that a reader may change.
    """

    title: str
    shows: str
    chosen: str
    base: Mapping[str, Any]
    adjustable: tuple[str, ...]

    def scenario(self, changes: Mapping[str, Any] | None = None) -> Scenario:
        """Returns the base, with these variables changed."""
        return varied(Scenario(**self.base), changes or {})


@dataclass(frozen=True, kw_only=True)
class RunFigure(Figure):
    """The explorer's views of a few runs, each run in panels of its own."""

    views: tuple[str, ...]
    cases: Cases

    def runs(self, base: Scenario) -> dict[str, Scenario]:
        """Returns the scenario of each case, by its label."""
        return {label: varied(base, changes) for label, changes in self.cases.items()}


@dataclass(frozen=True, kw_only=True)
class StudyFigure(Figure):
    """Panels of points, each labelled with its `panel`."""

    plan: Plan
    members: int = 1


def _cases(name: str, symbol: str, values: tuple[float, ...]) -> Cases:
    """Returns a case for each value of a variable."""
    return {f"{symbol} = {value:g}": {name: value} for value in values}


def _combined(first: Cases, second: Cases) -> Cases:
    """Returns a case for each pair of cases."""
    return {f"{a}, {b}": {**first[a], **second[b]} for a in first for b in second}


def _work_plan(*, panels: Cases, series: Cases, epsilons: list[float]) -> Plan:
    """Returns the plan for panels of work against accuracy, each with a curve for every series."""

    def plan(base: Scenario) -> list[StudyPoint]:
        points = []
        for title, of_panel in panels.items():
            scenarios = {name: varied(base, {**of_panel, **of_series}) for name, of_series in series.items()}
            for labels, scenario in work_points(scenarios, epsilons):
                points.append(StudyPoint({"panel": title, **labels}, scenario))
        return points

    return plan


def _scaling_plan(base: Scenario) -> list[StudyPoint]:
    """Returns the points of one panel over the mass, and of another over the gap."""
    points = []
    for mass in ladder(1e9, 1e7, rungs=7):
        points.append(StudyPoint({"panel": "M", "value": mass}, varied(base, {"mass": mass})))
    for delta in ladder(0.1, 0.025, rungs=7):
        points.append(StudyPoint({"panel": "δ", "value": delta}, varied(base, {"delta": delta})))
    return points


_ONE_CASE: Cases = {"": {}}
# Series take their colours in order, and this order gives those of the explorer.
_ADAPTIVE_FIRST: Cases = {name: RULES[name] for name in ("adaptive", "uniform")}
_CONE = {"model": "conical-2d", "epsilon": 0.004}
_LINE = {"model": "crossing-1d", "t_end": 8}
_RANDOM = {**_LINE, "mass_rule": "adaptive-random"}
_STEP = "The time step is 0.032/√M."

FIGURES: dict[str, Figure] = {
    "1": RunFigure(
        title="Level curves and surfaces",
        shows="The path fills the allowed region, and the cone's tip lies just outside it.",
        chosen="ε = 0.004 and T = 100.",
        base={**_CONE, "t_end": 100},
        adjustable=("a1", "a2", "beta", "energy", "t_end"),
        views=("map", "surfaces"),
        cases=_ONE_CASE,
    ),
    "2": StudyFigure(
        title="Excitation against work, three gaps",
        shows="The nearer the cone, the more steps uniform mass needs for the same mean p_E.",
        chosen="a₁ = 2.5, 2.25 and 2.1; ε = 1/√M from 0.064 to 0.008; medians of 8 nearby starts.",
        base={"model": "conical-2d", "t_end": 2000},
        adjustable=("t_end", "gamma", "step"),
        plan=_work_plan(
            panels=_cases("a1", "a₁", _GAPS_2D),
            series=_ADAPTIVE_FIRST,
            epsilons=ladder(0.064, 0.008, rungs=4),
        ),
        members=8,
    ),
    "3": RunFigure(
        title="The adaptive mass over time",
        shows="M rests on its floor and leaps at each pass of the cone.",
        chosen="a₁ = 2.25 and T = 500.",
        base={**_CONE, "t_end": 500},
        adjustable=("a1", "epsilon", "gamma", "t_end"),
        views=("mass",),
        cases=_ONE_CASE,
    ),
    "4": RunFigure(
        title="An observable converges",
        shows="The time average closes in on the phase-space mean, about as 1/√T.",
        chosen="g = sin(X₁X₂), a₁ = 2.25 and T = 4000.",
        base={**_CONE, "t_end": 4000},
        adjustable=("a1", "epsilon", "t_end"),
        views=("average", "error"),
        cases=_ONE_CASE,
    ),
    "5": RunFigure(
        title="Uniform and adaptive at equal work",
        shows="At about equal steps, adaptive mass keeps closer to the ground state. Each run is chaotic.",
        chosen=f"g = sin(X₁X₂). {_STEP}",
        base={"parameters": {"a1": 2.1}, "t_end": 2000, "mass": 1600, "epsilon": 0.032},
        adjustable=("a1", "mass", "epsilon", "t_end"),
        views=("pe", "energy", "error"),
        cases=RULES,
    ),
    "6": StudyFigure(
        title="Car-Parrinello against Ehrenfest",
        shows="Car-Parrinello reaches a given mean p_E in fewer steps.",
        chosen="δ = 0.2, 0.1 and 0.025; T = 8; Car-Parrinello starts at rest.",
        base=_LINE,
        adjustable=("t_end", "electron_start", "step"),
        plan=_work_plan(
            panels=_cases("delta", "δ", GAPS_1D),
            series=_combined(METHODS, _ADAPTIVE_FIRST),
            epsilons=_LADDER_1D,
        ),
    ),
    "7": StudyFigure(
        title="The exponent for Ehrenfest",
        shows="By the mean over steps, γ = 4 gives less excitation for the same work than 2 or 6.",
        chosen="δ = 0.1; T = 8; ε from 0.512 to 0.00025.",
        base=_LINE,
        adjustable=("delta", "t_end", "step"),
        plan=_work_plan(
            panels=_ONE_CASE,
            series=_cases("gamma", "γ", (2, 4, 6)),
            epsilons=ladder(0.512, 0.00025, rungs=23),
        ),
    ),
    "8": StudyFigure(
        title="The exponent for Car-Parrinello",
        shows="From rest γ = 3 leads at low work, and γ = 1 at high. Try the comoving start.",
        chosen="γ = 1, 2 and 3; δ = 0.1; T = 8; the electrons start at rest.",
        base={**_LINE, "method": "car-parrinello"},
        adjustable=("delta", "t_end", "electron_start", "step"),
        plan=_work_plan(panels=_ONE_CASE, series=_cases("gamma", "γ", (1, 2, 3)), epsilons=_LADDER_1D),
    ),
    "9": StudyFigure(
        title="Random variant: excitation",
        shows="The standard and the translated equations lose the ground state alike.",
        chosen=f"ε from 0.128 to 0.00025. {_STEP}",
        base=_RANDOM,
        adjustable=("delta", "t_end", "gamma", "step"),
        plan=_work_plan(panels=_ONE_CASE, series=FORMULATIONS, epsilons=_LADDER_1D),
    ),
    "10": RunFigure(
        title="Random variant: eigenvalues",
        shows="μ₀ and μ₁ follow the true eigenvalues only while the electrons keep to the ground state.",
        chosen=_STEP,
        base=_RANDOM,
        adjustable=("delta", "t_end", "step"),
        views=("levels",),
        cases=_combined(_cases("epsilon", "ε", (0.512, 0.001)), FORMULATIONS),
    ),
    "11": RunFigure(
        title="Random variant: energy",
        shows="How far each form of the equations strays from the energy it began with.",
        chosen=_STEP,
        base={**_RANDOM, "t_end": 500},
        adjustable=("delta", "t_end", "step"),
        views=("energy",),
        cases=_combined(_cases("epsilon", "ε", (0.064, 0.004)), FORMULATIONS),
    ),
    "appendix": StudyFigure(
        title="The law p_E = O(M⁻¹ δ⁻⁴)",
        shows="The largest p_E in one slow passage, against the mass and against the gap.",
        chosen="The 1D model up to T = 4, with δ = 0.1 on the left and M = 1e9 on the right.",
        base={**_LINE, "t_end": 4, "mass": 1e9},
        adjustable=("delta", "energy", "step"),
        plan=_scaling_plan,
    ),
}
