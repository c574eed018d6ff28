"""The Studies page: many runs at once, for scouting parameters."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from mdapp import fields
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.desk import Answer, Desk
from mdapp.service.lab import Lab
from mdapp.specs import Choice, InputError, Number, Spec, Vector, split_list
from mdapp.studies import cheapest, cost
from mdapp.studies.ensembles import CHAOTIC_MEMBERS, MEMBERS, QUANTITIES, Row, is_chaotic
from mdapp.studies.executors import run_key
from mdapp.studies.sweeps import Point, grid, variables
from mdapp.studies.tables import cell_text
from mdapp.studies.work import at_tolerance, ladder, work_points
from mdapp.web import form
from mdapp.web.controls import Heading, Item, box, choice, number
from mdapp.web.panels import studies as panels
from mdapp.web.panels.base import Axis, fitted_axis, line, log_axis, pretty
from mdapp.web.state import State, read, scenario_of
from mdapp.web.view import View

STUDY = Choice(
    "study",
    "Study",
    "",
    {"work": "Work and accuracy", "sweep": "Sweep", "heat": "Heat map", "cheapest": "Cheapest"},
    "work",
)
_METHODS = Choice(
    "s.methods",
    "Methods",
    "A curve for each",
    {k: v for k, v in fields.METHOD.options.items() if k != "born-oppenheimer"},
)
_RULES = replace(
    fields.MASS_RULE, name="s.rules", label="Rules", help="A curve for each that suits the method"
)
_SCHEMES = Choice(
    "s.schemes",
    "Integrators",
    "The paper's, and exponential or reversible",
    {"paper": "Paper's", "fast": "Large steps"},
)
_GAMMAS = Vector("s.gammas", "γ values", "Such as 2; 4. Empty for the usual one")
_LOOSEST = replace(
    fields.EPSILON,
    name="s.loosest",
    label="From ε",
    help="The loosest tolerance; uniform M is ε⁻²",
    default=0.064,
)
_TIGHTEST = replace(
    fields.EPSILON, name="s.tightest", label="To ε", help="The tightest tolerance", default=0.008
)
_POINTS = Number("s.points", "Points", "How many along each axis", None, (2, 40), (2, 200), integer=True)
_MEMBERS = replace(MEMBERS, name="s.members", help="Nearby starts behind each point; 8 if chaotic")
_TARGET = replace(cheapest.TARGET, name="s.target")
_MAX_SERIES = 32


class _Form:
    """Reads a study's inputs, and notes a control for each."""

    def __init__(self, state: State) -> None:
        self.state, self.items = state, list[Item]()
        self.complete = False  # every input has been read, so the controls can be shown

    def number(self, spec: Number, default: float | None = None) -> Any:
        value = read(self.state, spec, default)
        self.items.append(number(spec, value))
        return value

    def one(self, spec: Choice, default: str | None = None, **changes: Any) -> str:
        value: str = read(self.state, spec, default)
        self.items.append(choice(spec, value, **changes))
        return value

    def several(self, spec: Choice, default: str) -> list[str]:
        values = [spec.parse(each) for each in split_list(spec.name, self.state.get(spec.name, default))]
        self.items.append(choice(spec, ",".join(values), kind="chips"))
        return [option for option in spec.options if option in values]

    def numbers(self, spec: Vector, each: Spec) -> list[Any]:
        self.items.append(box(spec, self.state.get(spec.name, "")))
        return [replace(each, name=spec.name).parse(value) for value in read(self.state, spec) or ()]


def show(state: State, desk: Desk, view: View) -> None:
    scenario, study, inputs = scenario_of(state), read(state, STUDY), _Form(state)
    view.tabs = {"key": STUDY.name, "value": study, "options": STUDY.options, "clears": ["s.points"]}
    members = inputs.number(_MEMBERS, CHAOTIC_MEMBERS if is_chaotic(scenario) else 1)
    own = (
        []
        if study == "work"
        else [*form.method_controls(state, scenario, ("uniform", "adaptive")), *form.mass_controls(scenario)]
    )
    try:
        answer = _STUDIES[study](inputs, scenario, members, desk, view)
    finally:
        if inputs.complete:
            view.sections = {
                "model": [form.model_control(scenario)],
                "method": [*inputs.items[1:], inputs.items[0]],
                "numbers": [Heading("The runs"), *own, form.duration_control(scenario)],
                "parameters": form.model_controls(scenario),
                "advanced": form.advanced_controls(state, scenario),
            }
    view.headline = view.headline or progress_sentence(desk, answer)
    view.downloads = ["study.csv"] * answer.done
    view.rows = answer.value


