"""What the explorer's runs say, in a sentence and a few numbers.

A list of results here holds one run, or else the adaptive run and then the uniform one.
"""

from __future__ import annotations

import numpy as np

from mdapp.analysis.crossings import Crossing, missed_crossing
from mdapp.cautions import Caution, Doubt
from mdapp.inputs.display import cell_text
from mdapp.models.base import Model, point_text
from mdapp.quantum.states.result import SolvedStates
from mdapp.runs.result import SolvedRun
from mdapp.studies.ensembles import Group, Row, grouped
from mdapp.views.averages import shown_limit
from mdapp.views.explanations import NUMBERS
from mdapp.views.inks import ink_of
from mdapp.views.labels import pretty, run_label
from mdapp.views.scene import Drawn, Scene
from mdapp.views.tables import Table
from mdapp.web import contract, outcomes
from mdapp.web.content import offer, table
from mdapp.web.contract import Mark, Offer
from mdapp.web.winner import Score, comparison

_SLIGHT_PE = 0.01  # Below this, the electrons count as in the ground state.
_LARGE_PE = 0.1
_SAME_MASS = 1.001  # Masses within this factor count as equal.
_DOUBTS_OF_THE_CHECK = (Doubt.FINER_STEP, Doubt.CHAOS)
_THIN_SPACE = "\u202f"


def ink(result: SolvedRun) -> str:
    """Returns the ink that a run is drawn in."""
    return ink_of(result.scenario.method, result.scenario.mass_rule)


def headline(results: list[SolvedRun], finished: bool) -> str:
    """Returns the sentence above the plots."""
    for result in results:
        if result.status not in ("completed", "running"):
            return f"{run_label(result.scenario)} run. {result.message}"
    if not finished:
        last = results[-1]
        return f"{run_label(last.scenario)} run: at t = {last.t[-1]:.4g} of {last.scenario.t_end:g}."

    first = results[0]
    scenario = first.scenario
    is_doubtful = any(caution.is_numerical for result in results for caution in result.cautions)
    if not scenario.regime.can_adapt or scenario.definition.states == 1:
        return outcomes.headline(first, is_doubtful)
    if scenario.solver.method.stays_in_ground_state:
        return "The reference: an eigen-solve at every step puts the electrons in the ground state."
    if crossing := untested(results):
        return _untested_headline(results, crossing)
    if len(results) == 1:
        return _single_headline(first, is_doubtful)
    return _comparing_headline(results)


def untested(results: list[SolvedRun]) -> Crossing | None:
    """Returns the crossing that no run has come near, unless the electrons were excited all the same."""
    method = results[0].scenario.solver.method
    if method.stays_in_ground_state or method.hops:
        return None
    for result in results:
        if result.status != "completed" or _largest_pe(result) > _SLIGHT_PE:
            return None
    missed = [missed_crossing(result) for result in results]
    return missed[0] if all(missed) else None


def _largest_pe(result: SolvedRun) -> float:
    _, highs = result.extremes("pe")
    return highs.max()


def _untested_headline(results: list[SolvedRun], crossing: Crossing) -> str:
    where = _crossing_text(results[0].scenario.definition, crossing)
    if crossing.is_allowed:
        reason = f"The nucleus has not reached {where} yet"
    else:
        reason = f"The nucleus has too little energy to reach {where}"
    pe = max(result.summary()["mean_pe"] for result in results)
    return f"{reason}, so the electrons are not put to the test: mean p_E is {cell_text(pe, 2)}."


def _crossing_text(model: Model, crossing: Crossing) -> str:
    name = model.coordinates[0] if model.system and model.dimensions == 1 else "X"
    point = np.round(crossing.x, 1) + 0.0  # Adding zero turns -0 into 0.
    unit = model.units.length if model.system else ""
    return f"the crossing at {name} = {point_text(point)} {unit}".strip()


def _single_headline(result: SolvedRun, is_doubtful: bool) -> str:
    scenario = result.scenario
    pe = result.summary()["mean_pe"]
    if is_doubtful:
        return f"Mean p_E comes out as {cell_text(pe, 2)}, but this run cannot be relied on."
    if scenario.definition.scattering_range or scenario.regime.is_about_populations:
        return outcomes.headline(result, is_doubtful=False)

    if pe < _SLIGHT_PE:
        outcome = "keep to"
    elif pe < _LARGE_PE:
        outcome = "partly leave"
    else:
        outcome = "leave"
    return f"The electrons {outcome} the ground state: mean p_E is {cell_text(pe, 2)}."


def _comparing_headline(results: list[SolvedRun]) -> str:
    adaptive, uniform = results
    uniform_mass = uniform.summary()["max_mass"]
    largest_mass = max(adaptive.summary()["max_mass"], uniform_mass)
    smallest_mass = min(adaptive.mass.min(), uniform_mass)
    if largest_mass < _SAME_MASS * smallest_mass:
        return "The two rules tie: the gap is so wide that the adaptive mass never leaves its floor."
    return comparison(_score(adaptive), _score(uniform), has_warnings=_has_warnings(results))


def _score(result: SolvedRun) -> Score:
    summary = result.summary()
    finer_pe = result.check["finer_mean_pe"] if result.check else summary["mean_pe"]
    return Score(pe=summary["mean_pe"], finer_pe=finer_pe, steps=summary["steps"])


def _has_warnings(results: list[SolvedRun]) -> bool:
    """Whether a run may be wrong, apart from what its check found.

    The check says how far p_E moves with the step, and a lead may outlast that.
    """
    return any(
        caution.is_numerical and caution.code not in _DOUBTS_OF_THE_CHECK
        for result in results
        for caution in result.cautions
    )


