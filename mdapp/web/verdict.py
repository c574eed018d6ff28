"""What the explorer's runs say, in a sentence and a few numbers."""

from __future__ import annotations

import numpy as np

from mdapp.analysis.crossings import Crossing, missed_crossing
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.inputs.display import cell_text
from mdapp.models.base import point_text
from mdapp.quantum.states.problem import SolvedStates
from mdapp.studies.ensembles import Row, grouped
from mdapp.views.averages import shown_limit
from mdapp.views.base import pretty
from mdapp.views.explanations import NUMBERS
from mdapp.views.inks import ink_of
from mdapp.views.labels import run_label
from mdapp.views.scene import Scene
from mdapp.web import outcomes
from mdapp.web.content import offer, table
from mdapp.web.contract import Caution, Mark, Table

TIE = 1.25
_EQUAL_WORK, _ABOUT_EQUAL_WORK = 1.02, 1.15


def ink(result: SolvedRun) -> str:
    return ink_of(result.scenario.method, result.scenario.mass_rule)


def headline(results: list[SolvedRun], finished: bool) -> str:
    if stopped := [result for result in results if result.status not in ("completed", "running")]:
        return f"{run_label(stopped[0].scenario)} run. {stopped[0].message}"
    if not finished:
        last = results[-1]
        return f"{run_label(last.scenario)} run: at t = {last.t[-1]:.4g} of {last.scenario.t_end:g}."
    is_doubtful = any(caution.is_numerical for result in results for caution in result.cautions)
    scenario = results[0].scenario
    if not scenario.regime.can_adapt or scenario.definition.states == 1:
        return outcomes.headline(results[0], is_doubtful)
    if scenario.solver.method.stays_in_ground_state:
        return "The reference: an eigen-solve at every step puts the electrons in the ground state."
    summaries = [result.summary() for result in results]
    pe = [summary["mean_pe"] for summary in summaries]
    if crossing := untested(results):
        model = scenario.definition
        name = model.coordinates[0] if model.system and model.dimensions == 1 else "X"
        unit = model.units.length if model.system else ""
        where = f"the crossing at {name} = {point_text(np.round(crossing.x, 1) + 0.0)} {unit}".strip()
        opening = (
            f"The nucleus has not reached {where} yet"
            if crossing.is_allowed
            else f"The nucleus has too little energy to reach {where}"
        )
        return f"{opening}, so the electrons are not put to the test: mean p_E is {cell_text(max(pe), 2)}."
    if len(results) == 1:
        outcome = "keep to" if pe[0] < 0.01 else "partly leave" if pe[0] < 0.1 else "leave"
        if is_doubtful:
            return f"Mean p_E comes out as {cell_text(pe[0], 2)}, but this run cannot be relied on."
        if scenario.definition.scattering_range or scenario.regime.is_about_populations:
            return outcomes.headline(results[0], False)
        return f"The electrons {outcome} the ground state: mean p_E is {cell_text(pe[0], 2)}."
    masses = [summary["max_mass"] for summary in summaries]
    if max(*masses) < 1.001 * min(results[0].mass.min(), masses[1]):
        return "The two rules tie: the gap is so wide that the adaptive mass never leaves its floor."
    finer = [
        result.check["finer_mean_pe"] if result.check else each
        for result, each in zip(results, pe, strict=True)
    ]
    return _comparison(pe, [summary["steps"] for summary in summaries], finer, _has_warnings(results))


def _has_warnings(results: list[SolvedRun]) -> bool:
    """Of a wrong result, apart from the check's. That says how far p_E moves, which a lead may outlast."""
    return any(
        each.is_numerical
        for result in results
        for each in result.cautions
        if each.text != (result.check or {}).get("message")
    )


def untested(results: list[SolvedRun]) -> Crossing | None:
    """The crossing that no run has come near, unless the electrons were excited all the same."""
    method = results[0].scenario.solver.method
    if (
        method.stays_in_ground_state
        or method.hops
        or any(result.status != "completed" or result.extremes("pe")[1].max() > 0.01 for result in results)
    ):
        return None
    missed = [missed_crossing(result) for result in results]
    return missed[0] if all(missed) else None


def _comparison(pe: list[float], steps: list[float], finer_pe: list[float], has_warnings: bool) -> str:
    """Each list has the adaptive run's number, then the uniform run's."""

    def ratio(pair: list[float]) -> float:
        return max(pair[1], 1e-30) / max(pair[0], 1e-30)

    both = f"mean p_E is {cell_text(pe[0], 2)} with adaptive mass and {cell_text(pe[1], 2)} with uniform"
    work = max(*steps) / max(min(*steps), 1)
    if work > _ABOUT_EQUAL_WORK:
        costlier = "adaptive" if steps[0] > steps[1] else "uniform"
        excess = f"{costlier} mass takes {factor_text(work)} times the steps"
        return f"No winner, since the work is unequal: {excess}, and {both}."
    setting = "At equal steps" if work < _EQUAL_WORK else "At about equal steps"
    if max(pe) < 1e-20:
        return f"{setting}, neither run leaves the ground state at all."
    if has_warnings:
        return f"No winner, since a run cannot be relied on: {both}."
    # p_E can fall as the fourth power of the work, so a lead must be more than the extra steps explain.
    margin, factor = TIE * work**4, max(ratio(pe), 1 / ratio(pe))
    if factor < margin:
        return f"{setting}, the two rules tie: their mean p_E differs by {factor - 1:.0%}."
    if (ratio(finer_pe) if ratio(pe) > 1 else 1 / ratio(finer_pe)) < margin:
        return f"No winner: {both}, but a finer step does not bear that lead out."
    winner, loser = ("adaptive", "uniform") if ratio(pe) > 1 else ("uniform", "adaptive")
    lead = f"its mean p_E is {factor_text(factor)} times lower than with {loser} mass"
    return f"{setting}, {winner} mass wins: {lead}."