def progress_sentence(desk: Desk, answer: Answer) -> str:
    runs, steps, seconds = desk.estimate or (0, 0, 0)
    if not answer.done:
        size = f"{runs} runs, about {cell_text(steps, 2)} steps and {max(1, round(seconds))} s on this server"
        return (
            f"{len(answer.value)} finished of {size}."
            if answer.value or desk.going
            else f"This takes {size}."
        )
    stopped = sum(row["status"] != "completed" for row in answer.value)
    stops = f" {stopped} stopped early: they are marked ×, and left out of the medians." if stopped else ""
    total = float(sum(row["steps"] for row in answer.value))
    return (
        f"{len(answer.value)} runs, {cell_text(total, 2)} steps in all. Click a point to open its run.{stops}"
    )


def _work(inputs: _Form, scenario: Scenario, members: int, desk: Desk, view: View) -> Answer:
    method = "ehrenfest" if scenario.method == "born-oppenheimer" else scenario.method
    methods, rules = inputs.several(_METHODS, method), inputs.several(_RULES, "uniform,adaptive")
    schemes = inputs.several(_SCHEMES, "paper,fast" if scenario.definition.is_two_state else "fast")
    gap = next(iter(scenario.definition.parameters), None)
    gaps = (
        inputs.numbers(
            Vector("s.gaps", f"{gap.label} values", "Such as 0.1; 0.2. Empty for the one below"), gap
        )
        if gap
        else []
    )
    gammas = inputs.numbers(_GAMMAS, fields.GAMMA)
    epsilons = ladder(inputs.number(_LOOSEST), inputs.number(_TIGHTEST), inputs.number(_POINTS, 4))
    inputs.complete = True

    series: dict[str, Scenario] = {}
    for method, rule, scheme, size, gamma in itertools.product(
        methods, rules, schemes, gaps or [None], gammas or [None]
    ):
        if rule == "kinetic-energy" and method == "ehrenfest":
            continue
        integrator = fields.INTEGRATORS[method][scheme == "fast"]
        changes: dict[str, Any] = {"method": method, "mass_rule": rule, "integrator": integrator}
        changes |= {} if (method, integrator) == (scenario.method, scenario.integrator) else {"step": None}
        changes |= {"gamma": gamma} if gamma is not None or method != scenario.method else {}
        case = scenario.replace(**changes, parameters={gap.name: size} if gap and size is not None else {})
        words = [fields.METHOD.options[method]] * (len(methods) > 1) + [
            fields.MASS_RULE.options[rule].lower()
        ]
        words += [case.integrator] * (len(schemes) > 1) + [f"{gap and gap.label} = {size}"] * (len(gaps) > 0)
        series[
            ", ".join(
                words
                + [f"γ = {gamma:g}" if gamma is not None else ""] * (len(gammas) > 0 and case.is_adaptive)
            )
        ] = case
        if len(series) > _MAX_SERIES:
            raise InputError(_RULES.name, f"this makes more than {_MAX_SERIES} curves; choose fewer")
    if not series:
        raise InputError(_RULES.name, "the kinetic-energy rule is for Car-Parrinello only")
    epsilons = list(dict.fromkeys(epsilons))
    limits.check_study_size(len(series) * len(epsilons) * members, desk.settings)
    answer = desk.study(work_points(series, epsilons), members)
    view.panels, view.arrangement = [panels.work(answer.value, list(series))], "columns-1"
    view.table = panels.points_table(answer.value, ["series", "tolerance"])
    return answer


