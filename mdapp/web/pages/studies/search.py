"""The search for the cheapest run that meets a target."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mdapp import fields
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.desk import Answer, Desk
from mdapp.service.lab import Lab
from mdapp.studies import cheapest, cost
from mdapp.studies.ensembles import Row
from mdapp.studies.executors import run_key
from mdapp.studies.tables import cell_text
from mdapp.studies.work import at_tolerance
from mdapp.web.pages.studies.inputs import Inputs
from mdapp.web.panels import studies as panels
from mdapp.web.panels.base import line, log_axis
from mdapp.web.view import View

_TARGET = replace(cheapest.TARGET, name="s.target")


def show(inputs: Inputs, scenario: Scenario, members: int, desk: Desk, view: View) -> Answer:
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
