"""The Paper page: each figure computed afresh, and each claim checked."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice, Number
from mdapp.scenario import Scenario
from mdapp.scenario.links.state import State, query_of, read, state_of
from mdapp.service.computations import Computations
from mdapp.service.job_context import JobContext
from mdapp.studies.ensembles import QUANTITIES
from mdapp.studies.paper.claims import CLAIMS, Finding, findings
from mdapp.studies.paper.figures import FIGURES, Figure, RunFigure, StudyFigure
from mdapp.studies.sweeps import variables
from mdapp.studies.work import BY_STEPS, BY_TIME
from mdapp.views import studies as panels
from mdapp.views.labels import run_label
from mdapp.views.scene import Drawn, Scene
from mdapp.views.views import VIEWS
from mdapp.web.content import Content, table
from mdapp.web.controls import Control, Heading, Item, Prose, choice, number
from mdapp.web.page import Page
from mdapp.web.pages.studies.page import progress_sentence
from mdapp.web.verdict import ink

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
_MEANS = {QUANTITIES[BY_STEPS]: "mean p_E over steps", QUANTITIES[BY_TIME]: "mean p_E over time"}
_RULES = (
    "Mean p_E is the mean over steps, as in the paper. A claim holds if all its parts do, and in part if "
    "some do. A tie counts for neither side."
)


def show(state: State, computations: Computations, content: Content) -> None:
    name = read(state, FIGURE)
    picker = choice(FIGURE, name, kind="list", clears=("f.", "window"))
    if name == "claims":
        content.sections = {"model": [picker], "about": [Prose(_RULES), Prose(_SOURCE)]}
        _show_claims(computations, content)
        return
    figure = FIGURES[name]
    base, controls = _adjusted(state, figure)
    about: list[Item] = [
        Prose(f"**Our choices**, where the caption is silent: {figure.chosen}"),
        Prose(_SOURCE),
    ]
    content.sections = {"model": [picker], "numbers": [Heading("Change it"), *controls], "about": about}
    content.headline = figure.shows if base == figure.scenario() else "Changed from the paper's values."
    if isinstance(figure, RunFigure):
        _show_runs(figure, base, computations, content)
    elif isinstance(figure, StudyFigure):
        _show_study(figure, base, computations, content)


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


def _show_runs(figure: RunFigure, base: Scenario, computations: Computations, content: Content) -> None:
    scenes = {}
    for label, scenario in figure.runs(base).items():
        content.offers.append(
            {"label": f"Explore {label or 'it'}", "open": "?" + query_of(state_of(scenario.to_dict()))}
        )
        if result := computations.run(scenario).value:
            drawn = Drawn(run_label(scenario), ink(result), result, result)
            scenes[label] = Scene(scenario, [drawn], 0, scenario.t_end, scenario.definition.observables[0])
            if result.status not in ("completed", "running"):
                content.notices.append(f"{label or 'The run'}: {result.message}")
    if len(scenes) < len(figure.cases):
        return
    content.panels = []
    for name in figure.views:
        row = {label: VIEWS[name].draw(scene) for label, scene in scenes.items()}
        ranges = [each["y"]["range"] for each in row.values()]
        common = [min(low for low, _ in ranges), max(high for _, high in ranges)]
        for k, (label, each) in enumerate(row.items()):
            title = each["title"].partition(":")[0]
            if picker := each.get("picker"):  # in the explorer it ends the title
                title += " " + picker["options"][picker["value"]]
            title += f": {label}" if label else ""
            each.update({"id": f"{name}-{k}", "title": title, "picker": None, "click": None})
            content.panels.append(
                each | {"x": each["x"] | {"time": False}, "y": each["y"] | {"range": common}}
            )


def _show_study(figure: StudyFigure, base: Scenario, computations: Computations, content: Content) -> None:
    points = figure.plan(base)
    answer = computations.study(points, figure.members, asked=True)
    is_work = "series" in points[0].labels
    content.panels = []
    for k, title in enumerate(dict.fromkeys(point.labels["panel"] for point in points)):
        rows = [row for row in answer.value if row["panel"] == title]
        if is_work:
            series = {point.labels["series"]: point.scenario for point in points}
            content.panels.append(panels.work(rows, series, f"work-{k}", title, BY_STEPS))
        else:
            content.panels.append(panels.power_law(rows, base, title, {"M": -1, "δ": -4}[title]))
    content.headline = f"{content.headline} {progress_sentence(computations, answer)}".strip()
    labels = [label for label, value in points[0].labels.items() if value != ""]
    if listing := panels.points_table(answer.value, labels, BY_STEPS if is_work else "max_pe"):
        content.table = listing | {"headers": [_MEANS.get(name, name) for name in listing["headers"]]}
    content.downloads, content.rows = ["study.csv"] * answer.done, answer.value


def tally(verdicts: list[str], done: bool) -> str:
    plurals = {"holds": "hold", "holds in part": "hold in part", "does not hold": "do not hold"}
    counts = ", ".join(
        f"{verdicts.count(one)} {one if verdicts.count(one) == 1 else many}" for one, many in plurals.items()
    )
    claims = "claim" if len(verdicts) == 1 else "claims"
    return f"Of {len(verdicts)} {claims} checked{'' if done else ' so far'}: {counts}."


def _show_claims(computations: Computations, content: Content) -> None:
    def work(context: JobContext) -> list[Finding]:
        context.job.value = found = list[Finding]()
        for finding in findings(context.run):
            found.append(finding)
            context.job.progress = (len(found) / len(CLAIMS)) ** 3
        return found

    answer = computations.compute("claims", work)
    found = [Finding(*each) for each in list(answer.value or [])]
    content.headline = tally([finding.verdict for finding in found], answer.done)
    content.panels = []
    content.table = table(
        "Each claim, measured on this server", list(Finding._fields), [list(finding) for finding in found]
    )
    content.downloads, content.rows = ["study.csv"] * answer.done, [finding._asdict() for finding in found]


PAGE = Page(path="paper", title="Paper", show=show, keys=(FIGURE.name, "f."), position=3)
