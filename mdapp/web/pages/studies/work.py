"""Work against accuracy: a curve for each method, rule and integrator."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

from mdapp.dynamics.physics.declarations import MASS_RULES
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice, Vector
from mdapp.scenario import Scenario, fields
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations
from mdapp.studies.work import ladder, work_points
from mdapp.views import studies as panels
from mdapp.web.content import Content
from mdapp.web.pages.studies import conclusions
from mdapp.web.pages.studies.inputs import POINTS, Inputs

_METHODS = Choice(
    "s.methods",
    "Methods",
    "Each method gets its own curve",
    {name: method.label for name, method in METHODS.items() if method.has_fictitious_mass},
)
_RULES = replace(
    fields.MASS_RULE, name="s.rules", label="Rules", help="Each rule that suits the method gets a curve"
)
_SCHEMES = Choice(
    "s.schemes",
    "Integrators",
    "The paper's scheme, or those that take larger steps",
    {"paper": "Paper's", "fast": "Large steps"},
)
_GAMMAS = Vector("s.gammas", "γ values", "A list such as 2; 4. Leave it empty for the method's default")
_LOOSEST = replace(
    fields.EPSILON,
    name="s.loosest",
    label="From ε",
    help="The largest tolerance; uniform runs use M = ε⁻²",
    default=0.064,
)
_TIGHTEST = replace(
    fields.EPSILON, name="s.tightest", label="To ε", help="The smallest tolerance", default=0.008
)
_MAX_SERIES = 32


def show(
    inputs: Inputs, scenario: Scenario, members: int, computations: Computations, content: Content
) -> Answer:
    method = scenario.method if scenario.method in _METHODS.options else next(iter(_METHODS.options))
    methods, rules = inputs.several(_METHODS, method), inputs.several(_RULES, "uniform,adaptive")
    schemes = inputs.several(_SCHEMES, "paper,fast" if scenario.definition.has_few_real_states else "fast")
    gap = next(iter(scenario.definition.parameters), None)
    gaps = (
        inputs.numbers(
            Vector(
                "s.gaps",
                f"{gap.label} values",
                "A list such as 0.1; 0.2. Leave it empty to use the value below",
            ),
            gap,
        )
        if gap
        else []
    )
    gammas = inputs.numbers(_GAMMAS, fields.GAMMA)
    epsilons = ladder(inputs.number(_LOOSEST), inputs.number(_TIGHTEST), inputs.number(POINTS, 4))
    inputs.complete = True

    series: dict[str, Scenario] = {}
    for method, rule, scheme, size, gamma in itertools.product(
        methods, rules, schemes, gaps or [None], gammas or [None]
    ):
        if MASS_RULES[rule] not in METHODS[method].mass_rules:
            continue
        integrator = METHODS[method].integrators[: 1 + (scheme == "fast")][-1].name
        changes: dict[str, Any] = {"method": method, "mass_rule": rule, "integrator": integrator}
        changes |= {} if (method, integrator) == (scenario.method, scenario.integrator) else {"step": None}
        changes |= {"gamma": gamma} if gamma is not None or method != scenario.method else {}
        case = scenario.replace(**changes, parameters={gap.name: size} if gap and size is not None else {})
        words = (
            len(methods) > 1 and fields.METHOD.options[method],
            fields.MASS_RULE.options[rule].lower(),
            len(schemes) > 1 and case.integrator,
            gap and gaps and f"{gap.label} = {size}",
            gammas and case.is_adaptive and f"γ = {gamma:g}",
        )
        series[", ".join(word for word in words if isinstance(word, str))] = case
        if len(series) > _MAX_SERIES:
            raise InputError(_RULES.name, f"this makes more than {_MAX_SERIES} curves; choose fewer")
    if not series:
        raise InputError(
            _RULES.name, "none of these rules suits the method; the kinetic-energy rule is for Car-Parrinello"
        )
    epsilons = list(dict.fromkeys(epsilons))
    limits.check_study_size(len(series) * len(epsilons) * members, computations.settings)
    answer = computations.study(work_points(series, epsilons), members)
    content.panels = [panels.work(answer.value, series)]
    content.table = panels.points_table(answer.value, ["series", "tolerance"])
    content.headline = conclusions.work(answer.value) if answer.done else ""
    return answer
