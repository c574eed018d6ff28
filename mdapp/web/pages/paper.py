"""The Paper page: each figure computed afresh, and each claim checked."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mdapp.scenario import Scenario
from mdapp.service.desk import Desk
from mdapp.service.lab import Lab
from mdapp.specs import Choice, InputError, Number
from mdapp.studies.paper.claims import CLAIMS, Finding, findings
from mdapp.studies.paper.figures import FIGURES, Figure, RunFigure, StudyFigure
from mdapp.studies.sweeps import variables
from mdapp.web.controls import Control, Heading, Item, Prose, choice, number
from mdapp.web.pages.explorer import VIEWS
from mdapp.web.pages.studies.page import progress_sentence
from mdapp.web.pages.verdict import ink
from mdapp.web.panels import studies as panels
from mdapp.web.panels.runs import Drawn, Scene
from mdapp.web.state import State, query_of, read, run_label, state_of
from mdapp.web.view import View, table

_TITLES = {
    name: f"{'Appendix' if name == 'appendix' else name}. {figure.title}" for name, figure in FIGURES.items()
}
FIGURE = Choice(
    "figure",
    "Figure",
    "From the paper, computed as you look",
    {**_TITLES, "claims": "Do its claims hold?"},
    "1",
)
_SOURCE = (
    "A. Kadir, M. Sandberg and A. Szepessy, *An adaptive mass algorithm for Car-Parrinello and Ehrenfest "
    "ab initio molecular dynamics*."
)


def show(state: State, desk: Desk, view: View) -> None:
    name = read(state, FIGURE)
    picker = choice(FIGURE, name, kind="list", clears=("f.", "window"))
    if name == "claims":
        view.sections = {"model": [picker], "about": [Prose(_SOURCE)]}
        _show_claims(desk, view)
        return
    figure = FIGURES[name]
    base, controls = _adjusted(state, figure)
    about: list[Item] = [
        Prose(f"**Our choices**, where the caption is silent: {figure.chosen}"),
        Prose(_SOURCE),
    ]
    view.sections = {"model": [picker], "numbers": [Heading("Change it"), *controls], "about": about}
    view.headline = figure.shows if base == figure.scenario() else "Changed from the paper's values."
    if isinstance(figure, RunFigure):
        _show_runs(figure, base, desk, view)
    elif isinstance(figure, StudyFigure):
        _show_study(figure, base, desk, view)


def _adjusted(state: State, figure: Figure) -> tuple[Scenario, list[Control]]:
    specs: dict[str, Any] = variables(figure.scenario())
    specs = {name: replace(specs[name], name=f"f.{name}") for name in figure.adjustable}
    try:
        base = figure.scenario(
            {name: read(state, spec) for name, spec in specs.items() if spec.name in state}
        )
    except InputError as error:
        raise InputError("f." + error.field.removeprefix("f."), error.problem) from None
    values: dict[str, Any] = {
        name: base.parameters[name] if name in base.parameters else getattr(base, name) for name in specs
    }
    return base, [
        number(spec, values[name], span=base.definition.sliders.get(name))
        if isinstance(spec, Number)
        else choice(spec, values[name])
        for name, spec in specs.items()
    ]


def _show_runs(figure: RunFigure, base: Scenario, desk: Desk, view: View) -> None:
    scenes = {}
    for label, scenario in figure.runs(base).items():
        view.offers.append(
            {"label": f"Explore {label or 'it'}", "open": "?" + query_of(state_of(scenario.to_dict()))}
        )
        if result := desk.run(scenario).value:
            drawn = Drawn(run_label(scenario), ink(result), result, result)
            scenes[label] = Scene(scenario, [drawn], 0, scenario.t_end, scenario.definition.observables[0])
            if result.status not in ("completed", "running"):
                view.notices.append(f"{label or 'The run'}: {result.message}")
    if len(scenes) < len(figure.cases):
        return
    view.panels = []
    for name in figure.views:
        row = {label: VIEWS[name](scene) for label, scene in scenes.items()}
        ranges = [each["y"]["range"] for each in row.values()]
        common = {"range": [min(low for low, _ in ranges), max(high for _, high in ranges)]}
        for k, (label, each) in enumerate(row.items()):
            title = each["title"].partition(":")[0] + (f": {label}" if label else "")
            fixed = {"id": f"{name}-{k}", "title": title, "picker": None, "click": None}
            view.panels.append(each | fixed | {"x": each["x"] | {"time": False}, "y": each["y"] | common})
    view.arrangement = f"columns-{min(len(view.panels), 2)}"


def _show_study(figure: StudyFigure, base: Scenario, desk: Desk, view: View) -> None:
    points = figure.plan(base)
    answer = desk.study(points, figure.members, asked=True)
    view.panels = []
    for k, title in enumerate(dict.fromkeys(point.labels["panel"] for point in points)):
        rows = [row for row in answer.value if row["panel"] == title]
        if "series" in points[0].labels:
            names = list(dict.fromkeys(point.labels["series"] for point in points))
            view.panels.append(panels.work(rows, names, f"work-{k}", title))
        else:
            view.panels.append(panels.power_law(rows, title, {"M": -1, "δ": -4}[title]))
    view.arrangement = f"columns-{len(view.panels)}"
    view.headline += " " + progress_sentence(desk, answer)
    view.table = panels.points_table(
        answer.value, [label for label, value in points[0].labels.items() if value != ""]
    )
    view.downloads, view.rows = ["study.csv"] * answer.done, answer.value


def _show_claims(desk: Desk, view: View) -> None:
    def work(lab: Lab) -> list[Finding]:
        lab.job.value = found = list[Finding]()
        for finding in findings(lab.run):
            found.append(finding)
            lab.job.progress = (len(found) / len(CLAIMS)) ** 3
        return found

    answer = desk.compute("claims", work)
    found = [Finding(*each) for each in list(answer.value or [])]
    verdicts = [finding.verdict for finding in found]
    view.headline = (
        f"Of {len(found)} claims checked{'' if answer.done else ' so far'}: {verdicts.count('holds')} hold, "
        f"{verdicts.count('holds in part')} hold in part, {verdicts.count('does not hold')} do not."
    )
    view.panels = []
    view.table = table(
        "Each claim, measured on this server", list(Finding._fields), [list(finding) for finding in found]
    )
    view.downloads, view.rows = ["study.csv"] * answer.done, [finding._asdict() for finding in found]
