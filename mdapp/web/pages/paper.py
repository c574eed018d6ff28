"""The Paper page: each figure computed afresh, and each claim checked."""

from __future__ import annotations

from mdapp.description.explorer import WINDOW
from mdapp.description.paper import CHANGE_PREFIX, FIGURE, PAPER, Paper, PaperFigure, adjustable_specs
from mdapp.execution.keys import computation_key
from mdapp.exports import scripts
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Choice, Number
from mdapp.runs.result import SolvedRun
from mdapp.scenario.core import Scenario
from mdapp.scenario.links.writing import scenario_query
from mdapp.service.computations import Computations
from mdapp.service.job_context import JobContext
from mdapp.studies.ensembles import SUMMARY_NUMBERS
from mdapp.studies.paper.claims import CLAIMS, Finding, findings
from mdapp.studies.paper.figures import RunFigure, StudyFigure
from mdapp.studies.work import BY_STEPS, BY_TIME
from mdapp.views import study_sweeps, study_table, study_work
from mdapp.views.catalogue import VIEWS
from mdapp.views.inks import run_ink
from mdapp.views.labels import run_label
from mdapp.views.panels import Panel
from mdapp.views.scene import Drawn, Scene
from mdapp.web.content import Content, Sections, table
from mdapp.web.controls import Heading, Item, Prose, choice, number
from mdapp.web.page import Page
from mdapp.web.pages.studies.progress import progress_sentence
from mdapp.web.wording import for_the_page

_SOURCE = (
    "A. Kadir, M. Sandberg and A. Szepessy, *An adaptive mass algorithm for Car-Parrinello and Ehrenfest "
    "ab initio molecular dynamics*."
)
_HOW_CLAIMS_ARE_JUDGED = (
    "Mean p_E is the mean over steps, as in the paper. A claim holds if all its parts do, and in part if "
    "some do. A tie counts for neither side."
)
# A figure's table has both means, so its headers must tell them apart.
_LONGER_HEADERS = {
    SUMMARY_NUMBERS[BY_STEPS]: "mean p_E over steps",
    SUMMARY_NUMBERS[BY_TIME]: "mean p_E over time",
}
_EXPONENTS = {"M": -1, "δ": -4}  # The appendix derives these for p_E.
_PLURALS = {"holds": "hold", "holds in part": "hold in part", "does not hold": "do not hold"}


def controls(page: Paper) -> Sections:
    menu = choice(FIGURE, page.name, kind="list", clears=(CHANGE_PREFIX, WINDOW.name))
    if not isinstance(page, PaperFigure):
        return {"model": [menu], "about": [Prose(_HOW_CLAIMS_ARE_JUDGED), Prose(_SOURCE)]}
    our_choices = f"**Our choices**, where the caption is silent: {page.figure.chosen}"
    return {
        "model": [menu],
        "numbers": [Heading("Change it"), *_adjustable_controls(page)],
        "about": [Prose(our_choices), Prose(_SOURCE)],
    }


def _adjustable_controls(page: PaperFigure) -> list[Item]:
    base = page.saved_scenario
    items: list[Item] = []
    for name, spec in adjustable_specs(page.name).items():
        value = base.parameters[name] if name in base.parameters else getattr(base, name)
        if isinstance(spec, Number):
            items.append(number(spec, value, span=base.definition.sliders.get(name)))
        elif isinstance(spec, Choice):
            items.append(choice(spec, str(value)))
    return items


def show(page: Paper, computations: Computations, content: Content) -> None:
    if not isinstance(page, PaperFigure):
        _show_claims(computations, content)
        return
    figure = page.figure
    base = page.saved_scenario
    # A default step that is typed in again changes no run.
    is_as_in_paper = base.trajectory_key == figure.scenario().trajectory_key
    content.headline = figure.shows if is_as_in_paper else "Changed from the paper's values."
    if isinstance(figure, RunFigure):
        _show_runs(figure, base, computations, content)
    elif isinstance(figure, StudyFigure):
        _show_study(figure, base, computations, content)
    content.downloads.append("script.py")


def script(page: Paper, _: Computations) -> str:
    if not isinstance(page, PaperFigure):
        raise InputError(FIGURE.name, "the claims have no script", code=Code.MISSING)
    return scripts.of_figure(page)