def cautions(results: list[SolvedRun]) -> list[contract.Caution]:
    """Returns the warnings under the headline. One that the runs share is given once."""
    lines: list[contract.Caution] = []
    for result in results:
        for caution in result.cautions:
            if caution.code is Doubt.STOPPED:  # The headline says so already, which leaves only the remedy.
                text = ""
            elif all(caution in other.cautions for other in results):
                text = caution.text
            else:
                text = f"{run_label(result.scenario)} run: {caution.text}"
            line: contract.Caution = {"title": caution.title, "text": text, "remedy": _remedy(caution)}
            if (text or caution.remedy) and line not in lines:
                lines.append(line)
    return lines


def _remedy(caution: Caution) -> Offer | None:
    if not caution.remedy:
        return None
    changes = {name: str(value) for name, value in caution.changes.items()}
    if "integrator" in changes:
        changes["step"] = ""  # Each integrator has a default step of its own.
    return offer(caution.remedy, changes)


def mark(results: list[SolvedRun], is_checked: bool) -> Mark | None:
    """Returns what the check by a finer step has found so far. A run that stopped early has no mark."""
    if any(result.status != "completed" for result in results):
        return None
    if not is_checked:
        return Mark(state="pending", label="Checking", detail="Solving again with a finer step.")

    checks = [result.check for result in results if result.check]
    for check in checks:
        if not check["passed"] and not check["chaotic"]:
            return Mark(state="failed", label="A finer step disagrees", detail=check["message"])
    if len(checks) < len(results):
        detail = "A finer step would take too long here. From Python, use simulate(scenario, check=True)."
        return Mark(state="skipped", label="Not checked", detail=detail)
    if _has_warnings(results):
        return Mark(state="failed", label="In doubt", detail="A finer step agrees, but there is a warning.")

    weakest = min(checks, key=lambda check: check["trusted_until"])
    if not weakest["chaotic"]:
        return Mark(state="passed", label="Checked", detail=weakest["message"])
    units = results[0].scenario.definition.units
    until = f"{weakest['trusted_until'] * units.time_scale:.3g} {units.time}".strip()
    return Mark(state="chaotic", label=f"Path checked to t = {until}", detail=weakest["message"])


def ensemble_headline(rows: list[Row], members: int) -> str:
    """Returns the sentences above the plots where each run has an ensemble of nearby starts around it."""
    groups = grouped(rows, ["run"])
    stops = [
        f"{group.stopped} {_run_name(group)} runs stopped early and are left out."
        for group in groups
        if group.stopped
    ]
    if not all(group.completed for group in groups):
        return " ".join(stops)

    sentences = []
    if len(groups) == 2:
        adaptive, uniform = groups
        has_warnings = _mostly_warned(adaptive) or _mostly_warned(uniform)
        sentences.append(
            comparison(_median_score(adaptive), _median_score(uniform), has_warnings=has_warnings)
        )
    medians = [f"{_run_name(group)} {cell_text(group.median('mean_pe'), 2)}" for group in groups]
    sentences.append(f"Median mean p_E of {members} nearby starts: {', '.join(medians)}.")
    return " ".join(sentences + stops)


def _run_name(group: Group) -> str:
    return group.labels[0].lower()


def _mostly_warned(group: Group) -> bool:
    return 2 * len(group.warnings) > len(group.completed)


def _median_score(group: Group) -> Score:
    pe = group.median("mean_pe")
    return Score(pe=pe, finer_pe=pe, steps=group.median("steps"))


def exact_headline(scene: Scene, states: SolvedStates) -> str:
    """Returns the sentences that set the exact states beside the ergodic limit."""
    values = states.observables[scene.observable]
    return (
        f"At M = {states.mass:g} the exact mean of {pretty(scene.observable)} is "
        f"{values.mean():.3g} ± {values.std():.1g}, and the ergodic limit is {shown_limit(scene):.3g}. "
        f"These states lie {states.lower_share.mean():.0%} on the lower surface."
    )


def facts(scene: Scene) -> Table:
    """Returns the table beside the headline, with a row for each run, pinned ones too."""
    ensembles = {group.labels[0]: group for group in grouped(scene.ensemble, ["run"]) if group.completed}
    rows = [_facts_row(run, ensembles.get(run.label)) for run in scene.runs]
    numbers = table("The runs in numbers", ["run", "steps", "mean p_E", "drift", "solve"], rows)
    numbers["inks"] = [run.ink for run in scene.runs]
    numbers["explanations"] = NUMBERS
    return numbers


def _facts_row(run: Drawn, ensemble: Group | None) -> list[str]:
    """Returns the cells for one run. Where it has an ensemble around it, they hold the medians."""
    summary = run.whole.summary()

    def figure(name: str) -> float:
        return ensemble.median(name) if ensemble else summary[name]

    label = run.label
    if ensemble:
        label += f", median of {len(ensemble.completed)}"
    if restarts := figure("restarts"):
        label += f" ({restarts:.0f} restarts)"

    model = run.whole.scenario.definition
    drift = cell_text(figure("energy_drift"), 2)
    if model.system:
        drift += f" {model.units.energy}"

    steps = f"{figure('steps'):,.0f}".replace(",", _THIN_SPACE)
    return [label, steps, cell_text(figure("mean_pe"), 2), drift, _duration_text(figure("seconds"))]


def _duration_text(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.2f} s"
    return f"{1e3 * seconds:.0f} ms"
