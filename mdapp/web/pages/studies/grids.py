"""Studies over one quantity or two: the sweep and the heat map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from mdapp.dynamics.physics.declarations import UNIFORM
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice, Number
from mdapp.scenario import Scenario, fields
from mdapp.scenario.links.state import read
from mdapp.scenario.resolved import fields_in_use
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations
from mdapp.studies.ensembles import QUANTITIES
from mdapp.studies.sweeps import StudyPoint, grid, variables, varied
from mdapp.studies.work import at_tolerance
from mdapp.views import populations
from mdapp.views import studies as panels
from mdapp.views.base import fitted_axis, log_axis, pretty, with_unit
from mdapp.views.labels import rule_label, run_label
from mdapp.web.content import Content
from mdapp.web.contract import Axis
from mdapp.web.pages.studies import conclusions
from mdapp.web.pages.studies.inputs import POINTS, Inputs
from mdapp.web.ranges import spans as slider_spans

_OVERLAY = Choice(
    "s.overlay",
    "Rules",
    "Both: uniform and adaptive mass on one plot",
    {"one": "This one", "both": "Both"},
    "one",
)


def _axis(inputs: Inputs, scenario: Scenario, suffix: str, taken: str = "") -> tuple[str, float, float, bool]:
    """The name, the two ends, and whether the steps are logarithmic."""
    in_use = fields_in_use(scenario)
    specs = {
        name: spec
        for name, spec in variables(scenario).items()
        if isinstance(spec, Number)
        and not spec.integer
        and name != taken
        and (name in in_use or name not in fields.FIELDS)
        and not name.startswith(("widths.",) if scenario.masses else ("widths.", "masses."))
    }
    keys = [f"s.{key}{suffix}" for key in ("vary", "from", "to", "scale")]
    label = "And over" if suffix else "Vary"
    picker = Choice(
        keys[0], label, "The quantity along this axis", {name: spec.label for name, spec in specs.items()}
    )
    usual = next((name for name in ("epsilon", "mass") if taken and name in specs), next(iter(specs)))
    if inputs.state.get(keys[0]) in variables(scenario).keys() - specs.keys():  # it no longer applies
        inputs.state = {key: value for key, value in inputs.state.items() if key not in keys}
    name = inputs.one(picker, usual, kind="select", clears=tuple(keys[1:]))
    spec, spans = specs[name], scenario.definition.sliders
    usual_spans = {
        "epsilon": (0.008, 0.128),
        "mass": (100, 1e4),
        "a1": (2.1, 3),
        "delta": (0.025, 0.4),
        "restart_tolerance": (1e-4, 0.1),
    }
    around = {
        "energy": (scenario.energy, scenario.energy + 1),
        "t_end": (scenario.t_end / 10, scenario.t_end),
    }
    around |= _physical_spans(scenario) if scenario.definition.system else {}
    span: Any = (usual_spans | around).get(name) or spans.get(name.partition(".")[0]) or spec.slider
    span = span or (scenario.parameters.get(name.removeprefix("parameters.")) or 0.5) * np.array([1.0, 2.0])
    low, high = (
        inputs.number(
            replace(
                spec, name=key, label=word, help=f"The {word.lower()} value of {spec.label}", slider=None
            ),
            end,
        )
        for key, word, end in zip(keys[1:], ("First", "Last"), span, strict=False)
    )
    spacing = Choice(
        keys[3], "Spacing", "Even steps, or even ratios", {"linear": "Linear", "log": "Logarithmic"}
    )
    is_log = inputs.one(spacing, "log" if spec.log else "linear") == "log"
    if low == high or (is_log and min(low, high) <= 0):
        raise InputError(
            keys[1], "must differ from the last value, and both be positive for logarithmic spacing"
        )
    return name, low, high, is_log


def _physical_spans(scenario: Scenario) -> dict[str, tuple[float, float]]:
    real, room = scenario.scales.real_mass or 1.0, 0.05 * scenario.scales.energy
    spans = {"energy": (scenario.energy, scenario.energy + room), "mass": (real, 16 * real)}
    if (name := scenario.definition.momentum_parameter) and (k := scenario.parameters[name]):
        spans[name] = (k / 2, 2 * k)  # a slower nucleus would not arrive within the usual T
    for k, (mass, momenta) in enumerate(
        zip(scenario.masses or (), slider_spans(scenario, "p0"), strict=True), 1
    ):
        spans |= {f"masses.{k}": (mass / 2, 2 * mass), f"p0.{k}": (0, momenta[1] if momenta else 1)}
    return spans


def _title(scenario: Scenario, name: str) -> str:
    model, units = scenario.definition, scenario.definition.units
    by_field = {"t_end": units.time, "energy": units.energy, "x0": units.length, "p0": units.momentum}
    unit = (
        (by_field | {"masses": model.system.symbol("mass")}).get(name.partition(".")[0])
        if model.system
        else ""
    )
    return with_unit(pretty(variables(scenario)[name].label), unit or "")


def _grid_study(
    inputs: Inputs, scenario: Scenario, members: int, computations: Computations, count: int
) -> tuple[Answer, dict[str, tuple[Axis, Sequence[float]]], str, dict[str, Scenario]]:
    ranges = [_axis(inputs, scenario, "")]
    ranges += [_axis(inputs, scenario, "2", ranges[0][0])] if count == 2 else []
    model, points = scenario.definition, inputs.number(POINTS, 12 if count == 1 else 6)
    ends = {
        f"{vector}.{k}": f"final {vector.upper()}{k}"
        for vector in "xp"
        for k in range(1, model.dimensions + 1)
    }
    offered = QUANTITIES | ends | {name: f"average of {pretty(name)}" for name in model.observables}
    finals = populations.final_names(scenario)
    offered |= {name: name for name in finals}
    usual = "mean_pe" if model.states > 1 else "energy_drift"
    if finals and scenario.regime.is_about_populations:
        usual = populations.final_name(scenario.basis, scenario.state)
    quantity = inputs.one(
        Choice("s.quantity", "Show", "What to plot, from each run's summary", offered, usual)
    )
    series = {run_label(scenario): scenario}
    has_rules = scenario.solver.method.has_fictitious_mass and scenario.regime.can_adapt
    if count == 1 and has_rules and inputs.one(_OVERLAY) == "both":
        series |= _other_rule(inputs, scenario, ranges[0][0])
    inputs.complete = True
    limits.check_study_size(points**count * members * len(series), computations.settings)
    axes: dict[str, tuple[Axis, Sequence[float]]] = {}
    for name, low, high, is_log in ranges:
        values = sorted(
            {float(f"{value:.5g}") for value in (np.geomspace if is_log else np.linspace)(low, high, points)}
        )
        axes[name] = (
            (log_axis if is_log else fitted_axis)(_title(scenario, name), [values]),
            values,
        )
    try:
        plan = _planned(
            scenario, tuple((name, tuple(values)) for name, (_, values) in axes.items()), repr(scenario)
        )
    except InputError as error:
        raise InputError("s.from", f"one of the points cannot run; {error}") from None
    if count == 1:
        (name, _), *others = series.items()
        plan = [StudyPoint(labels | {"series": name}, each) for labels, each in plan] + [
            StudyPoint(labels | {"series": name}, _matching(other, labels))
            for name, other in others
            for labels, _ in plan
        ]
    return computations.study(plan, members), axes, quantity, series


def _other_rule(inputs: Inputs, scenario: Scenario, varied_name: str) -> dict[str, Scenario]:
    spec = fields.EPSILON if scenario.solver.rule is UNIFORM else fields.MASS
    other = scenario.replace(mass_rule="adaptive" if spec is fields.EPSILON else "uniform")
    if varied_name not in ("epsilon", "mass"):
        own = replace(spec, name=f"s.{spec.name}", help=f"For the {other.mass_rule} runs")
        other = other.replace(**{spec.name: inputs.number(own, getattr(other, spec.name))})
    return {rule_label(other): other}


def _matching(other: Scenario, labels: dict[str, Any]) -> Scenario:
    """Along a tolerance, the other rule has the same least mass."""
    ((name, value),) = labels.items()
    if name in ("epsilon", "mass"):
        return at_tolerance(other, value if name == "epsilon" else value**-0.5)
    return varied(other, labels)


@lru_cache(maxsize=8)
def _planned(
    scenario: Scenario, vary: tuple[tuple[str, tuple[float, ...]], ...], _as_given: str
) -> list[StudyPoint]:
    """Kept, since the page asks again with every poll."""
    return grid(scenario, dict(vary))


def show_sweep(
    inputs: Inputs, scenario: Scenario, members: int, computations: Computations, content: Content
) -> Answer:
    answer, axes, quantity, series = _grid_study(inputs, scenario, members, computations, 1)
    ((name, (x, _)),), scale = axes.items(), read(inputs.state, panels.SCALE)
    rows = populations.with_finals(answer.value)
    own = [row for row in rows if row["series"] == run_label(scenario)]
    if scenario.definition.scattering_range:
        left = [row for row in own if row["x"][0] * row["p"][0] >= 0]
        second, conclusion = panels.scattering(left, name, x), conclusions.scattering(left, name, x["title"])
        if scenario.solver.method.hops:  # its members have different fates
            conclusion = conclusions.sweep(rows, name, x["title"], quantity)
        if len(left) < len(own):
            early = f"{len(own) - len(left)} of the runs end while the nucleus is on its way in; raise T."
            conclusion = f"{conclusion} {early}" if left else early
    elif quantity in populations.final_names(scenario):
        basis = "diabatic" if " diabatic" in quantity else "adiabatic"
        second = populations.along_a_sweep(own, scenario, name, x, basis)
        conclusion = conclusions.sweep(rows, name, x["title"], quantity)
    else:
        second = panels.along(
            rows, series, name, x, "mean_pe" if quantity == "steps" else "steps", "cost", scale
        )
        conclusion = conclusions.sweep(rows, name, x["title"], quantity)
    content.panels = [panels.along(rows, series, name, x, quantity, scale=scale), second]
    content.table = panels.points_table(rows, ["series"] * (len(series) > 1) + [name], quantity)
    content.headline = conclusion if answer.done else ""
    return answer


def show_heat(
    inputs: Inputs, scenario: Scenario, members: int, computations: Computations, content: Content
) -> Answer:
    answer, axes, quantity, _ = _grid_study(inputs, scenario, members, computations, 2)
    rows = populations.with_finals(answer.value)
    content.panels = [panels.heat(rows, axes, quantity, read(inputs.state, panels.SCALE))]
    symbols = {name: each["title"] for name, (each, _) in axes.items()}
    content.headline = conclusions.heat(rows, symbols, quantity) if answer.done else ""
    content.table = panels.points_table(rows, list(axes), quantity)
    return answer