def factor_text(value: float) -> str:
    return cell_text(float(f"{value:.2g}"), 6)


def cautions(results: list[SolvedRun]) -> list[Caution]:
    """Those that the runs share are given once. A stop is in the headline, so only its remedy is kept."""
    found: dict[str, Caution] = {}
    for result in results:
        for title, text, _, remedy, changes in result.cautions:
            keys = {name: str(value) for name, value in changes.items()} | (
                {"step": ""} if "integrator" in changes else {}
            )
            is_shared = all(text in other.warnings for other in results)
            shown = (
                ""
                if text == result.message
                else text
                if is_shared
                else f"{run_label(result.scenario)} run: {text}"
            )
            if shown or remedy:
                found.setdefault(
                    shown or remedy,
                    {"title": title, "text": shown, "remedy": offer(remedy, keys) if remedy else None},
                )
    return list(found.values())


def mark(results: list[SolvedRun], is_checked: bool) -> Mark | None:
    checks = [result.check for result in results if result.check]
    if any(result.status != "completed" for result in results):
        return None
    if not is_checked:
        return {"state": "pending", "label": "Checking", "detail": "Solving again with a finer step."}
    if failed := [check for check in checks if not (check["passed"] or check["chaotic"])]:
        return {"state": "failed", "label": "A finer step disagrees", "detail": failed[0]["message"]}
    if len(checks) < len(results):
        detail = "A finer step would take too long here. From Python, use simulate(scenario, check=True)."
        return {"state": "skipped", "label": "Not checked", "detail": detail}
    if _has_warnings(results):
        return {
            "state": "failed",
            "label": "In doubt",
            "detail": "A finer step agrees, but there is a warning.",
        }
    first = min(checks, key=lambda check: check["trusted_until"])
    if not first["chaotic"]:
        return {"state": "passed", "label": "Checked", "detail": first["message"]}
    units = results[0].scenario.definition.units
    until = f"{first['trusted_until'] * units.time_scale:.3g} {units.time}".strip()
    return {"state": "chaotic", "label": f"Path checked to t = {until}", "detail": first["message"]}


def ensemble_headline(rows: list[Row], members: int) -> str:
    groups = grouped(rows, ["run"])
    stops = "".join(
        f" {group.stopped} {group.labels[0].lower()} runs stopped early and are left out."
        for group in groups
        if group.stopped
    )
    if not all(group.completed for group in groups):
        return stops.strip()
    pe, steps = ([group.median(name) for group in groups] for name in ("mean_pe", "steps"))
    listed = ", ".join(
        f"{group.labels[0].lower()} {cell_text(each, 2)}" for group, each in zip(groups, pe, strict=True)
    )
    has_warnings = any(2 * len(group.warnings) > len(group.completed) for group in groups)
    opening = _comparison(pe, steps, pe, has_warnings) + " " if len(groups) == 2 else ""
    return f"{opening}Median mean p_E of {members} nearby starts: {listed}.{stops}"


def exact_headline(scene: Scene, states: SolvedStates) -> str:
    values, name = states.observables[scene.observable], scene.observable
    limit = shown_limit(scene)
    return (
        f"At M = {states.mass:g} the exact mean of {pretty(name)} is "
        f"{values.mean():.3g} ± {values.std():.1g}, and the ergodic limit is {limit:.3g}. "
        f"These states lie {states.lower_share.mean():.0%} on the lower surface."
    )


def facts(scene: Scene) -> Table:
    """Of each run, pinned ones too; or the medians of the ensemble around it."""
    names, rows = ("steps", "mean_pe", "energy_drift", "seconds", "restarts"), []
    groups = {group.labels[0]: group for group in grouped(scene.ensemble, ["run"]) if group.completed}
    for run in scene.runs:
        label, summary, group = run.label, run.whole.summary(), groups.get(run.label)
        steps, pe, drift, seconds, restarts = (
            group.median(name) if group else summary[name] for name in names
        )
        label += f", median of {len(group.completed)}" if group else ""
        label += f" ({restarts:.0f} restarts)" if restarts else ""
        time = f"{seconds:.2f} s" if seconds >= 1 else f"{1e3 * seconds:.0f} ms"
        model = run.whole.scenario.definition
        change = cell_text(drift, 2) + f" {model.units.energy}" * bool(model.system)
        rows.append([label, f"{steps:,.0f}".replace(",", "\u202f"), cell_text(pe, 2), change, time])
    return table("The runs in numbers", ["run", "steps", "mean p_E", "drift", "solve"], rows) | {
        "inks": [run.ink for run in scene.runs],
        "explanations": NUMBERS,
    }
