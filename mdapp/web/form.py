"""The controls of a scenario. Only those that apply to its model, method and mass rule are made."""

from __future__ import annotations

import math
from typing import Any

from mdapp import fields
from mdapp.formulas.latex import latex
from mdapp.formulas.parser import parse
from mdapp.models.custom import Custom
from mdapp.models.molecule import Molecule
from mdapp.scenario import Scenario, integrators_for, model_choice
from mdapp.specs import Choice, Number, Spec
from mdapp.studies.sweeps import variables
from mdapp.web.controls import Control, Heading, Item, Matrix, Prose, box, choice, number
from mdapp.web.state import MODE, MODEL_KEYS, RULE, STATES, TEMPLATE, State, mode_of, read, with_template

_COORDINATES = Spec("coordinates", "Coordinates", "One or two names, such as x, y")
_METHOD_KEYS = ("gamma", "step", "integrator", "rule")


def model_control(scenario: Scenario) -> Control:
    obsolete = (*MODEL_KEYS, "template", "observable", "quantum_mass", "integrator", "step", "mass", "s.")
    return choice(model_choice(), scenario.model, clears=obsolete)


def method_controls(state: State, scenario: Scenario, modes: tuple[str, ...]) -> list[Item]:
    items: list[Item] = [choice(fields.METHOD, scenario.method, clears=_METHOD_KEYS)]
    if scenario.method != "born-oppenheimer":
        mode = mode_of(state, scenario.definition)
        meaning = MODE.help if "both" in modes else "Constant, or following the gap"
        items.append(
            choice(MODE, mode if mode in modes else "adaptive", modes, clears=("mass",), help=meaning)
        )
        allowed = integrators_for(scenario.definition, scenario.method)
        items.append(choice(fields.INTEGRATOR, scenario.integrator, allowed, clears=("step",), kind="select"))
    return items


def mass_controls(scenario: Scenario) -> list[Control]:
    names = ("epsilon", "gamma", "mass", "kinetic_tolerance", "interval")
    in_use = fields.fields_in_use(scenario.method, scenario.mass_rule)
    return [_field(scenario, name) for name in names if name in in_use]


def duration_control(scenario: Scenario) -> Control:
    model = scenario.definition
    unit = (
        {"help": f"How long the run lasts, in units of {model.femtoseconds:.3g} fs"}
        if isinstance(model, Molecule)
        else {}
    )
    return _field(scenario, "t_end", span=model.sliders["t_end"], clears=("window",), **unit)


def model_controls(scenario: Scenario) -> list[Item]:
    model = scenario.definition
    if isinstance(model, Molecule):
        return [Heading("Start"), *_start_controls(scenario, "x0"), *_start_controls(scenario, "p0")]
    items: list[Item] = [Heading("Potential")]
    for spec in model.parameters:
        value = scenario.parameters[spec.name]
        clears = ("p0.", "energy") if model.scattering_range and spec.name == "k" else ()
        items.append(
            number(spec, value, key=f"p.{spec.name}", span=spec.slider or _span_around(value), clears=clears)
        )
    if not model.scattering_range:
        floor = math.floor(scenario.start.levels[0])
        items.append(
            _field(scenario, "energy", span=model.sliders.get("energy", (floor, floor + 6)), clears=("p0.",))
        )
    return items


def advanced_controls(state: State, scenario: Scenario) -> list[Item]:
    in_use = fields.fields_in_use(scenario.method, scenario.mass_rule)
    items: list[Item] = []
    if scenario.method != "born-oppenheimer" and scenario.mass_rule != "uniform":
        rules = [
            rule for rule in RULE.options if rule != "kinetic-energy" or scenario.method == "car-parrinello"
        ]
        items.append(choice(RULE, scenario.mass_rule, rules, kind="select"))
    names = ("formulation", "electron_start", "mass_floor", "step", "restart_tolerance", "seed", "max_steps")
    items += [_field(scenario, name) for name in names if name in in_use]
    return items if isinstance(scenario.definition, Molecule) else items + _start_controls(scenario, "x0")


def editor(state: State) -> list[Item]:
    """The matrix as text. It needs no valid scenario, so it is there to mend one."""
    if read(state, model_choice()) != "custom":
        return []
    values = with_template(state)
    size = range(1, read(values, STATES) + 1)
    sizes = Choice(
        STATES.name, STATES.label, STATES.help, {str(n): str(n) for n in range(2, int(STATES.limits[1]) + 1)}
    )

    def entry(i: int, j: int) -> Control:
        key, mirror = f"v.{i}.{j}", values.get(f"v.{j}.{i}", "") if i > j else ""
        return Control("formula", key, f"V({i}, {j})", "a formula", values.get(key, ""), placeholder=mirror)

    return [
        choice(TEMPLATE, read(state, TEMPLATE), clears=(*MODEL_KEYS, "observable")),
        box(_COORDINATES, values["coordinates"], clears=("observable",)),
        choice(sizes, str(len(size))),
        Matrix(tuple(tuple(entry(i, j) for j in size) for i in size)),
        Prose(
            "Write as on paper: `x^2/2`, `2 sin(pi x)`. Other names become sliders. "
            "An empty entry mirrors its twin."
        ),
    ]


def typeset(scenario: Scenario) -> list[Item]:
    model = scenario.definition
    if not isinstance(model, Custom):
        return []
    rows = r" \\ ".join(" & ".join(latex(parse(entry)) for entry in row) for row in model.matrix)
    return [Prose(f"$$V = \\begin{{pmatrix}} {rows} \\end{{pmatrix}}$$")]


def _field(scenario: Scenario, name: str, **changes: Any) -> Control:
    spec, value = fields.FIELDS[name], getattr(scenario, name)
    if isinstance(spec, Choice):
        return choice(spec, value, **changes)
    assert isinstance(spec, Number)
    return number(spec, value, **changes)


def _start_controls(scenario: Scenario, vector: str) -> list[Item]:
    specs, span = variables(scenario), scenario.definition.sliders[vector]
    return [
        number(spec, value, span=span)
        for k, value in enumerate(getattr(scenario, vector), 1)
        if isinstance(spec := specs[f"{vector}.{k}"], Number)
    ]


def _span_around(value: float) -> tuple[float, float]:
    reach = 3 * 10.0 ** max(0, math.ceil(math.log10(max(abs(value), 1) / 3)))
    return -reach, reach