def _axis(inputs: _Form, scenario: Scenario, suffix: str, taken: str = "") -> tuple[str, float, float, bool]:
    """The name, the two ends, and whether the steps are logarithmic."""
    in_use = fields.fields_in_use(scenario.method, scenario.mass_rule)
    specs = {
        name: spec
        for name, spec in variables(scenario).items()
        if isinstance(spec, Number)
        and not spec.integer
        and name != taken
        and (name in in_use or name not in fields.FIELDS)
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


def _grid_study(
    inputs: _Form, scenario: Scenario, members: int, desk: Desk, count: int
) -> tuple[Answer, dict[str, tuple[Axis, Sequence[float]]], str]:
    ranges = [_axis(inputs, scenario, "")]
    ranges += [_axis(inputs, scenario, "2", ranges[0][0])] if count == 2 else []
    model, points = scenario.definition, inputs.number(_POINTS, 12 if count == 1 else 6)
    ends = {
        f"{vector}.{k}": f"final {vector.upper()}{k}"
        for vector in "xp"
        for k in range(1, model.dimensions + 1)
    }
    offered = QUANTITIES | ends | {name: f"average of {pretty(name)}" for name in model.observables}
    quantity = inputs.one(
        Choice("s.quantity", "Show", "What to plot, from each run's summary", offered, "mean_pe")
    )
    inputs.complete = True
    limits.check_study_size(points**count * members, desk.settings)
    axes: dict[str, tuple[Axis, Sequence[float]]] = {}
    for name, low, high, is_log in ranges:
        values = sorted(
            {float(f"{value:.5g}") for value in (np.geomspace if is_log else np.linspace)(low, high, points)}
        )
        axes[name] = (
            (log_axis if is_log else fitted_axis)(pretty(variables(scenario)[name].label), [values]),
            values,
        )
    try:
        plan = planned(
            scenario, tuple((name, tuple(values)) for name, (_, values) in axes.items()), repr(scenario)
        )
    except InputError as error:
        raise InputError("s.from", f"one of the points cannot run; {error}") from None
    return desk.study(plan, members), axes, quantity


@lru_cache(maxsize=8)
def planned(
    scenario: Scenario, vary: tuple[tuple[str, tuple[float, ...]], ...], _as_given: str
) -> list[Point]:
    """Kept, since the page asks again with every poll."""
    return grid(scenario, dict(vary))


def _sweep(inputs: _Form, scenario: Scenario, members: int, desk: Desk, view: View) -> Answer:
    answer, axes, quantity = _grid_study(inputs, scenario, members, desk, 1)
    ((name, (x, _)),) = axes.items()
    if scenario.definition.scattering_range:
        second = panels.scattering(answer.value, name, x)
    else:
        second = panels.along(answer.value, name, x, "mean_pe" if quantity == "steps" else "steps", "cost")
    view.panels = [panels.along(answer.value, name, x, quantity), second]
    view.table = panels.points_table(answer.value, [name], quantity)
    return answer


def _heat(inputs: _Form, scenario: Scenario, members: int, desk: Desk, view: View) -> Answer:
    answer, axes, quantity = _grid_study(inputs, scenario, members, desk, 2)
    view.panels, view.arrangement = [panels.heat(answer.value, axes, quantity)], "columns-1"
    view.table = panels.points_table(answer.value, list(axes), quantity)
    return answer


def _cheapest(inputs: _Form, scenario: Scenario, members: int, desk: Desk, view: View) -> Answer:
    target = inputs.number(_TARGET)
    inputs.complete = True
    limits.check_study_size(16 * members, desk.settings)
    most = min(cheapest.MAX_SEARCH_STEPS, desk.settings.max_steps)
    # Mean p_E is about epsilon^2 at best, and the search costs about seven runs at its answer.
    likely = at_tolerance(
        limits.admitted(scenario, desk.settings).replace(max_steps=int(most)),
        min(target**0.5 / 2, cheapest.LOOSEST),
    )
    steps, seconds = cost.estimate([likely], members, desk.settings.solver_cores)

    def work(lab: Lab) -> list[Row]:
        lab.job.value = rows = list[Row]()

        def show_row(row: Row) -> None:
            rows.append(row)
            lab.job.progress = min(0.95, len(rows) / members / 12)

        return cheapest.search(scenario, target, lambda points: lab.run(points, members, show_row), most)

    answer = desk.compute(
        f"cheapest {target} {members} {run_key(scenario)} {scenario!r}", work, costly=7 * seconds > 3
    )
    answer = Answer(list(answer.value or []), answer.done)
    panel, best = (
        panels.work(answer.value, ["tried"], title="The search"),
        cheapest.best_of(answer.value, target),
    )
    panel["y"] = log_axis(panels.MEAN_PE, [10 ** np.array(panel["y"]["range"]), target])
    panel["traces"].append(
        line(10 ** np.array(panel["x"]["range"]), [target] * 2, "text", "target", width=1, dash="dash")
    )
    view.panels, view.arrangement = [panel], "columns-1"
    view.table = panels.points_table(answer.value, ["tolerance"])
    if not answer.done:
        view.headline = (
            f"The search takes roughly {cell_text(7 * steps, 1)} steps and {1 + 7 * seconds:.0f} s."
        )
    elif best is None:
        view.headline = (
            f"No run of up to {most:.0e} steps reaches mean p_E = {target:g}. Try a shorter T or a wider gap."
        )
    else:
        found = at_tolerance(scenario, best.labels[0])
        name = (
            "epsilon"
            if found.is_adaptive
            else "kinetic_tolerance"
            if found.mass_rule == "kinetic-energy"
            else "mass"
        )
        view.headline = (
            f"The cheapest found is {fields.FIELDS[name].label} = {getattr(found, name):.3g}: "
            f"mean p_E {cell_text(best.median('mean_pe'), 2)} in {cell_text(best.median('steps'), 2)} steps."
        )
        view.offers = [{"label": "Open it in the explorer", "open": panels.link(best)}]
    return answer


_STUDIES = {"work": _work, "sweep": _sweep, "heat": _heat, "cheapest": _cheapest}
