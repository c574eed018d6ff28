"""What to compute for each figure. `chosen` names the values that its caption leaves open."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mdapp.scenario import Scenario
from mdapp.studies.sweeps import StudyPoint, varied
from mdapp.studies.work import ladder, work_points

Cases = Mapping[str, Mapping[str, Any]]  # by label, what differs from the figure's base

RULES: Cases = {"uniform": {"mass_rule": "uniform"}, "adaptive": {"mass_rule": "adaptive"}}
FORMULATIONS: Cases = {name: {"formulation": name} for name in ("standard", "translated")}
METHODS: Cases = {"Ehrenfest": {"method": "ehrenfest"}, "Car-Parrinello": {"method": "car-parrinello"}}
GAPS_2D = (2.5, 2.25, 2.1)
GAPS_1D = (0.2, 0.1, 0.025)
LADDER_1D = ladder(0.128, 0.00025, 19)


def combined(first: Cases, second: Cases) -> Cases:
    return {f"{a}, {b}": {**first[a], **second[b]} for a in first for b in second}


def each(name: str, symbol: str, values: tuple[float, ...]) -> Cases:
    return {f"{symbol} = {value:g}": {name: value} for value in values}


@dataclass(frozen=True, kw_only=True)
class Figure:
    title: str
    shows: str
    chosen: str
    base: Mapping[str, Any]
    adjustable: tuple[str, ...]

    def scenario(self, changes: Mapping[str, Any] | None = None) -> Scenario:
        return varied(Scenario(**self.base), changes or {})


@dataclass(frozen=True, kw_only=True)
class RunFigure(Figure):
    """The explorer's views of a few runs, each run in panels of its own."""

    views: tuple[str, ...]
    cases: Cases

    def runs(self, base: Scenario) -> dict[str, Scenario]:
        return {label: varied(base, changes) for label, changes in self.cases.items()}


@dataclass(frozen=True, kw_only=True)
class StudyFigure(Figure):
    """Panels of points, each labelled with its `panel`."""

    plan: Callable[[Scenario], list[StudyPoint]]
    members: int = 1


def _work(panels: Cases, series: Cases, epsilons: list[float]) -> Callable[[Scenario], list[StudyPoint]]:
    def plan(base: Scenario) -> list[StudyPoint]:
        return [
            StudyPoint({"panel": title, **point.labels}, point.scenario)
            for title, changes in panels.items()
            for point in work_points(
                {name: varied(base, {**changes, **more}) for name, more in series.items()}, epsilons
            )
        ]

    return plan


def _scaling_law(base: Scenario) -> list[StudyPoint]:
    cases = [("M", "mass", mass) for mass in ladder(1e9, 1e7, 7)]
    cases += [("δ", "delta", delta) for delta in ladder(0.1, 0.025, 7)]
    return [
        StudyPoint({"panel": panel, "value": value}, varied(base, {name: value}))
        for panel, name, value in cases
    ]


_ONE: Cases = {"": {}}
_ADAPTIVE_FIRST = dict(
    reversed(list(RULES.items()))
)  # series take their colours in order, as in the explorer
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
        cases=_ONE,
    ),
    "2": StudyFigure(
        title="Excitation against work, three gaps",
        shows="The nearer the cone, the more steps uniform mass needs for the same mean p_E.",
        chosen="a₁ = 2.5, 2.25 and 2.1; ε = 1/√M from 0.064 to 0.008; medians of 8 nearby starts.",
        base={"model": "conical-2d", "t_end": 2000},
        adjustable=("t_end", "gamma", "step"),
        plan=_work(each("a1", "a₁", GAPS_2D), _ADAPTIVE_FIRST, ladder(0.064, 0.008, 4)),
        members=8,
    ),
    "3": RunFigure(
        title="The adaptive mass over time",
        shows="M rests on its floor and leaps at each pass of the cone.",
        chosen="a₁ = 2.25 and T = 500.",
        base={**_CONE, "t_end": 500},
        adjustable=("a1", "epsilon", "gamma", "t_end"),
        views=("mass",),
        cases=_ONE,
    ),
    "4": RunFigure(
        title="An observable converges",
        shows="The time average closes in on the phase-space mean, about as 1/√T.",
        chosen="g = sin(X₁X₂), a₁ = 2.25 and T = 4000.",
        base={**_CONE, "t_end": 4000},
        adjustable=("a1", "epsilon", "t_end"),
        views=("average", "error"),
        cases=_ONE,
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
        plan=_work(each("delta", "δ", GAPS_1D), combined(METHODS, _ADAPTIVE_FIRST), LADDER_1D),
    ),
    "7": StudyFigure(
        title="The exponent for Ehrenfest",
        shows="By the mean over steps, γ = 4 gives less excitation for the same work than 2 or 6.",
        chosen="δ = 0.1; T = 8; ε from 0.512 to 0.00025.",
        base=_LINE,
        adjustable=("delta", "t_end", "step"),
        plan=_work(_ONE, each("gamma", "γ", (2, 4, 6)), ladder(0.512, 0.00025, 23)),
    ),
    "8": StudyFigure(
        title="The exponent for Car-Parrinello",
        shows="From rest γ = 3 leads at low work, and γ = 1 at high. Try the comoving start.",
        chosen="γ = 1, 2 and 3; δ = 0.1; T = 8; the electrons start at rest.",
        base={**_LINE, "method": "car-parrinello"},
        adjustable=("delta", "t_end", "electron_start", "step"),
        plan=_work(_ONE, each("gamma", "γ", (1, 2, 3)), LADDER_1D),
    ),
    "9": StudyFigure(
        title="Random variant: excitation",
        shows="The standard and the translated equations lose the ground state alike.",
        chosen=f"ε from 0.128 to 0.00025. {_STEP}",
        base=_RANDOM,
        adjustable=("delta", "t_end", "gamma", "step"),
        plan=_work(_ONE, FORMULATIONS, LADDER_1D),
    ),
    "10": RunFigure(
        title="Random variant: eigenvalues",
        shows="μ₀ and μ₁ follow the true eigenvalues only while the electrons keep to the ground state.",
        chosen=_STEP,
        base=_RANDOM,
        adjustable=("delta", "t_end", "step"),
        views=("levels",),
        cases=combined(each("epsilon", "ε", (0.512, 0.001)), FORMULATIONS),
    ),
    "11": RunFigure(
        title="Random variant: energy",
        shows="How far each form of the equations strays from the energy it began with.",
        chosen=_STEP,
        base={**_RANDOM, "t_end": 500},
        adjustable=("delta", "t_end", "step"),
        views=("energy",),
        cases=combined(each("epsilon", "ε", (0.064, 0.004)), FORMULATIONS),
    ),
    "appendix": StudyFigure(
        title="The law p_E = O(M⁻¹ δ⁻⁴)",
        shows="The largest p_E in one slow passage, against the mass and against the gap.",
        chosen="The 1D model up to T = 4, with δ = 0.1 on the left and M = 1e9 on the right.",
        base={**_LINE, "t_end": 4, "mass": 1e9},
        adjustable=("delta", "energy", "step"),
        plan=_scaling_law,
    ),
}
