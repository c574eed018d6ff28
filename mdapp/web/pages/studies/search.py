"""The search for the cheapest run that meets a target."""

from __future__ import annotations

from functools import partial

import numpy as np

from mdapp.description.studies.search import TARGET, Search
from mdapp.execution import cost
from mdapp.execution.keys import computation_key
from mdapp.inputs.display import cell_text
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import EPSILON, MASS, Fields
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations
from mdapp.service.job_context import JobContext
from mdapp.service.settings import Settings
from mdapp.service.usage import Purpose
from mdapp.studies import cheapest
from mdapp.studies.ensembles import Group, Row
from mdapp.studies.work import at_tolerance
from mdapp.views import labels, study_points, study_table, study_work
from mdapp.views.axes import log_axis
from mdapp.views.panels import Panel
from mdapp.views.traces import guide
from mdapp.web.content import Content
from mdapp.web.controls import Item, number

# A search tries about 12 tolerances and seldom over 16. In all it costs about 7 runs at its answer.
_USUAL_TRIES = 12
_MOST_TRIES = 16
_COST_IN_RUNS = 7
_UNASKED_SECONDS = 3  # A search that takes longer waits for its button.
_NEARLY_DONE = 0.95


def controls(study: Search) -> list[Item]:
    return [number(TARGET, study.target)]


def show(study: Search, computations: Computations, content: Content) -> Answer:
    settings = computations.settings
    members = study.member_count()
    limits.check_study_size(_MOST_TRIES * members, settings)
    max_steps = min(cheapest.MAX_SEARCH_STEPS, settings.max_steps)
    steps, seconds = _estimate(study, max_steps, settings)

    key = computation_key(
        "cheapest", scenario=study.scenario, as_given=study.as_given, target=study.target, members=members
    )
    work = partial(_search, study, max_steps)
    costly = seconds > _UNASKED_SECONDS
    found = computations.compute(key, work, costly=costly, purpose=Purpose.FIRST_PICTURE, is_last=True)
    rows = list(found.value or [])
    content.panels = [_panel(study, rows)]
    content.table = study_table.points_table(rows, ["tolerance"])

    if not found.done:
        content.headline = f"The search takes roughly {cell_text(steps, 1)} steps and {1 + seconds:.0f} s."
    elif best := cheapest.best_of(rows, study.target):
        content.headline = _conclusion(cheapest.answer_of(study.scenario, best), best)
        content.offers.append({"label": "Open it in the explorer", "open": study_points.link(best)})
    else:
        content.headline = (
            f"No run of up to {max_steps:.0e} steps reaches mean p_E = {study.target:g}. "
            "Try a shorter T or a wider gap."
        )
    return Answer(rows, found.done)


def _estimate(study: Search, max_steps: float, settings: Settings) -> tuple[float, float]:
    """Returns the steps and the seconds that the whole search is likely to take."""
    # Mean p_E is about epsilon^2 at best.
    likely_tolerance = min(study.target**0.5 / 2, cheapest.LOOSEST)
    limited = limits.admitted(study.scenario, settings).replace(max_steps=int(max_steps))
    likely_answer = at_tolerance(limited, likely_tolerance)
    steps, seconds = cost.estimate([likely_answer], study.member_count(), settings.solver_cores)
    return _COST_IN_RUNS * steps, _COST_IN_RUNS * seconds


def _search(study: Search, max_steps: float, context: JobContext) -> list[Row]:
    members = study.member_count()
    rows: list[Row] = []
    context.job.value = rows  # The page shows each try as it comes.

    def show_rows(new_rows: list[Row]) -> None:
        rows.extend(new_rows)
        context.job.announce_first_picture()
        context.job.progress = min(_NEARLY_DONE, len(rows) / members / _USUAL_TRIES)

    return cheapest.search(
        study.scenario, study.target, members, context.run, max_steps=max_steps, on_rows=show_rows
    )


def _panel(study: Search, rows: list[Row]) -> Panel:
    """Returns the tries as a curve of work against accuracy, with the target as a line across it."""
    panel = study_work.work(rows, {"tried": study.scenario}, title="The search")
    # The range of a logarithmic axis is in powers of ten.
    steps = 10 ** np.array(panel["x"]["range"])
    excitations = 10 ** np.array(panel["y"]["range"])
    panel["y"] = log_axis(labels.MEAN_PE_TITLE, [excitations, study.target])
    panel["traces"].append(guide(steps, [study.target, study.target], "target"))
    return panel


def _conclusion(found: Scenario, best: Group) -> str:
    if found.is_adaptive:
        spec = EPSILON
    elif found.solver.rule.by_intervals:
        spec = Fields.kinetic_tolerance.spec
    else:
        spec = MASS
    return (
        f"The cheapest found is {spec.label} = {getattr(found, spec.name):.3g}: "
        f"mean p_E {cell_text(best.median('mean_pe'), 2)} in {cell_text(best.median('steps'), 2)} steps."
    )
