"""Studies over one quantity or two: the sweep and the heat map."""

from __future__ import annotations

from mdapp.description.studies.base import POINTS
from mdapp.description.studies.grids import OVERLAY, Grid, HeatMap, Sweep
from mdapp.scenario.core import Scenario
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations
from mdapp.studies.ensembles import Row
from mdapp.studies.variables import variables
from mdapp.views import populations, study_heat, study_sweeps, study_table
from mdapp.views.axes import Axis, fitted_axis, log_axis
from mdapp.views.labels import pretty, run_label, with_unit
from mdapp.views.panels import Panel
from mdapp.web.content import Content
from mdapp.web.controls import Item, choice, number
from mdapp.web.pages.studies import conclusions


def grid_controls(study: Grid) -> list[Item]:
    items: list[Item] = []
    for axis in study.axes:
        of_one_variable = (axis.first_spec.name, axis.last_spec.name, axis.spacing_spec.name)
        items += [
            choice(axis.choice, axis.variable, kind="select", clears=of_one_variable),
            number(axis.first_spec, axis.first),
            number(axis.last_spec, axis.last),
            choice(axis.spacing_spec, axis.spacing),
        ]
    return [*items, number(POINTS, study.points), choice(study.quantity_choice(), study.shown_quantity())]


def sweep_controls(study: Sweep) -> list[Item]:
    items = grid_controls(study)
    if study.can_overlay:
        items.append(choice(OVERLAY, study.overlay))
    if tolerance := study.other_tolerance():
        spec, value = tolerance
        items.append(number(spec, value))
    return items


def show_sweep(study: Sweep, computations: Computations, content: Content) -> Answer:
    answer = _solve(study, computations)
    rows = populations.with_finals(answer.value)
    curves = study.curves()
    variable = study.axes[0].variable
    x = _plot_axes(study)[variable]
    quantity = study.shown_quantity()

    content.panels = [
        study_sweeps.along(rows, curves, variable, x, quantity, scale=study.scale),
        _second_panel(study, rows, x),
    ]
    labels = ["series", variable] if len(curves) > 1 else [variable]
    content.table = study_table.points_table(rows, labels, quantity)
    if answer.done:
        content.headline = _conclusion(study, rows, x["title"])
    return answer


def show_heat_map(study: HeatMap, computations: Computations, content: Content) -> Answer:
    answer = _solve(study, computations)
    rows = populations.with_finals(answer.value)
    axes = _plot_axes(study)
    quantity = study.shown_quantity()

    axes_with_values = {name: (axes[name], values) for name, values in study.varied_values().items()}
    content.panels = [study_heat.heat(rows, axes_with_values, quantity, study.scale)]
    content.table = study_table.points_table(rows, list(axes), quantity)
    if answer.done:
        symbols = {name: axis["title"] for name, axis in axes.items()}
        content.headline = conclusions.heat(rows, symbols, quantity)
    return answer


def _solve(study: Grid, computations: Computations) -> Answer:
    limits.check_study_size(study.run_count, computations.settings)
    return computations.study(study.plan(), study.member_count(), is_last=True)


def _plot_axes(study: Grid) -> dict[str, Axis]:
    """Returns the axis of a plot for each variable."""
    axes = {}
    for axis in study.axes:
        covering = log_axis if axis.is_log else fitted_axis
        axes[axis.variable] = covering(_title(study.scenario, axis.variable), [axis.values(study.points)])
    return axes


def _title(scenario: Scenario, variable: str) -> str:
    model = scenario.definition
    label = pretty(variables(scenario)[variable].label)
    if not model.system:
        return label
    unit_by_field = {
        "t_end": model.units.time,
        "energy": model.units.energy,
        "x0": model.units.length,
        "p0": model.units.momentum,
        "masses": model.system.symbol("mass"),
    }
    field_name = variable.partition(".")[0]
    return with_unit(label, unit_by_field.get(field_name, ""))


def _second_panel(study: Sweep, rows: list[Row], x: Axis) -> Panel:
    """Returns what stands beside the chosen quantity: where the runs end, or what they cost."""
    scenario = study.scenario
    variable = study.axes[0].variable
    quantity = study.shown_quantity()
    own_rows = _own_rows(study, rows)
    if scenario.definition.scattering_range:
        return study_sweeps.scattering(_on_their_way_out(own_rows), variable, x)
    if quantity in populations.final_names(scenario):
        diabatic_finals = [populations.final_name("diabatic", k) for k in range(scenario.definition.states)]
        basis = "diabatic" if quantity in diabatic_finals else "adiabatic"
        return populations.along_a_sweep(own_rows, scenario, variable, x, basis)
    other_quantity = "mean_pe" if quantity == "steps" else "steps"
    return study_sweeps.along(rows, study.curves(), variable, x, other_quantity, "cost", scale=study.scale)


def _conclusion(study: Sweep, rows: list[Row], symbol: str) -> str:
    scenario = study.scenario
    variable = study.axes[0].variable
    if not scenario.definition.scattering_range:
        return conclusions.sweep(rows, variable, symbol, study.shown_quantity())

    own_rows = _own_rows(study, rows)
    leaving = _on_their_way_out(own_rows)
    sentences = []
    if leaving and scenario.solver.method.hops:  # Its members have different fates.
        sentences.append(conclusions.sweep(rows, variable, symbol, study.shown_quantity()))
    elif leaving:
        sentences.append(conclusions.scattering(leaving, variable, symbol))
    if too_short := len(own_rows) - len(leaving):
        sentences.append(f"{too_short} of the runs end while the nucleus is on its way in; raise T.")
    return " ".join(sentences)


def _own_rows(study: Sweep, rows: list[Row]) -> list[Row]:
    """Returns the rows of the scenario's own rule."""
    own_curve = run_label(study.scenario)
    return [row for row in rows if row["series"] == own_curve]


def _on_their_way_out(rows: list[Row]) -> list[Row]:
    """Returns the runs that end with the nucleus moving away from zero."""
    return [row for row in rows if row["x"][0] * row["p"][0] >= 0]
