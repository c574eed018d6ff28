"""The search for the cheapest run that meets a target."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mdapp.execution import cost
from mdapp.execution.executors import run_key
from mdapp.inputs.display import cell_text
from mdapp.scenario import Scenario, fields
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations
from mdapp.service.job_context import JobContext
from mdapp.studies import cheapest
from mdapp.studies.ensembles import Row
from mdapp.studies.work import at_tolerance
from mdapp.views import studies as panels
from mdapp.views.base import line, log_axis
from mdapp.web.content import Content
from mdapp.web.pages.studies.inputs import Inputs

_TARGET = replace(cheapest.TARGET, name="s.target")


def show(
    inputs: Inputs, scenario: Scenario, members: int, computations: Computations, content: Content
) -> Answer:
    target = inputs.number(_TARGET)
    inputs.complete = True
    limits.check_study_size(16 * members, computations.settings)
    most = min(cheapest.MAX_SEARCH_STEPS, computations.settings.max_steps)
    # Mean p_E is about epsilon^2 at best, and the search costs about seven runs at its answer.
    likely = at_tolerance(
        limits.admitted(scenario, computations.settings).replace(max_steps=int(most)),
        min(target**0.5 / 2, cheapest.LOOSEST),
    )
    steps, seconds = cost.estimate([likely], members, computations.settings.solver_cores)

    def work(context: JobContext) -> list[Row]:
        context.job.value = rows = list[Row]()

        def show_rows(new: list[Row]) -> None:
            rows.extend(new)
            context.job.progress = min(0.95, len(rows) / members / 12)

        return cheapest.search(scenario, target, members, context.run, most, show_rows)

    answer = computations.compute(
        f"cheapest {target} {members} {run_key(scenario)} {scenario!r}", work, costly=7 * seconds > 3
    )
    answer = Answer(list(answer.value or []), answer.done)
    panel, best = (
        panels.work(answer.value, {"tried": scenario}, title="The search"),
        cheapest.best_of(answer.value, target),
    )
    panel["y"] = log_axis(panels.MEAN_PE, [10 ** np.array(panel["y"]["range"]), target])
    panel["traces"].append(
        line(10 ** np.array(panel["x"]["range"]), [target] * 2, "text", "target", width=1, dash="dash")
    )
    content.panels = [panel]
    content.table = panels.points_table(answer.value, ["tolerance"])
    if not answer.done:
        content.headline = (
            f"The search takes roughly {cell_text(7 * steps, 1)} steps and {1 + 7 * seconds:.0f} s."
        )
    elif best is None:
        content.headline = (
            f"No run of up to {most:.0e} steps reaches mean p_E = {target:g}. Try a shorter T or a wider gap."
        )
    else:
        found = cheapest.answer_of(scenario, best)
        name = (
            "epsilon"
            if found.is_adaptive
            else "kinetic_tolerance"
            if found.solver.rule.by_intervals
            else "mass"
        )
        content.headline = (
            f"The cheapest found is {fields.FIELDS[name].spec.label} = {getattr(found, name):.3g}: "
            f"mean p_E {cell_text(best.median('mean_pe'), 2)} in {cell_text(best.median('steps'), 2)} steps."
        )
        content.offers = [{"label": "Open it in the explorer", "open": panels.link(best)}]
    return answer