def _show_runs(figure: RunFigure, base: Scenario, computations: Computations, content: Content) -> None:
    scenes = {}
    for label, scenario in figure.runs(base).items():
        content.offers.append({"label": f"Explore {label or 'it'}", "open": f"?{scenario_query(scenario)}"})
        result = computations.run(scenario).value
        if not result:
            continue
        drawn = Drawn(run_label(scenario), run_ink(scenario), result, result)
        observable = scenario.definition.observables[0]
        scenes[label] = Scene(scenario, [drawn], start=0, stop=scenario.t_end, observable=observable)
        _add_doubts(label or "The run", result, content)
    if len(scenes) == len(figure.cases):
        content.panels = [panel for view in figure.views for panel in _side_by_side(view, scenes)]
        content.downloads += ["series.csv", "series.npz"]


def _add_doubts(label: str, result: SolvedRun, content: Content) -> None:
    """Says why a run stopped, or gives those of its warnings that no other run has had."""
    if result.status == "running":
        return
    if result.status != "completed":
        content.notices.append(f"{label}: {for_the_page(result.message)}")
        return
    for caution in result.cautions:
        if all(shown["title"] != caution.title for shown in content.cautions):
            text = f"{label}: {for_the_page(caution.text)}"
            content.cautions.append({"title": caution.title, "text": text, "remedy": None})


def _side_by_side(view: str, scenes: dict[str, Scene]) -> list[Panel]:
    """Returns one view of each run, all on the same scale, and without what lets a user change a run."""
    panels = {label: VIEWS[view].draw(scene) for label, scene in scenes.items()}
    lows, highs = zip(*(panel["y"]["range"] for panel in panels.values()), strict=True)
    for k, (label, panel) in enumerate(panels.items()):
        panel["id"] = f"{view}-{k}"
        panel["title"] = _title(panel, label)
        panel["picker"] = None
        panel["click"] = None
        panel["x"] = panel["x"] | {"time": False}
        panel["y"] = panel["y"] | {"range": [min(lows), max(highs)]}
    return list(panels.values())


def _title(panel: Panel, label: str) -> str:
    title = panel["title"].partition(":")[0]
    picker = panel.get("picker")
    if picker and picker["key"] == "observable":  # In the explorer, its value ends the title.
        title += " " + picker["options"][picker["value"]]
    return f"{title}: {label}" if label else title


def _show_study(figure: StudyFigure, base: Scenario, computations: Computations, content: Content) -> None:
    points = figure.plan(base)
    answer = computations.study(points, figure.members, asked=True)
    is_against_work = "series" in points[0].labels
    titles = dict.fromkeys(point.labels["panel"] for point in points)
    content.panels = []
    for k, title in enumerate(titles):
        rows = [row for row in answer.value if row["panel"] == title]
        if is_against_work:
            curves = {point.labels["series"]: point.scenario for point in points}
            content.panels.append(study_work.work(rows, curves, f"work-{k}", title, BY_STEPS))
        else:
            content.panels.append(study_sweeps.power_law(rows, base, title, _EXPONENTS[title]))
    content.headline = f"{content.headline} {progress_sentence(computations, answer)}".strip()

    labels = [label for label, value in points[0].labels.items() if value != ""]
    content.table = study_table.points_table(answer.value, labels, BY_STEPS if is_against_work else "max_pe")
    if content.table:
        content.table["headers"] = [_LONGER_HEADERS.get(name, name) for name in content.table["headers"]]
    if answer.value:
        content.offer_rows(answer.value)


def _show_claims(computations: Computations, content: Content) -> None:
    answer = computations.compute(computation_key("claims"), _check_claims)
    found = [Finding(*each) for each in list(answer.value or [])]
    content.headline = tally([finding.verdict for finding in found], answer.done)
    content.panels = []
    content.table = table(
        "Each claim, measured on this server",
        headers=list(Finding._fields),
        rows=[list(finding) for finding in found],
    )
    if found:
        content.offer_rows([finding._asdict() for finding in found])


def _check_claims(context: JobContext) -> list[Finding]:
    found: list[Finding] = []
    context.job.value = found  # The page shows each finding as it comes.
    for finding in findings(context.run):
        found.append(finding)
        context.job.progress = (len(found) / len(CLAIMS)) ** 3  # The last claims take by far the longest.
    return found


def tally(verdicts: list[str], done: bool) -> str:
    """Returns the sentence that counts how many claims hold."""
    counts = []
    for singular, plural in _PLURALS.items():
        count = verdicts.count(singular)
        counts.append(f"{count} {singular if count == 1 else plural}")
    claims = "claim" if len(verdicts) == 1 else "claims"
    checked = "checked" if done else "checked so far"
    return f"Of {len(verdicts)} {claims} {checked}: {', '.join(counts)}."


PAGE = Page(title="Paper", reader=PAPER, controls=controls, show=show, script=script, position=3)
